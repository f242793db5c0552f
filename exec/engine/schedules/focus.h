// Where a first sweep changes only a small part of the graph, as when rank spreads from one vertex
// or a mesh is uniform but for its rim, the rest can sleep until a change comes near. That is only
// a guess about what matters, so the sweeps that decide the answer must cover every vertex.
#pragma once

#include <float.h>

#include "exec/engine/schedules/common.h"

enum { SWEEP_BLOCK = 64 }; // vertices, which sleep and wake together

typedef enum {
    BLOCK_ASLEEP,
    BLOCK_AWAKE,
    BLOCK_STIRRED, // it has changed
    BLOCK_HEARD,   // and has woken those that it sends to
} BlockMood;

typedef struct {
    uint8_t *moods; // null if every block is awake for good
    size_t count;
} Focus;

KERNEL size_t block_end(const Run *run, size_t first) {
    return first + SWEEP_BLOCK < run->vertex_count ? first + SWEEP_BLOCK : run->vertex_count;
}

HELPER Focus focus_new(Run *run) {
    size_t count = (run->vertex_count + (size_t)SWEEP_BLOCK - 1) / SWEEP_BLOCK;
    return (Focus){array_filled(run, count, 1, BLOCK_AWAKE), count};
}

KERNEL bool focus_skips(Focus focus, size_t first) {
    return focus.moods && focus.moods[first / SWEEP_BLOCK] == BLOCK_ASLEEP;
}

// A change is none if it is within the block's share of the tolerance, or is single precision's
// rounding of values like `sample`.
KERNEL void focus_note(const Run *run, Focus focus, size_t first, double change, double sample) {
    if (focus.moods && focus.moods[first / SWEEP_BLOCK] == BLOCK_AWAKE &&
        change > run->tolerance / 4 / (double)focus.count &&
        !(change < fabs(sample) * SWEEP_BLOCK * FLT_EPSILON))
        focus.moods[first / SWEEP_BLOCK] = BLOCK_STIRRED;
}

// After the first sweep: puts the quiet blocks to sleep, if they are most.
HELPER void focus_narrow(Focus *focus) {
    size_t quiet = 0;
    for (size_t block = 0; focus->moods && block < focus->count; block++) {
        quiet += focus->moods[block] == BLOCK_AWAKE;
        if (focus->moods[block] == BLOCK_AWAKE)
            focus->moods[block] = BLOCK_ASLEEP;
    }
    if (quiet <= focus->count / 2)
        focus->moods = NULL;
}

// After each sweep. All of them together read an arc at most once.
HELPER void focus_spread(const Run *run, Focus focus) {
    const Lists ahead = run->ahead;
    for (size_t block = 0; focus.moods && block < focus.count; block++) {
        if (focus.moods[block] != BLOCK_STIRRED)
            continue;
        focus.moods[block] = BLOCK_HEARD;
        uint64_t end = ahead.offsets[block_end(run, block * SWEEP_BLOCK)];
        for (uint64_t arc = ahead.offsets[block * SWEEP_BLOCK]; arc < end; arc++)
            if (focus_skips(focus, ahead.neighbours[arc]))
                focus.moods[ahead.neighbours[arc] / SWEEP_BLOCK] = BLOCK_AWAKE;
    }
}
