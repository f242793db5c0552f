// Lanes, passes and rows: the same answers however they are run, and no traversal more than needed.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "exec/graph/load.h"
#include "exec/rounds/levels.h"
#include "exec/rounds/sums.h"
#include "lang/base/memory.h"
#include "tests/support/specimen.h"

#define SOME "(union u in V where outdeg(u) > 1: {u})"

static const char *const LANE_QUERIES[] = {
    "(Closeness(v), Harmonic(v), Eccentricity(v))",
    "(Diameter(V), sum u in V: Closeness(u), argsmin u in V: Eccentricity(u))",
    "(Radius(" SOME "), Diameter(" SOME "), sum s in " SOME ": Eccentricity(s))",
    "Closeness(v) where outdeg(v) > 1 and Eccentricity(v) > 1",
    "if outdeg(v) > 1 then Eccentricity(v) else -1",
    "sum u in V where u != v: 1 / Hops(u, v)",
    "(sum u in V: Hops(v, u) ?? 100, sum u in V: Hops(u, v) * Hops(v, u))",
    "(product u in V where Hops(v, u) == 2: 1.5, union u in V: {Hops(v, u)})",
    "(argmax u in V: Hops(v, u), sum u in V: Hops(v, u) * outdeg(u), Hops(v, 1))",
    "(all u in V: Hops(v, u) < 3, max u in V: min p in Paths(v, u): 0.5 * length(p) + 1)",
    "(max u in V: SSSP(v, u), sum u in V: NSP(v, u), min u in V: WP(v, u))",
    "(sum u in V: SSSP(v, u) * outdeg(v), argmax u in V: SSSP(u, v))",
    "sum u in V: min p in Paths(v, u) where all e in p: dst(e) != 2: weight(p) * 0.5 + length(p)",
    "Trust(" SOME ", v)",
    "(argmin s in " SOME ": Hops(s, v), sum s in " SOME ": SSSP(s, v))",
    "sum s in " SOME " where Hops(s, v) < 3: Eccentricity(s)",
    "sum u in V: sum s in " SOME " where s != u: Hops(s, u)",
    "RDS(0, " SOME ")",
    "sum k in {1, 2, 3, 4, 5, 6}: sum u in V where Hops(v, u) <= k: 1",
    "sum s in V: sum t in V where SSSP(s, v) + SSSP(v, t) == SSSP(s, t): 1 / NSP(s, t)",
};

static int open_bench(void **state) {
    static Workbench bench;
    bench = workbench_new();
    *state = &bench;
    return 0;
}

static int close_bench(void **state) {
    workbench_free(*state);
    return 0;
}

static EngineSettings settings_with(const char *schedule, int threads, bool fusion) {
    EngineSettings settings = engine_default_settings();
    settings.native = NATIVE_OFF;
    settings.schedule = schedule;
    settings.threads = threads;
    settings.fusion = fusion;
    return settings;
}

static void parse(Specimen *specimen, Workbench *bench, Graph *graph, const char *text) {
    if (!specimen_parse(specimen, bench, graph, text))
        fail_msg("%s", text_string(&specimen->report.error));
}

static void run(Specimen *specimen, EngineSettings settings, Table *table) {
    if (!specimen_run(specimen, &settings, table))
        fail_msg("%s: %s", specimen->query.text, text_string(&specimen->report.error));
}

static void expect(Specimen *specimen, EngineSettings settings, const Table *expected,
                   double tolerance) {
    Table table;
    Text difference = {0};
    run(specimen, settings, &table);
    if (!tables_agree(expected, &table, &specimen->graph->schema, tolerance, &difference))
        fail_msg("%s: %s", specimen->query.text, text_string(&difference));
    text_free(&difference);
    table_free(&table);
}

static Graph *graph_of(const char *text) {
    Report report = {0};
    Graph *graph = graph_load_text(text, 0, NULL, &report);
    assert_non_null(graph);
    report_clear(&report);
    return graph;
}

