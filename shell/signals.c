#include "shell/signals.h"

#include <stddef.h>
#include <unistd.h>

#include "lang/base/memory.h"

enum { SECONDS_TO_LEAVE = 3 };

static volatile sig_atomic_t interruption, termination;

static void note(int number) {
    if (number == SIGHUP || number == SIGTERM) {
        termination = number;
        alarm(SECONDS_TO_LEAVE); // in case the work is past listening
    }
    if (number == SIGINT || termination)
        interruption = 1;
}

// A handler, unlike SIG_IGN, is not inherited by the programs we start. Calls are not restarted, so
// that Ctrl-C also ends a wait for input. Under nohup a hang-up stays ignored.
void signals_catch(void) {
    static const int caught[] = {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ};
    struct sigaction action = {.sa_handler = note}, before;
    for (size_t i = 0; i < COUNT_OF(caught); i++)
        sigaction(caught[i], &action, NULL);
    if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

volatile sig_atomic_t *signals_interruption(void) {
    return &interruption;
}

void signals_forget_interruption(void) {
    interruption = 0;
    if (termination)
        interruption = 1;
}

void signals_pass_on_interruption(void) {
    int number = termination ? termination : SIGINT;
    signal(number, SIG_DFL);
    raise(number);
}
