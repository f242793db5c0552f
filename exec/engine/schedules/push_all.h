// The paper's push-. In every iteration every vertex sends its state on, and each new state is made
// from what arrived and I(v), so nothing is counted twice.
//
// Each thread has a block of vertices. When asynchronous it settles a vertex just before sending
// from it, so what it sends further down its own block is seen at once. All else waits for the next
// iteration, and a new state still holds exactly one message from each predecessor.
#pragma once

#include "exec/engine/schedules/pull.h"

// Makes a vertex's state of its inbox, which it empties. Returns how far the state moved.
KERNEL double inbox_settle(Run *run, Context *context, void *inbox, uint32_t vertex) {
    State old = state_get(context, run->states, vertex);
    State state = kernel_reduce(context, reduction_start(run, context, vertex, old),
                                state_get(context, inbox, vertex));
    state = kernel_epilogue(context, state);
    state_put(context, inbox, vertex, state_absent());
    state_put(context, run->states, vertex, state);
    return state_distance(context, state, old);
}

HELPER double push_all_step(Run *run, void *inbox, Cells outbox) {
    uint64_t edges = 0;
    double change = 0;
#pragma omp parallel num_threads(threads_for(run, run->arc_count)) reduction(+ : edges, change)
    {
        const Lists ahead = run->ahead;
        Context context = context_open(run, &run->ahead);
        uint64_t thread = (uint64_t)omp_get_thread_num(), threads = (uint64_t)omp_get_num_threads();
        uint32_t first = (uint32_t)(run->vertex_count * thread / threads);
        uint32_t last = (uint32_t)(run->vertex_count * (thread + 1) / threads);
        for (uint32_t from = first; from < last && !context_pause(&context); from++) {
            if (run->asynchronous)
                change += inbox_settle(run, &context, inbox, from);
            State state = state_get(&context, run->states, from), old;
            if (!state_present(state))
                continue;
            for (uint64_t arc = ahead.offsets[from]; arc < ahead.offsets[from + 1]; arc++) {
                uint32_t to = ahead.neighbours[arc];
                State sent = kernel_propagate(&context, state, from, to, arc);
                if (run->asynchronous && to > from && to < last)
                    cell_merge(&context, (Cells){inbox, NULL}, to, sent, false, false, &old);
                else
                    cell_merge(&context, outbox, to, sent, false, threads > 1, &old);
            }
            edges += degree_in(&ahead, from);
        }
#pragma omp barrier
        for (uint32_t to = first; !run->asynchronous && to < last && !context_pause(&context); to++)
            change += inbox_settle(run, &context, outbox.states, to);
        context_close(&context);
    }
    run->edges += edges;
    return change;
}

SCHEDULE void schedule_push_all(Run *run) {
    run->states = states_initial(run);
    Cells outbox = cells_of(run, states_new(run));
    void *inbox = run->asynchronous ? states_new(run) : outbox.states;
    if (run->status != RUN_FINE)
        return;
    if (run->observe)
        run->observe(run);
    double change = 0;
    bool all_heard = !run->asynchronous; // the first asynchronous iteration leaves messages unread
    do {
        change = push_all_step(run, inbox, outbox);
        change = all_heard ? change : __builtin_inf();
        all_heard = true;
        void *filled = outbox.states;
        outbox.states = inbox;
        inbox = filled;
    } while (run_iterates(run, change));
}
