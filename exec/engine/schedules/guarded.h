// Guarded search, for keys whose termination is not proved: Bellman and Ford's queue, on one
// thread, remembering where each state came from. A cycle among those origins has improved a state
// once. If going round and round it goes on improving, the query has no answer. Totals are ignored.
#pragma once

#include "exec/engine/schedules/cycles.h"

HELPER bool improves_forever(Run *run, Context *context, Cycle cycle) {
    State state = state_get(context, run->states, cycle.steps[0].from);
    for (size_t lap = cycle_laps(run, cycle); lap > 0; lap--) {
        State next = cycle_lap(context, cycle, state);
        if (state_order(context, next, state) >= 0)
            return false;
        if (run->cancellative && state_rank(context, next) < state_rank(context, state))
            break;
        state = next;
    }
    return true;
}

// `walks` is scratch: for each vertex, the walk up the origins that first met it.
HELPER void look_for_cycles(Run *run, Context *context, const Origin *origins, uint32_t *walks) {
    memset(walks, 0xFF, run->vertex_count * sizeof(uint32_t));
    for (uint32_t start = 0; start < run->vertex_count && run->status == RUN_FINE; start++) {
        uint32_t vertex = start;
        for (; vertex != NOBODY && walks[vertex] == NOBODY; vertex = origins[vertex].parent)
            walks[vertex] = start;
        if (vertex == NOBODY || walks[vertex] != start)
            continue;
        Cycle cycle = cycle_above(run, origins, vertex);
        if (cycle.steps && improves_forever(run, context, cycle))
            cycle_report(run, cycle);
        run->poll(run);
    }
}

SCHEDULE void schedule_guarded(Run *run) {
    run->states = states_initial(run);
    Origin *origins = array_filled(run, run->vertex_count, sizeof(Origin), 0xFF);
    uint32_t *walks = run->allocate(run, NULL, run->vertex_count, sizeof(uint32_t));
    uint8_t *listed = array_filled(run, run->vertex_count, 1, 0);
    Frontier next = frontier_new(run);
    if (run->status != RUN_FINE)
        return;
    Frontier frontier = frontier_of_present(run, run->states);
    for (size_t i = 0; i < frontier.count; i++)
        listed[frontier.vertices[i]] = 1;

    const Lists ahead = run->ahead;
    Context context = context_open(run, &run->ahead);
    // Looking costs a step for each vertex, so it waits for at least as much other work.
    uint64_t start = run->edges, next_look = run->vertex_count;
    for (; frontier.count > 0 && run->status == RUN_FINE; run->iterations++) {
        for (size_t i = 0; i < frontier.count && !context_pause(&context) && run_goes_on(run);
             i++) {
            uint32_t from = frontier.vertices[i];
            listed[from] = 0;
            State state = state_get(&context, run->states, from), old;
            for (uint64_t arc = ahead.offsets[from]; arc < ahead.offsets[from + 1]; arc++) {
                uint32_t to = ahead.neighbours[arc];
                if (run->allowed && !run->allowed[to])
                    continue;
                State sent = kernel_propagate(&context, state, from, to, arc);
                if (!cell_merge(&context, (Cells){run->states, NULL}, to, sent, true, false, &old))
                    continue;
                origins[to] = (Origin){from, from, arc};
                if (!listed[to])
                    next.vertices[next.count++] = to;
                listed[to] = 1;
            }
            run->edges += degree_in(&ahead, from);
        }
        frontier_advance(&frontier, &next);
        if (frontier.count > 0 && run->edges - start >= next_look) {
            look_for_cycles(run, &context, origins, walks);
            next_look = (run->edges - start) * 5 / 4 + run->vertex_count;
        }
        context_close(&context);
    }
}
