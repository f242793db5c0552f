// Level by level: breadth-first search for any key that every edge worsens alike. A level is final
// once the level before has been expanded, so further keys and totals come along in the same pass.
//
// A small frontier pushes. A large one is cheaper to meet from the other side: each vertex not yet
// reached looks among its predecessors (direction-optimizing search, after Beamer, Asanovic and
// Patterson). Lists are sorted, so with `first_parent` it stops at the first that it finds.
#pragma once

#include "exec/engine/schedules/common.h"

enum { FIRST_PARENT_GAIN = 16 }; // how much of a pull's work stopping early is expected to save

typedef struct {
    Cells cells;
    size_t word_count;
    uint64_t *reached;          // in this level or an earlier one, or beyond reach
    uint64_t *bits, *next_bits; // the frontier, while pulling
    Frontier frontier, next;    // the frontier, while pushing
    uint64_t frontier_arcs;     // that leave it
    uint32_t member;            // any vertex of it
} Levels;

KERNEL uint64_t levels_expand(Run *run, Levels *levels, size_t first, size_t last, bool shared) {
    const Lists ahead = run->ahead;
    const Cells cells = levels->cells;
    const Frontier frontier = levels->frontier;
    const uint64_t *reached = levels->reached;
    Context context = context_open(run, &run->ahead);
    FrontierBuffer buffer;
    buffer.count = 0;
    uint64_t next_arcs = 0;
    for (size_t i = first; i < last && !context_pause(&context); i++) {
        frontier_prefetch(&ahead, frontier.vertices, i, frontier.count);
        uint32_t from = frontier.vertices[i];
        State state = state_get(&context, cells.states, from), old;
        for (uint64_t arc = ahead.offsets[from], end = ahead.offsets[from + 1]; arc < end; arc++) {
            uint32_t to = ahead.neighbours[arc];
            if (bit_test(reached, to))
                continue;
            State sent = kernel_propagate(&context, state, from, to, arc);
            if (cell_merge(&context, cells, to, sent, false, shared, &old) && !state_present(old)) {
                frontier_add(&levels->next, &buffer, to);
                next_arcs += degree_in(&ahead, to);
            }
        }
    }
    frontier_flush(&levels->next, &buffer);
    context_close(&context);
    return next_arcs;
}

HELPER void levels_push(Run *run, Levels *levels) {
    size_t count = levels->frontier.count;
    int threads = count > 1 ? threads_for(run, levels->frontier_arcs / 4) : 1;
    uint64_t next_arcs = 0;
    if (threads == 1) {
        next_arcs = levels_expand(run, levels, 0, count, false);
    } else {
        size_t piece = count / (16 * (size_t)threads) + 1;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(+ : next_arcs)
        for (size_t first = 0; first < count; first += piece)
            next_arcs += levels_expand(run, levels, first,
                                       first + piece < count ? first + piece : count, true);
    }
    run->edges += levels->frontier_arcs;
    levels->frontier_arcs = next_arcs;
    frontier_advance(&levels->frontier, &levels->next);
    for (size_t i = 0; i < levels->frontier.count; i++)
        bit_set(levels->reached, levels->frontier.vertices[i]);
}

// The reduction of what the frontier sends to one vertex. `any` is the state of some vertex of the
// frontier; with `first_parent`, P reads only the key, which they all share.
KERNEL State levels_gather(Context *context, const Lists *behind, const Levels *levels, uint32_t to,
                           bool first_parent, State any, uint64_t *edges) {
    State state = state_absent();
    uint64_t arc = behind->offsets[to], end = behind->offsets[to + 1];
    *edges += end - arc;
    for (; arc < end; arc++) {
        uint32_t from = behind->neighbours[arc];
        if (!bit_test(levels->bits, from))
            continue;
        State sender = first_parent ? any : state_get(context, levels->cells.states, from);
        state = kernel_reduce(context, state, kernel_propagate(context, sender, from, to, arc));
        if (first_parent && state_present(state)) {
            *edges -= end - arc - 1;
            break;
        }
    }
    return state;
}

KERNEL uint32_t lowest_vertex(size_t word, uint64_t bits) {
    return (uint32_t)(word * 64) + (uint32_t)__builtin_ctzll(bits);
}

