// Queries that need several values a vertex: their answers, their routes, and how they end.
#include "tests/synth/examples.h"

// The cells, or the error.
static const char *outcome_of(Specimen *specimen) {
    EngineSettings settings = engine_default_settings();
    settings.native = NATIVE_OFF;
    Table table;
    if (specimen_run(specimen, &settings, &table))
        return example_cells(specimen, &table);
    table_free(&table);
    return text_string(&specimen->report.error);
}

static void answers_are_those_of_listing_paths(void **state) {
    static const char *const QUERIES[] = {
        "min p in (argsmax q in Paths(0, v): capacity(q)): weight(p)",
        "min p in Paths(0, v): weight(p) / capacity(p)",
        "min p in Paths(0, v): weight(p) * length(p)",
        "min p in Paths(0, v): (max e in p: weight(e)) - (min e in p: weight(e))",
        "min p in Paths(0, v): count(union e in p: {e.kind})",
        "min p in Paths(0, v) where weight(p) > SSSP(0, v): weight(p)",
        "min p in Paths(0, v) where all u in {1, 4}: any e in p: dst(e) == u: weight(p)",
        "min p in Paths(0, v) where (product e in p: -1) == 1: length(p)",
        "min p in Paths(v, v) where length(p) > 0: weight(p)",
        "max p in Paths(0, v) where weight(p) <= 20: sum e in p: e.gain",
        "any p in Paths(0, v): weight(p) == 17",
        "union p in Paths(0, v) where length(p) <= 3: {weight(p)}",
        "sum p in Paths(0, v) where weight(p) <= 20: 1",
        "sum p in (argsmin q in Paths(0, v): weight(q)): capacity(p)",
        // Cycles make endlessly many paths of these widths, but none of the best.
        "count(argsmax p in Paths(0, v): capacity(p))",
        // Only the answers found end these searches.
        "min p in Paths(0, v) where (sum e in p: e.gain) >= 5: weight(p)",
        "min p in Paths(0, v) where weight(p) <= 3 * length(p): length(p)",
        "sum p in Paths(0, v) where (product e in p: e.open) >= 0.2: 1",
    };
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        Specimen specimen;
        example_open(&specimen, state, NETWORK, QUERIES[i]);
        assert_string_equal(outcome_of(&specimen), example_reference(&specimen));
        example_close(&specimen);
    }
}

static void assert_outcomes(void **state, const char *const (*cases)[3], size_t count) {
    for (size_t i = 0; i < count; i++) {
        Specimen specimen;
        example_open(&specimen, state, cases[i][0], cases[i][1]);
        assert_contains(outcome_of(&specimen), cases[i][2]);
        example_close(&specimen);
    }
}

// The search may drop the start of the least route for one that does as well.
static void a_route_is_the_least_of_the_best(void **state) {
    static const char *const CASES[][3] = {
        {"3 2 1\n0 2 3\n", "argmin p in Paths({0, 3}, 2) where capacity(p) <= 3: length(p)",
         "0 -> 2,"},
        {"0 1 5\n0 2 9\n1 3 5\n2 3 9\n3 4 2\n", "argmax p in Paths(0, 4): capacity(p)",
         "0 -> 1 -> 3 -> 4,"},
        {"0 1 5\n0 2 9\n1 3 5\n2 3 9\n3 4 2\n",
         "argmax p in (argsmin q in Paths(0, 4): length(q)): capacity(p)", "0 -> 1 -> 3 -> 4,"},
        {NETWORK,
         "argmin p in Paths(0, 3) where all u in {0, 1, 2, 3, 4}: any e in p: dst(e) == u: "
         "length(p)",
         "0 -> 2 -> 3 -> 4 -> 0 -> 1 -> 3,"},
        {"0 1 1\n0 2 9\n1 3 5\n2 3 9\n3 4 2\n", "argmax p in Paths(0, 4): capacity(p)",
         "0 -> 2 -> 3 -> 4,"},
    };
    assert_outcomes(state, CASES, COUNT_OF(CASES));
}

