// Adds up totals once the labels are known. An arc leads from a label to the one whose keys it
// gives, and that graph is swept in topological order. A label that the sweep never reaches stands
// for infinitely many paths, which is an error only if an answer is made from it.
#pragma once

#include "exec/engine/schedules/label_sets.h"

typedef struct {
    uint32_t *vertices; // NOBODY for a label that was dropped
    uint64_t *awaited;  // arcs that have yet to bring their share
    void *totals;
} LabelSweep;

// The label that an arc leads to, or NOBODY; and what it brings there.
KERNEL uint32_t label_after(const Run *run, Context *context, uint32_t label, uint32_t from,
                            uint64_t arc, State *sent) {
    uint32_t to = run->ahead.neighbours[arc];
    *sent = kernel_propagate(context, state_get(context, run->states, label), from, to, arc);
    return state_present(*sent) ? labels_find(run, context, to, *sent) : NOBODY;
}

// Counts the arcs into each label. With `origins`, notes those between labels that still wait.
HELPER void label_sweep_survey(Run *run, const LabelSweep *sweep, Origin *origins) {
    Context context = context_open(run, &run->ahead);
    const uint64_t *offsets = run->ahead.offsets;
    for (uint32_t label = 0; label < run->label_count && run_goes_on(run); label++) {
        uint32_t from = sweep->vertices[label];
        if (from == NOBODY || (origins && !sweep->awaited[label]))
            continue;
        for (uint64_t arc = offsets[from]; arc < offsets[from + 1]; arc++) {
            State sent;
            uint32_t after = label_after(run, &context, label, from, arc, &sent);
            if (after != NOBODY && origins)
                origins[after] = (Origin){label, from, arc};
            else if (after != NOBODY)
                sweep->awaited[after]++;
        }
        run->edges += degree_in(&run->ahead, from);
    }
    context_close(&context);
}

KERNEL void label_sweep_add(Context *context, const LabelSweep *sweep, uint32_t label,
                            State share) {
    state_put(context, sweep->totals, label,
              kernel_reduce(context, state_get(context, sweep->totals, label), share));
}

// A label with no total came from one that was dropped later, and is in no answer.
HELPER void label_sweep_add_up(Run *run, const LabelSweep *sweep, uint32_t *order) {
    Context context = context_open(run, &run->ahead);
    const uint64_t *offsets = run->ahead.offsets;
    size_t count = 0;
    for (uint32_t label = 0; label < run->label_count; label++)
        if (sweep->vertices[label] != NOBODY && !sweep->awaited[label])
            order[count++] = label;
    for (size_t i = 0; i < count && run_goes_on(run); i++) {
        uint32_t label = order[i], from = sweep->vertices[label];
        State total = state_get(&context, sweep->totals, label), sent;
        if (state_present(total))
            state_put(&context, run->states, label, total);
        for (uint64_t arc = offsets[from]; arc < offsets[from + 1]; arc++) {
            uint32_t after = label_after(run, &context, label, from, arc, &sent);
            if (after != NOBODY && state_present(total))
                label_sweep_add(&context, sweep, after, sent);
            if (after != NOBODY && --sweep->awaited[after] == 0)
                order[count++] = after;
        }
        run->edges += degree_in(&run->ahead, from);
    }
    context_close(&context);
}

HELPER void label_sweep_check(Run *run, const LabelSweep *sweep) {
    for (uint32_t label = 0; label < run->label_count && run->status == RUN_FINE; label++) {
        if (!sweep->awaited[label] || !run->is_chosen(run, sweep->vertices[label], label))
            continue;
        Origin *origins = run->allocate(run, NULL, run->label_count, sizeof(Origin));
        if (origins)
            label_sweep_survey(run, sweep, origins);
        run->endless_total = true;
        if (run->status == RUN_FINE)
            cycle_report(run, cycle_above(run, origins, label));
    }
}

SCHEDULE void schedule_label_sweep(Run *run) {
    size_t count = run->label_count;
    LabelSweep sweep = {.vertices = array_filled(run, count, sizeof(uint32_t), 0xFF),
                        .awaited = array_filled(run, count, sizeof(uint64_t), 0),
                        .totals = run->allocate(run, NULL, count, state_size(run))};
    uint32_t *order = run->allocate(run, NULL, count, sizeof(uint32_t));
    if (run->status != RUN_FINE)
        return;
    Context context = context_open(run, &run->ahead);
    for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++)
        for (uint32_t label = run->first_label[vertex]; label != NOBODY;
             label = run->next_label[label]) {
            sweep.vertices[label] = vertex;
            state_put(&context, sweep.totals, label, state_absent());
        }
    for (size_t i = 0; i < run->sources->count; i++) {
        uint32_t source = list_at(run->sources, i);
        State state = kernel_init(&context, source);
        uint32_t label = state_present(state) ? labels_find(run, &context, source, state) : NOBODY;
        if (label != NOBODY)
            label_sweep_add(&context, &sweep, label, state);
    }
    context_close(&context);
    label_sweep_survey(run, &sweep, NULL);
    label_sweep_add_up(run, &sweep, order);
    run->iterations++;
    label_sweep_check(run, &sweep);
}
