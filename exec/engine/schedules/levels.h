// Level by level: breadth-first search for any key that every edge worsens alike. A level is final
// once the level before has been expanded, so further keys and totals come along in the same pass.
//
// A small frontier pushes. A large one is cheaper to meet from the other side: each vertex not yet
// reached looks among its predecessors (direction-optimizing search, after Beamer, Asanovic and
// Patterson). Lists are sorted, so with `first_parent` it stops at the first that it finds.
#pragma once

#include "exec/engine/schedules/post.h"

enum { FIRST_PARENT_GAIN = 16 }; // how much of a pull's work stopping early is expected to save

// What an owner has found of the next level.
typedef struct {
    _Alignas(64) Frontier frontier;
    uint64_t arcs; // that leave it
} Finds;

typedef struct {
    Post post; // its batches are the frontier, while pushing
    Finds *finds;
    size_t word_count;
    uint64_t *reached;          // in this level or an earlier one, or beyond reach
    uint64_t *bits, *next_bits; // the frontier, while pulling
    size_t frontier_count;
    uint64_t frontier_arcs; // that leave it
    uint32_t member;        // any vertex of it
} Levels;

// What a find needs, copied out so that it can stay in registers.
typedef struct {
    void *states;
    Lists ahead;
    Finds *finds;
    uint64_t *reached;
    const Regions *regions;
} Finder;

KERNEL Finder finder_of(const Run *run, const Levels *levels) {
    return (Finder){run->states, run->ahead, levels->finds, levels->reached, &levels->post.regions};
}

KERNEL void levels_find(const Finder *finder, uint32_t vertex) {
    Finds *finds = &finder->finds[owner_of(finder->regions, vertex)];
    finds->frontier.vertices[finds->frontier.count++] = vertex;
    finds->arcs += degree_in(&finder->ahead, vertex);
    bit_set(finder->reached, vertex);
}

KERNEL void levels_deliver(const void *schedule, Context *context, Letter letter) {
    const Finder *finder = schedule;
    State old = state_get(context, finder->states, letter.to);
    state_put(context, finder->states, letter.to, kernel_reduce(context, old, letter.state));
    if (!state_present(old))
        levels_find(finder, letter.to);
}

HELPER void levels_send(Run *run, void *schedule, int owner, bool shared) {
    const Levels *levels = schedule;
    const Finder finder = finder_of(run, levels);
    post_send(run, (Clerk){&levels->post, owner, shared, levels_deliver, &finder}, run->states,
              UINT64_MAX);
}

HELPER void levels_read(Run *run, void *schedule, int owner, bool shared) {
    const Levels *levels = schedule;
    const Finder finder = finder_of(run, levels);
    post_read(run, (Clerk){&levels->post, owner, shared, levels_deliver, &finder});
}

// Makes the finds the frontier.
HELPER void levels_advance(Levels *levels) {
    levels->frontier_count = levels->frontier_arcs = 0;
    for (int owner = 0; owner < levels->post.regions.owner_count; owner++) {
        Desk *desk = &levels->post.desks[owner];
        Finds *finds = &levels->finds[owner];
        desk_refill(desk, &finds->frontier);
        levels->frontier_count += desk->batch.count;
        levels->frontier_arcs += finds->arcs;
        finds->arcs = 0;
    }
}

HELPER void levels_push(Run *run, Levels *levels) {
    post_drain(run, &levels->post, (Errands){levels_send, levels_read, NULL}, levels,
               levels->frontier_arcs);
    levels_advance(levels);
}

// The reduction of what the frontier sends to one vertex. `any` is the state of some vertex of the
// frontier; with `first_parent`, P reads only the key, which they all share.
KERNEL State levels_gather(Context *context, const Lists *behind, const uint64_t *frontier,
                           const void *states, uint32_t to, bool first_parent, State any,
                           uint64_t *edges) {
    State state = state_absent();
    uint64_t arc = behind->offsets[to], end = behind->offsets[to + 1];
    *edges += end - arc;
    for (; arc < end; arc++) {
        uint32_t from = behind->neighbours[arc];
        if (!bit_test(frontier, from))
            continue;
        State sender = first_parent ? any : state_get(context, states, from);
        state = kernel_reduce(context, state, kernel_propagate(context, sender, from, to, arc));
        if (first_parent && state_present(state)) {
            *edges -= end - arc - 1;
            break;
        }
    }
    return state;
}

