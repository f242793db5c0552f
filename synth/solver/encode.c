// Encodes terms with the meaning that lang/operator.c gives them, over exact numbers. Whatever is
// not understood (attributes, degrees, tuples, reductions over sets) is an unknown function, tied
// to its other uses by Ackermann's constraints, so that a formula is pure arithmetic.
#include "synth/solver/encode.h"

#include <math.h>
#include <string.h>

#include "lang/base/address_map.h"
#include "synth/solver/fingerprint.h"

// Bounds beyond these are loosened: their digits would slow the solver and prove nothing more.
static const double SMALLEST_BOUND = 1e-30, LARGEST_BOUND = 1e30;

// They grow with the square of the uses. Leaving some out only makes less provable.
enum { MOST_CONGRUENCES = 2000 };

typedef struct {
    const Term *term;
    Application application;
    Symbolic *arguments, result;
} Use;

typedef struct {
    Formulas *formulas;
    Arena *arena;
    const Obligation *obligation;
    AddressMap encoded; // terms and variables
    Use *uses;
    size_t use_count, congruence_count;
    Z3_ast facts;
    Symbolic element; // the one that sets are asked about
} Encoder;

#define AND(a, b) formula_and(encoder->formulas, a, b)
#define OR(a, b) formula_or(encoder->formulas, a, b)
#define NOT(a) formula_not(encoder->formulas, a)
#define IF(condition, a, b) formula_if(encoder->formulas, condition, a, b)

static Symbolic encode(Encoder *encoder, const Term *term);

static void assume(Encoder *encoder, Z3_ast fact) {
    encoder->facts = AND(encoder->facts, fact);
}

static Symbolic of_number(const Encoder *encoder, Z3_ast number) {
    Z3_ast no = encoder->formulas->no;
    return (Symbolic){no, no, no, number, no};
}

static Symbolic of_truth(Encoder *encoder, Z3_ast none, Z3_ast truth) {
    Formulas *formulas = encoder->formulas;
    Z3_ast number = IF(truth, formula_number(formulas, 1), formulas->zero);
    return (Symbolic){none, formulas->no, formulas->no, number, truth};
}

static Z3_ast is_infinite(Encoder *encoder, Symbolic a) {
    return OR(a.infinity, a.minus_infinity);
}

static Z3_ast is_true(Encoder *encoder, Symbolic a) {
    return AND(NOT(a.none), a.truth);
}

static Z3_ast both_finite(Encoder *encoder, Symbolic a, Symbolic b) {
    return NOT(OR(is_infinite(encoder, a), is_infinite(encoder, b)));
}

static Z3_ast is_less(Encoder *encoder, Symbolic a, Symbolic b) {
    return OR(OR(AND(a.minus_infinity, NOT(b.minus_infinity)), AND(b.infinity, NOT(a.infinity))),
              AND(both_finite(encoder, a, b), formula_less(encoder->formulas, a.number, b.number)));
}

static Z3_ast is_equal(Encoder *encoder, Symbolic a, Symbolic b) {
    if (memcmp(&a, &b, sizeof a) == 0)
        return encoder->formulas->yes;
    Z3_ast numbers = formula_equal(encoder->formulas, a.number, b.number);
    return OR(OR(AND(a.infinity, b.infinity), AND(a.minus_infinity, b.minus_infinity)),
              AND(both_finite(encoder, a, b), numbers));
}

// Whether both are none, or neither is and `otherwise` holds.
static Z3_ast alike(Encoder *encoder, Symbolic a, Symbolic b, Z3_ast otherwise) {
    return AND(formula_equal(encoder->formulas, a.none, b.none), OR(a.none, otherwise));
}

static Z3_ast is_same(Encoder *encoder, Symbolic a, Symbolic b) {
    return alike(encoder, a, b, is_equal(encoder, a, b));
}

static Symbolic chosen(Encoder *encoder, Z3_ast condition, Symbolic a, Symbolic b) {
    return (Symbolic){IF(condition, a.none, b.none), IF(condition, a.infinity, b.infinity),
                      IF(condition, a.minus_infinity, b.minus_infinity),
                      IF(condition, a.number, b.number), IF(condition, a.truth, b.truth)};
}