// Vertex 1 first has 0.8, and then 0.1 + 0.7, which is a little less. One more edge makes them tie.
static void a_route_survives_rounding(void **state) {
    Specimen specimen;
    example_open(&specimen, state, "0 2 1\n0 1 8\n2 1 7\n1 3 100\n",
                 "argmin p in Paths(0, 3): sum e in p: weight(e) / 10");
    EngineSettings settings = engine_default_settings();
    for (settings.model = MODEL_AUTO; settings.model <= MODEL_ROLLBACK; settings.model++) {
        Table table;
        assert_true(specimen_run(&specimen, &settings, &table));
        assert_string_equal(example_cells(&specimen, &table), "0 -> 2 -> 1 -> 3,");
    }
    example_close(&specimen);
}

static void a_cycle_without_end_is_named(void **state) {
    static const char *const CASES[][3] = {
        {"0 1 2\n1 2 3\n2 1 3\n", "count(argsmax p in Paths(0, v): capacity(p))",
         "the query does not converge: every lap of the cycle 1 -> 2 -> 1"},
        {"0 1 2\n1 1 -1\n1 2 1\n2 3 1\n", "min p in Paths(0, v) where length(p) > 1: weight(p)",
         "does not converge: every lap of the cycle 1 -> 1"},
        // The product would come to rest at infinity.
        {"0 0 2\n",
         "min p in (argsmax q in Paths(0, v): product e in q: weight(e)) "
         "where length(p) <= 3: weight(p)",
         "does not converge: every lap of the cycle 0 -> 0"},
        // Rounding would bring this one to rest at zero.
        {"0 1 0.5\n1 0 0.5\n",
         "min p in Paths(0, v) where length(p) > 1: product e in p: weight(e)",
         "does not converge: every lap of the cycle 0 -> 1 -> 0"},
    };
    assert_outcomes(state, CASES, COUNT_OF(CASES));
}

static void sets_of_labels_have_a_limit(void **state) {
    static const char *const CASES[][3] = {
        {"0 0 1\n", "sum p in Paths(0, v) where length(p) < 4096: 1", "4096,"},
        {"0 0 1\n", "sum p in Paths(0, v) where length(p) <= 4096: 1",
         "vertex 0 has more than 4096 undominated values"},
        {"0 0 2\n0 0 -2\n", "min p in Paths(0, v) where weight(p) == 1: length(p)",
         "vertex 0 has more than 256 undominated values"},
        {"0 0 2\n0 0 -2\n", "min p in Paths(0, v) where weight(p) == 1: length(p)", "C4 fails"},
    };
    assert_outcomes(state, CASES, COUNT_OF(CASES));
}

static void a_search_for_one_target_stops_early(void **state) {
    static const char *const QUERIES[] = {
        "argmin p in Paths(0, 103): weight(p)",
        "min p in Paths(0, 103) where length(p) <= 150: weight(p)",
        "min p in Paths(0, 103) where any e in p: weight(e) == 9: weight(p)",
        "min p in Paths(0, 103): weight(p) * length(p)",
    };
    Graph *graph = generate_graph("lattice rows=100 columns=100 weights=1..9");
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        Specimen specimen;
        assert_true(specimen_parse(&specimen, *state, graph, QUERIES[i]));
        outcome_of(&specimen);
        assert_false(specimen.report.failed);
        assert_in_range(specimen.statistics.edges, 1, graph->schema.arc_count / 10);
        specimen_free(&specimen);
    }
    graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_are_those_of_listing_paths),
        cmocka_unit_test(a_route_is_the_least_of_the_best),
        cmocka_unit_test(a_route_survives_rounding),
        cmocka_unit_test(a_cycle_without_end_is_named),
        cmocka_unit_test(sets_of_labels_have_a_limit),
        cmocka_unit_test(a_search_for_one_target_stops_early),
    };
    return cmocka_run_group_tests(tests, workbench_set_up, workbench_tear_down);
}
