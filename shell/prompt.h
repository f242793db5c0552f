// The terminal's line editor, with its history.
#pragma once

#include "shell/input.h"

// Reads and runs statements until the user leaves. An error does not end it.
bool prompt_run(Session *session);

// Runs $GRAFSHRC or ~/.grafshrc if it is there, and shows any error in it.
void prompt_read_start_up_file(Session *session);

// Asks the user for a line, with `offered` typed already. It stays out of the history.
LineStatus prompt_ask(Session *session, const char *prompt, const char *offered, Text *line);
