// Undominated labels, for reductions that one state a vertex cannot carry. A vertex keeps every
// state that no other there dominates (Martins' algorithm, for any dominance order that is proved).
//
// Labels are expanded best first where the key allows, so that few are expanded and then dropped.
// Threads propagate a step's labels and sift out what is already dominated; one thread files the
// rest. Totals that cannot be merged on the way are left to label_sweep.h.
#pragma once

#include "exec/engine/schedules/label_sets.h"
#include "exec/engine/schedules/wheel.h"

enum { FIRST_SUSPECT_DEPTH = 16, LABEL_STEP = 512, OFFERS_A_POLL = 4096 };

typedef struct {
    uint32_t sender, to; // the sender counts within its step
    uint64_t arc;
} Offer;

typedef struct {
    _Alignas(64) Offer *offers;
    size_t count, capacity;
} Offers;

typedef struct {
    Labels labels;
    Wheel *queue;
    Frontier batch;
    size_t batch_capacity;
    // The labels of one step, and their vertices and states.
    uint32_t senders[LABEL_STEP], from[LABEL_STEP];
    void *sending;
    Offers *offers; // for each thread
    uint32_t suspect_depth;
} LabelSearch;

// Where each edge worsens the first criterion, the answers may yet end a search that a cycle feeds.
HELPER void labels_trace(Run *run, LabelSearch *search, uint32_t label, Origin origin) {
    Labels *labels = &search->labels;
    labels->origins[label] = origin;
    labels->depths[label] = origin.parent == NOBODY ? 0 : labels->depths[origin.parent] + 1;
    if (labels->depths[label] < search->suspect_depth)
        return;
    search->suspect_depth += search->suspect_depth / 2;
    if (!run->criterion_worsens)
        labels_inspect(run, labels, label);
    if (labels->depths[label] / MOST_UNPROVED_LABELS > run->most_iterations)
        run_fail(run, RUN_UNSETTLED);
}

KERNEL void labels_file(Run *run, LabelSearch *search, Context *context, uint32_t vertex,
                        State state, Origin origin) {
    uint32_t label = labels_place(run, &search->labels, context, vertex, state);
    if (label == NOBODY)
        return;
    State old = state_get(context, run->states, label);
    State merged = kernel_reduce(context, old, state);
    if (state_equal(context, merged, old))
        return;
    state_put(context, run->states, label, merged);
    if (!bit_test(search->labels.waiting, label))
        wheel_push(run, search->queue, run->key_is_ranked ? state_rank(context, state) : 0, label);
    bit_set(search->labels.waiting, label);
    if (!run->terminates)
        labels_trace(run, search, label, origin);
}

// Most arcs are turned away by the newest state at their end. The rest are compared with its
// chain.
KERNEL void labels_send(Run *run, const LabelSearch *search, Context *context, uint32_t sender,
                        Offers *out) {
    const Lists ahead = run->ahead;
    const void *newest = search->labels.newest;
    const bool merges = labels_merge(run);
    const uint32_t from = search->from[sender];
    const State state = state_get(context, search->sending, sender);
    Offer *first = out->offers + out->count, *last = first;
    for (uint64_t arc = ahead.offsets[from], end = ahead.offsets[from + 1]; arc < end; arc++) {
        uint32_t to = ahead.neighbours[arc];
        State sent = kernel_propagate(context, state, from, to, arc);
        if (!state_present(sent))
            continue;
        State held = state_get(context, newest, to);
        if (!state_present(held) || !label_covers(context, held, sent, merges))
            *last++ = (Offer){sender, to, arc};
    }
    for (const Offer *offer = first; offer < last; offer++) {
        if (run->allowed && !run->allowed[offer->to])
            continue;
        State sent = kernel_propagate(context, state, from, offer->to, offer->arc);
        if (!labels_cover(run, context, offer->to, sent, merges))
            out->offers[out->count++] = *offer;
    }
}

