// Elaborates reductions over sets, path sets and the edges of a path, and the routes they choose.
#include "lang/elaborate/elaborator.h"

static bool gives_elements(Reducer reducer) {
    return reducer >= REDUCER_ARGMIN;
}

static const Term *binder_new(Arena *arena, TermKind kind, const Type *type,
                              const Variable *variable, const Term *domain, const Term *body) {
    return term_new(arena, (Term){.kind = kind,
                                  .type = type,
                                  .variable = variable,
                                  .count = 2,
                                  .children = (const Term *[]){domain, body}});
}

const Term *reduction_new(Arena *arena, Reducer reducer, const Variable *variable,
                          const Term *domain, const Term *body) {
    const Type *type = reducer_type(arena, reducer, variable->type, body->type);
    if (!type)
        return NULL;
    // `none` says nothing of its type, but the reducer may.
    if (body->type->kind == TYPE_NONE && !gives_elements(reducer))
        body = term_convert(arena, body, type);
    return term_new(arena, (Term){.kind = TERM_REDUCTION,
                                  .type = type,
                                  .variable = variable,
                                  .reducer = reducer,
                                  .count = 2,
                                  .children = (const Term *[]){domain, body}});
}

const Term *path_open(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                      const Term *path) {
    while (path->kind == TERM_CHOICE)
        path = path->children[1];
    if (path->kind == TERM_VARIABLE)
        return path;
    return elaborator_fail(
        elaborator, syntax, scope,
        "a function of a path needs a path variable or an argmin or argmax; move the "
        "choice between paths outside the function");
}

const Term *path_close(Arena *arena, const Term *path, const Term *body) {
    if (path->kind != TERM_CHOICE)
        return body;
    return binder_new(arena, TERM_CHOICE, body->type, path->variable, path->children[0],
                      path_close(arena, path->children[1], body));
}

const Term *elaborate_paths(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                            const Type *want) {
    (void)want;
    Arena *arena = elaborator->arena;
    const Term *source =
        syntax->count == 1 ? term_operation(arena, OPERATOR_VERTICES, 0, NULL)
                           : elaborate(elaborator, syntax->children[0], scope, elaborator->sources);
    if (!source)
        return NULL;
    const Type *type = type_join(arena, source->type,
                                 source->type->kind == TYPE_SET ? elaborator->vertex_set
                                                                : type_simple(TYPE_VERTEX));
    if (!type)
        return elaborator_fail_type(elaborator, syntax->children[0], scope,
                                    "the source of Paths must be a vertex or a set of vertices",
                                    source);
    const Term *target = elaborate_as(elaborator, syntax->children[syntax->count - 1], scope,
                                      TYPE_VERTEX, "the target of Paths");
    if (!target)
        return NULL;
    return binder_new(arena, TERM_PATHS, type_simple(TYPE_PATH_SET), NULL,
                      term_convert(arena, source, type), target);
}

// Null if nothing ranges over such a domain.
static const Type *element_of(const Type *domain) {
    return domain->kind == TYPE_SET        ? domain->elements[0]
           : domain->kind == TYPE_PATH_SET ? type_simple(TYPE_PATH)
           : domain->kind == TYPE_PATH     ? type_simple(TYPE_EDGE)
                                           : NULL;
}

static const Type *body_want(const Elaborator *elaborator, Reducer reducer, const Type *want) {
    if (reducer == REDUCER_ANY || reducer == REDUCER_ALL)
        return type_simple(TYPE_BOOLEAN);
    if (reducer == REDUCER_UNION || reducer == REDUCER_INTERSECT)
        return want ? want : elaborator->any_set;
    return reducer == REDUCER_MIN || reducer == REDUCER_MAX ? want : NULL;
}

static const Term *misfit_body(Elaborator *elaborator, const Syntax *syntax, const Scope *scope,
                               const Term *body) {
    static const char *const DEMANDS[REDUCER_ARGSMAX + 1] = {
        [REDUCER_SUM] = "numbers",  [REDUCER_PRODUCT] = "numbers", [REDUCER_ANY] = "booleans",
        [REDUCER_ALL] = "booleans", [REDUCER_UNION] = "sets",      [REDUCER_INTERSECT] = "sets"};
    const char *demand = DEMANDS[syntax->reducer];
    demand = arena_format(elaborator->arena, "`%s` needs %s", reducer_name(syntax->reducer),
                          demand ? demand : "values that have an order");
    return elaborator_fail_type(elaborator, syntax->children[1], scope, demand, body);
}

