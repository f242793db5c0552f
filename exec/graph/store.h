// The parts of a graph that only exec/graph/ reads.
#pragma once

#include "exec/graph/graph.h"

// The names of the vertices, ascending: `texts` if set, else `numbers` if set, else the integers
// from `first` on.
typedef struct {
    size_t count;
    const char **texts;
    uint32_t *numbers;
    uint32_t first;
    bool numeric; // every name is a plain integer
} Names;

typedef struct Overlay Overlay;

struct GraphStore {
    Arena arena; // the schema's attributes and their names
    Names names;
    Adjacency in;         // empty until it is asked for; shares the dictionaries of the out-lists
    Overlay *overlay;     // edits that are not yet in the arrays, or null
    bool facts_are_loose; // true but not exact, as after edits
    const char *origin;   // such as "roads.csv (edge list)"
    const char *named_by; // the attribute that gave the names, or null
    bool capacity_chosen; // otherwise it follows the weight
    uint64_t loops, repeats; // as edges
    void *mapping;           // of a snapshot, into which arrays may point
    size_t mapping_size;
};

// An empty graph with room for its attributes.
Graph *graph_create(size_t edge_attribute_count, size_t vertex_attribute_count);
void graph_new_version(Graph *graph);
// Frees an array of this graph, unless it lies in the mapping.
void graph_release(const Graph *graph, void *array);
// Releases all but the dictionaries, and leaves the lists empty.
void graph_free_adjacency(const Graph *graph, Adjacency *adjacency);
// The attribute with this name, failing that in any letter case; or NO_ATTRIBUTE.
int attribute_find(const Attribute *attributes, size_t count, const char *name);
uint64_t graph_edge_count(const Graph *graph);
// The arcs of `source` from this one on stand for its edges, so that each edge is met once.
uint64_t graph_first_edge(const Graph *graph, Vertex source);

// Works out everything in the schema that follows from the arrays. Until it has succeeded the
// facts that were there stay.
bool graph_find_facts(Graph *graph, Report *report);
Range column_range(const Column *column, uint64_t rows);
// The first arc from `source` whose neighbour is not less than `target`.
uint64_t adjacency_search(const Adjacency *adjacency, Vertex source, Vertex target);

void overlay_free(Overlay *overlay);
