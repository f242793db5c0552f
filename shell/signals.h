// Signals only leave a note: Ctrl-C asks the work to stop, and a closed pipe or a file size limit
// becomes a failed write. A hang-up or a request to terminate is a Ctrl-C that cannot be forgotten,
// so that child processes and half-written files go before the shell does.
#pragma once

#include <signal.h>

void signals_catch(void);
// Not 0 while the work should stop.
volatile sig_atomic_t *signals_interruption(void);
// For whoever has acted on a Ctrl-C.
void signals_forget_interruption(void);
// Ends the process as the signal would have, so that a script that called it stops too.
void signals_pass_on_interruption(void);