HELPER void levels_pull(Run *run, Levels *shared_levels) {
    uint64_t edges = 0, next_arcs = 0;
    size_t found = 0;
    uint32_t member = 0;
#pragma omp parallel num_threads(threads_for(run, run->vertex_count / 4))                          \
    reduction(+ : edges, next_arcs, found) reduction(max : member)
    {
        const Levels levels = *shared_levels;
        const Lists ahead = run->ahead, behind = run->behind;
        const bool first_parent = run->first_parent;
        Context context = context_open(run, &run->behind);
#pragma omp for schedule(dynamic, 256) nowait
        for (size_t word = 0; word < levels.word_count; word++) {
            if (context_pause(&context))
                continue;
            State any = state_get(&context, levels.cells.states, levels.member);
            uint64_t soon = word + 1 < levels.word_count ? ~levels.reached[word + 1] : 0;
            uint64_t joined = 0, stranded = 0;
            for (uint64_t open = ~levels.reached[word]; open; open &= open - 1) {
                if (soon)
                    __builtin_prefetch(
                        &behind.neighbours[behind.offsets[lowest_vertex(word + 1, soon)]]);
                soon &= soon - 1;
                uint32_t to = lowest_vertex(word, open);
                stranded |= degree_in(&behind, to) == 0 ? open & -open : 0;
                State state =
                    levels_gather(&context, &behind, &levels, to, first_parent, any, &edges);
                if (!state_present(state))
                    continue;
                state_put(&context, levels.cells.states, to, state);
                joined |= open & -open;
                next_arcs += degree_in(&ahead, to);
                member = to;
            }
            levels.next_bits[word] = joined;
            levels.reached[word] |= joined | stranded;
            found += (size_t)__builtin_popcountll(joined);
        }
        context_close(&context);
    }
    uint64_t *spent = shared_levels->bits;
    shared_levels->bits = shared_levels->next_bits;
    shared_levels->next_bits = spent;
    shared_levels->frontier.count = found;
    shared_levels->frontier_arcs = next_arcs;
    shared_levels->member = member;
    run->edges += edges;
}

// Turns the frontier from a list into bits, or back.
HELPER void levels_turn(Levels *levels, bool to_bits) {
    if (to_bits) {
        memset(levels->bits, 0, levels->word_count * sizeof(uint64_t));
        for (size_t i = 0; i < levels->frontier.count; i++)
            bit_set(levels->bits, levels->frontier.vertices[i]);
        levels->member = levels->frontier.vertices[0];
        return;
    }
    size_t count = 0;
    for (size_t word = 0; word < levels->word_count; word++)
        for (uint64_t bits = levels->bits[word]; bits; bits &= bits - 1)
            levels->frontier.vertices[count++] = lowest_vertex(word, bits);
}

SCHEDULE void schedule_levels(Run *run) {
    run->states = states_initial(run);
    size_t word_count = run->vertex_count / 64 + 1;
    Levels levels = {.cells = cells_of(run, run->states),
                     .word_count = word_count,
                     .reached = array_filled(run, word_count, sizeof(uint64_t), 0),
                     .bits = run->allocate(run, NULL, word_count, sizeof(uint64_t)),
                     .next_bits = run->allocate(run, NULL, word_count, sizeof(uint64_t)),
                     .next = frontier_new(run)};
    if (run->status != RUN_FINE)
        return;
    levels.frontier = frontier_of_present(run, run->states);
    levels.reached[word_count - 1] = UINT64_MAX << run->vertex_count % 64;
    for (size_t i = 0; i < levels.frontier.count; i++) {
        bit_set(levels.reached, levels.frontier.vertices[i]);
        levels.frontier_arcs += degree_in(&run->ahead, levels.frontier.vertices[i]);
    }

    uint64_t arcs_left = run->arc_count;
    size_t settled = 0;
    for (bool pulling = false; levels.frontier.count > 0 && run_goes_on(run); run->iterations++) {
        while (run->targets.vertices && settled < run->targets.count &&
               bit_test(levels.reached, run->targets.vertices[settled]))
            settled++;
        if (run->targets.vertices && settled == run->targets.count)
            return;
        arcs_left -= levels.frontier_arcs;
        uint64_t pull_cost = arcs_left / (run->first_parent ? FIRST_PARENT_GAIN : 2) + word_count;
        bool pull = levels.frontier_arcs > pull_cost;
        if (pull != pulling)
            levels_turn(&levels, pull);
        pulling = pull;
        if (pull)
            levels_pull(run, &levels);
        else
            levels_push(run, &levels);
    }
}
