// Seeded graphs. Edge i draws from a random stream of its own, so the graph is the same whatever
// the number of threads.
#include <inttypes.h>

#include "exec/graph/draft/array.h"
#include "exec/graph/hash.h"
#include "exec/graph/load.h"
#include "exec/graph/options.h"
#include "exec/graph/read/igraph.h"
#include "exec/graph/store.h"
#include "lang/base/clock.h"

enum { MOST_SCALE = 30, DEFAULT_DEGREE = 16, BATCH = 1 << 14 };
#define MOST_GENERATED_EDGES (UINT64_C(1) << 36)

typedef enum { STREAM_EDGES, STREAM_ORDER, STREAM_WEIGHTS, STREAM_CAPACITIES } Stream;

typedef struct {
    uint64_t seed;
    uint64_t sizes[2]; // the family's two parameters
    uint64_t vertex_count, edge_count;
} Shape;

static uint64_t random_start(uint64_t seed, Stream stream, uint64_t index) {
    return hash_mix(hash_mix(seed * 4 + stream + HASH_STEP) + index * HASH_STEP);
}

static uint64_t random_next(uint64_t *state) {
    return hash_mix(*state += HASH_STEP);
}

static uint64_t scale_below(uint64_t random, uint64_t limit) {
    return (uint64_t)((__uint128_t)random * limit >> 64);
}

static void rmat_size(Shape *shape) {
    shape->vertex_count = UINT64_C(1) << shape->sizes[0];
    shape->edge_count = shape->vertex_count * shape->sizes[1];
}

// Each level picks a quadrant of the matrix with Graph500's chances: 0.57, 0.19, 0.19 and 0.05.
static void rmat_edge(const Shape *shape, uint64_t index, Key *source, Key *target) {
    enum { A = 37356, AB = 49807, ABC = 62259 }; // out of 2^16
    uint64_t state = random_start(shape->seed, STREAM_EDGES, index);
    Key row = 0, column = 0, mask = (Key)shape->vertex_count - 1;
    for (uint64_t level = 0; level < shape->sizes[0]; level += 4) {
        uint64_t bits = random_next(&state);
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++, bits >>= 16) {
            uint16_t draw = (uint16_t)bits;
            row = 2 * row + (draw >= AB);
            column = 2 * column + (Key)((draw >= A) ^ (draw >= AB) ^ (draw >= ABC));
        }
    }
    *source = row & mask;
    *target = column & mask;
}

static void random_size(Shape *shape) {
    shape->vertex_count = shape->sizes[0];
    shape->edge_count = shape->sizes[1];
}

static void random_edge(const Shape *shape, uint64_t index, Key *source, Key *target) {
    uint64_t state = random_start(shape->seed, STREAM_EDGES, index);
    *source = (Key)scale_below(random_next(&state), shape->vertex_count);
    *target = (Key)scale_below(random_next(&state), shape->vertex_count);
}

static void lattice_size(Shape *shape) {
    shape->vertex_count = shape->sizes[0] * shape->sizes[1];
    shape->edge_count = 2 * shape->vertex_count - shape->sizes[0] - shape->sizes[1];
}

// The edges that go right come first, then those that go down.
static void lattice_edge(const Shape *shape, uint64_t index, Key *source, Key *target) {
    uint64_t columns = shape->sizes[1], rightward = shape->sizes[0] * (columns - 1);
    *source = (Key)(index < rightward ? index + index / (columns - 1) : index - rightward);
    *target = *source + (Key)(index < rightward ? 1 : columns);
}

typedef struct {
    const char *name;
    uint64_t least, most, fallback; // it must be given if `fallback` is 0
} Parameter;

typedef struct {
    const char *name;
    Parameter parameters[2];
    void (*size)(Shape *shape);
    void (*edge)(const Shape *shape, uint64_t index, Key *source, Key *target);
    bool shuffled; // so that a vertex's number says nothing of its degree
} Family;

static const Family families[] = {
    {"rmat",
     {{"scale", 1, MOST_SCALE, 0}, {"degree", 1, 1 << 20, DEFAULT_DEGREE}},
     rmat_size,
     rmat_edge,
     true},
    {"random",
     {{"vertices", 1, MOST_GRAPH_VERTICES, 0}, {"edges", 0, MOST_GENERATED_EDGES, 0}},
     random_size,
     random_edge,
     false},
    {"lattice",
     {{"rows", 1, MOST_GRAPH_VERTICES, 0}, {"columns", 1, MOST_GRAPH_VERTICES, 0}},
     lattice_size,
     lattice_edge,
     false},
};

static bool shuffle(Keys *list, uint64_t seed, Report *report) {
    for (size_t i = 1; i < list->count; i++) {
        if (i % BATCH == 0 && !report_continue(report))
            return false;
        size_t other = scale_below(random_start(seed, STREAM_ORDER, i), i + 1);
        Key key = list->keys[i];
        list->keys[i] = list->keys[other];
        list->keys[other] = key;
    }
    return true;
}

