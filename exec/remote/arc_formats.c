// Writers of arcs, one for each format, and the table that gives each framework its own.
#include "exec/remote/arc_formats.h"

#include <stdlib.h>

#include "backends/scalar.h"
#include "exec/engine/vertex_map.h"
#include "lang/base/memory.h"

int64_t column_word(const Column *column, uint64_t row) {
    if (column_lacks(column, row))
        return WORD_NONE;
    if (column->storage != STORAGE_DOUBLE)
        return column_stored(column, row);
    double number = value_number(column_value(column, row));
    if (isinf(number))
        return number > 0 ? WORD_INFINITY : WORD_MINUS_INFINITY;
    return llround(number * decimal_scale(column->type->places));
}

bool arc_weight_is_inline(const Graph *graph) {
    if (graph->schema.weight == NO_ATTRIBUTE)
        return false;
    const Attribute *weight = &graph->schema.edge_attributes[graph->schema.weight];
    Range range = weight->range;
    if (!type_is_number(weight->type) || weight->type->places == PLACES_INEXACT ||
        range.may_be_none || range.may_be_infinity || range.may_be_minus_infinity)
        return false;
    double scale = decimal_scale(weight->type->places);
    return range.low * scale >= INT32_MIN && range.high * scale <= INT32_MAX;
}

static int32_t payload_of(const Graph *graph, Payload payload, uint64_t arc) {
    if (payload == PAYLOAD_NUMBERED)
        return (int32_t)arc;
    return (int32_t)column_word(&graph->out.columns[graph->schema.weight], arc);
}

// Ligra: a word, the two sizes, each vertex's first arc, the targets, then the payloads.
static void write_adjacency(Sink *sink, const Graph *graph, Payload payload) {
    size_t vertex_count = graph->schema.vertex_count, arc_count = graph->schema.arc_count;
    sink_line(sink, payload == PAYLOAD_PLAIN ? "AdjacencyGraph" : "WeightedAdjacencyGraph");
    sink_digits(sink, (int64_t)vertex_count, '\n');
    sink_digits(sink, (int64_t)arc_count, '\n');
    for (size_t vertex = 0; vertex < vertex_count && !sink->failed; vertex++)
        sink_digits(sink, (int64_t)graph->out.offsets[vertex], '\n');
    for (size_t arc = 0; arc < arc_count && !sink->failed; arc++)
        sink_digits(sink, graph->out.neighbours[arc], '\n');
    for (size_t arc = 0; payload != PAYLOAD_PLAIN && arc < arc_count && !sink->failed; arc++)
        sink_digits(sink, payload_of(graph, payload, arc), '\n');
}

static void write_arc_list(Sink *sink, const Graph *graph, Payload payload, bool as_text) {
    size_t field_count = payload == PAYLOAD_PLAIN ? 2 : 3;
    Vertex source = 0;
    for (size_t arc = 0; arc < graph->schema.arc_count && !sink->failed; arc++) {
        while (graph->out.offsets[source + 1] <= arc)
            source++;
        int32_t fields[] = {(int32_t)source, (int32_t)graph->out.neighbours[arc],
                            payload == PAYLOAD_PLAIN ? 0 : payload_of(graph, payload, arc)};
        if (!as_text)
            sink_bytes(sink, fields, field_count * sizeof *fields);
        for (size_t i = 0; as_text && i < field_count; i++)
            sink_digits(sink, fields[i], i + 1 < field_count ? '\t' : '\n');
    }
}

static void write_records(Sink *sink, const Graph *graph, Payload payload) {
    write_arc_list(sink, graph, payload, false);
}

static void write_lines(Sink *sink, const Graph *graph, Payload payload) {
    write_arc_list(sink, graph, payload, true);
}

// The in-lists, sorted by counting, because the graph's own do not know their arcs' numbers.
static void write_incoming(Sink *sink, const Graph *graph, Payload payload) {
    size_t vertex_count = graph->schema.vertex_count, arc_count = graph->schema.arc_count;
    size_t field_count = payload == PAYLOAD_PLAIN ? 1 : 2;
    int64_t *next = memory_zeroed_array(vertex_count + 1, sizeof *next);
    int32_t *fields = memory_array(arc_count * field_count + 1, sizeof *fields);
    if (!next || !fields) {
        report_out_of_memory(sink->report, "exporting the graph");
        sink->failed = true;
    }

    for (size_t arc = 0; arc < arc_count && !sink->failed; arc++) {
        next[graph->out.neighbours[arc] + 1]++;
        if (arc % SINK_BYTES == 0)
            sink_flush(sink); // notices Ctrl-C
    }
    for (size_t vertex = 0; vertex <= vertex_count && !sink->failed; vertex++) {
        next[vertex] += vertex ? next[vertex - 1] : 0;
        sink_int64(sink, next[vertex]);
    }
    Vertex source = 0;
    for (size_t arc = 0; arc < arc_count && !sink->failed; arc++) {
        while (graph->out.offsets[source + 1] <= arc)
            source++;
        int32_t *entry = fields + (size_t)next[graph->out.neighbours[arc]]++ * field_count;
        entry[0] = (int32_t)source;
        if (payload != PAYLOAD_PLAIN)
            entry[1] = payload_of(graph, payload, arc);
        if (arc % SINK_BYTES == 0)
            sink_flush(sink);
    }
    for (size_t arc = 0; arc < arc_count && !sink->failed; arc++)
        sink_bytes(sink, fields + arc * field_count, field_count * sizeof *fields);
    free(next);
    free(fields);
}

// GraphIt: a flag, the two sizes, the out-lists, and the in-lists if the flag says that they
// differ. The two arcs of an undirected edge have the same weight but not the same number.
static void write_serialized(Sink *sink, const Graph *graph, Payload payload) {
    size_t vertex_count = graph->schema.vertex_count, arc_count = graph->schema.arc_count;
    uint8_t directed = graph->schema.directed || payload == PAYLOAD_NUMBERED;
    sink_bytes(sink, &directed, 1);
    sink_int64(sink, (int64_t)arc_count);
    sink_int64(sink, (int64_t)vertex_count);
    for (size_t vertex = 0; vertex <= vertex_count && !sink->failed; vertex++)
        sink_int64(sink, (int64_t)graph->out.offsets[vertex]);
    for (size_t arc = 0; arc < arc_count && !sink->failed; arc++) {
        sink_int32(sink, (int32_t)graph->out.neighbours[arc]);
        if (payload != PAYLOAD_PLAIN)
            sink_int32(sink, payload_of(graph, payload, arc));
    }
    if (directed && !sink->failed)
        write_incoming(sink, graph, payload);
}

static const ArcFormat formats[] = {
    {"ligra", {"adj", "adj", "adj"}, write_adjacency},
    {"gemini", {"bin", "bin", "bin"}, write_records},
    {"gridgraph", {"bin", "bin", "bin"}, write_records},
    {"powergraph", {"tsv", "tsv", "tsv"}, write_lines},
    {"graphit", {"sg", "wsg", "wsg"}, write_serialized},
    {"combblas", {"bin", NULL, NULL}, write_records},
};

const ArcFormat *arc_format_find(const char *framework) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (strcmp(formats[i].framework, framework) == 0)
            return &formats[i];
    return NULL;
}
