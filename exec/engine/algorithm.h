// The files in schedules/, by number. Each defines `void schedule_NAME(Run *run)`.
#pragma once

// X(constant, NAME, whether it pulls)
#define ALGORITHMS(X)                                                                              \
    X(ALGORITHM_PULL, pull, true)                                                                  \
    X(ALGORITHM_PUSH, push, false)                                                                 \
    X(ALGORITHM_PUSH_ALL, push_all, false)                                                         \
    X(ALGORITHM_ROLLBACK, rollback, false)                                                         \
    X(ALGORITHM_BEST_FIRST, best_first, false)                                                     \
    X(ALGORITHM_LEVELS, levels, true)                                                              \
    X(ALGORITHM_UNION_FIND, union_find, false)                                                     \
    X(ALGORITHM_GUARDED, guarded, false)                                                           \
    X(ALGORITHM_SWEEP, sweep, false)                                                               \
    X(ALGORITHM_HOISTED, hoisted, true)                                                            \
    X(ALGORITHM_LABELS, labels, false)                                                             \
    X(ALGORITHM_LABEL_SWEEP, label_sweep, false)

#define ALGORITHM_CONSTANT(constant, name, pulls) constant,
typedef enum { ALGORITHM_NONE, ALGORITHMS(ALGORITHM_CONSTANT) ALGORITHM_COUNT } Algorithm;
#undef ALGORITHM_CONSTANT

enum { MOST_STEPS = 2 }; // algorithms that one schedule runs in a row
