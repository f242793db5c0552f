// Which rules apply to a query, and the rounds that they leave.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "fusion/forms.h"
#include "lang/base/memory.h"
#include "tests/support/specimen.h"

typedef struct {
    Workbench bench;
    Graph *graph;
    Specimen specimen;
    Derivation derivation;
    Text text;
} Fixture;

static int set_up(void **state) {
    static Fixture fixture;
    fixture = (Fixture){.bench = workbench_new(),
                        .graph = generate_graph("lattice rows=40 columns=40 weights=1..9")};
    *state = &fixture;
    return 0;
}

static int tear_down(void **state) {
    Fixture *fixture = *state;
    specimen_free(&fixture->specimen);
    text_free(&fixture->text);
    graph_free(fixture->graph);
    workbench_free(&fixture->bench);
    return 0;
}

static bool try_to_fuse(Fixture *fixture, const char *query, bool share) {
    Specimen *specimen = &fixture->specimen;
    specimen_free(specimen);
    if (!specimen_parse(specimen, &fixture->bench, fixture->graph, query))
        fail_msg("%s", text_string(&specimen->report.error));
    text_truncate(&fixture->text, 0);
    return fuse(&specimen->arena, specimen->query.term, share, &fixture->derivation,
                &specimen->report);
}

static const char *steps_of(Fixture *fixture, const char *query) {
    assert_true(try_to_fuse(fixture, query, true));
    for (size_t i = 0; i < fixture->derivation.step_count; i++) {
        const FusionStep *step = &fixture->derivation.steps[i];
        text_format(&fixture->text, "%s%s", i ? " " : "", step->rule->name);
        if (step->context)
            text_format(&fixture->text, "/%s", step->context->name);
    }
    return text_string(&fixture->text);
}

// A round is in brackets. In it, a traversal is in parentheses and has for each part its number of
// criteria, after `<` if it runs backward, or `k` for a kernel; `m` is a map and `r` a total.
static void outline(Text *out, const Term *term) {
    static const char *const MARKS[TERM_TOTAL + 1][2] = {
        [TERM_TRAVERSAL] = {"(", ")"}, [TERM_PASS] = {"(", ")"}, [TERM_ROWS] = {"rows{", "}"},
        [TERM_KERNEL] = {"k", ""},     [TERM_TOTAL] = {"r", ""}, [TERM_LET] = {"let", ""}};
    const char *open = MARKS[term->kind][0], *close = MARKS[term->kind][1];
    if (term->kind == TERM_ROUND)
        open = "[", close = "";
    else if (term->kind == TERM_BINDING && term->children[0]->kind != TERM_KERNEL)
        open = "m", close = "";
    else if (is_set_reduction(term))
        open = "set{", close = "}";
    else if (term->kind == TERM_PATHS && term->children[0]->kind == TERM_EACH)
        open = "<", close = "";
    else if (term_is_operation(term, OPERATOR_IF) && is_link(term->children[1]))
        open = "if{", close = "}";
    text_add(out, open ? open : "");
    for (size_t i = 0; i < term->count; i++) {
        text_add(out, term->kind == TERM_ROUND && i == ROUND_BODY ? "]" : "");
        outline(out, term->children[i]);
    }
    if (term->kind == TERM_PART)
        text_format(out, "%zu", term->count - 1);
    text_add(out, close ? close : "");
}

typedef struct {
    const char *query, *outline;
} Expected;

static void expect_outlines(Fixture *fixture, bool share, size_t count, const Expected *cases) {
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++) {
        assert_true(try_to_fuse(fixture, cases[i].query, share));
        outline(&fixture->text, fixture->derivation.result);
        if (strcmp(text_string(&fixture->text), cases[i].outline) != 0) {
            print_error("%s gives %s, not %s\n", cases[i].query, text_string(&fixture->text),
                        cases[i].outline);
            wrong++;
        }
    }
    assert_int_equal(wrong, 0);
}

static void radius_follows_the_worked_example(void **state) {
    assert_string_equal(steps_of(*state, "Radius({0, 5})"),
                        "FUnroll FPRed/FMInR FVRed FPRed/FMInR FVRed FLetsBin FMPair/FMInLets "
                        "FRPair/FRinLets");
}

