#include "shell/signals.h"

#include <stddef.h>

static volatile sig_atomic_t interruption;

static void note(int number) {
    if (number == SIGINT)
        interruption = 1;
}

// A handler, unlike SIG_IGN, is not inherited by the programs we start. Calls are not restarted, so
// that Ctrl-C also ends a wait for input.
void signals_catch(void) {
    struct sigaction action = {.sa_handler = note};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
}

volatile sig_atomic_t *signals_interruption(void) {
    return &interruption;
}

void signals_pass_on_interruption(void) {
    signal(SIGINT, SIG_DFL);
    raise(SIGINT);
}
