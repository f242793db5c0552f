// The paper's pull+ and pull-. A vertex gathers from all its predecessors whenever one of them has
// changed. pull+ reduces them into its old state. pull- starts again from I(v), so that nothing is
// counted twice and a source may lie on a cycle.
#pragma once

#include "exec/engine/schedules/common.h"

// What a vertex's reduction starts from.
KERNEL State reduction_start(const Run *run, Context *context, uint32_t vertex, State old) {
    if (run->keeps_old)
        return old;
    return run->restarts ? kernel_init(context, vertex) : state_absent();
}

// Lists the successors of the changed vertices.
HELPER void wake_successors(Run *run, const Frontier *changed, Frontier *awake, uint8_t *listed) {
    uint64_t edges = 0;
#pragma omp parallel num_threads(threads_for(run, 4 * changed->count)) reduction(+ : edges)
    {
        FrontierBuffer buffer = {0};
#pragma omp for schedule(dynamic, 64) nowait
        for (size_t i = 0; i < changed->count; i++) {
            uint32_t from = changed->vertices[i];
            for (uint64_t arc = run->ahead.offsets[from]; arc < run->ahead.offsets[from + 1]; arc++)
                frontier_add_once(awake, &buffer, listed, run->ahead.neighbours[arc]);
            edges += degree_in(&run->ahead, from);
        }
        frontier_flush(awake, &buffer);
    }
    run->edges += edges;
}

// Recomputes the awake vertices into `fresh`, which when asynchronous is `cells` itself.
HELPER double pull_step(Run *run, Cells cells, void *fresh, const Frontier *awake,
                        Frontier *changed) {
    uint64_t edges = 0;
    double change = 0;
    int threads = threads_for(run, 4 * awake->count);
    bool shared = run->asynchronous && threads > 1;
#pragma omp parallel num_threads(threads) reduction(+ : edges, change)
    {
        const Lists behind = run->behind;
        Context context = context_open(run, &run->behind);
        FrontierBuffer buffer = {0};
#pragma omp for schedule(dynamic, 64) nowait
        for (size_t i = 0; i < awake->count; i++) {
            if (context_pause(&context))
                continue;
            uint32_t to = awake->vertices[i];
            State old = state_get(&context, cells.states, to);
            State state = reduction_start(run, &context, to, old);
            for (uint64_t arc = behind.offsets[to]; arc < behind.offsets[to + 1]; arc++) {
                uint32_t from = behind.neighbours[arc];
                State sent = cell_read(&context, cells, from, shared);
                state =
                    kernel_reduce(&context, state, kernel_propagate(&context, sent, from, to, arc));
            }
            edges += degree_in(&behind, to);
            state = kernel_epilogue(&context, state);
            if (state_equal(&context, state, old))
                continue;
            change += state_distance(&context, state, old);
            cell_write(&context, (Cells){fresh, cells.locks}, to, state, shared);
            frontier_add(changed, &buffer, to);
        }
        frontier_flush(changed, &buffer);
        context_close(&context);
    }
    run->edges += edges;
    return change;
}

SCHEDULE void schedule_pull(Run *run) {
    run->states = states_initial(run);
    void *fresh = run->asynchronous ? run->states : states_new(run);
    Cells cells = cells_of(run, run->states);
    uint8_t *listed = array_filled(run, run->vertex_count, 1, 0);
    Frontier awake = frontier_new(run);
    if (run->status != RUN_FINE)
        return;
    Frontier changed = frontier_of_present(run, run->states);
    if (run->status != RUN_FINE)
        return;
    if (run->observe)
        run->observe(run);
    for (; run->dense && awake.count < run->vertex_count; awake.count++)
        awake.vertices[awake.count] = (uint32_t)awake.count;

    Context context = context_open(run, &run->ahead);
    double change = 0;
    do {
        if (!run->dense) {
            while (awake.count > 0)
                listed[awake.vertices[--awake.count]] = 0;
            wake_successors(run, &changed, &awake, listed);
        }
        changed.count = 0;
        change = pull_step(run, cells, fresh, &awake, &changed);
        for (size_t i = 0; !run->asynchronous && i < changed.count; i++)
            state_put(&context, run->states, changed.vertices[i],
                      state_get(&context, fresh, changed.vertices[i]));
    } while (run_iterates(run, change));
}
