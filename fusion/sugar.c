// The rules that reduce the language to the core that the paper's rules speak of.
#include "fusion/forms.h"
#include "fusion/rule.h"

enum {
    MOST_UNROLLED = 4,
    // A reduction that depends on an enclosing variable would run its lanes again for each of its
    // values, so unrolling pays for much larger sets.
    MOST_UNROLLED_UNDER_BINDER = 64,
    MOST_UNROLLED_NODES = 8000, // in one query; nested sets would grow it exponentially
    MOST_INLINED_NODES = 16,
};

const Term *expand_cardinality(Fuser *fuser, const Term *term) {
    if (!term_is_operation(term, OPERATOR_COUNT) || !is_path_set(term->children[0]))
        return NULL;
    Arena *arena = fuser->arena;
    const Term *one = term_literal(arena, term->type, value_integer(1));
    const Term *sum =
        term_new(arena, (Term){.kind = TERM_REDUCTION,
                               .reducer = REDUCER_SUM,
                               .type = term->type,
                               .span = term->span,
                               .variable = variable_new(arena, "p", type_simple(TYPE_PATH)),
                               .count = 2,
                               .children = (const Term *[]){term->children[0], one}});
    return term_binary(arena, OPERATOR_DEFAULT, sum,
                       term_literal(arena, term->type, value_integer(0)));
}

const Term *expand_constraint(Fuser *fuser, const Term *term) {
    if (!is_set_reduction(term) || term->children[0]->kind != TERM_WHERE)
        return NULL;
    const Term *filter = term->children[0];
    const Term *condition = body_with_variable(fuser->arena, filter, term->variable);
    const Term *body = make_guarded(fuser->arena, condition, term->children[1]);
    return term_with_children(fuser->arena, term, (const Term *[]){filter->children[0], body});
}

// None unless every element is a literal: others might be equal, and be counted twice.
static Value literal_set(Arena *arena, const Term *term) {
    if (term->kind == TERM_LITERAL)
        return term->value;
    if (!term_is_operation(term, OPERATOR_SET))
        return value_none();
    Value *elements = ARENA_ARRAY(arena, Value, term->count);
    for (size_t i = 0; i < term->count; i++) {
        if (term->children[i]->kind != TERM_LITERAL)
            return value_none();
        elements[i] = term->children[i]->value;
    }
    return value_set(arena, term->count, elements);
}

static bool needs_round(const Term *term) {
    return is_path_reduction(term) || is_vertex_reduction(term) || term->kind == TERM_CHOICE ||
           term->kind == TERM_KERNEL || is_path_set(term) || term->kind == TERM_ROUND;
}

static bool round_depends_on(const Term *term, const Variable *variable) {
    if (needs_round(term))
        return term_mentions(term, variable);
    // The variable may reach a round through the let's own.
    if (term->kind == TERM_LET && term_mentions(term->children[0], variable) &&
        find_subterm(term, needs_round))
        return true;
    for (size_t i = 0; i < term->count; i++)
        if (round_depends_on(term->children[i], variable))
            return true;
    return false;
}

// A kernel carries each fold in a slot of its own, so it needs one for each element.
static bool fold_depends_on(const Term *term, const Variable *variable) {
    if (term->kind == TERM_REDUCTION && term->children[0]->type->kind == TYPE_PATH)
        return term_mentions(term, variable);
    for (size_t i = 0; i < term->count && !needs_round(term); i++)
        if (fold_depends_on(term->children[i], variable))
            return true;
    return false;
}

static const Term *let_variable(Arena *arena, const char *name, const Type *type) {
    return term_variable(arena, variable_new(arena, name, type));
}

// A reduction skips none, but these operators do not. `total` is of the cases before these, and
// `seen` is none if they all were. `total` cannot tell that, since inf - inf is none too.
static const Term *combine_skipping_none(Arena *arena, const Term *reduction, const Term *total,
                                         const Term *seen, size_t count, const Term **cases) {
    static const Operator OPERATORS[] = {[REDUCER_SUM] = OPERATOR_ADD,
                                         [REDUCER_PRODUCT] = OPERATOR_MULTIPLY,
                                         [REDUCER_ANY] = OPERATOR_OR,
                                         [REDUCER_ALL] = OPERATOR_AND};
    const Type *type = reduction->type;
    const Term *next = let_variable(arena, "b", type);
    const Term *identity = term_literal(arena, type, reducer_identity(reduction->reducer, type));
    const Term *operand = term_binary(arena, OPERATOR_DEFAULT, next, identity);
    const Term *both =
        operand ? term_binary(arena, OPERATORS[reduction->reducer], total, operand) : NULL;
    if (!both || !type_equal(both->type, type))
        return NULL;
    const Term *body = term_if(arena, make_is_present(arena, seen), both, next);
    if (count > 1) {
        const Term *first = let_variable(arena, "first", type);
        body = combine_skipping_none(arena, reduction, body, first, count - 1, cases + 1);
        if (!body)
            return NULL;
        body = make_let(arena, first->variable, term_binary(arena, OPERATOR_DEFAULT, seen, next),
                        body);
    }
    return make_let(arena, next->variable, cases[0], body);
}

// The reduction of the cases as an expression, or null if no operator says it.
static const Term *combine(Arena *arena, const Term *reduction, size_t count, const Term **cases) {
    if (count > 1 && reduction->reducer > REDUCER_MAX) {
        const Term *first = let_variable(arena, "a", reduction->type);
        const Term *body =
            combine_skipping_none(arena, reduction, first, first, count - 1, cases + 1);
        return body ? make_let(arena, first->variable, cases[0], body) : NULL;
    }
    Operator operation = reduction->reducer == REDUCER_MIN ? OPERATOR_MIN : OPERATOR_MAX;
    const Term *result = cases[0];
    for (size_t i = 1; result && i < count; i++)
        result = term_binary(arena, operation, result, cases[i]);
    return result;
}

