// Static types. Every type includes `none`.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lang/base/text.h"

typedef enum {
    TYPE_NONE, // of the literal `none` and of the elements of `{}`; joins with anything
    TYPE_BOOLEAN,
    TYPE_INTEGER,
    TYPE_REAL,
    TYPE_TEXT,
    TYPE_VERTEX,
    TYPE_EDGE,
    TYPE_PATH,
    TYPE_PATH_SET,
    TYPE_SET,
    TYPE_TUPLE,
} TypeKind;

enum { PLACES_INEXACT = -1, MOST_PLACES = 12 };

typedef struct Type Type;
struct Type {
    TypeKind kind;
    // A real whose `places` is not PLACES_INEXACT is a decimal: a multiple of 10^-places.
    // Arithmetic rounds to that grid, so that 0.1 + 0.7 is 0.8 in any order. 0 for integers.
    int places;
    size_t count; // a set has one element type, a tuple one for each component
    const Type *const *elements;
};

// Any kind but set and tuple. The real that this gives is inexact.
const Type *type_simple(TypeKind kind);
// An inexact real if `places` is negative or above MOST_PLACES.
const Type *type_decimal(int places);
const Type *type_set(Arena *arena, const Type *element);
const Type *type_tuple(Arena *arena, size_t count, const Type *const *components);

bool type_is_number(const Type *type);
bool type_equal(const Type *a, const Type *b);
// The least type that holds both (an integer is a real), or null if there is none.
const Type *type_join(Arena *arena, const Type *a, const Type *b);
void type_print(Text *out, const Type *type);
