// The meaning of the operators: none, infinities, overflow, decimals and sets.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "lang/print.h"
#include "tests/support/towns.h"

// Of literals and operators alone.
static Value evaluate(Arithmetic *arithmetic, const Term *term) {
    if (term->kind == TERM_LITERAL)
        return term->value;
    Value *operands = ARENA_ARRAY(arithmetic->arena, Value, term->count);
    for (size_t i = 0; i < term->count; i++)
        operands[i] = evaluate(arithmetic, term->children[i]);
    return operator_apply(arithmetic, term->operation, term->type, term->count, operands);
}

// The value as a cell, and "!" if an integer overflowed on the way.
static const char *result_of(Towns *towns, const char *text) {
    assert_true(towns_run(towns, text));
    Arithmetic arithmetic = {.arena = &towns->arena};
    Text cell = {0};
    value_print(&cell, evaluate(&arithmetic, towns->query.term), &towns->schema);
    text_add(&cell, arithmetic.overflowed ? "!" : "");
    return text_finish(&cell, &towns->arena);
}

static void computes(void **state) {
    static const char *const CASES[][2] = {
        {"(7 / 2, 6 / 2, 1 / 0, -1 / 0, 0 / 0)", "(3.5, 3.0, inf, -inf, none)"},
        {"(inf - inf, inf * 0, inf + 1, min(inf, 3), 1 / (0.0 * -1))", "(none, none, inf, 3, inf)"},
        {"none + 1", ""},
        {"(none < 1, none == none, min(none, 2), none ?? 3, abs(none))",
         "(none, none, 2, 3, none)"},
        {"(none or true, none or false, none and false, none and true, not none)",
         "(true, none, false, none, none)"},
        {"if none then 1 else 2.5", "2.5"},
        {"if true then 1 else 2.5", "1.0"},
        {"9223372036854775806 + 1", "9223372036854775807"},
        {"9223372036854775807 + 1", "9.223372036854776e+18!"},
        {"abs(-9223372036854775808)", "9.223372036854776e+18!"},
        {"4294967296 * 4294967296 * 2", "3.6893488147419103e+19!"},
        {"9007199254740993 > 9007199254740992.0", "true"},
        {"(0.1 + 0.7, 0.1 + 0.2 == 0.3, 1.1 * 1.1, 0.3 - 0.1)", "(0.8, true, 1.21, 0.2)"},
        {"0.1 / 1 + 0.2 == 0.3", "false"},
        {"0.1000000000000 + 0.2 == 0.3", "false"},
        {"1e20 + 0.5", "1e+20"},
        {"({3, 1, none, 3}, |{2, 2.0}|)", "({1, 3}, 1)"},
        {"(union({1, 3}, {2, 3}, none), intersect({1, 3}, {2, 3}))", "({1, 2, 3}, {3})"},
        {"(max(\"a\", \"B\"), min(true, false), min((1, 9), (2, 0)))", "(a, false, (1, 9))"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_string_equal(result_of(*state, CASES[i][0]), CASES[i][1]);
}

static void sums_decimals_exactly(void **state) {
    (void)state;
    Value sum = reducer_identity(REDUCER_SUM, type_decimal(2));
    for (int cents = 1; cents <= 100000; cents++) {
        sum =
            reducer_combine(&(Arithmetic){0}, REDUCER_SUM, type_decimal(2), sum, value_real(0.01));
        assert_true(sum.real == cents / 100.0);
    }
}

static void orders_and_prints_paths(void **state) {
    Towns *towns = *state;
    const Arc by_1[] = {{.source = 0, .target = 1}, {.source = 1, .target = 3}};
    const Arc by_2[] = {{.source = 0, .target = 2}, {.source = 2, .target = 3}};
    const Path paths[] = {{.head = 3}, {2, 1, by_2 + 1}, {0, 2, by_1}, {0, 2, by_2}};
    static const Vertex PENULTIMATE[] = {3, 2, 1, 2};
    Value values[COUNT_OF(paths)];
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        values[i] = value_copy(&towns->arena, (Value){.kind = TYPE_PATH, .path = &paths[i]});
        assert_true(i == 0 || value_compare(values[i - 1], values[i]) < 0);
        Value before =
            operator_apply(NULL, OPERATOR_PENULTIMATE, type_simple(TYPE_VERTEX), 1, &values[i]);
        assert_int_equal(before.vertex, PENULTIMATE[i]);
    }
    Text cell = {0};
    value_print(&cell, values[3], &towns->schema);
    assert_string_equal(text_finish(&cell, &towns->arena), "0 -> 2 -> 3");
}

int main(void) {
    const struct CMUnitTest tests[] = {TOWNS_TEST(computes), TOWNS_TEST(sums_decimals_exactly),
                                       TOWNS_TEST(orders_and_prints_paths)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
