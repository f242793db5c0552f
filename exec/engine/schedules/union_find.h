// Union-find, for a state that P leaves alone on a symmetric graph: every vertex of a component
// then ends with the reduction of the component's initial states.
//
// Lists are sorted, so hanging each vertex under its least neighbour makes a forest in one pass
// with no synchronization. The second neighbours of a few vertices then join most trees of the
// largest component. Its vertices can skip their other arcs, since each such arc is also seen from
// its other end (Afforest, after Sutton, Ben-Nun and Barak). A parent is never above its child.
#pragma once

#include "exec/engine/schedules/common.h"

enum {
    VOTERS = 1024,
    LOOK_AHEAD = 64,
    JOINER_STRIDE = 16, // one vertex in this many joins its second neighbour
    JOINERS_AHEAD = 16 * JOINER_STRIDE,
    RECENT_VERTICES = 1 << 15, // whose parents are still in cache
};

typedef struct {
    uint32_t *parents;
    uint64_t *linked; // a bit for each vertex that has an arc,
    uint64_t *inside; // and for each that is known to be in the largest component
    uint32_t largest; // a vertex of it
} Forest;

KERNEL uint32_t parent_of(const uint32_t *parents, uint32_t vertex) {
    return __atomic_load_n(&parents[vertex], __ATOMIC_RELAXED);
}

KERNEL void set_parent(uint32_t *parents, uint32_t vertex, uint32_t parent) {
    __atomic_store_n(&parents[vertex], parent, __ATOMIC_RELAXED);
}

