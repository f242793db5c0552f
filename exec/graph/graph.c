// A graph's life cycle, and access to its names, arcs and attributes.
#include "exec/graph/graph.h"

#include <stdatomic.h>
#include <sys/mman.h>

#include "exec/graph/draft/adjacency.h"
#include "exec/graph/draft/array.h"
#include "exec/graph/draft/numbering.h"

static Vertex find_by_name(void *names, const char *name) {
    return names_find(names, name);
}

static void print_name(const void *names, Vertex vertex, Text *out) {
    names_print(names, vertex, out);
}

static void *require_zeroed(size_t size) {
    return memset(memory_require(NULL, size), 0, size);
}

void graph_new_version(Graph *graph) {
    static atomic_uint_fast64_t latest; // versions are distinct across graphs
    graph->version = ++latest;
}

Graph *graph_create(size_t edge_attribute_count, size_t vertex_attribute_count) {
    Graph *graph = require_zeroed(sizeof *graph);
    GraphStore *store = graph->store = require_zeroed(sizeof *store);
    graph->schema = (Schema){
        .edge_attributes = ARENA_ARRAY(&store->arena, Attribute, edge_attribute_count),
        .vertex_attributes = ARENA_ARRAY(&store->arena, Attribute, vertex_attribute_count),
        .edge_attribute_count = edge_attribute_count,
        .vertex_attribute_count = vertex_attribute_count,
        .weight = NO_ATTRIBUTE,
        .capacity = NO_ATTRIBUTE,
        .names = &store->names,
        .find_vertex = find_by_name,
        .print_vertex = print_name,
    };
    graph->out.columns = require_zeroed(edge_attribute_count * sizeof(Column));
    graph->vertex_columns = require_zeroed(vertex_attribute_count * sizeof(Column));
    store->origin = "graph";
    graph_new_version(graph);
    return graph;
}

void graph_release(const Graph *graph, void *array) {
    if ((uintptr_t)array - (uintptr_t)graph->store->mapping >= graph->store->mapping_size)
        free(array);
}

static void release_columns(const Graph *graph, Column *columns, size_t count) {
    for (size_t i = 0; columns && i < count; i++) {
        graph_release(graph, columns[i].data);
        graph_release(graph, columns[i].missing);
    }
    free(columns);
}

void graph_free_adjacency(const Graph *graph, Adjacency *adjacency) {
    graph_release(graph, adjacency->offsets);
    graph_release(graph, adjacency->neighbours);
    release_columns(graph, adjacency->columns, graph->schema.edge_attribute_count);
    *adjacency = (Adjacency){0};
}

void graph_free(Graph *graph) {
    if (!graph)
        return;
    GraphStore *store = graph->store;
    for (size_t i = 0; i < graph->schema.edge_attribute_count; i++)
        free((void *)graph->out.columns[i].dictionary);
    for (size_t i = 0; i < graph->schema.vertex_attribute_count; i++)
        free((void *)graph->vertex_columns[i].dictionary);
    graph_free_adjacency(graph, &graph->out);
    graph_free_adjacency(graph, &store->in);
    release_columns(graph, graph->vertex_columns, graph->schema.vertex_attribute_count);
    names_free(&store->names);
    overlay_free(store->overlay);
    if (store->mapping)
        munmap(store->mapping, store->mapping_size);
    arena_free(&store->arena);
    free(store);
    free(graph);
}

const Adjacency *graph_incoming(Graph *graph, Report *report) {
    Adjacency *in = &graph->store->in;
    const Adjacency *out = &graph->out;
    size_t vertex_count = graph->schema.vertex_count;
    if (!graph->schema.directed)
        return out;
    if (in->offsets)
        return in;
    Vertex *sources = memory_array(out->offsets[vertex_count], sizeof *sources);
    if (!sources) {
        report_out_of_memory(report, "listing incoming edges");
        return NULL;
    }
#pragma omp parallel for if (vertex_count >= PARALLEL_FROM)
    for (size_t vertex = 0; vertex < vertex_count; vertex++)
        for (uint64_t arc = out->offsets[vertex]; arc < out->offsets[vertex + 1]; arc++)
            sources[arc] = (Vertex)vertex;
    EdgeList reversed = {.vertex_count = vertex_count,
                         .edge_count = out->offsets[vertex_count],
                         .column_count = graph->schema.edge_attribute_count,
                         .sources = out->neighbours,
                         .targets = sources,
                         .columns = out->columns};
    bool done = adjacency_build(&reversed, in, report);
    free(sources);
    if (!done)
        graph_free_adjacency(graph, in);
    return done ? in : NULL;
}

