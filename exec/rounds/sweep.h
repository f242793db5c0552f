// Runs a loop: evaluates its outputs at each element, a block of elements at a time, on all of the
// worker's threads. Blocks do not depend on the number of threads and are combined in order, so
// neither do the results.
#pragma once

#include "exec/rounds/worker.h"

typedef struct {
    size_t start;  // the index of its first element
    size_t number; // within the wave
    Elements elements;
    Arithmetic *arithmetic; // its arena is the thread's own, and lasts as Sweep says
} Block;

enum { WAVE_BLOCKS = 1024 };

typedef struct Sweep Sweep;
struct Sweep {
    // Given each output of each block, on any thread. The cells do not outlast the call.
    void (*take)(Sweep *sweep, const Block *block, size_t output, const Cells *cells);
    // Optional: called after each wave of at most WAVE_BLOCKS blocks, on the first thread.
    void (*merge)(Sweep *sweep, size_t block_count);
    Arena *keep; // receives what `take` allocated; without it, that lasts until `merge` returns
};

bool sweep_run(Worker *worker, const Loop *loop, const Elements *elements, const Scope *scope,
               Sweep *sweep);

// These allocate in the worker's scratch.

// The total of each output. Null on failure.
const Value *sweep_totals(Worker *worker, const Loop *loop, const Elements *elements,
                          const Scope *scope);
// Narrows `vertices` to those at which the loop's one output is true.
bool sweep_select(Worker *worker, const Loop *loop, Elements *vertices, const Scope *scope);

// A loop with the variable of `model` and one output.
const Loop *loop_of_term(Arena *arena, const Loop *model, const Term *term);