KERNEL uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    uint32_t parent = parent_of(parents, vertex);
    for (uint32_t above = parent_of(parents, parent); above != parent;
         above = parent_of(parents, parent)) {
        set_parent(parents, vertex, above);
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

KERNEL uint32_t word_end(const Run *run, size_t word) {
    return run->vertex_count - word * 64 < 64 ? run->vertex_count : (uint32_t)(word + 1) * 64;
}

// Hangs a word's vertices under their least neighbours, or under the parent of one that this thread
// has done since `start`. Whether a vertex has an arc is not predictable, so nothing branches on
// it.
KERNEL uint64_t forest_plant(const Run *run, uint32_t *parents, size_t word, uint32_t start) {
    const Lists lists = run->ahead;
    const uint32_t first = (uint32_t)word * 64, end = word_end(run, word);
    const uint32_t ahead = run->vertex_count - end > LOOK_AHEAD ? LOOK_AHEAD : 0;
    const uint32_t recent = first - start > RECENT_VERTICES ? first - RECENT_VERTICES : start;
    uint64_t linked = 0;
    for (uint32_t vertex = first; vertex < end; vertex++) {
        __builtin_prefetch(&lists.neighbours[lists.offsets[vertex + ahead]]);
        uint32_t has_arc = degree_in(&lists, vertex) > 0;
        uint32_t least = lists.neighbours[lists.offsets[vertex]] | (has_arc - 1);
        parents[vertex] = least < vertex ? least : vertex;
        if (least - recent < vertex - recent)
            parents[vertex] = parents[least];
        linked |= (uint64_t)has_arc << (vertex - first);
    }
    return linked;
}

// The root that most of a sample of the arcs' ends have, if there is one (Boyer and Moore's vote).
HELPER uint32_t largest_root(const Run *run, uint32_t *parents) {
    uint32_t leader = 0, lead = 0;
    for (uint64_t voter = 0; voter < VOTERS; voter++) {
        uint32_t root = root_of(parents, run->ahead.neighbours[run->arc_count * voter / VOTERS]);
        leader = lead == 0 ? root : leader;
        lead = root == leader ? lead + 1 : lead - 1;
    }
    return leader;
}

// Those of a word's vertices that have this root.
KERNEL uint64_t forest_members(const Run *run, const Forest *forest, size_t word, uint32_t root) {
    const uint32_t first = (uint32_t)word * 64, end = word_end(run, word);
    uint64_t members = 0;
    for (uint32_t vertex = first; vertex < end; vertex++)
        members |=
            (uint64_t)(parent_of(forest->parents, parent_of(forest->parents, vertex)) == root)
            << (vertex - first);
    for (uint64_t rest = forest->linked[word] & ~members; rest; rest &= rest - 1)
        members |= root_of(forest->parents, lowest_vertex(word, rest)) == root ? rest & -rest : 0;
    return members;
}

HELPER void forest_grow(Run *run, Forest *shared_forest) {
    const size_t word_count = bitmap_words(run);
    uint64_t edges = 0;
#pragma omp parallel num_threads(threads_for(run, run->vertex_count / 4)) reduction(+ : edges)
    {
        const Lists lists = run->ahead;
        const Forest forest = *shared_forest;
        uint32_t start = NOBODY;
#pragma omp for schedule(static)
        for (size_t word = 0; word < word_count; word++) {
            start = start == NOBODY ? (uint32_t)word * 64 : start;
            forest.linked[word] = forest_plant(run, forest.parents, word, start);
            edges += (uint64_t)__builtin_popcountll(forest.linked[word]);
        }
#pragma omp for schedule(static)
        for (size_t vertex = 0; vertex < run->vertex_count; vertex += JOINER_STRIDE) {
            if (run->vertex_count - vertex > JOINERS_AHEAD)
                __builtin_prefetch(&lists.neighbours[lists.offsets[vertex + JOINERS_AHEAD]]);
            if (degree_in(&lists, (uint32_t)vertex) > 1) {
                unite(forest.parents, (uint32_t)vertex,
                      lists.neighbours[lists.offsets[vertex] + 1]);
                edges++;
            }
        }
#pragma omp single
        shared_forest->largest = largest_root(run, forest.parents);
#pragma omp for schedule(static)
        for (size_t word = 0; word < word_count; word++)
            forest.inside[word] = forest_members(run, &forest, word, shared_forest->largest);
#pragma omp for schedule(dynamic, 64)
        for (size_t word = 0; word < word_count; word++) {
            for (uint64_t rest = forest.linked[word] & ~forest.inside[word]; rest;
                 rest &= rest - 1) {
                uint32_t vertex = lowest_vertex(word, rest);
                for (uint64_t arc = lists.offsets[vertex]; arc < lists.offsets[vertex + 1]; arc++)
                    unite(forest.parents, vertex, lists.neighbours[arc]);
                edges += degree_in(&lists, vertex);
            }
        }
    }
    run->edges += edges;
    run->iterations += 3;
}

// Reduces each component's states into its root, then copies that to the rest.
HELPER void forest_reduce(Run *run, const Forest *shared_forest, Cells cells) {
    const uint32_t largest = root_of(shared_forest->parents, shared_forest->largest);
    const int threads = threads_for(run, run->vertex_count / 4);
#pragma omp parallel num_threads(threads)
    {
        const Forest forest = *shared_forest;
        const bool shared = threads > 1;
        Context context = context_open(run, &run->ahead);
#pragma omp for schedule(static)
        for (size_t word = 0; word < bitmap_words(run); word++) {
            // A root meets its own state, which an idempotent R ignores.
            State state = state_absent(), old;
            for (uint64_t bits = forest.inside[word]; bits; bits &= bits - 1)
                state = kernel_reduce(
                    &context, state, cell_read(&context, cells, lowest_vertex(word, bits), shared));
            cell_merge(&context, cells, largest, state, false, shared, &old);
            for (uint64_t rest = forest.linked[word] & ~forest.inside[word]; rest;
                 rest &= rest - 1) {
                uint32_t vertex = lowest_vertex(word, rest);
                cell_merge(&context, cells, root_of(forest.parents, vertex),
                           cell_read(&context, cells, vertex, shared), false, shared, &old);
            }
            context_pause(&context);
        }
        const State common = state_get(&context, cells.states, largest);
#pragma omp barrier
#pragma omp for schedule(static) nowait
        for (size_t word = 0; word < bitmap_words(run); word++) {
            for (uint64_t bits = forest.inside[word]; bits; bits &= bits - 1)
                state_put(&context, cells.states, lowest_vertex(word, bits), common);
            for (uint64_t rest = forest.linked[word] & ~forest.inside[word]; rest;
                 rest &= rest - 1) {
                uint32_t vertex = lowest_vertex(word, rest), root = root_of(forest.parents, vertex);
                if (root != vertex)
                    state_put(&context, cells.states, vertex,
                              root == largest ? common : state_get(&context, cells.states, root));
            }
        }
        context_close(&context);
    }
}

SCHEDULE void schedule_union_find(Run *run) {
    Forest forest = {.parents = run->allocate(run, NULL, run->vertex_count, sizeof(uint32_t)),
                     .linked = run->allocate(run, NULL, bitmap_words(run), sizeof(uint64_t)),
                     .inside = run->allocate(run, NULL, bitmap_words(run), sizeof(uint64_t))};
    run->states = states_initial(run);
    Cells cells = cells_of(run, run->states);
    if (run->status != RUN_FINE || run->arc_count == 0)
        return;
    forest_grow(run, &forest);
    forest_reduce(run, &forest, cells);
}
