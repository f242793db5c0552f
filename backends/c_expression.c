// The walk that prints a term as C, with its logic and comparisons. A boolean is printed as a
// condition wherever only its truth matters, so three-valued logic costs nothing there.
#include "backends/c_expression.h"

#include <math.h>

#include "backends/c_fragment.h"

struct CLocal {
    const Variable *variable;
    Fragment value;
    size_t depth;
    const CLocal *outer;
};

typedef struct {
    Operator opposite;
    int low, high; // of the order of its operands; those of == for !=
} Comparison;

static const Comparison COMPARISONS[] = {
    [OPERATOR_EQUAL] = {OPERATOR_UNEQUAL, 0, 0},   [OPERATOR_UNEQUAL] = {OPERATOR_EQUAL, 0, 0},
    [OPERATOR_LESS] = {OPERATOR_AT_LEAST, -1, -1}, [OPERATOR_AT_MOST] = {OPERATOR_GREATER, -1, 0},
    [OPERATOR_GREATER] = {OPERATOR_AT_MOST, 1, 1}, [OPERATOR_AT_LEAST] = {OPERATOR_LESS, 0, 1},
};

#define LARGEST_EXACT_INTEGER 9007199254740992.0 // in a double

static Fragment value_of(Composer *composer, const Term *term);

static Fragment truth(void) {
    return (Fragment){.type = type_simple(TYPE_BOOLEAN), .range.high = 1, .narrow = true};
}

static Fragment refuse(Composer *composer, const Term *term, Fragment result) {
    if (!composer->printer->unprintable)
        composer->printer->unprintable = term;
    composer->failed = true;
    result.text = "";
    return result;
}

static Fragment leaf(Composer *composer, const Term *term, Fragment result) {
    Text text = {0};
    bool printed = composer->printer->leaf(composer->printer, term, &text);
    result.text = text_finish(&text, &composer->arena);
    result.narrow = composer->printer->narrow_leaves;
    return printed ? result : refuse(composer, term, result);
}

// Text without a form is compared by the leaf.
static bool is_comparison(const Composer *composer, const Term *term) {
    if (term->kind != TERM_OPERATION || term->operation < OPERATOR_EQUAL ||
        term->operation > OPERATOR_AT_LEAST)
        return false;
    return composer->printer->text_as_words || (term->children[0]->type->kind != TYPE_TEXT &&
                                                term->children[1]->type->kind != TYPE_TEXT);
}

static bool outgrows_double(Fragment fragment) {
    return fragment.type->kind == TYPE_INTEGER &&
           fmax(-fragment.range.low, fragment.range.high) > LARGEST_EXACT_INTEGER;
}

// The operands of a comparison, in one form that holds both exactly.
static void comparands(Composer *composer, const Term *term, Fragment *a, Fragment *b) {
    *a = value_of(composer, term->children[0]);
    *b = value_of(composer, term->children[1]);
    const Type *type = type_join(&composer->arena, a->type, b->type);
    Form form = fragment_common_form(composer, type, *a, *b);
    if (form == FORM_REAL && (outgrows_double(*a) || outgrows_double(*b)))
        form = FORM_WIDE;
    *a = fragment_convert(composer, *a, type, form);
    *b = fragment_convert(composer, *b, type, form);
}

static Fragment three_valued(Composer *composer, Operator operation, Fragment a, Fragment b) {
    Fragment result = truth();
    result.narrow = false;
    result.range.may_be_none = true;
    result = fragment_spell(composer, result, BINDS_PRIMARY,
                            "word_between(%s_order(%s, %s), %d, %d)", form_prefix(a.form), a.text,
                            b.text, COMPARISONS[operation].low, COMPARISONS[operation].high);
    return operation == OPERATOR_UNEQUAL
               ? fragment_spell(composer, result, BINDS_PRIMARY, "word_not(%s)", result.text)
               : result;
}

