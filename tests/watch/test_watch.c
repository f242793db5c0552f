// Watched queries under seeded random edits, against the reference evaluator on a second copy of
// the graph. GRAFSH_SEED and GRAFSH_CASES choose the sequences.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#include "exec/watch/watch.h"
#include "tests/support/random_spec.h"
#include "tests/support/specimen.h"

enum { NAMES = 40, WATCHES = 2, EDITS = 14, BUDGET = 300 * 1000 };

// Those whose states can be kept; the rest of the queries are random.
static const char *const QUERIES[] = {
    "SSSP(0, v)",
    "SSSP(v, 0)",
    "WP(0, v)",
    "CC(v)",
    "(BFS(0, v), Hops(0, v))",
    "WSP(0, v)",
    "NWR(0, v)",
    "penultimate(argmin p in Paths(0, v): weight(p))",
    "(SSSP(0, v), WP(0, v)) where Hops(0, v) < 3",
    "min p in Paths(0, v) where all e in p: e.kind == \"rail\": weight(p)",
    "(sum u in V: SSSP(0, u), union u in V where WP(0, u) > 2: {u})",
    "Hops(CC(0), v) + outdeg(v)",
    "max p in Paths(V, v): min e in p: e.km",
};

// An answer as printed, by the name of each row's vertex; a single row is at 0.
typedef struct {
    const char *rows[NAMES];
} Printed;

typedef struct {
    Workbench bench;
    EngineSettings settings;
    Statistics statistics;
    Report report;
    Arena arena;
    Graph *live, *mirror; // the mirror is settled after every edit
    Watchlist *list;
    Printed printed[WATCHES]; // the first answers, with every change since applied
    bool failed[WATCHES];
    Text history;
    size_t kinds[UPDATE_FAILED + 1], compared;
} Stream;

static WatchContext context_of(Stream *stream) {
    return (WatchContext){stream->bench.engine, stream->bench.prover, stream->live,
                          &stream->settings,    &stream->statistics,  &stream->report};
}

static Span span_of(Arena *arena, const char *text) {
    Source *source = ARENA_NEW(arena, Source);
    source->text = text;
    return (Span){source, 0, (uint32_t)strlen(text)};
}

static size_t name_of(const Stream *stream, const Table *table, size_t row) {
    Text name = {0};
    graph_print_vertex(stream->live, table_vertex(table, row), &name);
    size_t number = table->per_vertex ? strtoul(text_string(&name), NULL, 10) : 0;
    text_free(&name);
    return number;
}

// An integer that a wider type has made a real is the same value.
static Value as_real(Arena *arena, Value value) {
    if (value.kind == TYPE_INTEGER)
        return value_real((double)value.integer);
    if (value.kind != TYPE_SET && value.kind != TYPE_TUPLE)
        return value;
    Value *items = ARENA_ARRAY(arena, Value, value.count);
    for (size_t index = 0; index < value.count; index++)
        items[index] = as_real(arena, value.items[index]);
    value.items = items;
    return value;
}

static const char *print_row(Stream *stream, const Table *table, size_t row, size_t first,
                             size_t step) {
    Text text = {0};
    for (size_t column = first; column < table->column_count; column += step) {
        Value cell = table_cell(table, row, column, &stream->arena);
        value_print(&text, as_real(&stream->arena, cell), &stream->live->schema);
        text_add_char(&text, ';');
    }
    return text_finish(&text, &stream->arena);
}

static Printed print_answer(Stream *stream, const Table *table) {
    Printed printed = {0};
    for (size_t row = 0; row < table->row_count; row++)
        printed.rows[name_of(stream, table, row)] = print_row(stream, table, row, 0, 1);
    return printed;
}

static void expect_row(const Stream *stream, const char *expected, const char *actual) {
    if (!expected != !actual || (expected && strcmp(expected, actual) != 0))
        fail_msg("%sthe changes lead to %s, not %s", text_string(&stream->history),
                 actual ? actual : "no row", expected ? expected : "no row");
}

