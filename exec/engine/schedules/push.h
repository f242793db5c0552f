// The paper's push+. Each vertex that changed sends its state on, to be reduced into the old state
// of each successor; so R must be idempotent. A synchronous iteration sends states as they were
// when it began.
#pragma once

#include "exec/engine/schedules/post.h"

// What has changed among an owner's vertices in this iteration.
typedef struct {
    _Alignas(64) Frontier frontier;
    double change;
} Changes;

typedef struct {
    void *states, *senders; // the same array when asynchronous
    uint64_t *listed;       // a bit for each vertex among the changes
    Changes *changes;
    Post *post;
} Push;

KERNEL void push_list(const Push *push, uint32_t vertex, double change) {
    Changes *changes = &push->changes[owner_of(&push->post->regions, vertex)];
    changes->change += change;
    changes->frontier.vertices[changes->frontier.count] = vertex;
    changes->frontier.count += !bit_test(push->listed, vertex);
    bit_set(push->listed, vertex);
}

KERNEL void push_deliver(const void *schedule, Context *context, Letter letter) {
    const Push *push = schedule;
    State old = state_get(context, push->states, letter.to);
    State merged = kernel_reduce(context, old, letter.state);
    if (state_equal(context, merged, old))
        return;
    state_put(context, push->states, letter.to, merged);
    push_list(push, letter.to, state_distance(context, old, merged));
}

HELPER void push_send(Run *run, void *schedule, int owner, bool shared) {
    const Push push = *(const Push *)schedule;
    post_send(run, (Clerk){push.post, owner, shared, push_deliver, &push}, push.senders,
              UINT64_MAX);
}

HELPER void push_read(Run *run, void *schedule, int owner, bool shared) {
    const Push push = *(const Push *)schedule;
    post_read(run, (Clerk){push.post, owner, shared, push_deliver, &push});
}

// Makes the changes the next senders, and returns how many arcs they have.
HELPER uint64_t push_advance(Run *run, const Push *push, uint64_t work) {
    uint64_t arcs = 0;
#pragma omp parallel for num_threads(threads_for(run, work)) schedule(static, 1) reduction(+ : arcs)
    for (int owner = 0; owner < run->threads; owner++) {
        Context context = context_open(run, &run->ahead);
        Desk *desk = &push->post->desks[owner];
        desk_refill(desk, &push->changes[owner].frontier);
        push->changes[owner].change = 0;
        for (size_t i = 0; i < desk->batch.count; i++) {
            uint32_t vertex = desk->batch.vertices[i];
            bit_clear(push->listed, vertex);
            state_put(&context, push->senders, vertex, state_get(&context, push->states, vertex));
            arcs += degree_in(&run->ahead, vertex);
        }
    }
    return arcs;
}

SCHEDULE void schedule_push(Run *run) {
    run->states = states_initial(run);
    Post post;
    post_open(run, &post);
    Push push = {.states = run->states,
                 .senders = run->asynchronous ? run->states : states_new(run),
                 .listed = array_filled(run, bitmap_words(run), sizeof(uint64_t), 0),
                 .changes = run->allocate(run, NULL, (size_t)run->threads, sizeof(Changes)),
                 .post = &post};
    for (int owner = 0; push.changes && owner < run->threads; owner++)
        push.changes[owner] = (Changes){post_frontier_new(run, &post, owner), 0};
    if (run->status != RUN_FINE)
        return;
    Context context = context_open(run, &run->ahead);
    for (const VertexList *list = run->sources; list < run->sources + run->part_count; list++)
        for (size_t i = 0; i < list->count; i++)
            if (state_present(state_get(&context, run->states, list_at(list, i))))
                push_list(&push, list_at(list, i), 0);
    if (run->observe)
        run->observe(run);

    uint64_t arcs = run->sources->count;
    double change = 0;
    do {
        arcs = push_advance(run, &push, arcs);
        post_drain(run, &post, (Errands){push_send, push_read, NULL}, &push, arcs);
        change = 0;
        for (int owner = 0; owner < run->threads; owner++)
            change += push.changes[owner].change;
    } while (run_iterates(run, change));
}
