// Edits to a graph. An edit that fails changes nothing, though it may have settled the graph; one
// that succeeds gives a new version.
//
// An ordinary edit joins known vertices with values that fit their columns. It goes into an overlay
// and leaves the arrays alone, so until graph_settle only graph_arcs sees it. The schema's counts
// follow each edit and its facts stay true, though no longer exact. Any other edit rebuilds the
// graph in place.
#pragma once

#include "exec/graph/graph.h"

typedef struct {
    // Vertices may have new numbers and attributes new places and types: whatever was derived from
    // the graph or points into it is void. The graph is settled, and `arcs` is empty.
    bool rebuilt;
    bool facts_changed; // a range grew, or `acyclic` or `symmetric` was given up; or `rebuilt`
    size_t edge_count;  // added or removed
    // The arcs added or removed, both ways for an undirected edge. They last until the next edit or
    // graph_settle, and so long graph_arc_value reads them, the removed ones too.
    const Arc *arcs;
    size_t arc_count;
} Edit;

// `words` is what follows `:add`: two vertices, then any number of ATTRIBUTE=VALUE.
bool graph_add_edge(Graph *graph, size_t count, const char *const *words, Edit *edit,
                    Report *report);
// `words` is as for graph_load. The edges take the graph's direction.
bool graph_add_file(Graph *graph, size_t count, const char *const *words, Edit *edit,
                    Report *report);
// Removes every edge from `source` to `target`; it is an error if there is none. Vertices stay.
bool graph_remove_edges(Graph *graph, const char *source, const char *target, Edit *edit,
                        Report *report);

// Merges the overlay into the arrays and makes the facts exact. That voids Arcs and the in-lists,
// but the graph is the same and keeps its version. It costs nothing if there were no edits.
bool graph_settle(Graph *graph, Report *report);
bool graph_is_settled(const Graph *graph);

typedef struct {
    const Graph *graph;
    Vertex vertex;
    bool incoming, has_removals;
    const Vertex *neighbours;
    uint64_t next, end; // in the arrays
    uint32_t added;     // the next arc of the overlay, plus one
} ArcCursor;

// The arcs out of or into a vertex, edits included: those of the arrays in order, then the added
// ones. For `incoming`, graph_incoming must have succeeded since the graph last settled.
//     Arc arc;
//     for (ArcCursor cursor = graph_arcs(graph, vertex, false); graph_next_arc(&cursor, &arc);)
ArcCursor graph_arcs(const Graph *graph, Vertex vertex, bool incoming);
bool graph_next_arc(ArcCursor *cursor, Arc *arc);
// With the same condition, in constant time.
uint64_t graph_degree(const Graph *graph, Vertex vertex, bool incoming);
