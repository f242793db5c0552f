// What the language refuses, in what words, and the limits on size and depth.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <string.h>

#include "lang/base/memory.h"
#include "lang/limits.h"
#include "tests/support/towns.h"

static void assert_refused(Towns *towns, const char *text, const char *words) {
    const char *shown = towns_show(towns, text);
    if (!towns->report.failed || !strstr(shown, words))
        fail_msg("%.200s\nshould be refused with \"%s\", but gave %.300s", text, words, shown);
}

static void names_the_cause(void **state) {
    static const char *const CASES[][2] = {
        {"(1, 2", "expected `,` or `)`, but the statement ends"},
        {"1 = 2", "equality is written `==`"},
        {"true && false", "write `and`"},
        {"SSSP('Aru', v)", "double quotes"},
        {"\"Aru", "no closing quote"},
        {"\"a\\qb\"", "unknown escape"},
        {"3rd", "neither a number nor a name"},
        {"1e999", "too large for a real"},
        {"SSP(0, v)", "did you mean SSSP?"},
        {"SSSP(Aru, v)", "written in quotes"},
        {"sum(V)", "sum is a reduction"},
        {"F(x) = F(x)", "cannot be recursive"},
        {"F(x, x) = 1", "two parameters are called x"},
        {"F(x) = SSSP(x)", "SSSP takes 2 arguments, not 1: write SSSP(s, v)"},
        {"Paths(1, 2, 3)", "takes 1 or 2 arguments"},
        {"let f = 1 in f(2)", "f takes 0 arguments"},
        {"SSSP(\"Ely\", v)", "no vertex \"Ely\""},
        {"SSSP(\"aru\", v)", "no vertex \"aru\"; did you mean \"Aru\"?"},
        {"Radius({1, 1000000})", "no vertex 1000000"},
        {"min p in Paths(v): sum e in p: e.wieght", "no attribute wieght; did you mean weight?"},
        {"v.height", "they have people"},
        {"min p in Paths(v): sum e in p: e.toll", "toll is not numeric because of \"free\""},
        {"any p in Paths(v): any e in p: e.toll > 1", "\"free\" on line 4"},
        {"1 and true", "`and` needs booleans, but this is an integer"},
        {"if 1 then 2 else 3", "must be a boolean"},
        {"v + 1", "needs numbers, but this is a vertex"},
        {"v == outdeg(v)", "cannot mix a vertex with an integer"},
        {"{none, 1, true}", "cannot mix an integer with a boolean"},
        {"min u in 3: u", "runs over a set"},
        {"min u in V: {u}", "have an order"},
        {"SSSP(1 + 1, v)", "source of Paths must be a vertex"},
        {"let unused = 1 + true in 2", "needs numbers"},
        {"Paths(0, v)", "cannot be shown"},
        {"1 where true", "does not use v"},
        {"D = Hops(0, v); max v in V: D", "make v a parameter of D"},
        {"min p in Paths(v): argmin e in p: 1", "cannot run over the edges"},
        {"min p in Paths(v): length(p ?? p)", "needs a path variable"},
        {"kernel K { init(v) = 1 }", "lacks propagate(n, e)"},
        {"kernel K { init(v) = 1; init(v) = 2 }", "already has init"},
        {"kernel K { propogate(n, e) = 1 }", "did you mean propagate?"},
        {"kernel K { reduce(a) = 1 }", "write reduce(a, b)"},
        {"kernel K { init(v) = 1; propagate(n, e) = v; reduce(a, b) = a }", "nothing binds it"},
        {"kernel K { init(v) = 1; propagate(n, e) = true; reduce(a, b) = a }; K(v)",
         "propagate gives a boolean, but the kernel's value is an integer"},
        {"kernel K { init(v) = none; propagate(n, e) = e; reduce(a, b) = a }; K(v)", "cannot keep"},
        {"kernel K { init(v) = none; propagate(n, e) = {n}; reduce(a, b) = a }; K(v)", "grows"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_refused(*state, CASES[i][0], CASES[i][1]);
}

static void points_at_what_the_user_wrote(void **state) {
    assert_string_equal(towns_show(*state, "min p in Paths(0, v) weight(p)"),
                        "error: expected `:`, not `weight`\n"
                        "  min p in Paths(0, v) weight(p)\n"
                        "                       ^~~~~~");
    assert_string_equal(towns_show(*state, "1 + DRR(3)"),
                        "error: in Diameter, which DRR uses: a reduction runs over a set, a path "
                        "set or a path, but it is given an integer\n"
                        "  1 + DRR(3)\n"
                        "      ^~~~~~");
    assert_string_equal(towns_show(*state, "Harmonic(1.5)"),
                        "error: the graph has no vertex 1.5; its vertices have names\n"
                        "  Harmonic(1.5)\n"
                        "           ^~~");
}

// `before` and `after` `count` times around `middle`. In them, @ is the round and $ the next one.
static const char *repeat(Towns *towns, size_t count, const char *before, const char *middle,
                          const char *after) {
    Text text = {0};
    for (size_t i = 0; i < 2 * count + 1; i++) {
        for (const char *at = i < count ? before : i == count ? middle : after; *at; at++) {
            if (*at == '@' || *at == '$')
                text_format(&text, "%zu", i + (*at == '$'));
            else
                text_add_char(&text, *at);
        }
    }
    return text_finish(&text, &towns->arena);
}

static void refuses_deep_nesting(void **state) {
    static const char *const FORMS[][3] = {
        {"(", "1", ")"},           {"not ", "true", ""},
        {"1 + ", "1", ""},         {"{", "1", "}"},
        {"abs(", "1", ")"},        {"let x = 1 in ", "x", ""},
        {"sum u in V: ", "1", ""}, {"if true then 1 else ", "1", ""},
    };
    Towns *towns = *state;
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        const char *const *form = FORMS[i];
        towns_show(towns, repeat(towns, MOST_DEPTH - 10, form[0], form[1], form[2]));
        assert_string_equal(text_string(&towns->report.error), "");
        assert_refused(towns, repeat(towns, 50000, form[0], form[1], form[2]), "too deeply");
    }
    assert_true(towns_run(towns, "F0(x) = x"));
    assert_refused(towns, repeat(towns, 3000, "F$(x) = F@(x)\n", "F@(1)", ""), "too deeply");
    assert_refused(towns, repeat(towns, 600, "F$(x) = -abs(F@(x))\n", "F@(1)", ""), "too deeply");
    assert_refused(towns,
                   arena_format(&towns->arena, "min(%s)", repeat(towns, 5000, "1,", "1", "")),
                   "too deeply");
}

static void refuses_growth_by_doubling(void **state) {
    Towns *towns = *state;
    assert_true(towns_run(towns, "D0 = SSSP(0, 1); F0(x) = x + x"));
    assert_refused(towns, repeat(towns, 30, "D$ = D@ + D@\n", "D@", ""), "too large");
    assert_refused(towns, repeat(towns, 30, "F0(", "1", ")"), "too large");
    assert_refused(towns, repeat(towns, 30, "union x in (", "{1}", "): {(x, x)}"), "components");
    assert_true(towns_run(towns, "D8"));
}

static void takes_what_users_really_write(void **state) {
    Towns *towns = *state;
    assert_true(towns_run(towns, repeat(towns, 900, "v == @ or ", "false", "")));
    const char *vertices = repeat(towns, 99999, "@, ", "@", "");
    assert_true(towns_run(towns, arena_format(&towns->arena, "S = {%s}; DRR(S)", vertices)));
    assert_int_equal(towns->query.term->children[0]->children[0]->count, 100000);
}

static void stops_when_asked(void **state) {
    Towns *towns = *state;
    volatile sig_atomic_t stop = 1;
    towns->report.stop = &stop;
    assert_refused(towns, "1 + 1", "interrupted");
    towns->report.stop = NULL;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TOWNS_TEST(names_the_cause),
        TOWNS_TEST(points_at_what_the_user_wrote),
        TOWNS_TEST(refuses_deep_nesting),
        TOWNS_TEST(refuses_growth_by_doubling),
        TOWNS_TEST(takes_what_users_really_write),
        TOWNS_TEST(stops_when_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