static void apply_changes(void *listener, const WatchUpdate *update) {
    Stream *stream = listener;
    size_t index = watchlist_number(stream->list, 0) != update->number;
    stream->kinds[update->kind]++;
    stream->failed[index] = update->kind == UPDATE_FAILED;
    const Table *changes = update->changes;
    for (size_t row = 0; row < changes->row_count; row++) {
        const char *change = table_cell(changes, row, 0, &stream->arena).text;
        const char **kept = &stream->printed[index].rows[name_of(stream, changes, row)];
        const char *old =
            strcmp(change, "added") != 0 ? print_row(stream, changes, row, 1, 2) : NULL;
        expect_row(stream, old, *kept);
        *kept = strcmp(change, "removed") != 0 ? print_row(stream, changes, row, 2, 2) : NULL;
        assert_true(!old || !*kept || strcmp(old, *kept) != 0);
    }
}

static void check_watch(Stream *stream, size_t index) {
    Table kept, expected = {0};
    assert_true(watchlist_answer(stream->list, index, &kept, &stream->report));
    Printed printed = print_answer(stream, &kept);
    for (size_t name = 0; name < NAMES; name++)
        expect_row(stream, printed.rows[name], stream->printed[index].rows[name]);
    Specimen specimen;
    Text difference = {0};
    if (specimen_parse(&specimen, &stream->bench, stream->mirror,
                       watchlist_query(stream->list, index))) {
        // A watch may fail only where the query on its own does.
        if (stream->failed[index] && specimen_run(&specimen, &stream->settings, &expected))
            text_add(&difference, "the watch fails");
        ReferenceOutcome outcome =
            stream->failed[index]
                ? REFERENCE_GAVE_UP
                : reference_evaluate_within(stream->mirror, &specimen.query, specimen.query.term,
                                            1e-10, BUDGET, &expected, &specimen.report);
        // Where the reference has no answer, as with too many paths to list, a fresh run decides.
        if (outcome != REFERENCE_ANSWERED && !stream->failed[index]) {
            report_clear(&specimen.report);
            table_free(&expected);
            if (!specimen_run(&specimen, &stream->settings, &expected))
                text_add(&difference, "an answer, where a fresh run fails");
        }
        if (difference.length == 0 && !stream->failed[index])
            stream->compared +=
                tables_agree(&expected, &kept, &stream->mirror->schema, 1e-6, &difference);
    }
    if (difference.length > 0)
        fail_msg("%swatch %zu: %s", text_string(&stream->history), index, text_string(&difference));
    text_free(&difference);
    table_free(&expected);
    table_free(&kept);
    specimen_free(&specimen);
}

static void follow(Stream *stream, const Edit *edit) {
    WatchContext context = context_of(stream);
    assert_true(
        watchlist_update(stream->list, &context, edit, &(WatchListener){apply_changes, stream}));
    assert_true(graph_settle(stream->mirror, &stream->report));
    for (size_t index = 0; index < watchlist_count(stream->list); index++)
        check_watch(stream, index);
}

static void add_edge(Stream *stream, const char *const *words, size_t count) {
    Edit edit;
    text_add(&stream->history, ":add");
    for (size_t index = 0; index < count; index++)
        text_format(&stream->history, " %s", words[index]);
    text_add(&stream->history, "\n");
    if (!graph_add_edge(stream->mirror, count, words, &edit, &stream->report))
        fail_msg("%s%s", text_string(&stream->history), text_string(&stream->report.error));
    assert_true(graph_add_edge(stream->live, count, words, &edit, &stream->report));
    follow(stream, &edit);
}

static void remove_edges(Stream *stream, const char *source, const char *target) {
    Edit edit;
    text_format(&stream->history, ":remove %s %s\n", source, target);
    assert_true(graph_remove_edges(stream->mirror, source, target, &edit, &stream->report));
    assert_true(graph_remove_edges(stream->live, source, target, &edit, &stream->report));
    follow(stream, &edit);
}

