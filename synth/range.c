// Interval analysis of terms. Bounds are computed with the arithmetic of the values themselves,
// whose rounding is monotone. Inside this file low > high means that no value is finite; that form
// never leaves it.
#include "synth/range.h"

#include <math.h>

static const Range NOTHING = {.low = INFINITY, .high = -INFINITY};
static const double LARGEST_EXACT_INTEGER = 0x1p53;

static Range analyse(const Term *term, const Schema *schema, const RangeScope *scope);

static bool has_finite(Range range) {
    return range.low <= range.high;
}

static bool has_infinite(Range range) {
    return range.may_be_infinity || range.may_be_minus_infinity;
}

static bool has_zero(Range range) {
    return range.low <= 0 && range.high >= 0;
}

static bool has_positive(Range range) {
    return range.may_be_infinity || range.high > 0;
}

static bool has_negative(Range range) {
    return range.may_be_minus_infinity || range.low < 0;
}

static Range between(double low, double high) {
    return (Range){.low = low, .high = high};
}

static Range or_none(Range range, bool may_be_none) {
    range.may_be_none = may_be_none;
    return range;
}

static Range published(Range range) {
    if (!has_finite(range))
        range.low = range.high = 0;
    return range;
}

Range range_join(Range a, Range b) {
    return (Range){fmin(a.low, b.low), fmax(a.high, b.high), a.may_be_none || b.may_be_none,
                   a.may_be_infinity || b.may_be_infinity,
                   a.may_be_minus_infinity || b.may_be_minus_infinity};
}

bool range_equal(Range a, Range b) {
    return a.low == b.low && a.high == b.high && a.may_be_none == b.may_be_none &&
           a.may_be_infinity == b.may_be_infinity &&
           a.may_be_minus_infinity == b.may_be_minus_infinity;
}

Range range_of_type(const Type *type, const Schema *schema) {
    if (type->kind == TYPE_BOOLEAN)
        return or_none(between(0, 1), true);
    if (type->kind == TYPE_VERTEX)
        return or_none(between(0, fmax((double)schema->vertex_count - 1, 0)), true);
    return (Range){-INFINITY, INFINITY, true, type_is_number(type), type_is_number(type)};
}

static double bound_at(const Type *type, double bound, double outward) {
    if (!isfinite(bound))
        return bound;
    if (fabs(bound) >= LARGEST_EXACT_INTEGER)
        return bound + copysign(bound * 0x1p-50, outward);
    if (type->kind != TYPE_REAL || type->places <= 0)
        return bound;
    double scale = pow(10, type->places), rounded = round(bound * scale) / scale;
    return outward < 0 ? fmin(bound, rounded) : fmax(bound, rounded);
}

// Allows for the grid of a decimal, and for integers that a double cannot hold.
static Range at_type(const Type *type, Range range) {
    range.low = bound_at(type, range.low, -1);
    range.high = bound_at(type, range.high, 1);
    return range;
}

static Range of_value(Value value, const Type *type) {
    Range range = NOTHING;
    if (value.kind == TYPE_NONE)
        return or_none(range, true);
    if (value.kind == TYPE_BOOLEAN)
        return between(value.boolean, value.boolean);
    if (value.kind == TYPE_VERTEX)
        return between(value.vertex, value.vertex);
    if (value.kind != TYPE_INTEGER && value.kind != TYPE_REAL)
        return between(-INFINITY, INFINITY);
    double number = value_number(value);
    if (isfinite(number))
        return at_type(type, between(number, number));
    range.may_be_infinity = number > 0;
    range.may_be_minus_infinity = number < 0;
    return range;
}

static Range negated(Range a) {
    return (Range){-a.high, -a.low, a.may_be_none, a.may_be_minus_infinity, a.may_be_infinity};
}

// Finite operands with known bounds can still overflow a double.
static Range with_overflow(Range result, Range a, Range b) {
    if (isfinite(a.low) && isfinite(a.high) && isfinite(b.low) && isfinite(b.high)) {
        result.may_be_infinity |= result.high == INFINITY;
        result.may_be_minus_infinity |= result.low == -INFINITY;
    }
    return result;
}

static Range added(Range a, Range b) {
    Range sum = has_finite(a) && has_finite(b) ? between(a.low + b.low, a.high + b.high) : NOTHING;
    sum.may_be_infinity = a.may_be_infinity || b.may_be_infinity;
    sum.may_be_minus_infinity = a.may_be_minus_infinity || b.may_be_minus_infinity;
    sum.may_be_none = a.may_be_none || b.may_be_none ||
                      (a.may_be_infinity && b.may_be_minus_infinity) ||
                      (a.may_be_minus_infinity && b.may_be_infinity);
    return with_overflow(sum, a, b);
}

