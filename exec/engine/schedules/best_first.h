// Best first: Dijkstra's algorithm for any key that P never improves, such as the shortest, the
// widest or the most reliable.
//
// A step expands the best few vertices together: enough to share among threads and to prefetch,
// and few enough that hardly any is improved afterwards and expanded again (rho-stepping, after
// Dong, Gu, Sun and Zhang). Without `looks_ahead` a step takes one rank only. That is for keys with
// plateaus, which a guess would flood, and for `in_order`: P always worsens the key then, so such
// vertices are final and can send their totals. Otherwise totals are ignored.
#pragma once

#include "exec/engine/schedules/horizon.h"
#include "exec/engine/schedules/post.h"
#include "exec/engine/schedules/wheel.h"

enum {
    STEP_ARCS = 1 << 13, // an owner's batch grows until it has about this many,
    STEP_SHARE = 4,      // or one in this many of its queue
};

typedef struct {
    _Alignas(64) Queue queue;
    uint64_t first;  // no vertex that is still to send has a lower rank
    uint64_t reach;  // how far past `now` the last batch went, if it could have gone further
    size_t expected; // vertices in the next batch
    bool idle;
} Line;

typedef struct {
    Post post;
    Horizon horizon;
    Line *lines;       // one for each owner
    uint64_t *waiting; // a bit for each vertex that changed since it was last taken
    uint64_t now;      // the least `first`
    uint64_t reach;    // keeps any owner from running far ahead of the others
    size_t wanted;     // vertices in a batch
    uint64_t blur;     // low bits of a rank that the queues ignore
} Search;

// What delivery needs, copied out so that it can stay in registers.
typedef struct {
    Run *run;
    void *states;
    Line *lines;
    uint64_t *waiting, now, blur;
    bool keys_only;
} Delivery;

KERNEL Delivery delivery_of(Run *run, const Search *search) {
    return (Delivery){run,         run->states,  search->lines, search->waiting,
                      search->now, search->blur, !run->in_order};
}

KERNEL void search_enqueue(const Delivery *delivery, int owner, uint32_t vertex, uint64_t rank) {
    bit_set(delivery->waiting, vertex);
    wheel_push(delivery->run, delivery->lines[owner].queue.wheels, delivery->now,
               rank & ~delivery->blur, vertex);
}

KERNEL void search_deliver(const void *schedule, Context *context, int owner, Letter letter) {
    const Delivery *delivery = schedule;
    State old = state_get(context, delivery->states, letter.to);
    State merged = state_merged(context, old, letter.state, delivery->keys_only);
    if (state_equal(context, merged, old))
        return;
    state_put(context, delivery->states, letter.to, merged);
    uint64_t rank = state_rank(context, merged);
    // Asked in this order, a state that is all rank needs no test.
    if (rank != state_rank(context, old) || !state_present(old) ||
        !bit_test(delivery->waiting, letter.to))
        search_enqueue(delivery, owner, letter.to, rank);
}

// Fills an owner's batch, if it is done with the last one.
KERNEL void search_take(Run *run, const Search *search, int owner) {
    Line *line = &search->lines[owner];
    Desk *desk = &search->post.desks[owner];
    Queue *queue = &line->queue;
    Context context = context_open(run, &run->ahead);
    size_t bucket = queue_move(run, queue, search->now, &context, run->states, search->waiting);
    if (desk_is_busy(desk))
        return;
    desk->batch.count = desk->done = 0;
    line->reach = UINT64_MAX;
    for (; bucket < WHEEL_BUCKETS; bucket = queue_first_bucket(queue, bucket)) {
        uint64_t ahead = queue_bucket_rank(queue, bucket) - search->now;
        if (ahead > search->reach)
            break;
        if (ahead > 0 &&
            (desk->batch.count >= search->wanted ||
             !queue_bucket_fits(queue, bucket, 2 * search->wanted - desk->batch.count))) {
            line->reach = ahead;
            break;
        }
        queue_take_marked(queue, bucket, search->waiting, &desk->batch);
    }
}

HELPER void search_note_first(const Search *search, int owner) {
    Line *line = &search->lines[owner];
    const Desk *desk = &search->post.desks[owner];
    size_t bucket = queue_first_bucket(&line->queue, 0);
    bool busy = desk_is_busy(desk);
    line->idle = !busy && bucket == WHEEL_BUCKETS;
    line->first = busy         ? search->now
                  : line->idle ? UINT64_MAX
                               : queue_bucket_rank(&line->queue, bucket);
    line->expected = busy         ? desk->batch.count - desk->done
                     : line->idle ? 0
                                  : queue_bucket_size(&line->queue, bucket, STEP_ARCS);
}

HELPER void search_send(Run *run, void *schedule, int owner, bool shared) {
    const Search *search = schedule;
    const Delivery delivery = delivery_of(run, search);
    Clerk clerk = {&search->post, owner, shared, search_deliver, &delivery};
    if (shared)
        search_take(run, search, owner);
    // A delivery may go to any owner's queue, so all must have moved to `now` by then.
    for (int each = 0; !shared && owner == 0 && each < search->post.desk_count; each++)
        search_take(run, search, each);
    if (search->post.is_local && search->horizon.rank == UINT64_MAX)
        post_send(run, clerk, UINT64_MAX, true);
    else
        post_send(run, clerk, search->horizon.rank, false);
}

