// A monotone priority queue on 64-bit ranks: a radix heap with wide digits, or a timing wheel. An
// item lies at the level of the highest digit in which its rank differs from `now`, in the bucket
// of that digit, and moves down when `now` reaches the bucket. It needs no tuning to the weights.
//
// Each thread pushes to a wheel of its own; one thread takes from all of them. Items carry no rank:
// the owner knows the current one, and drops what has gone stale.
#pragma once

#include "exec/engine/schedules/common.h"

enum {
    DIGIT_BITS = 10,
    DIGITS = 1 << DIGIT_BITS,
    WHEEL_LEVELS = (64 + DIGIT_BITS - 1) / DIGIT_BITS,
    WHEEL_BUCKETS = WHEEL_LEVELS * DIGITS,
    CHUNK_ITEMS = 29, // so that a chunk is two cache lines
    FIRST_SLAB_CHUNKS = 256,
};

typedef struct Chunk Chunk;
struct Chunk {
    Chunk *next;
    uint32_t count;
    uint32_t items[CHUNK_ITEMS];
};

typedef struct {
    _Alignas(64) Chunk *spare;
    Chunk *slab;
    size_t slab_left, slab_chunks, item_count;
    uint64_t occupied[WHEEL_BUCKETS / 64];
    Chunk *buckets[WHEEL_BUCKETS]; // meaningful only where occupied, so never cleared
} Wheel;

typedef struct {
    Wheel *wheels;
    int wheel_count;
    uint64_t now; // no item has a lower rank
} Queue;

HELPER Queue queue_new(Run *run, int wheel_count) {
    Wheel *wheels = run->allocate(run, NULL, (size_t)wheel_count, sizeof(Wheel));
    for (int i = 0; wheels && i < wheel_count; i++)
        memset(&wheels[i], 0, offsetof(Wheel, buckets));
    return (Queue){.wheels = wheels, .wheel_count = wheel_count};
}

HELPER bool wheel_add_slab(Run *run, Wheel *wheel) {
    wheel->slab_chunks = wheel->slab_chunks ? 2 * wheel->slab_chunks : FIRST_SLAB_CHUNKS;
    wheel->slab = run->allocate(run, NULL, wheel->slab_chunks, sizeof(Chunk));
    wheel->slab_left = wheel->slab ? wheel->slab_chunks : 0;
    return wheel->slab != NULL;
}

KERNEL void wheel_push(Run *run, Wheel *wheel, uint64_t now, uint64_t rank, uint32_t item) {
    rank = rank > now ? rank : now;
    size_t bucket = rank % DIGITS;
    if ((rank ^ now) >= DIGITS) {
        size_t level = (size_t)(63 - __builtin_clzll(rank ^ now)) / DIGIT_BITS;
        bucket = level * DIGITS + (rank >> (level * DIGIT_BITS)) % DIGITS;
    }
    Chunk *chunk = bit_test(wheel->occupied, bucket) ? wheel->buckets[bucket] : NULL;
    if (!chunk || chunk->count == CHUNK_ITEMS) {
        Chunk *fresh = wheel->spare;
        if (fresh)
            wheel->spare = fresh->next;
        else if (wheel->slab_left > 0 || wheel_add_slab(run, wheel))
            fresh = &wheel->slab[wheel->slab_chunks - wheel->slab_left--];
        else
            return;
        fresh->next = chunk;
        fresh->count = 0;
        wheel->buckets[bucket] = chunk = fresh;
        bit_set(wheel->occupied, bucket);
    }
    chunk->items[chunk->count++] = item;
    wheel->item_count++;
}

// The bucket with the lowest ranks, known not to be before `from`; WHEEL_BUCKETS if there is none.
KERNEL size_t queue_first_bucket(const Queue *queue, size_t from) {
    for (size_t word = from / 64; word < WHEEL_BUCKETS / 64; word++) {
        uint64_t occupied = 0;
        for (int i = 0; i < queue->wheel_count; i++)
            occupied |= queue->wheels[i].occupied[word];
        if (occupied)
            return word * 64 + (size_t)__builtin_ctzll(occupied);
    }
    return WHEEL_BUCKETS;
}

// The lowest rank that the bucket can hold.
KERNEL uint64_t queue_bucket_rank(const Queue *queue, size_t bucket) {
    size_t shift = bucket / DIGITS * DIGIT_BITS;
    return ((queue->now >> shift) / DIGITS * DIGITS + bucket % DIGITS) << shift;
}

KERNEL size_t queue_size(const Queue *queue) {
    size_t size = 0;
    for (int i = 0; i < queue->wheel_count; i++)
        size += queue->wheels[i].item_count;
    return size;
}

// Empties a bucket. Its chunks go back one by one through wheel_recycle.
KERNEL Chunk *wheel_take(Wheel *wheel, size_t bucket) {
    if (!bit_test(wheel->occupied, bucket))
        return NULL;
    wheel->occupied[bucket / 64] &= ~((uint64_t)1 << bucket % 64);
    return wheel->buckets[bucket];
}

