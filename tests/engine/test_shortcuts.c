// The fast schedules take shortcuts only on graphs of some size and shape. On such graphs they must
// give what a plain model gives, for any number of threads, and the shortcut must really be taken.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "exec/engine/schedule.h"
#include "lang/base/memory.h"
#include "tests/support/specimen.h"

#define DENSE "random vertices=3000 edges=90000 weights=1..60 seed=1 undirected"

// Returns the statistics of `auto` on compiled kernels and the most threads.
static Statistics agree(Workbench *bench, Graph *graph, const char *query, double tolerance) {
    static const int THREADS[] = {0, 1, 2, 5}; // 0 for the interpreter
    Specimen specimen;
    Table expected, table;
    EngineSettings plain = engine_default_settings();
    plain.native = NATIVE_OFF;
    plain.model = MODEL_PULL;
    if (!specimen_parse(&specimen, bench, graph, query) ||
        !specimen_run(&specimen, &plain, &expected))
        fail_msg("%s: %s", query, text_string(&specimen.report.error));
    for (size_t i = 0; i < COUNT_OF(THREADS); i++) {
        EngineSettings settings = engine_default_settings();
        settings.asynchronous = true;
        settings.native = THREADS[i] ? NATIVE_ON : NATIVE_OFF;
        settings.threads = THREADS[i] ? THREADS[i] : 1;
        Text difference = {0};
        assert_true(specimen_run(&specimen, &settings, &table));
        if (!tables_agree(&expected, &table, &graph->schema, tolerance, &difference))
            fail_msg("%s on %d threads: %s", query, THREADS[i], text_string(&difference));
        assert_int_equal(specimen.statistics.native, THREADS[i] > 0);
        table_free(&table);
    }
    Statistics statistics = specimen.statistics;
    table_free(&expected);
    specimen_free(&specimen);
    return statistics;
}

static void a_horizon_loses_no_offer(void **state) {
    static const char *const QUERIES[] = {
        "SSSP(7, v)",
        "SSSP(7, 1234)",
        "NSP(7, v)",
        "WP(7, v)",
        "capacity(argmin p in Paths({7, 8, 2000}, v): weight(p))",
        "max p in Paths(7, v): product e in p: 1 - weight(e) / 100",
        "min p in Paths(7, v) where all e in p: weight(e) > 9 and dst(e) != 3: weight(p)",
        "min p in Paths(v): 5 * outdeg(head(p)) + weight(p)",
    };
    Graph *graph = generate_graph(DENSE);
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++)
        agree(*state, graph, QUERIES[i], 0);
    // In settling order each arc is read once, so any more were fetched across a horizon.
    assert_true(agree(*state, graph, "NSP(9, v)", 0).edges != graph->schema.arc_count);
    graph_free(graph);
}

// Along a band, the search has passed most vertices before it has offered anything to the rest.
static void a_horizon_is_never_behind_the_search(void **state) {
    for (int length = 150; length < 400; length += 23) {
        Text edges = {0};
        for (int from = 0; from < length; from++)
            for (int to = from < 6 ? 0 : from - 6; to <= from + 6 && to < length; to++)
                text_format(&edges, "%d %d %d\n", from, to, 1 + (from * to + from + to) % 7 % 3);
        Graph *graph = load_graph(text_string(&edges));
        // Going backward, a search of a directed graph has the lists that a horizon needs.
        agree(*state, graph, "NSP(v, 0)", 1e-12);
        graph_free(graph);
        text_free(&edges);
    }
}

// The lattice's letters are mostly delivered by hand, and the random graph's by post.
static void owners_exchange_every_letter(void **state) {
    static const char *const GRAPHS[] = {
        "lattice rows=700 columns=200 weights=1..60 seed=2",
        "random vertices=140000 edges=250000 weights=1..60 seed=3 directed",
    };
    for (size_t i = 0; i < COUNT_OF(GRAPHS); i++) {
        Graph *graph = generate_graph(GRAPHS[i]);
        agree(*state, graph,
              "let S = union u in V where outdeg(u) != 4: {u} in "
              "(BFS(S, v), SSSP(S, v), NSP(S, v))",
              0);
        graph_free(graph);
    }
}

