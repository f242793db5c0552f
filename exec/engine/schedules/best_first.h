// Best first: Dijkstra's algorithm for any key that P never improves, such as the shortest, the
// widest or the most reliable.
//
// A step expands the best few vertices together: enough to share among threads and to prefetch,
// and few enough that hardly any is improved afterwards and expanded again (rho-stepping, after
// Dong, Gu, Sun and Zhang). Without `looks_ahead` a step takes one rank only. That is for keys with
// plateaus, which a guess would flood, and for `in_order`: P always worsens the key then, so such
// vertices are final and can send their totals. Otherwise totals are ignored.
//
// Most arcs improve nothing. They are turned away by a 16-bit digest of each vertex's rank, which
// stays in cache where the states would not.
#pragma once

#include "exec/engine/schedules/wheel.h"

enum {
    STEP_ARCS = 1 << 14, // a step grows until it has about this many,
    STEP_SHARE = 4,      // or one in this many of the queue
    SIEVE_ARCS = 256,
    SIEVE_LEAST = 16, // arcs that a vertex needs for sieving to pay
};

typedef struct {
    Cells cells;
    uint16_t *digests; // never below the digest of the vertex's rank
    uint8_t *waiting;  // changed since it was last taken from the queue
    Queue queue;
} Search;

KERNEL void best_first_relax(Run *run, const Search *search, Context *context, Wheel *wheel,
                             State sent, uint32_t to, bool shared) {
    State old;
    if (!cell_merge(context, search->cells, to, sent, !run->in_order, shared, &old))
        return;
    uint64_t rank = state_rank(context, sent);
    __atomic_store_n(&search->digests[to], rank_digest(rank), __ATOMIC_RELAXED);
    if (state_present(old) && rank == state_rank(context, old) &&
        __atomic_load_n(&search->waiting[to], __ATOMIC_RELAXED))
        return;
    __atomic_store_n(&search->waiting[to], 1, __ATOMIC_RELAXED);
    wheel_push(run, wheel, search->queue.now, rank, to);
}

// Expands vertices[first] up to vertices[last], and returns the number of arcs.
KERNEL uint64_t best_first_expand(Run *run, const Search *shared_search, Wheel *wheel,
                                  const Frontier *batch, size_t first, size_t last, bool shared) {
    const Search search = *shared_search;
    const Lists ahead = run->ahead;
    Context context = context_open(run, &run->ahead);
    uint64_t edges = 0;
    for (size_t i = first; i < last && !context_pause(&context); i++) {
        frontier_prefetch(&ahead, batch->vertices, i, batch->count);
        if (i + 8 < batch->count)
            kernel_prefetch(&context, ahead.offsets[batch->vertices[i + 8]]);
        uint32_t from = batch->vertices[i];
        State state = cell_read(&context, search.cells, from, shared && !run->in_order);
        uint64_t arc = ahead.offsets[from], end = ahead.offsets[from + 1];
        edges += end - arc;
        while (end - arc >= SIEVE_LEAST) {
            uint32_t passed[SIEVE_ARCS + 1];
            uint32_t count = 0, span = end - arc < SIEVE_ARCS ? (uint32_t)(end - arc) : SIEVE_ARCS;
            for (uint32_t j = 0; j < span; j++) {
                uint32_t to = ahead.neighbours[arc + j];
                State sent = kernel_propagate(&context, state, from, to, arc + j);
                passed[count] = j;
                count += state_present(sent) &&
                         rank_digest(state_rank(&context, sent)) <= search.digests[to];
            }
            for (uint32_t j = 0; j < count; j++) {
                uint32_t to = ahead.neighbours[arc + passed[j]];
                State sent = kernel_propagate(&context, state, from, to, arc + passed[j]);
                best_first_relax(run, &search, &context, wheel, sent, to, shared);
            }
            arc += span;
        }
        for (; arc < end; arc++) {
            uint32_t to = ahead.neighbours[arc];
            State sent = kernel_propagate(&context, state, from, to, arc);
            best_first_relax(run, &search, &context, wheel, sent, to, shared);
        }
    }
    context_close(&context);
    return edges;
}

HELPER uint64_t best_first_step(Run *run, const Search *search, const Frontier *batch,
                                uint64_t expected_arcs) {
    int threads = batch->count > 1 ? threads_for(run, expected_arcs / 2) : 1;
    if (threads == 1)
        return best_first_expand(run, search, search->queue.wheels, batch, 0, batch->count, false);
    uint64_t edges = 0;
    size_t piece = batch->count / (16 * (size_t)threads) + 1;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(+ : edges)
    for (size_t first = 0; first < batch->count; first += piece) {
        size_t last = first + piece < batch->count ? first + piece : batch->count;
        edges += best_first_expand(run, search, &search->queue.wheels[omp_get_thread_num()], batch,
                                   first, last, true);
    }
    return edges;
}

// Whether every target is final. `settled` counts those already known to be.
HELPER bool targets_settled(Run *run, const Search *search, size_t *settled) {
    Context context = context_open(run, &run->ahead);
    for (; *settled < run->targets.count; ++*settled) {
        State state = state_get(&context, run->states, run->targets.vertices[*settled]);
        if (!state_present(state) || state_rank(&context, state) >= search->queue.now)
            return false;
    }
    return true;
}

SCHEDULE void schedule_best_first(Run *run) {
    run->states = states_initial(run);
    Search search = {.cells = cells_of(run, run->states),
                     .digests = array_filled(run, run->vertex_count, sizeof(uint16_t), 0xFF),
                     .waiting = array_filled(run, run->vertex_count, 1, 0),
                     .queue = queue_new(run, run->threads)};
    Frontier batch = {run->allocate(run, NULL, run->vertex_count + (size_t)1, sizeof(uint32_t)), 0};
    if (run->status != RUN_FINE)
        return;
    Context context = context_open(run, &run->ahead);
    for (size_t i = 0; i < run->sources->count; i++) {
        uint32_t source = list_at(run->sources, i);
        State state = state_get(&context, run->states, source);
        search.waiting[source] = state_present(state);
        if (state_present(state))
            wheel_push(run, search.queue.wheels, 0, state_rank(&context, state), source);
    }

    uint64_t degree = 1; // lately, on average
    size_t settled = 0;
    while (run_goes_on(run)) {
        size_t bucket = queue_advance(run, &search.queue, &context, run->states, search.waiting);
        if (bucket == WHEEL_BUCKETS ||
            (run->targets.vertices && targets_settled(run, &search, &settled)))
            return;
        size_t wanted = run->looks_ahead ? queue_size(&search.queue) / STEP_SHARE : 0;
        wanted = wanted < STEP_ARCS / degree ? wanted : STEP_ARCS / degree;
        batch.count = 0;
        do {
            queue_take(&search.queue, bucket, search.waiting, &batch);
            bucket =
                batch.count < wanted ? queue_first_bucket(&search.queue, bucket) : WHEEL_BUCKETS;
        } while (bucket < WHEEL_BUCKETS &&
                 queue_bucket_fits(&search.queue, bucket, 2 * wanted - batch.count));
        uint64_t edges = best_first_step(run, &search, &batch, batch.count * degree);
        degree = batch.count ? edges / batch.count + 1 : degree;
        run->edges += edges;
        run->iterations++;
    }
}
