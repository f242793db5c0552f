// What the schedules share: arrays, updates that threads may race on, and frontiers.
#pragma once

#include <endian.h>
#include <float.h>
#include <math.h>
#include <omp.h>
#include <string.h>

#include "exec/engine/schedules/contract.h"

#ifndef SCHEDULE
#define SCHEDULE static
#endif
#define HELPER static __attribute__((unused))

enum {
    POLL_EDGES = 1 << 16,
    PARALLEL_WORK = 1 << 12, // arcs or vertices below which waking other threads costs more
    FRONTIER_BUFFER = 256,
    PREFETCH_FAR = 16,
    PREFETCH_NEAR = 8,
    NOISY_ULPS = 1 << 10,
};

KERNEL int threads_for(const Run *run, uint64_t work) {
    return work < PARALLEL_WORK ? 1 : run->threads;
}

KERNEL uint64_t degree_in(const Lists *lists, uint32_t vertex) {
    return lists->offsets[vertex + 1] - lists->offsets[vertex];
}

KERNEL void bit_set(uint64_t *bits, uint64_t index) {
    bits[index / 64] |= (uint64_t)1 << (index % 64);
}

KERNEL void bit_clear(uint64_t *bits, uint64_t index) {
    bits[index / 64] &= ~((uint64_t)1 << (index % 64));
}

KERNEL size_t bitmap_words(const Run *run) {
    return run->vertex_count / 64 + 1;
}

// Of those that are set in one word of a bitmap.
KERNEL uint32_t lowest_vertex(size_t word, uint64_t bits) {
    return (uint32_t)(word * 64) + (uint32_t)__builtin_ctzll(bits);
}

// Of 64 bytes that are 0 or 1. A loop that sets bytes can use vector instructions; one that sets
// bits cannot.
KERNEL uint64_t bits_of_flags(const uint8_t *flags) {
    uint64_t bits = 0;
    for (size_t i = 0; i < 64; i += 8) {
        uint64_t eight;
        memcpy(&eight, flags + i, sizeof eight);
        bits |= (le64toh(eight) * 0x0102040810204080 >> 56) << i;
    }
    return bits;
}

KERNEL void state_prefetch(const Run *run, const void *states, size_t index) {
    __builtin_prefetch((const char *)states + index * state_size(run));
}

// Called by one thread between steps.
KERNEL bool run_goes_on(Run *run) {
    if (run->edges + run->iterations - run->polled_at >= POLL_EDGES) {
        run->polled_at = run->edges + run->iterations;
        run->poll(run);
    }
    return run->status == RUN_FINE;
}

// Whether a contraction's change has stopped shrinking because it is only rounding. Last digits can
// flip for ever, and those of large values outweigh the tolerance.
HELPER bool change_is_noise(Run *run, double change) {
    if (!run->contracts || !isfinite(change) || run->iterations < 2 || change < run->last_change)
        return false;
    Context context = context_open(run, &run->ahead);
    double noise = 0;
    for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++) {
        double real = state_real(&context, state_get(&context, run->states, vertex));
        noise += isfinite(real) ? NOISY_ULPS * DBL_EPSILON * fabs(real) : 0;
    }
    return change <= noise;
}

// Ends an iteration of a model, and says whether another must follow.
HELPER bool run_iterates(Run *run, double change) {
    run->iterations++;
    if (run->observe && run->status == RUN_FINE)
        run->observe(run);
    if (change == 0 || change < run->tolerance || change_is_noise(run, change))
        return false;
    run->last_change = change;
    if (run->iterations >= run->most_iterations)
        run_fail(run, RUN_UNSETTLED);
    run->poll(run);
    return run->status == RUN_FINE;
}

HELPER void *array_filled(Run *run, size_t count, size_t item_size, int byte) {
    void *array = run->allocate(run, NULL, count, item_size);
    return array ? memset(array, byte, count * item_size) : NULL;
}