static void assume_at_least(Encoder *encoder, Z3_ast number, double bound, bool mirrored) {
    Formulas *formulas = encoder->formulas;
    if (bound < -LARGEST_BOUND)
        return;
    bool strict = bound > 0 && bound < SMALLEST_BOUND;
    bound = strict ? 0 : fmin(bound < 0 ? fmin(bound, -SMALLEST_BOUND) : bound, LARGEST_BOUND);
    Z3_ast limit = formula_number(formulas, mirrored ? -bound : bound);
    Z3_ast low = mirrored ? number : limit, high = mirrored ? limit : number;
    assume(encoder,
           strict ? formula_less(formulas, low, high) : NOT(formula_less(formulas, high, low)));
}

static Symbolic unknown(Encoder *encoder, const char *name, const Type *type, Range range) {
    Formulas *formulas = encoder->formulas;
    Symbolic value = of_number(encoder, formulas->zero);
    if (type->kind == TYPE_NONE)
        value.none = formulas->yes;
    else if (range.may_be_none)
        value.none = formula_constant(formulas, "none", true);
    if (type->kind == TYPE_BOOLEAN)
        value = of_truth(encoder, value.none, formula_constant(formulas, name, true));
    else
        value.number = formula_constant(formulas, name, false);
    if (type->kind == TYPE_SET)
        value.truth = formula_constant(formulas, "member", true);
    if (type_is_number(type) && range.may_be_infinity)
        value.infinity = formula_constant(formulas, "inf", true);
    if (type_is_number(type) && range.may_be_minus_infinity)
        value.minus_infinity =
            AND(formula_constant(formulas, "minusinf", true), NOT(value.infinity));
    bool bounded = type_is_number(type) || type->kind == TYPE_VERTEX ||
                   (type->kind == TYPE_BOOLEAN && range.low == range.high);
    if (bounded && range.low <= range.high) {
        assume_at_least(encoder, value.number, range.low, false);
        assume_at_least(encoder, value.number, -range.high, true);
    }
    return value;
}

static const char *name_of(const Encoder *encoder, const Term *term) {
    const Schema *schema = encoder->obligation->schema;
    if (term->kind == TERM_OPERATION)
        return operator_name(term->operation);
    if (term->kind != TERM_ATTRIBUTE)
        return term->kind == TERM_VARIABLE ? term->variable->name : "value";
    bool of_edge = term->children[0]->type->kind == TYPE_EDGE;
    return (of_edge ? schema->edge_attributes : schema->vertex_attributes)[term->attribute].name;
}

static Symbolic unknown_for(Encoder *encoder, const Term *term) {
    const Obligation *obligation = encoder->obligation;
    return unknown(encoder, name_of(encoder, term), term->type,
                   range_of(term, obligation->schema, obligation->ranges));
}

static bool is_text(const Term *term) {
    return term->kind == TERM_LITERAL && term->value.kind == TYPE_TEXT;
}

// The code of a text lies between those of its neighbours among the texts met so far.
static void order_text(Encoder *encoder, const Use *text) {
    const Use *below = NULL, *above = NULL;
    for (size_t i = 0; i < encoder->use_count; i++) {
        const Use *use = &encoder->uses[i];
        if (!is_text(use->term))
            continue;
        bool before = value_compare(use->term->value, text->term->value) < 0;
        const Use **nearest = before ? &below : &above;
        if (!*nearest || (value_compare((*nearest)->term->value, use->term->value) < 0) == before)
            *nearest = use;
    }
    if (below)
        assume(encoder, is_less(encoder, below->result, text->result));
    if (above)
        assume(encoder, is_less(encoder, text->result, above->result));
}

// Equal arguments give equal results.
static void assume_congruent(Encoder *encoder, const Use *a, const Use *b) {
    Z3_ast arguments = encoder->formulas->yes;
    for (size_t i = 0; i < a->application.argument_count; i++)
        arguments = AND(arguments, is_same(encoder, a->arguments[i], b->arguments[i]));
    Z3_ast members = formula_equal(encoder->formulas, a->result.truth, b->result.truth);
    assume(encoder, OR(NOT(arguments), AND(is_same(encoder, a->result, b->result), members)));
}

