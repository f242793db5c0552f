// Formulas over booleans and reals. Folding constants here is what keeps none and the infinities
// out of a query whose ranges exclude them.
#include "synth/solver/formula.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lang/base/text.h"

enum { LONGEST_HINT = 24 };

Z3_ast formula_hold(Formulas *formulas, Z3_ast formula) {
    if (!formula || Z3_get_error_code(formulas->context) != Z3_OK) {
        formulas->failed = true;
        return formulas->no;
    }
    Z3_ast_vector_push(formulas->context, formulas->held, formula);
    return formula;
}

Formulas formulas_open(Z3_context context) {
    Formulas formulas = {.context = context, .held = Z3_mk_ast_vector(context)};
    Z3_ast_vector_inc_ref(context, formulas.held);
    formulas.no = formula_hold(&formulas, Z3_mk_false(context));
    formulas.yes = formula_hold(&formulas, Z3_mk_true(context));
    formulas.real = Z3_mk_real_sort(context);
    formula_hold(&formulas, Z3_sort_to_ast(context, formulas.real));
    formulas.zero = formula_number(&formulas, 0);
    return formulas;
}

void formulas_close(Formulas *formulas) {
    Z3_ast_vector_dec_ref(formulas->context, formulas->held);
}

Z3_ast formula_constant(Formulas *formulas, const char *hint, bool boolean) {
    char name[LONGEST_HINT + 16];
    size_t length = 0;
    for (; *hint && length < LONGEST_HINT; hint++)
        if (isascii(*hint) && (length ? isalnum(*hint) : isalpha(*hint)))
            name[length++] = *hint;
    snprintf(name + length, sizeof name - length, "_%u", formulas->constant_count++);
    Z3_context context = formulas->context;
    Z3_symbol symbol = Z3_mk_string_symbol(context, name);
    Z3_sort sort = boolean ? Z3_mk_bool_sort(context) : formulas->real;
    return formula_hold(formulas, Z3_mk_const(context, symbol, sort));
}

// As "-25/1000" for -2.5e-2. Z3 4.8.12 misreads exponents, and may make a zero denominator of one.
static void add_fraction(Text *out, const char *decimal) {
    long exponent = 0;
    bool after_point = false;
    for (; *decimal && *decimal != 'e'; decimal++) {
        if (*decimal != '.')
            text_add_char(out, *decimal);
        exponent -= after_point;
        after_point |= *decimal == '.';
    }
    if (*decimal)
        exponent += strtol(decimal + 1, NULL, 10);
    if (exponent < 0)
        text_add(out, "/1");
    text_repeat(out, '0', (size_t)labs(exponent));
}

Z3_ast formula_number(Formulas *formulas, double number) {
    Z3_context context = formulas->context;
    if (fabs(number) < 0x1p53 && number == trunc(number))
        return formula_hold(formulas, Z3_mk_int64(context, (int64_t)number, formulas->real));
    Text decimal = {0}, fraction = {0};
    text_add_real(&decimal, number);
    add_fraction(&fraction, text_string(&decimal));
    Z3_ast numeral = Z3_mk_numeral(context, text_string(&fraction), formulas->real);
    text_free(&decimal);
    text_free(&fraction);
    return formula_hold(formulas, numeral);
}

Z3_ast formula_not(Formulas *formulas, Z3_ast a) {
    if (a == formulas->yes || a == formulas->no)
        return a == formulas->yes ? formulas->no : formulas->yes;
    return formula_hold(formulas, Z3_mk_not(formulas->context, a));
}

Z3_ast formula_and(Formulas *formulas, Z3_ast a, Z3_ast b) {
    if (a == formulas->no || b == formulas->yes || a == b)
        return a;
    if (b == formulas->no || a == formulas->yes)
        return b;
    return formula_hold(formulas, Z3_mk_and(formulas->context, 2, (Z3_ast[]){a, b}));
}

Z3_ast formula_or(Formulas *formulas, Z3_ast a, Z3_ast b) {
    if (a == formulas->yes || b == formulas->no || a == b)
        return a;
    if (b == formulas->yes || a == formulas->no)
        return b;
    return formula_hold(formulas, Z3_mk_or(formulas->context, 2, (Z3_ast[]){a, b}));
}

Z3_ast formula_if(Formulas *formulas, Z3_ast condition, Z3_ast then, Z3_ast otherwise) {
    if (condition == formulas->yes || then == otherwise)
        return then;
    if (condition == formulas->no)
        return otherwise;
    return formula_hold(formulas, Z3_mk_ite(formulas->context, condition, then, otherwise));
}

Z3_ast formula_equal(Formulas *formulas, Z3_ast a, Z3_ast b) {
    return a == b ? formulas->yes : formula_hold(formulas, Z3_mk_eq(formulas->context, a, b));
}

Z3_ast formula_less(Formulas *formulas, Z3_ast a, Z3_ast b) {
    return a == b ? formulas->no : formula_hold(formulas, Z3_mk_lt(formulas->context, a, b));
}

Z3_ast formula_add(Formulas *formulas, Z3_ast a, Z3_ast b) {
    return formula_hold(formulas, Z3_mk_add(formulas->context, 2, (Z3_ast[]){a, b}));
}

Z3_ast formula_negate(Formulas *formulas, Z3_ast a) {
    return formula_hold(formulas, Z3_mk_unary_minus(formulas->context, a));
}

Z3_ast formula_multiply(Formulas *formulas, Z3_ast a, Z3_ast b) {
    Z3_context context = formulas->context;
    formulas->nonlinear |= !Z3_is_numeral_ast(context, a) && !Z3_is_numeral_ast(context, b);
    return formula_hold(formulas, Z3_mk_mul(context, 2, (Z3_ast[]){a, b}));
}

Z3_ast formula_divide(Formulas *formulas, Z3_ast a, Z3_ast b) {
    formulas->nonlinear |= !Z3_is_numeral_ast(formulas->context, b);
    return formula_hold(formulas, Z3_mk_div(formulas->context, a, b));
}
