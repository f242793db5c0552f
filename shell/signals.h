// Signals only leave a note: Ctrl-C asks the work to stop, and a closed pipe or a file size limit
// becomes a failed write.
#pragma once

#include <signal.h>

void signals_catch(void);
// Set by Ctrl-C, and cleared by whoever has acted on it.
volatile sig_atomic_t *signals_interruption(void);
// Ends the process as Ctrl-C would have, so that a script that called it stops too.
void signals_pass_on_interruption(void);
