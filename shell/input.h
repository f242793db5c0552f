// The one input loop, for the terminal, pipes, scripts and text from the command line.
#pragma once

#include <stdio.h>

#include "shell/session.h"

#define PROMPT "grafsh> "
#define CONTINUATION_PROMPT "   ...> "

enum { MOST_STATEMENT_BYTES = 4 << 20, MOST_STATEMENT_LINES = 5000, MOST_SCRIPT_DEPTH = 16 };

typedef enum {
    LINE_READ,
    LINE_END,
    LINE_CANCELLED, // by Ctrl-C at the prompt
    LINE_FAILED,    // with an error in the session's report
} LineStatus;

typedef struct Input Input;
struct Input {
    const char *name; // of the script, or null
    bool forgiving;   // errors are shown, and reading goes on
    // Adds the next line to `line`, without its end.
    LineStatus (*read)(Input *input, Session *session, bool continuing, Text *line);
    // Optional: is given what was read, once it is one or more whole statements.
    void (*remember)(Input *input, const char *entry);
    void *source;
};

// Runs statements until the input ends. False at the first error, which is left in the report.
bool input_run(Session *session, Input *input);

bool input_run_stream(Session *session, FILE *stream, const char *name);
bool input_run_file(Session *session, const char *path);
bool input_run_text(Session *session, const char *text);
