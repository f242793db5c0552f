// Push with rollback. Only a vertex that changed sends, and it first takes back with B what it sent
// before. Each vertex keeps the running reduction of all that it has been sent.
#pragma once

#include "exec/engine/schedules/common.h"

typedef struct {
    Cells sums;
    void *sent; // the state that each vertex last sent from
    uint8_t *listed;
    // A message was taken back with none in its place. A sum that is undone to zero cannot tell
    // whether anything is left in it, so the sums must be made afresh.
    bool withdrawn;
} Ledger;

// Brings a vertex's state up to its sum. Returns how far it moved.
KERNEL double ledger_settle(Run *run, Context *context, const Ledger *ledger, uint32_t vertex,
                            bool shared) {
    State old = state_get(context, run->states, vertex);
    State state = kernel_epilogue(context, cell_read(context, ledger->sums, vertex, shared));
    state_put(context, run->states, vertex, state);
    return state_distance(context, state, old);
}

HELPER double rollback_step(Run *run, Ledger *ledger, const Frontier *frontier, Frontier *touched,
                            bool eager) {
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
            uint32_t from = frontier->vertices[i];
            if (eager)
                change += ledger_settle(run, &context, ledger, from, shared);
            State state = state_get(&context, run->states, from), old;
            State before = state_get(&context, ledger->sent, from);
            if (state_equal(&context, state, before))
                continue;
            state_put(&context, ledger->sent, from, state);
            for (uint64_t arc = ahead.offsets[from]; arc < ahead.offsets[from + 1]; arc++) {
                uint32_t to = ahead.neighbours[arc];
                State stale = kernel_propagate(&context, before, from, to, arc);
                State fresh = kernel_propagate(&context, state, from, to, arc);
                if (state_equal(&context, stale, fresh))
                    continue;
                if (run->dense && !state_present(fresh))
                    __atomic_store_n(&ledger->withdrawn, true, __ATOMIC_RELAXED);
                State update = kernel_reduce(&context, kernel_rollback(&context, stale), fresh);
                if (cell_merge(&context, ledger->sums, to, update, false, shared, &old))
                    frontier_add_once(touched, &buffer, ledger->listed, to);
            }
            edges += degree_in(&ahead, from);
        }
        frontier_flush(touched, &buffer);
        context_close(&context);
    }
    run->edges += edges;
    return change;
}

HELPER void frontier_fill(const Run *run, Frontier *frontier) {
    for (frontier->count = 0; frontier->count < run->vertex_count; frontier->count++)
        frontier->vertices[frontier->count] = (uint32_t)frontier->count;
}

// Empties the ledger and has every vertex send.
HELPER void ledger_restart(Run *run, Ledger *ledger, Frontier *frontier, Frontier *touched) {
    Context context = context_open(run, &run->ahead);
    for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++) {
        state_put(&context, ledger->sent, vertex, state_absent());
        state_put(&context, ledger->sums.states, vertex,
                  run->dense ? state_absent() : state_get(&context, run->states, vertex));
    }
    memset(ledger->listed, 0, run->vertex_count);
    ledger->withdrawn = false;
    touched->count = 0;
    frontier_fill(run, frontier);
    rollback_step(run, ledger, frontier, touched, false);
    if (run->dense)
        frontier_fill(run, touched);
}

SCHEDULE void schedule_rollback(Run *run) {
    run->states = states_initial(run);
    Ledger ledger = {.sums = cells_of(run, states_new(run)),
                     .sent = states_new(run),
                     .listed = array_filled(run, run->vertex_count, 1, 0)};
    Frontier frontier = frontier_new(run), touched = frontier_new(run);
    if (run->status != RUN_FINE)
        return;
    if (run->observe)
        run->observe(run);

    ledger_restart(run, &ledger, &frontier, &touched);
    Context context = context_open(run, &run->ahead);
    for (;;) {
        frontier_advance(&frontier, &touched);
        double change = 0;
        for (size_t i = 0; i < frontier.count; i++) {
            ledger.listed[frontier.vertices[i]] = 0;
            change += ledger_settle(run, &context, &ledger, frontier.vertices[i], false);
        }
        context_close(&context);
        if (!run_iterates(run, change))
            return;
        rollback_step(run, &ledger, &frontier, &touched, run->asynchronous);
        if (ledger.withdrawn)
            ledger_restart(run, &ledger, &frontier, &touched);
    }
}
