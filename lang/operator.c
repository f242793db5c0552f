// The table of operators and reducers: for each its name, its typing rule and its meaning.
#include "lang/operator.h"

#include <math.h>

#include "lang/base/memory.h"

// Typing rules. The type of `none` fits wherever an operand is wanted.

typedef struct {
    Arena *arena;
    size_t count;
    const Type *const *types;
} Operands;

static bool fits(const Type *type, TypeKind kind) {
    return type->kind == kind || type->kind == TYPE_NONE;
}

// Whether values of the type can be compared and kept in sets; `ordered` also leaves out sets.
static bool is_plain(const Type *type, bool ordered) {
    if (type->kind == TYPE_EDGE || type->kind == TYPE_PATH || type->kind == TYPE_PATH_SET ||
        (ordered && type->kind == TYPE_SET))
        return false;
    for (size_t i = 0; i < type->count; i++)
        if (!is_plain(type->elements[i], ordered))
            return false;
    return true;
}

static const Type *joined(Operands operands) {
    const Type *type = type_simple(TYPE_NONE);
    for (size_t i = 0; type && i < operands.count; i++)
        type = type_join(operands.arena, type, operands.types[i]);
    return type;
}

static const Type *logical(Operands operands) {
    const Type *type = joined(operands);
    return type && fits(type, TYPE_BOOLEAN) ? type_simple(TYPE_BOOLEAN) : NULL;
}

static const Type *ordered(Operands operands) {
    const Type *type = joined(operands);
    return type && is_plain(type, true) ? type : NULL;
}

static const Type *ordering(Operands operands) {
    return ordered(operands) ? type_simple(TYPE_BOOLEAN) : NULL;
}

static const Type *equality(Operands operands) {
    const Type *type = joined(operands);
    return type && is_plain(type, false) ? type_simple(TYPE_BOOLEAN) : NULL;
}

static const Type *either(Operands operands) {
    const Type *type = joined(operands);
    return type && type->kind != TYPE_PATH_SET ? type : NULL;
}

static const Type *additive(Operands operands) {
    const Type *type = joined(operands);
    return type && (type_is_number(type) || type->kind == TYPE_NONE) ? type : NULL;
}

static const Type *multiplicative(Operands operands) {
    const Type *type = additive(operands);
    if (!type || type->kind != TYPE_REAL || type->places == PLACES_INEXACT)
        return type;
    return type_decimal(operands.types[0]->places + operands.types[1]->places);
}

static const Type *quotient(Operands operands) {
    return additive(operands) ? type_simple(TYPE_REAL) : NULL;
}

static const Type *sets(Operands operands) {
    const Type *type = joined(operands);
    if (type && type->kind == TYPE_NONE)
        return type_set(operands.arena, type);
    return type && type->kind == TYPE_SET ? type : NULL;
}

static const Type *conditional(Operands operands) {
    if (!fits(operands.types[0], TYPE_BOOLEAN))
        return NULL;
    return either((Operands){operands.arena, 2, operands.types + 1});
}

static const Type *tuple(Operands operands) {
    for (size_t i = 0; i < operands.count; i++)
        if (operands.types[i]->kind == TYPE_PATH_SET)
            return NULL;
    return type_tuple(operands.arena, operands.count, operands.types);
}

static const Type *set(Operands operands) {
    const Type *type = joined(operands);
    return type && is_plain(type, false) ? type_set(operands.arena, type) : NULL;
}

static const Type *size(Operands operands) {
    const Type *type = operands.types[0];
    return fits(type, TYPE_SET) || type->kind == TYPE_PATH_SET ? type_simple(TYPE_INTEGER) : NULL;
}

static const Type *end_of_edge(Operands operands) {
    return fits(operands.types[0], TYPE_EDGE) ? type_simple(TYPE_VERTEX) : NULL;
}

static const Type *vertex_of_path(Operands operands) {
    return fits(operands.types[0], TYPE_PATH) ? type_simple(TYPE_VERTEX) : NULL;
}

static const Type *vertices(Operands operands) {
    return type_set(operands.arena, type_simple(TYPE_VERTEX));
}

static const Type *degree(Operands operands) {
    return fits(operands.types[0], TYPE_VERTEX) ? type_simple(TYPE_INTEGER) : NULL;
}

