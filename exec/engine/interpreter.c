// Evaluates terms one value at a time.
#include "exec/engine/interpreter.h"

enum { FEW_OPERANDS = 4 };

const Scope *scope_find(const Scope *scope, const Variable *variable) {
    while (scope && scope->variable != variable)
        scope = scope->outer;
    return scope;
}

static Value all_vertices(Interpreter *interpreter) {
    size_t count = interpreter->graph->schema.vertex_count;
    Value *items = value_elements(interpreter->arithmetic.arena, count);
    if (!items)
        return value_empty_set();
    for (size_t vertex = 0; vertex < count; vertex++)
        items[vertex] = value_vertex((Vertex)vertex);
    return (Value){.kind = TYPE_SET, .count = (uint32_t)count, .items = items};
}

const uint64_t *degree_offsets(const Graph *graph, Operator operation) {
    if (operation == OPERATOR_OUT_DEGREE)
        return graph->out.offsets;
    // The in-lists exist already, so this only reads the graph.
    Report unused = {0};
    return graph_incoming((Graph *)graph, &unused)->offsets;
}

static Value degree(const Interpreter *interpreter, Operator operation, Value vertex) {
    if (value_is_none(vertex))
        return vertex;
    const uint64_t *offsets = degree_offsets(interpreter->graph, operation);
    return value_integer((int64_t)(offsets[vertex.vertex + 1] - offsets[vertex.vertex]));
}

static bool is_false(Value value) {
    return value.kind == TYPE_BOOLEAN && !value.boolean;
}

// Whether the left operand alone gives the result.
static bool decides(Operator operation, Value left) {
    return (operation == OPERATOR_OR && value_is_true(left)) ||
           (operation == OPERATOR_AND && is_false(left)) ||
           (operation == OPERATOR_DEFAULT && !value_is_none(left));
}

static Value interpret_operation(Interpreter *interpreter, const Term *term, const Scope *scope) {
    switch (term->operation) {
    case OPERATOR_IF: {
        bool holds = value_is_true(interpret(interpreter, term->children[0], scope));
        return interpret(interpreter, term->children[holds ? 1 : 2], scope);
    }
    case OPERATOR_VERTICES:
        return all_vertices(interpreter);
    case OPERATOR_IN_DEGREE:
    case OPERATOR_OUT_DEGREE:
        return degree(interpreter, term->operation,
                      interpret(interpreter, term->children[0], scope));
    case OPERATOR_COUNT:
        if (term_is_operation(term->children[0], OPERATOR_VERTICES))
            return value_integer((int64_t)interpreter->graph->schema.vertex_count);
        break;
    default:
        break;
    }
    Value few[FEW_OPERANDS];
    Value *operands = term->count <= FEW_OPERANDS
                          ? few
                          : ARENA_ARRAY(interpreter->arithmetic.arena, Value, term->count);
    for (size_t index = 0; index < term->count; index++) {
        operands[index] = interpret(interpreter, term->children[index], scope);
        if (index == 0 && decides(term->operation, operands[0]))
            return operands[0];
    }
    return operator_apply(&interpreter->arithmetic, term->operation, term->type, term->count,
                          operands);
}

static Value interpret_attribute(Interpreter *interpreter, const Term *term, const Scope *scope) {
    Value owner = interpret(interpreter, term->children[0], scope);
    if (owner.kind == TYPE_EDGE)
        return graph_arc_value(interpreter->graph, owner.edge, term->attribute);
    if (owner.kind == TYPE_VERTEX)
        return column_value(&interpreter->graph->vertex_columns[term->attribute], owner.vertex);
    return value_none();
}

static Value interpret_set(Interpreter *interpreter, const Term *term, const Scope *scope) {
    Value domain = interpret(interpreter, term->children[0], scope);
    if (domain.kind != TYPE_SET)
        return domain;
    Value *kept = value_elements(interpreter->arithmetic.arena, domain.count);
    if (!kept)
        return value_empty_set();
    uint32_t count = 0;
    for (size_t index = 0; index < domain.count; index++) {
        Scope inner = {.variable = term->variable, .value = domain.items[index], .outer = scope};
        if (value_is_true(interpret(interpreter, term->children[1], &inner)))
            kept[count++] = inner.value;
    }
    return (Value){.kind = TYPE_SET, .count = count, .items = kept};
}

const Term *domain_base(const Term *domain) {
    while (domain->kind == TERM_WHERE)
        domain = domain->children[0];
    return domain;
}

bool domain_admits(Interpreter *interpreter, const Term *domain, Value element,
                   const Scope *scope) {
    if (domain->kind != TERM_WHERE)
        return true;
    Scope inner = {.variable = domain->variable, .value = element, .outer = scope};
    return domain_admits(interpreter, domain->children[0], element, scope) &&
           value_is_true(interpret(interpreter, domain->children[1], &inner));
}

static Value interpret_reduction(Interpreter *interpreter, const Term *term, const Scope *scope) {
    const Term *base = domain_base(term->children[0]);
    bool every_vertex = term_is_operation(base, OPERATOR_VERTICES);
    Value domain = every_vertex ? value_none() : interpret(interpreter, base, scope);
    Tally tally = tally_start(term->reducer, term->type);
    size_t count = every_vertex ? interpreter->graph->schema.vertex_count : domain.count;
    if (domain.kind == TYPE_PATH) {
        count = domain.path->length;
        tally_add(&tally, &interpreter->arithmetic, value_none(),
                  reducer_identity(term->reducer, term->type));
    }
    for (size_t index = 0; index < count; index++) {
        Value element = every_vertex               ? value_vertex((Vertex)index)
                        : domain.kind == TYPE_PATH ? value_edge(&domain.path->arcs[index])
                                                   : domain.items[index];
        if (!domain_admits(interpreter, term->children[0], element, scope))
            continue;
        Scope inner = {.variable = term->variable, .value = element, .outer = scope};
        tally_add(&tally, &interpreter->arithmetic, element,
                  interpret(interpreter, term->children[1], &inner));
    }
    return tally_finish(&tally, &interpreter->arithmetic);
}

Value interpret(Interpreter *interpreter, const Term *term, const Scope *scope) {
    switch (term->kind) {
    case TERM_LITERAL:
        return term->value;
    case TERM_VARIABLE:
        return scope_find(scope, term->variable)->value;
    case TERM_OPERATION:
        return interpret_operation(interpreter, term, scope);
    case TERM_ATTRIBUTE:
        return interpret_attribute(interpreter, term, scope);
    case TERM_LET: {
        Scope inner = {.variable = term->variable,
                       .value = interpret(interpreter, term->children[0], scope),
                       .outer = scope};
        return interpret(interpreter, term->children[1], &inner);
    }
    case TERM_AT: {
        Value vertex = interpret(interpreter, term->children[1], scope);
        if (value_is_none(vertex))
            return vertex;
        return vertex_map_value(scope_find(scope, term->children[0]->variable)->map, vertex.vertex,
                                interpreter->arithmetic.arena);
    }
    case TERM_WHERE:
        return interpret_set(interpreter, term, scope);
    default: // a reduction, or a round
        return interpreter->delegate ? interpreter->delegate(interpreter, term, scope)
                                     : interpret_reduction(interpreter, term, scope);
    }
}
