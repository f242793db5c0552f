// An attribute's values while they are being read. Cells take either numbers, for which they widen
// as needed, or text, whose type is inferred once all of it is known.
#pragma once

#include "exec/graph/column.h"
#include "exec/graph/draft/dictionary.h"

typedef struct {
    char *name;
    Column column; // its dictionary is set only by cells_finish
    size_t count, capacity;
    int64_t low, high; // of what is stored; low > high while there is nothing
    Dictionary texts;
    const char *stray_at; // where in the input the first text that is no number stands, or null
    bool keeps_type;      // it came from a graph, so its text is not to be read as numbers
} Cells;

// Functions that return false have run out of memory. Rows may be put in any order; those that
// are passed over lack a value.

Cells cells_start(Slice name);
bool cells_reserve(Cells *cells, size_t capacity);
// Adds rows without a value until there are `count`.
bool cells_pad(Cells *cells, size_t count);
bool cells_put_number_slowly(Cells *cells, size_t row, Number number);
// Takes the value out of a row that has one.
bool cells_erase(Cells *cells, size_t row);
// Empty text is no value. `at` is its position in the input, or null.
bool cells_put_text(Cells *cells, size_t row, Slice text, const char *at);
// Puts the rows of `from`, which holds the same kind of value, from `row` on.
bool cells_append(Cells *cells, size_t row, const Cells *from);
// Forgets the rows but keeps the room and the width.
void cells_clear(Cells *cells);
void cells_free(Cells *cells);

static inline bool cells_hold_text(const Cells *cells) {
    return cells->column.type->kind == TYPE_TEXT;
}

static inline bool cells_put_number(Cells *cells, size_t row, Number number) {
    if (number.places != cells->column.type->places || number.digits < cells->low ||
        number.digits > cells->high || row != cells->count || row == cells->capacity)
        return cells_put_number_slowly(cells, row, number);
    column_store(&cells->column, cells->count++, number.digits);
    return true;
}

// A row as text: as it was written, if the cells hold text. It lasts until `scratch` changes.
Slice cells_spelling(const Cells *cells, size_t row, Text *scratch);
