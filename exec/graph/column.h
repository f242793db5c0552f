// One attribute's values for all arcs or all vertices, as narrow as they allow.
#pragma once

#include "exec/graph/number.h"

typedef enum {
    STORAGE_UINT8,
    STORAGE_UINT16,
    STORAGE_INT32,
    STORAGE_INT64,
    STORAGE_DOUBLE, // inexact reals, and any column that holds an infinity
} Storage;

// An integer is stored as itself, a boolean as 0 or 1, a decimal times 10^places, and text as its
// index in `dictionary`.
typedef struct {
    const Type *type;
    Storage storage;
    void *data;
    uint64_t *missing; // a bit for each row, set where there is no value; null if none is missing
    const char *const *dictionary; // distinct and sorted by bytes, so indices compare as text does
    size_t dictionary_count;
} Column;

size_t storage_size(Storage storage);

static inline bool column_lacks(const Column *column, uint64_t row) {
    return column->missing && (column->missing[row / 64] >> (row % 64) & 1);
}

// None where the row lacks a value.
Value column_value(const Column *column, uint64_t row);

// The rest is for exec/graph/ itself.

enum { MOST_GRAPH_VERTICES = INT32_MAX, MOST_ATTRIBUTES = 1000 };

#define NO_ROW UINT64_MAX

// The narrowest storage for the integers from `low` to `high`.
Storage storage_for(int64_t low, int64_t high);

// What is stored for a row, in any storage but STORAGE_DOUBLE.
static inline int64_t column_stored(const Column *column, uint64_t row) {
    switch (column->storage) {
    case STORAGE_UINT8:
        return ((const uint8_t *)column->data)[row];
    case STORAGE_UINT16:
        return ((const uint16_t *)column->data)[row];
    case STORAGE_INT32:
        return ((const int32_t *)column->data)[row];
    default:
        return ((const int64_t *)column->data)[row];
    }
}

static inline void column_store(Column *column, uint64_t row, int64_t stored) {
    switch (column->storage) {
    case STORAGE_UINT8:
        ((uint8_t *)column->data)[row] = (uint8_t)stored;
        break;
    case STORAGE_UINT16:
        ((uint16_t *)column->data)[row] = (uint16_t)stored;
        break;
    case STORAGE_INT32:
        ((int32_t *)column->data)[row] = (int32_t)stored;
        break;
    default:
        ((int64_t *)column->data)[row] = stored;
    }
}

static inline size_t bit_words(uint64_t bits) {
    return (size_t)(bits / 64 + 1);
}

static inline void bit_assign(uint64_t *words, uint64_t index, bool value) {
    uint64_t bit = UINT64_C(1) << index % 64;
    words[index / 64] = value ? words[index / 64] | bit : words[index / 64] & ~bit;
}

// Of a row that has a number.
Number column_number(const Column *column, uint64_t row);
// A row as a file would write it, or empty. It lasts until `scratch` changes.
const char *column_spelling(const Column *column, uint64_t row, Text *scratch);
// Uninitialized rows of the same kind as `model`, whose dictionary is shared. None is missing yet,
// but with `gaps` there are bits to say so. False if memory ran out.
bool column_create(Column *column, const Column *model, uint64_t rows, bool gaps);
// Copies rows between columns of one kind. `to` has bits for gaps if those rows have any.
void column_copy(Column *to, uint64_t to_row, const Column *from, uint64_t row, uint64_t count);
// Replaces the rows by `rows[0]`, `rows[1]`, ..., where NO_ROW gives a row without a value.
bool column_select(Column *column, const uint64_t *rows, uint64_t count);
// Frees the rows, but not the dictionary.
void column_free(Column *column);
