// Runs programs, usually the one that $GRAFSH names, and captures what they print.
#pragma once

#include "lang/base/text.h"

typedef struct {
    int status; // the exit status, or 128 plus the signal that ended it
    Text out, errors;
} Run;

// $GRAFSH as an absolute path; ./grafsh if it is not set.
const char *program_path(void);

// `arguments` ends with null and starts with a program on the PATH. `input` may be null. A program
// that runs for two minutes is killed.
Run run_program(const char *const *arguments, const char *input);
void run_free(Run *run);

// GRAFSH("--csv", "-c", ":generate karate", "-c", "count(V)")
#define GRAFSH(...) run_program((const char *const[]){program_path(), __VA_ARGS__, NULL}, NULL)
// The script comes through standard input.
#define GRAFSH_PIPED(script, ...)                                                                  \
    run_program((const char *const[]){program_path(), __VA_ARGS__, NULL}, script)
