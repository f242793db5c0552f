// Finds what the proofs may assume of a graph. Every fact is exact, and the searches for symmetry
// and for a cycle stop at the first counterexample, which most graphs offer at once.
#include <math.h>

#include "exec/graph/draft/array.h"
#include "exec/graph/survey.h"

enum { POLL_EVERY = 1 << 12 };

// Rounds away from the middle of a range where a double cannot hold the integer.
static double bound(int64_t stored, int places, double outwards) {
    double value = number_to_double((Number){places, {stored}});
    return (long double)value == (long double)stored || places ? value : nextafter(value, outwards);
}

#define SIMD_BOUNDS _Pragma("omp simd reduction(min : low) reduction(max : high)")
#define DEFINE_BOUNDS(name, type)                                                                  \
    VECTORIZED static void name(const void *data, uint64_t rows, int64_t *lowest,                  \
                                int64_t *highest) {                                                \
        const type *values = data;                                                                 \
        type low = values[0], high = values[0];                                                    \
        SIMD_BOUNDS                                                                                \
        for (uint64_t row = 0; row < rows; row++) {                                                \
            low = values[row] < low ? values[row] : low;                                           \
            high = values[row] > high ? values[row] : high;                                        \
        }                                                                                          \
        *lowest = low;                                                                             \
        *highest = high;                                                                           \
    }

DEFINE_BOUNDS(bounds_uint8, uint8_t)
DEFINE_BOUNDS(bounds_uint16, uint16_t)
DEFINE_BOUNDS(bounds_int32, int32_t)
DEFINE_BOUNDS(bounds_int64, int64_t)

static Range real_range(const Column *column, uint64_t rows) {
    Range range = {.low = INFINITY, .high = -INFINITY};
    for (uint64_t row = 0; row < rows; row++) {
        double value = ((const double *)column->data)[row];
        if (column_lacks(column, row)) {
            range.may_be_none = true;
        } else if (isinf(value)) {
            *(value > 0 ? &range.may_be_infinity : &range.may_be_minus_infinity) = true;
        } else {
            range.low = value < range.low ? value : range.low;
            range.high = value > range.high ? value : range.high;
        }
    }
    if (range.low > range.high)
        range.low = range.high = 0;
    return range;
}

Range column_range(const Column *column, uint64_t rows) {
    static void (*const bounds[])(const void *, uint64_t, int64_t *, int64_t *) = {
        bounds_uint8, bounds_uint16, bounds_int32, bounds_int64};
    if (column->storage == STORAGE_DOUBLE)
        return real_range(column, rows);
    Range range = {0};
    int64_t low = INT64_MAX, high = INT64_MIN;
    if (rows && !column->missing)
        bounds[column->storage](column->data, rows, &low, &high);
    for (uint64_t row = 0; column->missing && row < rows; row++) {
        int64_t stored = column_stored(column, row);
        bool lacks = column_lacks(column, row);
        range.may_be_none |= lacks;
        low = !lacks && stored < low ? stored : low;
        high = !lacks && stored > high ? stored : high;
    }
    if (low <= high) {
        range.low = bound(low, column->type->places, -INFINITY);
        range.high = bound(high, column->type->places, INFINITY);
    }
    return range;
}

static Range find_out_degree(const Graph *graph) {
    const uint64_t *offsets = graph->out.offsets;
    uint64_t least = UINT64_MAX, most = 0;
    for (size_t vertex = 0; vertex < graph->schema.vertex_count; vertex++) {
        uint64_t degree = offsets[vertex + 1] - offsets[vertex];
        least = degree < least ? degree : least;
        most = degree > most ? degree : most;
    }
    return (Range){.low = (double)least, .high = (double)most};
}

// Each of the next three uses `scratch`, a zeroed word for each vertex.

static Range find_in_degree(const Graph *graph, uint32_t *scratch, const Report *report) {
    size_t vertex_count = graph->schema.vertex_count;
    const Vertex *neighbours = graph->out.neighbours;
    uint64_t arcs = graph->out.offsets[vertex_count];
    for (uint64_t start = 0; start < arcs && !report_should_stop(report); start += PARALLEL_FROM) {
        uint64_t end = start + PARALLEL_FROM < arcs ? start + PARALLEL_FROM : arcs;
        for (uint64_t arc = start; arc < end; arc++)
            scratch[neighbours[arc]]++;
    }
    uint32_t least = vertex_count ? UINT32_MAX : 0, most = 0;
    for (size_t vertex = 0; vertex < vertex_count; vertex++) {
        least = scratch[vertex] < least ? scratch[vertex] : least;
        most = scratch[vertex] > most ? scratch[vertex] : most;
    }
    return (Range){.low = least, .high = most};
}