static bool same_symbol(const Application *a, const Application *b) {
    return a->symbol_length == b->symbol_length &&
           memcmp(a->symbol, b->symbol, a->symbol_length) == 0;
}

static Symbolic uninterpreted(Encoder *encoder, const Term *term) {
    Use use = {.term = term, .application = fingerprint_application(encoder->arena, term)};
    size_t count = use.application.argument_count;
    use.arguments = ARENA_ARRAY(encoder->arena, Symbolic, count);
    for (size_t i = 0; i < count; i++)
        use.arguments[i] = encode(encoder, use.application.arguments[i]);
    for (size_t i = 0; i < encoder->use_count; i++)
        if (same_symbol(&encoder->uses[i].application, &use.application) &&
            memcmp(encoder->uses[i].arguments, use.arguments, count * sizeof(Symbolic)) == 0)
            return encoder->uses[i].result;
    use.result = unknown_for(encoder, term);
    for (size_t i = 0; i < encoder->use_count; i++)
        if (same_symbol(&encoder->uses[i].application, &use.application) &&
            encoder->congruence_count++ < MOST_CONGRUENCES)
            assume_congruent(encoder, &encoder->uses[i], &use);
    if (is_text(term))
        order_text(encoder, &use);
    ARENA_PUSH(encoder->arena, encoder->uses, encoder->use_count, use);
    return use.result;
}

static Symbolic literal(Encoder *encoder, const Term *term) {
    Formulas *formulas = encoder->formulas;
    Value value = term->value;
    Symbolic result = of_number(encoder, formulas->zero);
    if (value.kind == TYPE_NONE) {
        result.none = formulas->yes;
    } else if (value.kind == TYPE_BOOLEAN) {
        result = of_truth(encoder, formulas->no, value.boolean ? formulas->yes : formulas->no);
    } else if (value.kind == TYPE_INTEGER) {
        result.number =
            formula_hold(formulas, Z3_mk_int64(formulas->context, value.integer, formulas->real));
    } else if (value.kind == TYPE_REAL && isinf(value.real)) {
        *(value.real > 0 ? &result.infinity : &result.minus_infinity) = formulas->yes;
    } else if (value.kind == TYPE_REAL) {
        result.number = formula_number(formulas, value.real);
    } else {
        result = uninterpreted(encoder, term);
        if (value.kind == TYPE_SET && value.count == 0)
            result.truth = formulas->no;
    }
    return result;
}

static Symbolic negated(Encoder *encoder, Symbolic a) {
    return (Symbolic){a.none, a.minus_infinity, a.infinity,
                      formula_negate(encoder->formulas, a.number), a.truth};
}

static Symbolic added(Encoder *encoder, Symbolic a, Symbolic b) {
    Z3_ast clash = OR(AND(a.infinity, b.minus_infinity), AND(a.minus_infinity, b.infinity));
    return (Symbolic){OR(OR(a.none, b.none), clash), OR(a.infinity, b.infinity),
                      OR(a.minus_infinity, b.minus_infinity),
                      formula_add(encoder->formulas, a.number, b.number), encoder->formulas->no};
}

// A product or a quotient. Zero counts as positive, as it does for a divisor.
static Symbolic scaled(Encoder *encoder, Symbolic a, Symbolic b, bool divide) {
    Formulas *formulas = encoder->formulas;
    Symbolic zero = of_number(encoder, formulas->zero);
    Z3_ast a_zero = is_equal(encoder, a, zero), b_zero = is_equal(encoder, b, zero);
    Z3_ast a_infinite = is_infinite(encoder, a), b_infinite = is_infinite(encoder, b);
    Z3_ast positive = formula_equal(formulas, is_less(encoder, a, zero), is_less(encoder, b, zero));
    Z3_ast undefined = divide ? OR(AND(a_infinite, b_infinite), AND(a_zero, b_zero))
                              : OR(AND(a_infinite, b_zero), AND(b_infinite, a_zero));
    Z3_ast infinite = OR(a_infinite, divide ? b_zero : b_infinite);
    Z3_ast number =
        divide ? IF(b_infinite, formulas->zero, formula_divide(formulas, a.number, b.number))
               : formula_multiply(formulas, a.number, b.number);
    return (Symbolic){OR(OR(a.none, b.none), undefined), AND(infinite, positive),
                      AND(infinite, NOT(positive)), number, formulas->no};
}

