// Finds the reads of attributes that some edge lacks, and the conditions under which each happens.
// A condition that depends on more than the edge is taken to allow the read.
#include "exec/gaps.h"

#include "exec/engine/interpreter.h"

typedef enum { WHEN_TRUE, WHEN_NOT_TRUE, WHEN_NOT_FALSE, WHEN_NONE } When;

typedef struct Guard Guard;
struct Guard {
    const Term *condition;
    const Variable *edge;
    When when;
    const Guard *outer;
};

typedef struct {
    const Graph *graph;
    Arena arena;
    Report *report;
} Search;

static bool depends_on_edge_alone(Search *search, const Term *term, const Variable *edge) {
    size_t count = 0;
    const Variable **free = term_free_variables(&search->arena, term, &count);
    return count == 0 || (count == 1 && free[0] == edge);
}

static const Guard *guarded(Search *search, const Guard *outer, const Term *condition,
                            const Variable *edge, When when) {
    if (when == WHEN_TRUE && term_is_operation(condition, OPERATOR_AND))
        return guarded(search, guarded(search, outer, condition->children[0], edge, when),
                       condition->children[1], edge, when);
    if (!depends_on_edge_alone(search, condition, edge))
        return outer;
    return arena_copy(&search->arena, &(Guard){condition, edge, when, outer}, sizeof(Guard));
}

static bool allows(const Graph *graph, const Guard *guard, const Arc *arc) {
    Arena scratch = {0};
    Interpreter interpreter = {.graph = graph, .arithmetic.arena = &scratch};
    bool allowed = true;
    for (; guard && allowed; guard = guard->outer) {
        Scope scope = {.variable = guard->edge, .value = value_edge(arc)};
        Value value = interpret(&interpreter, guard->condition, &scope);
        allowed = guard->when == WHEN_NONE ? value_is_none(value)
                  : guard->when == WHEN_NOT_FALSE
                      ? value_is_none(value) || value.boolean
                      : value_is_true(value) == (guard->when == WHEN_TRUE);
    }
    arena_free(&scratch);
    return allowed;
}

static bool report_gap(const Search *search, const Term *read, const Arc *arc) {
    const Graph *graph = search->graph;
    const Attribute *attribute = &graph->schema.edge_attributes[read->attribute];
    Text edge = {0};
    graph_print_vertex(graph, arc->source, &edge);
    text_add(&edge, graph->schema.directed ? " -> " : " -- ");
    graph_print_vertex(graph, arc->target, &edge);
    const char *example = attribute->type->kind == TYPE_TEXT      ? "\"\""
                          : attribute->type->kind == TYPE_BOOLEAN ? "false"
                                                                  : "0";
    report_error(search->report,
                 "the edge %s has no `%s`; give a default, as in `e.%s ?? %s`, or leave such edges "
                 "out with `where all e in p: (e.%s == e.%s) ?? false`",
                 text_string(&edge), attribute->name, attribute->name, example, attribute->name,
                 attribute->name);
    text_free(&edge);
    return false;
}

static bool check_read(Search *search, const Term *read, const Guard *guards) {
    const Graph *graph = search->graph;
    const Column *column = &graph->out.columns[read->attribute];
    for (Vertex source = 0; column->missing && source < graph->schema.vertex_count; source++) {
        for (uint64_t at = graph->out.offsets[source]; at < graph->out.offsets[source + 1]; at++) {
            Arc arc = {.source = source, .target = graph->out.neighbours[at], .index = at};
            if (column_lacks(column, at) && allows(graph, guards, &arc))
                return report_gap(search, read, &arc);
        }
        if (!report_continue(search->report))
            return false;
    }
    return true;
}

static bool check_term(Search *search, const Term *term, const Variable *edge, const Guard *guards);

