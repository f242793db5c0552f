// One pass over a graph's out-lists that counts loops and repeats and checks the lists themselves.
#pragma once

#include "exec/graph/store.h"
#include "exec/graph/vectorized.h"

typedef struct {
    uint64_t loops, repeated_loops, repeats; // as arcs
    bool malformed;                          // a neighbour is out of order or is no vertex
    uint32_t imbalance; // 0 if each arc has a reverse with the same values, and hardly ever else
} Survey;

// It trusts only the offsets. `imbalance` is worked out only if `pair_arcs` is set.
Survey survey_lists(const Graph *graph, bool pair_arcs, const Report *report);
// graph_find_facts for a graph that has been surveyed.
bool graph_derive_facts(Graph *graph, const Survey *survey, Report *report);