static bool add_edges(const Family *family, Shape *shape, Draft *draft, Report *report) {
    family->size(shape);
    uint64_t count = shape->edge_count;
    if (shape->vertex_count > MOST_GRAPH_VERTICES || count > MOST_GENERATED_EDGES)
        return report_error(report,
                            "a generated graph has at most %d vertices and %" PRIu64 " edges",
                            MOST_GRAPH_VERTICES, MOST_GENERATED_EDGES);
    if (!draft_reserve(draft, count) || !draft_declare_range(draft, 0, shape->vertex_count))
        return report_out_of_memory(report, "generating the graph");
    if (family->shuffled && !shuffle(&draft->declared, shape->seed, report))
        return false;
    report_progress(report, "generating edges", 0, 0);
    Key *sources = draft->sources.keys, *targets = draft->targets.keys;
    const Key *order = draft->declared.keys;
#pragma omp parallel for schedule(dynamic) if (count >= PARALLEL_FROM)
    for (uint64_t start = 0; start < count; start += BATCH) {
        uint64_t end = start + BATCH < count ? start + BATCH : count;
        if (report_should_stop(report))
            continue;
        for (uint64_t i = start; i < end; i++)
            family->edge(shape, i, &sources[i], &targets[i]);
        for (uint64_t i = start; family->shuffled && i < end; i++) {
            sources[i] = order[sources[i]];
            targets[i] = order[targets[i]];
        }
    }
    draft->sources.count = draft->targets.count = count;
    return report_continue(report);
}

// An attribute whose values are uniform on a grid: integers, or decimals as fine as the bounds.
typedef struct {
    const char *option, *attribute;
    Stream stream;
    const char *range; // as typed, or null if the attribute is not wanted
    int64_t low, high;
    int places;
} Values;

static bool parse_range(Values *values, Report *report) {
    const char *dots = values->range ? strstr(values->range, "..") : NULL;
    Number low, high;
    if (dots && number_parse((Slice){values->range, dots}, &low) &&
        number_parse(slice_of(dots + 2), &high)) {
        values->places = low.places > high.places ? low.places : high.places;
        if (number_scale(low, values->places, &values->low) &&
            number_scale(high, values->places, &values->high) && values->low <= values->high &&
            values->low > INT64_MIN)
            return true;
    }
    return !values->range || report_error(report, "%s=%s: expected a range such as 1..255",
                                          values->option, values->range);
}

static bool add_values(const Values *values, uint64_t seed, Draft *draft, Report *report) {
    if (!values->range)
        return true;
    size_t count = draft->sources.count;
    Cells *cells = sheet_add(&draft->edge_cells, slice_of(values->attribute), report);
    // The bounds widen the cells once and for all, so that threads can fill them.
    if (!cells || !cells_put_number(cells, 0, (Number){values->places, {values->low}}) ||
        !cells_put_number(cells, 0, (Number){values->places, {values->high}}) ||
        !cells_reserve(cells, count))
        return report_out_of_memory(report, "generating the graph");
    uint64_t low = (uint64_t)values->low, span = (uint64_t)values->high - low + 1;
#pragma omp parallel for schedule(dynamic) if (count >= PARALLEL_FROM)
    for (size_t start = 0; start < count; start += BATCH) {
        size_t end = start + BATCH < count ? start + BATCH : count;
        if (report_should_stop(report))
            continue;
        for (size_t i = start; i < end; i++)
            column_store(&cells->column, i,
                         (int64_t)(low + scale_below(random_start(seed, values->stream, i), span)));
    }
    cells->count = count;
    return report_continue(report);
}

static bool read_sizes(const Family *family, const char *const *typed, Shape *shape,
                       Report *report) {
    for (size_t i = 0; i < COUNT_OF(shape->sizes); i++) {
        const Parameter *parameter = &family->parameters[i];
        shape->sizes[i] = parameter->fallback;
        if (!typed[i] && !parameter->fallback)
            return report_error(report, "%s needs %s=N", family->name, parameter->name);
        if (!option_count(parameter->name, typed[i], parameter->least, parameter->most,
                          &shape->sizes[i], report))
            return false;
    }
    return true;
}

static bool fill_draft(size_t count, const char *const *words, BuildOptions *build, Draft *draft,
                       Report *report) {
    const Family *family = NULL;
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (strcasecmp(words[0], families[i].name) == 0)
            family = &families[i];
    Values weights = {.option = "weights", .attribute = "weight", .stream = STREAM_WEIGHTS};
    Values capacities = {
        .option = "capacities", .attribute = "capacity", .stream = STREAM_CAPACITIES};
    const char *seed = NULL, *sizes[2] = {0};
    Option table[5] = {
        {"seed", &seed}, {"weights", &weights.range}, {"capacities", &capacities.range}};
    size_t option_total = 3;
    for (size_t i = 0; family && i < COUNT_OF(sizes); i++)
        table[option_total++] = (Option){family->parameters[i].name, &sizes[i]};
    Shape shape = {.seed = 1};
    draft->undirected = true;
    draft->mirrored = !family;
    return (family || igraph_add_famous(words[0], draft, report)) &&
           options_parse(count - 1, words + 1, table, option_total, build, report) &&
           option_count("seed", seed, 0, INT64_MAX, &shape.seed, report) &&
           parse_range(&weights, report) && parse_range(&capacities, report) &&
           (!family || (read_sizes(family, sizes, &shape, report) &&
                        add_edges(family, &shape, draft, report))) &&
           add_values(&weights, shape.seed, draft, report) &&
           add_values(&capacities, shape.seed, draft, report);
}

Graph *graph_generate(size_t count, const char *const *words, Report *report) {
    double start = clock_milliseconds();
    if (!count) {
        report_error(
            report,
            "name a graph to generate: rmat, random, lattice, or a famous one such as karate");
        return NULL;
    }
    Draft draft = {0};
    BuildOptions build = {0};
    Graph *graph = fill_draft(count, words, &build, &draft, report)
                       ? draft_build(&draft, &build, report)
                       : NULL;
    draft_free(&draft);
    if (graph) {
        graph->store->origin = arena_format(&graph->store->arena, "%s", words[0]);
        graph->load_milliseconds = clock_milliseconds() - start;
    }
    return graph;
}
