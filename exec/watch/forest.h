// The states of one selective kernel, kept at their fixpoint as arcs come and go.
//
// Each state is a vertex's own initial one, or else P of the state at its parent, and the parents
// form a forest. A new arc can only offer better states, so iteration resumes from its end. An arc
// that goes matters only if it led from a parent: the subtree below it is then cleared and computed
// again from its other neighbours. Ties and cycles of weight zero cannot keep a stale state alive,
// since it is the one parent that counts and not any arc that happens to fit.
#pragma once

#include "exec/engine/interpreter.h"
#include "synth/kernel.h"

typedef struct {
    Vertex source, target;
} ArcEnds;

// Vertices whose states may have changed, each once.
typedef struct {
    Vertex *vertices;
    size_t count;
    bool *listed;
} Touched;

typedef struct Forest Forest;

// Null if the proofs allow its states to be kept; otherwise what stands in the way.
const char *forest_obstacle(const Kernel *kernel);
// Whether no state can depend on itself, so that arcs may also be removed.
bool forest_can_repair(const Kernel *kernel, const Schema *schema);

// `results` are the kernel's at its fixpoint, and are copied. `sources` is a set, or none for every
// vertex; it and `parameters` must outlive the forest. Null if there is no room.
Forest *forest_new(const Kernel *kernel, const Graph *graph, const Scope *parameters, Value sources,
                   const VertexMap *const *results);
void forest_free(Forest *forest);
const VertexMap *forest_map(const Forest *forest, size_t result);

typedef struct {
    Touched *touched;
    uint64_t arcs, most_arcs; // examined so far, and before giving up
    bool overflowed;
    const Report *report;
} Effort;

// Each returns false, and leaves the forest fit only to be freed, if it gives up or is interrupted.
// They need the in-lists.

// Finds the parents, which otherwise the first removal does. The limit on arcs does not apply.
bool forest_plant(Forest *forest, Effort *effort);
bool forest_add_arcs(Forest *forest, const ArcEnds *arcs, size_t count, Effort *effort);
bool forest_remove_arcs(Forest *forest, const ArcEnds *arcs, size_t count, Effort *effort);