// Mostly with the attributes of an edge that the graph began with, which void no fact.
static void add_random_edge(Stream *stream, Dice *dice, const GraphSketch *sketch, size_t names) {
    Arena *arena = &stream->arena;
    SketchEdge edge = sketch->edges[dice_roll(dice, (size_t)sketch->edge_count)];
    double weight = watchlist_count(stream->list) && dice_chance(dice, 10)
                        ? dice_roll(dice, 12) * 0.5 - 1
                        : edge.weight * sketch->unit;
    int source = dice_roll(dice, names), target = dice_roll(dice, names);
    bool turned = stream->mirror->schema.acyclic && source > target;
    const char *words[] = {arena_format(arena, "%d", turned ? target : source),
                           arena_format(arena, "%d", turned ? source : target),
                           arena_format(arena, "weight=%.15g", weight),
                           arena_format(arena, "capacity=%d", edge.capacity),
                           arena_format(arena, "km=%d", edge.km),
                           edge.by_rail ? "kind=rail" : "kind=road"};
    add_edge(stream, words, COUNT_OF(words));
}

static void remove_random_edge(Stream *stream, Dice *dice) {
    const Graph *graph = stream->mirror;
    uint64_t arc = (uint64_t)dice_roll(dice, graph->schema.arc_count);
    Vertex ends[] = {0, graph->out.neighbours[arc]};
    while (graph->out.offsets[ends[0] + 1] <= arc)
        ends[0]++;
    const char *names[2];
    for (size_t end = 0; end < 2; end++) {
        Text name = {0};
        graph_print_vertex(graph, ends[end], &name);
        names[end] = text_finish(&name, &stream->arena);
    }
    remove_edges(stream, names[0], names[1]);
}

static void begin(Stream *stream, const char *file, const char *option) {
    stream->live = graph_load_text(file, 1, &option, &stream->report);
    stream->mirror = graph_load_text(file, 1, &option, &stream->report);
    assert_true(stream->live && stream->mirror);
    stream->list = watchlist_new();
    text_format(&stream->history, "%s\n%s", option, file);
}

static void watch(Stream *stream, const char *query) {
    WatchContext context = context_of(stream);
    size_t index = watchlist_count(stream->list);
    if (watchlist_add(stream->list, &context, stream->bench.definitions,
                      span_of(&stream->arena, query))) {
        text_format(&stream->history, ":watch %s\n", query);
        Table table;
        assert_true(watchlist_answer(stream->list, index, &table, &stream->report));
        stream->printed[index] = print_answer(stream, &table);
        stream->failed[index] = false;
        table_free(&table);
        check_watch(stream, index);
    }
    report_clear(&stream->report);
}

static void end(Stream *stream) {
    watchlist_free(stream->list);
    graph_free(stream->live);
    graph_free(stream->mirror);
    report_clear(&stream->report);
    text_free(&stream->history);
    arena_free(&stream->arena);
}

static uint64_t setting(const char *name, uint64_t otherwise) {
    const char *text = getenv(name);
    return text && *text ? strtoull(text, NULL, 10) : otherwise;
}

static void random_edits_keep_the_answers(void **state) {
    Stream *stream = *state;
    uint64_t first = setting("GRAFSH_SEED", 1), count = setting("GRAFSH_CASES", 200);
    for (uint64_t seed = first; seed < first + count; seed++) {
        Dice dice = {seed};
        GraphSketch sketch = sketch_random(&dice);
        if (sketch.edge_count == 0)
            continue;
        Text file = {0}, query = {0};
        const char *option = sketch_print(&sketch, &file);
        text_format(&stream->history, "seed %llu: ", (unsigned long long)seed);
        begin(stream, text_finish(&file, &stream->arena), option);
        // A quarter of the graphs grow first, so that removals cut off deep subtrees.
        size_t names = seed % 4 ? (size_t)sketch.vertex_count : NAMES - 2;
        for (size_t edge = 0; seed % 4 == 0 && edge < 2 * names; edge++)
            add_random_edge(stream, &dice, &sketch, names);
        spec_random(&dice, &sketch, &query);
        const char *random = text_finish(&query, &stream->arena);
        watch(stream, dice_chance(&dice, 25) ? random : DICE_PICK(&dice, QUERIES));
        watch(stream, DICE_PICK(&dice, QUERIES));
        for (int edit = 0; edit < EDITS; edit++) {
            if (stream->mirror->schema.arc_count > 0 && dice_chance(&dice, 45))
                remove_random_edge(stream, &dice);
            else
                add_random_edge(stream, &dice, &sketch, names + (dice_chance(&dice, 5) ? 2 : 0));
            // As an ordinary query in between would.
            if (dice_chance(&dice, 10))
                assert_true(graph_settle(stream->live, &stream->report));
        }
        end(stream);
    }
    print_message("%zu resumed, %zu repaired, %zu recomputed, %zu failed; %zu answers compared\n",
                  stream->kinds[UPDATE_RESUMED], stream->kinds[UPDATE_REPAIRED],
                  stream->kinds[UPDATE_RECOMPUTED], stream->kinds[UPDATE_FAILED], stream->compared);
    for (UpdateKind kind = UPDATE_RESUMED; count >= 40 && kind < UPDATE_FAILED; kind++)
        assert_true(stream->kinds[kind] >= count);
    assert_true(count < 40 || stream->compared >= count * EDITS);
}