static void expect_reference(Workbench *bench, Graph *graph, const char *text) {
    Specimen specimen;
    Table expected = {0};
    parse(&specimen, bench, graph, text);
    assert_int_equal(reference_evaluate(graph, &specimen.query, specimen.query.term, 1e-10,
                                        &expected, &specimen.report),
                     REFERENCE_ANSWERED);
    static const char *const schedules[] = {NULL, BIT_PARALLEL, SOURCE_LANES};
    for (int choice = 0; choice < 12; choice++)
        expect(&specimen, settings_with(schedules[choice / 4], choice & 1 ? 3 : 1, choice & 2),
               &expected, 1e-12);
    table_free(&expected);
    specimen_free(&specimen);
}

static void lanes_agree_with_the_reference(void **state) {
    Graph *graph = graph_of("0 1 2\n0 2 1\n2 1 1\n1 3 4\n3 0 2\n3 4 1\n5 4 3\n5 6 1\n");
    for (size_t index = 0; index < COUNT_OF(LANE_QUERIES); index++)
        expect_reference(*state, graph, LANE_QUERIES[index]);
    graph_free(graph);
}

// The traversals of each pair read alike, but what is proved of the first is false of the second.
static void a_kernel_serves_only_the_values_it_was_proved_for(void **state) {
#define BOTH(body) "(sum k in {1, 2, 3, 4, 5}: " body ", sum k in {-1, -2, -3, -4, -5}: " body ")"
    Graph *graph = graph_of("0 1 1\n0 2 3\n2 1 2\n1 3 1\n2 3 9\n0 3 4\n3 4 1\n");
    expect_reference(*state, graph, BOTH("min p in Paths(0, 4): k * weight(p)"));
    expect_reference(*state, graph, BOTH("max p in Paths(0, 4): k * length(p)"));
    expect_reference(*state, graph, BOTH("count(argsmin p in Paths(0, 4): k * weight(p))"));
    graph_free(graph);
}

// The same as the query `plain` gives, however it is run and by the reference evaluator too.
static void expect_same_as(Workbench *bench, Graph *graph, const char *text, const char *plain) {
    Specimen specimen, model;
    Table expected;
    parse(&model, bench, graph, plain);
    run(&model, settings_with(NULL, 1, true), &expected);
    parse(&specimen, bench, graph, text);
    expect(&specimen, settings_with(NULL, 1, true), &expected, 0);
    table_free(&expected);
    specimen_free(&specimen);
    specimen_free(&model);
    expect_reference(bench, graph, text);
}

static const char ACYCLIC[] = "0 1 1\n0 2 3\n2 1 2\n1 3 1\n2 3 9\n3 4 2\n4 5 4\n";

static void a_total_without_a_value_stays_none(void **state) {
#define OPPOSED(x) "(if " x " == 1 then inf else if " x " == 2 then -inf else 7)"
#define VANISHING(x) "(if " x " == 1 then inf else if " x " == 2 then 0 else 7)"
    static const char *const CASES[][2] = {
        {"sum u in V: " OPPOSED("u"), "none"},
        {"product u in V: " VANISHING("u"), "none"},
        {"sum k in {1, 2, 3, 4}: " OPPOSED("k"), "none"},
        {"product k in {0, 1, 2, 3}: if k > 0 then " VANISHING("k") " else none", "none"},
        {"sum k in {1, 2, 3, 4}: if k == 1 or k == 3 then none else k", "6"},
        {"sum k in {1, 2, 3, 4, 5, 6}: " OPPOSED("k"), "none"},
        {"sum s in V: " OPPOSED("s") " + (SSSP(s, v) ?? 0)", "if v == v then none else 0"},
        {"sum u in V: " OPPOSED("Hops(v, u)"),
         "if v < 4 then none else if v == 4 then inf else 42"},
        {"product u in V: " VANISHING("Hops(v, u)"),
         "if v < 4 then none else if v == 4 then inf else 117649"},
        {"min p in Paths(1, 5): sum e in p: " OPPOSED("weight(e)"), "none"},
        {"min p in Paths(v, 5): product e in p: " VANISHING("weight(e)"),
         "if v == 5 then 1 else if v == 4 then 7 else if v == 1 then none else 0"},
        // What overflows is not an infinite element, and what underflows is not a zero.
        {"product u in V: if u == 4 then 0 else 1e200", "0.0"},
        {"product u in V: if u == 4 then -inf else 1e-200", "-inf"},
    };
    Graph *graph = graph_of(ACYCLIC);
    for (size_t index = 0; index < COUNT_OF(CASES); index++)
        expect_same_as(*state, graph, CASES[index][0], CASES[index][1]);
    graph_free(graph);

    // Opposite infinities in one block, and in two.
    graph = generate_graph("lattice rows=1 columns=9000");
    expect_same_as(*state, graph, "sum u in V: " OPPOSED("u"), "none");
    expect_same_as(*state, graph,
                   "sum u in V: if u == 1 then inf else if u == 5000 then -inf else 1", "none");
    graph_free(graph);
}

