// A graph in compressed sparse rows. An undirected edge is two arcs and a loop is one.
#pragma once

#include "exec/graph/column.h"
#include "lang/base/report.h"
#include "lang/schema.h"

// The arcs of vertex v are offsets[v] up to offsets[v + 1], sorted by neighbour; parallel arcs
// keep the order of the file. Arrays may be read, though not trusted, 64 bytes past their end.
typedef struct {
    uint64_t *offsets;
    Vertex *neighbours;
    Column *columns; // one for each edge attribute of the schema, in the order of `neighbours`
} Adjacency;

typedef struct GraphStore GraphStore; // names, ownership and whatever else only graph/ reads

typedef struct {
    Schema schema;
    Adjacency out;
    Column *vertex_columns; // one for each vertex attribute of the schema
    // Distinct for every graph and every edit in this process, so that caches can key on it.
    uint64_t version;
    double load_milliseconds;
    GraphStore *store;
} Graph;

// The in-lists, built on first use; an undirected graph's are its out-lists. Null on failure.
const Adjacency *graph_incoming(Graph *graph, Report *report);

// An edge attribute of an arc. An incoming arc needs graph_incoming to have succeeded.
Value graph_arc_value(const Graph *graph, const Arc *arc, size_t attribute);

// NO_VERTEX if no vertex has this name.
Vertex graph_find_vertex(const Graph *graph, const char *name);
void graph_print_vertex(const Graph *graph, Vertex vertex, Text *out);

// Chooses the edge attribute that `weight` or `capacity` reads.
bool graph_set_weight(Graph *graph, const char *attribute, Report *report);
bool graph_set_capacity(Graph *graph, const char *attribute, Report *report);

// What a load understood: size, direction, loops, repeats, attributes, and which is the weight.
void graph_summarize(const Graph *graph, Text *out);
// The summary, then degrees and each attribute's type, range and gaps.
void graph_describe(const Graph *graph, Text *out);

void graph_free(Graph *graph);
