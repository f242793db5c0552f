// Stores values as they are read, rewriting the rows so far whenever one needs more room.
#include "exec/graph/draft/cells.h"

#include "exec/graph/draft/array.h"

static const Type *number_type(int places) {
    return places == 0 ? type_simple(TYPE_INTEGER) : type_decimal(places);
}

Cells cells_start(Slice name) {
    char *copy = memory_require(NULL, slice_length(name) + 1);
    *(char *)mempcpy(copy, name.start, slice_length(name)) = '\0';
    return (Cells){.name = copy, .column.type = number_type(0), .low = 1, .high = 0};
}

// Bits from `count` on are always clear.
static bool resize_missing(Cells *cells, size_t capacity) {
    uint64_t *missing = memory_zeroed_array(bit_words(capacity), sizeof *missing);
    if (!missing)
        return false;
    if (cells->column.missing)
        memcpy(missing, cells->column.missing, bit_words(cells->count) * sizeof *missing);
    free(cells->column.missing);
    cells->column.missing = missing;
    return true;
}

bool cells_reserve(Cells *cells, size_t capacity) {
    if (capacity <= cells->capacity && cells->column.data)
        return true;
    capacity = array_next_capacity(cells->capacity, capacity);
    if (!array_resize(&cells->column.data, cells->count, capacity,
                      storage_size(cells->column.storage)) ||
        (cells->column.missing && !resize_missing(cells, capacity)))
        return false;
    cells->capacity = capacity;
    return true;
}

bool cells_pad(Cells *cells, size_t count) {
    if (!cells_reserve(cells, count) ||
        (count > cells->count && !cells->column.missing && !resize_missing(cells, cells->capacity)))
        return false;
    for (; cells->count < count; cells->count++) {
        column_store(&cells->column, cells->count, 0);
        bit_assign(cells->column.missing, cells->count, true);
    }
    return true;
}

bool cells_erase(Cells *cells, size_t row) {
    if (row >= cells->count)
        return true;
    if (!cells->column.missing && !resize_missing(cells, cells->capacity))
        return false;
    bit_assign(cells->column.missing, row, true);
    return true;
}

// Makes `row` a row that has a value, which the caller then stores.
static bool claim(Cells *cells, size_t row) {
    if (row >= cells->count) {
        if (!cells_reserve(cells, row + 1) || !cells_pad(cells, row))
            return false;
        cells->count++;
    } else if (cells->column.missing) {
        bit_assign(cells->column.missing, row, false);
    }
    return true;
}

static bool convert(Cells *cells, const Type *type, Storage storage) {
    Column *old = &cells->column, new = {.type = type, .storage = storage, .missing = old->missing};
    if (old->type == type && old->storage == storage)
        return true;
    new.data = memory_array(cells->capacity, storage_size(storage));
    if (!new.data)
        return false;
    int places = old->type->places;
    int64_t factor = type->places > places ? powers_of_ten[type->places - places] : 1;
    for (size_t row = 0; row < cells->count; row++) {
        int64_t stored = column_stored(old, row);
        if (storage == STORAGE_DOUBLE)
            ((double *)new.data)[row] = number_to_double((Number){places, {stored}});
        else
            column_store(&new, row, stored * factor);
    }
    free(old->data);
    *old = new;
    return true;
}

// Widens the cells until they can hold `number`.
static bool admit(Cells *cells, Number number) {
    if (cells->column.storage == STORAGE_DOUBLE)
        return true;
    int old = cells->column.type->places, places = number.places > old ? number.places : old;
    int64_t digits = 0, low = INT64_MAX, high = INT64_MIN;
    if (!number_scale(number, places, &digits) ||
        (cells->low <= cells->high &&
         !(number_scale((Number){old, {cells->low}}, places, &low) &&
           number_scale((Number){old, {cells->high}}, places, &high)))) {
        cells->low = 1; // which closes the fast path of cells_put_number
        cells->high = 0;
        return convert(cells, type_simple(TYPE_REAL), STORAGE_DOUBLE);
    }
    cells->low = digits < low ? digits : low;
    cells->high = digits > high ? digits : high;
    return convert(cells, number_type(places), storage_for(cells->low, cells->high));
}

bool cells_put_number_slowly(Cells *cells, size_t row, Number number) {
    int64_t digits = 0;
    if (!admit(cells, number) || !claim(cells, row))
        return false;
    if (number_scale(number, cells->column.type->places, &digits))
        column_store(&cells->column, row, digits);
    else
        ((double *)cells->column.data)[row] = number_to_double(number);
    return true;
}

static bool put_index(Cells *cells, size_t row, uint32_t index) {
    if (index == NO_ENTRY ||
        (!cells_hold_text(cells) && !convert(cells, type_simple(TYPE_TEXT), STORAGE_INT32)) ||
        !claim(cells, row))
        return false;
    column_store(&cells->column, row, index);
    return true;
}

bool cells_put_text(Cells *cells, size_t row, Slice text, const char *at) {
    if (slice_is_empty(text))
        return true;
    size_t known = cells->texts.count;
    uint32_t index = dictionary_add(&cells->texts, text);
    if (index == known && at && !cells->stray_at && !is_missing_marker(text) &&
        !is_local_number(text))
        cells->stray_at = at;
    return put_index(cells, row, index);
}

static bool append_text(Cells *cells, size_t row, const Cells *from) {
    uint32_t *indices = dictionary_merge(&cells->texts, &from->texts);
    bool done = indices != NULL;
    for (size_t i = 0; done && i < from->count; i++)
        done = column_lacks(&from->column, i) ||
               put_index(cells, row + i, indices[column_stored(&from->column, i)]);
    free(indices);
    if (!cells->stray_at)
        cells->stray_at = from->stray_at;
    return done;
}

bool cells_append(Cells *cells, size_t row, const Cells *from) {
    const Column *column = &from->column;
    if (cells_hold_text(from))
        return append_text(cells, row, from);
    int places = column->type->places;
    if (from->low <= from->high && !(admit(cells, (Number){places, {from->low}}) &&
                                     admit(cells, (Number){places, {from->high}})))
        return false;
    if (column->type == cells->column.type && column->storage == cells->column.storage &&
        !column->missing && row == cells->count) {
        if (!cells_reserve(cells, row + from->count))
            return false;
        column_copy(&cells->column, row, column, 0, from->count);
        cells->count += from->count;
        return true;
    }
    for (size_t i = 0; i < from->count; i++)
        if (!column_lacks(column, i) && !cells_put_number(cells, row + i, column_number(column, i)))
            return false;
    return true;
}

void cells_clear(Cells *cells) {
    free(cells->column.missing);
    cells->column.missing = NULL;
    cells->count = 0;
    cells->stray_at = NULL;
    dictionary_clear(&cells->texts);
}

void cells_free(Cells *cells) {
    free(cells->name);
    column_free(&cells->column);
    free((void *)cells->column.dictionary);
    dictionary_free(&cells->texts);
    *cells = (Cells){0};
}

Slice cells_spelling(const Cells *cells, size_t row, Text *scratch) {
    if (row >= cells->count || column_lacks(&cells->column, row))
        return slice_of("");
    if (cells_hold_text(cells))
        return dictionary_string(&cells->texts, (size_t)column_stored(&cells->column, row));
    return slice_of(column_spelling(&cells->column, row, scratch));
}
