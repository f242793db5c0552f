// How far a best-first search looks ahead. A batch is the best few vertices of a queue: enough to
// prefetch, and few enough that hardly any is improved afterwards and sends again (rho-stepping,
// after Dong, Gu, Sun and Zhang). The ranks that such batches span set the rest of the pace.
#pragma once

#include "exec/engine/schedules/wheel.h"

enum {
    BATCH_ARCS = 1 << 13, // a batch grows until it has about this many,
    BATCH_SHARE = 4,      // or one in this many of its queue
    BLURRED_DEGREE = 8,   // from which one blurred bucket could be most of the graph
};

typedef struct {
    uint64_t now;   // no vertex that is still to send has a lower rank
    uint64_t reach; // how far past `now` a step may go, so that no queue runs ahead of the others
    uint64_t blur;  // low bits of a rank that queues ignore, so that a batch is a few buckets
    size_t wanted;  // vertices in a batch
} Pace;

// Fills an empty batch from a wheel that has moved to `now`. Returns how far past `now` the batch
// was large enough, if it was.
KERNEL uint64_t pace_take(const Pace *pace, Wheel *wheel, uint64_t *waiting, Frontier *batch) {
    for (size_t bucket = wheel_first(wheel); bucket < WHEEL_BUCKETS;
         bucket = wheel_first_from(wheel, bucket)) {
        uint64_t ahead = wheel_bucket_rank(wheel, bucket) - pace->now;
        if (ahead > pace->reach)
            break;
        size_t size = wheel_bucket_size(wheel, bucket, 2 * pace->wanted);
        if (ahead > 0 && batch->count + size / 2 > pace->wanted)
            return ahead;
        wheel_take(wheel, bucket, waiting, batch);
    }
    return UINT64_MAX;
}

// After a step: the least `span` of a batch, and the average length of a queue and of a list.
KERNEL void pace_adjust(Pace *pace, uint64_t span, size_t queued, uint64_t degree) {
    pace->wanted =
        queued / BATCH_SHARE < BATCH_ARCS / degree ? queued / BATCH_SHARE : BATCH_ARCS / degree;
    if (degree >= BLURRED_DEGREE || span / 2 <= pace->blur)
        pace->blur /= 2;
    else if (span < pace->reach && span / 6 > pace->blur)
        pace->blur = 2 * pace->blur + 1;
    span = span < pace->reach ? span : pace->reach;
    pace->reach = span < UINT64_MAX / 2 ? 2 * span + 1 : UINT64_MAX;
}
