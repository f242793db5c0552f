// Values at run time. A value carries its kind, which may differ from its term's type in two
// ways: `inf` and an integer that outgrew 64 bits are reals. Compound values are immutable and
// point into an arena, or for text also into the graph.
#pragma once

#include <stdint.h>

#include "lang/type.h"

// Vertices are numbered from 0 in vertex order, so comparing numbers compares vertices.
typedef uint32_t Vertex;
#define NO_VERTEX UINT32_MAX

typedef struct {
    Vertex source, target;
    uint64_t index; // in the graph's out-lists, or in its in-lists if `incoming`
    bool incoming;
} Arc;

typedef struct {
    Vertex head;
    size_t length;
    const Arc *arcs;
} Path;

typedef struct Value Value;
struct Value {
    TypeKind kind;  // never TYPE_PATH_SET
    uint32_t count; // of `items`
    union {
        bool boolean;
        int64_t integer;
        double real; // never NaN
        const char *text;
        Vertex vertex;
        const Arc *edge;
        const Path *path;
        const Value *items; // a tuple's components; a set's elements, ascending, without none
    };
}; // {0} is none

static inline Value value_none(void) {
    return (Value){.kind = TYPE_NONE};
}

static inline Value value_boolean(bool boolean) {
    return (Value){.kind = TYPE_BOOLEAN, .boolean = boolean};
}

static inline Value value_integer(int64_t integer) {
    return (Value){.kind = TYPE_INTEGER, .integer = integer};
}

// NaN becomes none. Adding zero turns -0.0 into 0.0: the language has one zero.
static inline Value value_real(double real) {
    return __builtin_isnan(real) ? value_none() : (Value){.kind = TYPE_REAL, .real = real + 0.0};
}

static inline Value value_text(const char *text) {
    return (Value){.kind = TYPE_TEXT, .text = text};
}

static inline Value value_vertex(Vertex vertex) {
    return (Value){.kind = TYPE_VERTEX, .vertex = vertex};
}

static inline Value value_edge(const Arc *arc) {
    return (Value){.kind = TYPE_EDGE, .edge = arc};
}

static inline bool value_is_none(Value value) {
    return value.kind == TYPE_NONE;
}

static inline bool value_is_true(Value value) {
    return value.kind == TYPE_BOOLEAN && value.boolean;
}

// Of an integer or a real.
static inline double value_number(Value value) {
    return value.kind == TYPE_INTEGER ? (double)value.integer : value.real;
}

// Room for the elements of a set or a tuple. Only a set is large enough for it to be null, and is
// then left empty, which nobody sees, as the statement fails.
static inline Value *value_elements(Arena *arena, size_t count) {
    return arena_request(arena, count * sizeof(Value));
}

// Room for the arcs of a path, on the same terms.
static inline Arc *value_arcs(Arena *arena, size_t length) {
    return arena_request(arena, length * sizeof(Arc));
}

static inline Value value_empty_set(void) {
    return (Value){.kind = TYPE_SET};
}

// Both copy `items`. A set is sorted, and loses repeats and none.
Value value_tuple(Arena *arena, size_t count, const Value *items);
Value value_set(Arena *arena, size_t count, const Value *items);
// Keeps `arcs`, from value_arcs. None if they found no room.
Value value_path(Arena *arena, Vertex head, size_t length, const Arc *arcs);
// A deep copy, for a value that must outlive its arena. Text is shared, not copied.
Value value_copy(Arena *arena, Value value);

// A total order on the values of one type: negative, zero or positive. Integers and reals compare
// by exact value, text by bytes, tuples and sets item by item, paths by length and then from
// their last arc backwards. None comes after everything.
int value_compare(Value a, Value b);
