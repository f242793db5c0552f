// Hoisted pull, for a written kernel whose P reads only the vertex that an edge leaves: P is
// computed once a vertex, and an arc costs one load and one R.
//
// If a step is proved to be a contraction, it reaches the same fixed point from anywhere and in any
// order. It then runs in place (Gauss-Seidel) and mixes its last results, for as long as that pays.
// While a sum is far from done, it is sent in single precision, of which twice as much stays in
// cache, and only where it is changing. The last sweep is always a whole one, in full precision.
#pragma once

#include <float.h>

#include "exec/engine/schedules/focus.h"
#include "exec/engine/schedules/mixing.h"
#include "exec/engine/schedules/seats.h"

enum {
    LISTS_AHEAD = 512,   // arcs; asked for as read once, so that they push no value out of cache
    MIXING_PATIENCE = 4, // sweeps that may fail to improve on the best
};

typedef struct {
    Cells sent, next; // what P made of each state; the same cells when in place
    float *rough;     // if not null, it stands for both
    Focus focus;      // only while rough
    Seats seats;      // in those arrays
    Mixing *mixing;   // may be null
} Hoisted;

// An absent state shows as a NaN. Adding in fours hides the latency of addition.
KERNEL double sum_of_floats(const float *reals, const uint32_t *from, const uint32_t *last) {
    double sum = 0;
    for (; last - from >= 4; from += 4) {
        __builtin_prefetch(from + LISTS_AHEAD, 0, 0);
        sum += (reals[from[0]] + reals[from[1]]) + (reals[from[2]] + reals[from[3]]);
    }
    for (; from < last; from++)
        sum += reals[*from];
    return sum;
}

KERNEL double sum_of_doubles(const uint64_t *reals, const uint32_t *from, const uint32_t *last) {
    double sum = 0;
    for (; last - from >= 4; from += 4) {
        __builtin_prefetch(from + LISTS_AHEAD, 0, 0);
        sum += (real_of_bits(reals[from[0]]) + real_of_bits(reals[from[1]])) +
               (real_of_bits(reals[from[2]]) + real_of_bits(reals[from[3]]));
    }
    for (; from < last; from++)
        sum += real_of_bits(reals[*from]);
    return sum;
}

// Rough values only bring a contraction near its end, so they may lose what is absent or too large.
KERNEL State hoisted_gather(Context *context, const Lists *behind, const Hoisted *hoisted,
                            size_t to, bool shared) {
    const uint32_t *from = hoisted->seats.of_arc + behind->offsets[to];
    const uint32_t *last = hoisted->seats.of_arc + behind->offsets[to + 1];
    if (STATE_IS_REAL_SUM && from < last) {
        double sum = hoisted->rough ? sum_of_floats(hoisted->rough, from, last)
                                    : sum_of_doubles(hoisted->sent.states, from, last);
        if (isfinite(sum))
            return state_of_real(sum);
        if (hoisted->rough)
            return state_of_real(0);
    }
    State state = state_absent();
    for (; from < last; from++)
        state = kernel_reduce(context, state, cell_read(context, hoisted->sent, *from, shared));
    return state;
}

KERNEL void hoisted_send(Context *context, const Lists *ahead, const Hoisted *hoisted, State state,
                         uint32_t from, bool shared) {
    // P does not look at the arc, so any will do; a vertex without one is never heard.
    State sent = degree_in(ahead, from) ? kernel_propagate(context, state, from, from, 0) : state;
    if (STATE_IS_REAL_SUM && hoisted->rough)
        hoisted->rough[seat_of(hoisted->seats, from)] = (float)state_real(context, sent);
    else
        cell_write(context, hoisted->next, seat_of(hoisted->seats, from), sent, shared);
}

// Sends every state, after mixing it if there are weights. Returns the sum of their sizes.
HELPER double hoisted_send_all(Run *run, const Hoisted *shared_hoisted, const Mixing *mixing) {
    double size = 0;
#pragma omp parallel num_threads(threads_for(run, run->vertex_count / 4)) reduction(+ : size)
    {
        const Hoisted hoisted = *shared_hoisted;
        const Lists ahead = run->ahead;
        const double least = run->least, greatest = run->greatest;
        const float *back = mixing ? mixing->offsets[0] : NULL;
        void *states = run->states;
        Context context = context_open(run, &run->behind);
#pragma omp for nowait
        for (size_t first = 0; first < run->vertex_count; first += SWEEP_BLOCK) {
            if (focus_skips(hoisted.focus, first))
                continue;
            size_t end = block_end(run, first);
            if (mixing)
                mixing_apply(mixing, first, end);
            for (size_t vertex = first; back && vertex < end; vertex++) {
                double mixed =
                    state_real(&context, state_get(&context, states, vertex)) - back[vertex];
                if (mixed >= least && mixed <= greatest) {
                    state_put(&context, states, vertex, state_of_real(mixed));
                    size += fabs(mixed);
                }
            }
            for (uint32_t vertex = (uint32_t)first; vertex < end; vertex++)
                hoisted_send(&context, &ahead, &hoisted, state_get(&context, states, vertex),
                             vertex, false);
        }
        context_close(&context);
    }
    return size;
}