static void a_total_over_paths_that_may_have_no_value_is_refused(void **state) {
    static const char *const QUERIES[] = {"sum p in Paths(0, v): " OPPOSED("length(p)"),
                                          "product p in Paths(0, v): " VANISHING("length(p)")};
    Graph *graph = graph_of(ACYCLIC);
    EngineSettings settings = settings_with(NULL, 1, true);
    for (size_t index = 0; index < COUNT_OF(QUERIES); index++) {
        Specimen specimen;
        Table table = {0};
        parse(&specimen, *state, graph, QUERIES[index]);
        assert_false(specimen_run(&specimen, &settings, &table));
        assert_non_null(strstr(text_string(&specimen.report.error), "has no value"));
        table_free(&table);
        specimen_free(&specimen);
    }
    // Paths of one length never differ so.
    expect_reference(*state, graph,
                     "sum p in (argsmin q in Paths(0, v): length(q)): " OPPOSED("length(p)"));
    graph_free(graph);
}

static void a_route_stands_beside_values_that_may_be_none(void **state) {
#define ROUTE "let r = argmin p in Paths(0, v): weight(p) in "
    Graph *graph = graph_of(ACYCLIC);
    expect_reference(*state, graph, ROUTE "(r, length(r) + 1)");
    expect_reference(*state, graph, ROUTE "(if length(r) == 1 then none else 1, r, weight(r))");
    expect_reference(*state, graph, ROUTE "(sum e in r: " OPPOSED("weight(e)") ", length(r))");
    graph_free(graph);
}

// Large enough for several batches, and for a thread to each.
static void many_lanes_agree_with_one_at_a_time(void **state) {
    Graph *graph = generate_graph("random vertices=1100 edges=1150 weights=1..9 seed=5");
    for (size_t index = 0; index + 2 < COUNT_OF(LANE_QUERIES); index++) {
        Specimen specimen;
        Table expected, alone;
        parse(&specimen, *state, graph, LANE_QUERIES[index]);
        run(&specimen, settings_with("best first", 2, true), &expected);
        expect(&specimen, settings_with(NULL, 1, true), &expected, 1e-12);
        run(&specimen, settings_with(NULL, 1, true), &alone);
        expect(&specimen, settings_with(NULL, 2, true), &alone, 0);
        table_free(&alone);
        table_free(&expected);
        specimen_free(&specimen);
    }
    graph_free(graph);
}

static Statistics statistics_of(Workbench *bench, Graph *graph, const char *text,
                                EngineSettings settings) {
    Specimen specimen;
    Table table;
    parse(&specimen, bench, graph, text);
    run(&specimen, settings, &table);
    Statistics statistics = specimen.statistics;
    table_free(&table);
    specimen_free(&specimen);
    return statistics;
}