static void each_form_has_its_rule(void **state) {
    assert_string_equal(steps_of(*state, "SSSP(0, v)"), "FPRed FHoist");
    assert_string_equal(steps_of(*state, "WSP(0, v)"), "FPNest FHoist");
    assert_string_equal(steps_of(*state, "BFS(0, v)"), "FMRed FHoist");
    assert_string_equal(steps_of(*state, "NSP(0, 1)"), "FCard FPNest/FMInM FLetUn");
    assert_string_equal(steps_of(*state, "NWR(0, 1)"),
                        "FPRed/FMInM FPRed/FMInM FILetBin FMPair/FMInILet");
    assert_string_equal(steps_of(*state, "DS(0)"),
                        "FVWhere FPRed/FMInR FLetUn/FMInR FLetUn/FMInR FVRed");
    assert_string_equal(steps_of(*state, "1 + 2"), "");
}

static void the_use_cases_take_the_fewest_rounds(void **state) {
    static const Expected CASES[] = {
        {"BFS(0, v)", "[(2)]rows{}"},
        {"CC(v)", "[(1)]rows{}"},
        {"WSP(0, v)", "[(2)]rows{}"},
        {"NSP(0, v)", "[(2)]rows{}"},
        {"NWR(0, v)", "[(11)]rows{}"},
        {"Trust({0, 5}, v)", "[(1111)]rows{}"},
        {"Radius({0, 5})", "[(11)mm(rr)]"},
        {"DRR({0, 5})", "[(11)mm(rr)]"},
        {"DS(0)", "[(1)m(r)]"},
        {"RDS(0, {0, 5})", "[(11)mm(rr)][(11)m(r)]"},
        {"PageRank(0.85, v)", "[(k)m(r)]rows{}"},
    };
    expect_outlines(*state, true, COUNT_OF(CASES), CASES);
}

static void nothing_is_computed_twice(void **state) {
    static const Expected CASES[] = {
        {"(SSSP(0, v), NSP(0, v))", "[(2)]rows{}"},
        {"(BFS(0, v), Hops(0, v), WSP(0, v))", "[(22)]rows{}"},
        {"SSSP(0, v) / (max u in V: SSSP(0, u))", "[(1)m(r)]rows{}"},
        {"(min u in V: Hops(0, u), max u in V: Hops(0, u))", "[(1)m(rr)]"},
        {"sum u in V where Hops(0, u) == Eccentricity(0): 1", "[(1)m(r)][m(r)]"},
        {"(Dist(0, v), Dist(0, v), Dist(1, v), SSSP(1, v))", "[(k)(k)(1)]rows{}"},
        {"(Closeness(v), Harmonic(v), Eccentricity(v))", "rows{[(1)mmm(rrrr)]}"},
        {"(Radius({0, 1, 2, 3, 4}) < Hops(0, v), Radius({0, 1, 2, 3, 4}))",
         "letset{[(1)m(r)]}[(1)]rows{}"},
    };
    expect_outlines(*state, true, COUNT_OF(CASES), CASES);
}

static void a_round_runs_as_seldom_as_it_can(void **state) {
    static const Expected CASES[] = {
        {"SSSP(v, 3)", "[(<1)]rows{}"},
        {"(SSSP(v, 3), SSSP(3, v), WP(v, 4))", "[(<1<1)(1)]rows{}"},
        {"sum u in V: SSSP(u, v)", "rows{[(<1)m(r)]}"},
        {"SSSP(0, v) + Closeness(v)", "[(1)]rows{[(1)mm(rr)]}"},
        {"sum u in V: SSSP(0, u) * Hops(v, u)", "[(1)]rows{[(1)m(r)]}"},
        {"Closeness(v) where v == 3", "rows{[(1)mm(rr)]}"},
        {"max s in V where outdeg(s) > 3: Eccentricity(s)", "[mif{[(1)m(r)]}(r)]"},
        {"Diameter(V)", "[m[(1)m(r)](r)]"},
        {"Radius({0, 1, 2, 3, 4})", "set{[(1)m(r)]}"},
        {"max s in {0, 1, 2, 3, 4}: WP(s, v)", "[(11111)]rows{}"},
        {"argmin s in {0, 5}: Hops(s, v)", "[(11)]rows{set{}}"},
        {"let far = argmax u in V: SSSP(0, u) in SSSP(far, v)", "[(1)m(r)][(1)]rows{}"},
        {"min p in Paths(1, v): sum e in p: weight(e) * Hops(0, dst(e))", "[(1)][(1)]rows{}"},
        {"let unused = SSSP(0, 1) in 3", ""},
    };
    expect_outlines(*state, true, COUNT_OF(CASES), CASES);
}

