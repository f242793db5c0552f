// From a query's term to its table.
#include "exec/reference/evaluator.h"

enum {
    DEFAULT_BUDGET = 200 * 1000 * 1000,
    MOST_LISTED_VERTICES = 1 << 14,
    MOST_LISTED_ARCS = 1 << 18
};

static void read_graph(Evaluator *evaluator, const Graph *graph) {
    size_t vertex_count = graph->schema.vertex_count, arc_count = graph->out.offsets[vertex_count];
    if (vertex_count > MOST_LISTED_VERTICES || arc_count > MOST_LISTED_ARCS) {
        evaluator_stop(evaluator, REFERENCE_GAVE_UP,
                       "the graph is too large for the reference evaluator to list its paths");
        return;
    }
    Arc *arcs = ARENA_ARRAY(&evaluator->arena, Arc, arc_count);
    Value *vertices = ARENA_ARRAY(&evaluator->arena, Value, vertex_count);
    size_t *in_degrees = ARENA_ARRAY(&evaluator->arena, size_t, vertex_count);
    for (Vertex v = 0; v < vertex_count; v++) {
        vertices[v] = value_vertex(v);
        for (uint64_t i = graph->out.offsets[v]; i < graph->out.offsets[v + 1]; i++) {
            arcs[i] = (Arc){.source = v, .target = graph->out.neighbours[i], .index = i};
            in_degrees[arcs[i].target]++;
        }
    }
    evaluator->vertex_count = vertex_count;
    evaluator->arc_count = arc_count;
    evaluator->arcs = arcs;
    evaluator->in_degrees = in_degrees;
    evaluator->vertices = value_set(&evaluator->arena, vertex_count, vertices);
}

// One value for each row; a tuple is spread over the columns.
static void fill_columns(Table *table, const Query *query, const Type *type, const Value *rows) {
    table->column_count = query->column_count;
    table->columns = ARENA_ARRAY(&table->arena, TableColumn, table->column_count);
    bool spread = type->kind == TYPE_TUPLE && type->count == table->column_count;
    for (size_t column = 0; column < table->column_count; column++) {
        Value *cells = ARENA_ARRAY(&table->arena, Value, table->row_count);
        for (size_t row = 0; row < table->row_count; row++)
            if (!value_is_none(rows[row]))
                cells[row] =
                    value_copy(&table->arena, spread ? rows[row].items[column] : rows[row]);
        table->columns[column] = (TableColumn){.name = query->column_names[column],
                                               .type = spread ? type->elements[column] : type,
                                               .values = cells};
    }
}

static void tabulate(Evaluator *evaluator, const Query *query, const Term *term, Table *table) {
    Frame outermost = {0}, *frame = &outermost;
    for (; term->kind == TERM_ROUND || term->kind == TERM_LET;
         term = term->children[term->count - 1])
        frame = enter_link(evaluator, term, frame);
    if (term->kind != TERM_ROWS) {
        Value value = evaluate(evaluator, term, frame);
        table->row_count = 1;
        fill_columns(table, query, term->type, &value);
        return;
    }
    Vertex *vertices = ARENA_ARRAY(&table->arena, Vertex, evaluator->vertex_count);
    Value *rows = ARENA_ARRAY(&evaluator->arena, Value, evaluator->vertex_count);
    for (Vertex v = 0; v < evaluator->vertex_count; v++) {
        Frame row = {.variable = term->variable, .value = value_vertex(v), .outer = frame};
        if (value_is_true(evaluate(evaluator, term->children[0], &row))) {
            vertices[table->row_count] = v;
            rows[table->row_count++] = evaluate(evaluator, term->children[1], &row);
        }
    }
    table->per_vertex = true;
    table->vertices = vertices;
    fill_columns(table, query, term->children[1]->type, rows);
}

ReferenceOutcome reference_evaluate_within(Graph *graph, const Query *query, const Term *term,
                                           double tolerance, uint64_t budget, Table *table,
                                           Report *report) {
    Evaluator evaluator = {
        .graph = graph, .tolerance = tolerance, .budget = budget, .report = report};
    evaluator.arithmetic.arena = &evaluator.arena;
    *table = (Table){0};
    read_graph(&evaluator, graph);
    tabulate(&evaluator, query, term, table);
    if (evaluator.outcome != REFERENCE_ANSWERED)
        table_free(table);
    arena_free(&evaluator.arena);
    return evaluator.outcome;
}

ReferenceOutcome reference_evaluate(Graph *graph, const Query *query, const Term *term,
                                    double tolerance, Table *table, Report *report) {
    return reference_evaluate_within(graph, query, term, tolerance, DEFAULT_BUDGET, table, report);
}
