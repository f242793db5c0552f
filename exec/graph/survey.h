// One pass over a graph's out-lists that counts loops and repeats and checks the lists themselves.
#pragma once

#include "exec/graph/store.h"

// Compiles a function once for each width of vector, to be chosen when the program starts.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) &&                \
    !defined(__SANITIZE_THREAD__)
#define VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORIZED
#endif

typedef struct {
    uint64_t loops, repeated_loops, repeats; // as arcs
    bool malformed;                          // a neighbour is out of order or is no vertex
    uint32_t imbalance; // 0 if each arc has a reverse with the same values, and hardly ever else
} Survey;

// It trusts only the offsets. `imbalance` is worked out only if `pair_arcs` is set.
Survey survey_lists(const Graph *graph, bool pair_arcs, const Report *report);
// graph_find_facts for a graph that has been surveyed.
bool graph_derive_facts(Graph *graph, const Survey *survey, Report *report);
