// Best first: Dijkstra's algorithm for any key that P never improves, such as the shortest, the
// widest or the most reliable.
//
// With `looks_ahead` a step sends from several ranks at once. Without, it takes one rank only. That
// is for keys with plateaus, which a guess would flood, and for `in_order`: P always worsens the
// key then, so such vertices are final and can send their totals. Otherwise totals are ignored.
//
// On a sparse graph one rank is too few vertices, so totals go ahead too, in instalments. A vertex
// that has sent and then meets a tie banks what it sent, and sends the newcomer alone. P
// distributes over R, so the instalments add up; those of a key that was beaten later lose wherever
// they went.
#pragma once

#include "exec/engine/schedules/horizon.h"
#include "exec/engine/schedules/pace.h"
#include "exec/engine/schedules/post.h"

// What an owner says after a step.
typedef struct {
    _Alignas(64) uint64_t first; // none of its vertices that are still to send has a lower rank
    size_t first_count;          // about how many have that one
    size_t queued;
    uint64_t span; // of its last batch
} Standing;

typedef struct {
    Post post;
    Pace pace;
    Horizon horizon;
    Wheel *wheels; // one for each owner
    Standing *standings;
    uint64_t *waiting; // a bit for each vertex that changed since it was last taken
    void *banked;      // null, or each vertex's earlier instalments
} Search;

// What delivery needs, copied out so that it can stay in registers.
typedef struct {
    Run *run;
    void *states;
    Wheel *wheels;
    const Regions *regions;
    void *banked;
    uint64_t *waiting, *unsent, now, blur;
    bool keys_only;
} Delivery;

KERNEL Delivery delivery_of(Run *run, const Search *search) {
    return (Delivery){.run = run,
                      .states = run->states,
                      .wheels = search->wheels,
                      .regions = &search->post.regions,
                      .banked = search->banked,
                      .waiting = search->waiting,
                      .unsent = search->post.unsent,
                      .now = search->pace.now,
                      .blur = search->pace.blur,
                      .keys_only = !run->in_order};
}

KERNEL void search_enqueue(const Delivery *delivery, uint32_t vertex, uint64_t rank) {
    Wheel *wheel = &delivery->wheels[owner_of(delivery->regions, vertex)];
    rank &= ~delivery->blur;
    bit_set(delivery->waiting, vertex);
    wheel_push(delivery->run, wheel, rank > delivery->now ? rank : delivery->now, vertex);
}

KERNEL void search_deliver(const void *schedule, Context *context, Letter letter) {
    const Delivery *delivery = schedule;
    State old = state_get(context, delivery->states, letter.to);
    State merged = state_merged(context, old, letter.state, delivery->keys_only);
    if (state_equal(context, merged, old))
        return;
    if (delivery->unsent) {
        if (!bit_test(delivery->unsent, letter.to) &&
            state_order(context, letter.state, old) == 0) {
            State earlier = state_get(context, delivery->banked, letter.to);
            state_put(context, delivery->banked, letter.to, kernel_reduce(context, earlier, old));
            merged = letter.state;
        }
        bit_set(delivery->unsent, letter.to);
    }
    state_put(context, delivery->states, letter.to, merged);
    uint64_t rank = state_rank(context, merged);
    if (rank != state_rank(context, old) || !state_present(old) ||
        !bit_test(delivery->waiting, letter.to))
        search_enqueue(delivery, letter.to, rank);
}

HELPER void search_send(Run *run, void *schedule, int owner, bool shared) {
    const Search *search = schedule;
    Desk *desk = &search->post.desks[owner];
    wheel_move(run, &search->wheels[owner], search->pace.now, search->waiting);
    if (!desk_is_busy(desk)) {
        desk_clear(desk);
        search->standings[owner].span =
            pace_take(&search->pace, &search->wheels[owner], search->waiting, &desk->batch);
    }
    const Delivery delivery = delivery_of(run, search);
    post_send(run, (Clerk){&search->post, owner, shared, search_deliver, &delivery}, run->states,
              horizon_last_offer(run, &search->horizon));
}

HELPER void search_read(Run *run, void *schedule, int owner, bool shared) {
    const Search *search = schedule;
    const Delivery delivery = delivery_of(run, search);
    post_read(run, (Clerk){&search->post, owner, shared, search_deliver, &delivery});
}

HELPER void search_take_stock(void *schedule, int owner) {
    const Search *search = schedule;
    const Desk *desk = &search->post.desks[owner];
    const Wheel *wheel = &search->wheels[owner];
    Standing *standing = &search->standings[owner];
    size_t bucket = wheel_first(wheel);
    standing->queued = wheel->item_count;
    standing->first = UINT64_MAX;
    standing->first_count = 0;
    if (desk_is_busy(desk)) {
        standing->first = search->pace.now;
        standing->first_count = desk->batch.count - desk->done;
    } else if (bucket < WHEEL_BUCKETS) {
        standing->first = wheel_bucket_rank(wheel, bucket);
        standing->first_count = wheel_bucket_size(wheel, bucket, PARALLEL_WORK);
    }
}