// An infinite bound stands for finite values, whose product with zero is zero.
static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static Range corners(double a, double b, double c, double d) {
    return between(fmin(fmin(a, b), fmin(c, d)), fmax(fmax(a, b), fmax(c, d)));
}

static void add_infinite_multiples(Range *result, Range infinite, Range factor) {
    result->may_be_infinity |= (infinite.may_be_infinity && has_positive(factor)) ||
                               (infinite.may_be_minus_infinity && has_negative(factor));
    result->may_be_minus_infinity |= (infinite.may_be_infinity && has_negative(factor)) ||
                                     (infinite.may_be_minus_infinity && has_positive(factor));
}

static Range multiplied(Range a, Range b) {
    Range product = NOTHING;
    if (has_finite(a) && has_finite(b))
        product = corners(times(a.low, b.low), times(a.low, b.high), times(a.high, b.low),
                          times(a.high, b.high));
    add_infinite_multiples(&product, a, b);
    add_infinite_multiples(&product, b, a);
    product.may_be_none = a.may_be_none || b.may_be_none || (has_infinite(a) && has_zero(b)) ||
                          (has_infinite(b) && has_zero(a));
    return with_overflow(product, a, b);
}

// Of finite values by those from `least` > 0 to `most`.
static Range divided_by_positive(Range a, double least, double most) {
    if (!has_finite(a) || least > most)
        return NOTHING;
    return between(a.low < 0 ? a.low / least : a.low / most,
                   a.high > 0 ? a.high / least : a.high / most);
}

static Range divided(Range a, Range b, const Type *divisor) {
    double step = divisor->places == PLACES_INEXACT ? 0x1p-1074 : pow(10, -divisor->places) * 0.99;
    if (divisor->kind == TYPE_INTEGER)
        step = 1;
    Range quotient = range_join(divided_by_positive(a, fmax(b.low, step), b.high),
                                negated(divided_by_positive(a, fmax(-b.high, step), -b.low)));
    if (has_finite(a) && has_infinite(b))
        quotient = range_join(quotient, between(0, 0));
    add_infinite_multiples(&quotient, a, b);
    if (has_zero(b)) {
        quotient.may_be_infinity |= has_positive(a);
        quotient.may_be_minus_infinity |= has_negative(a);
    }
    quotient.may_be_none = a.may_be_none || b.may_be_none || (has_zero(a) && has_zero(b)) ||
                           (has_infinite(a) && has_infinite(b));
    return with_overflow(quotient, a, b);
}

static Range lesser(Range a, Range b) {
    Range least = NOTHING;
    if (has_finite(a) && has_finite(b))
        least = between(fmin(a.low, b.low), fmin(a.high, b.high));
    if (b.may_be_none || b.may_be_infinity)
        least = range_join(least, between(a.low, a.high));
    if (a.may_be_none || a.may_be_infinity)
        least = range_join(least, between(b.low, b.high));
    least.may_be_none = a.may_be_none && b.may_be_none;
    least.may_be_infinity = (a.may_be_infinity && (b.may_be_infinity || b.may_be_none)) ||
                            (b.may_be_infinity && a.may_be_none);
    least.may_be_minus_infinity = a.may_be_minus_infinity || b.may_be_minus_infinity;
    return least;
}

static Range absolute(Range a) {
    Range size = NOTHING;
    if (has_finite(a))
        size = between(has_zero(a) ? 0 : fmin(fabs(a.low), fabs(a.high)), fmax(-a.low, a.high));
    size.may_be_infinity = has_infinite(a);
    return or_none(size, a.may_be_none);
}

bool range_may_clash(Reducer reducer, Range each) {
    if (reducer == REDUCER_SUM)
        return each.may_be_infinity && each.may_be_minus_infinity;
    return reducer == REDUCER_PRODUCT && has_infinite(each) && has_zero(each);
}

static Range summed(Range each, double most) {
    Range sum = each;
    if (has_finite(each)) {
        sum.low = each.low < 0 ? each.low * most : each.low;
        sum.high = each.high > 0 ? each.high * most : each.high;
    }
    sum.may_be_none |= range_may_clash(REDUCER_SUM, each);
    return with_overflow(sum, each, between(most, most));
}

static Range raised(Range each, double most) {
    Range product = each;
    if (has_finite(each)) {
        double size = fmax(-each.low, each.high);
        product.high = size > 1 ? pow(size, most) : size;
        product.low = each.low >= 1 ? each.low : 0;
    }
    if (has_negative(each)) {
        product.low = has_finite(each) ? -product.high : product.low;
        product.may_be_infinity = product.may_be_minus_infinity = has_infinite(each);
    }
    product.may_be_none |= range_may_clash(REDUCER_PRODUCT, each);
    return with_overflow(product, each, between(most, most));
}