HELPER void levels_pull(Run *run, Levels *levels) {
    uint64_t edges = 0, next_arcs = 0;
    size_t found = 0;
    uint32_t member = 0;
#pragma omp parallel num_threads(threads_for(run, run->vertex_count / 4))                          \
    reduction(+ : edges, next_arcs, found) reduction(max : member)
    {
        const Lists ahead = run->ahead, behind = run->behind;
        const bool first_parent = run->first_parent;
        const size_t word_count = levels->word_count;
        const uint64_t *bits = levels->bits;
        uint64_t *reached = levels->reached, *next_bits = levels->next_bits;
        void *states = run->states;
        Context context = context_open(run, &run->behind);
#pragma omp for schedule(dynamic, 256) nowait
        for (size_t word = 0; word < word_count; word++) {
            if (context_pause(&context))
                continue;
            State any = state_get(&context, states, levels->member);
            uint64_t soon = word + 1 < word_count ? ~reached[word + 1] : 0;
            uint64_t joined = 0, stranded = 0;
            for (uint64_t open = ~reached[word]; open; open &= open - 1) {
                if (soon)
                    __builtin_prefetch(
                        &behind.neighbours[behind.offsets[lowest_vertex(word + 1, soon)]]);
                soon &= soon - 1;
                uint32_t to = lowest_vertex(word, open);
                stranded |= degree_in(&behind, to) == 0 ? open & -open : 0;
                State state =
                    levels_gather(&context, &behind, bits, states, to, first_parent, any, &edges);
                if (!state_present(state))
                    continue;
                state_put(&context, states, to, state);
                joined |= open & -open;
                next_arcs += degree_in(&ahead, to);
                member = to;
            }
            next_bits[word] = joined;
            reached[word] |= joined | stranded;
            found += (size_t)__builtin_popcountll(joined);
        }
        context_close(&context);
    }
    uint64_t *spent = levels->bits;
    levels->bits = levels->next_bits;
    levels->next_bits = spent;
    levels->frontier_count = found;
    levels->frontier_arcs = next_arcs;
    levels->member = member;
    run->edges += edges;
}

HELPER void levels_to_bits(Levels *levels) {
    memset(levels->bits, 0, levels->word_count * sizeof(uint64_t));
    for (const Desk *desk = levels->post.desks;
         desk < levels->post.desks + levels->post.regions.owner_count; desk++) {
        for (size_t i = 0; i < desk->batch.count; i++) {
            levels->member = desk->batch.vertices[i];
            bit_set(levels->bits, levels->member);
        }
    }
}

HELPER void levels_to_lists(const Run *run, Levels *levels) {
    const Finder finder = finder_of(run, levels);
    for (size_t word = 0; word < levels->word_count; word++)
        for (uint64_t bits = levels->bits[word]; bits; bits &= bits - 1)
            levels_find(&finder, lowest_vertex(word, bits));
    levels_advance(levels);
}

SCHEDULE void schedule_levels(Run *run) {
    run->states = states_initial(run);
    size_t word_count = bitmap_words(run);
    Levels levels = {.finds = run->allocate(run, NULL, (size_t)run->threads, sizeof(Finds)),
                     .word_count = word_count,
                     .reached = array_filled(run, word_count, sizeof(uint64_t), 0),
                     .bits = run->allocate(run, NULL, word_count, sizeof(uint64_t)),
                     .next_bits = run->allocate(run, NULL, word_count, sizeof(uint64_t))};
    post_open(run, &levels.post);
    for (int owner = 0; run->status == RUN_FINE && owner < run->threads; owner++)
        levels.finds[owner] = (Finds){post_frontier_new(run, &levels.post, owner), 0};
    if (run->status != RUN_FINE)
        return;
    levels.reached[word_count - 1] = UINT64_MAX << run->vertex_count % 64;
    Context context = context_open(run, &run->ahead);
    const Finder finder = finder_of(run, &levels);
    for (size_t i = 0; i < run->sources->count; i++) {
        uint32_t source = list_at(run->sources, i);
        if (state_present(state_get(&context, run->states, source)))
            levels_find(&finder, source);
    }
    levels_advance(&levels);

    uint64_t arcs_left = run->arc_count;
    size_t settled = 0;
    for (bool pulling = false; levels.frontier_count > 0 && run_goes_on(run); run->iterations++) {
        while (run->targets.vertices && settled < run->targets.count &&
               bit_test(levels.reached, run->targets.vertices[settled]))
            settled++;
        if (run->targets.vertices && settled == run->targets.count)
            return;
        arcs_left -= levels.frontier_arcs;
        uint64_t pull_cost = arcs_left / (run->first_parent ? FIRST_PARENT_GAIN : 2) + word_count;
        bool pull = levels.frontier_arcs > pull_cost;
        if (pull && !pulling)
            levels_to_bits(&levels);
        if (pulling && !pull)
            levels_to_lists(run, &levels);
        pulling = pull;
        if (pull)
            levels_pull(run, &levels);
        else
            levels_push(run, &levels);
    }
}
