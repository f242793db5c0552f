// Building, copying and ordering values.
#include "lang/value.h"

#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

Value value_tuple(Arena *arena, size_t count, const Value *items) {
    return (Value){.kind = TYPE_TUPLE,
                   .count = (uint32_t)count,
                   .items = arena_copy(arena, items, count * sizeof *items)};
}

static int compare_items(const void *a, const void *b) {
    return value_compare(*(const Value *)a, *(const Value *)b);
}

Value value_set(Arena *arena, size_t count, const Value *items) {
    Value *sorted = value_elements(arena, count);
    if (!sorted)
        return value_empty_set();
    if (count)
        memcpy(sorted, items, count * sizeof *items);
    qsort(sorted, count, sizeof *sorted, compare_items);
    uint32_t kept = 0;
    for (size_t i = 0; i < count && !value_is_none(sorted[i]); i++)
        if (kept == 0 || value_compare(sorted[kept - 1], sorted[i]) != 0)
            sorted[kept++] = sorted[i];
    return (Value){.kind = TYPE_SET, .count = kept, .items = sorted};
}

Value value_path(Arena *arena, Vertex head, size_t length, const Arc *arcs) {
    if (!arcs)
        return value_none();
    return (Value){.kind = TYPE_PATH,
                   .path = arena_copy(arena, &(Path){head, length, arcs}, sizeof(Path))};
}

Value value_copy(Arena *arena, Value value) {
    if (value.kind == TYPE_SET || value.kind == TYPE_TUPLE) {
        Value *items = value_elements(arena, value.count);
        for (uint32_t i = 0; i < value.count; i++) {
            // The elements of a set may take more, one by one, than the reserve has.
            if (!items || (value.kind == TYPE_SET && memory_is_exhausted()))
                return value_empty_set();
            items[i] = value_copy(arena, value.items[i]);
        }
        value.items = items;
    } else if (value.kind == TYPE_EDGE) {
        value.edge = arena_copy(arena, value.edge, sizeof *value.edge);
    } else if (value.kind == TYPE_PATH) {
        const Path *path = value.path;
        Arc *arcs = value_arcs(arena, path->length);
        if (arcs && path->length > 0)
            memcpy(arcs, path->arcs, path->length * sizeof *arcs);
        value = value_path(arena, path->head, path->length, arcs);
    }
    return value;
}

// Converting the integer to a double would merge neighbours above 2^53.
static int compare_integer_with_real(int64_t integer, double real) {
    if (real >= 0x1p63 || real < -0x1p63)
        return real > 0 ? -1 : 1;
    int64_t whole = (int64_t)real;
    return integer != whole ? ORDER(integer, whole) : ORDER((double)whole, real);
}

static int compare_arcs(const Arc *a, const Arc *b) {
    if (a->source != b->source)
        return ORDER(a->source, b->source);
    return a->target != b->target ? ORDER(a->target, b->target) : ORDER(a->index, b->index);
}

static int compare_paths(const Path *a, const Path *b) {
    int order = ORDER(a->length, b->length);
    for (size_t i = a->length; order == 0 && i > 0; i--)
        order = compare_arcs(&a->arcs[i - 1], &b->arcs[i - 1]);
    return order ? order : ORDER(a->head, b->head);
}

static int compare_compounds(Value a, Value b) {
    for (uint32_t i = 0; i < a.count && i < b.count; i++) {
        int order = value_compare(a.items[i], b.items[i]);
        if (order)
            return order;
    }
    return ORDER(a.count, b.count);
}

int value_compare(Value a, Value b) {
    if (a.kind != b.kind) {
        if (a.kind == TYPE_INTEGER && b.kind == TYPE_REAL)
            return compare_integer_with_real(a.integer, b.real);
        if (a.kind == TYPE_REAL && b.kind == TYPE_INTEGER)
            return -compare_integer_with_real(b.integer, a.real);
        return value_is_none(a) ? 1 : value_is_none(b) ? -1 : ORDER(a.kind, b.kind);
    }
    switch (a.kind) {
    case TYPE_INTEGER:
        return ORDER(a.integer, b.integer);
    case TYPE_REAL:
        return ORDER(a.real, b.real);
    case TYPE_BOOLEAN:
        return ORDER(a.boolean, b.boolean);
    case TYPE_VERTEX:
        return ORDER(a.vertex, b.vertex);
    case TYPE_TEXT:
        return strcmp(a.text, b.text);
    case TYPE_EDGE:
        return compare_arcs(a.edge, b.edge);
    case TYPE_PATH:
        return compare_paths(a.path, b.path);
    case TYPE_SET:
    case TYPE_TUPLE:
        return compare_compounds(a, b);
    default:
        return 0;
    }
}