HELPER void search_read(Run *run, void *schedule, int owner, bool shared) {
    const Search *search = schedule;
    const Delivery delivery = delivery_of(run, search);
    post_read(run, (Clerk){&search->post, owner, shared, search_deliver, &delivery});
    if (shared)
        search_note_first(search, owner);
    for (int each = 0; !shared && owner + 1 == search->post.desk_count && each <= owner; each++)
        search_note_first(search, each);
}

// Queues the vertices that are `waiting`, in place of what the queues hold.
HELPER void search_restart(Run *run, Search *search) {
    const Post *post = &search->post;
#pragma omp parallel for num_threads(threads_for(run, run->vertex_count / 16))
    for (int owner = 0; owner < post->desk_count; owner++) {
        Context context = context_open(run, &run->ahead);
        const Delivery delivery = delivery_of(run, search);
        queue_clear(&search->lines[owner].queue);
        search->lines[owner].queue.now = search->now;
        for (size_t word = 0; word * 64 < run->vertex_count; word++) {
            if (owner_of(post, (uint32_t)(word * 64)) != owner)
                continue;
            for (uint64_t bits = search->waiting[word]; bits; bits &= bits - 1) {
                uint32_t vertex = lowest_vertex(word, bits);
                State state = state_get(&context, run->states, vertex);
                if (state_present(state))
                    search_enqueue(&delivery, owner, vertex, state_rank(&context, state));
            }
        }
        search_note_first(search, owner);
    }
}

// Sets the bounds of the next step, and returns how many vertices it should have. False if none is
// left.
KERNEL bool search_plan(const Run *run, Search *search, uint64_t degree, size_t *expected) {
    const Line *lines = search->lines, *end = lines + search->post.desk_count;
    uint64_t now = UINT64_MAX, reach = search->reach;
    size_t queued = 0, first = 0;
    bool idle = true;
    for (const Line *line = lines; line < end; line++) {
        idle &= line->idle;
        now = line->first < now ? line->first : now;
        reach = line->reach < reach ? line->reach : reach;
        queued += queue_size(&line->queue);
    }
    for (const Line *line = lines; line < end; line++)
        first += line->first == now ? line->expected : 0;
    search->now = now;
    if (run->looks_ahead) {
        size_t share = queued / STEP_SHARE / (size_t)search->post.desk_count;
        search->wanted = share < STEP_ARCS / degree ? share : STEP_ARCS / degree;
        // A step should span a few buckets. With a high degree, one bucket could be most of the
        // graph.
        if (degree >= HORIZON_DEGREE || reach <= 2 * search->blur)
            search->blur /= 2;
        else if (reach < search->reach && reach / 8 > search->blur)
            search->blur = 2 * search->blur + 1;
        search->reach = reach < UINT64_MAX / 2 ? 2 * reach + 1 : UINT64_MAX;
    }
    size_t wanted = search->wanted * (size_t)search->post.desk_count;
    *expected = wanted > first ? wanted : first;
    return !idle;
}

// Whether every target is final. `settled` counts those already known to be.
HELPER bool targets_settled(Run *run, uint64_t now, size_t *settled) {
    Context context = context_open(run, &run->ahead);
    for (; *settled < run->targets.count; ++*settled) {
        State state = state_get(&context, run->states, run->targets.vertices[*settled]);
        if (!state_present(state) || state_rank(&context, state) >= now)
            return false;
    }
    return true;
}

SCHEDULE void schedule_best_first(Run *run) {
    run->states = states_initial(run);
    Search search = {.lines = run->allocate(run, NULL, (size_t)run->threads, sizeof(Line)),
                     .waiting = array_filled(run, bitmap_words(run), sizeof(uint64_t), 0)};
    post_open(run, &search.post);
    for (int owner = 0; search.lines && owner < run->threads; owner++)
        search.lines[owner] = (Line){.queue = queue_new(run, 1)};
    if (run->status != RUN_FINE)
        return;
    Context context = context_open(run, &run->ahead);
    const Delivery delivery = delivery_of(run, &search);
    for (size_t i = 0; i < run->sources->count; i++) {
        uint32_t source = list_at(run->sources, i);
        State state = state_get(&context, run->states, source);
        if (state_present(state))
            search_enqueue(&delivery, owner_of(&search.post, source), source,
                           state_rank(&context, state));
    }
    for (int owner = 0; owner < run->threads; owner++)
        search_note_first(&search, owner);

    search.horizon = horizon_new(run);
    uint64_t degree = 1; // lately, on average
    size_t settled = 0, expected = 0;
    while (run_goes_on(run)) {
        bool goes_on = search_plan(run, &search, degree, &expected);
        if (search.now > search.horizon.rank) {
            search.now = search.horizon.rank;
            horizon_cross(run, &search.horizon, search.waiting, !run->in_order);
            search_restart(run, &search);
            degree = 1;
            continue;
        }
        if (!goes_on || (run->targets.vertices && targets_settled(run, search.now, &settled)))
            return;
        uint64_t edges =
            post_exchange(run, &search.post, search_send, search_read, &search, expected * degree);
        size_t senders = post_senders(&search.post);
        degree = edges ? edges / (senders + 1) + 1 : degree;
        horizon_update(run, &search.horizon);
        run->iterations++;
    }
}
