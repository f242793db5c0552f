// What a tier gives the schedules, which are written once and included by both tiers. The
// interpreted tier defines these in interpreted.c; for the compiled tier native/source.c prints
// them. Before this file a tier declares:
//
//   State              the slots of all parts that run together, each part present or absent
//   Context            what one thread needs to evaluate kernels along one set of lists
//   STATE_IS_WORD      whether a State is an unsigned word that one instruction can swap
//   STATE_IS_REAL_SUM  whether it is one double, absent as NaN, and R is addition
#pragma once

#include "exec/engine/schedules/run.h"

#ifndef KERNEL
#define KERNEL static inline __attribute__((always_inline, unused))
#endif

KERNEL Context context_open(Run *run, const Lists *lists);
KERNEL void context_close(Context *context);
// Called between vertices, when every state that is still needed is in an array. True to give up.
KERNEL bool context_pause(Context *context);

KERNEL size_t state_size(const Run *run);
KERNEL State state_get(const Context *context, const void *states, size_t index);
KERNEL void state_put(const Context *context, void *states, size_t index, State state);
// Tells the tier of an array whose `count` states are all initialized.
KERNEL void states_track(Run *run, void *states, size_t count);

KERNEL State state_absent(void);
KERNEL bool state_present(State state); // in any part
KERNEL bool state_equal(const Context *context, State a, State b);
// 0 if equal; the difference for a written kernel's reals; otherwise infinite.
KERNEL double state_distance(const Context *context, State a, State b);
// False only if reducing `candidate` into the cell changes nothing. Safe while others write it.
KERNEL bool state_may_change(const void *states, size_t index, State candidate);

// These wrap the kernels' terms, so they take and give absent parts too.
KERNEL State kernel_init(Context *context, uint32_t vertex);
KERNEL State kernel_propagate(Context *context, State state, uint32_t from, uint32_t to,
                              uint64_t arc);
// Asks for the attributes that P reads of this arc.
KERNEL void kernel_prefetch(const Context *context, uint64_t arc);
KERNEL State kernel_reduce(Context *context, State a, State b);
KERNEL State kernel_epilogue(Context *context, State state);
KERNEL State kernel_rollback(Context *context, State state);

// The rest are for a single part.
// By the keys: negative if `a` is better. Absent is worst.
KERNEL int state_order(const Context *context, State a, State b);
// Of a present state's first key: never lower for a worse one.
KERNEL uint64_t state_rank(const Context *context, State state);
KERNEL bool kernel_dominates(Context *context, State a, State b);
// For a written kernel on one inexact real; NaN for any other state, and for an absent one.
KERNEL double state_real(const Context *context, State state);
KERNEL State state_of_real(double real);
