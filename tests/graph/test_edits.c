// Edits, compared with loading the edited list of edges afresh.
#include "exec/graph/edit.h"
#include "tests/shell/folder.h"
#include "tests/support/dice.h"
#include "tests/support/loading.h"

static Graph *load(const char *text, bool directed) {
    Report report = {0};
    Graph *graph =
        graph_load_text(text, 1, (const char *[]){directed ? "directed" : "undirected"}, &report);
    assert_non_null(graph);
    report_clear(&report);
    return graph;
}

// `line` is "+ U V A=X...", "- U V" or "< PATH OPTION...".
static bool apply(Graph *graph, const char *line, Edit *edit, Listener *listener) {
    char action = *line;
    listen_to(listener, line + 1);
    if (action == '-')
        return graph_remove_edges(graph, listener->words[0], listener->words[1], edit,
                                  &listener->report);
    return (action == '+' ? graph_add_edge : graph_add_file)(
        graph, listener->count, listener->words, edit, &listener->report);
}

typedef enum { QUIET, FACTS, REBUILT, REFUSED } Outcome;

typedef struct {
    const char *text, *edit;
    Outcome outcome;
    const char *result; // the listing, or a part of the error
} EditCase;

static void assert_edit(const EditCase *sample, bool directed) {
    Listener listener = {0};
    Arena arena = {0};
    Graph *graph = load(sample->text, directed);
    assert_non_null(graph_incoming(graph, &listener.report));
    const char *before = graph_listing(graph, &arena);
    uint64_t version = graph->version;
    Edit edit = {0};
    Outcome outcome = !apply(graph, sample->edit, &edit, &listener) ? REFUSED
                      : edit.rebuilt                                ? REBUILT
                      : edit.facts_changed                          ? FACTS
                                                                    : QUIET;
    if (outcome != sample->outcome ||
        (outcome == REFUSED && !strstr(listener.report.error.bytes, sample->result)))
        fail_msg("%s had outcome %d: %s", sample->edit, outcome,
                 text_string(&listener.report.error));
    assert_int_equal(graph->version == version, outcome == REFUSED);
    report_clear(&listener.report);
    assert_true(graph_settle(graph, &listener.report) && graph_is_settled(graph));
    assert_string_equal(graph_listing(graph, &arena), outcome == REFUSED ? before : sample->result);
    assert_facts(graph, true);
    graph_free(graph);
    listener_free(&listener);
    arena_free(&arena);
}

#define FAN "from,to,value\na,b,1\na,c,9\nb,c,5\nd,a,2\n"