// Queues the vertices that are `waiting` and present, in place of what queues and batches hold.
HELPER void search_start(Run *run, Search *search) {
    const Regions *regions = &search->post.regions;
#pragma omp parallel for num_threads(threads_for(run, run->vertex_count / 256))
    for (int owner = 0; owner < regions->owner_count; owner++) {
        Context context = context_open(run, &run->ahead);
        const Delivery delivery = delivery_of(run, search);
        wheel_clear(&search->wheels[owner]);
        desk_clear(&search->post.desks[owner]);
        for (size_t word = 0; word * 64 < run->vertex_count; word++) {
            if (owner_of(regions, (uint32_t)(word * 64)) != owner)
                continue;
            for (uint64_t bits = search->waiting[word]; bits; bits &= bits - 1) {
                State state = state_get(&context, run->states, lowest_vertex(word, bits));
                if (state_present(state))
                    search_enqueue(&delivery, lowest_vertex(word, bits),
                                   state_rank(&context, state));
            }
        }
        search->standings[owner].span = UINT64_MAX;
        search_take_stock(search, owner);
    }
}

// All the owners' standings in one.
KERNEL Standing search_standing(const Search *search) {
    Standing all = {.first = UINT64_MAX, .span = UINT64_MAX};
    for (int owner = 0; owner < search->post.regions.owner_count; owner++) {
        const Standing *own = &search->standings[owner];
        all.first_count = own->first < all.first ? 0 : all.first_count;
        all.first = own->first < all.first ? own->first : all.first;
        all.first_count += own->first == all.first ? own->first_count : 0;
        all.queued += own->queued;
        all.span = own->span < all.span ? own->span : all.span;
    }
    return all;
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

HELPER void instalments_open(Run *run, Search *search) {
    Post *post = &search->post;
    search->banked = states_new(run);
    post->unsent = array_filled(run, bitmap_words(run), sizeof(uint64_t), 0xFF);
    post->held = run->allocate(run, NULL, (size_t)run->threads, state_size(run));
    if (!post->held)
        return;
    Context context = context_open(run, &run->ahead);
    for (int owner = 0; owner < run->threads; owner++)
        state_put(&context, post->held, (size_t)owner, state_absent());
    states_track(run, post->held, (size_t)run->threads);
}

HELPER void instalments_add_up(Run *run, const void *banked) {
#pragma omp parallel num_threads(threads_for(run, run->vertex_count / 16))
    {
        Context context = context_open(run, &run->ahead);
#pragma omp for nowait
        for (size_t vertex = 0; vertex < run->vertex_count; vertex++) {
            State earlier = state_get(&context, banked, vertex);
            if (state_present(earlier))
                state_put(
                    &context, run->states, vertex,
                    kernel_reduce(&context, earlier, state_get(&context, run->states, vertex)));
        }
        context_close(&context);
    }
}

HELPER void search_open(Run *run, Search *search) {
    post_open(run, &search->post);
    search->pace = (Pace){0};
    search->horizon = horizon_new(run);
    search->banked = NULL;
    if (run->in_order && run->arc_count < HORIZON_DEGREE * (uint64_t)run->vertex_count)
        instalments_open(run, search);
    search->wheels = wheels_new(run, run->threads);
    search->standings = run->allocate(run, NULL, (size_t)run->threads, sizeof(Standing));
    search->waiting = array_filled(run, bitmap_words(run), sizeof(uint64_t), 0);
    for (size_t i = 0; search->waiting && i < run->sources->count; i++)
        bit_set(search->waiting, list_at(run->sources, i));
}

SCHEDULE void schedule_best_first(Run *run) {
    run->states = states_initial(run);
    Search search;
    search_open(run, &search);
    if (run->status != RUN_FINE)
        return;
    search_start(run, &search);
    Traffic last = {0};
    uint64_t degree = 1; // lately, on average
    for (size_t settled = 0; run_goes_on(run); run->iterations++) {
        Standing standing = search_standing(&search);
        if (standing.first > horizon_last_offer(run, &search.horizon)) {
            horizon_cross(run, &search.horizon, search.waiting, !run->in_order);
            search_start(run, &search);
            continue;
        }
        if (standing.first_count == 0 ||
            (run->targets.vertices && targets_settled(run, standing.first, &settled)))
            break;
        search.pace.now = standing.first;
        uint64_t expected = standing.first_count * degree;
        if (run->looks_ahead || search.banked) {
            pace_adjust(&search.pace, standing.span, standing.queued / (size_t)run->threads,
                        degree);
            expected = last.arcs > expected ? last.arcs : expected;
        }
        last =
            post_exchange(run, &search.post, (Errands){search_send, search_read, search_take_stock},
                          &search, expected);
        degree = last.arcs ? last.arcs / (last.senders + 1) + 1 : degree;
        horizon_update(run, &search.horizon, search.pace.now);
    }
    if (search.banked && run->status == RUN_FINE)
        instalments_add_up(run, search.banked);
}