// `or` if true is what settles it, `and` if false is.
static Symbolic connected(Encoder *encoder, Symbolic a, Symbolic b, bool settling) {
    Z3_ast settled = OR(AND(NOT(a.none), settling ? a.truth : NOT(a.truth)),
                        AND(NOT(b.none), settling ? b.truth : NOT(b.truth)));
    return of_truth(encoder, AND(NOT(settled), OR(a.none, b.none)),
                    settling ? settled : NOT(settled));
}

static Symbolic skipping_none(Encoder *encoder, Symbolic a, Symbolic b, Symbolic combined) {
    return chosen(encoder, a.none, b, chosen(encoder, b.none, a, combined));
}

static Symbolic set_of(Encoder *encoder, const Term *term) {
    Formulas *formulas = encoder->formulas;
    if (!encoder->element.none)
        encoder->element = unknown(encoder, "element", type_simple(TYPE_REAL),
                                   (Range){-INFINITY, INFINITY, false, true, true});
    Symbolic set = uninterpreted(encoder, term);
    set.truth = formulas->no;
    for (size_t i = 0; i < term->count; i++)
        set.truth =
            OR(set.truth, is_same(encoder, encode(encoder, term->children[i]), encoder->element));
    return set;
}

static Symbolic binary(Encoder *encoder, const Term *term, Symbolic a, Symbolic b) {
    Z3_ast none = OR(a.none, b.none);
    switch (term->operation) {
    case OPERATOR_OR:
    case OPERATOR_AND:
        return connected(encoder, a, b, term->operation == OPERATOR_OR);
    case OPERATOR_EQUAL:
        return of_truth(encoder, none, is_equal(encoder, a, b));
    case OPERATOR_UNEQUAL:
        return of_truth(encoder, none, NOT(is_equal(encoder, a, b)));
    case OPERATOR_LESS:
        return of_truth(encoder, none, is_less(encoder, a, b));
    case OPERATOR_AT_MOST:
        return of_truth(encoder, none, NOT(is_less(encoder, b, a)));
    case OPERATOR_GREATER:
        return of_truth(encoder, none, is_less(encoder, b, a));
    case OPERATOR_AT_LEAST:
        return of_truth(encoder, none, NOT(is_less(encoder, a, b)));
    case OPERATOR_DEFAULT:
        return chosen(encoder, a.none, b, a);
    case OPERATOR_ADD:
        return added(encoder, a, b);
    case OPERATOR_SUBTRACT:
        return added(encoder, a, negated(encoder, b));
    case OPERATOR_MULTIPLY:
    case OPERATOR_DIVIDE:
        return scaled(encoder, a, b, term->operation == OPERATOR_DIVIDE);
    case OPERATOR_MIN:
        return skipping_none(encoder, a, b, chosen(encoder, is_less(encoder, b, a), b, a));
    case OPERATOR_MAX:
        return skipping_none(encoder, a, b, chosen(encoder, is_less(encoder, a, b), b, a));
    case OPERATOR_UNION:
    case OPERATOR_INTERSECT: {
        Symbolic set = of_number(encoder, uninterpreted(encoder, term).number);
        set.truth =
            term->operation == OPERATOR_UNION ? OR(a.truth, b.truth) : AND(a.truth, b.truth);
        return skipping_none(encoder, a, b, set);
    }
    default:
        return uninterpreted(encoder, term);
    }
}

static Symbolic operation(Encoder *encoder, const Term *term) {
    if (term->operation == OPERATOR_SET)
        return set_of(encoder, term);
    if (term->count == 0)
        return uninterpreted(encoder, term);
    Symbolic a = encode(encoder, term->children[0]);
    switch (term->operation) {
    case OPERATOR_NOT:
        return of_truth(encoder, a.none, NOT(a.truth));
    case OPERATOR_NEGATE:
        return negated(encoder, a);
    case OPERATOR_ABSOLUTE:
        return chosen(encoder, is_less(encoder, a, of_number(encoder, encoder->formulas->zero)),
                      negated(encoder, a), a);
    case OPERATOR_CONVERT:
        return a;
    case OPERATOR_IF: {
        Symbolic then = encode(encoder, term->children[1]);
        return chosen(encoder, is_true(encoder, a), then, encode(encoder, term->children[2]));
    }
    default:
        return term->count == 2 ? binary(encoder, term, a, encode(encoder, term->children[1]))
                                : uninterpreted(encoder, term);
    }
}

