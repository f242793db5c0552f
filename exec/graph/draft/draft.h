// A graph as a reader or a generator collects it: edges in the order of the file, with ends that
// are still names. draft_build turns it into a Graph.
#pragma once

#include "exec/graph/draft/cells.h"
#include "exec/graph/graph.h"

// Stands for a vertex's name. A plain integer below KEY_TEXT is its own key, so the usual edge
// list needs no table; any other name is KEY_TEXT plus its index in the draft's `names`.
typedef uint32_t Key;
#define KEY_TEXT (UINT32_C(1) << 31)
#define NO_KEY UINT32_MAX

typedef struct {
    Key *keys;
    size_t count, capacity;
} Keys;

typedef struct {
    Cells **columns;
    size_t count;
} Sheet;

typedef struct {
    Keys sources, targets;
    Keys declared;     // vertices that exist with or without edges; the rows of `vertex_cells`
    bool declares_all; // so an edge to any other vertex deserves a warning
    Dictionary names;
    Sheet edge_cells, vertex_cells;
    bool undirected;
    bool mirrored;     // an undirected edge stands for two arcs even if `directed` is asked for
    Keys two_way_rows; // the undirected edges of a file that marks each edge's direction
    const Cells *edge_value; // what the format itself takes as the weight, or null
    bool roles_are_given;    // no attribute is the weight or the capacity unless the options say so
    char point;              // the decimal mark, or 0 to tell it from the values
    const char *file;        // for messages; null if there is none
    Slice text;              // what `stray_at` of the edge cells points into
} Draft;                     // {0} is empty and directed

typedef enum { DIRECTION_AS_FOUND, DIRECTION_DIRECTED, DIRECTION_UNDIRECTED } Direction;

typedef struct {
    Direction direction;
    bool simple;
    const char *weight, *capacity, *names; // attributes, or null for the defaults
} BuildOptions;

// Functions without a Report fail, with false or NO_KEY, only if memory runs out.

Key draft_key(Draft *draft, Slice name);
// It lasts until `scratch` or the draft changes.
Slice draft_name(const Draft *draft, Key key, Text *scratch);
bool keys_reserve(Keys *keys, size_t capacity);

static inline bool keys_add(Keys *keys, Key key) {
    if (key == NO_KEY || (keys->count == keys->capacity && !keys_reserve(keys, keys->count + 1)))
        return false;
    keys->keys[keys->count++] = key;
    return true;
}

static inline bool draft_add_edge(Draft *draft, Key source, Key target) {
    return keys_add(&draft->sources, source) && keys_add(&draft->targets, target);
}

// Declares the vertices named `first`, `first` + 1, and so on.
bool draft_declare_range(Draft *draft, Key first, size_t count);
// Makes room for this many edges in all, with their attributes.
bool draft_reserve(Draft *draft, size_t edges);

// A new attribute. If the name is taken it gets a suffix, as in weight_2. Null on error.
Cells *sheet_add(Sheet *sheet, Slice name, Report *report);
// The attribute with this name, failing that in any letter case; or null.
Cells *sheet_find(const Sheet *sheet, const char *name);
void sheet_remove(Sheet *sheet, Cells *cells);

// Empties the draft, also when it fails.
Graph *draft_build(Draft *draft, const BuildOptions *options, Report *report);
void draft_free(Draft *draft);
