// Writes a file whole or not at all: to a temporary file beside it, which replaces it only once it
// is safely on the disk. Pipes, devices and "-" or /dev/stdout are written to directly.
#pragma once

#include <stdio.h>

#include "lang/base/report.h"

typedef struct {
    FILE *stream;   // may be written to directly; output_commit sees any failure
    Text name;      // as it was given
    Text path;      // with symbolic links followed
    Text temporary; // empty if the destination is written to directly
} Output;

// After success, end with exactly one of output_commit and output_abandon.
bool output_open(Output *output, const char *path, Report *report);
// Also fails when it is asked to stop.
bool output_write(Output *output, const void *bytes, size_t size, Report *report);
bool output_commit(Output *output, Report *report);
void output_abandon(Output *output);

// All of the above, for contents that are at hand.
bool output_whole_file(const char *path, const void *bytes, size_t size, Report *report);