// gcc asks for parentheses around && within ||.
static Fragment connect(Composer *composer, bool conjunction, Fragment a, Fragment b) {
    Precedence own = conjunction ? BINDS_AND : BINDS_OR;
    return fragment_spell(
        composer, truth(), own, "%s %s %s",
        a.precedence == own ? a.text : fragment_text(composer, a, BINDS_COMPARISON),
        conjunction ? "&&" : "||",
        b.precedence == own ? b.text : fragment_text(composer, b, BINDS_COMPARISON));
}

static Fragment comparison_holds(Composer *composer, Operator operation, Fragment a, Fragment b) {
    Fragment plain = fragment_spell(composer, truth(), BINDS_COMPARISON, "%s %s %s",
                                    fragment_text(composer, a, BINDS_SUM), operator_name(operation),
                                    fragment_text(composer, b, BINDS_SUM));
    // NaN fails every comparison but !=, and the word for none is never the greater one.
    bool guard_a = a.range.may_be_none, guard_b = b.range.may_be_none;
    if (operation != OPERATOR_UNEQUAL) {
        bool words = a.form == FORM_WORD;
        guard_a &= words && (operation == OPERATOR_EQUAL ? guard_b : operation < OPERATOR_GREATER);
        guard_b &= words && operation >= OPERATOR_GREATER;
    }
    if ((guard_a && !fragment_is_simple(a)) || (guard_b && !fragment_is_simple(b)))
        return fragment_spell(composer, truth(), BINDS_COMPARISON, "%s == 1",
                              three_valued(composer, operation, a, b).text);
    if (guard_b)
        plain = connect(composer, true, fragment_is_none(composer, b, false), plain);
    return guard_a ? connect(composer, true, fragment_is_none(composer, a, false), plain) : plain;
}

// A condition that holds exactly when the term's value is `wanted`.
static Fragment condition_of(Composer *composer, const Term *term, bool wanted) {
    if (term_is_operation(term, OPERATOR_NOT))
        return condition_of(composer, term->children[0], !wanted);
    if (term_is_operation(term, OPERATOR_AND) || term_is_operation(term, OPERATOR_OR))
        return connect(composer, (term->operation == OPERATOR_AND) == wanted,
                       condition_of(composer, term->children[0], wanted),
                       condition_of(composer, term->children[1], wanted));
    if (is_comparison(composer, term)) {
        Fragment a, b;
        comparands(composer, term, &a, &b);
        return comparison_holds(
            composer, wanted ? term->operation : COMPARISONS[term->operation].opposite, a, b);
    }
    Fragment value = value_of(composer, term);
    if (value.range.may_be_none)
        return fragment_spell(composer, truth(), BINDS_COMPARISON, "%s == %d",
                              fragment_text(composer, value, BINDS_SUM), wanted);
    return wanted ? value
                  : fragment_spell(composer, truth(), BINDS_PREFIX, "!%s",
                                   fragment_text(composer, value, BINDS_PREFIX));
}

static Fragment logic(Composer *composer, const Term *term, Fragment result) {
    if (!result.range.may_be_none)
        return condition_of(composer, term, true);
    Fragment a, b;
    if (is_comparison(composer, term)) {
        comparands(composer, term, &a, &b);
        return three_valued(composer, term->operation, a, b);
    }
    a = value_of(composer, term->children[0]);
    if (term->operation == OPERATOR_NOT)
        return fragment_spell(composer, result, BINDS_PRIMARY, "word_not(%s)", a.text);
    b = value_of(composer, term->children[1]);
    return fragment_spell(composer, result, BINDS_PRIMARY, "word_%s(%s, %s)",
                          term->operation == OPERATOR_AND ? "and" : "or", a.text, b.text);
}

static Fragment choice(Composer *composer, const Term *term, Fragment result) {
    Fragment condition = condition_of(composer, term->children[0], true);
    Fragment a = value_of(composer, term->children[1]), b = value_of(composer, term->children[2]);
    result.form = fragment_common_form(composer, result.type, a, b);
    a = fragment_convert(composer, a, result.type, result.form);
    b = fragment_convert(composer, b, result.type, result.form);
    result.narrow = a.narrow && b.narrow;
    return fragment_spell(composer, result, BINDS_CHOICE, "%s ? %s : %s",
                          fragment_text(composer, condition, BINDS_OR),
                          fragment_text(composer, a, BINDS_OR), b.text);
}

