// Z3's nonlinear arithmetic does not heed interruption while it works on a large polynomial, and
// has no bound on its memory or its stack. A forked child can be killed at once, and its death is
// just an unknown verdict.
#include "synth/solver/isolate.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lang/base/memory.h"

// A child that inherited a held lock would use no processor time, so waiting has a limit too.
enum { POLL_MILLISECONDS = 20, MOST_POLLS = 3000 };

__attribute__((noreturn)) static void check_in_child(Z3_context context, Z3_solver solver,
                                                     unsigned seconds, int out) {
    static const int FAULTS[] = {SIGFPE, SIGSEGV, SIGBUS, SIGILL, SIGABRT};
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++)
        signal(FAULTS[i], SIG_DFL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    close(STDOUT_FILENO);
    close(STDERR_FILENO);
    Z3_lbool answer = Z3_solver_check(context, solver);
    if (Z3_get_error_code(context) != Z3_OK)
        answer = Z3_L_UNDEF;
    _exit(write(out, &answer, sizeof answer) == sizeof answer ? 0 : 1);
}

static Z3_lbool await_answer(int in, const Report *report) {
    struct pollfd channel = {.fd = in, .events = POLLIN};
    for (int polls = 0; polls < MOST_POLLS && !report_should_stop(report); polls++) {
        int ready = poll(&channel, 1, POLL_MILLISECONDS);
        if (ready == 0 || (ready < 0 && errno == EINTR))
            continue;
        Z3_lbool answer = Z3_L_UNDEF;
        return ready > 0 && read(in, &answer, sizeof answer) == sizeof answer ? answer : Z3_L_UNDEF;
    }
    return Z3_L_UNDEF;
}

static double milliseconds_of(struct timeval time) {
    return (double)time.tv_sec * 1e3 + (double)time.tv_usec / 1e3;
}

bool isolate_check(Z3_context context, Z3_solver solver, unsigned seconds, const Report *report,
                   Z3_lbool *answer, double *milliseconds) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    pid_t child = fork();
    if (child == 0)
        check_in_child(context, solver, seconds, ends[1]);
    close(ends[1]);
    *answer = child > 0 ? await_answer(ends[0], report) : Z3_L_UNDEF;
    close(ends[0]);
    if (child > 0) {
        struct rusage usage = {0};
        kill(child, SIGKILL);
        while (wait4(child, NULL, 0, &usage) < 0 && errno == EINTR)
            continue;
        *milliseconds += milliseconds_of(usage.ru_utime) + milliseconds_of(usage.ru_stime);
    }
    return child > 0;
}
