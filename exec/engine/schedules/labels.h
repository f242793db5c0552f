// Undominated labels, for reductions that one state a vertex cannot carry. A vertex keeps every
// state that no other there dominates (Martins' algorithm, for any dominance order that is proved).
//
// Labels are expanded best first where the key allows, so that few are expanded and then dropped.
// Threads propagate a step's labels and sift out what is already dominated; one thread files the
// rest. A label whose totals grow after it was expanded sends only the growth, which C4 allows.
#pragma once

#include "exec/engine/schedules/cycles.h"
#include "exec/engine/schedules/wheel.h"

enum { FIRST_LABELS = 1024, FIRST_SUSPECT_DEPTH = 32, LABEL_STEP = 512 };

typedef struct {
    uint32_t label, to;
    uint64_t arc;
} Offer;

typedef struct {
    _Alignas(64) Offer *offers;
    size_t count, capacity;
} Offers;

typedef struct {
    // For each vertex.
    uint32_t *first;
    void *newest; // a state that it holds or has held, to sift by without following the chain
    // For each label.
    size_t count, capacity;
    void *unsent; // with totals: what has not been propagated yet
    uint32_t *next, *vertices, *depths;
    Origin *origins;
    uint8_t *waiting;

    Frontier batch;
    void *sending; // the states of a step's labels
    Offers *offers;
    Queue queue;
    uint32_t suspect_depth;
} Labels;

#define GROW(array, size) ((array) = run->allocate(run, array, labels->capacity + 1, size))

HELPER bool labels_grow(Run *run, Labels *labels) {
    labels->capacity = labels->capacity ? 2 * labels->capacity : FIRST_LABELS + run->vertex_count;
    if (labels->capacity >= NOBODY)
        run_fail(run, RUN_OUT_OF_MEMORY);
    return run->status == RUN_FINE && GROW(run->states, state_size(run)) &&
           (!run->has_totals || GROW(labels->unsent, state_size(run))) &&
           GROW(labels->next, sizeof(uint32_t)) && GROW(labels->vertices, sizeof(uint32_t)) &&
           GROW(labels->depths, sizeof(uint32_t)) && GROW(labels->origins, sizeof(Origin)) &&
           GROW(labels->waiting, 1) && GROW(labels->batch.vertices, sizeof(uint32_t));
}

#undef GROW

// Whether `held` leaves `offered` nothing to add.
KERNEL bool label_covers(const Run *run, Context *context, State held, State offered) {
    if (state_order(context, held, offered) == 0)
        return !run->has_totals;
    return kernel_dominates(context, held, offered);
}

KERNEL bool labels_cover(const Run *run, const Labels *labels, Context *context, uint32_t vertex,
                         State offered) {
    State newest = state_get(context, labels->newest, vertex);
    if (state_present(newest) && label_covers(run, context, newest, offered))
        return true;
    for (uint32_t label = labels->first[vertex]; label != NOBODY; label = labels->next[label])
        if (label_covers(run, context, state_get(context, run->states, label), offered))
            return true;
    return false;
}

// A long chain of origins must revisit a vertex. If going round that cycle always gives a state
// that the one before does not cover, the search would never end.
HELPER void labels_inspect(Run *run, Labels *labels, uint32_t last) {
    labels->suspect_depth += labels->suspect_depth / 2;
    uint32_t vertex = labels->vertices[last], label = last;
    size_t length = 0;
    do {
        label = labels->origins[label].parent;
        length++;
    } while (label != NOBODY && labels->vertices[label] != vertex &&
             length <= labels->depths[last]);
    if (label == NOBODY || labels->vertices[label] != vertex)
        return;
    Cycle cycle = cycle_before(run, labels->origins, last, length);
    Context context = context_open(run, &run->ahead);
    State state = state_get(&context, run->states, last);
    for (size_t lap = cycle_laps(run, cycle); cycle.steps && lap > 0; lap--) {
        State next = cycle_lap(&context, cycle, state);
        if (!state_present(next) || label_covers(run, &context, state, next) ||
            (run->idempotent && state_equal(&context, state, next)))
            return;
        state = next;
    }
    context_close(&context);
    cycle_report(run, cycle);
}

// The label that `state` joins at a vertex, a new one, or NOBODY if it is covered. Drops the labels
// that it dominates.
HELPER uint32_t labels_place(Run *run, Labels *labels, Context *context, uint32_t vertex,
                             State state) {
    size_t crowd = 0;
    for (uint32_t *link = &labels->first[vertex]; *link != NOBODY;) {
        State held = state_get(context, run->states, *link);
        if (label_covers(run, context, held, state))
            return NOBODY;
        if (state_order(context, held, state) == 0)
            return *link;
        if (kernel_dominates(context, state, held)) {
            labels->waiting[*link] = 0;
            *link = labels->next[*link];
        } else {
            link = &labels->next[*link];
            crowd++;
        }
    }
    if (crowd >= MOST_LABELS_AT_A_VERTEX) {
        run->crowded = vertex;
        run_fail(run, RUN_CROWDED);
        return NOBODY;
    }
    if (labels->count == labels->capacity && !labels_grow(run, labels))
        return NOBODY;
    uint32_t label = (uint32_t)labels->count++;
    state_put(context, run->states, label, state_absent());
    state_put(context, labels->newest, vertex, state);
    labels->next[label] = labels->first[vertex];
    labels->first[vertex] = label;
    labels->vertices[label] = vertex;
    labels->waiting[label] = 0;
    return label;
}

