// The answer to a query.
#pragma once

#include "lang/value.h"

// How a column's cells are stored. Answers with a row for each vertex stay in the engine's own
// arrays, so that nothing is converted before someone reads it.
typedef struct TableColumn TableColumn;
struct TableColumn {
    const char *name;
    const Type *type;
    const Value *values; // one a row; if null, `read` gives them
    const void *source;
    // `index` is the row's vertex. Whatever the value points to lasts as long as `scratch`.
    Value (*read)(const TableColumn *column, size_t index, Arena *scratch);
};

typedef struct TableResource TableResource;

typedef struct {
    bool per_vertex; // otherwise there is exactly one row
    size_t row_count, column_count;
    const Vertex *vertices; // of each row, ascending; null if row i is vertex i
    TableColumn *columns;
    Arena arena;
    TableResource *resources;
} Table; // {0} is empty. It points into the graph, so it must not outlive it.

Vertex table_vertex(const Table *table, size_t row);
Value table_cell(const Table *table, size_t row, size_t column, Arena *scratch);
// Has table_free call `release(resource)`.
void table_own(Table *table, void *resource, void (*release)(void *resource));
void table_free(Table *table);
