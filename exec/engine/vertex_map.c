// Between values and the cells that traversals compute in.
#include "exec/engine/vertex_map.h"

#include "backends/scalar.h"

// Beyond this a double no longer tells neighbouring multiples of 10^-places apart.
static const double LARGEST_EXACT_DECIMAL = 0x1p51;

double decimal_scale(int places) {
    static const double scales[MOST_PLACES + 1] = {1e0, 1e1, 1e2, 1e3,  1e4,  1e5, 1e6,
                                                   1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    return scales[places];
}

Value value_of_word(int64_t word, const Type *type) {
    if (word == WORD_NONE)
        return value_none();
    if (!word_is_finite(word))
        return value_real(word == WORD_INFINITY ? INFINITY : -INFINITY);
    switch (type->kind) {
    case TYPE_BOOLEAN:
        return value_boolean(word != 0);
    case TYPE_INTEGER:
        return value_integer(word);
    case TYPE_REAL:
        return value_real((double)word / decimal_scale(type->places));
    case TYPE_VERTEX:
        return value_vertex((Vertex)word);
    default:
        return value_none();
    }
}

static bool word_of_number(double number, const Type *type, int64_t *word) {
    if (isinf(number)) {
        *word = number > 0 ? WORD_INFINITY : WORD_MINUS_INFINITY;
        return true;
    }
    if (type->kind != TYPE_REAL || type->places == PLACES_INEXACT)
        return false;
    double scaled = number * decimal_scale(type->places);
    if (fabs(scaled) > LARGEST_EXACT_DECIMAL)
        return false;
    *word = llrint(scaled);
    return true;
}

bool word_of_value(Value value, const Type *type, int64_t *word) {
    switch (value.kind) {
    case TYPE_NONE:
        *word = WORD_NONE;
        return true;
    case TYPE_BOOLEAN:
        *word = value.boolean;
        return true;
    case TYPE_VERTEX:
        *word = value.vertex;
        return true;
    case TYPE_INTEGER:
        if (type->kind == TYPE_REAL)
            return word_of_number((double)value.integer, type, word);
        *word = value.integer;
        return word_is_finite(value.integer);
    case TYPE_REAL:
        return word_of_number(value.real, type, word);
    default:
        return false;
    }
}

Value vertex_map_value(const VertexMap *map, Vertex vertex, Arena *scratch) {
    union {
        int64_t word;
        double real;
        Value value;
    } cell;
    map->read(map, vertex, 1, &cell, scratch);
    if (map->cells == CELLS_WORD)
        return value_of_word(cell.word, map->type);
    return map->cells == CELLS_REAL ? value_real(cell.real) : cell.value;
}