// Updates every other vertex from `first` on, and returns the sum of the changes. Where neighbours
// have consecutive numbers, none of these waits for another, and three short loops overlap well.
KERNEL double hoisted_update(Run *run, Context *context, const Hoisted *hoisted, size_t first,
                             size_t end, bool shared) {
    const Lists ahead = run->ahead, behind = run->behind;
    const bool keeps_old = run->keeps_old;
    float *residuals = hoisted->mixing ? hoisted->mixing->residuals[0] : NULL;
    void *states = run->states;
    State fresh[SWEEP_BLOCK / 2];
    size_t count = (end - first + 1) / 2;
    for (size_t i = 0; i < count; i++)
        fresh[i] = hoisted_gather(context, &behind, hoisted, first + 2 * i, shared);
    double change = 0;
    for (size_t i = 0; i < count; i++) {
        State old = state_get(context, states, first + 2 * i);
        fresh[i] =
            kernel_epilogue(context, keeps_old ? kernel_reduce(context, old, fresh[i]) : fresh[i]);
        state_put(context, states, first + 2 * i, fresh[i]);
        double moved = state_real(context, fresh[i]) - state_real(context, old);
        change += isnan(moved) ? state_distance(context, fresh[i], old) : fabs(moved);
        if (residuals)
            residuals[first + 2 * i] = isnan(moved) ? 0 : (float)moved;
    }
    for (size_t i = 0; i < count; i++)
        hoisted_send(context, &ahead, hoisted, fresh[i], (uint32_t)(first + 2 * i), shared);
    return change;
}

HELPER double hoisted_sweep(Run *run, const Hoisted *shared_hoisted, double products[MIXED]) {
    double change = 0;
    uint64_t edges = 0;
    int threads = threads_for(run, run->arc_count / 4);
#pragma omp parallel num_threads(threads) reduction(+ : change, edges, products[:MIXED])
    {
        const Hoisted hoisted = *shared_hoisted;
        const bool shared = run->asynchronous && threads > 1;
        Context context = context_open(run, &run->behind);
#pragma omp for schedule(dynamic, 256) nowait
        for (size_t first = 0; first < run->vertex_count; first += SWEEP_BLOCK) {
            if (focus_skips(hoisted.focus, first))
                continue;
            size_t end = block_end(run, first);
            double own = 0;
            for (size_t start = first; start < first + 2 && !context_pause(&context); start++)
                own += hoisted_update(run, &context, &hoisted, start, end, shared);
            focus_note(run, hoisted.focus, first, own,
                       state_real(&context, state_get(&context, run->states, first)));
            change += own;
            edges += run->behind.offsets[end] - run->behind.offsets[first];
            if (hoisted.mixing)
                mixing_measure(hoisted.mixing, first, end, products);
        }
        context_close(&context);
    }
    run->edges += edges;
    return change;
}

HELPER void hoisted_iterate(Run *run, Hoisted *hoisted) {
    hoisted_send_all(run, hoisted, NULL);
    double change = 0;
    do {
        void *filled = hoisted->next.states;
        hoisted->next.states = hoisted->sent.states;
        hoisted->sent.states = filled;
        change = hoisted_sweep(run, hoisted, (double[MIXED]){0});
    } while (run_iterates(run, change));
}

// True if it stopped short of the fixed point.
HELPER bool hoisted_iterate_mixing(Run *run, Hoisted *hoisted) {
    hoisted_send_all(run, hoisted, NULL);
    double least = INFINITY, size = 0;
    for (int setbacks = 0; setbacks < MIXING_PATIENCE;) {
        double products[MIXED] = {0}, change = hoisted_sweep(run, hoisted, products);
        if (!run_iterates(run, hoisted->rough ? INFINITY : change))
            return false;
        double expected = least < INFINITY ? change * change / least : change;
        if (!(change < least) || expected < run->tolerance || change < 4 * FLT_EPSILON * size) {
            hoisted->rough = NULL;
            hoisted->focus.moods = NULL;
        }
        if (least == INFINITY)
            focus_narrow(&hoisted->focus);
        setbacks += !(change < least);
        least = change < least ? change : least;
        mixing_solve(hoisted->mixing, products);
        size = hoisted_send_all(run, hoisted, hoisted->mixing);
        focus_spread(run, hoisted->focus);
        mixing_advance(hoisted->mixing);
    }
    return true;
}

SCHEDULE void schedule_hoisted(Run *run) {
    run->states = states_initial(run);
    Hoisted hoisted = {.sent = cells_of(run, states_new(run)), .seats = seats_assign(run)};
    hoisted.next =
        (Cells){run->asynchronous ? hoisted.sent.states : states_new(run), hoisted.sent.locks};
    Mixing mixing;
    if (run->contracts && run->asynchronous) {
        mixing_open(run, hoisted.mixing = &mixing);
        if (STATE_IS_REAL_SUM) {
            hoisted.rough = run->allocate(run, NULL, run->vertex_count, sizeof(float));
            hoisted.focus = focus_new(run);
        }
    }
    if (run->status != RUN_FINE || (hoisted.mixing && !hoisted_iterate_mixing(run, &hoisted)))
        return;
    hoisted.mixing = NULL;
    hoisted_iterate(run, &hoisted);
}