static void single_edits(void **state) {
    static const EditCase cases[] = {
        {FAN, "+ d b weight=3", QUIET, "a>b(1) a>c(9) b>c(5) d>a(2) d>b(3)"},
        {"1 2 1\n1 3 9\n2 1 5\n3 2 4\n", "+ 2 3 weight=9", QUIET,
         "1>2(1) 1>3(9) 2>1(5) 2>3(9) 3>2(4)"},
        {"1 2\n1 3\n2 4\n3 5\n4 5\n", "+ 2 3", QUIET, "1>2 1>3 2>3 2>4 3>5 4>5"},
        {"1 2\n1 3\n2 4\n3 5\n4 5\n", "+ 4 2", FACTS, "1>2 1>3 2>4 3>5 4>2 4>5"},
        {FAN, "- a c", QUIET, "a>b(1) b>c(5) d>a(2)"},
        {"1 2 1\n", "+ 1 2", FACTS, "1>2(1) 1>2(none)"},
        {"1 2 1\n", "+ 2 1 weight=-0.5", REBUILT, "1>2(1) 2>1(-0.5)"},
        {"9 10\n", "+ x 9", REBUILT, "9>10 x>9"},
        {"1 2\n", "+ 2 3 weight=4 kind=rail", REBUILT, "1>2(1,none) 2>3(4,'rail')"},
        {"1 2 6\n", "+ 2 1 weight=4 capacity=3", REBUILT, "1>2(6,6) 2>1(4,3)"},
        {"from,to,k,on\n1,2,x,true\n", "+ 2 1 k=007 on=false", REBUILT,
         "1>2('x',true) 2>1('007',false)"},
        {"graph [ directed 1 node [ id 1 label \"b\" ] ]", "+ a b", REBUILT,
         "a>b a(none,none) b('b',1)"},
        {FAN, "+ a z value=far", REFUSED, "\"far\" is not one"},
        {FAN, "+ a b value=1 weight=2", REFUSED, "given twice"},
        {FAN, "+ a b 5", REFUSED, "expected ATTRIBUTE=VALUE"},
        {"1 2\n", "+ 2 1 weight=far", REFUSED, "must be a number"},
        {"from,to,on\n1,2,true\n", "+ 2 1 on=3", REFUSED, "true or false"},
        {FAN, "- c a", REFUSED, "no edge from \"c\" to \"a\""},
        {FAN, "- a z", REFUSED, "no vertex \"z\""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_edit(&cases[i], true);
    Folder *folder = *state;
    const char *add =
        arena_format(&folder->arena, "< %s", folder_write(folder, "more", "c a 0.5\ne e 3\n"));
    assert_edit(&(EditCase){FAN, add, REBUILT, "a-b(1) a-c(9) a-c(0.5) a-d(2) b-c(5) e-e(3)"},
                false);
    add = arena_format(&folder->arena, "< %s", folder_write(folder, "faulty", "c a 1\nd\n"));
    assert_edit(&(EditCase){FAN, add, REFUSED, "line 2"}, true);
}

enum { VERTICES = 6, STEPS = 40 };

typedef struct {
    struct {
        int source, target, weight;
    } edges[STEPS];
    int count;
    bool directed;
} Model;

// Each arc weighs in with its ends and its weight, so a wrong or missing one shows.
static void assert_cursors_agree(Graph *graph, const Model *model, bool incoming) {
    int64_t balance = 0;
    for (int i = 0; i < model->count; i++) {
        int source = model->edges[i].source, target = model->edges[i].target;
        balance += (int64_t)(source * 7 + target + 1) * model->edges[i].weight;
        if (!model->directed && source != target)
            balance += (int64_t)(target * 7 + source + 1) * model->edges[i].weight;
    }
    Arc arc;
    for (Vertex vertex = 0; vertex < VERTICES; vertex++) {
        for (ArcCursor cursor = graph_arcs(graph, vertex, incoming);
             graph_next_arc(&cursor, &arc);) {
            assert_int_equal(incoming ? arc.target : arc.source, vertex);
            balance -= (arc.source * 7 + arc.target + 1) * graph_arc_value(graph, &arc, 0).integer;
        }
    }
    assert_int_equal(balance, 0);
}

static void edit_at_random(Graph *graph, Model *model, Dice *dice, Listener *listener) {
    int source = dice_roll(dice, VERTICES), target = dice_roll(dice, VERTICES),
        weight = 1 + dice_roll(dice, 270);
    Edit edit = {0};
    if (dice_chance(dice, 50)) {
        assert_true(apply(
            graph, arena_format(&listener->arena, "+ %d %d weight=%d", source, target, weight),
            &edit, listener));
        model->edges[model->count].source = source;
        model->edges[model->count].target = target;
        model->edges[model->count++].weight = weight;
        return;
    }
    int kept = 0;
    for (int i = 0; i < model->count; i++)
        if (!(model->edges[i].source == source && model->edges[i].target == target) &&
            (model->directed ||
             !(model->edges[i].source == target && model->edges[i].target == source)))
            model->edges[kept++] = model->edges[i];
    assert_int_equal(
        apply(graph, arena_format(&listener->arena, "- %d %d", source, target), &edit, listener),
        kept < model->count);
    assert_int_equal(edit.edge_count, model->count - kept);
    model->count = kept;
    report_clear(&listener->report);
}

static Graph *load_model(const Model *model) {
    Text text = {0};
    text_format(&text, "p sp %d %d\n", VERTICES, model->count);
    for (int i = 0; i < model->count; i++)
        text_format(&text, "a %d %d %d\n", model->edges[i].source + 1, model->edges[i].target + 1,
                    model->edges[i].weight);
    Graph *graph = load(text.bytes, model->directed);
    text_free(&text);
    return graph;
}

static void assert_same_arrays(const Graph *graph, const Graph *fresh) {
    assert_memory_equal(graph->out.offsets, fresh->out.offsets, (VERTICES + 1) * sizeof(uint64_t));
    for (size_t arc = 0; arc < fresh->schema.arc_count; arc++) {
        assert_int_equal(graph->out.neighbours[arc], fresh->out.neighbours[arc]);
        assert_int_equal(column_stored(&graph->out.columns[0], arc),
                         column_stored(&fresh->out.columns[0], arc));
    }
}

static void random_sequences(void **state) {
    (void)state;
    Listener listener = {0};
    for (uint64_t seed = 0; seed < 300; seed++) {
        Dice dice = {seed};
        Model model = {.directed = seed % 3};
        listen_to(&listener, model.directed ? "random vertices=6 edges=0 weights=1..9 directed"
                                            : "random vertices=6 edges=0 weights=1..9");
        Graph *graph = graph_generate(listener.count, listener.words, &listener.report);
        for (int step = 0; step < STEPS; step++) {
            edit_at_random(graph, &model, &dice, &listener);
            assert_facts(graph, false);
            assert_cursors_agree(graph, &model,
                                 dice_chance(&dice, 20) && graph_incoming(graph, &listener.report));
            if (dice_chance(&dice, 15)) {
                Graph *fresh = load_model(&model);
                assert_true(graph_settle(graph, &listener.report));
                assert_facts(graph, true);
                assert_same_arrays(graph, fresh);
                graph_free(fresh);
            }
        }
        graph_free(graph);
    }
    listener_free(&listener);
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST_IN_FOLDER(single_edits),
                                       cmocka_unit_test(random_sequences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
