// Runs another program. No shell is involved, so no argument is ever interpreted.
#pragma once

#include "lang/base/report.h"

typedef struct {
    const char *const *arguments;   // ended by null; the first is looked up in PATH
    const char *const *environment; // NAME=value entries to add, ended by null; or null
    Text *output, *errors;          // gather what it prints; may be one text; null discards
    const char *activity;           // shown as progress while waiting; or null
} Command;

typedef enum {
    PROCESS_SUCCEEDED,
    PROCESS_FAILED,      // `status` has its exit status, or 128 plus the signal that ended it
    PROCESS_NOT_STARTED, // `status` has the errno
    PROCESS_INTERRUPTED, // it and its children are killed, and the report has its error
} ProcessResult;

// Waits for the program, whose standard input is empty. Only an interruption sets an error, since
// the caller knows best what a failure means.
ProcessResult process_run(const Command *command, int *status, Report *report);
