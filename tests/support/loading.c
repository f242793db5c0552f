// Plain and slow ways to look at a graph, to check the fast ones by.
#include "tests/support/loading.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include "exec/graph/edit.h"

static void hear(void *said, MessageKind kind, const char *message) {
    text_format(said, "%s: %s\n", kind == MESSAGE_WARNING ? "warning" : "note", message);
}

void listener_free(Listener *listener) {
    report_clear(&listener->report);
    text_free(&listener->said);
    arena_free(&listener->arena);
}

void listen_to(Listener *listener, const char *line) {
    Arena arena = {0};
    Slice rest = slice_of(arena_format(&arena, "%s", line)); // `line` may be in the old arena
    listener_free(listener);
    *listener =
        (Listener){.report = {.listener = &listener->said, .on_message = hear}, .arena = arena};
    for (Slice word; !slice_is_empty(word = slice_take_word(&rest));)
        ARENA_PUSH(&listener->arena, listener->words, listener->count,
                   arena_string(&listener->arena, word.start, slice_length(word)));
}

static void add_values(Text *out, const Column *columns, size_t count, uint64_t row) {
    Text scratch = {0};
    for (size_t i = 0; i < count; i++) {
        const char *value = column_spelling(&columns[i], row, &scratch);
        const char *quote = *value && columns[i].type->kind == TYPE_TEXT ? "'" : "";
        text_format(out, "%c%s%s%s", i ? ',' : '(', quote, *value ? value : "none", quote);
    }
    text_add(out, count ? ") " : " ");
    text_free(&scratch);
}

const char *graph_listing(const Graph *graph, Arena *arena) {
    const Schema *schema = &graph->schema;
    bool *joined = ARENA_ARRAY(arena, bool, schema->vertex_count);
    Text out = {0};
    for (Vertex source = 0; source < schema->vertex_count; source++) {
        for (uint64_t arc = graph->out.offsets[source]; arc < graph->out.offsets[source + 1];
             arc++) {
            Vertex target = graph->out.neighbours[arc];
            joined[source] = joined[target] = true;
            if (!schema->directed && target < source)
                continue;
            graph_print_vertex(graph, source, &out);
            text_add_char(&out, schema->directed ? '>' : '-');
            graph_print_vertex(graph, target, &out);
            add_values(&out, graph->out.columns, schema->edge_attribute_count, arc);
        }
    }
    for (Vertex vertex = 0; vertex < schema->vertex_count; vertex++) {
        if (!joined[vertex] || schema->vertex_attribute_count) {
            graph_print_vertex(graph, vertex, &out);
            add_values(&out, graph->vertex_columns, schema->vertex_attribute_count, vertex);
        }
    }
    text_truncate(&out, out.length - 1);
    return text_finish(&out, arena);
}

static bool goes_as_expected(const LoadCase *sample, size_t size) {
    Listener listener = {0};
    listen_to(&listener, sample->options);
    Graph *graph =
        graph_load_bytes(sample->text, size, listener.count, listener.words, &listener.report);
    bool right = sample->message || !listener.said.length;
    const char *listing = graph ? graph_listing(graph, &listener.arena) : "";
    if (graph) {
        graph_summarize(graph, &listener.said);
        assert_facts(graph, true);
    }
    const char *said = text_string(graph ? &listener.said : &listener.report.error);
    right = right && listener.report.failed == !graph && !graph == !sample->expected &&
            (!graph || strcmp(listing, sample->expected) == 0) &&
            (!sample->message || strstr(said, sample->message));
    if (!right)
        print_error("%.300s\nwith \"%s\" should give %s (%s)\nbut gave %.300s\n%s\n\n",
                    sample->text, sample->options, sample->expected ? sample->expected : "an error",
                    sample->message ? sample->message : "silently", listing, said);
    graph_free(graph);
    listener_free(&listener);
    return right;
}

void assert_loads(const LoadCase *cases, size_t count) {
    size_t wrong = 0;
    for (size_t i = 0; i < count; i++)
        wrong += !goes_as_expected(&cases[i], strlen(cases[i].text));
    assert_int_equal(wrong, 0);
}

void assert_loads_bytes(const LoadCase *sample, size_t size) {
    assert_true(goes_as_expected(sample, size));
}