static Range reduced(Reducer reducer, const Type *type, Range each, double most) {
    if (reducer != REDUCER_SUM && reducer != REDUCER_PRODUCT)
        return each;
    most = fmax(most, 1);
    Range total = reducer == REDUCER_SUM ? summed(each, most) : raised(each, most);
    if (type->kind == TYPE_REAL && has_finite(total)) { // each step rounds
        if (total.low < 0)
            total.low *= 1 + 1e-6;
        if (total.high > each.high)
            total.high *= 1 + 1e-6;
    }
    return at_type(type, total);
}

Range range_reduce(Reducer reducer, const Type *type, Range each, double most) {
    return published(reduced(reducer, type, each, most));
}

static Range folded(const Term *fold, const Schema *schema, const RangeScope *scope, double most) {
    Range each = analyse(fold->children[1], schema, scope);
    each.may_be_none = false;
    return range_join(reduced(fold->reducer, fold->type, each, most),
                      of_value(reducer_identity(fold->reducer, fold->type), fold->type));
}

Range range_fold(const Term *fold, const Schema *schema, const RangeScope *scope, double most) {
    return published(folded(fold, schema, scope, most));
}

static const Term *unfiltered(const Term *domain) {
    while (domain->kind == TERM_WHERE)
        domain = domain->children[0];
    return domain;
}

static double most_elements(const Term *domain, const Schema *schema) {
    domain = unfiltered(domain);
    if (term_is_operation(domain, OPERATOR_SET))
        return (double)domain->count;
    if (domain->type->kind == TYPE_SET && domain->type->elements[0]->kind == TYPE_VERTEX)
        return (double)schema->vertex_count;
    return INFINITY;
}

static Range of_reduction(const Term *term, const Schema *schema, const RangeScope *scope) {
    const Term *domain = term->children[0];
    if (term->reducer >= REDUCER_ARGMIN)
        return range_of_type(term->type, schema);
    if (unfiltered(domain)->type->kind == TYPE_PATH) {
        Range fold = folded(term, schema, scope, INFINITY);
        return or_none(fold, fold.may_be_none || unfiltered(domain)->kind != TERM_VARIABLE);
    }
    Range total = reduced(term->reducer, term->type, analyse(term->children[1], schema, scope),
                          most_elements(domain, schema));
    bool nonempty = term_is_operation(domain, OPERATOR_VERTICES) && schema->vertex_count > 0;
    return or_none(total, total.may_be_none || !nonempty);
}

static Range of_arithmetic(const Term *term, Range a, Range b) {
    switch (term->operation) {
    case OPERATOR_ADD:
        return at_type(term->type, added(a, b));
    case OPERATOR_SUBTRACT:
        return at_type(term->type, added(a, negated(b)));
    case OPERATOR_MULTIPLY:
        return at_type(term->type, multiplied(a, b));
    default:
        return divided(a, b, term->children[1]->type);
    }
}

// An edge counts towards the degree of its own `end`.
static Range of_degree(const Term *term, Range degrees, Operator end) {
    if (term_is_operation(term->children[0], end))
        return between(fmax(degrees.low, 1), fmax(degrees.high, 1));
    return degrees;
}

static Range of_operation(const Term *term, const Schema *schema, const RangeScope *scope) {
    Range any = range_of_type(term->type, schema), operands[3] = {NOTHING, NOTHING, NOTHING};
    if (term->operation == OPERATOR_TUPLE || term->operation == OPERATOR_SET)
        return or_none(any, false);
    for (size_t i = 0; i < term->count && i < 3; i++)
        operands[i] = analyse(term->children[i], schema, scope);
    Range a = operands[0], b = operands[1];
    bool passes_none = a.may_be_none || b.may_be_none;
    switch (term->operation) {
    case OPERATOR_DEFAULT:
        return a.may_be_none ? range_join(or_none(a, false), b) : a;
    case OPERATOR_ADD:
    case OPERATOR_SUBTRACT:
    case OPERATOR_MULTIPLY:
    case OPERATOR_DIVIDE:
        return of_arithmetic(term, a, b);
    case OPERATOR_NEGATE:
        return negated(a);
    case OPERATOR_ABSOLUTE:
        return absolute(a);
    case OPERATOR_MIN:
        return lesser(a, b);
    case OPERATOR_MAX:
        return negated(lesser(negated(a), negated(b)));
    case OPERATOR_IF:
        return range_join(b, operands[2]);
    case OPERATOR_CONVERT:
        return at_type(term->type, a);
    case OPERATOR_COUNT:
        if (term_is_operation(term->children[0], OPERATOR_VERTICES))
            return between(schema->open ? 1 : (double)schema->vertex_count,
                           (double)schema->vertex_count);
        return or_none(between(0, most_elements(term->children[0], schema)), passes_none);
    case OPERATOR_IN_DEGREE:
        return or_none(of_degree(term, schema->in_degree, OPERATOR_TARGET), passes_none);
    case OPERATOR_OUT_DEGREE:
        return or_none(of_degree(term, schema->out_degree, OPERATOR_SOURCE), passes_none);
    default:
        return or_none(any, passes_none);
    }
}

