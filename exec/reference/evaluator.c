// The meaning of every term that needs no paths listed.
#include "exec/reference/evaluator.h"

#include "exec/reference/walks.h"

enum { STEPS_BETWEEN_POLLS = 1 << 14, MOST_BYTES = 512 << 20 };

struct Memo {
    const Term *term;
    Value key;
    void *result;
    Memo *next;
};

void evaluator_stop(Evaluator *evaluator, ReferenceOutcome outcome, const char *reason) {
    if (evaluator->outcome != REFERENCE_ANSWERED)
        return;
    evaluator->outcome = outcome;
    report_error(evaluator->report, "%s", reason);
}

bool evaluator_spend(Evaluator *evaluator, uint64_t steps) {
    bool due = evaluator->steps % STEPS_BETWEEN_POLLS + steps >= STEPS_BETWEEN_POLLS;
    evaluator->steps += steps;
    if (evaluator->steps > evaluator->budget || evaluator->arena.bytes > MOST_BYTES ||
        (due && !report_continue(evaluator->report)))
        evaluator_stop(evaluator, REFERENCE_GAVE_UP,
                       "there are too many paths for the reference evaluator to list; try a "
                       "smaller graph");
    return evaluator->outcome == REFERENCE_ANSWERED;
}

Frame *frame_anchor(Frame *frame, size_t count, const Term *const *terms) {
    for (; frame->outer; frame = frame->outer)
        for (size_t i = 0; i < count; i++)
            if (term_mentions(terms[i], frame->variable))
                return frame;
    return frame;
}

void **frame_memo(Evaluator *evaluator, Frame *anchor, const Term *term, Value key) {
    Memo *memo = anchor->memos;
    while (memo &&
           (memo->term != term || memo->key.kind != key.kind || value_compare(memo->key, key) != 0))
        memo = memo->next;
    if (!memo) {
        memo = ARENA_NEW(&evaluator->arena, Memo);
        *memo = (Memo){.term = term, .key = key, .next = anchor->memos};
        anchor->memos = memo;
    }
    return &memo->result;
}

static Frame *frame_find(Frame *frame, const Variable *variable) {
    while (frame && frame->variable != variable)
        frame = frame->outer;
    return frame;
}

Value evaluate_with(Evaluator *evaluator, const Term *term, Frame *frame, const Variable *variable,
                    Value value) {
    return evaluate(evaluator, term,
                    &(Frame){.variable = variable, .value = value, .outer = frame});
}

static Frame *push_frame(Evaluator *evaluator, Frame frame) {
    return arena_copy(&evaluator->arena, &frame, sizeof frame);
}

// Binds the results of one list of a round: its traversals or its passes.
static Frame *bind_results(Evaluator *evaluator, const Term *round, size_t section, Frame *home,
                           Frame *frame) {
    const Term *list = round->children[section];
    for (size_t i = 0; i < list->count; i++)
        for (size_t j = 0; j < list->children[i]->count; j++) {
            const Term *item = list->children[i]->children[j];
            bool is_part = item->kind == TERM_PART;
            for (size_t k = 0; k < (is_part ? item->count - 1 : 1); k++)
                frame = push_frame(
                    evaluator,
                    (Frame){.variable = (is_part ? item->children[k + 1] : item)->variable,
                            .outer = frame,
                            .definition = item,
                            .round = round,
                            .criterion = k,
                            .home = home});
        }
    return frame;
}

Frame *enter_link(Evaluator *evaluator, const Term *link, Frame *frame) {
    if (link->kind == TERM_LET)
        return push_frame(
            evaluator,
            (Frame){.variable = link->variable, .outer = frame, .definition = link, .home = frame});
    return bind_results(evaluator, link, ROUND_PASSES, frame,
                        bind_results(evaluator, link, ROUND_TRAVERSALS, frame, frame));
}

const Term *unfiltered(const Term *domain) {
    while (domain->kind == TERM_WHERE)
        domain = domain->children[0];
    return domain;
}

static bool passes_filters(Evaluator *evaluator, const Term *domain, Frame *frame, Value element) {
    return domain->kind != TERM_WHERE ||
           (passes_filters(evaluator, domain->children[0], frame, element) &&
            value_is_true(
                evaluate_with(evaluator, domain->children[1], frame, domain->variable, element)));
}

static Value evaluate_element(Evaluator *evaluator, const Term *reduction, Frame *frame,
                              Value element) {
    if (!passes_filters(evaluator, reduction->children[0], frame, element))
        return value_none();
    return evaluate_with(evaluator, reduction->children[1], frame, reduction->variable, element);
}

Value evaluate_edge(Evaluator *evaluator, const Term *fold, Frame *frame, const Arc *arc) {
    return evaluate_element(evaluator, fold, frame, value_edge(arc));
}

