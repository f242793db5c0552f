// The compiled tier's side of the contract, over the functions that native/source.c prints for each
// part. It has defined EACH_PART(X) as X(0) X(1)..., and PART(state, n) as that part of a state.
#pragma once

#include "exec/engine/schedules/contract.h"

KERNEL void context_close(Context *context) {
    if (context->overflow)
        run_fail(context->run, RUN_OVERFLOWED);
}

KERNEL bool context_pause(Context *context) {
    // An overflow leaves none where the ranges promised a number, so nothing more may be done.
    return context->overflow;
}

KERNEL size_t state_size(const Run *run) {
    return sizeof(State);
}

KERNEL State state_get(const Context *context, const void *states, size_t index) {
    return ((const State *)states)[index];
}

KERNEL void state_put(const Context *context, void *states, size_t index, State state) {
    ((State *)states)[index] = state;
}

KERNEL void states_track(Run *run, void *states, size_t count) {
}

// A state made of what `call` gives for each part.
#define RETURN_EACH(call)                                                                          \
    State result;                                                                                  \
    EACH_PART(call)                                                                                \
    return result

KERNEL State state_absent(void) {
#define ABSENT(n) PART(result, n) = part##n##_absent();
    RETURN_EACH(ABSENT);
}

KERNEL bool state_present(State state) {
#define PRESENT(n) part##n##_present(PART(state, n)) ||
    return EACH_PART(PRESENT) false;
}

KERNEL bool state_equal(const Context *context, State a, State b) {
#define EQUAL(n) part##n##_equal(PART(a, n), PART(b, n)) &&
    return EACH_PART(EQUAL) true;
}

KERNEL double state_distance(const Context *context, State a, State b) {
#if STATE_IS_REAL
    double distance = fabs(real_of_bits(a) - real_of_bits(b));
    if (distance == distance)
        return distance;
#endif
    return state_equal(context, a, b) ? 0 : INFINITY;
}

KERNEL double state_real(const Context *context, State state) {
#if STATE_IS_REAL
    return real_of_bits(state);
#else
    return NAN;
#endif
}

KERNEL State state_of_real(double real) {
#if STATE_IS_REAL
    return bits_of_real(real);
#else
    return state_absent();
#endif
}

KERNEL bool state_may_change(const void *states, size_t index, State candidate) {
    const State *cell = (const State *)states + index;
#define MAY_CHANGE(n) part##n##_may_change(&PART(*cell, n), PART(candidate, n)) |
    return EACH_PART(MAY_CHANGE) false;
}

KERNEL State kernel_init(Context *context, uint32_t vertex) {
#define INIT(n)                                                                                    \
    PART(result, n) = list_contains(&context->sources[n], vertex)                                  \
                          ? part##n##_init(context, vertex)                                        \
                          : part##n##_absent();
    RETURN_EACH(INIT);
}

KERNEL State kernel_propagate(Context *context, State state, uint32_t from, uint32_t to,
                              uint64_t arc) {
#define PROPAGATE(n)                                                                               \
    PART(result, n) = part##n##_present(PART(state, n))                                            \
                          ? part##n##_propagate(context, PART(state, n), from, to, arc)            \
                          : part##n##_absent();
    RETURN_EACH(PROPAGATE);
}

KERNEL State kernel_reduce(Context *context, State a, State b) {
#define REDUCE(n) PART(result, n) = part##n##_reduce(context, PART(a, n), PART(b, n));
    RETURN_EACH(REDUCE);
}

KERNEL State kernel_epilogue(Context *context, State state) {
#define EPILOGUE(n) PART(result, n) = part##n##_epilogue(context, PART(state, n));
    RETURN_EACH(EPILOGUE);
}

KERNEL State kernel_rollback(Context *context, State state) {
#define ROLLBACK(n)                                                                                \
    PART(result, n) = part##n##_present(PART(state, n))                                            \
                          ? part##n##_rollback(context, PART(state, n))                            \
                          : part##n##_absent();
    RETURN_EACH(ROLLBACK);
}

KERNEL int state_order(const Context *context, State a, State b) {
    return part0_order(PART(a, 0), PART(b, 0));
}

KERNEL uint64_t state_rank(const Context *context, State state) {
    return part0_rank(PART(state, 0));
}

KERNEL bool kernel_dominates(Context *context, State a, State b) {
    return part0_dominates(context, PART(a, 0), PART(b, 0));
}

// What the engine reads results with; see Module.
bool module_holds(const void *states, size_t index, size_t part) {
#define HOLDS(n) part == n ? part##n##_present(PART(((const State *)states)[index], n)):
    return EACH_PART(HOLDS) false;
}

void module_read(const void *states, size_t first, size_t count, size_t part, size_t slot,
                 void *cells) {
#define READ(n, index, Cell, none)                                                                 \
    for (size_t i = 0; part == n && slot == index && i < count; i++) {                             \
        State state = ((const State *)states)[first + i];                                          \
        ((Cell *)cells)[i] =                                                                       \
            part##n##_present(PART(state, n)) ? part##n##_slot##index(PART(state, n)) : none;      \
    }
    EACH_SLOT(READ)
}

#define SCHEDULE // the engine looks schedules up by name
