// The terminal's line editor, with its history.
#pragma once

#include "shell/input.h"

// Reads and runs statements until the user leaves. An error does not end it.
bool prompt_run(Session *session);

// Asks the user for a line, which stays out of the history.
LineStatus prompt_ask(Session *session, const char *prompt, Text *line);