// Sources come in ascending order, so each target meets them in the order of its own list.
static bool is_symmetric(const Graph *graph, uint32_t *matched, const Report *report) {
    const uint64_t *offsets = graph->out.offsets;
    const Vertex *neighbours = graph->out.neighbours;
    for (size_t source = 0; source < graph->schema.vertex_count; source++) {
        if (source % POLL_EVERY == 0 && report_should_stop(report))
            return false;
        // Its arcs to earlier vertices are matched by now, or never will be.
        Vertex previous = (Vertex)source;
        for (uint64_t arc = offsets[source] + matched[source]; arc < offsets[source + 1]; arc++) {
            Vertex target = neighbours[arc];
            if (target == previous)
                continue;
            previous = target;
            uint64_t start = offsets[target] + matched[target], back = start;
            while (back < offsets[target + 1] && neighbours[back] == source)
                back++;
            if (target < source || back == start)
                return false;
            matched[target] += (uint32_t)(back - start);
        }
    }
    return true;
}

// A depth-first search. `states` holds one more than the arcs followed from an open vertex.
static bool is_acyclic(const Graph *graph, uint32_t *states, Vertex *stack, const Report *report) {
    const uint32_t unseen = 0, closed = UINT32_MAX;
    const uint64_t *offsets = graph->out.offsets;
    uint64_t steps = 0;
    for (size_t root = 0; root < graph->schema.vertex_count; root++) {
        size_t depth = 0;
        if (states[root] == unseen)
            states[stack[depth++] = (Vertex)root] = 1;
        while (depth) {
            if (++steps % PARALLEL_FROM == 0 && report_should_stop(report))
                return false;
            Vertex vertex = stack[depth - 1];
            uint64_t arc = offsets[vertex] + states[vertex]++ - 1;
            if (arc == offsets[vertex + 1]) {
                states[stack[--depth]] = closed;
                continue;
            }
            Vertex next = graph->out.neighbours[arc];
            if (states[next] == unseen)
                states[stack[depth++] = next] = 1;
            else if (states[next] != closed)
                return false;
        }
    }
    return true;
}

static bool find_directed_facts(const Graph *graph, uint64_t loops, Schema *facts, Report *report) {
    size_t count = facts->vertex_count;
    uint32_t *scratch = memory_zeroed_array(count, sizeof *scratch);
    Vertex *stack = memory_array(count, sizeof *stack);
    bool done = scratch && stack;
    if (done) {
        facts->in_degree = find_in_degree(graph, scratch, report);
        facts->symmetric = is_symmetric(graph, memset(scratch, 0, count * sizeof *scratch), report);
        facts->acyclic =
            !loops && is_acyclic(graph, memset(scratch, 0, count * sizeof *scratch), stack, report);
    }
    free(scratch);
    free(stack);
    return done || report_out_of_memory(report, "examining the graph");
}

// A column has bits for missing values only if it misses some.
static void find_ranges(const Graph *graph, Attribute *attributes, Column *columns, size_t count,
                        uint64_t rows) {
    for (size_t i = 0; i < count; i++) {
        attributes[i].range = column_range(&columns[i], rows);
        if (!attributes[i].range.may_be_none && columns[i].missing) {
            graph_release(graph, columns[i].missing);
            columns[i].missing = NULL;
        }
    }
}

bool graph_derive_facts(Graph *graph, const Survey *survey, Report *report) {
    Schema facts = graph->schema;
    facts.arc_count = graph->out.offsets[facts.vertex_count];
    facts.out_degree = facts.in_degree = find_out_degree(graph);
    facts.symmetric = true;
    facts.acyclic = facts.arc_count == 0;
    if ((facts.directed && !find_directed_facts(graph, survey->loops, &facts, report)) ||
        !report_continue(report))
        return false;
    find_ranges(graph, facts.edge_attributes, graph->out.columns, facts.edge_attribute_count,
                facts.arc_count);
    find_ranges(graph, facts.vertex_attributes, graph->vertex_columns, facts.vertex_attribute_count,
                facts.vertex_count);
    graph->schema = facts;
    graph->store->loops = survey->loops;
    graph->store->repeats =
        facts.directed ? survey->repeats : (survey->repeats + survey->repeated_loops) / 2;
    graph->store->facts_are_loose = false;
    return true;
}

bool graph_find_facts(Graph *graph, Report *report) {
    Survey survey = survey_lists(graph, false, report);
    return report_continue(report) && graph_derive_facts(graph, &survey, report);
}
