// The labels of a search: at each vertex, a chain of the states that no other there dominates. A
// chain runs from the worst keys to the best, since a new label is seldom better than the old ones.
#pragma once

#include "exec/engine/schedules/cycles.h"

enum { FIRST_LABELS = 1024 };

typedef struct {
    // For each vertex.
    uint32_t *first;
    uint16_t *sizes;
    void *newest; // a state that it holds or has held, to sift by without following the chain
    // For each label; their states are the run's.
    size_t capacity;
    uint32_t *next, *vertices;
    uint64_t *waiting; // a bit for each
    // For each label, unless the search is proved to end: how it came about, and in how many steps.
    Origin *origins;
    uint32_t *depths;
} Labels;

#define GROW(array, size) ((array) = run->allocate(run, array, labels->capacity, size))

HELPER bool labels_grow(Run *run, Labels *labels) {
    labels->capacity = labels->capacity ? 2 * labels->capacity : FIRST_LABELS + run->vertex_count;
    if (labels->capacity >= NOBODY)
        run_fail(run, RUN_OUT_OF_MEMORY);
    return run->status == RUN_FINE && GROW(run->states, state_size(run)) &&
           (run->next_label = GROW(labels->next, sizeof(uint32_t))) &&
           GROW(labels->vertices, sizeof(uint32_t)) &&
           (labels->waiting =
                run->allocate(run, labels->waiting, labels->capacity / 64 + 1, sizeof(uint64_t))) &&
           (run->terminates ||
            (GROW(labels->origins, sizeof(Origin)) && GROW(labels->depths, sizeof(uint32_t))));
}

#undef GROW

// Whether states with equal keys combine during the search. Otherwise the first stands for all.
KERNEL bool labels_merge(const Run *run) {
    return run->has_totals && (run->idempotent || run->in_order);
}

// Whether `held` leaves `offered` nothing to add.
KERNEL bool label_covers(Context *context, State held, State offered, bool merges) {
    if (state_order(context, held, offered) == 0)
        return !merges;
    return kernel_dominates(context, held, offered);
}

// Whether some label in the chain of `vertex` does.
KERNEL bool labels_cover(const Run *run, Context *context, uint32_t vertex, State offered,
                         bool merges) {
    for (uint32_t label = run->first_label[vertex]; label != NOBODY;
         label = run->next_label[label]) {
        State held = state_get(context, run->states, label);
        if (label_covers(context, held, offered, merges))
            return true;
        if (run->staircase && state_order(context, held, offered) < 0)
            break;
    }
    return false;
}

// The label at a vertex with the keys of `state`, or NOBODY.
KERNEL uint32_t labels_find(const Run *run, const Context *context, uint32_t vertex, State state) {
    for (uint32_t label = run->first_label[vertex]; label != NOBODY;
         label = run->next_label[label]) {
        int order = state_order(context, state_get(context, run->states, label), state);
        if (order <= 0)
            return order == 0 ? label : NOBODY;
    }
    return NOBODY;
}

// A label that is in no chain, or NOBODY if there is no room.
KERNEL uint32_t labels_add(Run *run, Labels *labels, uint32_t vertex) {
    if (labels->sizes[vertex] >= run_most_labels(run)) {
        run->crowded = vertex;
        run_fail(run, RUN_CROWDED);
    }
    if (run->status != RUN_FINE ||
        (run->label_count == labels->capacity && !labels_grow(run, labels)))
        return NOBODY;
    labels->vertices[run->label_count] = vertex;
    bit_clear(labels->waiting, run->label_count);
    return (uint32_t)run->label_count++;
}

// The label that `state` is to be reduced into, or NOBODY if it is covered. Drops the labels that
// it dominates. One of those that still waits at the same rank is used again, with its place in the
// queue.
KERNEL uint32_t labels_place(Run *run, Labels *labels, Context *context, uint32_t vertex,
                             State state) {
    uint32_t spare = NOBODY, worse = NOBODY; // the last label that stays ahead of the new one
    for (uint32_t *link = &labels->first[vertex]; *link != NOBODY;) {
        uint32_t label = *link;
        State held = state_get(context, run->states, label);
        int order = state_order(context, held, state);
        if (order == 0 && spare == NOBODY)
            return labels_merge(run) ? label : NOBODY;
        if (spare == NOBODY && kernel_dominates(context, held, state))
            return NOBODY;
        if (!kernel_dominates(context, state, held)) {
            if (order < 0 && run->staircase)
                break;
            worse = order > 0 ? label : worse;
            link = &labels->next[label];
            continue;
        }
        *link = labels->next[label];
        labels->sizes[vertex]--;
        if (spare == NOBODY && bit_test(labels->waiting, label) && !labels_merge(run) &&
            state_rank(context, held) == state_rank(context, state))
            spare = label;
        else
            bit_clear(labels->waiting, label);
    }
    uint32_t label = spare != NOBODY ? spare : labels_add(run, labels, vertex);
    if (label == NOBODY)
        return NOBODY;
    uint32_t *link = worse == NOBODY ? &labels->first[vertex] : &labels->next[worse];
    labels->next[label] = *link;
    *link = label;
    labels->sizes[vertex]++;
    state_put(context, run->states, label, state_absent());
    state_put(context, labels->newest, vertex, state);
    return label;
}

// Whether lap after lap gives a state that neither the one before nor the labels there cover.
HELPER bool label_runs_away(Run *run, Cycle cycle, uint32_t label) {
    Context context = context_open(run, &run->ahead);
    State state = state_get(&context, run->states, label);
    size_t lap = 1;
    for (; lap <= PUMPED_ARCS / cycle.length + INEXACT_LAPS; lap++) {
        State next = cycle_lap(&context, cycle, state);
        if (!state_present(next))
            break;
        if (label_covers(&context, state, next, labels_merge(run)) ||
            state_equal(&context, state, next))
            return run->inexact && lap > INEXACT_LAPS; // it was only rounding that stopped it
        bool samples = lap > INEXACT_LAPS && (lap & (lap - 1)) == 0;
        if (samples && labels_cover(run, &context, cycle.steps[0].from, next, labels_merge(run)))
            break;
        state = next;
    }
    context_close(&context);
    return lap > PUMPED_ARCS / cycle.length + INEXACT_LAPS;
}

// A long chain of origins must revisit vertices. Reports one of those cycles if it has no end.
HELPER void labels_inspect(Run *run, const Labels *labels, uint32_t last) {
    enum { MOST_TRIED = 16 };
    uint32_t *met = array_filled(run, run->vertex_count, sizeof(uint32_t), 0xFF);
    size_t tried = 0, left = labels->depths[last]; // totals that merge can close the chain
    for (uint32_t label = last; met && label != NOBODY && left > 0 && tried < MOST_TRIED;
         label = labels->origins[label].parent, left--) {
        uint32_t later = met[labels->vertices[label]];
        met[labels->vertices[label]] = label;
        if (later == NOBODY)
            continue;
        size_t length = 1;
        for (uint32_t on = labels->origins[later].parent; on != label;
             on = labels->origins[on].parent)
            length++;
        Cycle cycle = cycle_before(run, labels->origins, later, length);
        if (cycle.steps && label_runs_away(run, cycle, later)) {
            cycle_report(run, cycle);
            return;
        }
        tried++;
    }
}
