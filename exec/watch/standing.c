// Decides whether a query's states can be kept, and keeps them while the proofs' facts hold.
#include "exec/watch/standing.h"

#include <stdlib.h>
#include <string.h>

#include "exec/gaps.h"
#include "exec/rounds/rows.h"
#include "lang/base/memory.h"

enum {
    // Interpreting an arc costs about as much as this many in a compiled traversal, so an update
    // that examines a larger share of the graph gives way to one.
    INTERPRETING_COST = 16,
    ARCS_ALWAYS_ALLOWED = 1 << 16,
};

static EngineContext engine_context(const WatchContext *context, Arena *arena) {
    return (EngineContext){.engine = context->engine,
                           .graph = context->graph,
                           .settings = context->settings,
                           .arena = arena,
                           .statistics = context->statistics,
                           .report = context->report};
}

static bool holds_term(const Term *term, bool (*wanted)(const Term *term, size_t detail),
                       size_t detail) {
    for (size_t index = 0; index < term->count; index++)
        if (holds_term(term->children[index], wanted, detail))
            return true;
    return wanted(term, detail);
}

static bool is_degree(const Term *term, size_t detail) {
    (void)detail;
    return term_is_operation(term, OPERATOR_IN_DEGREE) ||
           term_is_operation(term, OPERATOR_OUT_DEGREE);
}

static bool is_kind(const Term *term, size_t kind) {
    return term->kind == kind;
}

static bool is_edge_attribute(const Term *term, size_t attribute) {
    return term->kind == TERM_ATTRIBUTE && term->children[0]->type->kind == TYPE_EDGE &&
           term->attribute == attribute;
}

static bool is_constant(const Term *term) {
    return !term || !holds_term(term, is_kind, TERM_VARIABLE);
}

static const char *site_obstacle(const Site *site) {
    if (site->loop)
        return "it has a traversal for each of many sources";
    for (size_t index = 0; index < site->part_count; index++) {
        const char *obstacle = forest_obstacle(site->kernels[index]);
        if (obstacle)
            return obstacle;
        bool constant = is_constant(site->parts[index].sources);
        for (size_t at = 0; at < site->kernels[index]->parameter_count; at++)
            constant = constant && is_constant(site->parts[index].parameters[at]);
        if (!constant)
            return "a traversal starts from what another round finds";
    }
    return NULL;
}

static const char *find_obstacle(const Standing *standing) {
    if (holds_term(standing->plan.term, is_degree, 0))
        return "it reads degrees";
    const char *obstacle = NULL;
    for (size_t index = 0; !obstacle && index < standing->program.site_count; index++)
        obstacle = site_obstacle(standing->program.sites[index]);
    return obstacle;
}

static bool reads_own_vertex(const Term *term, const Variable *row) {
    if (term->kind == TERM_AT)
        return term->children[1]->kind == TERM_VARIABLE && term->children[1]->variable == row;
    for (size_t index = 0; index < term->count; index++)
        if (!reads_own_vertex(term->children[index], row))
            return false;
    return !node_of(term);
}

// Cells are overwritten in place, so they must not point to anything.
static const Rows *find_local_rows(const Term *term, const Answer *answer) {
    while (node_of(term) && node_of(term)->site)
        term = node_body(node_of(term));
    for (size_t column = 0; column < answer->column_count; column++)
        if (answer->types[column]->count > 0 || answer->types[column]->kind == TYPE_TEXT)
            return NULL;
    return term->kind == TERM_ROWS && reads_own_vertex(term, term->variable) ? (const Rows *)term
                                                                             : NULL;
}

static bool keep_part(Standing *standing, Worker *worker, const Site *site, size_t index,
                      const Scope *outcome) {
    Arena *arena = &standing->arena;
    const Kernel *kernel = site->kernels[index];
    const PartSite *part = &site->parts[index];
    const VertexMap **results = ARENA_ARRAY(arena, const VertexMap *, part->result_count);
    for (size_t at = 0; at < part->result_count; at++)
        results[at] = scope_find(outcome, part->results[at])->map;
    Forest *forest =
        forest_new(kernel, worker->interpreter.graph, part_scope(worker, site, index, NULL),
                   part_sources(worker, part, NULL), results);
    if (!forest)
        return report_out_of_memory(worker->report, "keeping a traversal's states");
    ARENA_PUSH(arena, standing->forests, standing->forest_count, forest);
    standing->can_repair = standing->can_repair && forest_can_repair(kernel, &standing->facts);
    for (size_t at = 0; at < part->result_count; at++)
        standing->maps = scope_bind(arena, (Scope){part->results[at], .map = forest_map(forest, at),
                                                   .outer = standing->maps});
    return true;
}