Value fold_step(Evaluator *evaluator, const Term *fold, Value so_far, Value step) {
    // A sum or a product starts from a number, so it is none only after inf - inf or 0 * inf.
    if (reducer_is_arithmetic(fold->reducer) && value_is_none(so_far))
        return so_far;
    return reducer_combine(&evaluator->arithmetic, fold->reducer, fold->type, so_far, step);
}

static Value accumulate_values(Evaluator *evaluator, const Term *term, size_t count,
                               const Value *values) {
    Accumulation total = {0};
    for (size_t i = 0; i < count && evaluator_spend(evaluator, 1); i++)
        accumulation_add(&total, &evaluator->arithmetic, term->reducer, term->type, values[i]);
    return accumulation_result(&total, term->reducer, term->type);
}

// The reduction of `values`, one for each element of `set`, by the reducer and type of `term`.
static Value reduce_values(Evaluator *evaluator, const Term *term, Value set, const Value *values) {
    Reducer reducer = term->reducer;
    if (reducer_is_arithmetic(reducer))
        return accumulate_values(evaluator, term, set.count, values);
    bool selects = reducer >= REDUCER_ARGMIN;
    if (selects)
        reducer =
            reducer == REDUCER_ARGMIN || reducer == REDUCER_ARGSMIN ? REDUCER_MIN : REDUCER_MAX;
    Value total = reducer == REDUCER_UNION ? (Value){.kind = TYPE_SET} : value_none();
    for (size_t i = 0; i < set.count && evaluator_spend(evaluator, 1); i++)
        total = reducer_combine(&evaluator->arithmetic, reducer, term->type, total, values[i]);
    if (!selects)
        return total;
    Value *best = ARENA_ARRAY(&evaluator->arena, Value, set.count + 1);
    size_t count = 0;
    for (size_t i = 0; i < set.count; i++)
        if (!value_is_none(values[i]) && value_compare(values[i], total) == 0)
            best[count++] = set.items[i];
    return term->reducer >= REDUCER_ARGSMIN ? value_set(&evaluator->arena, count, best) : best[0];
}

static Value remember(Evaluator *evaluator, void **memo, Value value) {
    *memo = arena_copy(&evaluator->arena, &value, sizeof value);
    return value;
}

static Value reduce_set(Evaluator *evaluator, const Term *term, Frame *frame) {
    void **memo = frame_memo(evaluator, frame_anchor(frame, 1, &term), term, value_none());
    if (*memo)
        return *(const Value *)*memo;
    Value set = evaluate(evaluator, unfiltered(term->children[0]), frame);
    Value *values = ARENA_ARRAY(&evaluator->arena, Value, set.count);
    for (size_t i = 0; i < set.count; i++)
        values[i] = evaluate_element(evaluator, term, frame, set.items[i]);
    return remember(evaluator, memo, reduce_values(evaluator, term, set, values));
}

static Value evaluate_total(Evaluator *evaluator, const Frame *owner) {
    const Term *round = owner->round, *total = owner->definition;
    Frame *anchor = frame_anchor(owner->home, ROUND_PASSES, round->children);
    void **memo = frame_memo(evaluator, anchor, round, value_integer((intptr_t)total));
    if (*memo)
        return *(const Value *)*memo;
    const Term *const *binding = round->children[ROUND_MAPS]->children;
    while ((*binding)->variable != total->children[0]->variable)
        binding++;
    Frame *frame = bind_results(evaluator, round, ROUND_TRAVERSALS, owner->home, owner->home);
    Value *values = ARENA_ARRAY(&evaluator->arena, Value, evaluator->vertex_count);
    for (Vertex v = 0; v < evaluator->vertex_count; v++)
        values[v] = evaluate_with(evaluator, (*binding)->children[0], frame, round->variable,
                                  value_vertex(v));
    return remember(evaluator, memo, reduce_values(evaluator, total, evaluator->vertices, values));
}

static Value fold_edges(Evaluator *evaluator, const Term *term, Frame *frame) {
    Value path = evaluate(evaluator, unfiltered(term->children[0]), frame);
    if (value_is_none(path))
        return path;
    Value total = reducer_identity(term->reducer, term->type);
    for (size_t i = 0; i < path.path->length; i++)
        total = fold_step(evaluator, term, total,
                          evaluate_edge(evaluator, term, frame, &path.path->arcs[i]));
    return total;
}

static Frame *frame_of(Evaluator *evaluator, const Term *mention, Frame *frame) {
    frame = frame_find(frame, mention->variable);
    if (!frame)
        evaluator_stop(
            evaluator, REFERENCE_GAVE_UP,
            arena_format(&evaluator->arena, "%s has no value here", mention->variable->name));
    return frame;
}

static Value evaluate_variable(Evaluator *evaluator, const Term *term, Frame *frame) {
    frame = frame_of(evaluator, term, frame);
    if (!frame)
        return value_none();
    if (frame->walk)
        return walk_path(evaluator, frame->walk);
    if (frame->definition) {
        frame->value = frame->definition->kind == TERM_LET
                           ? evaluate(evaluator, frame->definition->children[0], frame->home)
                           : evaluate_total(evaluator, frame);
        frame->definition = NULL;
    }
    return frame->value;
}

