#include "lang/type.h"

#define SIMPLE(name) [name] = {.kind = (name)}
static const Type SIMPLE_TYPES[] = {
    SIMPLE(TYPE_NONE),    SIMPLE(TYPE_BOOLEAN),
    SIMPLE(TYPE_INTEGER), [TYPE_REAL] = {.kind = TYPE_REAL, .places = PLACES_INEXACT},
    SIMPLE(TYPE_TEXT),    SIMPLE(TYPE_VERTEX),
    SIMPLE(TYPE_EDGE),    SIMPLE(TYPE_PATH),
    SIMPLE(TYPE_PATH_SET)};

#define DECIMAL(digits) [digits] = {.kind = TYPE_REAL, .places = (digits)}
static const Type DECIMAL_TYPES[MOST_PLACES + 1] = {
    DECIMAL(0), DECIMAL(1), DECIMAL(2), DECIMAL(3),  DECIMAL(4),  DECIMAL(5), DECIMAL(6),
    DECIMAL(7), DECIMAL(8), DECIMAL(9), DECIMAL(10), DECIMAL(11), DECIMAL(12)};

static const char *const NAMES[] = {
    [TYPE_NONE] = "none", [TYPE_BOOLEAN] = "boolean", [TYPE_INTEGER] = "integer",
    [TYPE_REAL] = "real", [TYPE_TEXT] = "text",       [TYPE_VERTEX] = "vertex",
    [TYPE_EDGE] = "edge", [TYPE_PATH] = "path",       [TYPE_PATH_SET] = "path set"};

const Type *type_simple(TypeKind kind) {
    return &SIMPLE_TYPES[kind];
}

const Type *type_decimal(int places) {
    return places < 0 || places > MOST_PLACES ? type_simple(TYPE_REAL) : &DECIMAL_TYPES[places];
}

static const Type *compound(Arena *arena, TypeKind kind, size_t count,
                            const Type *const *elements) {
    Type *type = ARENA_NEW(arena, Type);
    *type = (Type){.kind = kind,
                   .count = count,
                   .elements = arena_copy(arena, elements, count * sizeof *elements)};
    return type;
}

const Type *type_set(Arena *arena, const Type *element) {
    return compound(arena, TYPE_SET, 1, &element);
}

const Type *type_tuple(Arena *arena, size_t count, const Type *const *components) {
    return compound(arena, TYPE_TUPLE, count, components);
}

bool type_is_number(const Type *type) {
    return type->kind == TYPE_INTEGER || type->kind == TYPE_REAL;
}

bool type_equal(const Type *a, const Type *b) {
    if (a->kind != b->kind || a->places != b->places || a->count != b->count)
        return false;
    for (size_t i = 0; i < a->count; i++)
        if (!type_equal(a->elements[i], b->elements[i]))
            return false;
    return true;
}

const Type *type_join(Arena *arena, const Type *a, const Type *b) {
    if (a->kind == TYPE_NONE)
        return b;
    if (b->kind == TYPE_NONE || type_equal(a, b))
        return a;
    if (type_is_number(a) && type_is_number(b)) {
        if (a->places == PLACES_INEXACT || b->places == PLACES_INEXACT)
            return type_simple(TYPE_REAL);
        return type_decimal(a->places > b->places ? a->places : b->places);
    }
    if (a->kind != b->kind || a->count != b->count)
        return NULL;
    const Type **elements = ARENA_ARRAY(arena, const Type *, a->count);
    for (size_t i = 0; i < a->count; i++) {
        elements[i] = type_join(arena, a->elements[i], b->elements[i]);
        if (!elements[i])
            return NULL;
    }
    return compound(arena, a->kind, a->count, elements);
}

void type_print(Text *out, const Type *type) {
    if (type->kind == TYPE_SET) {
        text_add(out, "set of ");
        type_print(out, type->elements[0]);
    } else if (type->kind == TYPE_TUPLE) {
        for (size_t i = 0; i < type->count; i++) {
            text_add(out, i ? ", " : "(");
            type_print(out, type->elements[i]);
        }
        text_add_char(out, ')');
    } else {
        text_add(out, NAMES[type->kind]);
    }
}
