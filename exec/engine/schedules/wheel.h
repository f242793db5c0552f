// A monotone priority queue on 64-bit ranks: a radix heap with wide digits, or a timing wheel. An
// item lies at the level of the highest digit in which its rank differs from `now`, in the bucket
// of that digit, and moves down when `now` reaches the bucket. It needs no tuning to the weights.
//
// An item is the index of a state, and carries no rank. It counts only while its bit in `waiting`
// is set, so an item can be pushed again with a better rank and the old entry left to go stale.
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
    _Alignas(64) uint64_t now; // no item has a lower rank
    size_t item_count;         // stale ones too
    Chunk *spare, *slab;
    size_t slab_left, slab_chunks;
    uint64_t occupied[WHEEL_BUCKETS / 64];
    Chunk *buckets[WHEEL_BUCKETS]; // meaningful only where occupied, so never cleared
} Wheel;

HELPER Wheel *wheels_new(Run *run, int count) {
    Wheel *wheels = run->allocate(run, NULL, (size_t)count, sizeof(Wheel));
    for (int i = 0; wheels && i < count; i++)
        memset(&wheels[i], 0, offsetof(Wheel, buckets));
    return wheels;
}

// Puts an empty chunk at the head of a bucket. Null if there is no room.
HELPER Chunk *wheel_extend(Run *run, Wheel *wheel, size_t bucket) {
    if (!wheel->spare && wheel->slab_left == 0) {
        wheel->slab_chunks = wheel->slab_chunks ? 2 * wheel->slab_chunks : FIRST_SLAB_CHUNKS;
        wheel->slab = run->allocate(run, NULL, wheel->slab_chunks, sizeof(Chunk));
        if (!wheel->slab) {
            wheel->slab_chunks = 0;
            return NULL;
        }
        wheel->slab_left = wheel->slab_chunks;
    }
    Chunk *fresh = wheel->spare;
    if (fresh)
        wheel->spare = fresh->next;
    else
        fresh = &wheel->slab[wheel->slab_chunks - wheel->slab_left--];
    fresh->next = bit_test(wheel->occupied, bucket) ? wheel->buckets[bucket] : NULL;
    fresh->count = 0;
    bit_set(wheel->occupied, bucket);
    return wheel->buckets[bucket] = fresh;
}

KERNEL void wheel_push(Run *run, Wheel *wheel, uint64_t rank, uint32_t item) {
    rank = rank > wheel->now ? rank : wheel->now;
    size_t bucket = rank % DIGITS;
    if ((rank ^ wheel->now) >= DIGITS) {
        size_t level = (size_t)(63 - __builtin_clzll(rank ^ wheel->now)) / DIGIT_BITS;
        bucket = level * DIGITS + (rank >> (level * DIGIT_BITS)) % DIGITS;
    }
    Chunk *chunk = bit_test(wheel->occupied, bucket) ? wheel->buckets[bucket] : NULL;
    if (!chunk || chunk->count == CHUNK_ITEMS)
        chunk = wheel_extend(run, wheel, bucket);
    if (!chunk)
        return;
    chunk->items[chunk->count++] = item;
    wheel->item_count++;
}

// The bucket with the lowest ranks, known not to be before `from`; WHEEL_BUCKETS if there is none.
KERNEL size_t wheel_first_from(const Wheel *wheel, size_t from) {
    if (wheel->item_count == 0)
        return WHEEL_BUCKETS;
    size_t word = from / 64;
    while (!wheel->occupied[word])
        word++;
    return word * 64 + (size_t)__builtin_ctzll(wheel->occupied[word]);
}

KERNEL size_t wheel_first(const Wheel *wheel) {
    return wheel_first_from(wheel, wheel->now % DIGITS);
}

// The lowest rank that the bucket can hold.
KERNEL uint64_t wheel_bucket_rank(const Wheel *wheel, size_t bucket) {
    size_t shift = bucket / DIGITS * DIGIT_BITS;
    return ((wheel->now >> shift) / DIGITS * DIGITS + bucket % DIGITS) << shift;
}

// Stops counting once it is past `most`.
KERNEL size_t wheel_bucket_size(const Wheel *wheel, size_t bucket, size_t most) {
    size_t count = 0;
    for (const Chunk *chunk = wheel->buckets[bucket]; chunk && count <= most; chunk = chunk->next)
        count += chunk->count;
    return count;
}

// Empties an occupied bucket. Its chunks go back one by one through wheel_recycle.
KERNEL Chunk *wheel_detach(Wheel *wheel, size_t bucket) {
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

// Moves `now` up to a rank that no item is below, and returns the first bucket.
HELPER size_t wheel_move(Run *run, Wheel *wheel, uint64_t now, const uint64_t *waiting) {
    size_t bucket = wheel_first(wheel);
    bool entered =
        bucket >= DIGITS && bucket < WHEEL_BUCKETS && wheel_bucket_rank(wheel, bucket) <= now;
    wheel->now = now;
    if (!entered)
        return bucket;
    Context context = context_open(run, &run->ahead);
    for (Chunk *chunk = wheel_detach(wheel, bucket); chunk; chunk = wheel_recycle(wheel, chunk))
        for (const uint32_t *item = chunk->items; item < chunk->items + chunk->count; item++)
            if (bit_test(waiting, *item))
                wheel_push(run, wheel,
                           state_rank(&context, state_get(&context, run->states, *item)), *item);
    return wheel_first(wheel);
}

// Moves `now` up to the lowest rank, and returns its bucket; WHEEL_BUCKETS if the wheel is empty.
KERNEL size_t wheel_advance(Run *run, Wheel *wheel, const uint64_t *waiting) {
    size_t bucket = wheel_first(wheel);
    while (bucket < WHEEL_BUCKETS && wheel_bucket_rank(wheel, bucket) != wheel->now)
        bucket = wheel_move(run, wheel, wheel_bucket_rank(wheel, bucket), waiting);
    return bucket;
}

// Appends a bucket's items that are `waiting` to `batch`, and clears that mark. The batch has room
// for one more than can wait.
KERNEL void wheel_take(Wheel *wheel, size_t bucket, uint64_t *waiting, Frontier *batch) {
    size_t count = batch->count;
    uint32_t *taken = batch->vertices;
    for (Chunk *chunk = wheel_detach(wheel, bucket); chunk; chunk = wheel_recycle(wheel, chunk)) {
        __builtin_prefetch(chunk->next);
        for (uint32_t i = 0, end = chunk->count; i < end; i++) {
            uint32_t item = chunk->items[i];
            taken[count] = item; // no branch: staleness cannot be predicted
            count += bit_test(waiting, item);
            bit_clear(waiting, item);
        }
    }
    batch->count = count;
}

HELPER void wheel_clear(Wheel *wheel) {
    while (wheel->item_count > 0)
        for (Chunk *chunk = wheel_detach(wheel, wheel_first(wheel)); chunk;)
            chunk = wheel_recycle(wheel, chunk);
}