static Range of_variable(const Variable *variable, const Schema *schema, const RangeScope *scope) {
    for (; scope; scope = scope->outer)
        if (scope->variable == variable)
            return scope->range;
    TypeKind kind = variable->type->kind;
    return or_none(range_of_type(variable->type, schema),
                   kind != TYPE_VERTEX && kind != TYPE_EDGE && kind != TYPE_PATH);
}

static Range of_attribute(const Term *term, const Schema *schema, const RangeScope *scope) {
    const Term *owner = term->children[0];
    const Attribute *attributes =
        owner->type->kind == TYPE_EDGE ? schema->edge_attributes : schema->vertex_attributes;
    Range range = attributes[term->attribute].range;
    if (term->type->kind == TYPE_TEXT)
        range = or_none(between(-INFINITY, INFINITY), range.may_be_none);
    return or_none(range, range.may_be_none || analyse(owner, schema, scope).may_be_none);
}

static Range of_map(const Term *term, const Schema *schema, const RangeScope *scope) {
    const Term *map = term->children[0];
    if (map->kind == TERM_VARIABLE)
        for (const RangeScope *entry = scope; entry; entry = entry->outer)
            if (entry->variable == map->variable)
                return or_none(entry->range,
                               entry->range.may_be_none ||
                                   analyse(term->children[1], schema, scope).may_be_none);
    return range_of_type(term->type, schema);
}

static Range analyse(const Term *term, const Schema *schema, const RangeScope *scope) {
    switch (term->kind) {
    case TERM_LITERAL:
        return of_value(term->value, term->type);
    case TERM_VARIABLE:
        return of_variable(term->variable, schema, scope);
    case TERM_OPERATION:
        return of_operation(term, schema, scope);
    case TERM_ATTRIBUTE:
        return of_attribute(term, schema, scope);
    case TERM_LET: {
        RangeScope inner = {term->variable, analyse(term->children[0], schema, scope), scope};
        return analyse(term->children[1], schema, &inner);
    }
    case TERM_REDUCTION:
        return of_reduction(term, schema, scope);
    case TERM_AT:
        return of_map(term, schema, scope);
    case TERM_ROUND:
        return analyse(term->children[ROUND_BODY], schema, scope);
    default:
        return range_of_type(term->type, schema);
    }
}

Range range_of(const Term *term, const Schema *schema, const RangeScope *scope) {
    return published(analyse(term, schema, scope));
}

static Range at_most(Range range, Range bound, bool strictly, const Type *type) {
    range.may_be_none = false;
    if (bound.may_be_infinity)
        return range;
    range.may_be_infinity = false;
    double high = strictly ? nextafter(bound.high, -INFINITY) : bound.high;
    if (isfinite(bound.high))
        range.high = fmin(range.high, type->kind == TYPE_INTEGER ? floor(high) : high);
    return range;
}

Range range_narrow(Range range, const Term *subject, const Term *condition, const Schema *schema,
                   const RangeScope *scope) {
    if (condition->kind != TERM_OPERATION || condition->count != 2)
        return range;
    Operator relation = condition->operation;
    for (size_t side = 0; side < 2; side++) {
        const Term *operand = condition->children[side];
        if (relation == OPERATOR_AND)
            range = range_narrow(range, subject, operand, schema, scope);
        bool below = relation == OPERATOR_LESS || relation == OPERATOR_AT_MOST;
        bool above = relation == OPERATOR_GREATER || relation == OPERATOR_AT_LEAST;
        bool equal = relation == OPERATOR_EQUAL;
        if (!(below || above || equal) || !type_is_number(subject->type) ||
            !term_equal(operand, subject))
            continue;
        Range bound = range_of(condition->children[1 - side], schema, scope);
        bool strictly = relation == OPERATOR_LESS || relation == OPERATOR_GREATER;
        if (equal || (side == 0 ? below : above))
            range = at_most(range, bound, strictly, subject->type);
        if (equal || (side == 0 ? above : below))
            range = negated(at_most(negated(range), negated(bound), strictly, subject->type));
    }
    return published(range);
}

const RangeScope *range_bind(Arena *arena, const RangeScope *outer, const Variable *variable,
                             Range range) {
    RangeScope *scope = ARENA_NEW(arena, RangeScope);
    *scope = (RangeScope){variable, range, outer};
    return scope;
}