HELPER void labels_file(Run *run, Labels *labels, Context *context, uint32_t vertex, State state,
                        Origin origin) {
    uint32_t label = labels_place(run, labels, context, vertex, state);
    if (label == NOBODY)
        return;
    State old = state_get(context, run->states, label);
    State merged = kernel_reduce(context, old, state);
    if (run->idempotent && state_equal(context, merged, old))
        return;
    state_put(context, run->states, label, merged);
    if (run->has_totals) {
        State unsent =
            labels->waiting[label] ? state_get(context, labels->unsent, label) : state_absent();
        state_put(context, labels->unsent, label, kernel_reduce(context, unsent, state));
    }
    if (!labels->waiting[label])
        wheel_push(run, labels->queue.wheels, labels->queue.now,
                   run->key_is_ranked ? state_rank(context, state) : 0, label);
    labels->waiting[label] = 1;
    labels->origins[label] = origin;
    labels->depths[label] = origin.parent == NOBODY ? 0 : labels->depths[origin.parent] + 1;
    if (labels->depths[label] >= labels->suspect_depth)
        labels_inspect(run, labels, label);
}

// Propagates the labels of the batch from `first` on, whose states are in `sending`.
HELPER void labels_offer(Run *run, Labels *shared_labels, size_t first, size_t count) {
    uint64_t edges = 0;
#pragma omp parallel num_threads(threads_for(run, 64 * count)) reduction(+ : edges)
    {
        const Labels labels = *shared_labels;
        const Lists ahead = run->ahead;
        Context context = context_open(run, &run->ahead);
        Offers *out = &labels.offers[omp_get_thread_num()];
#pragma omp for schedule(dynamic, 8) nowait
        for (size_t i = 0; i < count; i++) {
            uint32_t from = labels.vertices[labels.batch.vertices[first + i]];
            if (out->count + degree_in(&ahead, from) > out->capacity) {
                out->capacity = 2 * (out->count + degree_in(&ahead, from));
                out->offers = run->allocate(run, out->offers, out->capacity, sizeof(Offer));
            }
            if (!out->offers)
                continue;
            State state = state_get(&context, labels.sending, i);
            for (uint64_t arc = ahead.offsets[from]; arc < ahead.offsets[from + 1]; arc++) {
                uint32_t to = ahead.neighbours[arc];
                if (run->allowed && !run->allowed[to])
                    continue;
                State sent = kernel_propagate(&context, state, from, to, arc);
                if (state_present(sent) && !labels_cover(run, &labels, &context, to, sent))
                    out->offers[out->count++] = (Offer){(uint32_t)i, to, arc};
            }
            edges += degree_in(&ahead, from);
        }
        context_close(&context);
    }
    run->edges += edges;
}

HELPER void labels_step(Run *run, Labels *labels, size_t first, size_t count) {
    Context context = context_open(run, &run->ahead);
    labels_offer(run, labels, first, count);
    for (Offers *in = labels->offers; in < labels->offers + run->threads; in++) {
        for (size_t i = 0; i < in->count && run->status == RUN_FINE; i++) {
            Offer offer = in->offers[i];
            uint32_t parent = labels->batch.vertices[first + offer.label];
            Origin origin = {parent, labels->vertices[parent], offer.arc};
            State sent =
                kernel_propagate(&context, state_get(&context, labels->sending, offer.label),
                                 origin.from, offer.to, offer.arc);
            labels_file(run, labels, &context, offer.to, sent, origin);
            if (i % LABEL_STEP == 0)
                run->poll(run);
        }
        in->count = 0;
    }
    context_close(&context);
}

// Expands the batch, a step at a time. Its labels count as waiting until their step comes, so that
// they can still be dropped or added to.
HELPER void labels_expand_batch(Run *run, Labels *labels) {
    Context context = context_open(run, &run->ahead);
    for (size_t i = 0; i < labels->batch.count; i++)
        labels->waiting[labels->batch.vertices[i]] = 1;
    for (size_t read = 0; read < labels->batch.count && run_goes_on(run);) {
        size_t first = read, count = 0;
        for (; read < labels->batch.count && count < LABEL_STEP; read++) {
            uint32_t label = labels->batch.vertices[read];
            if (!labels->waiting[label])
                continue;
            labels->waiting[label] = 0;
            labels->batch.vertices[first + count] = label;
            state_put(&context, labels->sending, count++,
                      state_get(&context, run->has_totals ? labels->unsent : run->states, label));
        }
        labels_step(run, labels, first, count);
    }
}

SCHEDULE void schedule_labels(Run *run) {
    run->states = NULL;
    Labels labels = {.first = array_filled(run, run->vertex_count, sizeof(uint32_t), 0xFF),
                     .newest = states_new(run),
                     .sending = run->allocate(run, NULL, LABEL_STEP, state_size(run)),
                     .offers = array_filled(run, (size_t)run->threads, sizeof(Offers), 0),
                     .queue = queue_new(run, 1),
                     .suspect_depth = FIRST_SUSPECT_DEPTH};
    if (!labels_grow(run, &labels))
        return;
    Context context = context_open(run, &run->ahead);
    for (size_t i = 0; i < run->sources->count && run->status == RUN_FINE; i++) {
        State state = kernel_init(&context, list_at(run->sources, i));
        if (state_present(state))
            labels_file(run, &labels, &context, list_at(run->sources, i), state,
                        (Origin){.parent = NOBODY});
    }
    context_close(&context);
    while (run_goes_on(run)) {
        size_t bucket = queue_advance(run, &labels.queue, &context, run->states, labels.waiting);
        if (bucket == WHEEL_BUCKETS)
            break;
        queue_take(&labels.queue, bucket, labels.waiting, &labels.batch);
        labels_expand_batch(run, &labels);
        labels.batch.count = 0;
        run->iterations++;
    }
    run->first_label = labels.first;
    run->next_label = labels.next;
    run->label_count = labels.count;
}
