// Says in words what a graph holds.
#include <inttypes.h>

#include "exec/graph/store.h"

enum { MOST_LISTED_ATTRIBUTES = 12 };

static void add_count(Text *out, uint64_t count, const char *one, const char *many) {
    text_format(out, "%" PRIu64 " %s", count, count == 1 ? one : many);
}

static const char *type_word(const Type *type) {
    if (type->kind == TYPE_REAL)
        return type->places == PLACES_INEXACT ? "real" : "decimal";
    return type->kind == TYPE_TEXT ? "text" : type->kind == TYPE_BOOLEAN ? "boolean" : "integer";
}

static void list_attributes(Text *out, const char *owner, const Attribute *attributes,
                            size_t count) {
    if (count)
        text_format(out, "  %s attributes: ", owner);
    for (size_t i = 0; i < count && i < MOST_LISTED_ATTRIBUTES; i++)
        text_format(out, "%s%s (%s%s)", i ? ", " : "", attributes[i].name,
                    type_word(attributes[i].type),
                    attributes[i].range.may_be_none ? ", with gaps" : "");
    if (count > MOST_LISTED_ATTRIBUTES)
        text_format(out, " and %zu more", count - MOST_LISTED_ATTRIBUTES);
    if (count)
        text_add_char(out, '\n');
}

static void add_size(const Graph *graph, Text *out) {
    const Schema *schema = &graph->schema;
    text_format(out, "%s: ", graph->store->origin);
    add_count(out, schema->vertex_count, "vertex", "vertices");
    text_add(out, ", ");
    add_count(out, graph_edge_count(graph), schema->directed ? "directed edge" : "undirected edge",
              schema->directed ? "directed edges" : "undirected edges");
    text_add(out, ", ");
    add_count(out, graph->store->loops, "loop", "loops");
    text_add(out, ", ");
    add_count(out, graph->store->repeats, "repeat", "repeats");
    text_add_char(out, '\n');
}

static void add_roles(const Graph *graph, Text *out) {
    const Schema *schema = &graph->schema;
    const Attribute *attributes = schema->edge_attributes;
    text_format(out, "  weight: %s",
                schema->weight == NO_ATTRIBUTE ? "1 for every edge"
                                               : attributes[schema->weight].name);
    if (schema->capacity != schema->weight)
        text_format(out, "; capacity: %s", attributes[schema->capacity].name);
    if (graph->store->named_by)
        text_format(out, "; vertex names: %s", graph->store->named_by);
    text_add_char(out, '\n');
}

void graph_summarize(const Graph *graph, Text *out) {
    const Schema *schema = &graph->schema;
    add_size(graph, out);
    list_attributes(out, "edge", schema->edge_attributes, schema->edge_attribute_count);
    list_attributes(out, "vertex", schema->vertex_attributes, schema->vertex_attribute_count);
    add_roles(graph, out);
}

// An undirected edge counts once, though it is stored twice.
static uint64_t count_gaps(const Graph *graph, const Column *column, bool of_edges) {
    const Adjacency *out = &graph->out;
    uint64_t gaps = 0;
    for (size_t vertex = 0; vertex < graph->schema.vertex_count; vertex++) {
        gaps += !of_edges && column_lacks(column, vertex);
        for (uint64_t arc = out->offsets[vertex]; of_edges && arc < out->offsets[vertex + 1]; arc++)
            gaps += column_lacks(column, arc) &&
                    (graph->schema.directed || out->neighbours[arc] >= vertex);
    }
    return gaps;
}

static void describe_attribute(const Graph *graph, const Attribute *attribute, const Column *column,
                               bool of_edges, Text *out) {
    const Range *range = &attribute->range;
    text_format(out, "  %s attribute %s: %s", of_edges ? "edge" : "vertex", attribute->name,
                type_word(attribute->type));
    if (attribute->type->kind == TYPE_TEXT) {
        text_add(out, ", ");
        add_count(out, column->dictionary_count, "distinct value", "distinct values");
    } else if (type_is_number(attribute->type)) {
        text_add(out, ", from ");
        number_print(
            out, number_from_double(range->may_be_minus_infinity ? -__builtin_inf() : range->low));
        text_add(out, " to ");
        number_print(out,
                     number_from_double(range->may_be_infinity ? __builtin_inf() : range->high));
    }
    if (range->may_be_none) {
        text_add(out, ", missing on ");
        add_count(out, count_gaps(graph, column, of_edges), of_edges ? "edge" : "vertex",
                  of_edges ? "edges" : "vertices");
    }
    if (attribute->stray)
        text_format(out, "; numbers but for %s", attribute->stray);
    text_add_char(out, '\n');
}

void graph_describe(const Graph *graph, Text *out) {
    const Schema *schema = &graph->schema;
    add_size(graph, out);
    add_roles(graph, out);
    text_format(out, "  %s: %.0f to %.0f", schema->directed ? "out-degree" : "degree",
                schema->out_degree.low, schema->out_degree.high);
    if (schema->directed)
        text_format(out, "; in-degree: %.0f to %.0f; %s%s", schema->in_degree.low,
                    schema->in_degree.high, schema->acyclic ? "acyclic" : "has cycles",
                    schema->symmetric && schema->arc_count ? "; every edge has a reverse" : "");
    text_add_char(out, '\n');
    for (size_t i = 0; i < schema->edge_attribute_count; i++)
        describe_attribute(graph, &schema->edge_attributes[i], &graph->out.columns[i], true, out);
    for (size_t i = 0; i < schema->vertex_attribute_count; i++)
        describe_attribute(graph, &schema->vertex_attributes[i], &graph->vertex_columns[i], false,
                           out);
}