#define ANY_NUMBER SIZE_MAX

static const struct {
    const char *name;
    size_t arity;
    const Type *(*type)(Operands operands);
} OPERATORS[] = {
    [OPERATOR_OR] = {"or", 2, logical},
    [OPERATOR_AND] = {"and", 2, logical},
    [OPERATOR_NOT] = {"not", 1, logical},
    [OPERATOR_EQUAL] = {"==", 2, equality},
    [OPERATOR_UNEQUAL] = {"!=", 2, equality},
    [OPERATOR_LESS] = {"<", 2, ordering},
    [OPERATOR_AT_MOST] = {"<=", 2, ordering},
    [OPERATOR_GREATER] = {">", 2, ordering},
    [OPERATOR_AT_LEAST] = {">=", 2, ordering},
    [OPERATOR_DEFAULT] = {"??", 2, either},
    [OPERATOR_ADD] = {"+", 2, additive},
    [OPERATOR_SUBTRACT] = {"-", 2, additive},
    [OPERATOR_MULTIPLY] = {"*", 2, multiplicative},
    [OPERATOR_DIVIDE] = {"/", 2, quotient},
    [OPERATOR_NEGATE] = {"-", 1, additive},
    [OPERATOR_ABSOLUTE] = {"abs", 1, additive},
    [OPERATOR_MIN] = {"min", 2, ordered},
    [OPERATOR_MAX] = {"max", 2, ordered},
    [OPERATOR_UNION] = {"union", 2, sets},
    [OPERATOR_INTERSECT] = {"intersect", 2, sets},
    [OPERATOR_IF] = {"if", 3, conditional},
    [OPERATOR_TUPLE] = {"tuple", ANY_NUMBER, tuple},
    [OPERATOR_SET] = {"set", ANY_NUMBER, set},
    [OPERATOR_COUNT] = {"count", 1, size},
    [OPERATOR_CONVERT] = {"convert", 1, joined},
    [OPERATOR_SOURCE] = {"src", 1, end_of_edge},
    [OPERATOR_TARGET] = {"dst", 1, end_of_edge},
    [OPERATOR_HEAD] = {"head", 1, vertex_of_path},
    [OPERATOR_PENULTIMATE] = {"penultimate", 1, vertex_of_path},
    [OPERATOR_VERTICES] = {"V", 0, vertices},
    [OPERATOR_IN_DEGREE] = {"indeg", 1, degree},
    [OPERATOR_OUT_DEGREE] = {"outdeg", 1, degree},
};

// `step` combines two values; for the last four, two keys.
static const struct {
    const char *name;
    Operator step;
} REDUCERS[] = {
    [REDUCER_MIN] = {"min", OPERATOR_MIN},
    [REDUCER_MAX] = {"max", OPERATOR_MAX},
    [REDUCER_SUM] = {"sum", OPERATOR_ADD},
    [REDUCER_PRODUCT] = {"product", OPERATOR_MULTIPLY},
    [REDUCER_ANY] = {"any", OPERATOR_OR},
    [REDUCER_ALL] = {"all", OPERATOR_AND},
    [REDUCER_UNION] = {"union", OPERATOR_UNION},
    [REDUCER_INTERSECT] = {"intersect", OPERATOR_INTERSECT},
    [REDUCER_ARGMIN] = {"argmin", OPERATOR_MIN},
    [REDUCER_ARGMAX] = {"argmax", OPERATOR_MAX},
    [REDUCER_ARGSMIN] = {"argsmin", OPERATOR_MIN},
    [REDUCER_ARGSMAX] = {"argsmax", OPERATOR_MAX},
};

const char *operator_name(Operator operation) {
    return OPERATORS[operation].name;
}

const char *reducer_name(Reducer reducer) {
    return REDUCERS[reducer].name;
}

const Type *operator_type(Arena *arena, Operator operation, size_t count,
                          const Type *const *operands) {
    if (OPERATORS[operation].arity != ANY_NUMBER && OPERATORS[operation].arity != count)
        return NULL;
    return OPERATORS[operation].type((Operands){arena, count, operands});
}

