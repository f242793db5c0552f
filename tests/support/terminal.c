#include "tests/support/terminal.h"

#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lang/base/clock.h"
#include "lang/base/memory.h"
#include "tests/support/program.h"

enum { PATIENCE_MILLISECONDS = 60000, MOST_ARGUMENTS = 16, KEY_MILLISECONDS = 200 };

static const char *const prompts[] = {"grafsh> ", "   ...> ", "step> "};

static void become_grafsh(const char *home, const char *const *arguments,
                          const char *const *environment) {
    const char *command[MOST_ARGUMENTS + 2] = {program_path()};
    for (size_t i = 0; arguments && arguments[i] && i < MOST_ARGUMENTS; i++)
        command[i + 1] = arguments[i];
    setenv("HOME", home, true);
    setenv("TERM", "dumb", true);
    setenv("LC_ALL", "C.UTF-8", true);
    setenv("INPUTRC", "/dev/null", true);
    unsetenv("NO_COLOR");
    unsetenv("GRAFSHRC");
    unsetenv("GRAFSH_HISTORY");
    for (; environment && *environment; environment++)
        putenv((char *)*environment);
    if (chdir(home) == 0)
        execv(command[0], (char *const *)command);
    _exit(EXIT_FAILURE);
}

Terminal terminal_start(const char *home, const char *const *arguments,
                        const char *const *environment) {
    Terminal terminal = {0};
    struct winsize size = {.ws_row = TERMINAL_LINES, .ws_col = TERMINAL_COLUMNS};
    terminal.child = forkpty(&terminal.descriptor, NULL, NULL, &size);
    if (terminal.child < 0)
        abort();
    if (terminal.child == 0)
        become_grafsh(home, arguments, environment);
    return terminal;
}

void terminal_type(Terminal *terminal, const char *keys) {
    if (write(terminal->descriptor, keys, strlen(keys)) != (ssize_t)strlen(keys))
        abort();
}

static bool read_more(Terminal *terminal, double deadline) {
    char block[4096];
    double left = deadline - clock_milliseconds();
    struct pollfd screen = {.fd = terminal->descriptor, .events = POLLIN};
    ssize_t count =
        left > 0 && poll(&screen, 1, (int)left) > 0 ? read(screen.fd, block, sizeof block) : 0;
    if (count > 0)
        text_add_bytes(&terminal->unread, block, (size_t)count);
    return count > 0;
}

// Moves `end` bytes out of the unread text, keeping those from `start` to `kept_end`. A line that
// was drawn over, as progress is, counts as it was last drawn.
static const char *pass_over(Terminal *terminal, size_t start, size_t kept_end, size_t end) {
    Text *unread = &terminal->unread, *seen = &terminal->seen;
    size_t line_start = 0;
    text_truncate(seen, 0);
    for (size_t i = start; i < kept_end; i++) {
        if (unread->bytes[i] != '\r')
            text_add_char(seen, unread->bytes[i]);
        else if (unread->bytes[i + strspn(unread->bytes + i, "\r")] != '\n')
            text_truncate(seen, line_start);
        if (unread->bytes[i] == '\n')
            line_start = seen->length;
    }
    memmove(unread->bytes, unread->bytes + end, unread->length - end);
    text_truncate(unread, unread->length - end);
    return text_string(seen);
}

const char *terminal_wait_for(Terminal *terminal, const char *text) {
    double deadline = clock_milliseconds() + PATIENCE_MILLISECONDS;
    const char *found;
    while (!(found = strstr(text_string(&terminal->unread), text)))
        if (!read_more(terminal, deadline))
            return NULL;
    size_t end = (size_t)(found - terminal->unread.bytes) + strlen(text);
    return pass_over(terminal, 0, end, end);
}

size_t terminal_prompt_length(const char *line) {
    for (size_t i = 0; i < COUNT_OF(prompts); i++)
        if (strncmp(line, prompts[i], strlen(prompts[i])) == 0)
            return strlen(prompts[i]);
    return 0;
}

const char *terminal_wait_for_prompt(Terminal *terminal) {
    double deadline = clock_milliseconds() + PATIENCE_MILLISECONDS;
    do {
        const char *all = text_string(&terminal->unread), *first = strchr(all, '\n');
        for (const char *at = first; at; at = strpbrk(at + 1, "\r\n")) {
            size_t length = terminal_prompt_length(at + 1), start = (size_t)(at + 1 - all);
            if (length)
                return pass_over(terminal, (size_t)(first + 1 - all), start, start + length);
        }
    } while (read_more(terminal, deadline));
    return NULL;
}

const char *terminal_ask(Terminal *terminal, const char *line) {
    terminal_type(terminal, line);
    terminal_type(terminal, "\r");
    return terminal_wait_for_prompt(terminal);
}

int terminal_finish(Terminal *terminal) {
    double deadline = clock_milliseconds() + PATIENCE_MILLISECONDS;
    int status;
    while (waitpid(terminal->child, &status, WNOHANG) == 0) {
        if (clock_milliseconds() > deadline)
            kill(terminal->child, SIGKILL);
        if (write(terminal->descriptor, "\025\004", 2) < 0)
            continue; // it is on its way out
        for (double next = clock_milliseconds() + KEY_MILLISECONDS; read_more(terminal, next);)
            text_truncate(&terminal->unread, 0);
        usleep(1000);
    }
    close(terminal->descriptor);
    text_free(&terminal->unread);
    text_free(&terminal->seen);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