static void include(Range *range, Value value) {
    double number = value.kind == TYPE_BOOLEAN ? value.boolean : value_number(value);
    if (value_is_none(value))
        range->may_be_none = true;
    else if (isinf(number))
        *(number > 0 ? &range->may_be_infinity : &range->may_be_minus_infinity) = true;
    else
        *range = (Range){fmin(range->low, number), fmax(range->high, number), range->may_be_none,
                         range->may_be_infinity, range->may_be_minus_infinity};
}

static void assert_implies(bool premise, bool conclusion, bool exact) {
    assert_true(exact ? premise == conclusion : !premise || conclusion);
}

static void assert_covers(const Range *claimed, const Range *found, bool exact) {
    assert_implies(found->may_be_none, claimed->may_be_none, exact);
    assert_implies(found->may_be_infinity, claimed->may_be_infinity, exact);
    assert_implies(found->may_be_minus_infinity, claimed->may_be_minus_infinity, exact);
    assert_true(claimed->low <= found->low && claimed->high >= found->high);
    if (exact && found->low <= found->high && found->high < 0x1p53 && found->low > -0x1p53)
        assert_true(claimed->low == found->low && claimed->high == found->high);
}

static bool has_arc(const Graph *graph, Vertex source, Vertex target) {
    Arc arc;
    for (ArcCursor cursor = graph_arcs(graph, source, false); graph_next_arc(&cursor, &arc);)
        if (arc.target == target)
            return true;
    return false;
}

// Takes away vertices that nothing leads to, for as long as there are any.
static bool peels_away(const Graph *graph, int64_t *in_degrees) {
    size_t left = graph->schema.vertex_count;
    for (size_t before = left + 1; left < before;) {
        before = left;
        for (Vertex vertex = 0; vertex < graph->schema.vertex_count; vertex++) {
            if (in_degrees[vertex])
                continue;
            in_degrees[vertex] = -1;
            left--;
            Arc arc;
            for (ArcCursor cursor = graph_arcs(graph, vertex, false);
                 graph_next_arc(&cursor, &arc);)
                in_degrees[arc.target]--;
        }
    }
    return !left;
}

void assert_facts(Graph *graph, bool exact) {
    const Schema *schema = &graph->schema;
    const Range empty = {.low = INFINITY, .high = -INFINITY};
    Arena arena = {0};
    int64_t *in_degrees = ARENA_ARRAY(&arena, int64_t, schema->vertex_count);
    Range out = empty, in = empty,
          *ranges = ARENA_ARRAY(&arena, Range, schema->edge_attribute_count);
    for (size_t i = 0; i < schema->edge_attribute_count; i++)
        ranges[i] = empty;
    bool symmetric = true;
    size_t arcs = 0;
    for (Vertex vertex = 0; vertex < schema->vertex_count; vertex++) {
        int64_t degree = 0;
        Arc arc;
        for (ArcCursor cursor = graph_arcs(graph, vertex, false); graph_next_arc(&cursor, &arc);
             degree++, arcs++) {
            in_degrees[arc.target]++;
            symmetric = symmetric && has_arc(graph, arc.target, vertex);
            for (size_t i = 0; i < schema->edge_attribute_count; i++)
                if (schema->edge_attributes[i].type->kind != TYPE_TEXT)
                    include(&ranges[i], graph_arc_value(graph, &arc, i));
        }
        assert_int_equal(graph_degree(graph, vertex, false), degree);
        include(&out, value_integer(degree));
    }
    for (Vertex vertex = 0; vertex < schema->vertex_count; vertex++)
        include(&in, value_integer(in_degrees[vertex]));
    assert_int_equal(schema->arc_count, arcs);
    assert_covers(&schema->out_degree, &out, exact);
    assert_covers(&schema->in_degree, &in, exact);
    for (size_t i = 0; i < schema->edge_attribute_count; i++)
        if (schema->edge_attributes[i].type->kind != TYPE_TEXT)
            assert_covers(&schema->edge_attributes[i].range, &ranges[i], exact);
    assert_implies(schema->symmetric, symmetric, exact);
    assert_implies(schema->acyclic, peels_away(graph, in_degrees), exact);
    arena_free(&arena);
}
