// The paper's push+. Each vertex that changed sends its state on, to be reduced into the old state
// of each successor; so R must be idempotent. A synchronous iteration sends states as they were
// when it began.
#pragma once

#include "exec/engine/schedules/common.h"

HELPER double push_step(Run *run, Cells cells, const void *before, const Frontier *frontier,
                        Frontier *next, uint8_t *listed) {
    uint64_t edges = 0;
    double change = 0;
    int threads = threads_for(run, 8 * frontier->count);
    bool shared = threads > 1;
#pragma omp parallel num_threads(threads) reduction(+ : edges, change)
    {
        const Lists ahead = run->ahead;
        Context context = context_open(run, &run->ahead);
        FrontierBuffer buffer = {0};
#pragma omp for schedule(dynamic, 64) nowait
        for (size_t i = 0; i < frontier->count; i++) {
            if (context_pause(&context))
                continue;
            frontier_prefetch(&ahead, frontier->vertices, i, frontier->count);
            uint32_t from = frontier->vertices[i];
            State state =
                before ? state_get(&context, before, i) : cell_read(&context, cells, from, shared);
            for (uint64_t arc = ahead.offsets[from], end = ahead.offsets[from + 1]; arc < end;
                 arc++) {
                uint32_t to = ahead.neighbours[arc];
                State sent = kernel_propagate(&context, state, from, to, arc), old;
                if (cell_merge(&context, cells, to, sent, false, shared, &old)) {
                    change += state_distance(&context, old, kernel_reduce(&context, old, sent));
                    frontier_add_once(next, &buffer, listed, to);
                }
            }
            edges += degree_in(&ahead, from);
        }
        frontier_flush(next, &buffer);
        context_close(&context);
    }
    run->edges += edges;
    return change;
}

SCHEDULE void schedule_push(Run *run) {
    run->states = states_initial(run);
    void *before = run->asynchronous ? NULL : states_new(run);
    Cells cells = cells_of(run, run->states);
    uint8_t *listed = array_filled(run, run->vertex_count, 1, 0);
    Frontier next = frontier_new(run);
    if (run->status != RUN_FINE)
        return;
    Frontier frontier = frontier_of_present(run, run->states);
    if (run->status != RUN_FINE)
        return;
    if (run->observe)
        run->observe(run);

    Context context = context_open(run, &run->ahead);
    double change = 0;
    do {
        for (size_t i = 0; i < frontier.count; i++) {
            listed[frontier.vertices[i]] = 0;
            if (before)
                state_put(&context, before, i,
                          state_get(&context, run->states, frontier.vertices[i]));
        }
        change = push_step(run, cells, before, &frontier, &next, listed);
        frontier_advance(&frontier, &next);
    } while (run_iterates(run, change));
}
