// A value for each vertex: one result of a traversal, left in the form that it was computed in.
#pragma once

#include "lang/value.h"

typedef enum {
    CELLS_WORD,  // int64_t, as backends/scalar.h describes; never text
    CELLS_REAL,  // double, with NaN for none
    CELLS_VALUE, // Value
} CellKind;

typedef struct VertexMap VertexMap;
struct VertexMap {
    const Type *type;
    CellKind cells;
    // Writes the cells of `count` vertices from `first` on. Thread-safe. Whatever values point to
    // lasts as long as the map, or else as long as `scratch`.
    void (*read)(const VertexMap *map, Vertex first, size_t count, void *cells, Arena *scratch);
    const void *source;
    size_t index;
};

Value vertex_map_value(const VertexMap *map, Vertex vertex, Arena *scratch);

// Between values and the cells that hold values of `type`. The second is false if it does not fit.
Value value_of_word(int64_t word, const Type *type);
bool word_of_value(Value value, const Type *type, int64_t *word);
// 10^places, for the places of an integer or a decimal.
double decimal_scale(int places);
