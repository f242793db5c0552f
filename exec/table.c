#include "exec/table.h"

struct TableResource {
    void *resource;
    void (*release)(void *resource);
    TableResource *next;
};

Vertex table_vertex(const Table *table, size_t row) {
    return table->vertices ? table->vertices[row] : (Vertex)row;
}

Value table_cell(const Table *table, size_t row, size_t column, Arena *scratch) {
    const TableColumn *cells = &table->columns[column];
    return cells->values ? cells->values[row]
                         : cells->read(cells, table_vertex(table, row), scratch);
}

void table_own(Table *table, void *resource, void (*release)(void *resource)) {
    TableResource *owned = ARENA_NEW(&table->arena, TableResource);
    *owned = (TableResource){.resource = resource, .release = release, .next = table->resources};
    table->resources = owned;
}

void table_free(Table *table) {
    for (const TableResource *owned = table->resources; owned; owned = owned->next)
        owned->release(owned->resource);
    arena_free(&table->arena);
    *table = (Table){0};
}
