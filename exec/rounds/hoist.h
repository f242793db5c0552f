// Work that is done for all elements of a loop at once, before the loop itself.
#pragma once

#include "exec/rounds/worker.h"

// Adds the totals of the loop's hoists to the worker's, allocated in `tables`. Clears `*batched` if
// it has left some traversals to be run one source at a time.
bool hoist_all(Worker *worker, const Loop *loop, const Elements *elements, const Scope *scope,
               Arena *tables, bool *batched);

// Each fills in `totals`, as Hoisted has them, and keeps what they point to in `tables`.

// For traversals that one search serves, from each of `sources`: one array of totals for each.
bool count_levels(Worker *worker, const Hoist *hoists, size_t hoist_count, const Elements *sources,
                  const Scope *scope, Arena *tables, Value **totals);
bool sum_in_lanes(Worker *worker, const Hoist *hoists, size_t hoist_count, const Elements *sources,
                  const Scope *scope, Arena *tables, Value **totals);
// Runs `inner` outside and `outer` inside it, so that each traversal runs once.
bool interchange(Worker *worker, const Loop *outer, const Elements *elements, const Node *inner,
                 const Scope *scope, Arena *tables, Value *totals);

static inline size_t repetitions_times(size_t repetitions, size_t count) {
    return __builtin_mul_overflow(repetitions, count, &repetitions) ? SIZE_MAX : repetitions;
}
