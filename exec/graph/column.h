// One attribute's values for all arcs or all vertices, as narrow as they allow.
#pragma once

#include "lang/value.h"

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