// I(v) for each vertex, or else an absent state.
HELPER void *states_filled(Run *run, bool initial) {
    const size_t count = run->vertex_count;
    void *states = run->allocate(run, NULL, count, state_size(run));
    if (!states)
        return NULL;
#pragma omp parallel num_threads(threads_for(run, count / 16))
    {
        Context context = context_open(run, &run->ahead);
        if (initial) {
#pragma omp for nowait
            for (size_t vertex = 0; vertex < count; vertex++)
                state_put(&context, states, vertex, kernel_init(&context, (uint32_t)vertex));
        } else {
            // Copying beats storing a structure member by member.
            enum { PATTERN = 32 };
            State pattern[PATTERN];
            for (size_t i = 0; i < PATTERN; i++)
                state_put(&context, pattern, i, state_absent());
#pragma omp for nowait
            for (size_t first = 0; first < count; first += PATTERN) {
                char *to = (char *)states + first * state_size(run);
                if (count - first >= PATTERN)
                    memcpy(to, pattern, PATTERN * state_size(run));
                else
                    memcpy(to, pattern, (count - first) * state_size(run));
            }
        }
        context_close(&context);
    }
    states_track(run, states, count);
    return states;
}

HELPER void *states_new(Run *run) {
    return states_filled(run, false);
}

HELPER void *states_initial(Run *run) {
    for (size_t part = 0; part < run->part_count; part++)
        if (!run->sources[part].vertices)
            return states_filled(run, true);
    void *states = states_new(run);
    Context context = context_open(run, &run->ahead);
    for (const VertexList *list = run->sources; states && list < run->sources + run->part_count;
         list++)
        for (size_t i = 0; i < list->count; i++)
            state_put(&context, states, list->vertices[i],
                      kernel_init(&context, list->vertices[i]));
    context_close(&context);
    return states;
}

// States that several threads update. Words are swapped; anything wider takes its vertex's lock.
typedef struct {
    void *states;
    uint8_t *locks;
} Cells;

HELPER Cells cells_of(Run *run, void *states) {
    bool locked = !STATE_IS_WORD && run->threads > 1;
    return (Cells){states, locked ? array_filled(run, run->vertex_count, 1, 0) : NULL};
}

KERNEL void cell_lock(Cells cells, uint32_t vertex, bool shared) {
    while (shared && __atomic_exchange_n(&cells.locks[vertex], 1, __ATOMIC_ACQUIRE))
        while (__atomic_load_n(&cells.locks[vertex], __ATOMIC_RELAXED))
            ;
}

KERNEL void cell_unlock(Cells cells, uint32_t vertex, bool shared) {
    if (shared)
        __atomic_store_n(&cells.locks[vertex], 0, __ATOMIC_RELEASE);
}

KERNEL State cell_read(const Context *context, Cells cells, uint32_t vertex, bool shared) {
#if STATE_IS_WORD
    return __atomic_load_n((State *)cells.states + vertex, __ATOMIC_RELAXED);
#else
    cell_lock(cells, vertex, shared);
    State state = state_get(context, cells.states, vertex);
    cell_unlock(cells, vertex, shared);
    return state;
#endif
}

KERNEL void cell_write(const Context *context, Cells cells, uint32_t vertex, State state,
                       bool shared) {
#if STATE_IS_WORD
    __atomic_store_n((State *)cells.states + vertex, state, __ATOMIC_RELAXED);
#else
    cell_lock(cells, vertex, shared);
    state_put(context, cells.states, vertex, state);
    cell_unlock(cells, vertex, shared);
#endif
}

// R, or with `keys_only` the state that has the better keys.
KERNEL State state_merged(Context *context, State old, State candidate, bool keys_only) {
    if (!keys_only)
        return kernel_reduce(context, old, candidate);
    return state_order(context, candidate, old) < 0 ? candidate : old;
}

