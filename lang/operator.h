// The operators and reducers, each declared once, with their meaning on values.
#pragma once

#include "lang/value.h"

typedef enum {
    // Pure: operator_apply gives their meaning.
    OPERATOR_OR,
    OPERATOR_AND,
    OPERATOR_NOT,
    OPERATOR_EQUAL,
    OPERATOR_UNEQUAL,
    OPERATOR_LESS,
    OPERATOR_AT_MOST,
    OPERATOR_GREATER,
    OPERATOR_AT_LEAST,
    OPERATOR_DEFAULT, // a ?? b
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_MULTIPLY,
    OPERATOR_DIVIDE,
    OPERATOR_NEGATE,
    OPERATOR_ABSOLUTE,
    OPERATOR_MIN,
    OPERATOR_MAX,
    OPERATOR_UNION,
    OPERATOR_INTERSECT,
    OPERATOR_IF, // condition, then, else
    OPERATOR_TUPLE,
    OPERATOR_SET,
    OPERATOR_COUNT,   // of a set, of V or of a path set
    OPERATOR_CONVERT, // to the term's type; wherever an integer meets a real. Printed as nothing.
    OPERATOR_SOURCE,  // src(e)
    OPERATOR_TARGET,  // dst(e)
    OPERATOR_HEAD,
    OPERATOR_PENULTIMATE,

    // These read the graph.
    OPERATOR_VERTICES, // V
    OPERATOR_IN_DEGREE,
    OPERATOR_OUT_DEGREE,
} Operator;

typedef enum {
    REDUCER_MIN,
    REDUCER_MAX,
    REDUCER_SUM,
    REDUCER_PRODUCT,
    REDUCER_ANY,
    REDUCER_ALL,
    REDUCER_UNION,
    REDUCER_INTERSECT,
    // These give elements of the domain, not values of the body.
    REDUCER_ARGMIN,
    REDUCER_ARGMAX,
    REDUCER_ARGSMIN,
    REDUCER_ARGSMAX,
} Reducer;

// As written in the language: "+", "min", "outdeg".
const char *operator_name(Operator operation);
const char *reducer_name(Reducer reducer);

// The type of an operator's result, or null if it does not take such operands.
const Type *operator_type(Arena *arena, Operator operation, size_t count,
                          const Type *const *operands);

// The type of a reduction of `body` over a domain of `element`s, or null if it takes no such body.
const Type *reducer_type(Arena *arena, Reducer reducer, const Type *element, const Type *body);

// `number` on the grid of a decimal type's `places`. It is left alone when that is PLACES_INEXACT,
// and from 2^52 grid steps on, where doubles are no finer than the grid.
double decimal_round(double number, int places);

// Where arithmetic allocates, and what it has to tell.
typedef struct {
    Arena *arena;    // for sets and tuples
    bool overflowed; // an integer went past 64 bits and on as a real
} Arithmetic;

// A pure operator's result, of type `type`. Any operand may be none.
Value operator_apply(Arithmetic *arithmetic, Operator operation, const Type *type, size_t count,
                     const Value *operands);

// One step of a reducer from min to intersect, at type `type`. None is skipped on either side.
Value reducer_combine(Arithmetic *arithmetic, Reducer reducer, const Type *type, Value a, Value b);

static inline bool reducer_is_arithmetic(Reducer reducer) {
    return reducer == REDUCER_SUM || reducer == REDUCER_PRODUCT;
}

// A sum or a product in progress. reducer_combine alone would take the none of inf - inf or 0 * inf
// for "nothing yet". Zeros and infinities decide the result in any order, even if the other
// elements leave the range of a double, so they are noted apart.
typedef struct {
    Value value;
    bool has_zero, has_infinity, has_minus_infinity; // among the elements
    bool is_negative;                                // an odd number of them are
    bool is_undefined;                               // some step had no numeric answer
} Accumulation;                                      // {0} has no elements

// An element that is none is skipped.
void accumulation_add(Accumulation *total, Arithmetic *arithmetic, Reducer reducer,
                      const Type *type, Value element);
void accumulation_merge(Accumulation *total, Arithmetic *arithmetic, Reducer reducer,
                        const Type *type, const Accumulation *other);
Value accumulation_result(const Accumulation *total, Reducer reducer, const Type *type);

// What a fold over the edges of the empty path gives: 0, 1, inf, -inf, false, true, {}. None for
// intersect, and for min and max of anything but numbers and booleans.
Value reducer_identity(Reducer reducer, const Type *type);
