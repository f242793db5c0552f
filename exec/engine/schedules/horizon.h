// A best-first search on a graph of high degree spends its time on arcs that improve nothing: they
// offer a rank beyond the one that their end will settle at. The horizon is a rank that the ends of
// most arcs have reached already. Offers beyond it are dropped unseen. Once the search gets there,
// the few vertices that it has not settled fetch what they missed, and it goes on from them.
//
// The horizon only comes nearer, so every offer up to its last value has been made.
#pragma once

#include <stdlib.h>

#include "exec/engine/schedules/common.h"

enum {
    HORIZON_DEGREE = 8, // the least average for which it pays
    WITNESSES = 256,
    WITNESSES_WITHIN = 224, // of the horizon
};

typedef struct {
    uint64_t rank;
    void *state;        // one that has this rank
    uint64_t next_look; // in arcs read by the run
} Horizon;

HELPER Horizon horizon_new(Run *run) {
    bool pays =
        run->behind.offsets && run->arc_count >= HORIZON_DEGREE * (uint64_t)run->vertex_count;
    void *state = pays ? run->allocate(run, NULL, 1, state_size(run)) : NULL;
    if (state) {
        Context context = context_open(run, &run->ahead);
        state_put(&context, state, 0, state_absent());
        states_track(run, state, 1);
    }
    return (Horizon){
        .state = state, .rank = UINT64_MAX, .next_look = state ? run->arc_count / 128 : UINT64_MAX};
}

// The last rank that must be offered. Where a rank is the whole state, a vertex at the horizon is
// final as soon as the search gets there, which saves flooding a plateau.
KERNEL uint64_t horizon_last_offer(const Run *run, const Horizon *horizon) {
    return horizon->rank - (run->rank_is_all && horizon->rank > 0 && horizon->rank < UINT64_MAX);
}

typedef struct {
    uint64_t rank;
    uint32_t vertex;
} Witness;

HELPER int compare_witnesses(const void *a, const void *b) {
    uint64_t left = ((const Witness *)a)->rank, right = ((const Witness *)b)->rank;
    return (left > right) - (left < right);
}

KERNEL uint64_t rank_or_last(const Context *context, State state) {
    return state_present(state) ? state_rank(context, state) : UINT64_MAX;
}

// Asks the ends of a sample of arcs, from time to time. The horizon never falls behind `now`:
// crossing it would unsettle vertices whose turn in the queue is past.
HELPER void horizon_update(Run *run, Horizon *horizon, uint64_t now) {
    if (run->edges <= horizon->next_look)
        return;
    horizon->next_look = run->edges + run->edges / 4;
    Context context = context_open(run, &run->ahead);
    Witness witnesses[WITNESSES];
    for (uint64_t i = 0; i < WITNESSES; i++) {
        uint32_t vertex = run->ahead.neighbours[run->arc_count * i / WITNESSES];
        witnesses[i] =
            (Witness){rank_or_last(&context, state_get(&context, run->states, vertex)), vertex};
    }
    qsort(witnesses, WITNESSES, sizeof *witnesses, compare_witnesses);
    Witness chosen = witnesses[WITNESSES_WITHIN];
    if (chosen.rank < now)
        return;
    horizon->rank = chosen.rank;
    state_put(&context, horizon->state, 0, state_get(&context, run->states, chosen.vertex));
}

typedef struct {
    Lists behind;
    void *states;
    State limit;       // no unsettled vertex will get a better key
    uint64_t *settled; // and the bits past the last vertex
    uint64_t *waiting;
    bool keys_only;
} Crossing;

