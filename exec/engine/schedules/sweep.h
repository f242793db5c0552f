// One sweep in topological order (Kahn's algorithm), so each vertex is expanded once, when final.
//
// On an acyclic graph it takes every arc, and serves any kernel. With `tight`, the best keys are
// known, and it adds up totals along the arcs that give them. If those arcs have a cycle, there are
// infinitely many best paths.
#pragma once

#include "exec/engine/schedules/cycles.h"

// `keys` is null unless the sweep is tight.
KERNEL bool sweep_takes(const Run *run, Context *context, const void *keys, uint32_t from,
                        uint64_t arc) {
    if (!keys)
        return true;
    uint32_t to = run->ahead.neighbours[arc];
    State sent = kernel_propagate(context, state_get(context, keys, from), from, to, arc);
    return state_present(sent) && state_order(context, sent, state_get(context, keys, to)) == 0;
}

// Counts for each vertex the arcs that it must wait for, plus one if it is reached at all. Leaves
// the reached vertices in `found`.
HELPER void sweep_count(Run *run, const void *keys, Frontier *found, uint64_t *awaited) {
    Context context = context_open(run, &run->ahead);
    for (size_t i = 0; i < found->count; i++)
        awaited[found->vertices[i]] = 1;
    for (size_t i = 0; i < found->count && !context_pause(&context) && run_goes_on(run); i++) {
        uint32_t from = found->vertices[i];
        for (uint64_t arc = run->ahead.offsets[from]; arc < run->ahead.offsets[from + 1]; arc++) {
            uint32_t to = run->ahead.neighbours[arc];
            if (!sweep_takes(run, &context, keys, from, arc))
                continue;
            if (awaited[to] == 0)
                found->vertices[found->count++] = to;
            awaited[to] += awaited[to] == 0 ? 2 : 1;
        }
        run->edges += degree_in(&run->ahead, from);
    }
    context_close(&context);
}

// A vertex that still waits does so for another that waits, so going back from it closes a cycle.
HELPER void sweep_report_cycle(Run *run, const void *keys, const uint64_t *awaited,
                               uint32_t stuck) {
    Origin *origins = array_filled(run, run->vertex_count, sizeof(Origin), 0xFF);
    if (!origins)
        return;
    Context context = context_open(run, &run->ahead);
    for (uint32_t from = 0; from < run->vertex_count; from++)
        for (uint64_t arc = run->ahead.offsets[from];
             awaited[from] > 1 && arc < run->ahead.offsets[from + 1]; arc++)
            if (sweep_takes(run, &context, keys, from, arc))
                origins[run->ahead.neighbours[arc]] = (Origin){from, from, arc};
    cycle_report(run, cycle_above(run, origins, stuck));
}

SCHEDULE void schedule_sweep(Run *run) {
    const void *keys = run->tight ? run->states : NULL;
    run->states = states_initial(run);
    uint64_t *awaited = array_filled(run, run->vertex_count, sizeof(uint64_t), 0);
    if (run->status != RUN_FINE)
        return;
    Frontier order = frontier_of_present(run, run->states);
    size_t source_count = order.count;
    sweep_count(run, keys, &order, awaited);
    order.count = 0;
    for (size_t i = 0; i < source_count; i++)
        if (awaited[order.vertices[i]] == 1)
            order.vertices[order.count++] = order.vertices[i];

    Context context = context_open(run, &run->ahead);
    for (size_t i = 0; i < order.count && !context_pause(&context) && run_goes_on(run); i++) {
        frontier_prefetch(&run->ahead, order.vertices, i, order.count);
        uint32_t from = order.vertices[i];
        State state = state_get(&context, run->states, from), old;
        for (uint64_t arc = run->ahead.offsets[from]; arc < run->ahead.offsets[from + 1]; arc++) {
            uint32_t to = run->ahead.neighbours[arc];
            if (!sweep_takes(run, &context, keys, from, arc))
                continue;
            State sent = kernel_propagate(&context, state, from, to, arc);
            cell_merge(&context, (Cells){run->states, NULL}, to, sent, false, false, &old);
            if (--awaited[to] == 1)
                order.vertices[order.count++] = to;
        }
        run->edges += degree_in(&run->ahead, from);
    }
    context_close(&context);
    run->iterations++;
    for (size_t i = 0; i < run->targets.count && run->status == RUN_FINE; i++)
        if (awaited[list_at(&run->targets, i)] > 1)
            sweep_report_cycle(run, keys, awaited, list_at(&run->targets, i));
}