// Returns the chunk that followed.
KERNEL Chunk *wheel_recycle(Wheel *wheel, Chunk *chunk) {
    Chunk *next = chunk->next;
    wheel->item_count -= chunk->count;
    chunk->next = wheel->spare;
    wheel->spare = chunk;
    return next;
}

// Whether a bucket holds at most `most` items.
KERNEL bool queue_bucket_fits(const Queue *queue, size_t bucket, size_t most) {
    size_t count = 0;
    for (const Wheel *wheel = queue->wheels; wheel < queue->wheels + queue->wheel_count; wheel++)
        for (const Chunk *chunk = bit_test(wheel->occupied, bucket) ? wheel->buckets[bucket] : NULL;
             chunk && count <= most; chunk = chunk->next)
            count += chunk->count;
    return count <= most;
}

// Moves `now` up to the lowest rank, and returns its bucket; WHEEL_BUCKETS if the queue is empty.
// Items that are not `waiting` are stale. An item's rank is that of its state.
KERNEL size_t queue_advance(Run *run, Queue *queue, const Context *context, const void *states,
                            const uint8_t *waiting) {
    size_t bucket = queue_first_bucket(queue, queue->now % DIGITS);
    for (; bucket < WHEEL_BUCKETS; bucket = queue_first_bucket(queue, 0)) {
        queue->now = queue_bucket_rank(queue, bucket);
        if (bucket < DIGITS)
            break;
        for (Wheel *wheel = queue->wheels; wheel < queue->wheels + queue->wheel_count; wheel++)
            for (Chunk *chunk = wheel_take(wheel, bucket); chunk;
                 chunk = wheel_recycle(wheel, chunk))
                for (const uint32_t *item = chunk->items; item < chunk->items + chunk->count;
                     item++)
                    if (waiting[*item])
                        wheel_push(run, wheel, queue->now,
                                   state_rank(context, state_get(context, states, *item)), *item);
    }
    return bucket;
}

// Appends a bucket's items that are `waiting` to `batch`, and clears that mark. The batch has room
// for one more than can wait.
KERNEL void queue_take(Queue *queue, size_t bucket, uint8_t *waiting, Frontier *batch) {
    size_t count = batch->count;
    uint32_t *taken = batch->vertices;
    for (Wheel *wheel = queue->wheels; wheel < queue->wheels + queue->wheel_count; wheel++) {
        for (Chunk *chunk = wheel_take(wheel, bucket); chunk; chunk = wheel_recycle(wheel, chunk)) {
            __builtin_prefetch(chunk->next);
            for (uint32_t i = 0, end = chunk->count; i < end; i++) {
                uint32_t item = chunk->items[i];
                taken[count] = item; // no branch: staleness cannot be predicted
                count += waiting[item];
                waiting[item] = 0;
            }
        }
    }
    batch->count = count;
}

// Counts no further than `most`.
KERNEL size_t queue_bucket_size(const Queue *queue, size_t bucket, size_t most) {
    size_t count = 0;
    for (const Chunk *chunk = queue->wheels->buckets[bucket]; chunk && count < most;
         chunk = chunk->next)
        count += chunk->count;
    return count;
}

// Moves `now` up to a rank that no item is below, and returns the first bucket.
KERNEL size_t queue_move(Run *run, Queue *queue, uint64_t now, const Context *context,
                         const void *states, const uint64_t *waiting) {
    Wheel *wheel = queue->wheels;
    size_t bucket = queue_first_bucket(queue, 0);
    bool reached = bucket < WHEEL_BUCKETS && queue_bucket_rank(queue, bucket) == now;
    queue->now = now;
    if (!reached || bucket < DIGITS)
        return bucket;
    for (Chunk *chunk = wheel_take(wheel, bucket); chunk; chunk = wheel_recycle(wheel, chunk))
        for (const uint32_t *item = chunk->items; item < chunk->items + chunk->count; item++)
            if (bit_test(waiting, *item))
                wheel_push(run, wheel, now, state_rank(context, state_get(context, states, *item)),
                           *item);
    return queue_first_bucket(queue, 0);
}

KERNEL void queue_take_marked(Queue *queue, size_t bucket, uint64_t *waiting, Frontier *batch) {
    size_t count = batch->count;
    uint32_t *taken = batch->vertices;
    Wheel *wheel = queue->wheels;
    for (Chunk *chunk = wheel_take(wheel, bucket); chunk; chunk = wheel_recycle(wheel, chunk)) {
        __builtin_prefetch(chunk->next);
        for (uint32_t i = 0, end = chunk->count; i < end; i++) {
            uint32_t item = chunk->items[i];
            taken[count] = item; // no branch: staleness cannot be predicted
            count += bit_test(waiting, item);
            waiting[item / 64] &= ~((uint64_t)1 << item % 64);
        }
    }
    batch->count = count;
}

HELPER void queue_clear(Queue *queue) {
    for (size_t bucket = queue_first_bucket(queue, 0); bucket < WHEEL_BUCKETS;
         bucket = queue_first_bucket(queue, bucket))
        for (Chunk *chunk = wheel_take(queue->wheels, bucket); chunk;)
            chunk = wheel_recycle(queue->wheels, chunk);
}
