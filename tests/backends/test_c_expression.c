// Prints random terms as C, compiles them, and compares their values with the interpreter's.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backends/c_expression.h"
#include "backends/scalar.h"
#include "exec/engine/interpreter.h"
#include "lang/base/memory.h"

enum { TERM_COUNT = 400, SAMPLE_COUNT = 60, DEPTH = 3, VARIABLE_COUNT = 11, MOST_VALUES = 7 };

// A variable and the values that it takes, from which its range follows.
typedef struct {
    TypeKind kind;
    int places;
    size_t count;
    long double values[MOST_VALUES];
} Domain;

static const Domain DOMAINS[VARIABLE_COUNT] = {
    {TYPE_INTEGER, 0, 4, {0, 1, 2, 255}},
    {TYPE_INTEGER, 0, 4, {-2000000000, -1, 0, 2000000000}},
    {TYPE_INTEGER, 0, 6, {-3, 0, 7, NAN, INFINITY, -INFINITY}},
    {TYPE_INTEGER, 0, 5, {-9000000000000000001, 2, 9007199254740993, 4000000000, NAN}},
    {TYPE_REAL, 1, 4, {0.1, 0.7, 0.8, 12.5}},
    {TYPE_REAL, 2, 6, {-0.25, 0, 0.8, 3, NAN, INFINITY}},
    {TYPE_REAL, 7, 3, {0.0000003, -2.5, 1000.0000001}},
    {TYPE_REAL, PLACES_INEXACT, 4, {0.1, 1.0 / 3, 2, 9007199254740992}},
    {TYPE_REAL, PLACES_INEXACT, 6, {-1.5, 0, 0.8, NAN, INFINITY, -INFINITY}},
    {TYPE_BOOLEAN, 0, 2, {0, 1}},
    {TYPE_BOOLEAN, 0, 3, {0, 1, NAN}},
};

typedef struct {
    int64_t word[VARIABLE_COUNT];
    int32_t narrow[VARIABLE_COUNT];
    double real[VARIABLE_COUNT];
    long double wide[VARIABLE_COUNT];
} Cells;

typedef long double (*Compiled)(const Cells *cells, bool *overflow);

typedef struct {
    Arena arena;
    uint64_t seed;
    Schema schema;
    const Variable *variables[VARIABLE_COUNT];
    CPrinter printer;
} Fixture;

static size_t pick(Fixture *fixture, size_t count) {
    fixture->seed = fixture->seed * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(fixture->seed >> 33) % count;
}

static Value value_at(const Domain *domain, size_t index) {
    long double number = domain->values[index];
    if (!isfinite(number) || domain->kind == TYPE_REAL)
        return value_real((double)number);
    return domain->kind == TYPE_BOOLEAN ? value_boolean(number != 0)
                                        : value_integer((int64_t)number);
}

static bool is_narrow(size_t variable) {
    return variable < 2;
}

static bool leaf(CPrinter *printer, const Term *term, Text *out) {
    static const char *const ARRAYS[] = {"word", "real", "wide"};
    const Fixture *fixture = printer->owner;
    Form form =
        c_form_within(printer, term->type, range_of(term, printer->schema, printer->ranges));
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        if (term->variable == fixture->variables[i]) {
            text_format(out, "cells->%s[%zu]",
                        form == FORM_WORD && is_narrow(i) ? "narrow" : ARRAYS[form], i);
            return true;
        }
    return false;
}

static void set_up(Fixture *fixture, CPrinter mode) {
    *fixture = (Fixture){.seed = 1, .printer = mode};
    fixture->printer.schema = &fixture->schema;
    fixture->printer.leaf = leaf;
    fixture->printer.owner = fixture;
    fixture->printer.narrow_leaves = true;
    for (size_t i = 0; i < VARIABLE_COUNT; i++) {
        const Domain *domain = &DOMAINS[i];
        Range range = {.low = INFINITY, .high = -INFINITY};
        for (size_t j = 0; j < domain->count; j++) {
            double number = (double)domain->values[j];
            range.may_be_none |= isnan(number);
            range.may_be_infinity |= number == INFINITY;
            range.may_be_minus_infinity |= number == -INFINITY;
            range.low = isfinite(number) ? fmin(range.low, number) : range.low;
            range.high = isfinite(number) ? fmax(range.high, number) : range.high;
        }
        fixture->variables[i] = variable_new(
            &fixture->arena, "x",
            domain->kind == TYPE_REAL ? type_decimal(domain->places) : type_simple(domain->kind));
        fixture->printer.ranges =
            range_bind(&fixture->arena, fixture->printer.ranges, fixture->variables[i], range);
    }
}