uint64_t adjacency_search(const Adjacency *adjacency, Vertex source, Vertex target) {
    uint64_t low = adjacency->offsets[source], high = adjacency->offsets[source + 1];
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (adjacency->neighbours[middle] < target)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint64_t graph_first_edge(const Graph *graph, Vertex source) {
    return graph->schema.directed ? graph->out.offsets[source]
                                  : adjacency_search(&graph->out, source, source);
}

uint64_t graph_edge_count(const Graph *graph) {
    uint64_t arcs = graph->schema.arc_count;
    return graph->schema.directed ? arcs : (arcs + graph->store->loops) / 2;
}

Vertex graph_find_vertex(const Graph *graph, const char *name) {
    return names_find(&graph->store->names, name);
}

void graph_print_vertex(const Graph *graph, Vertex vertex, Text *out) {
    names_print(&graph->store->names, vertex, out);
}

int attribute_find(const Attribute *attributes, size_t count, const char *name) {
    int found = NO_ATTRIBUTE;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(attributes[i].name, name) == 0)
            return (int)i;
        if (found == NO_ATTRIBUTE && strcasecmp(attributes[i].name, name) == 0)
            found = (int)i;
    }
    return found;
}

static bool refuse_unknown(const Schema *schema, const char *name, const char *role,
                           Report *report) {
    Text numeric = {0};
    for (size_t i = 0; i < schema->edge_attribute_count; i++)
        if (type_is_number(schema->edge_attributes[i].type))
            text_format(&numeric, "%s%s", numeric.length ? ", " : "",
                        schema->edge_attributes[i].name);
    report_error(report, "the edges have no attribute \"%s\" to be their %s; %s%s", name, role,
                 numeric.length ? "the numeric ones are " : "they have no numeric attribute",
                 text_string(&numeric));
    text_free(&numeric);
    return false;
}

static bool refuse_type(const Attribute *attribute, const Column *column, const char *role,
                        Report *report) {
    Text found = {0};
    if (attribute->stray)
        text_add(&found, attribute->stray);
    else
        text_format(&found, "values such as \"%.*s\"",
                    SLICE_QUOTE(slice_of(column->dictionary_count ? *column->dictionary : "true")));
    report_error(report,
                 "the %s must be a number, but %s has %s; correct that, or choose another "
                 "attribute or none as the %s (%s=none)",
                 role, attribute->name, found.bytes, role, role);
    text_free(&found);
    return false;
}

// "none" chooses no attribute, unless one has that name.
static bool choose(const Graph *graph, const char *name, const char *role, int *chosen,
                   Report *report) {
    const Schema *schema = &graph->schema;
    int index = attribute_find(schema->edge_attributes, schema->edge_attribute_count, name);
    if (index == NO_ATTRIBUTE && strcmp(name, "none") != 0)
        return refuse_unknown(schema, name, role, report);
    const Attribute *attribute = index == NO_ATTRIBUTE ? NULL : &schema->edge_attributes[index];
    if (attribute && !type_is_number(attribute->type))
        return refuse_type(attribute, &graph->out.columns[index], role, report);
    *chosen = index;
    return true;
}

bool graph_set_weight(Graph *graph, const char *attribute, Report *report) {
    if (!choose(graph, attribute, "weight", &graph->schema.weight, report))
        return false;
    if (!graph->store->capacity_chosen)
        graph->schema.capacity = graph->schema.weight;
    return true;
}

bool graph_set_capacity(Graph *graph, const char *attribute, Report *report) {
    if (!choose(graph, attribute, "capacity", &graph->schema.capacity, report))
        return false;
    graph->store->capacity_chosen = graph->schema.capacity != NO_ATTRIBUTE;
    if (!graph->store->capacity_chosen)
        graph->schema.capacity = graph->schema.weight;
    return true;
}