static bool keep_site(Standing *standing, Worker *worker, Site *site) {
    // An edit anywhere may come to matter to a target.
    for (size_t index = 0; index < site->part_count; index++)
        site->parts[index].targeted = false;
    const Scope *outcome = NULL;
    Held *held = NULL;
    bool done = site_run(worker, site, &outcome, &held);
    for (size_t index = 0; done && index < site->part_count; index++)
        done = keep_part(standing, worker, site, index, outcome);
    held_release(held);
    return done;
}

static bool keep_states(Standing *standing, const WatchContext *context) {
    size_t vertex_count = context->graph->schema.vertex_count;
    standing->touched = (Touched){.vertices = memory_array(vertex_count + 1, sizeof(Vertex)),
                                  .listed = memory_zeroed_array(vertex_count + 1, sizeof(bool))};
    if (!standing->touched.vertices || !standing->touched.listed)
        return report_out_of_memory(context->report, "keeping a traversal's states");
    EngineContext engine = engine_context(context, &standing->arena);
    Run run;
    Worker worker;
    run_start(&run, &worker, &engine, context->prover, &standing->plan);
    worker.interpreter.arithmetic.arena = &standing->arena;
    standing->can_repair = true;
    bool done = gaps_check(context->graph, &standing->plan, context->report);
    for (size_t index = 0; done && index < standing->program.site_count; index++)
        done = keep_site(standing, &worker, standing->program.sites[index]);
    run_finish(&run, &worker);
    return done;
}

bool standing_answer(Standing *standing, const WatchContext *context, Answer *answer) {
    Arena arena = {0};
    EngineContext engine = engine_context(context, &arena);
    Table table = {0};
    bool done = standing->obstacle
                    ? query_run(&engine, context->prover, &standing->query, &standing->plan, &table)
                    : program_run(&engine, context->prover, &standing->query, &standing->plan,
                                  &standing->program, standing->maps, &table);
    done = done &&
           answer_from_table(answer, &table, context->graph->schema.vertex_count, context->report);
    table_free(&table);
    arena_free(&arena);
    return done;
}

bool standing_start(Standing *standing, const WatchContext *context, const Definitions *definitions,
                    Span query, Answer *answer) {
    *standing = (Standing){0};
    Arena *arena = &standing->arena;
    Schema *schema = &context->graph->schema;
    EngineContext engine = engine_context(context, arena);
    if (!graph_settle(context->graph, context->report) ||
        !query_parse(arena, definitions, schema, query, &standing->query, context->report) ||
        !query_plan(&engine, context->prover, schema, &standing->query, false, &standing->plan))
        return false;
    standing->facts = *schema;
    standing->facts.edge_attributes = arena_copy(arena, schema->edge_attributes,
                                                 schema->edge_attribute_count * sizeof(Attribute));
    program_lower(arena, &standing->plan, context->settings->fusion, &standing->program);
    standing->obstacle = find_obstacle(standing);
    if ((!standing->obstacle && !keep_states(standing, context)) ||
        !standing_answer(standing, context, answer))
        return false;
    standing->local_rows = find_local_rows(standing->program.term, answer);
    context->statistics->rounds = rounds_depth(standing->plan.term);
    return true;
}

void standing_free(Standing *standing) {
    for (size_t index = 0; index < standing->forest_count; index++)
        forest_free(standing->forests[index]);
    free(standing->touched.vertices);
    free(standing->touched.listed);
    arena_free(&standing->arena);
    *standing = (Standing){0};
}

bool standing_prepare_removals(Standing *standing, const WatchContext *context) {
    if (standing->forest_count > 0 && !graph_incoming(context->graph, context->report))
        return false;
    Effort effort = {.report = context->report};
    for (size_t index = 0; standing->can_repair && index < standing->forest_count; index++)
        if (!forest_plant(standing->forests[index], &effort))
            break;
    return report_continue(context->report);
}