// `binder` holds the variable, but for a filter, which binds one of its own.
static const Term *reduce_over(Elaborator *elaborator, const Syntax *syntax, Scope *binder,
                               const Term *domain, const Type *want) {
    Arena *arena = elaborator->arena;
    const Type *element = binder->variable->type;
    bool is_fold = element->kind == TYPE_EDGE;
    const Term *condition = NULL;
    if (syntax->count == 3) {
        condition = elaborate_as(elaborator, syntax->children[2], binder, TYPE_BOOLEAN,
                                 "the condition of `where`");
        if (!condition)
            return NULL;
        if (!is_fold) {
            domain =
                binder_new(arena, TERM_WHERE, domain->type, binder->variable, domain, condition);
            binder->variable = variable_new(arena, syntax->name, element);
        }
    }
    const Term *body = elaborate(elaborator, syntax->children[1], binder,
                                 body_want(elaborator, syntax->reducer, want));
    if (!body)
        return NULL;
    const Term *reduction = reduction_new(arena, syntax->reducer, binder->variable, domain, body);
    if (!reduction)
        return misfit_body(elaborator, syntax, binder, body);
    elaborator->analyses += !is_fold;
    if (!is_fold || !condition)
        return reduction;
    // An edge that a fold leaves out adds its identity.
    body = reduction->children[1];
    const Term *identity =
        term_literal(arena, body->type, reducer_identity(syntax->reducer, body->type));
    return term_with_child(arena, reduction, 1, term_if(arena, condition, body, identity));
}

static const Term *fold_over(Elaborator *elaborator, const Syntax *syntax, Scope *binder,
                             const Term *domain, const Type *want) {
    if (gives_elements(syntax->reducer))
        return elaborator_fail(elaborator, syntax, binder, "%s cannot run over the edges of a path",
                               reducer_name(syntax->reducer));
    const Term *path = path_open(elaborator, syntax->children[0], binder, domain);
    const Term *fold = path ? reduce_over(elaborator, syntax, binder, path, want) : NULL;
    return fold ? path_close(elaborator->arena, domain, fold) : NULL;
}

// An argmin over paths stands for any one of those that tie, until a function of it settles which.
static const Term *as_route(Arena *arena, const Term *argmin, Span span) {
    Term placed = *argmin;
    placed.span = span;
    const Variable *route = variable_new(arena, argmin->variable->name, argmin->type);
    return binder_new(arena, TERM_CHOICE, route->type, route, term_new(arena, placed),
                      term_variable(arena, route));
}

const Term *elaborate_reduction(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                                const Type *want) {
    Arena *arena = elaborator->arena;
    const Type *wanted = elaborator->any_set;
    if (gives_elements(syntax->reducer) && type_has_vertex(want))
        wanted = syntax->reducer >= REDUCER_ARGSMIN && want->kind == TYPE_SET
                     ? want
                     : type_set(arena, want);
    // The second time round, the body has shown that the elements are vertices.
    for (;;) {
        const Term *domain = elaborate(elaborator, syntax->children[0], scope, wanted);
        if (!domain)
            return NULL;
        const Type *element = element_of(domain->type);
        if (!element)
            return elaborator_fail_type(elaborator, syntax->children[0], scope,
                                        "a reduction runs over a set, a path set or a path",
                                        domain);
        Scope binder =
            scope_inside(scope, syntax->name, variable_new(arena, syntax->name, element));
        binder.adaptable = domain->type->kind == TYPE_SET && wanted == elaborator->any_set &&
                           !type_has_vertex(element);
        const Term *term = element->kind == TYPE_EDGE
                               ? fold_over(elaborator, syntax, &binder, domain, want)
                               : reduce_over(elaborator, syntax, &binder, domain, want);
        if (term && term->type->kind == TYPE_PATH)
            return as_route(arena, term, query_span(syntax, scope));
        if (elaborator->retry != &binder)
            return term;
        elaborator->retry = NULL;
        wanted = type_set(arena, elaborator->retry_as);
    }
}
