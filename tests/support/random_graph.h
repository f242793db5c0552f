// Small random graphs with every awkward feature: loops, parallel edges, isolated vertices, no
// edges at all, and weights that are zero, negative, decimal, or too wide for narrow storage.
#pragma once

#include "exec/graph/load.h"
#include "tests/support/dice.h"

enum { SKETCH_MOST_VERTICES = 7, SKETCH_MOST_EDGES = 14 };

typedef struct {
    int source, target;
    int weight; // in the sketch's unit
    int capacity, km;
    int toll;     // 0 if the edge lacks one
    bool by_rail; // the attribute `kind` is "rail" or "road"
} SketchEdge;

// Its vertices are named 0, 1, ...
typedef struct {
    bool directed, acyclic;
    int least_weight, most_weight;
    double unit;
    bool has_sizes; // a vertex attribute, `size`
    int vertex_count, edge_count;
    int sizes[SKETCH_MOST_VERTICES];
    SketchEdge edges[SKETCH_MOST_EDGES];
} GraphSketch;

GraphSketch sketch_random(Dice *dice);
// Appends a file that holds the graph, and returns the options of `:load` that read it.
const char *sketch_print(const GraphSketch *sketch, Text *out);
Graph *sketch_load(const GraphSketch *sketch, Report *report);
// A graph of the same kind with up to thousands of vertices, in one of several outlines.
Graph *sketch_load_enlarged(const GraphSketch *sketch, Dice *dice, Report *report);
