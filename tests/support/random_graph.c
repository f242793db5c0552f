#include "tests/support/random_graph.h"

typedef struct {
    int low, high;
    bool decimal;
} WeightFamily;

GraphSketch sketch_random(Dice *dice) {
    static const WeightFamily WEIGHTS[] = {{1, 1, false}, {1, 3, false}, {1, 3, false},
                                           {1, 9, false}, {0, 2, false}, {-2, 6, false},
                                           {1, 8, true},  {2, 2, false}, {-3, 12, true}};
    static const int VERTEX_COUNTS[] = {1, 2, 3, 3, 4, 4, 4,
                                        5, 5, 5, 5, 6, 6, SKETCH_MOST_VERTICES};
    WeightFamily weights = DICE_PICK(dice, WEIGHTS);
    GraphSketch sketch = {.decimal = weights.decimal};
    sketch.vertex_count = DICE_PICK(dice, VERTEX_COUNTS);
    sketch.has_sizes = dice_chance(dice, 20);
    // An undirected negative edge is a negative cycle, which leaves little to compare.
    sketch.directed = dice_chance(dice, weights.low < 0 ? 95 : 70);
    bool acyclic = sketch.directed && dice_chance(dice, 45);

    size_t count = (size_t)sketch.vertex_count;
    int order[SKETCH_MOST_VERTICES] = {0};
    for (int v = 0; v < sketch.vertex_count; v++) {
        int other = dice_roll(dice, (size_t)v + 1);
        order[v] = order[other];
        order[other] = v;
        sketch.sizes[v] = dice_roll(dice, 4);
    }
    int attempts = dice_chance(dice, 3) ? 0 : sketch.vertex_count + dice_roll(dice, count + 1);
    for (; attempts > 0; attempts--) {
        int a = dice_roll(dice, count), b = dice_roll(dice, count);
        if (a == b && (acyclic || dice_chance(dice, 60)))
            continue;
        SketchEdge *edge = &sketch.edges[sketch.edge_count++];
        edge->source = order[acyclic && b < a ? b : a];
        edge->target = order[acyclic && b < a ? a : b];
        edge->weight = weights.low + dice_roll(dice, (size_t)(weights.high - weights.low) + 1);
        edge->capacity = 1 + dice_roll(dice, 4);
        edge->km = 1 + dice_roll(dice, 3);
        edge->by_rail = dice_chance(dice, 60);
    }
    return sketch;
}

static bool edges_say_it_all(const GraphSketch *sketch) {
    unsigned touched = 0;
    for (int i = 0; i < sketch->edge_count; i++)
        touched |= 1U << sketch->edges[i].source | 1U << sketch->edges[i].target;
    return !sketch->has_sizes && touched + 1 == 1U << sketch->vertex_count;
}

const char *sketch_print(const GraphSketch *sketch, Text *out) {
    bool csv = edges_say_it_all(sketch);
    if (csv)
        text_add(out, "source,target,weight,capacity,km,kind\n");
    else
        text_format(out, "graph [ directed %d\n", sketch->directed);
    for (int v = 0; !csv && v < sketch->vertex_count; v++)
        if (sketch->has_sizes)
            text_format(out, "node [ id %d size %d ]\n", v, sketch->sizes[v]);
        else
            text_format(out, "node [ id %d ]\n", v);
    for (int i = 0; i < sketch->edge_count; i++) {
        const SketchEdge *edge = &sketch->edges[i];
        text_format(out,
                    csv ? "%d,%d,%g,%d,%d,%s\n"
                        : "edge [ source %d target %d weight %g capacity %d km %d kind \"%s\" ]\n",
                    edge->source, edge->target, edge->weight / (sketch->decimal ? 10.0 : 1.0),
                    edge->capacity, edge->km, edge->by_rail ? "rail" : "road");
    }
    text_add(out, csv ? "" : "]\n");
    return !csv ? "format=gml" : sketch->directed ? "directed" : "undirected";
}

Graph *sketch_load(const GraphSketch *sketch, Report *report) {
    Text file = {0};
    const char *option = sketch_print(sketch, &file);
    Graph *graph = graph_load_text(text_string(&file), 1, &option, report);
    text_free(&file);
    return graph;
}