static void without_sharing_rounds_are_only_hoisted(void **state) {
    static const Expected CASES[] = {
        {"NWR(0, v)", "[(1)][(1)]rows{}"},
        {"SSSP(0, v) + SSSP(0, v)", "[(1)][(1)]rows{}"},
        {"DRR({0, 5})", "[(1)m(r)][(1)m(r)][(1)m(r)][(1)m(r)]"},
    };
    expect_outlines(*state, false, COUNT_OF(CASES), CASES);
}

static void a_traversal_for_each_edge_is_refused(void **state) {
    Fixture *fixture = *state;
    assert_false(
        try_to_fuse(fixture, "min p in Paths(0, v): sum e in p: Hops(src(e), dst(e))", true));
    assert_non_null(strstr(text_string(&fixture->specimen.report.error), "for each path or edge"));
}

static bool has_subterm(const Term *term, const Term *wanted) {
    for (size_t i = 0; i < term->count; i++)
        if (has_subterm(term->children[i], wanted))
            return true;
    return term == wanted;
}

static void steps_link_whole_terms(void **state) {
    Fixture *fixture = *state;
    assert_true(try_to_fuse(fixture, "(RDS(0, {0, 5}), DRR({0, 5}))", true));
    const Derivation *derivation = &fixture->derivation;
    const Term *previous = derivation->start;
    for (size_t i = 0; i < derivation->step_count; i++) {
        assert_true(has_subterm(previous, derivation->steps[i].before));
        previous = derivation->steps[i].term;
        assert_true(has_subterm(previous, derivation->steps[i].after));
    }
    assert_ptr_equal(previous, derivation->result);
    assert_int_equal(fusion_traversal_count(derivation->start), 5);
    assert_int_equal(fusion_traversal_count(derivation->result), 2);

    PrintStyle style = {.schema = &fixture->graph->schema, .notation = NOTATION_LATEX};
    derivation_print(&fixture->text, derivation, &style);
    assert_non_null(strstr(text_string(&fixture->text), "\\textsc{FMPair, FMInLets}"));
    assert_non_null(strstr(text_string(&fixture->text), "\\end{align*}"));
}

static void a_large_term_takes_bounded_memory(void **state) {
    enum { TERMS = 1500, PARTS_A_TRAVERSAL = 16, DISTINCT = 50 * PARTS_A_TRAVERSAL };
    Fixture *fixture = *state;
    Text query = {0};
    for (int i = 0; i < TERMS; i++)
        text_format(&query, "%sEccentricity(%d)", i ? ", " : "count({", i % DISTINCT);
    text_add(&query, "})");
    assert_true(try_to_fuse(fixture, text_string(&query), true));
    assert_true(fixture->derivation.omitted_count > 0);
    assert_int_equal(fusion_traversal_count(fixture->derivation.result),
                     DISTINCT / PARTS_A_TRAVERSAL);
    assert_true(fixture->specimen.arena.bytes < 64 << 20);
    text_free(&query);
}

static void nested_sets_stop_unrolling(void **state) {
    Fixture *fixture = *state;
    Text query = {0};
    for (int i = 0; i < 20; i++)
        text_format(&query, "min s%d in {0, 1, 2, 3}: Hops(s%d, 9) + ", i, i);
    text_add(&query, "1");
    assert_true(try_to_fuse(fixture, text_string(&query), true));
    assert_true(term_size(fixture->derivation.result) < 100000);
    text_free(&query);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(radius_follows_the_worked_example),
        cmocka_unit_test(each_form_has_its_rule),
        cmocka_unit_test(the_use_cases_take_the_fewest_rounds),
        cmocka_unit_test(nothing_is_computed_twice),
        cmocka_unit_test(a_round_runs_as_seldom_as_it_can),
        cmocka_unit_test(without_sharing_rounds_are_only_hoisted),
        cmocka_unit_test(a_traversal_for_each_edge_is_refused),
        cmocka_unit_test(steps_link_whole_terms),
        cmocka_unit_test(a_large_term_takes_bounded_memory),
        cmocka_unit_test(nested_sets_stop_unrolling),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
