// Where statements end, how operators group, and the definitions in force.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "lang/base/memory.h"
#include "tests/support/towns.h"

// Each statement of `text` as a letter for its kind and its text in brackets.
static const char *cut(Arena *arena, const char *text) {
    Source source = {.text = text};
    Text pieces = {0};
    for (Statement next = statement_find(&source, 0); next.kind != STATEMENT_EMPTY;
         next = statement_find(&source, next.next))
        text_format(&pieces, "%c[%.*s]", "EUCDQ"[next.kind], (int)(next.span.end - next.span.start),
                    text + next.span.start);
    return text_finish(&pieces, arena);
}

static void cuts_input_into_statements(void **state) {
    static const char *const CASES[][2] = {
        {" # nothing\n;;\n", ""},
        {"1; 2 # two\r\nF(s)(v) = 3", "Q[1]Q[2]D[F(s)(v) = 3]"},
        {"F(s)\n(1, 2)\n- 1", "Q[F(s)]Q[(1, 2)]Q[- 1]"},
        {"x == 1\nx = 1", "Q[x == 1]D[x = 1]"},
        {"1 +\n 2\n3", "Q[1 +\n 2]Q[3]"},
        {"min p in P\n where c\n : 1\n2", "Q[min p in P\n where c\n : 1]Q[2]"},
        {"if a\nthen b\nelse c", "Q[if a\nthen b\nelse c]"},
        {"let a = 1\nin a", "Q[let a = 1\nin a]"},
        {"\"a;#b\"; 2", "Q[\"a;#b\"]Q[2]"},
        {"(1,\n", "U[(1,]"},
        {"F(s) = # later\n", "U[F(s) =]"},
        {"|V", "U[|V]"},
        {"kernel K {\n init(v) = 1\n", "U[kernel K {\n init(v) = 1]"},
        {"min p in P weight(p)\n2", "Q[min p in P weight(p)]Q[2]"},
        {"1 + ; 2", "Q[1 + ;]Q[2]"},
        {") 1\n\"open\n2", "Q[) 1]Q[\"open]Q[2]"},
        {"kernel K {\n init(v) = *; a\n b }\n2", "D[kernel K {\n init(v) = *; a\n b }]Q[2]"},
        {":load a#1.csv # why\n:set runner 'a; b'; 1", "C[:load a#1.csv]C[:set runner 'a; b']Q[1]"},
        {":fuse {1; 2} \"\\\";\" ; :plan", "C[:fuse {1; 2} \"\\\";\"]C[:plan]"},
    };
    Towns *towns = *state;
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_string_equal(cut(&towns->arena, CASES[i][0]), CASES[i][1]);
}

static void groups_operators(void **state) {
    static const char *const SAME[][2] = {
        {"1 + 2 * 3 - 4", "(1 + (2 * 3)) - 4"},
        {"8 / 4 / 2", "(8 / 4) / 2"},
        {"true or false and not 1 < 2", "true or (false and (not (1 < 2)))"},
        {"1 ?? 2 + 3 < 4", "(1 ?? (2 + 3)) < 4"},
        {"-|V| * 2", "(-count(V)) * 2"},
        {"1 + sum u in V: 2 * 3 + 4", "1 + (sum u in V: ((2 * 3) + 4))"},
        {"if true then 1 else 2 + 3", "if true then 1 else (2 + 3)"},
        {"SSSP(0)(v)", "SSSP(0, v)"},
        {"min(1, 2, 3)", "min(min(1, 2), 3)"},
        {"let sum = 2 in sum * sum", "2 * 2"},
        {"max u in V: u.\"people\"", "max w in V: w.people"},
    };
    Towns *towns = *state;
    for (size_t i = 0; i < COUNT_OF(SAME); i++) {
        assert_true(towns_run(towns, SAME[i][0]));
        const Term *first = towns->query.term;
        assert_true(towns_run(towns, SAME[i][1]));
        assert_true(term_equal(first, towns->query.term));
    }
}

static void keeps_the_meaning_that_names_had(void **state) {
    Towns *towns = *state;
    assert_string_equal(towns_show(towns, "A = 1; B = A + 1; A = A * 5; (A, B)"), "(1 * 5, 1 + 1)");
    assert_string_equal(towns_show(towns, "Hops(s, v) = 99; (Hops(0, 1), Eccentricity(0))"),
                        "(99, max v in V: min p in Paths(0, v): length(p))");
    assert_string_equal(
        towns_show(towns, "src = 3; F(x) = sum u in V: x; sum u in V: F(outdeg(u))"),
        "sum u in V: sum u2 in V: outdeg(u)");
    assert_string_equal(towns_show(towns, "min p in Paths(src, 1): min e in p: src(e)"),
                        "min p in Paths(3, 1): min e in p: src(e)");
}

static void lists_definitions(void **state) {
    Towns *towns = *state;
    size_t count = definitions_count(towns->definitions);
    assert_string_equal(definitions_at(towns->definitions, count - 1)->name, "PageRank");
    for (size_t i = 0; i < count; i++) {
        assert_true(definitions_at(towns->definitions, i)->from_library);
        assert_non_null(definitions_at(towns->definitions, i)->comment);
    }
    const Definition *rank = definitions_find(towns->definitions, "Rank");
    assert_string_equal(rank->signature, "Rank(d, v)");

    assert_false(towns_run(towns, "Rank(a) = b"));
    assert_int_equal(definitions_count(towns->definitions), count);
    assert_false(rank->superseded);
    assert_true(towns_run(towns, " Rank(a)(b) = a # why"));
    assert_true(rank->superseded);
    assert_string_equal(definitions_find(towns->definitions, "Rank")->text, "Rank(a)(b) = a");
}

static void names_columns(void **state) {
    Towns *towns = *state;
    assert_true(towns_run(towns, "(SSSP(0, v), (1 + # one\n 2) * 3) where v != 0"));
    assert_int_equal(towns->query.term->kind, TERM_ROWS);
    assert_int_equal(towns->query.column_count, 2);
    assert_string_equal(towns->query.column_names[0], "SSSP(0, v)");
    assert_string_equal(towns->query.column_names[1], "(1 + 2) * 3");
    assert_true(towns_run(towns, "Both(s) = (s, 2); Both(1)"));
    assert_string_equal(towns->query.column_names[1], "Both(1).2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TOWNS_TEST(cuts_input_into_statements),
        TOWNS_TEST(groups_operators),
        TOWNS_TEST(keeps_the_meaning_that_names_had),
        TOWNS_TEST(lists_definitions),
        TOWNS_TEST(names_columns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
