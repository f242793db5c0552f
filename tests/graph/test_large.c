// Graphs large enough to be read in chunks and sorted in buckets, on several threads.
#include <omp.h>

#include "tests/shell/folder.h"
#include "tests/support/dice.h"
#include "tests/support/loading.h"

enum { ROWS = 150000, VERTICES = 5000 };

typedef struct {
    int source, target, row;
} Row;

static int compare_rows(const void *left, const void *right) {
    const Row *a = left, *b = right;
    return a->source != b->source   ? a->source - b->source
           : a->target != b->target ? a->target - b->target
                                    : a->row - b->row;
}

// Ways to name vertex `number`, all in the same order.
static const char *spell(Arena *arena, int style, int number) {
    static const long long spacings[] = {1, 400000, 40000000000};
    return style < 3 ? arena_format(arena, "%lld", spacings[style] * number)
                     : arena_format(arena, "v%05d", number);
}

static void assert_lists(const Graph *graph, const Adjacency *lists, Row *rows, size_t count,
                         int style) {
    qsort(rows, count, sizeof *rows, compare_rows);
    Arena arena = {0};
    Vertex vertices[VERTICES];
    for (int number = 0; number < VERTICES; number++)
        vertices[number] = graph_find_vertex(graph, spell(&arena, style, number));
    assert_int_equal(lists->offsets[graph->schema.vertex_count], count);
    for (size_t arc = 0; arc < count; arc++) {
        Vertex source = vertices[rows[arc].source];
        assert_in_range(arc, lists->offsets[source], lists->offsets[source + 1] - 1);
        assert_int_equal(lists->neighbours[arc], vertices[rows[arc].target]);
        Value weight = column_value(&lists->columns[0], arc);
        assert_true(rows[arc].row % 1000 == 999 ? value_is_none(weight)
                                                : weight.real == rows[arc].row / 4.0);
    }
    arena_free(&arena);
}

static void arcs_are_sorted_stably(void **state) {
    Folder *folder = *state;
    Row *rows = ARENA_ARRAY(&folder->arena, Row, (size_t)2 * ROWS);
    for (int style = 0; style < 4; style++) {
        Dice dice = {7};
        Text text = {0};
        size_t count = ROWS;
        bool directed = style % 2;
        for (int row = 0; row < ROWS; row++) {
            int source = dice_roll(&dice, VERTICES),
                target = dice_roll(&dice, row % 2 ? VERTICES : 10);
            rows[row] = (Row){source, target, row};
            if (!directed && source != target)
                rows[count++] = (Row){target, source, row};
            text_format(&text, "%s,%s,", spell(&folder->arena, style, source),
                        spell(&folder->arena, style, target));
            text_format(&text, row % 1000 == 999 ? "\n" : "%.2f\n", row / 4.0);
        }
        Report report = {0};
        const char *words[] = {folder_write(folder, spell(&folder->arena, 3, style), text.bytes),
                               directed ? "directed" : "undirected"};
        Graph *graph = graph_load(2, words, &report);
        assert_non_null(graph);
        assert_lists(graph, &graph->out, rows, count, style);
        for (size_t i = 0; i < count; i++)
            rows[i] = (Row){rows[i].target, rows[i].source, rows[i].row};
        assert_lists(graph, graph_incoming(graph, &report), rows, count, style);
        graph_free(graph);
        text_free(&text);
        report_clear(&report);
    }
}

static Graph *load_with_ending(const char *row, const char *ending, Report *report) {
    Text text = {0};
    text_add(&text, "from,to,weight,note\n");
    for (int i = 0; i < ROWS; i++)
        text_format(&text, "%d,%d,%s\n", i, i + 1, row);
    text_add(&text, ending);
    Graph *graph = graph_load_text(text.bytes, 0, NULL, report);
    text_free(&text);
    return graph;
}

static void late_rows_overturn_guesses(void **state) {
    (void)state;
    Report report = {0};
    Graph *graph = load_with_ending("200,07", "0,0,-0.5,x\n", &report);
    assert_non_null(graph);
    assert_true(column_value(&graph->out.columns[0], 0).real == -0.5);
    assert_true(column_value(&graph->out.columns[0], ROWS).real == 200);
    assert_string_equal(column_value(&graph->out.columns[1], 1).text, "07");
    assert_non_null(strstr(graph->schema.edge_attributes[1].stray, "\"x\" on line 150002"));
    graph_free(graph);

    // Most newlines are inside quotes, so most chunks start at a wrong place.
    graph = load_with_ending("1,\"\n1,2,0.5,a\n3,4,0.5,b\n\"", "", &report);
    assert_non_null(graph);
    assert_int_equal(graph->schema.arc_count, ROWS);
    assert_int_equal(graph->schema.edge_attributes[0].type->kind, TYPE_INTEGER);
    graph_free(graph);

    assert_null(load_with_ending("1,2", "5,6\n7\n", &report));
    assert_non_null(strstr(report.error.bytes, "line 150002: expected 4 fields, found 2"));
    report_clear(&report);
}