// On average these graphs are sparse, but the second has lists that take several exchanges.
static void instalments_add_up_to_the_totals(void **state) {
    static const char *const QUERIES[] = {
        "NSP(7, v)",
        "NSP(7, 1234)",
        "sum p in (argsmin q in Paths({7, 900}, v): weight(q)): length(p)",
    };
    Text edges = {0};
    for (unsigned i = 0, random = 1; i < 90000; i++) {
        random = random * 1103515245 + 12345;
        text_format(&edges, "%u %u %u\n", i % 3 ? (random >> 8) % 20000 : i / 3 % 3 + 100,
                    i % 90 ? i / 4 % 20000 : i / 90 % 3 + 100, 1 + (random >> 24) % 30);
    }
    Graph *graphs[] = {generate_graph("lattice rows=60 columns=60 weights=1..12 seed=2"),
                       load_graph(text_string(&edges))};
    for (size_t i = 0; i < COUNT_OF(graphs); i++) {
        for (size_t query = 0; query < COUNT_OF(QUERIES); query++)
            agree(*state, graphs[i], QUERIES[query], 0);
        // In settling order each arc is read once.
        assert_true(agree(*state, graphs[i], "NSP(8, v)", 0).edges > graphs[i]->schema.arc_count);
        graph_free(graphs[i]);
    }
    text_free(&edges);
}

static void union_find_keeps_components_apart(void **state) {
    static const char *const GRAPHS[] = {
        "random vertices=20000 edges=9000 seed=4 undirected",
        "random vertices=20000 edges=16000 seed=5 undirected",
        "rmat scale=14 degree=4 seed=6 undirected",
    };
    for (size_t i = 0; i < COUNT_OF(GRAPHS); i++) {
        Graph *graph = generate_graph(GRAPHS[i]);
        Statistics statistics =
            agree(*state, graph, "(CC(v), max p in Paths({3, 77, 900}, v): head(p))", 0);
        assert_string_equal(statistics.schedules[0], "union-find");
        graph_free(graph);
    }
}

static void mixing_reaches_the_same_fixed_point_sooner(void **state) {
    static const char *const GRAPHS[] = {"rmat scale=11 seed=7 directed",
                                         "lattice rows=50 columns=50"};
    for (size_t i = 0; i < COUNT_OF(GRAPHS); i++) {
        Graph *graph = generate_graph(GRAPHS[i]);
        // In lockstep both graphs take more than 70.
        assert_in_range(agree(*state, graph, "Rank(0.85, v)", 1e-5).iterations, 5, 40);
        graph_free(graph);
    }
}

#define SPREAD "propagate(n, e) = n / outdeg(src(e)); reduce(a, b) = a + b; "

static void a_start_that_cycles_remember_is_kept(void **state) {
    workbench_define(*state,
                     "kernel Sparse { init(v) = if outdeg(v) > 1 then 1.0 else none; " SPREAD
                     "epilogue(n) = n / 2 + 1 }");
    workbench_define(*state,
                     "kernel Endless { init(v) = inf; " SPREAD "epilogue(n) = (n ?? 0) / 2 + 1 }");
    Graph *graph = load_graph("0 1\n0 2\n1 2\n2 0\n3 4\n4 3\n");
    agree(*state, graph, "Sparse(v)", 1e-9);
    agree(*state, graph, "Endless(v) == inf", 0);
    graph_free(graph);
}

static void large_values_come_to_rest(void **state) {
    workbench_define(*state, "kernel Large { init(v) = 1.0; " SPREAD
                             "epilogue(n) = 1e9 - 0.9 * (n ?? 7) }");
    // Last digits flip for ever in place on the first, and in lockstep on the second.
    static const char *const GRAPHS[] = {"rmat scale=8 degree=4 seed=7 directed",
                                         "rmat scale=5 degree=4 seed=1 directed"};
    for (size_t i = 0; i < COUNT_OF(GRAPHS); i++) {
        Graph *graph = generate_graph(GRAPHS[i]);
        agree(*state, graph, "Large(v)", 1e-9);
        graph_free(graph);
    }
}

// At first only the rim of a lattice changes.
static void sleeping_blocks_wake_in_time(void **state) {
    Graph *graph = generate_graph("lattice rows=40 columns=640");
    Statistics statistics = agree(*state, graph, "Rank(0.5, v)", 1e-6);
    assert_true(statistics.edges < (statistics.iterations - 1) * graph->schema.arc_count);
    graph_free(graph);
}

