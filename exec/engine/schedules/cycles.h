// Finding a cycle that keeps changing an answer.
#pragma once

#include "exec/engine/schedules/common.h"

enum {
    PUMPED_ARCS = 1 << 16, // a cycle that still changes a state after this many steps never stops
    INEXACT_LAPS = 24,     // fewer for reals, which rounding would stop before they should
};

// How a state came about: by `arc`, from the state `parent`, which is at the vertex `from`.
typedef struct {
    uint32_t parent, from;
    uint64_t arc;
} Origin;

// A cycle, in the order that states travel it.
typedef struct {
    Origin *steps;
    size_t length;
} Cycle;

// The `length` steps that led to the state `last`. Its steps are null if memory runs out.
HELPER Cycle cycle_before(Run *run, const Origin *origins, uint32_t last, size_t length) {
    Cycle cycle = {run->allocate(run, NULL, length, sizeof(Origin)), length};
    for (size_t i = length; cycle.steps && i > 0; last = origins[last].parent)
        cycle.steps[--i] = origins[last];
    return cycle;
}

// The cycle of origins that `vertex` descends from; there must be one.
HELPER Cycle cycle_above(Run *run, const Origin *origins, uint32_t vertex) {
    uint32_t slow = origins[vertex].parent, fast = origins[slow].parent; // Floyd's two walkers
    while (slow != fast) {
        slow = origins[slow].parent;
        fast = origins[origins[fast].parent].parent;
    }
    size_t length = 1;
    for (uint32_t on = origins[slow].parent; on != slow; on = origins[on].parent)
        length++;
    return cycle_before(run, origins, slow, length);
}

HELPER State cycle_lap(Context *context, Cycle cycle, State state) {
    for (size_t i = 0; i < cycle.length; i++)
        state = kernel_propagate(context, state, cycle.steps[i].from,
                                 cycle.steps[(i + 1) % cycle.length].from, cycle.steps[i].arc);
    return state;
}

HELPER size_t cycle_laps(const Run *run, Cycle cycle) {
    return run->inexact ? INEXACT_LAPS : PUMPED_ARCS / cycle.length + INEXACT_LAPS;
}

HELPER void cycle_report(Run *run, Cycle cycle) {
    if (!cycle.steps)
        return;
    size_t start = 0; // the least vertex, so that the message does not depend on the search
    for (size_t i = 0; i < cycle.length; i++)
        start = cycle.steps[i].from < cycle.steps[start].from ? i : start;
    for (size_t i = 0; i < cycle.length && i < MOST_CYCLE_SHOWN; i++)
        run->cycle[i] = cycle.steps[(start + i) % cycle.length].from;
    run->cycle_length = cycle.length;
    run_fail(run, RUN_DIVERGES);
}
