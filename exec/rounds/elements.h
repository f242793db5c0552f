// What a loop runs over, and what it finds there.
#pragma once

#include <math.h>

#include "lang/value.h"

// Ascending. With neither array, they are the vertices from `first` on.
typedef struct {
    size_t count;
    const Vertex *vertices;
    const Value *values;
    Vertex first;
} Elements;

static inline Value element_at(const Elements *elements, size_t index) {
    if (elements->values)
        return elements->values[index];
    return value_vertex(elements->vertices ? elements->vertices[index]
                                           : elements->first + (Vertex)index);
}

static inline Elements elements_slice(const Elements *elements, size_t start, size_t most) {
    size_t left = elements->count - start;
    return (Elements){.count = left < most ? left : most,
                      .vertices = elements->vertices ? elements->vertices + start : NULL,
                      .values = elements->values ? elements->values + start : NULL,
                      .first = elements->first + (Vertex)start};
}

// The index of `element`, or the count if it is not there.
static inline size_t elements_find(const Elements *elements, Value element) {
    if (!elements->vertices && !elements->values) {
        size_t index = element.vertex - elements->first;
        return element.kind == TYPE_VERTEX && index < elements->count ? index : elements->count;
    }
    for (size_t low = 0, high = elements->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = value_compare(element_at(elements, middle), element);
        if (order == 0)
            return middle;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return elements->count;
}

// A number stands for a boolean, a vertex, a real or an integer below this size; NaN is none.
#define NUMBER_EXACT_LIMIT 0x1p53

static inline Value value_of_number(double number, const Type *type) {
    if (type->kind == TYPE_REAL || !isfinite(number))
        return value_real(number);
    return type->kind == TYPE_INTEGER   ? value_integer((int64_t)number)
           : type->kind == TYPE_BOOLEAN ? value_boolean(number != 0)
                                        : value_vertex((Vertex)number);
}

// A term's value at each of some elements, as numbers if it could be.
typedef struct {
    const Type *type;
    const double *numbers;
    const Value *values;
} Cells;

static inline Value cell_at(const Cells *cells, size_t index) {
    return cells->numbers ? value_of_number(cells->numbers[index], cells->type)
                          : cells->values[index];
}
