#include "tests/support/random_graph.h"

typedef struct {
    int low, high;
    double unit;
} WeightFamily;

static SketchEdge edge_random(Dice *dice, const GraphSketch *sketch, int source, int target) {
    SketchEdge edge = {.source = source, .target = target};
    edge.weight = sketch->least_weight +
                  dice_roll(dice, (size_t)(sketch->most_weight - sketch->least_weight) + 1);
    edge.capacity = 1 + dice_roll(dice, 4);
    edge.km = 1 + dice_roll(dice, 3);
    edge.toll = sketch->edge_count == 0 ? 2 : dice_roll(dice, 4);
    edge.by_rail = dice_chance(dice, 60);
    return edge;
}

// The last unit has too many places for a decimal, so its weights are inexact reals; being a power
// of two, it still lets their sums tie in any order.
GraphSketch sketch_random(Dice *dice) {
    static const WeightFamily WEIGHTS[] = {{1, 1, 1},      {1, 3, 1},  {1, 3, 1},     {1, 9, 1},
                                           {0, 2, 1},      {-2, 6, 1}, {2, 2, 1},     {1, 8, 0.1},
                                           {-3, 12, 0.1},  {1, 5, 51}, {0, 4, 16000}, {1, 4, 1e9},
                                           {1, 5, 0x1p-14}};
    static const int VERTEX_COUNTS[] = {1, 2, 3, 3, 4, 4, 4,
                                        5, 5, 5, 5, 6, 6, SKETCH_MOST_VERTICES};
    WeightFamily weights = DICE_PICK(dice, WEIGHTS);
    GraphSketch sketch = {
        .least_weight = weights.low, .most_weight = weights.high, .unit = weights.unit};
    sketch.vertex_count = DICE_PICK(dice, VERTEX_COUNTS);
    sketch.has_sizes = dice_chance(dice, 20);
    // An undirected negative edge is a negative cycle, which leaves little to compare.
    sketch.directed = dice_chance(dice, weights.low < 0 ? 95 : 70);
    bool acyclic = sketch.acyclic = sketch.directed && dice_chance(dice, 45);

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
        sketch.edges[sketch.edge_count] = edge_random(
            dice, &sketch, order[acyclic && b < a ? b : a], order[acyclic && b < a ? a : b]);
        sketch.edge_count++;
    }
    return sketch;
}

static bool edges_say_it_all(const GraphSketch *sketch) {
    unsigned touched = 0;
    for (int i = 0; i < sketch->edge_count; i++)
        touched |= 1U << sketch->edges[i].source | 1U << sketch->edges[i].target;
    return !sketch->has_sizes && touched + 1 == 1U << sketch->vertex_count;
}

static void print_edge(Text *out, const GraphSketch *sketch, SketchEdge edge, bool csv) {
    text_format(out,
                csv ? "%d,%d,%.15g,%d,%d,%s,"
                    : "edge [ source %d target %d weight %.15g capacity %d km %d kind \"%s\"",
                edge.source, edge.target, edge.weight * sketch->unit, edge.capacity, edge.km,
                edge.by_rail ? "rail" : "road");
    if (edge.toll)
        text_format(out, csv ? "%d" : " toll %d", edge.toll);
    text_add(out, csv ? "\n" : " ]\n");
}

static void print_vertex(Text *out, const GraphSketch *sketch, int vertex) {
    if (sketch->has_sizes)
        text_format(out, "node [ id %d size %d ]\n", vertex,
                    sketch->sizes[vertex % sketch->vertex_count]);
    else
        text_format(out, "node [ id %d ]\n", vertex);
}

const char *sketch_print(const GraphSketch *sketch, Text *out) {
    bool csv = edges_say_it_all(sketch);
    if (csv)
        text_add(out, "source,target,weight,capacity,km,kind,toll\n");
    else
        text_format(out, "graph [ directed %d\n", sketch->directed);
    for (int v = 0; !csv && v < sketch->vertex_count; v++)
        print_vertex(out, sketch, v);
    for (int i = 0; i < sketch->edge_count; i++)
        print_edge(out, sketch, sketch->edges[i], csv);
    text_add(out, csv ? "" : "]\n");
    return !csv ? "format=gml" : sketch->directed ? "directed" : "undirected";
}

// Frees the file.
static Graph *load(Text *file, const char *option, Report *report) {
    Graph *graph = graph_load_text(text_string(file), 1, &option, report);
    text_free(file);
    return graph;
}

Graph *sketch_load(const GraphSketch *sketch, Report *report) {
    Text file = {0};
    const char *option = sketch_print(sketch, &file);
    return load(&file, option, report);
}

typedef enum {
    OUTLINE_HUBS,    // the lower a vertex's number, the more edges
    OUTLINE_BAND,    // near numbers are joined, so paths are long however dense it is
    OUTLINE_LATTICE, // many paths tie
    OUTLINE_LAYERS,  // all paths to a vertex have the same length
    OUTLINE_ISLANDS, // many components
    OUTLINE_COMET,   // a dense head with a thin tail, which a sample of arcs overlooks
    OUTLINE_COUNT,
} Outline;

typedef struct {
    Outline outline;
    int vertices, width;
} Enlargement;

// The other end of an edge at `from`. It may lie past the last vertex.
static int neighbour_random(Dice *dice, const Enlargement *graph, int from) {
    size_t width = (size_t)graph->width;
    int group = from - from % graph->width, head = graph->vertices * 15 / 16;
    switch (graph->outline) {
    case OUTLINE_BAND:
        return from + dice_roll(dice, width);
    case OUTLINE_LATTICE:
        return from + (dice_chance(dice, 50) ? 1 : graph->width);
    case OUTLINE_LAYERS:
        return group + graph->width + dice_roll(dice, width);
    case OUTLINE_ISLANDS:
        return group + dice_roll(dice, width);
    case OUTLINE_COMET:
        return from < head ? dice_roll(dice, (size_t)head + 1) : from + 1;
    default: {
        size_t below = 1 + (size_t)dice_roll(dice, (size_t)graph->vertices);
        return dice_roll(dice, 1 + (size_t)dice_roll(dice, below));
    }
    }
}

Graph *sketch_load_enlarged(const GraphSketch *sketch, Dice *dice, Report *report) {
    static const int VERTICES[] = {70, 300, 1500, 6000}, DEGREES[] = {2, 4, 7, 7, 20},
                     WIDTHS[] = {4, 12, 40};
    Enlargement graph = {.outline = (Outline)dice_roll(dice, OUTLINE_COUNT)};
    graph.vertices = DICE_PICK(dice, VERTICES);
    graph.width = DICE_PICK(dice, WIDTHS);
    int edges = graph.vertices * DICE_PICK(dice, DEGREES);

    Text file = {0};
    text_format(&file, "graph [ directed %d\n", sketch->directed);
    for (int v = 0; v < graph.vertices; v++)
        print_vertex(&file, sketch, v);
    for (int i = 0; i < edges; i++) {
        int a = dice_roll(dice, (size_t)graph.vertices), b = neighbour_random(dice, &graph, a);
        bool turned = sketch->acyclic ? b < a : dice_chance(dice, 50);
        if (b < graph.vertices && (a != b || !sketch->acyclic))
            print_edge(&file, sketch, edge_random(dice, sketch, turned ? b : a, turned ? a : b),
                       false);
    }
    text_add(&file, "]\n");
    return load(&file, "format=gml", report);
}
