// A file that is written whole or not at all: it is made under another name beside its own, and
// renamed when it is complete. A device or a pipe cannot be replaced, and is written directly.
#pragma once

#include "lang/base/report.h"

typedef struct {
    int descriptor;   // to write to
    const char *path; // as given, for errors
    Text target;      // the path with links followed; empty if it is written directly
    Text temporary;
} WholeFile;

bool whole_file_open(WholeFile *file, const char *path, Report *report);
// Puts the file in place if it is `complete`, and otherwise leaves what was there before. True if
// it is in place.
bool whole_file_close(WholeFile *file, bool complete, Report *report);