static void stop_at_once(void *stop, const char *activity, double done, double total) {
    (void)activity, (void)done, (void)total;
    *(volatile sig_atomic_t *)stop = 1;
}

static void work_stops_when_asked(void **state) {
    (void)state;
    for (int job = 0; job < 3; job++) {
        sig_atomic_t stop = 0;
        Report report = {.stop = &stop, .listener = &stop, .on_progress = stop_at_once};
        assert_null(job == 0   ? load_with_ending("1,2", "", &report)
                    : job == 1 ? graph_load_text("graph [ node [ id 1 ] ]", 0, NULL, &report)
                               : graph_generate(2, (const char *[]){"rmat", "scale=14"}, &report));
        assert_string_equal(report.error.bytes, "interrupted");
        report_clear(&report);
    }
}

// The listing, or the error.
static const char *generate(Folder *folder, const char *line) {
    Listener listener = {0};
    listen_to(&listener, line);
    Graph *graph = graph_generate(listener.count, listener.words, &listener.report);
    const char *result = graph ? graph_listing(graph, &folder->arena)
                               : text_finish(&listener.report.error, &folder->arena);
    if (graph && graph->schema.vertex_count < VERTICES)
        assert_facts(graph, true);
    graph_free(graph);
    listener_free(&listener);
    return result;
}

static void generators(void **state) {
    Folder *folder = *state;
    assert_string_equal(generate(folder, "lattice rows=2 columns=3"),
                        "0-1 0-3 1-2 1-4 2-5 3-4 4-5");
    assert_string_equal(
        generate(folder, "lattice rows=2 columns=1 directed weights=0.5..0.5 capacities=7..7"),
        "0>1(0.5,7)");
    assert_string_equal(generate(folder, "random vertices=2 edges=99 simple"), "0-1");
    assert_string_equal(generate(folder, "random vertices=2 edges=0"), "0 1");
    assert_string_equal(generate(folder, "karate"), generate(folder, "Zachary"));
    assert_string_equal(generate(folder, "diamond"), "0-1 0-2 1-2 1-3 2-3");
    assert_non_null(strstr(generate(folder, "karat"), "did you mean karate"));
    assert_non_null(strstr(generate(folder, "rmat"), "needs scale="));
    assert_non_null(strstr(generate(folder, "rmat scale=99"), "from 1 to 30"));
    assert_non_null(strstr(generate(folder, "rmat scale=2 weights=9..1"), "such as 1..255"));
    assert_non_null(strstr(generate(folder, "lattice rows=100000 columns=100000"), "at most"));

    const char *on_three = generate(folder, "rmat scale=13 weights=1..255 seed=5");
    omp_set_num_threads(1);
    assert_true(strcmp(on_three, generate(folder, "rmat scale=13 weights=1..255 seed=5")) == 0);
    assert_true(strcmp(on_three, generate(folder, "rmat scale=13 weights=1..255 seed=6")) != 0);
    omp_set_num_threads(3);
}

static void rmat_is_skewed_and_stored_narrow(void **state) {
    (void)state;
    Report report = {0};
    Graph *graph =
        graph_generate(3, (const char *[]){"rmat", "scale=12", "weights=1..255"}, &report);
    const Schema *schema = &graph->schema;
    // The likeliest vertex is each end of an edge with the chance 0.76^12, which makes 4870 arcs.
    assert_in_range((uint64_t)schema->out_degree.high, 4500, 5100);
    assert_true(schema->edge_attributes[0].range.low == 1 &&
                schema->edge_attributes[0].range.high == 255);
    size_t bytes =
        (schema->vertex_count + 1) * sizeof *graph->out.offsets +
        schema->arc_count * (sizeof(Vertex) + storage_size(graph->out.columns[0].storage));
    assert_true(bytes <= 6 * schema->arc_count && graph_incoming(graph, &report) == &graph->out);
    graph_free(graph);
}

int main(void) {
    omp_set_num_threads(3);
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(arcs_are_sorted_stably),
        cmocka_unit_test(late_rows_overturn_guesses),
        cmocka_unit_test(work_stops_when_asked),
        TEST_IN_FOLDER(generators),
        cmocka_unit_test(rmat_is_skewed_and_stored_narrow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
