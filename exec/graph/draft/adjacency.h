// Turns a list of edges into sorted neighbour lists.
#pragma once

#include "exec/graph/graph.h"

typedef struct {
    size_t vertex_count, edge_count, column_count;
    const Vertex *sources, *targets;
    const Column *columns;
    bool both_ways; // each edge but a loop gives a second, reversed arc
} EdgeList;

// The new columns share the dictionaries of the list's. After a failure `adjacency` holds
// whatever had been allocated, for the caller to free.
bool adjacency_build(const EdgeList *edges, Adjacency *adjacency, Report *report);

// Drops loops, and all but the first of parallel arcs.
void adjacency_simplify(Adjacency *adjacency, size_t vertex_count, size_t column_count,
                        const Report *report);
