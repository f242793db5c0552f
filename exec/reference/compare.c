// Compares two answers to one query.
#include <math.h>

#include "exec/reference/reference.h"
#include "lang/print.h"

static Vertex end_of(const Path *path) {
    return path->length ? path->arcs[path->length - 1].target : path->head;
}

static bool is_number(Value value) {
    return value.kind == TYPE_INTEGER || value.kind == TYPE_REAL;
}

// Decimals are exact only while a double holds all of their places, and integers up to 64 bits.
static bool is_inexact(const Type *type, double number) {
    return type->places == PLACES_INEXACT || fabs(number) * pow(10, type->places) >= 0x1p52;
}

static bool values_agree(Value a, Value b, const Type *type, double tolerance) {
    if (is_number(a) && is_number(b) && (a.kind == TYPE_REAL || b.kind == TYPE_REAL)) {
        double x = value_number(a), y = value_number(b);
        // Near zero, a difference of nearly equal numbers has no relative accuracy to speak of.
        double scale = fmax(fmax(fabs(x), fabs(y)), 1e-3);
        return x == y ||
               (isfinite(scale) && is_inexact(type, x) && fabs(x - y) <= tolerance * scale);
    }
    if (a.kind != b.kind || a.count != b.count)
        return false;
    if (a.kind == TYPE_PATH)
        return a.path->head == b.path->head && a.path->length == b.path->length &&
               end_of(a.path) == end_of(b.path);
    if (a.kind != TYPE_SET && a.kind != TYPE_TUPLE)
        return value_compare(a, b) == 0;
    for (size_t i = 0; i < a.count; i++)
        if (!values_agree(a.items[i], b.items[i], type->elements[a.kind == TYPE_SET ? 0 : i],
                          tolerance))
            return false;
    return true;
}

static void describe_value(Text *out, Value value, const Schema *schema) {
    if (value_is_none(value))
        text_add(out, "none");
    else
        value_print(out, value, schema);
}

static bool cells_agree(const Table *expected, const Table *actual, size_t row, size_t column,
                        const Schema *schema, double tolerance, Text *difference) {
    Arena scratch = {0};
    Value wanted = table_cell(expected, row, column, &scratch);
    Value found = table_cell(actual, row, column, &scratch);
    bool agree = values_agree(wanted, found, expected->columns[column].type, tolerance);
    if (!agree) {
        if (expected->per_vertex) {
            text_add(difference, "at vertex ");
            value_print(difference, value_vertex(table_vertex(expected, row)), schema);
            text_add(difference, ", ");
        }
        if (expected->column_count > 1)
            text_format(difference, "in column %zu, ", column + 1);
        text_add(difference, "expected ");
        describe_value(difference, wanted, schema);
        text_add(difference, " but found ");
        describe_value(difference, found, schema);
    }
    arena_free(&scratch);
    return agree;
}

static Vertex vertex_of_row(const Table *table, size_t row) {
    return row < table->row_count ? table_vertex(table, row) : NO_VERTEX;
}

bool tables_agree(const Table *expected, const Table *actual, const Schema *schema,
                  double tolerance, Text *difference) {
    if (expected->per_vertex != actual->per_vertex ||
        expected->column_count != actual->column_count) {
        text_add(difference, "the tables differ in shape");
        return false;
    }
    for (size_t row = 0; row < expected->row_count || row < actual->row_count; row++) {
        Vertex wanted = vertex_of_row(expected, row), found = vertex_of_row(actual, row);
        if (wanted != found) {
            text_add(difference, "the row of vertex ");
            value_print(difference, value_vertex(wanted < found ? wanted : found), schema);
            text_add(difference, wanted < found ? " is missing" : " should not be there");
            return false;
        }
        for (size_t column = 0; column < expected->column_count; column++)
            if (!cells_agree(expected, actual, row, column, schema, tolerance, difference))
                return false;
    }
    return true;
}
