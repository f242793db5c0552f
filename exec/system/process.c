#include "exec/system/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lang/base/memory.h"

enum { POLL_MILLISECONDS = 20, GRACE_MILLISECONDS = 100, SIGNALLED = 128, STREAMS = 2 };

static bool overridden(const char *entry, const char *const *added) {
    for (; added && *added; added++)
        if (strncmp(entry, *added, strcspn(*added, "=") + 1) == 0)
            return true;
    return false;
}

static const char **merged_environment(Arena *arena, const char *const *added) {
    const char **entries = NULL;
    size_t count = 0;
    for (char **entry = environ; *entry; entry++)
        if (!overridden(*entry, added))
            ARENA_PUSH(arena, entries, count, *entry);
    for (; added && *added; added++)
        ARENA_PUSH(arena, entries, count, *added);
    ARENA_PUSH(arena, entries, count, NULL);
    return entries;
}

// Returns 0 or an errno. The child leads a process group, so that it can be stopped as a whole.
static int spawn(const Command *command, int output, int errors, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);

    sigset_t all;
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);

    Arena arena = {0};
    int error = posix_spawnp(child, command->arguments[0], &actions, &attributes,
                             (char *const *)command->arguments,
                             (char *const *)merged_environment(&arena, command->environment));
    arena_free(&arena);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

// Asks first, because a launcher such as mpirun has to pass the word on to other machines.
static void stop(pid_t child) {
    kill(-child, SIGTERM);
    bool ended = false;
    for (int waited = 0; waited < GRACE_MILLISECONDS && !ended; waited += POLL_MILLISECONDS / 4) {
        poll(NULL, 0, POLL_MILLISECONDS / 4);
        ended = waitpid(child, NULL, WNOHANG) != 0;
    }
    kill(-child, SIGKILL);
    while (!ended && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        ;
}

// Reads what is ready, and says whether there was anything.
static bool drain(struct pollfd streams[STREAMS], Text *const texts[STREAMS], int patience) {
    if (poll(streams, STREAMS, patience) <= 0)
        return false;
    for (size_t i = 0; i < STREAMS; i++) {
        if (!streams[i].revents)
            continue;
        char bytes[1 << 16];
        ssize_t length = read(streams[i].fd, bytes, sizeof bytes);
        if (length > 0 && texts[i])
            text_add_bytes(texts[i], bytes, (size_t)length);
        if (length == 0 || (length < 0 && errno != EINTR))
            streams[i].fd = -1;
    }
    return true;
}

static ProcessResult await(const Command *command, pid_t child, int output, int errors, int *status,
                           Report *report) {
    struct pollfd streams[STREAMS] = {{.fd = output, .events = POLLIN},
                                      {.fd = errors, .events = POLLIN}};
    Text *const texts[STREAMS] = {command->output, command->errors};
    int how = 0;
    while (waitpid(child, &how, WNOHANG) == 0) {
        if (report_should_stop(report)) {
            stop(child);
            report_continue(report);
            return PROCESS_INTERRUPTED;
        }
        if (command->activity)
            report_progress(report, command->activity, 0, 0);
        drain(streams, texts, streams[0].fd < 0 && streams[1].fd < 0 ? 1 : POLL_MILLISECONDS);
    }
    // A grandchild may hold the pipes open, so take what is there and do not wait for their end.
    while (!report_should_stop(report) && drain(streams, texts, 0))
        ;
    *status = WIFEXITED(how) ? WEXITSTATUS(how) : SIGNALLED + WTERMSIG(how);
    return *status == 0 ? PROCESS_SUCCEEDED : PROCESS_FAILED;
}

static void close_open(int descriptor) {
    if (descriptor >= 0)
        close(descriptor);
}

ProcessResult process_run(const Command *command, int *status, Report *report) {
    int output[2] = {-1, -1}, errors[2] = {-1, -1};
    pid_t child = 0;
    bool piped = pipe2(output, O_CLOEXEC) == 0 && pipe2(errors, O_CLOEXEC) == 0;
    *status = piped ? spawn(command, output[1], errors[1], &child) : errno;
    close_open(output[1]);
    close_open(errors[1]);
    ProcessResult result = piped && *status == 0
                               ? await(command, child, output[0], errors[0], status, report)
                               : PROCESS_NOT_STARTED;
    close_open(output[0]);
    close_open(errors[0]);
    return result;
}
