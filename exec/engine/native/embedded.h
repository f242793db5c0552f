// The project's own headers that compiled kernels are built with, carried inside the program.
#pragma once

#include <stdint.h>

#include "lang/base/text.h"

typedef struct {
    uint64_t files; // a bit for each
} Included;

// Appends a header, and before it those that it includes, each once.
void embedded_include(Text *out, Included *included, const char *path);