static Value evaluate_at(Evaluator *evaluator, const Term *term, Frame *frame) {
    Value vertex = evaluate(evaluator, term->children[1], frame);
    if (value_is_none(vertex))
        return vertex;
    if (term->children[0]->kind == TERM_KERNEL)
        return kernel_read(evaluator, term->children[0], frame, vertex.vertex);
    const Frame *map = frame_of(evaluator, term->children[0], frame);
    if (!map)
        return value_none();
    return map->definition->kind == TERM_PART
               ? paths_read(evaluator, map->definition, map->criterion, map->home, vertex.vertex)
               : kernel_read(evaluator, map->definition->children[0], map->home, vertex.vertex);
}

static Value evaluate_attribute(Evaluator *evaluator, const Term *term, Frame *frame) {
    Value owner = evaluate(evaluator, term->children[0], frame);
    if (owner.kind == TYPE_EDGE)
        return graph_arc_value(evaluator->graph, owner.edge, term->attribute);
    if (owner.kind == TYPE_VERTEX)
        return column_value(&evaluator->graph->vertex_columns[term->attribute], owner.vertex);
    return value_none();
}

static Value degree(const Evaluator *evaluator, Operator operation, Value vertex) {
    if (value_is_none(vertex))
        return vertex;
    const uint64_t *offsets = evaluator->graph->out.offsets + vertex.vertex;
    return value_integer((int64_t)(operation == OPERATOR_OUT_DEGREE
                                       ? offsets[1] - offsets[0]
                                       : evaluator->in_degrees[vertex.vertex]));
}

// Whether the first operand is the result, whatever the second.
static bool settles(Operator operation, Value first) {
    if (operation == OPERATOR_AND || operation == OPERATOR_OR)
        return first.kind == TYPE_BOOLEAN && first.boolean == (operation == OPERATOR_OR);
    return operation == OPERATOR_DEFAULT && !value_is_none(first);
}

static Value evaluate_operation(Evaluator *evaluator, const Term *term, Frame *frame) {
    Operator operation = term->operation;
    if (operation == OPERATOR_VERTICES)
        return evaluator->vertices;
    if (operation == OPERATOR_COUNT && term->children[0]->type->kind == TYPE_PATH_SET)
        return paths_reduce(evaluator, term, frame);
    Value few[2] = {{0}};
    Value *operands = term->count <= 2 || operation == OPERATOR_IF
                          ? few
                          : ARENA_ARRAY(&evaluator->arena, Value, term->count);
    for (size_t i = 0; i < term->count; i++) {
        operands[i] = evaluate(evaluator, term->children[i], frame);
        if (operation == OPERATOR_IF)
            return evaluate(evaluator, term->children[value_is_true(operands[0]) ? 1 : 2], frame);
        if (i == 0 && settles(operation, operands[0]))
            return operands[0];
    }
    if (operation == OPERATOR_IN_DEGREE || operation == OPERATOR_OUT_DEGREE)
        return degree(evaluator, operation, operands[0]);
    return operator_apply(&evaluator->arithmetic, operation, term->type, term->count, operands);
}

// The value of a measure of a merged walk, if `term` is one.
static const Value *measured(const Term *term, Frame *frame) {
    const Variable *path = measured_path(term);
    frame = path ? frame_find(frame, path) : NULL;
    return frame && frame->walk ? walk_measure(frame->walk, frame->measures, term) : NULL;
}

Value evaluate(Evaluator *evaluator, const Term *term, Frame *frame) {
    if (!evaluator_spend(evaluator, 1))
        return value_none();
    const Value *known = measured(term, frame);
    if (known)
        return *known;
    switch (term->kind) {
    case TERM_LITERAL:
        return term->value;
    case TERM_VARIABLE:
        return evaluate_variable(evaluator, term, frame);
    case TERM_OPERATION:
        return evaluate_operation(evaluator, term, frame);
    case TERM_ATTRIBUTE:
        return evaluate_attribute(evaluator, term, frame);
    case TERM_AT:
        return evaluate_at(evaluator, term, frame);
    case TERM_LET:
    case TERM_ROUND:
        return evaluate(evaluator, term->children[term->count - 1],
                        enter_link(evaluator, term, frame));
    case TERM_CHOICE:
        return paths_reduce(evaluator, term, frame);
    case TERM_REDUCTION:
        switch (unfiltered(term->children[0])->type->kind) {
        case TYPE_PATH_SET:
            return paths_reduce(evaluator, term, frame);
        case TYPE_PATH:
            return fold_edges(evaluator, term, frame);
        default:
            return reduce_set(evaluator, term, frame);
        }
    default:
        evaluator_stop(evaluator, REFERENCE_GAVE_UP, "this term has no value of its own");
        return value_none();
    }
}