static bool check_operation(Search *search, const Term *term, const Variable *edge,
                            const Guard *guards) {
    Operator operation = term->operation;
    for (size_t index = operation == OPERATOR_DEFAULT; index < term->count; index++) {
        const Guard *inner = guards;
        if (index > 0 && operation == OPERATOR_IF)
            inner = guarded(search, guards, term->children[0], edge,
                            index == 1 ? WHEN_TRUE : WHEN_NOT_TRUE);
        else if (index > 0 && (operation == OPERATOR_AND || operation == OPERATOR_OR ||
                               operation == OPERATOR_DEFAULT))
            inner = guarded(search, guards, term->children[0], edge,
                            operation == OPERATOR_AND  ? WHEN_NOT_FALSE
                            : operation == OPERATOR_OR ? WHEN_NOT_TRUE
                                                       : WHEN_NONE);
        if (!check_term(search, term->children[index], edge, inner))
            return false;
    }
    return true;
}

// A term of `edge`.
static bool check_term(Search *search, const Term *term, const Variable *edge,
                       const Guard *guards) {
    if (term->kind == TERM_OPERATION)
        return check_operation(search, term, edge, guards);
    if (term->kind == TERM_LET && term_mentions(term->children[0], edge))
        return check_term(
            search,
            term_substitute(&search->arena, term->children[1], term->variable, term->children[0]),
            edge, guards);
    if (term->kind == TERM_ATTRIBUTE && term->children[0]->type->kind == TYPE_EDGE)
        return check_read(search, term, guards);
    for (size_t index = 0; index < term->count; index++)
        if (!check_term(search, term->children[index], edge, guards))
            return false;
    return true;
}

// Checks the body of each binder of an edge in a part: its folds, or a written kernel's propagate.
static bool check_part(Search *search, const Term *term, const Guard *filter) {
    if (term->kind == TERM_VARIABLE || !term->variable || term->variable->type->kind != TYPE_EDGE) {
        for (size_t index = 0; index < term->count; index++)
            if (!check_part(search, term->children[index], filter))
                return false;
        return true;
    }
    const Guard *guards = filter;
    for (const Term *domain = term->children[0]; domain->kind == TERM_WHERE;
         domain = domain->children[0])
        guards = guarded(search, guards, domain->children[1], domain->variable, WHEN_TRUE);
    return (term->count == 1 || check_part(search, term->children[0], filter)) &&
           check_term(search, term->children[term->count - 1], term->variable, guards);
}

static const Guard *edge_filter(Search *search, const Kernel *kernel) {
    const Term *filter = kernel->edge_filter;
    for (size_t index = 0; filter && index < kernel->parameter_count; index++)
        filter = term_substitute(&search->arena, filter, kernel->parameters[index].variable,
                                 kernel->parameters[index].value);
    return filter ? guarded(search, NULL, filter, kernel->edge, WHEN_TRUE) : NULL;
}

static bool mentions_in_degree(const Term *term) {
    for (size_t index = 0; index < term->count; index++)
        if (mentions_in_degree(term->children[index]))
            return true;
    return term_is_operation(term, OPERATOR_IN_DEGREE);
}

bool graph_prepare_degrees(Graph *graph, const Term *term, Report *report) {
    return !mentions_in_degree(term) || graph_incoming(graph, report);
}

bool gaps_check(Graph *graph, const Plan *plan, Report *report) {
    bool has_gaps = false;
    for (size_t index = 0; index < graph->schema.edge_attribute_count; index++)
        has_gaps = has_gaps || graph->schema.edge_attributes[index].range.may_be_none;
    if (!has_gaps)
        return true;
    Search search = {.graph = graph, .report = report};
    bool clean = graph_prepare_degrees(graph, plan->term, report);
    for (size_t index = 0; clean && index < plan->kernel_count; index++) {
        const Kernel *kernel = plan->kernels[index];
        clean = check_part(&search, kernel->part, edge_filter(&search, kernel));
    }
    arena_free(&search.arena);
    return clean;
}