const Type *reducer_type(Arena *arena, Reducer reducer, const Type *element, const Type *body) {
    const Type *type =
        operator_type(arena, REDUCERS[reducer].step, 2, (const Type *[]){body, body});
    if (!type)
        return NULL;
    if (reducer == REDUCER_ARGMIN || reducer == REDUCER_ARGMAX)
        return element;
    if (reducer == REDUCER_ARGSMIN || reducer == REDUCER_ARGSMAX)
        return element->kind == TYPE_PATH ? type_simple(TYPE_PATH_SET) : type_set(arena, element);
    // Over the edges of a path these give 0 or 1 even if the body is `none`.
    if (type->kind == TYPE_NONE && (reducer == REDUCER_SUM || reducer == REDUCER_PRODUCT))
        return type_simple(TYPE_INTEGER);
    // Every factor adds places, so no grid holds a product.
    return reducer == REDUCER_PRODUCT && type->kind == TYPE_REAL ? type_simple(TYPE_REAL) : type;
}

// Meanings.

double decimal_round(double number, int places) {
    static const double SCALES[MOST_PLACES + 1] = {1e0, 1e1, 1e2, 1e3,  1e4,  1e5, 1e6,
                                                   1e7, 1e8, 1e9, 1e10, 1e11, 1e12};
    if (places == PLACES_INEXACT)
        return number;
    double steps = number * SCALES[places];
    return fabs(steps) < 0x1p52 ? rint(steps) / SCALES[places] : number;
}

static inline bool overflows(Operator operation, int64_t a, int64_t b, int64_t *result) {
    return operation == OPERATOR_ADD        ? __builtin_add_overflow(a, b, result)
           : operation == OPERATOR_SUBTRACT ? __builtin_sub_overflow(a, b, result)
                                            : __builtin_mul_overflow(a, b, result);
}

// Addition, subtraction or multiplication.
static inline Value calculate(Arithmetic *arithmetic, Operator operation, const Type *type, Value a,
                              Value b) {
    if (a.kind == TYPE_INTEGER && b.kind == TYPE_INTEGER && type->kind != TYPE_REAL) {
        int64_t result = 0;
        if (!overflows(operation, a.integer, b.integer, &result))
            return value_integer(result);
        arithmetic->overflowed = true;
    } else if (value_is_none(a) || value_is_none(b)) {
        return value_none();
    }
    double x = value_number(a), y = value_number(b);
    double result = operation == OPERATOR_ADD        ? x + y
                    : operation == OPERATOR_SUBTRACT ? x - y
                                                     : x * y;
    bool decimal = type->kind == TYPE_REAL && type->places != PLACES_INEXACT;
    return value_real(decimal ? decimal_round(result, type->places) : result);
}

static Value negate(Arithmetic *arithmetic, Value a) {
    if (a.kind == TYPE_REAL)
        return value_real(-a.real);
    return calculate(arithmetic, OPERATOR_SUBTRACT, type_simple(TYPE_INTEGER), value_integer(0), a);
}

static inline int compare(Value a, Value b) {
    if (a.kind == TYPE_INTEGER && b.kind == TYPE_INTEGER)
        return (a.integer > b.integer) - (a.integer < b.integer);
    if (a.kind == TYPE_REAL && b.kind == TYPE_REAL)
        return (a.real > b.real) - (a.real < b.real);
    return value_compare(a, b);
}

static inline Value relate(Value a, Value b, bool if_less, bool if_equal, bool if_greater) {
    if (value_is_none(a) || value_is_none(b))
        return value_none();
    int order = compare(a, b);
    return value_boolean(order < 0 ? if_less : order == 0 ? if_equal : if_greater);
}

// `or` if true is what settles it, `and` if false is.
static Value connect(Value a, Value b, bool settling) {
    if ((!value_is_none(a) && a.boolean == settling) ||
        (!value_is_none(b) && b.boolean == settling))
        return value_boolean(settling);
    return value_is_none(a) ? a : b;
}