static Symbolic encode(Encoder *encoder, const Term *term) {
    const void *key = term->kind == TERM_VARIABLE ? (const void *)term->variable : term;
    const Symbolic *known = address_map_get(&encoder->encoded, key);
    if (known)
        return *known;
    Symbolic value = term->kind == TERM_LITERAL     ? literal(encoder, term)
                     : term->kind == TERM_VARIABLE  ? unknown_for(encoder, term)
                     : term->kind == TERM_OPERATION ? operation(encoder, term)
                                                    : uninterpreted(encoder, term);
    address_map_put(&encoder->encoded, key, arena_copy(encoder->arena, &value, sizeof value));
    return value;
}

static Z3_ast encode_claim(Encoder *encoder) {
    const Obligation *obligation = encoder->obligation;
    Symbolic claim = encode(encoder, obligation->claim);
    if (!obligation->equal_to)
        return is_true(encoder, claim);
    Symbolic other = encode(encoder, obligation->equal_to);
    Formulas *formulas = encoder->formulas;
    if (formulas->for_display && memcmp(&claim, &other, sizeof claim) == 0)
        return formula_hold(formulas, Z3_mk_eq(formulas->context, claim.number, other.number));
    if (obligation->claim->type->kind != TYPE_SET)
        return is_same(encoder, claim, other);
    // Sets that agree on an arbitrary element are equal.
    return alike(
        encoder, claim, other,
        OR(formula_equal(formulas, claim.truth, other.truth), is_equal(encoder, claim, other)));
}

Z3_ast encode_negation(Formulas *formulas, Arena *arena, const Obligation *obligation,
                       Symbolic *watched) {
    Encoder *encoder = &(Encoder){
        .formulas = formulas, .arena = arena, .obligation = obligation, .facts = formulas->yes};
    Z3_ast premise = is_true(encoder, encode(encoder, obligation->premise));
    Z3_ast claim = encode_claim(encoder);
    for (size_t i = 0; i < obligation->watched_count; i++)
        watched[i] = encode(encoder, obligation->watched[i]);
    address_map_free(&encoder->encoded);
    return AND(AND(encoder->facts, premise), NOT(claim));
}

static Z3_ast evaluated(Formulas *formulas, Z3_model model, Z3_ast formula) {
    Z3_ast value = NULL;
    Z3_model_eval(formulas->context, model, formula, true, &value);
    return formula_hold(formulas, value);
}

bool decode_value(Formulas *formulas, Z3_model model, Symbolic symbolic, const Type *type,
                  Value *value) {
    if (evaluated(formulas, model, symbolic.none) == formulas->yes) {
        *value = value_none();
        return true;
    }
    if (type->kind == TYPE_BOOLEAN) {
        *value = value_boolean(evaluated(formulas, model, symbolic.truth) == formulas->yes);
        return true;
    }
    bool above = evaluated(formulas, model, symbolic.infinity) == formulas->yes;
    if (above || evaluated(formulas, model, symbolic.minus_infinity) == formulas->yes) {
        *value = value_real(above ? INFINITY : -INFINITY);
        return true;
    }
    Z3_ast numeral = evaluated(formulas, model, symbolic.number);
    int64_t numerator = 0, denominator = 1;
    if (Z3_get_ast_kind(formulas->context, numeral) != Z3_NUMERAL_AST ||
        !Z3_get_numeral_small(formulas->context, numeral, &numerator, &denominator))
        return false;
    double number = (double)numerator / (double)denominator;
    if (type->kind == TYPE_REAL) {
        *value = value_real(number);
        return decimal_round(number, type->places) == number;
    }
    *value = type->kind == TYPE_VERTEX ? value_vertex((Vertex)numerator) : value_integer(numerator);
    return denominator == 1 && (type->kind == TYPE_VERTEX || type->kind == TYPE_INTEGER);
}