static bool range_within(Range inner, Range outer) {
    return inner.low >= outer.low && inner.high <= outer.high &&
           inner.may_be_none <= outer.may_be_none &&
           inner.may_be_infinity <= outer.may_be_infinity &&
           inner.may_be_minus_infinity <= outer.may_be_minus_infinity;
}

static const char *voided_fact(Standing *standing, const Schema *now, const ArcEdit *edit) {
    const Schema *facts = &standing->facts;
    if (facts->acyclic && !now->acyclic)
        return "the graph may have a cycle now";
    if (facts->symmetric && !now->symmetric)
        return "the graph is no longer symmetric";
    for (size_t index = 0; index < facts->edge_attribute_count; index++) {
        const Attribute *attribute = &now->edge_attributes[index];
        bool within = range_within(attribute->range, facts->edge_attributes[index].range);
        if ((within && !edit->lacking[index]) ||
            !holds_term(standing->query.term, is_edge_attribute, index))
            continue;
        return arena_format(&standing->arena,
                            edit->lacking[index]
                                ? "a new edge has no `%s`"
                                : "`%s` has left the range that the proofs assumed",
                            attribute->name);
    }
    return NULL;
}

const char *standing_follow(Standing *standing, const WatchContext *context, const ArcEdit *edit) {
    const Schema *schema = &context->graph->schema;
    const char *reason =
        standing->obstacle ? standing->obstacle : voided_fact(standing, schema, edit);
    if (reason)
        return reason;
    if (edit->removes && !standing->can_repair)
        return "a state may rest on a cycle, so what depended on the edge is not known";
    Touched *touched = &standing->touched;
    while (touched->count > 0)
        touched->listed[touched->vertices[--touched->count]] = false;
    Effort effort = {.touched = touched, .report = context->report};
    bool done = standing->forest_count == 0 || graph_incoming(context->graph, context->report);
    for (size_t index = 0; done && index < standing->forest_count; index++) {
        effort.most_arcs =
            effort.arcs + ARCS_ALWAYS_ALLOWED + schema->arc_count / INTERPRETING_COST;
        done = (edit->removes ? forest_remove_arcs : forest_add_arcs)(
            standing->forests[index], edit->arcs, edit->arc_count, &effort);
    }
    context->statistics->edges += effort.arcs;
    if (effort.overflowed)
        warn_of_overflow(context->report);
    return done ? NULL : "the change reaches much of the graph";
}

static int compare_vertices(const void *a, const void *b) {
    return (*(const Vertex *)a > *(const Vertex *)b) - (*(const Vertex *)a < *(const Vertex *)b);
}

// False if the row is not there.
static bool evaluate_row(Interpreter *interpreter, const Rows *rows, const Scope *scope,
                         size_t column_count, Value *cells) {
    if (rows->condition.output_count > 0 &&
        !value_is_true(interpret(interpreter, rows->condition.outputs[0].term, scope)))
        return false;
    for (size_t index = 0; index < rows->columns.output_count; index++)
        cells[index] = interpret(interpreter, rows->columns.outputs[index].term, scope);
    Value tuple = cells[0];
    for (size_t index = 0; rows->columns.output_count != column_count && index < column_count;
         index++)
        cells[index] = value_is_none(tuple) ? tuple : tuple.items[index];
    return true;
}

void standing_patch(Standing *standing, const WatchContext *context, Answer *answer,
                    Changes *changes) {
    const Touched *touched = &standing->touched;
    qsort(touched->vertices, touched->count, sizeof(Vertex), compare_vertices);
    Arena scratch = {0};
    Interpreter interpreter = {.graph = context->graph, .arithmetic.arena = &scratch};
    size_t columns = answer->column_count;
    Value *cells = ARENA_ARRAY(&scratch, Value, columns);
    for (size_t index = 0; index < touched->count; index++) {
        Vertex vertex = touched->vertices[index];
        Scope scope = {standing->local_rows->term.variable, value_vertex(vertex),
                       .outer = standing->maps};
        bool present = evaluate_row(&interpreter, standing->local_rows, &scope, columns, cells);
        changes_compare(changes, answer, vertex, present ? cells : NULL);
        answer->present[vertex] = present;
        memcpy(answer->cells + vertex * columns, cells, columns * sizeof *cells);
    }
    if (interpreter.arithmetic.overflowed)
        warn_of_overflow(context->report);
    arena_free(&scratch);
}
