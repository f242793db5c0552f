// An answer that owns all its values, so that it outlasts the graph's arrays and the query's plan,
// and the table of differences between one answer and the next.
#pragma once

#include "exec/table.h"
#include "lang/base/report.h"

typedef struct {
    bool per_vertex;
    size_t row_count, column_count; // a row for every vertex, present or not
    bool *present;
    Value *cells; // row by row
    const char **names;
    const Type **types;
    Arena arena;
} Answer; // {0} is empty

bool answer_from_table(Answer *answer, const Table *table, size_t vertex_count, Report *report);
// Gives vertex v the number `numbers[v]`, of `vertex_count`.
bool answer_renumber(Answer *answer, const Vertex *numbers, size_t vertex_count, Report *report);
// The table reads the answer, and must be freed first.
bool answer_to_table(const Answer *answer, Table *table, Report *report);
void answer_free(Answer *answer);

// The rows that differ, as watch.h describes them.
typedef struct {
    Table table;
    Vertex *rows;
    Value *cells; // row by row
} Changes;        // {0} has none

// Compares a row of `old` with what it is now, `cells`, which is null if it is not there. Rows must
// come in ascending order.
void changes_compare(Changes *changes, const Answer *old, size_t row, const Value *cells);
// The table, which lasts until table_free and points into both answers. If memory is exhausted
// it is incomplete, and must not be read.
const Table *changes_finish(Changes *changes, const Answer *now);