// Merges `candidate` into a cell. If that changed it, returns true and what it held in `old`.
KERNEL bool cell_merge(Context *context, Cells cells, uint32_t vertex, State candidate,
                       bool keys_only, bool shared, State *old) {
    if (!state_may_change(cells.states, vertex, candidate))
        return false;
#if STATE_IS_WORD
    if (shared) {
        *old = cell_read(context, cells, vertex, shared);
        State merged;
        do {
            merged = state_merged(context, *old, candidate, keys_only);
            if (merged == *old)
                return false;
        } while (!__atomic_compare_exchange_n((State *)cells.states + vertex, old, merged, true,
                                              __ATOMIC_RELAXED, __ATOMIC_RELAXED));
        return true;
    }
#endif
    cell_lock(cells, vertex, shared);
    *old = state_get(context, cells.states, vertex);
    State merged = state_merged(context, *old, candidate, keys_only);
    bool changed = !state_equal(context, merged, *old);
    if (changed)
        state_put(context, cells.states, vertex, merged);
    cell_unlock(cells, vertex, shared);
    return changed;
}

// Vertices in no particular order. Threads add to it through buffers of their own.
typedef struct {
    uint32_t *vertices;
    size_t count;
} Frontier;

typedef struct {
    size_t count;
    uint32_t vertices[FRONTIER_BUFFER];
} FrontierBuffer;

HELPER Frontier frontier_new(Run *run) {
    return (Frontier){run->allocate(run, NULL, run->vertex_count, sizeof(uint32_t)), 0};
}

HELPER void frontier_flush(Frontier *frontier, FrontierBuffer *buffer) {
    size_t start = __atomic_fetch_add(&frontier->count, buffer->count, __ATOMIC_RELAXED);
    memcpy(frontier->vertices + start, buffer->vertices, buffer->count * sizeof(uint32_t));
    buffer->count = 0;
}

KERNEL void frontier_add(Frontier *frontier, FrontierBuffer *buffer, uint32_t vertex) {
    buffer->vertices[buffer->count++] = vertex;
    if (buffer->count == FRONTIER_BUFFER)
        frontier_flush(frontier, buffer);
}

// Adds a vertex unless `listed` says that it is there already.
KERNEL void frontier_add_once(Frontier *frontier, FrontierBuffer *buffer, uint8_t *listed,
                              uint32_t vertex) {
    if (!__atomic_load_n(&listed[vertex], __ATOMIC_RELAXED) &&
        !__atomic_exchange_n(&listed[vertex], 1, __ATOMIC_RELAXED))
        frontier_add(frontier, buffer, vertex);
}

// Makes `next` the current frontier, and leaves it empty.
KERNEL void frontier_advance(Frontier *current, Frontier *next) {
    Frontier spent = {current->vertices, 0};
    *current = *next;
    *next = spent;
}

// The vertices whose state is present.
HELPER Frontier frontier_of_present(Run *run, const void *states) {
    Frontier frontier = frontier_new(run);
    Context context = context_open(run, &run->ahead);
    VertexList all = {NULL, run->vertex_count};
    const VertexList *candidates = run->part_count == 1 ? run->sources : &all;
    for (size_t i = 0; frontier.vertices && i < candidates->count; i++)
        if (state_present(state_get(&context, states, list_at(candidates, i))))
            frontier.vertices[frontier.count++] = list_at(candidates, i);
    return frontier;
}

// A frontier's lists lie anywhere in memory. This asks for them a few vertices ahead of need: first
// where a list starts, then the list.
KERNEL void frontier_prefetch(const Lists *lists, const uint32_t *vertices, size_t index,
                              size_t count) {
    if (index + PREFETCH_FAR < count)
        __builtin_prefetch(&lists->offsets[vertices[index + PREFETCH_FAR]]);
    if (index + PREFETCH_NEAR < count)
        __builtin_prefetch(&lists->neighbours[lists->offsets[vertices[index + PREFETCH_NEAR]]]);
}