static Fragment operation_of(Composer *composer, const Term *term, Fragment result) {
    const Term *const *operands = term->children;
    switch (term->operation) {
    case OPERATOR_OR:
    case OPERATOR_AND:
    case OPERATOR_NOT:
        return logic(composer, term, result);
    case OPERATOR_ADD:
    case OPERATOR_SUBTRACT:
    case OPERATOR_MULTIPLY:
    case OPERATOR_DIVIDE:
        return fragment_arithmetic(composer, term->operation, result,
                                   value_of(composer, operands[0]),
                                   value_of(composer, operands[1]));
    case OPERATOR_NEGATE:
    case OPERATOR_ABSOLUTE:
        return fragment_sign(composer, term->operation, result, value_of(composer, operands[0]));
    case OPERATOR_DEFAULT:
    case OPERATOR_MIN:
    case OPERATOR_MAX:
        return fragment_select(composer, term->operation, result, value_of(composer, operands[0]),
                               value_of(composer, operands[1]));
    case OPERATOR_IF:
        return choice(composer, term, result);
    case OPERATOR_CONVERT:
        return fragment_convert(composer, value_of(composer, operands[0]), result.type,
                                result.form);
    default:
        return is_comparison(composer, term) ? logic(composer, term, result)
                                             : leaf(composer, term, result);
    }
}

// A let is a statement expression, which gcc and clang take in C and in C++.
static Fragment let(Composer *composer, const Term *term) {
    CPrinter *printer = composer->printer;
    Fragment value = value_of(composer, term->children[0]);
    CLocal local = {term->variable, value, printer->locals ? printer->locals->depth + 1 : 1,
                    printer->locals};
    bool named = !fragment_is_simple(value);
    if (named) {
        local.value = fragment_spell(composer, value, BINDS_PRIMARY, "let_%zu", local.depth);
        local.value.narrow = false;
    }
    RangeScope scope = {term->variable, value.range, printer->ranges};
    printer->locals = &local;
    printer->ranges = &scope;
    Fragment body = value_of(composer, term->children[1]);
    printer->locals = local.outer;
    printer->ranges = scope.outer;
    return named ? fragment_spell(composer, body, BINDS_PRIMARY, "({ const %s %s = %s; %s; })",
                                  c_form_name(value.form), local.value.text, value.text, body.text)
                 : body;
}

static Fragment compose(Composer *composer, const Term *term, Fragment result) {
    switch (term->kind) {
    case TERM_LITERAL:
        return term->value.kind == TYPE_VERTEX || term->value.kind == TYPE_TEXT
                   ? leaf(composer, term, result)
                   : fragment_literal(composer, result, &term->value);
    case TERM_VARIABLE:
        for (const CLocal *local = composer->printer->locals; local; local = local->outer)
            if (local->variable == term->variable)
                return local->value;
        return leaf(composer, term, result);
    case TERM_OPERATION:
        return operation_of(composer, term, result);
    case TERM_LET:
        return let(composer, term);
    default:
        return leaf(composer, term, result);
    }
}

static Fragment value_of(Composer *composer, const Term *term) {
    const CPrinter *printer = composer->printer;
    Range range = range_of(term, printer->schema, printer->ranges);
    Fragment result = {.precedence = BINDS_PRIMARY,
                       .type = term->type,
                       .form = c_form_within(printer, term->type, range),
                       .range = range};
    if (result.form == FORM_OTHER || composer->failed)
        return refuse(composer, term, result);
    result = compose(composer, term, result);
    return composer->failed ? refuse(composer, term, result) : result;
}

static bool finish(Composer *composer, Fragment fragment, Text *out) {
    if (!composer->failed)
        text_add(out, fragment.text);
    arena_free(&composer->arena);
    return !composer->failed;
}

bool c_print_as(CPrinter *printer, const Term *term, const Type *type, Form form, Text *out) {
    Composer composer = {.printer = printer};
    Fragment value = fragment_convert(&composer, value_of(&composer, term), type, form);
    return finish(&composer, composer.failed ? refuse(&composer, term, value) : value, out);
}

