#include "fusion/forms.h"

bool is_link(const Term *term) {
    return term->kind == TERM_ROUND || term->kind == TERM_LET;
}

const Term *link_body(const Term *link) {
    return link->children[link->count - 1];
}

const Term *link_with_body(Arena *arena, const Term *link, const Term *body) {
    const Term *children[ROUND_BODY + 1];
    for (size_t i = 0; i < link->count; i++)
        children[i] = i + 1 < link->count ? link->children[i] : body;
    Term model = *link;
    model.type = body->type;
    model.children = children;
    return term_new(arena, model);
}

const Term *chain_core(const Term *term) {
    while (is_link(term))
        term = link_body(term);
    return term;
}

size_t chain_length(const Term *term) {
    size_t length = 0;
    for (; is_link(term); term = link_body(term))
        length++;
    return length;
}

bool is_ilet(const Term *term) {
    return term->kind == TERM_ROUND && !term->variable;
}

bool is_triple_let(const Term *term) {
    return term->kind == TERM_ROUND && term->variable;
}

bool is_path_set(const Term *term) {
    return term->type && term->type->kind == TYPE_PATH_SET;
}

static bool ranges_over_paths(const Term *term) {
    return term->kind == TERM_REDUCTION && is_path_set(term->children[0]);
}

bool is_path_reduction(const Term *term) {
    return ranges_over_paths(term) && term->reducer < REDUCER_ARGMIN;
}

bool is_vertex_reduction(const Term *term) {
    return term->kind == TERM_REDUCTION && term_is_operation(term->children[0], OPERATOR_VERTICES);
}

bool is_set_reduction(const Term *term) {
    if (term->kind != TERM_REDUCTION)
        return false;
    const Term *domain = term->children[0];
    while (domain->kind == TERM_WHERE)
        domain = domain->children[0];
    return domain->type->kind == TYPE_SET;
}

bool is_fragment(const Term *term) {
    return term->kind == TERM_PATHS || term->kind == TERM_WHERE || term->kind == TERM_KERNEL ||
           term->kind == TERM_FUNCTION || (ranges_over_paths(term) && !is_path_reduction(term));
}

bool binds_in_child(const Term *term, size_t index) {
    if (term->kind == TERM_REDUCTION || term->kind == TERM_WHERE || term->kind == TERM_CHOICE)
        return index > 0;
    return term->kind == TERM_FUNCTION || term->kind == TERM_ROWS;
}

const Term *find_subterm(const Term *term, bool (*passes)(const Term *term)) {
    if (passes(term))
        return term;
    const Term *found = NULL;
    for (size_t i = 0; !found && i < term->count; i++)
        found = find_subterm(term->children[i], passes);
    return found;
}

static void add_variables(Arena *arena, const Term *term, const Variable ***variables,
                          size_t *count) {
    if (term->kind == TERM_CRITERION || term->kind == TERM_BINDING || term->kind == TERM_TOTAL) {
        ARENA_PUSH(arena, *variables, *count, term->variable);
        return;
    }
    for (size_t i = term->kind == TERM_PART; i < term->count; i++)
        add_variables(arena, term->children[i], variables, count);
}

const Variable **link_variables(Arena *arena, const Term *link, size_t *count) {
    const Variable **variables = NULL;
    *count = 0;
    if (link->kind == TERM_LET) {
        ARENA_PUSH(arena, variables, *count, link->variable);
    } else {
        add_variables(arena, link->children[ROUND_TRAVERSALS], &variables, count);
        add_variables(arena, link->children[ROUND_PASSES], &variables, count);
    }
    return variables;
}

const Term *make_group(Arena *arena, TermKind kind, size_t count, const Term *const *items) {
    return term_new(
        arena,
        (Term){.kind = kind, .type = type_simple(TYPE_NONE), .count = count, .children = items});
}

const Term *make_let(Arena *arena, const Variable *variable, const Term *value, const Term *body) {
    return term_new(arena, (Term){.kind = TERM_LET,
                                  .type = body->type,
                                  .span = value->span,
                                  .variable = variable,
                                  .count = 2,
                                  .children = (const Term *[]){value, body}});
}

const Term *make_guarded(Arena *arena, const Term *condition, const Term *value) {
    const Term *none = term_literal(arena, value->type, value_none());
    return term_new(arena, (Term){.kind = TERM_OPERATION,
                                  .operation = OPERATOR_IF,
                                  .type = value->type,
                                  .span = value->span,
                                  .count = 3,
                                  .children = (const Term *[]){condition, value, none}});
}

const Term *make_is_present(Arena *arena, const Term *value) {
    return term_new(arena, (Term){.kind = TERM_OPERATION,
                                  .operation = OPERATOR_EQUAL,
                                  .type = type_simple(TYPE_BOOLEAN),
                                  .count = 2,
                                  .children = (const Term *[]){value, term_copy(arena, value)}});
}

const Term *body_with_variable(Arena *arena, const Term *binder, const Variable *variable) {
    return term_substitute(arena, binder->children[1], binder->variable,
                           term_variable(arena, variable));
}
