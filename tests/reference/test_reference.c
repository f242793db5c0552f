// The reference evaluator against answers that can be worked out by eye.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "exec/graph/load.h"
#include "tests/support/specimen.h"

// Two routes of weight 3 from 0 to 2, one of them a parallel pair; 3 only leads in.
static const char DIAMOND[] = "source,target,weight,capacity\n"
                              "0,1,1,5\n1,2,2,4\n0,2,3,1\n0,2,3,2\n2,0,4,9\n3,0,1,1\n";
// The cycle 1, 2 gains 1 a lap, and takes a hundred laps to make up for the way there.
static const char SLOW_CYCLE[] = "source,target,weight\n0,3,1\n0,1,100\n1,2,1\n2,1,-2\n2,3,1\n";
static const char ZERO_CYCLE[] = "source,target,weight\n0,1,1\n1,2,0\n2,1,0\n0,3,2\n";

static void print_table(Text *out, const Table *table, const Schema *schema) {
    for (size_t row = 0; row < table->row_count; row++)
        for (size_t column = 0; column < table->column_count; column++) {
            text_add(out, column ? "," : row ? "; " : "");
            value_print(out, table_cell(table, row, column, NULL), schema);
        }
}

static Graph *load(const char *text) {
    Report report = {0};
    Graph *graph = graph_load_text(text, 0, NULL, &report);
    assert_non_null(graph);
    report_clear(&report);
    return graph;
}

// Frees the graph.
static void expect_on(Graph *graph, uint64_t budget, const char *query, const char *answer) {
    Workbench bench = workbench_new();
    Specimen specimen;
    if (!specimen_parse(&specimen, &bench, graph, query))
        fail_msg("%s", text_string(&specimen.report.error));
    Table table;
    ReferenceOutcome outcome = reference_evaluate_within(
        graph, &specimen.query, specimen.query.term, 1e-10, budget, &table, &specimen.report);
    assert_int_equal(specimen.report.failed, outcome != REFERENCE_ANSWERED);
    Text text = {0};
    print_table(&text, &table, &graph->schema);
    assert_string_equal(outcome == REFERENCE_DIVERGES  ? "diverges"
                        : outcome == REFERENCE_GAVE_UP ? "gives up"
                                                       : text_string(&text),
                        answer);
    text_free(&text);
    table_free(&table);
    specimen_free(&specimen);
    workbench_free(&bench);
    graph_free(graph);
}

static void expect(const char *graph, const char *query, const char *answer) {
    expect_on(load(graph), 10000000, query, answer);
}

static void path_reductions(void **state) {
    (void)state;
    expect(DIAMOND, "(SSSP(0, v), NSP(0, v), WP(0, v))", "0,1,inf; 1,1,5; 3,3,4; ,0,");
    expect(DIAMOND, "(WSP(0, 2), BFS(0, 2), CC(3), SSSP(2, 1))", "2,0,3,5");
    expect(DIAMOND, "min p in (argsmax q in Paths(0, 2): capacity(q)): length(p)", "2");
    expect(DIAMOND, "sum p in (argsmin q in Paths(0, 2): weight(q)): length(p)", "4");
    expect(DIAMOND, "argmax p in Paths(3, 2): capacity(p)", "3 -> 0 -> 2");
    expect(DIAMOND, "union p in Paths(v): {head(p)}",
           "{0, 1, 2, 3}; {0, 1, 2, 3}; {0, 1, 2, 3}; {3}");
}

static void filters_may_need_long_walks(void **state) {
    (void)state;
    expect(DIAMOND, "min p in Paths(0, 0) where length(p) >= 30: weight(p)", "70");
    expect(DIAMOND, "max p in Paths(0, 0) where weight(p) <= 100: length(p)", "42");
    expect(DIAMOND, "min p in Paths(0, 1) where any e in p: capacity(e) == 2: weight(p)", "8");
    expect(DIAMOND, "sum p in Paths(0, 0) where length(p) <= 4: 1", "8");
    expect(DIAMOND,
           "min p in (argsmin q in Paths(0, 2): weight(q)) where length(p) > 1: capacity(p)", "4");
}

static void divergence_is_found_where_it_is_read(void **state) {
    (void)state;
    expect(DIAMOND, "max p in Paths(0, 2): weight(p)", "diverges");
    expect(DIAMOND, "max p in Paths(3, 3): weight(p)", "0");
    expect(DIAMOND, "count(Paths(0, 1))", "diverges");
    expect(DIAMOND, "head(argmax p in Paths(0, 1): length(p))", "diverges");
    expect(SLOW_CYCLE, "SSSP(0, 3)", "diverges");
    expect(SLOW_CYCLE, "Dist(0, 3)", "diverges");
    expect(ZERO_CYCLE, "(SSSP(0, 2), NSP(0, 3))", "1,1");
    expect(ZERO_CYCLE, "NSP(0, 2)", "diverges");
}

static void vertex_reductions_and_kernels(void **state) {
    (void)state;
    expect(DIAMOND, "(argmax u in V: Hops(0, u), argsmax u in V: Hops(0, u))", "1,{1, 2}");
    expect(DIAMOND, "(Radius(V), Diameter(V), sum u in V where false: 1)", "1,2,");
    expect(DIAMOND, "Dist(3, v) where v != 1", "1; 4; 0");
    expect(DIAMOND, "abs((sum u in V: PageRank(0.85, u)) - 1) < 0.000001", "true");
}

static void merging_walks_reaches_real_graphs(void **state) {
    (void)state;
    expect_on(generate_graph("zachary"), 10000000, "(Diameter(V), Radius(V))", "5,3");
    expect_on(generate_graph("zachary"), 1000, "Diameter(V)", "gives up");
}

static void a_difference_is_described(void **state) {
    (void)state;
    Graph *graph = load(DIAMOND);
    const Value near[] = {value_real(1), value_real(2)},
                far[] = {value_real(1 + 1e-9), value_none()};
    TableColumn columns[] = {{.type = type_simple(TYPE_REAL), .values = near},
                             {.type = type_simple(TYPE_REAL), .values = far}};
    Table expected = {.per_vertex = true, .row_count = 1, .column_count = 1, .columns = columns};
    Table actual = expected;
    actual.columns++;
    Text text = {0};
    assert_true(tables_agree(&expected, &actual, &graph->schema, 1e-6, &text));
    expected.row_count = 2;
    assert_false(tables_agree(&expected, &actual, &graph->schema, 1e-6, &text));
    assert_string_equal(text_string(&text), "the row of vertex 1 is missing");
    text_truncate(&text, 0);
    actual.row_count = 2;
    assert_false(tables_agree(&expected, &actual, &graph->schema, 1e-6, &text));
    assert_string_equal(text_string(&text), "at vertex 1, expected 2.0 but found none");
    assert_false(tables_agree(&expected, &actual, &graph->schema, 1e-12, &text));
    text_free(&text);
    graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(path_reductions),
        cmocka_unit_test(filters_may_need_long_walks),
        cmocka_unit_test(divergence_is_found_where_it_is_read),
        cmocka_unit_test(vertex_reductions_and_kernels),
        cmocka_unit_test(merging_walks_reaches_real_graphs),
        cmocka_unit_test(a_difference_is_described),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
