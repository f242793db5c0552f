// The edits that are not yet in a graph's arrays.
#pragma once

#include "exec/graph/edit.h"
#include "exec/graph/store.h"

// Arc k of the overlay has the index `base` + k. Links are such a k plus one, or 0 at the end.
typedef struct {
    Vertex source, target;
    uint32_t next[2]; // out of the same source; into the same target
    bool removed;
} AddedArc;

typedef struct {
    uint32_t first_added[2]; // out and in, the latest first
    int32_t degree_change[2];
    uint32_t searched_for; // the last added arc whose search for a cycle came here
    bool lost_arcs[2];     // of the arrays
} VertexEdits;

struct Overlay {
    uint64_t base;         // arcs in the arrays
    VertexEdits *vertices; // these two are as long as the graph, but untouched pages cost nothing
    uint64_t *removed;     // a bit for each arc of the out-lists
    AddedArc *added;
    Column *columns; // of the added arcs, each of the same kind as the graph's
    size_t added_count, capacity, column_count;
    Arc *changed; // by the last edit
    size_t changed_capacity;
};

// Makes sure of an overlay with room for `added` more arcs and a list of `changed` ones.
bool overlay_prepare(Graph *graph, size_t added, size_t changed, Report *report);
// The arc's values must be in row `added_count` of the columns.
Arc overlay_add(Graph *graph, Vertex source, Vertex target);
// Lists the arcs from `source` to `target` in `arcs`, unless that is null, and counts them.
size_t overlay_find(const Graph *graph, Vertex source, Vertex target, Arc *arcs);
// Whether the arc that was added last lies on a cycle. True also if that would take long to tell.
bool overlay_may_close_cycle(Graph *graph);
void overlay_remove(Graph *graph, const Arc *arc);

static inline bool overlay_has_removed(const Overlay *overlay, uint64_t arc) {
    return overlay->removed[arc / 64] >> arc % 64 & 1;
}

// Adds the vertices and edges of `addition` by building the graph anew.
bool graph_absorb(Graph *graph, const Graph *addition, Report *report);
// The edge attribute that a value given as `name` belongs to, or NO_ATTRIBUTE if it is a new one.
int graph_attribute_for(const Graph *graph, const char *name);