// Too large for the interpreter, so both sides are compiled.
static void seats_keep_each_value_with_its_vertex(void **state) {
    Graph *graph = generate_graph("rmat scale=19 degree=9 seed=8 directed");
    Specimen specimen;
    Table tables[2];
    EngineSettings settings = engine_default_settings();
    settings.tolerance = 1e-13;
    assert_true(specimen_parse(&specimen, *state, graph, "Rank(0.1, v)"));
    assert_true(specimen_run(&specimen, &settings, &tables[0]));
    assert_string_equal(specimen.statistics.schedules[0], "hoisted pull");
    settings.model = MODEL_PULL;
    assert_true(specimen_run(&specimen, &settings, &tables[1]));
    Text difference = {0};
    if (!tables_agree(&tables[1], &tables[0], &graph->schema, 1e-7, &difference))
        fail_msg("%s", text_string(&difference));
    table_free(&tables[0]);
    table_free(&tables[1]);
    specimen_free(&specimen);
    graph_free(graph);
}

// Every vertex starts in the queue, and comes back to it before its turn.
static void a_kernel_that_grows_everywhere_names_a_cycle(void **state) {
    Graph *graph = generate_graph("karate");
    Specimen specimen;
    Table table;
    EngineSettings settings = engine_default_settings();
    assert_true(specimen_parse(&specimen, *state, graph, "max p in Paths(v): length(p)"));
    assert_false(specimen_run(&specimen, &settings, &table));
    assert_non_null(strstr(text_string(&specimen.report.error), "every lap of the cycle"));
    table_free(&table);
    specimen_free(&specimen);
    graph_free(graph);
}

static uint64_t most_iterations(Workbench *bench, Graph *graph, const char *query,
                                Vertex vertex_count) {
    Specimen specimen;
    assert_true(specimen_parse(&specimen, bench, graph, query));
    const Kernel *kernel = specimen_plan(&specimen, false)->kernels[0];
    EngineSettings settings = engine_default_settings();
    Schedule schedule = schedule_for_kernel(kernel, &graph->schema, &settings);
    Bundle bundle = {0};
    assert_true(bundle_add(&bundle, kernel));
    Run run = {.vertex_count = vertex_count};
    schedule_configure(&schedule, &bundle, &run);
    specimen_free(&specimen);
    return run.most_iterations;
}

// Reaching the limit would take 10^10 updates, so it is read off the run that would be made.
static void a_kernel_that_visits_every_vertex_gets_at_most_110000_iterations(void **state) {
    Graph *graph = generate_graph("petersen weights=1..9");
    assert_int_equal(most_iterations(*state, graph, "Rank(0.85, v)", 99999), 109999);
    assert_int_equal(most_iterations(*state, graph, "Rank(0.85, v)", 5000000), 110000);
    assert_int_equal(
        most_iterations(*state, graph, "min p in Paths(0, v): sum e in p: weight(e) - 5", 5000000),
        5010000);
    graph_free(graph);
}

static int open_workbench(void **state) {
    static Workbench bench;
    bench = workbench_new();
    *state = &bench;
    return 0;
}

static int close_workbench(void **state) {
    workbench_free(*state);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_horizon_loses_no_offer),
        cmocka_unit_test(a_horizon_is_never_behind_the_search),
        cmocka_unit_test(owners_exchange_every_letter),
        cmocka_unit_test(instalments_add_up_to_the_totals),
        cmocka_unit_test(union_find_keeps_components_apart),
        cmocka_unit_test(mixing_reaches_the_same_fixed_point_sooner),
        cmocka_unit_test(a_start_that_cycles_remember_is_kept),
        cmocka_unit_test(large_values_come_to_rest),
        cmocka_unit_test(sleeping_blocks_wake_in_time),
        cmocka_unit_test(seats_keep_each_value_with_its_vertex),
        cmocka_unit_test(a_kernel_that_grows_everywhere_names_a_cycle),
        cmocka_unit_test(a_kernel_that_visits_every_vertex_gets_at_most_110000_iterations),
    };
    return cmocka_run_group_tests(tests, open_workbench, close_workbench);
}
