// Least sums of steps from sixteen sources at once, with a lane of a vector for each. A vertex is
// taken in the order of the least sum that has changed at it, and passes on all its lanes together.
// Sources that lie close reach a vertex at about the same time, so that a few visits settle them
// all.
#pragma once

#include "exec/graph/graph.h"

enum { SUM_LANES = 16 };
// As a sum, no path; as a step, an arc that may not be used. Every true sum must be less.
#define SUM_UNREACHED UINT32_C(0x7FFFFFFF)

typedef struct {
    const Adjacency *lists;
    size_t vertex_count;
    const uint32_t *steps; // of each arc
    unsigned bucket_shift; // sums that agree above this bit are taken in any order
} SumGraph;

typedef struct SumSearch SumSearch;

// Null if there is no room.
SumSearch *sum_search_new(const SumGraph *graph);
void sum_search_free(SumSearch *search);

// SUM_LANES sums for each vertex, until the next run; they are unfinished if the report asks to
// stop. Adds the arcs examined to `*arcs`.
const uint32_t *sum_search_run(SumSearch *search, const Vertex *sources, size_t count,
                               uint64_t *arcs, const Report *report);