static void expect_kinds(Stream *stream, UpdateKind kind) {
    assert_int_equal(stream->kinds[kind], watchlist_count(stream->list));
    memset(stream->kinds, 0, sizeof stream->kinds);
}

static void a_cycle_of_weight_zero_does_not_feed_itself(void **state) {
    Stream *stream = *state;
    begin(stream, "0 1 3\n1 2 0\n2 1 0\n2 3 1\n0 4 9\n", "directed");
    watch(stream, "SSSP(0, v)");
    memset(stream->kinds, 0, sizeof stream->kinds);
    remove_edges(stream, "0", "1");
    expect_kinds(stream, UPDATE_REPAIRED);
    assert_string_equal(stream->printed[0].rows[2], ";");
    add_edge(stream, (const char *[]){"4", "2", "weight=1"}, 3);
    expect_kinds(stream, UPDATE_RESUMED);
    assert_string_equal(stream->printed[0].rows[1], "10.0;");
    end(stream);
}

static void a_voided_fact_is_proved_again(void **state) {
    Stream *stream = *state;
    begin(stream, "0 1 3\n1 2 1\n2 1 1\n", "directed");
    watch(stream, "SSSP(0, v)");
    memset(stream->kinds, 0, sizeof stream->kinds);
    add_edge(stream, (const char *[]){"0", "2", "weight=-1"}, 3);
    expect_kinds(stream, UPDATE_RECOMPUTED);
    add_edge(stream, (const char *[]){"2", "0", "weight=-1"}, 3);
    expect_kinds(stream, UPDATE_FAILED);
    remove_edges(stream, "2", "0");
    expect_kinds(stream, UPDATE_RECOMPUTED);
    end(stream);
}

static void an_update_reads_few_arcs(void **state) {
    Stream *stream = *state;
    stream->live = generate_graph("lattice rows=60 columns=60 weights=1..9 seed=1");
    stream->list = watchlist_new();
    WatchContext context = context_of(stream);
    assert_int_equal(watchlist_add(stream->list, &context, stream->bench.definitions,
                                   span_of(&stream->arena, "max u in V where u == 0: SSSP(0, u)")),
                     1);
    Edit edit;
    stream->statistics.edges = 0;
    stream->mirror = generate_graph("lattice rows=1 columns=1");
    assert_true(graph_remove_edges(stream->live, "3598", "3599", &edit, &stream->report));
    assert_true(
        watchlist_update(stream->list, &context, &edit, &(WatchListener){apply_changes, stream}));
    assert_true(stream->statistics.edges < 100);
    assert_false(graph_is_settled(stream->live));
    assert_false(watchlist_remove(stream->list, 2));
    assert_true(watchlist_remove(stream->list, 1));
    assert_int_equal(watchlist_count(stream->list), 0);
    end(stream);
}

static int open_stream(void **state) {
    static Stream stream;
    stream.bench = workbench_new();
    stream.bench.prover = prover_start();
    stream.bench.engine = engine_new();
    stream.settings = engine_default_settings();
    *state = &stream;
    return 0;
}

static int close_stream(void **state) {
    workbench_free(&((Stream *)*state)->bench);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_edits_keep_the_answers),
        cmocka_unit_test(a_cycle_of_weight_zero_does_not_feed_itself),
        cmocka_unit_test(a_voided_fact_is_proved_again),
        cmocka_unit_test(an_update_reads_few_arcs),
    };
    return cmocka_run_group_tests(tests, open_stream, close_stream);
}