static void each_source_is_traversed_once(void **state) {
    Graph *graph = generate_graph("lattice rows=9 columns=9 weights=1..9 seed=1");
    static const char *const sharing[] = {
        "(min s in " SOME ": max u in V: SSSP(s, u), sum s in " SOME ": sum u in V: SSSP(s, u))",
        "(sum s in V: max u in V: SSSP(s, u), max s in V: sum u in V: SSSP(s, u))",
        "(sum u in V: SSSP(v, u)) where (max u in V: SSSP(v, u)) > 0",
        "max s in " SOME ": SSSP(s, v) + outdeg(s)",
    };
    EngineSettings fused = settings_with("best first", 1, true);
    uint64_t once = statistics_of(*state, graph, "max u in V: SSSP(v, u)", fused).edges;
    for (size_t index = 0; index < COUNT_OF(sharing); index++)
        assert_int_equal(statistics_of(*state, graph, sharing[index], fused).edges, once);
    assert_int_equal(
        statistics_of(*state, graph, sharing[0], settings_with("best first", 1, false)).edges,
        2 * once);
    graph_free(graph);
}

static bool is_bit_parallel(Workbench *bench, Graph *graph, const char *text,
                            EngineSettings settings) {
    return strcmp(statistics_of(bench, graph, text, settings).schedules[0], BIT_PARALLEL) == 0;
}

static void proofs_choose_the_bit_parallel_search(void **state) {
    Graph *graph = generate_graph("lattice rows=5 columns=5 weights=1..9 seed=1");
    EngineSettings settings = settings_with(NULL, 1, true);
    assert_true(is_bit_parallel(*state, graph, "Closeness(v)", settings));
    assert_true(is_bit_parallel(*state, graph, "max u in V: min p in Paths(v, u): sum e in p: 3",
                                settings));
    assert_false(is_bit_parallel(*state, graph, "max u in V: SSSP(v, u)", settings));
    assert_false(
        is_bit_parallel(*state, graph, "Closeness(v)", settings_with("best first", 1, true)));
    settings.model = MODEL_PUSH_IDEMPOTENT;
    assert_false(is_bit_parallel(*state, graph, "Closeness(v)", settings));
    graph_free(graph);
}

static void rounds_count_what_waits(void **state) {
    Graph *graph = generate_graph("lattice rows=3 columns=3 weights=1..9 seed=1");
    static const struct {
        const char *text;
        uint64_t rounds;
    } cases[] = {{"1 + 1", 0},       {"DRR({0, 1})", 1},    {"Trust({0, 1}, v)", 1},
                 {"Diameter(V)", 1}, {"RDS(0, {0, 1})", 2}, {"DRR({0, 1, 2, 3, 4, 5})", 1}};
    for (size_t index = 0; index < COUNT_OF(cases); index++)
        assert_int_equal(
            statistics_of(*state, graph, cases[index].text, settings_with(NULL, 1, true)).rounds,
            cases[index].rounds);
    graph_free(graph);
}

static void passes_agree_with_the_reference(void **state) {
    static const char *const queries[] = {
        "(sum u in V: outdeg(u) * 0.1, sum u in V: 1 / (indeg(u) + 1), argsmax u in V: indeg(u))",
        "(outdeg(v) / indeg(v), min(outdeg(v), 2.5), {v}) where indeg(v) != 1",
        "sum u in V: outdeg(u) * 3000000000000000",
        "let d = outdeg(v) - indeg(v) in if d > 0 then d * 4000000000000000001 else none",
        "count(union u in V where outdeg(u) > 2: {u})",
        "(union u in V: {outdeg(u)}, intersect u in V: {0, outdeg(u)}, max u in V: (indeg(u), u))",
    };
    Graph *graph = generate_graph("random vertices=15000 edges=30000 seed=2 directed");
    for (size_t index = 0; index < COUNT_OF(queries); index++) {
        Specimen specimen;
        Table expected = {0};
        parse(&specimen, *state, graph, queries[index]);
        assert_int_equal(reference_evaluate(graph, &specimen.query, specimen.query.term, 1e-10,
                                            &expected, &specimen.report),
                         REFERENCE_ANSWERED);
        expect(&specimen, settings_with(NULL, 3, true), &expected, 1e-11);
        assert_int_equal(strstr(text_string(&specimen.report.said), "64 bits") != NULL,
                         index == 2 || index == 3);
        table_free(&expected);
        specimen_free(&specimen);
    }
    graph_free(graph);
}