// Gives a vertex I(v), merged with what its settled predecessors offer. An unsettled one has to
// send only if it could match that, which it cannot if the horizon's own state does not.
KERNEL void horizon_fetch(Context *context, const Crossing *crossing, uint32_t to) {
    const Lists *behind = &crossing->behind;
    State state = kernel_init(context, to);
    uint64_t end = behind->offsets[to + 1];
    for (uint64_t first = behind->offsets[to]; first < end; first += 64) {
        uint64_t unsettled = 0;
        for (uint64_t arc = first; arc < first + 64 && arc < end; arc++) {
            uint32_t from = behind->neighbours[arc];
            if (bit_test(crossing->settled, from)) {
                State sender = state_get(context, crossing->states, from);
                state =
                    state_merged(context, state, kernel_propagate(context, sender, from, to, arc),
                                 crossing->keys_only);
            } else {
                unsettled |= (uint64_t)1 << (arc - first);
            }
        }
        for (; unsettled; unsettled &= unsettled - 1) {
            uint64_t arc = first + (uint64_t)__builtin_ctzll(unsettled);
            uint32_t from = behind->neighbours[arc];
            State best = kernel_propagate(context, crossing->limit, from, to, arc);
            if (!state_present(best) || state_rank(context, best) <= rank_or_last(context, state))
                __atomic_fetch_or(&crossing->waiting[from / 64], (uint64_t)1 << from % 64,
                                  __ATOMIC_RELAXED);
        }
    }
    state_put(context, crossing->states, to, state);
}

// Asks for what fetching will read: the lists of a word's vertices, or the states that they name.
KERNEL void horizon_prefetch(const Run *run, const Context *context, const Crossing *crossing,
                             size_t word, bool lists) {
    const Lists *behind = &crossing->behind;
    for (uint64_t open = word < bitmap_words(run) ? ~crossing->settled[word] : 0; open;
         open &= open - 1) {
        uint32_t to = lowest_vertex(word, open);
        uint64_t arc = behind->offsets[to], end = behind->offsets[to + 1];
        if (lists) {
            __builtin_prefetch(&behind->neighbours[arc]);
            __builtin_prefetch(&behind->neighbours[end]);
            kernel_prefetch(context, arc);
        }
        for (; !lists && arc < end; arc++)
            state_prefetch(run, crossing->states, behind->neighbours[arc]);
    }
}

// For when every offer up to the last has been made, which settles the vertices within the horizon.
// Gives each other vertex its state from those, and leaves in `waiting` the ones that may have
// something to add.
HELPER void horizon_cross(Run *run, Horizon *horizon, uint64_t *waiting, bool keys_only) {
    size_t word_count = bitmap_words(run);
    uint64_t *settled = run->allocate(run, NULL, word_count, sizeof *settled), edges = 0;
    if (!settled)
        return;
#pragma omp parallel num_threads(threads_for(run, run->vertex_count)) reduction(+ : edges)
    {
        Context context = context_open(run, &run->behind);
        Crossing crossing = {run->behind, run->states, state_absent(), settled, waiting, keys_only};
        const uint64_t rank = horizon->rank;
#pragma omp for
        for (size_t word = 0; word < word_count; word++) {
            size_t count = run->vertex_count - word * 64 < 64 ? run->vertex_count % 64 : 64;
            uint8_t flags[64];
            memset(flags, 1, sizeof flags);
            for (size_t i = 0; i < count; i++)
                flags[i] = (rank_or_last(&context, state_get(&context, crossing.states,
                                                             word * 64 + i)) <= rank) |
                           (degree_in(&crossing.behind, (uint32_t)(word * 64 + i)) == 0);
            settled[word] = bits_of_flags(flags);
            waiting[word] = 0;
        }
#pragma omp for schedule(dynamic, 64)
        for (size_t word = 0; word < word_count; word++) {
            if (context_pause(&context))
                continue;
            crossing.limit = state_get(&context, horizon->state, 0); // a pause may have moved it
            horizon_prefetch(run, &context, &crossing, word + 2, true);
            horizon_prefetch(run, &context, &crossing, word + 1, false);
            for (uint64_t open = ~settled[word]; open; open &= open - 1) {
                horizon_fetch(&context, &crossing, lowest_vertex(word, open));
                edges += degree_in(&crossing.behind, lowest_vertex(word, open));
            }
        }
        context_close(&context);
    }
    run->edges += edges;
    horizon->rank = horizon->next_look = UINT64_MAX;
}