static const Term *random_term(Fixture *fixture, bool boolean, int depth) {
    static const Operator NUMERIC[] = {OPERATOR_ADD,     OPERATOR_SUBTRACT, OPERATOR_MULTIPLY,
                                       OPERATOR_DIVIDE,  OPERATOR_MIN,      OPERATOR_MAX,
                                       OPERATOR_DEFAULT, OPERATOR_NEGATE,   OPERATOR_ABSOLUTE};
    static const Operator LOGICAL[] = {OPERATOR_AND, OPERATOR_OR, OPERATOR_DEFAULT, OPERATOR_NOT};
    Arena *arena = &fixture->arena;
    size_t choice = pick(fixture, 10);
    if (depth == 0 || choice == 0) {
        size_t index =
            boolean ? VARIABLE_COUNT - 1 - pick(fixture, 2) : pick(fixture, VARIABLE_COUNT - 2);
        const Variable *variable = fixture->variables[index];
        Value value = value_at(&DOMAINS[index], pick(fixture, DOMAINS[index].count));
        return pick(fixture, 4) ? term_variable(arena, variable)
                                : term_literal(arena, variable->type, value);
    }
    bool compares = boolean && choice > 5;
    const Term *a = random_term(fixture, boolean && !compares, depth - 1);
    const Term *b = random_term(fixture, boolean && !compares, depth - 1);
    if (compares)
        return term_binary(arena, (Operator)(OPERATOR_EQUAL + pick(fixture, 6)), a, b);
    if (choice == 1)
        return term_if(arena, random_term(fixture, true, depth - 1), a, b);
    Operator operation = boolean ? LOGICAL[pick(fixture, COUNT_OF(LOGICAL))]
                                 : NUMERIC[pick(fixture, COUNT_OF(NUMERIC))];
    if (operation == OPERATOR_NOT || operation == OPERATOR_NEGATE || operation == OPERATOR_ABSOLUTE)
        return term_unary(arena, operation, a);
    if (choice > 2)
        return term_binary(arena, operation, a, b);
    const Variable *bound = variable_new(arena, "y", a->type);
    const Term *body = term_binary(arena, operation, term_variable(arena, bound), b);
    return term_new(arena, (Term){.kind = TERM_LET,
                                  .type = body->type,
                                  .variable = bound,
                                  .count = 2,
                                  .children = (const Term *[]){a, body}});
}

// Odd booleans are printed as conditions.
static bool is_condition(const Term *term, size_t index) {
    return term->type->kind == TYPE_BOOLEAN && index % 2;
}

static void *compile(Fixture *fixture, const Term *const *terms) {
    Text source = {0};
    text_format(&source,
                "#include \"backends/scalar.h\"\ntypedef struct { int64_t word[%d]; int32_t "
                "narrow[%d]; double real[%d]; long double wide[%d]; } Cells;\n",
                VARIABLE_COUNT, VARIABLE_COUNT, VARIABLE_COUNT, VARIABLE_COUNT);
    for (size_t i = 0; i < TERM_COUNT; i++) {
        text_format(&source, "long double term%zu(const Cells *cells, bool *overflow) { return ",
                    i);
        assert_true(is_condition(terms[i], i)
                        ? c_print_condition(&fixture->printer, terms[i], &source)
                        : c_print_value(&fixture->printer, terms[i], &source));
        text_add(&source, "; }\n");
    }
    char library[] = "/tmp/grafsh-terms-XXXXXX";
    close(mkstemp(library));
    FILE *compiler =
        popen(arena_format(&fixture->arena,
                           "cc -shared -fPIC -I. -w -ffp-contract=off -o %s -x c - -lm", library),
              "w");
    assert_non_null(compiler);
    fputs(text_string(&source), compiler);
    text_free(&source);
    int status = pclose(compiler);
    void *loaded = dlopen(library, RTLD_NOW);
    unlink(library);
    assert_int_equal(status, 0);
    assert_non_null(loaded);
    return loaded;
}

static const Scope *sample(Fixture *fixture, Cells *cells) {
    const Scope *scope = NULL;
    for (size_t i = 0; i < VARIABLE_COUNT; i++) {
        size_t index = pick(fixture, DOMAINS[i].count);
        Scope inner = {fixture->variables[i], value_at(&DOMAINS[i], index), NULL, scope};
        scope = arena_copy(&fixture->arena, &inner, sizeof inner);
        cells->wide[i] = DOMAINS[i].values[index];
        cells->real[i] = (double)cells->wide[i];
        if (DOMAINS[i].places != PLACES_INEXACT)
            cells->word[i] = word_of_wide(cells->wide[i] * powl(10, DOMAINS[i].places));
        cells->narrow[i] = is_narrow(i) ? (int32_t)cells->word[i] : 0;
    }
    return scope;
}