// The error of a query, or "" if it is answered.
static void expect_error(Workbench *bench, Graph *graph, const char *text, const char *error) {
    Specimen specimen;
    Table table;
    EngineSettings settings = settings_with(NULL, 2, true);
    parse(&specimen, bench, graph, text);
    bool answered = specimen_run(&specimen, &settings, &table);
    if (answered != !*error || !strstr(text_string(&specimen.report.error), error))
        fail_msg("%s: %s", text, answered ? "no error" : text_string(&specimen.report.error));
    table_free(&table);
    specimen_free(&specimen);
}

static void a_lacking_attribute_is_an_error_where_it_is_read(void **state) {
    Graph *graph = graph_of("from,to,km,kind\n0,1,5,road\n1,2,,ferry\n0,2,9,road\n");
    static const char *const error = "1 -> 2 has no `km`";
#define LEAST "min p in Paths(0, v)"
    expect_error(*state, graph, LEAST ": sum e in p: e.km", error);
    expect_error(*state, graph, "(" LEAST ": sum e in p: e.km) ?? 0", error);
    expect_error(*state, graph, LEAST " where all e in p: e.km < 7: length(p)", error);
    expect_error(*state, graph, LEAST ": sum e in p: if e.kind == \"ferry\" then e.km else 1",
                 error);
    expect_error(*state, graph, LEAST ": sum e in p: (2 * e.km) ?? 100", "");
    expect_error(*state, graph, LEAST ": sum e in p: if e.kind == \"road\" then e.km else 1", "");
    expect_error(*state, graph, LEAST " where all e in p: e.kind == \"road\": sum e in p: e.km",
                 "");
    expect_error(*state, graph, LEAST " where all e in p: dst(e) != 2: sum e in p: e.km", "");
    expect_error(*state, graph,
                 LEAST " where all e in p: (e.km == e.km) ?? false: sum e in p: e.km", "");
    graph_free(graph);
}

static void only_a_cycle_that_matters_is_an_error(void **state) {
    Graph *graph = graph_of("0 1 1\n0 2 1\n2 3 1\n3 2 -2\n4 5 1\n5 6 1\n6 7 1\n");
    expect_error(*state, graph, "SSSP(0, 1)", "");
    expect_error(*state, graph, "SSSP(0, 3)", "does not converge");
    expect_error(*state, graph, "sum u in V: SSSP(v, u)", "does not converge");
    expect_error(*state, graph, "(sum u in V: SSSP(v, u)) where v > 3", "");
    graph_free(graph);
}

static void a_stop_ends_the_lanes(void **state) {
    Graph *graph = generate_graph("lattice rows=20 columns=20 weights=1..9 seed=1");
    Specimen specimen;
    Table table;
    EngineSettings settings = settings_with(NULL, 2, true);
    volatile sig_atomic_t stop = 0;
    parse(&specimen, *state, graph, "Closeness(v)");
    run(&specimen, settings, &table);
    table_free(&table);
    specimen.report.stop = &stop;
    stop = 1;
    assert_false(specimen_run(&specimen, &settings, &table));
    assert_string_equal(text_string(&specimen.report.error), "interrupted");
    table_free(&table);
    specimen_free(&specimen);
    graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lanes_agree_with_the_reference),
        cmocka_unit_test(a_kernel_serves_only_the_values_it_was_proved_for),
        cmocka_unit_test(a_total_without_a_value_stays_none),
        cmocka_unit_test(a_total_over_paths_that_may_have_no_value_is_refused),
        cmocka_unit_test(a_route_stands_beside_values_that_may_be_none),
        cmocka_unit_test(many_lanes_agree_with_one_at_a_time),
        cmocka_unit_test(each_source_is_traversed_once),
        cmocka_unit_test(proofs_choose_the_bit_parallel_search),
        cmocka_unit_test(rounds_count_what_waits),
        cmocka_unit_test(passes_agree_with_the_reference),
        cmocka_unit_test(a_lacking_attribute_is_an_error_where_it_is_read),
        cmocka_unit_test(only_a_cycle_that_matters_is_an_error),
        cmocka_unit_test(a_stop_ends_the_lanes),
    };
    return cmocka_run_group_tests(tests, open_bench, close_bench);
}
