// Reads, copies and reorders the rows of a column.
#include "exec/graph/column.h"

#include <stdlib.h>

#include "lang/base/memory.h"

size_t storage_size(Storage storage) {
    static const size_t sizes[] = {[STORAGE_UINT8] = 1,
                                   [STORAGE_UINT16] = 2,
                                   [STORAGE_INT32] = 4,
                                   [STORAGE_INT64] = 8,
                                   [STORAGE_DOUBLE] = 8};
    return sizes[storage];
}

Storage storage_for(int64_t low, int64_t high) {
    if (low >= 0 && high <= UINT16_MAX)
        return high <= UINT8_MAX ? STORAGE_UINT8 : STORAGE_UINT16;
    return low >= INT32_MIN && high <= INT32_MAX ? STORAGE_INT32 : STORAGE_INT64;
}

Value column_value(const Column *column, uint64_t row) {
    if (column_lacks(column, row))
        return value_none();
    if (column->storage == STORAGE_DOUBLE)
        return value_real(((const double *)column->data)[row]);
    int64_t stored = column_stored(column, row);
    switch (column->type->kind) {
    case TYPE_BOOLEAN:
        return value_boolean(stored != 0);
    case TYPE_TEXT:
        return value_text(column->dictionary[stored]);
    case TYPE_REAL:
        return value_real((double)stored / (double)powers_of_ten[column->type->places]);
    default:
        return value_integer(stored);
    }
}

Number column_number(const Column *column, uint64_t row) {
    if (column->storage == STORAGE_DOUBLE)
        return number_from_double(((const double *)column->data)[row]);
    return number_decimal(column_stored(column, row), column->type->places);
}

const char *column_spelling(const Column *column, uint64_t row, Text *scratch) {
    if (column_lacks(column, row))
        return "";
    if (column->type->kind == TYPE_TEXT)
        return column->dictionary[column_stored(column, row)];
    if (column->type->kind == TYPE_BOOLEAN)
        return column_stored(column, row) ? "true" : "false";
    text_truncate(scratch, 0);
    number_print(scratch, column_number(column, row));
    return text_string(scratch);
}

bool column_create(Column *column, const Column *model, uint64_t rows, bool gaps) {
    *column = *model;
    column->data = memory_array(rows, storage_size(column->storage));
    column->missing = gaps ? memory_zeroed_array(bit_words(rows), sizeof(uint64_t)) : NULL;
    if (column->data && (column->missing || !gaps))
        return true;
    column_free(column);
    return false;
}

void column_copy(Column *to, uint64_t to_row, const Column *from, uint64_t row, uint64_t count) {
    size_t size = storage_size(to->storage);
    if (count)
        memmove((char *)to->data + to_row * size, (const char *)from->data + row * size,
                count * size);
    for (uint64_t i = 0; to->missing && i < count; i++)
        bit_assign(to->missing, to_row + i, column_lacks(from, row + i));
}

bool column_select(Column *column, const uint64_t *rows, uint64_t count) {
    bool gaps = false;
    for (uint64_t i = 0; i < count && !gaps; i++)
        gaps = rows[i] == NO_ROW || column_lacks(column, rows[i]);
    Column selected;
    if (!column_create(&selected, column, count, gaps))
        return false;
    for (uint64_t i = 0; i < count; i++) {
        if (rows[i] == NO_ROW) {
            column_store(&selected, i, 0);
            bit_assign(selected.missing, i, true);
        } else {
            column_copy(&selected, i, column, rows[i], 1);
        }
    }
    column_free(column);
    *column = selected;
    return true;
}

void column_free(Column *column) {
    free(column->data);
    free(column->missing);
    column->data = NULL;
    column->missing = NULL;
}