static Value decode(const Fixture *fixture, const Term *term, long double result) {
    Range range = range_of(term, &fixture->schema, fixture->printer.ranges);
    Form form = c_form_within(&fixture->printer, term->type, range);
    if (form == FORM_WORD)
        return value_of_word((int64_t)result, term->type);
    if (result == 0 && signbit(result)) // the language has one zero
        return value_text("-0");
    return form == FORM_WIDE && fabsl(result) < 0x1p63L ? value_integer((int64_t)result)
                                                        : value_real((double)result);
}

static void agrees_with_the_interpreter(CPrinter mode) {
    Fixture fixture;
    set_up(&fixture, mode);
    const Term *terms[TERM_COUNT];
    for (size_t i = 0; i < TERM_COUNT; i++)
        terms[i] = random_term(&fixture, i % 3 == 0, DEPTH);
    void *library = compile(&fixture, terms);
    size_t compared = 0;
    for (size_t run = 0; run < (size_t)TERM_COUNT * SAMPLE_COUNT; run++) {
        size_t i = run % TERM_COUNT;
        Cells cells = {0};
        Interpreter interpreter = {.arithmetic.arena = &fixture.arena};
        Value expected = interpret(&interpreter, terms[i], sample(&fixture, &cells));
        Compiled compiled = (Compiled)dlsym(library, arena_format(&fixture.arena, "term%zu", i));
        bool overflow = false;
        long double result = compiled(&cells, &overflow);
        // Past 64 bits the interpreter rounds to doubles, and the wide form to long doubles.
        if (overflow || (interpreter.arithmetic.overflowed && !mode.overflow_flag))
            continue;
        compared++;
        if (is_condition(terms[i], i)
                ? (result != 0) == value_is_true(expected)
                : value_compare(decode(&fixture, terms[i], result), expected) == 0)
            continue;
        Text text = {0};
        c_print_value(&fixture.printer, terms[i], &text);
        fail_msg("%s gave %.21Lg, not %.17g", text_string(&text), result, value_number(expected));
    }
    assert_true(compared > (size_t)TERM_COUNT * SAMPLE_COUNT * 3 / 4);
    dlclose(library);
    arena_free(&fixture.arena);
}

static void checked_words_agree(void **state) {
    (void)state;
    agrees_with_the_interpreter((CPrinter){.overflow_flag = "*overflow"});
}

static void wide_forms_agree(void **state) {
    (void)state;
    agrees_with_the_interpreter((CPrinter){.wide = true});
}

static void forms_chosen_by_range_agree(void **state) {
    (void)state;
    agrees_with_the_interpreter((CPrinter){0});
}

static void expect_text(Fixture *fixture, const Term *term, const char *expected) {
    Text text = {0};
    assert_true(c_print_value(&fixture->printer, term, &text));
    assert_string_equal(text_finish(&text, &fixture->arena), expected);
}

static void plain_ranges_give_plain_operators(void **state) {
    (void)state;
    Fixture fixture;
    set_up(&fixture, (CPrinter){.overflow_flag = "*overflow"});
    Arena *arena = &fixture.arena;
    const Term *small = term_variable(arena, fixture.variables[0]);
    const Term *large = term_variable(arena, fixture.variables[1]);
    const Term *special = term_variable(arena, fixture.variables[2]);
    const Term *sum = term_binary(arena, OPERATOR_ADD, small, small);
    expect_text(&fixture, term_binary(arena, OPERATOR_MULTIPLY, sum, small),
                "(cells->narrow[0] + cells->narrow[0]) * cells->narrow[0]");
    expect_text(&fixture, term_binary(arena, OPERATOR_ADD, large, large),
                "(int64_t)cells->narrow[1] + cells->narrow[1]");
    expect_text(&fixture, term_binary(arena, OPERATOR_ADD, special, small),
                "word_add(cells->word[2], cells->narrow[0])");
    arena_free(arena);
}

static void reducers_skip_none(void **state) {
    (void)state;
    Fixture fixture;
    set_up(&fixture, (CPrinter){0});
    COperand a = {"a", {.high = 9, .may_be_none = true}}, b = {"b", {.high = 9}};
    Text text = {0};
    assert_true(c_print_reduce(&fixture.printer, REDUCER_SUM, type_simple(TYPE_INTEGER), FORM_WORD,
                               a, b, &text));
    assert_string_equal(text_finish(&text, &fixture.arena), "a == WORD_NONE ? b : a + b");
    assert_int_equal(word_min(WORD_NONE, WORD_INFINITY), WORD_INFINITY);
    assert_int_equal(word_max(WORD_NONE, WORD_MINUS_INFINITY), WORD_MINUS_INFINITY);
    arena_free(&fixture.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(checked_words_agree),
        cmocka_unit_test(wide_forms_agree),
        cmocka_unit_test(forms_chosen_by_range_agree),
        cmocka_unit_test(plain_ranges_give_plain_operators),
        cmocka_unit_test(reducers_skip_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
