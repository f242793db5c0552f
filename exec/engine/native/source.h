// One self-contained C file: a bundle's kernels, printed into its schedules. It holds no text from
// the graph or the spec, and no vertex: sources and parameters are arguments.
#pragma once

#include "exec/engine/algorithm.h"
#include "exec/engine/native/inputs.h"

typedef struct {
    const char *text;
    bool wide;
    Form forms[MOST_SLOTS]; // of each slot of the bundle
    ArgumentSpec *arguments;
    size_t argument_count;
} NativeSource;

// False if the kernels use sets, tuples or text in a way that has no form in C.
bool native_source_print(Arena *arena, const Graph *graph, const Bundle *bundle,
                         const Algorithm steps[MOST_STEPS], bool wide, NativeSource *source);