HELPER void labels_offer(Run *run, const LabelSearch *search, size_t count) {
    uint64_t edges = 0;
    for (size_t i = 0; i < count; i++)
        edges += degree_in(&run->ahead, search->from[i]);
#pragma omp parallel num_threads(count > 1 ? threads_for(run, edges) : 1)
    {
        Context context = context_open(run, &run->ahead);
        Offers *out = &search->offers[omp_get_thread_num()];
#pragma omp for schedule(dynamic, 16) nowait
        for (size_t i = 0; i < count; i++) {
            frontier_prefetch(&run->ahead, search->from, i, count);
            size_t room = out->count + degree_in(&run->ahead, search->from[i]);
            if (room > out->capacity) {
                out->capacity = 2 * room;
                out->offers = run->allocate(run, out->offers, out->capacity, sizeof(Offer));
            }
            if (out->offers)
                labels_send(run, search, &context, (uint32_t)i, out);
        }
        context_close(&context);
    }
    run->edges += edges;
}

HELPER void labels_step(Run *run, LabelSearch *search, size_t count) {
    labels_offer(run, search, count);
    Context context = context_open(run, &run->ahead);
    for (Offers *in = search->offers; in < search->offers + run->threads; in++) {
        for (size_t i = 0; i < in->count && run->status == RUN_FINE; i++) {
            Offer offer = in->offers[i];
            Origin origin = {search->senders[offer.sender], search->from[offer.sender], offer.arc};
            State sent =
                kernel_propagate(&context, state_get(&context, search->sending, offer.sender),
                                 origin.from, offer.to, offer.arc);
            labels_file(run, search, &context, offer.to, sent, origin);
            if (i % OFFERS_A_POLL == OFFERS_A_POLL - 1)
                run->poll(run);
        }
        in->count = 0;
    }
    context_close(&context);
}

// Expands the batch, a step at a time. Its labels count as waiting until their step comes, so that
// they can still be dropped or added to.
HELPER void labels_expand_batch(Run *run, LabelSearch *search) {
    Context context = context_open(run, &run->ahead);
    Labels *labels = &search->labels;
    const Frontier *batch = &search->batch;
    for (size_t i = 0; i < batch->count; i++)
        bit_set(labels->waiting, batch->vertices[i]);
    for (size_t read = 0; read < batch->count && run_goes_on(run);) {
        size_t count = 0;
        for (; read < batch->count && count < LABEL_STEP; read++) {
            uint32_t label = batch->vertices[read];
            bool waits = bit_test(labels->waiting, label);
            bit_clear(labels->waiting, label);
            if (!waits || (run->is_hopeless && run->is_hopeless(run, label)))
                continue;
            search->senders[count] = label;
            search->from[count] = labels->vertices[label];
            state_put(&context, search->sending, count++, state_get(&context, run->states, label));
        }
        labels_step(run, search, count);
    }
}

// Takes the labels of the best rank. False if there are none.
HELPER bool labels_take_batch(Run *run, LabelSearch *search) {
    size_t bucket = wheel_advance(run, search->queue, search->labels.waiting);
    if (search->queue->item_count >= search->batch_capacity) {
        search->batch_capacity = 2 * search->queue->item_count + 1;
        search->batch.vertices =
            run->allocate(run, search->batch.vertices, search->batch_capacity, sizeof(uint32_t));
    }
    if (bucket == WHEEL_BUCKETS || run->status != RUN_FINE)
        return false;
    search->batch.count = 0;
    wheel_take(search->queue, bucket, search->labels.waiting, &search->batch);
    return true;
}

SCHEDULE void schedule_labels(Run *run) {
    LabelSearch search = {
        .labels = {.first = array_filled(run, run->vertex_count, sizeof(uint32_t), 0xFF),
                   .sizes = array_filled(run, run->vertex_count, sizeof(uint16_t), 0),
                   .newest = states_new(run)},
        .sending = run->allocate(run, NULL, LABEL_STEP, state_size(run)),
        .offers = array_filled(run, (size_t)run->threads, sizeof(Offers), 0),
        .queue = wheels_new(run, 1),
        .suspect_depth = FIRST_SUSPECT_DEPTH};
    run->first_label = search.labels.first;
    if (!labels_grow(run, &search.labels))
        return;
    Context context = context_open(run, &run->ahead);
    for (size_t i = 0; i < run->sources->count && run->status == RUN_FINE; i++) {
        State state = kernel_init(&context, list_at(run->sources, i));
        if (state_present(state))
            labels_file(run, &search, &context, list_at(run->sources, i), state,
                        (Origin){.parent = NOBODY});
    }
    context_close(&context);
    for (; run_goes_on(run) && labels_take_batch(run, &search); run->iterations++)
        labels_expand_batch(run, &search);
}