// The union, or the intersection, of two sets.
static Value merge(Arena *arena, Value a, Value b, bool unite) {
    if (unite && (a.count == 0 || b.count == 0))
        return a.count ? a : b;
    Value *items = value_elements(arena, (size_t)a.count + (unite ? b.count : 0));
    if (!items)
        return value_empty_set();
    uint32_t count = 0;
    for (uint32_t i = 0, j = 0; i < a.count || j < b.count;) {
        int order = i == a.count ? 1 : j == b.count ? -1 : compare(a.items[i], b.items[j]);
        if (unite || order == 0)
            items[count++] = order <= 0 ? a.items[i] : b.items[j];
        i += order <= 0;
        j += order >= 0;
    }
    return (Value){.kind = TYPE_SET, .count = count, .items = items};
}

static Value convert(Arena *arena, const Type *type, Value a) {
    if (a.kind == TYPE_INTEGER && type->kind == TYPE_REAL)
        return value_real((double)a.integer);
    if (a.kind != TYPE_SET && a.kind != TYPE_TUPLE)
        return a;
    Value *items = value_elements(arena, a.count);
    for (uint32_t i = 0; i < a.count; i++) {
        if (!items || (a.kind == TYPE_SET && memory_is_exhausted()))
            return value_empty_set();
        items[i] = convert(arena, type->elements[a.kind == TYPE_SET ? 0 : i], a.items[i]);
    }
    a.items = items;
    return a.kind == TYPE_SET ? value_set(arena, a.count, items) : a;
}

// The operators of one operand, which is not none.
static Value apply_unary(Arithmetic *arithmetic, Operator operation, const Type *type, Value a) {
    switch (operation) {
    case OPERATOR_NOT:
        return value_boolean(!a.boolean);
    case OPERATOR_NEGATE:
        return negate(arithmetic, a);
    case OPERATOR_ABSOLUTE:
        return value_number(a) < 0 ? negate(arithmetic, a) : a;
    case OPERATOR_COUNT:
        return value_integer(a.count);
    case OPERATOR_CONVERT:
        return convert(arithmetic->arena, type, a);
    case OPERATOR_SOURCE:
        return value_vertex(a.edge->source);
    case OPERATOR_TARGET:
        return value_vertex(a.edge->target);
    case OPERATOR_HEAD:
        return value_vertex(a.path->head);
    case OPERATOR_PENULTIMATE:
        return value_vertex(a.path->length ? a.path->arcs[a.path->length - 1].source
                                           : a.path->head);
    default:
        return value_none();
    }
}

Value operator_apply(Arithmetic *arithmetic, Operator operation, const Type *type, size_t count,
                     const Value *operands) {
    switch (operation) {
    case OPERATOR_ADD:
        return calculate(arithmetic, OPERATOR_ADD, type, operands[0], operands[1]);
    case OPERATOR_SUBTRACT:
    case OPERATOR_MULTIPLY:
        return calculate(arithmetic, operation, type, operands[0], operands[1]);
    case OPERATOR_DIVIDE:
        if (value_is_none(operands[0]) || value_is_none(operands[1]))
            return value_none();
        return value_real(value_number(operands[0]) / value_number(operands[1]));
    case OPERATOR_MIN:
        return reducer_combine(arithmetic, REDUCER_MIN, type, operands[0], operands[1]);
    case OPERATOR_MAX:
        return reducer_combine(arithmetic, REDUCER_MAX, type, operands[0], operands[1]);
    case OPERATOR_UNION:
        return reducer_combine(arithmetic, REDUCER_UNION, type, operands[0], operands[1]);
    case OPERATOR_INTERSECT:
        return reducer_combine(arithmetic, REDUCER_INTERSECT, type, operands[0], operands[1]);
    case OPERATOR_OR:
    case OPERATOR_AND:
        return connect(operands[0], operands[1], operation == OPERATOR_OR);
    case OPERATOR_EQUAL:
        return relate(operands[0], operands[1], false, true, false);
    case OPERATOR_UNEQUAL:
        return relate(operands[0], operands[1], true, false, true);
    case OPERATOR_LESS:
        return relate(operands[0], operands[1], true, false, false);
    case OPERATOR_AT_MOST:
        return relate(operands[0], operands[1], true, true, false);
    case OPERATOR_GREATER:
        return relate(operands[0], operands[1], false, false, true);
    case OPERATOR_AT_LEAST:
        return relate(operands[0], operands[1], false, true, true);
    case OPERATOR_DEFAULT:
        return operands[value_is_none(operands[0]) ? 1 : 0];
    case OPERATOR_IF:
        return operands[value_is_true(operands[0]) ? 1 : 2];
    case OPERATOR_TUPLE:
        return value_tuple(arithmetic->arena, count, operands);
    case OPERATOR_SET:
        return value_set(arithmetic->arena, count, operands);
    default:
        if (count == 0 || value_is_none(operands[0]))
            return value_none();
        return apply_unary(arithmetic, operation, type, operands[0]);
    }
}

