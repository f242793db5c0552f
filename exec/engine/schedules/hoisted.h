// Hoisted pull, for a written kernel whose P reads only the vertex that an edge leaves: P is
// computed once a vertex, and an arc costs one load and one R.
//
// If a step is proved to be a contraction, it reaches the same fixed point from anywhere and in any
// order. It then runs in place (Gauss-Seidel), and once its rate shows, each update overshoots by
// the factor that is best for that rate (Young's over-relaxation). Should that not pay, it stops.
#pragma once

#include "exec/engine/schedules/common.h"

enum { WARM_UP_ITERATIONS = 3, OVERSHOOT_PATIENCE = 3 };

KERNEL State hoisted_gather(Context *context, const Lists *behind, Cells sent, uint32_t to,
                            bool shared) {
    uint64_t arc = behind->offsets[to], end = behind->offsets[to + 1];
#if STATE_IS_REAL_SUM
    // Absent states are rare, and show as a NaN. Several sums hide the latency of addition.
    const State *reals = sent.states;
    const uint32_t *from = behind->neighbours + arc, *last = behind->neighbours + end;
    double sums[4] = {0};
    for (; last - from >= 4; from += 4)
        for (int i = 0; i < 4; i++)
            sums[i] += real_of_bits(reals[from[i]]);
    for (; from < last; from++)
        sums[0] += real_of_bits(reals[*from]);
    double sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    if (arc < end && sum == sum)
        return bits_of_real(sum);
#endif
    State state = state_absent();
    for (; arc < end; arc++)
        state = kernel_reduce(context, state,
                              cell_read(context, sent, behind->neighbours[arc], shared));
    return state;
}

// P does not look at the arc, so any will do; a vertex without one is never heard.
KERNEL State hoisted_propagate(Context *context, const Lists *ahead, State state, uint32_t from) {
    return degree_in(ahead, from) == 0 ? state : kernel_propagate(context, state, from, from, 0);
}

HELPER double hoisted_step(Run *run, Cells sent, Cells next, double factor) {
    double change = 0;
    int threads = threads_for(run, run->arc_count / 4);
    bool shared = run->asynchronous && threads > 1;
#pragma omp parallel num_threads(threads) reduction(+ : change)
    {
        const Lists ahead = run->ahead, behind = run->behind;
        const bool keeps_old = run->keeps_old;
        void *states = run->states;
        Context context = context_open(run, &run->behind);
#pragma omp for schedule(dynamic, 16384) nowait
        for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++) {
            if (context_pause(&context))
                continue;
            State old = state_get(&context, states, vertex);
            State state = hoisted_gather(&context, &behind, sent, vertex, shared);
            state =
                kernel_epilogue(&context, keeps_old ? kernel_reduce(&context, old, state) : state);
            change += state_distance(&context, state, old);
            if (factor != 1)
                state = state_extrapolate(&context, old, state, factor);
            state_put(&context, states, vertex, state);
            cell_write(&context, next, vertex, hoisted_propagate(&context, &ahead, state, vertex),
                       shared);
        }
        context_close(&context);
    }
    run->edges += run->arc_count;
    return change;
}

SCHEDULE void schedule_hoisted(Run *run) {
    run->states = states_initial(run);
    Cells sent = cells_of(run, states_new(run));
    Cells next = {run->asynchronous ? sent.states : states_new(run), sent.locks};
    if (run->status != RUN_FINE)
        return;
#pragma omp parallel num_threads(threads_for(run, run->vertex_count / 4))
    {
        Context context = context_open(run, &run->behind);
#pragma omp for
        for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++)
            state_put(&context, sent.states, vertex,
                      hoisted_propagate(&context, &run->ahead,
                                        state_get(&context, run->states, vertex), vertex));
        context_close(&context);
    }

    double change = 0, factor = 1, plain_rate = 0;
    int setbacks = 0;
    do {
        double last_change = change;
        change = hoisted_step(run, sent, next, factor);
        void *filled = next.states;
        next.states = sent.states;
        sent.states = filled;

        double rate = change / last_change;
        if (run->asynchronous && run->iterations == WARM_UP_ITERATIONS && rate < 1) {
            plain_rate = rate;
            factor = 2 / (1 + __builtin_sqrt(1 - rate));
        } else if (factor != 1 && !(rate < plain_rate) && ++setbacks == OVERSHOOT_PATIENCE) {
            factor = 1;
        }
    } while (run_iterates(run, change));
}