static const Term *body_at(Arena *arena, const Term *reduction, Value element) {
    return term_substitute(arena, term_copy(arena, reduction->children[1]), reduction->variable,
                           term_literal(arena, reduction->variable->type, element));
}

static const Term *unroll_infix(Fuser *fuser, const Term *term, Value set) {
    if (term->reducer > REDUCER_ALL)
        return NULL;
    const Term **cases = ARENA_ARRAY(fuser->arena, const Term *, set.count);
    for (size_t i = 0; i < set.count; i++) {
        cases[i] =
            term_convert(fuser->arena, body_at(fuser->arena, term, set.items[i]), term->type);
        if (!cases[i] || !type_equal(cases[i]->type, term->type))
            return NULL;
    }
    const Term *result = combine(fuser->arena, term, set.count, cases);
    return result && type_equal(result->type, term->type) ? result : NULL;
}

// The reduction stays, but only chooses among bodies that no longer depend on its variable.
static const Term *unroll_cases(Fuser *fuser, const Term *term, Value set) {
    if (!round_depends_on(term->children[1], term->variable))
        return NULL;
    Arena *arena = fuser->arena;
    const Term *cases = body_at(arena, term, set.items[set.count - 1]);
    for (size_t i = set.count - 1; cases && i-- > 0;) {
        const Term *test = term_binary(arena, OPERATOR_EQUAL, term_variable(arena, term->variable),
                                       term_literal(arena, term->variable->type, set.items[i]));
        cases = test ? term_if(arena, test, body_at(arena, term, set.items[i]), cases) : NULL;
    }
    return cases ? term_with_child(arena, term, 1, cases) : NULL;
}

const Term *unroll_set(Fuser *fuser, const Term *term) {
    if (!is_set_reduction(term))
        return NULL;
    Value set = literal_set(fuser->arena, term->children[0]);
    if (set.kind != TYPE_SET || set.count == 0 || set.count > MOST_UNROLLED_UNDER_BINDER)
        return NULL;
    if (set.count > MOST_UNROLLED && !fold_depends_on(term->children[1], term->variable) &&
        (place_of_term(&fuser->places, term, fuser->depth).level == 0 ||
         !round_depends_on(term->children[1], term->variable)))
        return NULL;
    size_t added = term_size(term->children[1]) * (set.count - 1);
    if (fuser->unrolled_nodes + added > MOST_UNROLLED_NODES)
        return NULL;
    const Term *result = unroll_infix(fuser, term, set);
    result = result ? result : unroll_cases(fuser, term, set);
    fuser->unrolled_nodes += result ? added : 0;
    return result;
}

static bool is_costly(const Term *term) {
    return needs_round(term) || is_set_reduction(term) || term->kind == TERM_LET;
}

static bool is_cheap(const Term *term) {
    if (term_is_operation(term, OPERATOR_SET) && term->count <= MOST_UNROLLED_UNDER_BINDER) {
        size_t literals = 0;
        while (literals < term->count && term->children[literals]->kind == TERM_LITERAL)
            literals++;
        if (literals == term->count)
            return true;
    }
    return term_size(term) <= MOST_INLINED_NODES && !find_subterm(term, is_costly);
}

const Term *inline_let(Fuser *fuser, const Term *term) {
    if (term->kind != TERM_LET)
        return NULL;
    const Term *value = term->children[0], *body = term->children[1];
    if (is_cheap(value))
        return term_substitute(fuser->arena, body, term->variable, value);
    return term_mentions(body, term->variable) ? NULL : body;
}

// The rounds of a reduction move out by themselves. Those under an `if` or in the body of a
// reduction over a set may not.
static bool may_keep_rounds(const Term *end) {
    return !needs_round(end) && find_subterm(end, needs_round);
}

static const Term *with_end(Arena *arena, const Term *term, size_t index, const Term *end) {
    return term->kind == TERM_PATHS
               ? term_with_child(arena, term, index, end)
               : term_with_child(arena, term, 0, with_end(arena, term->children[0], index, end));
}

const Term *name_end(Fuser *fuser, const Term *term) {
    if (!is_path_reduction(term) && term->kind != TERM_CHOICE)
        return NULL;
    const Term *paths = term->children[0];
    while (paths->kind == TERM_WHERE || paths->kind == TERM_REDUCTION)
        paths = paths->children[0];
    for (size_t i = 0; paths->kind == TERM_PATHS && i < paths->count; i++) {
        const Term *end = paths->children[i];
        if (!may_keep_rounds(end))
            continue;
        const Variable *name = variable_new(fuser->arena, i ? "t" : "s", end->type);
        return make_let(fuser->arena, name, end,
                        with_end(fuser->arena, term, i, term_variable(fuser->arena, name)));
    }
    return NULL;
}

const Term *name_invariant(Fuser *fuser, const Term *term) {
    if (!is_set_reduction(term))
        return NULL;
    Place place = place_of_term(&fuser->places, term, fuser->depth);
    if (place.level == fuser->depth)
        return NULL;
    const Variable *variable = variable_new(fuser->arena, fuser_fresh_name(fuser), term->type);
    place_variable(&fuser->places, variable, place);
    return make_let(fuser->arena, variable, term, term_variable(fuser->arena, variable));
}