Value reducer_combine(Arithmetic *arithmetic, Reducer reducer, const Type *type, Value a, Value b) {
    if (value_is_none(a) || value_is_none(b))
        return value_is_none(a) ? b : a;
    switch (reducer) {
    case REDUCER_MIN:
        return compare(a, b) <= 0 ? a : b;
    case REDUCER_MAX:
        return compare(a, b) >= 0 ? a : b;
    case REDUCER_SUM:
        return calculate(arithmetic, OPERATOR_ADD, type, a, b);
    case REDUCER_PRODUCT:
        return calculate(arithmetic, OPERATOR_MULTIPLY, type, a, b);
    case REDUCER_ANY:
    case REDUCER_ALL:
        return connect(a, b, reducer == REDUCER_ANY);
    case REDUCER_UNION:
    case REDUCER_INTERSECT:
        return merge(arithmetic->arena, a, b, reducer == REDUCER_UNION);
    default:
        return value_none();
    }
}

static inline void accumulate(Accumulation *total, Arithmetic *arithmetic, Reducer reducer,
                              const Type *type, Value value) {
    total->value = value_is_none(total->value)
                       ? value
                       : calculate(arithmetic, REDUCERS[reducer].step, type, total->value, value);
    total->is_undefined |= value_is_none(total->value);
}

void accumulation_add(Accumulation *total, Arithmetic *arithmetic, Reducer reducer,
                      const Type *type, Value element) {
    if (value_is_none(element))
        return;
    double number = value_number(element);
    total->has_zero |= number == 0;
    total->has_infinity |= number == INFINITY;
    total->has_minus_infinity |= number == -INFINITY;
    total->is_negative ^= number < 0;
    accumulate(total, arithmetic, reducer, type, element);
}

void accumulation_merge(Accumulation *total, Arithmetic *arithmetic, Reducer reducer,
                        const Type *type, const Accumulation *other) {
    total->has_zero |= other->has_zero;
    total->has_infinity |= other->has_infinity;
    total->has_minus_infinity |= other->has_minus_infinity;
    total->is_negative ^= other->is_negative;
    total->is_undefined |= other->is_undefined;
    if (!value_is_none(other->value))
        accumulate(total, arithmetic, reducer, type, other->value);
}

Value accumulation_result(const Accumulation *total, Reducer reducer, const Type *type) {
    bool infinite = total->has_infinity || total->has_minus_infinity;
    if (reducer == REDUCER_PRODUCT && total->has_zero)
        return infinite ? value_none() : convert(NULL, type, value_integer(0));
    if (!infinite)
        return total->is_undefined ? value_none() : total->value;
    if (reducer == REDUCER_PRODUCT)
        return value_real(total->is_negative ? -INFINITY : INFINITY);
    if (total->has_infinity && total->has_minus_infinity)
        return value_none();
    return value_real(total->has_infinity ? INFINITY : -INFINITY);
}

Value reducer_identity(Reducer reducer, const Type *type) {
    switch (reducer) {
    case REDUCER_MIN:
    case REDUCER_MAX:
        if (type->kind == TYPE_BOOLEAN)
            return value_boolean(reducer == REDUCER_MIN);
        if (!type_is_number(type))
            return value_none();
        return value_real(reducer == REDUCER_MIN ? INFINITY : -INFINITY);
    case REDUCER_SUM:
    case REDUCER_PRODUCT:
        return convert(NULL, type, value_integer(reducer == REDUCER_PRODUCT));
    case REDUCER_ANY:
    case REDUCER_ALL:
        return value_boolean(reducer == REDUCER_ALL);
    case REDUCER_UNION:
        return value_empty_set();
    default:
        return value_none();
    }
}
