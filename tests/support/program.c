#include "tests/support/program.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_SECONDS = 120, NOT_STARTED = 127 };

const char *program_path(void) {
    static char path[PATH_MAX];
    const char *given = getenv("GRAFSH");
    if (!*path && !realpath(given ? given : "./grafsh", path)) {
        perror("cannot find the program to test; build it, or set GRAFSH");
        exit(EXIT_FAILURE);
    }
    return path;
}

static Text read_and_close(FILE *file) {
    Text text = {0};
    char block[BUFSIZ];
    rewind(file);
    for (size_t count; (count = fread(block, 1, sizeof block, file));)
        text_add_bytes(&text, block, count);
    fclose(file);
    return text;
}

Run run_program(const char *const *arguments, const char *input) {
    FILE *streams[] = {tmpfile(), tmpfile(), tmpfile()};
    if (!streams[0] || !streams[1] || !streams[2])
        abort();
    fputs(input ? input : "", streams[0]);
    rewind(streams[0]);
    pid_t child = fork();
    if (child == 0) {
        for (int i = 0; i < 3; i++)
            dup2(fileno(streams[i]), i);
        alarm(MOST_SECONDS);
        execvp(arguments[0], (char *const *)arguments);
        _exit(NOT_STARTED);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
        abort();
    fclose(streams[0]);
    return (Run){.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                 .out = read_and_close(streams[1]),
                 .errors = read_and_close(streams[2])};
}

void run_free(Run *run) {
    text_free(&run->out);
    text_free(&run->errors);
}