bool c_print_value(CPrinter *printer, const Term *term, Text *out) {
    Range range = range_of(term, printer->schema, printer->ranges);
    return c_print_as(printer, term, term->type, c_form_within(printer, term->type, range), out);
}

bool c_print_condition(CPrinter *printer, const Term *term, Text *out) {
    Composer composer = {.printer = printer};
    return finish(&composer, condition_of(&composer, term, true), out);
}

static Fragment operand(const CPrinter *printer, const Type *type, Form form, COperand given) {
    return (Fragment){.text = given.text,
                      .precedence = BINDS_PRIMARY,
                      .type = type,
                      .form = form,
                      .range = given.range,
                      .narrow = printer->narrow_leaves};
}

// A sum or a product in which none counts as absent.
static Fragment accumulate(Composer *composer, Operator operation, Fragment a, Fragment b) {
    Variable left = {"a", a.type}, right = {"b", b.type};
    Fragment present_a = a, present_b = b;
    present_a.range.may_be_none = present_b.range.may_be_none = false;
    RangeScope outer = {&left, present_a.range, NULL}, scope = {&right, present_b.range, &outer};
    Arena *arena = &composer->arena;
    const Term *step =
        term_binary(arena, operation, term_variable(arena, &left), term_variable(arena, &right));
    Fragment result = a;
    result.range = range_of(step, composer->printer->schema, &scope);
    if (a.form == FORM_WORD && step->type->places != a.type->places)
        composer->failed = true;
    result = fragment_arithmetic(composer, operation, result, present_a, present_b);
    result = fragment_convert(composer, result, a.type, a.form);
    if (b.range.may_be_none)
        result = fragment_spell(composer, result, BINDS_CHOICE, "%s ? %s : %s",
                                fragment_is_none(composer, b, true).text, a.text, result.text);
    if (a.range.may_be_none)
        result = fragment_spell(composer, result, BINDS_CHOICE, "%s ? %s : %s",
                                fragment_is_none(composer, a, true).text, b.text, result.text);
    return result;
}

bool c_print_reduce(CPrinter *printer, Reducer reducer, const Type *type, Form form, COperand a,
                    COperand b, Text *out) {
    if (form == FORM_OTHER || reducer > REDUCER_ALL)
        return false;
    Composer composer = {.printer = printer};
    Fragment left = operand(printer, type, form, a), right = operand(printer, type, form, b);
    if (reducer == REDUCER_SUM || reducer == REDUCER_PRODUCT) {
        Operator operation = reducer == REDUCER_SUM ? OPERATOR_ADD : OPERATOR_MULTIPLY;
        return finish(&composer, accumulate(&composer, operation, left, right), out);
    }
    bool least = reducer == REDUCER_MIN || reducer == REDUCER_ALL;
    Fragment result =
        fragment_select(&composer, least ? OPERATOR_MIN : OPERATOR_MAX, left, left, right);
    return finish(&composer, fragment_convert(&composer, result, type, form), out);
}

void c_print_better(Reducer reducer, Form form, COperand a, COperand b, Text *out) {
    bool least = reducer == REDUCER_MIN || reducer == REDUCER_ALL;
    if (form == FORM_WORD && least && (a.range.may_be_none || b.range.may_be_none))
        text_format(out, "word_below(%s, %s)", a.text, b.text);
    else if (form != FORM_WORD && b.range.may_be_none)
        text_format(out, "!isnan(%s) && !(%s %s %s)", a.text, a.text, least ? ">=" : "<=", b.text);
    else
        text_format(out, "%s %s %s", a.text, least ? "<" : ">", b.text);
}

void c_print_tie(Form form, COperand a, COperand b, Text *out) {
    if (form != FORM_WORD && a.range.may_be_none && b.range.may_be_none)
        text_format(out, "(%s == %s || (isnan(%s) && isnan(%s)))", a.text, b.text, a.text, b.text);
    else
        text_format(out, "%s == %s", a.text, b.text);
}
