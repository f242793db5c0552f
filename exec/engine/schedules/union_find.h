// Union-find, for a state that P leaves alone on a symmetric graph: every vertex of a component
// then ends with the reduction of the component's initial states.
//
// Joining each vertex to its first two neighbours already gathers most of the largest component,
// whose vertices can skip their other arcs, since each such arc is also seen from its other end
// (Afforest, after Sutton, Ben-Nun and Barak). A parent is never above its child.
#pragma once

#include "exec/engine/schedules/common.h"

enum { SAMPLED_ARCS = 2, VOTERS = 1024, LOOK_AHEAD = 32 };

KERNEL uint32_t parent_of(const uint32_t *parents, uint32_t vertex) {
    return __atomic_load_n(&parents[vertex], __ATOMIC_RELAXED);
}

KERNEL uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    uint32_t parent = parent_of(parents, vertex);
    for (uint32_t above = parent_of(parents, parent); above != parent;
         above = parent_of(parents, parent)) {
        __atomic_store_n(&parents[vertex], above, __ATOMIC_RELAXED);
        vertex = parent;
        parent = above;
    }
    return parent;
}

KERNEL void unite(uint32_t *parents, uint32_t a, uint32_t b) {
    for (;;) {
        a = root_of(parents, a);
        b = root_of(parents, b);
        uint32_t high = a > b ? a : b, low = a > b ? b : a;
        if (a == b || __atomic_compare_exchange_n(&parents[high], &high, low, false,
                                                  __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            return;
    }
}

// The root that most of a sample of the arcs' ends have, if there is one (Boyer and Moore's vote).
HELPER uint32_t largest_root(const Run *run, uint32_t *parents) {
    uint32_t leader = 0, lead = 0;
    for (uint64_t voter = 0; voter < VOTERS && run->arc_count > 0; voter++) {
        uint32_t root = root_of(parents, run->ahead.neighbours[run->arc_count * voter / VOTERS]);
        leader = lead == 0 ? root : leader;
        lead = root == leader ? lead + 1 : lead - 1;
    }
    return leader;
}

HELPER void find_components(Run *run, uint32_t *parents) {
    const Lists lists = run->ahead;
    const uint32_t vertex_count = run->vertex_count;
    uint64_t edges = 0;
    uint32_t largest = 0;
#pragma omp parallel num_threads(threads_for(run, vertex_count / 4)) reduction(+ : edges)
    {
        // The least neighbour needs no synchronization: each vertex writes only its own parent.
#pragma omp for
        for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
            if (vertex_count - vertex > LOOK_AHEAD)
                __builtin_prefetch(&lists.neighbours[lists.offsets[vertex + LOOK_AHEAD]]);
            uint32_t least = lists.neighbours[lists.offsets[vertex]];
            parents[vertex] = degree_in(&lists, vertex) > 0 && least < vertex ? least : vertex;
        }
#pragma omp for
        for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
            if (vertex_count - vertex > LOOK_AHEAD)
                __builtin_prefetch(&lists.neighbours[lists.offsets[vertex + LOOK_AHEAD]]);
            uint64_t degree = degree_in(&lists, vertex);
            if (degree >= SAMPLED_ARCS)
                unite(parents, vertex, lists.neighbours[lists.offsets[vertex] + 1]);
            edges += degree < SAMPLED_ARCS ? degree : SAMPLED_ARCS;
        }
#pragma omp single
        largest = largest_root(run, parents);
#pragma omp for schedule(dynamic, 4096)
        for (uint32_t vertex = 0; vertex < vertex_count; vertex++) {
            if ((root_of(parents, vertex) == root_of(parents, largest)) |
                (degree_in(&lists, vertex) == 0))
                continue;
            for (uint64_t arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; arc++)
                unite(parents, vertex, lists.neighbours[arc]);
            edges += degree_in(&lists, vertex);
        }
    }
    run->edges += edges;
    run->iterations += SAMPLED_ARCS + 1;
}

SCHEDULE void schedule_union_find(Run *run) {
    uint32_t *parents = run->allocate(run, NULL, run->vertex_count, sizeof(uint32_t));
    run->states = states_initial(run);
    Cells cells = cells_of(run, run->states);
    if (run->status != RUN_FINE || run->arc_count == 0)
        return;
    find_components(run, parents);
    int threads = threads_for(run, run->vertex_count / 4);
#pragma omp parallel num_threads(threads)
    {
        Context context = context_open(run, &run->ahead);
#pragma omp for
        for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++) {
            // A root meets its own state, which an idempotent R ignores.
            State state = cell_read(&context, cells, vertex, threads > 1), old;
            cell_merge(&context, cells, root_of(parents, vertex), state, false, threads > 1, &old);
            context_pause(&context);
        }
#pragma omp for
        for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++)
            cell_write(&context, cells, vertex,
                       cell_read(&context, cells, root_of(parents, vertex), false), false);
        context_close(&context);
    }
}
