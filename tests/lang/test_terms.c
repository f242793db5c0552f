// Copying, comparing and substituting terms, and printing them in each notation.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "lang/print.h"
#include "tests/support/towns.h"

static const Term *parsed(Towns *towns, const char *text) {
    if (!towns_run(towns, text))
        fail_msg("%s: %s", text, text_string(&towns->report.error));
    return towns->query.term;
}

static const char *printed(Towns *towns, const Term *term, PrintStyle style) {
    Text text = {0};
    style.schema = &towns->schema;
    term_print(&text, term, &style);
    return text_finish(&text, &towns->arena);
}

static void compares_up_to_bound_names(void **state) {
    Towns *towns = *state;
    const Term *term = parsed(towns, "min a in V: max b in V: Hops(a, b)");
    assert_true(term_equal(term, parsed(towns, "Radius(V)")));
    assert_false(term_equal(term, parsed(towns, "min a in V: max b in V: Hops(b, a)")));
    assert_false(term_equal(term, parsed(towns, "Diameter(V)")));

    const Term *copy = term_copy(&towns->arena, term);
    assert_true(term_equal(term, copy));
    assert_ptr_not_equal(term->variable, copy->variable);
    assert_false(term_equal(term->children[1], copy->children[1]));

    const Term *five = term_literal(&towns->arena, type_simple(TYPE_VERTEX), value_vertex(5));
    assert_true(term_equal(term_substitute(&towns->arena, term->children[1], term->variable, five),
                           parsed(towns, "Eccentricity(5)")));
}

static void reads_back_what_it_prints(void **state) {
    static const char *const QUERIES[] = {
        "(BFS(0, v), CC(v), WSP(0, v), NSP(0, v), NWR(0, v), Trust({0, 5}, v)) where v != 007",
        "(DRR({0, 5}), DS(-5), RDS(\"Bø \\\"north\\\"\", V))",
        "(Closeness(v), Harmonic(v), argsmin u in V: Eccentricity(u))",
        "1 - (2 - 3) - -4 * -(5 + 6) / (7 * 8) - -inf",
        "not (true and (false or 1 < 2)) == (not true)",
        "(if true then 1 else 2) + (if (any u in V: true) then 3 else 4)",
        "let r = Radius(V) in (r * r, \"tab\\t\\x01\", none, {})",
        "let r = argmin p in Paths(0, v): weight(p) in (r, sum e in r: e.\"top speed\")",
        "min p in (argsmax q in Paths({1, 2}, v) where length(q) < 3: capacity(q)): weight(p)",
        "min p in Paths(0, v) where all e in p: e.open: weight(p)",
        "F(S) = sum V in S: V.people; sum u in V: F(V) + |union(V, {u})|",
    };
    Towns *towns = *state;
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        const Term *term = parsed(towns, QUERIES[i]);
        for (size_t width = 0; width < 100; width += 11) {
            const char *text = printed(towns, term, (PrintStyle){.width = width});
            if (!term_equal(term, parsed(towns, text)))
                fail_msg("%s\nreads back differently from\n%s", QUERIES[i], text);
        }
    }
}

static void breaks_lines_and_marks(void **state) {
    Towns *towns = *state;
    const Term *term = parsed(towns, "Radius({0, 5})");
    PrintStyle style = {.width = 40, .indent = 2, .mark_start = "[", .mark_end = "]"};
    style.marked = term->children[1];
    assert_string_equal(printed(towns, term, style), "min s in {0, 5}:\n"
                                                     "    [max v in V:]\n"
                                                     "      [min p in Paths(s, v): length(p)]");
}

static void has_the_notations_of_the_paper(void **state) {
    Towns *towns = *state;
    const Term *term = parsed(towns, "sum my_u in V where not my_u.people >= inf: |{\"5%\"}|");
    assert_string_equal(printed(towns, term, (PrintStyle){.notation = NOTATION_UNICODE}),
                        "∑ my_u ∈ V where ¬(my_u.people ≥ ∞): |{\"5%\"}|");
    assert_string_equal(printed(towns, term, (PrintStyle){.notation = NOTATION_LATEX}),
                        "\\sum _{\\textit{my\\_u} \\in \\textsf{V}\\ \\textsf{where}\\ \\lnot "
                        "(\\textit{my\\_u}.\\textsf{people}\\ \\geq \\ \\infty )}\\ "
                        "|\\{\\texttt{\"5\\%\"}\\}|");
}

static const Term *piece(Towns *towns, TermKind kind, const Variable *variable, const Term *first,
                         const Term *second) {
    return term_new(&towns->arena, (Term){.kind = kind,
                                          .type = type_simple(TYPE_NONE),
                                          .variable = variable,
                                          .count = (size_t)(first != NULL) + (second != NULL),
                                          .children = (const Term *[]){first, second}});
}

// The part that computes `reduction`, a min over the paths from one vertex.
static const Term *part_of(Towns *towns, const Term *reduction) {
    const Term *paths = term_with_child(&towns->arena, reduction->children[0], 1,
                                        piece(towns, TERM_EACH, NULL, NULL, NULL));
    const Variable *result = variable_new(&towns->arena, "x", reduction->type);
    return piece(towns, TERM_PART, reduction->variable, paths,
                 piece(towns, TERM_CRITERION, result, reduction->children[1], NULL));
}

static const char *printed_ilet(Towns *towns, const Term *first, const Term *second) {
    const Term *empty = piece(towns, TERM_LIST, NULL, NULL, NULL);
    const Term *children[] = {piece(towns, TERM_LIST, NULL, first, second), empty, empty,
                              parsed(towns, "0")};
    return printed(towns, &(Term){.kind = TERM_ROUND, .count = 4, .children = children},
                   (PrintStyle){0});
}

static void tells_fused_traversals_from_separate_ones(void **state) {
    Towns *towns = *state;
    const Term *hops = part_of(towns, parsed(towns, "Hops(0, 1)"));
    const Term *distance = part_of(towns, parsed(towns, "SSSP(5, 1)"));
    assert_string_equal(printed_ilet(towns, piece(towns, TERM_TRAVERSAL, NULL, hops, NULL),
                                     piece(towns, TERM_TRAVERSAL, NULL, distance, NULL)),
                        "ilet <x, x2> := <min p in Paths(0, _): length(p), "
                        "min p in Paths(5, _): weight(p)> in 0");
    assert_string_equal(
        printed_ilet(towns, piece(towns, TERM_TRAVERSAL, NULL, hops, distance), NULL),
        "ilet <x, x2> := <min, min> <p in Paths(0, _), p2 in Paths(5, _)>: "
        "<length(p), weight(p2)> in 0");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TOWNS_TEST(compares_up_to_bound_names),
        TOWNS_TEST(reads_back_what_it_prints),
        TOWNS_TEST(breaks_lines_and_marks),
        TOWNS_TEST(has_the_notations_of_the_paper),
        TOWNS_TEST(tells_fused_traversals_from_separate_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
