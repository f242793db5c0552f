// grafsh on a pseudo-terminal, driven as a person would drive it.
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "lang/base/text.h"

enum { TERMINAL_COLUMNS = 100, TERMINAL_LINES = 26 };

typedef struct {
    pid_t child;
    int descriptor;
    Text unread; // printed, and not yet waited for
    Text seen;   // what the last wait passed over, with plain line ends
} Terminal;

// Starts it in `home`, which is also its HOME, on a plain UTF-8 terminal. `arguments` and
// `environment` (NAME=value) end with null, and may be null.
Terminal terminal_start(const char *home, const char *const *arguments,
                        const char *const *environment);
void terminal_type(Terminal *terminal, const char *keys);

// Both give what was printed up to there, or null if it did not come within a minute.
const char *terminal_wait_for(Terminal *terminal, const char *text);
// Waits for a prompt on a later line. Leaves out the echo of the typed line, and that prompt.
const char *terminal_wait_for_prompt(Terminal *terminal);

// Types a line and waits for the next prompt.
const char *terminal_ask(Terminal *terminal, const char *line);
// The length of the prompt that `line` starts with, or 0.
size_t terminal_prompt_length(const char *line);

// Presses Ctrl-D until it exits, and returns its exit status.
int terminal_finish(Terminal *terminal);
