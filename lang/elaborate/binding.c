// Elaborates names: variables, lets, and calls of definitions with their arguments.
#include <ctype.h>
#include <string.h>

#include "lang/elaborate/elaborator.h"
#include "lang/limits.h"

Scope scope_inside(Scope *outer, const char *name, const Variable *variable) {
    return (Scope){.name = name,
                   .outer = outer,
                   .definition = outer->definition,
                   .call = outer->call,
                   .variable = variable};
}

// The type that a use calls for in an argument of the query. It starts as a number, and can only
// move on to a vertex and from there to a set.
static const Type *type_by_use(const Elaborator *elaborator, const Scope *argument,
                               const Type *want) {
    const Type *type = argument->variable->type;
    if (want->kind == TYPE_SET ||
        (want == elaborator->sources && isupper((unsigned char)argument->name[0])))
        return elaborator->vertex_set;
    return want->kind == TYPE_VERTEX && type_is_number(type) ? type_simple(TYPE_VERTEX) : type;
}

static const Term *use_variable(Elaborator *elaborator, Scope *binding, const Type *want) {
    if (binding->adaptable && type_has_vertex(want)) {
        elaborator->retry = binding;
        elaborator->retry_as = want;
        return NULL;
    }
    const Type *type =
        binding->open && want ? type_by_use(elaborator, binding, want) : binding->variable->type;
    if (type == binding->variable->type)
        return term_variable(elaborator->arena, binding->variable);
    binding->variable = variable_new(elaborator->arena, binding->name, type);
    elaborator->restart = true;
    return NULL;
}

// The variable that a term chooses a path for and gives as its value, or null.
static const Variable *route_of(const Term *term) {
    if (term->kind != TERM_CHOICE || term->type->kind != TYPE_PATH)
        return NULL;
    const Term *body = term->children[1];
    return body->kind == TERM_VARIABLE ? body->variable : route_of(body);
}

// All uses of a route must see the same path, and a scalar that took an analysis to find is worth
// finding once. Anything else is repeated, which keeps its shape in sight of fusion.
static const Term *use_value(Elaborator *elaborator, Scope *binding, const Type *want) {
    const Term *value = binding->shared;
    binding->used = true;
    if (value && (!type_has_vertex(want) || type_has_vertex(value->type) || route_of(value)))
        return term_variable(elaborator->arena, binding->variable);
    size_t analyses = elaborator->analyses;
    value = elaborate(elaborator, binding->syntax, binding->origin, want);
    if (!value || binding->shared)
        return value;
    if (route_of(value))
        binding->variable = route_of(value);
    else if (elaborator->analyses > analyses && value->type->kind <= TYPE_VERTEX &&
             value->kind != TERM_VARIABLE)
        binding->variable = variable_new(elaborator->arena, binding->name, value->type);
    else
        return value;
    binding->shared = value;
    return term_variable(elaborator->arena, binding->variable);
}

static size_t count_mentions(const Term *term, const Variable *variable) {
    size_t count = term->kind == TERM_VARIABLE && term->variable == variable;
    for (size_t i = 0; i < term->count; i++)
        count += count_mentions(term->children[i], variable);
    return count;
}

// `body` with the value of a parameter or let bound around it or put into it.
static const Term *bind_value(Elaborator *elaborator, const Scope *binding, const Term *body,
                              bool may_keep_let) {
    Arena *arena = elaborator->arena;
    if (!binding->used) // nothing depends on it, but a mistake in it is still one
        return elaborate(elaborator, binding->syntax, binding->origin, NULL) ? body : NULL;
    const Term *value = binding->shared;
    if (!value)
        return body;
    size_t body_size = budget_measure(elaborator, body);
    if (!body_size || !budget_spend(elaborator, body_size / LITERALS_PER_TERM))
        return NULL;
    size_t uses = count_mentions(body, binding->variable);
    if (uses == 0)
        return body;
    if (route_of(value)) {
        if (body->type->kind != TYPE_PATH_SET)
            return path_close(arena, value, body);
        return elaborator_fail(
            elaborator, binding->syntax, binding->origin,
            "a path set cannot be built from a chosen path; name the vertex or number "
            "that you need of the path, and use that");
    }
    if (uses > 1 && may_keep_let && body->type->kind != TYPE_PATH &&
        body->type->kind != TYPE_PATH_SET)
        return term_new(arena, (Term){.kind = TERM_LET,
                                      .type = body->type,
                                      .variable = binding->variable,
                                      .count = 2,
                                      .children = (const Term *[]){value, body}});
    size_t value_size = budget_measure(elaborator, value);
    if (!value_size || !budget_spend(elaborator, uses * value_size))
        return NULL;
    body = term_substitute(arena, body, binding->variable, value);
    return budget_measure(elaborator, body) ? body : NULL;
}

const Term *elaborate_let(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                          const Type *want) {
    Scope binding = scope_inside(scope, syntax->name, NULL);
    binding.syntax = syntax->children[0];
    binding.origin = scope;
    const Term *body = elaborate(elaborator, syntax->children[1], &binding, want);
    return body ? bind_value(elaborator, &binding, body, true) : NULL;
}

static const Term *kernel_at(Elaborator *elaborator, const Syntax *call, Scope *scope,
                             const Term *kernel) {
    const Term *vertex = elaborate_as(elaborator, call->children[call->count - 1], scope,
                                      TYPE_VERTEX, "the last argument of a kernel");
    if (!vertex)
        return NULL;
    return term_new(elaborator->arena, (Term){.kind = TERM_AT,
                                              .type = kernel->type,
                                              .count = 2,
                                              .children = (const Term *[]){kernel, vertex}});
}

static const Term *expand(Elaborator *elaborator, const Syntax *call, Scope *scope,
                          const Type *want) {
    const Declaration *declaration = call->declaration;
    size_t count = declaration->parameter_count;
    if (!budget_spend(elaborator, count * LITERALS_PER_TERM))
        return NULL;
    Scope *inner = ARENA_ARRAY(elaborator->arena, Scope, count + 1);
    inner[0] = (Scope){.definition = declaration->name, .call = scope->call ? scope->call : call};
    for (size_t i = 0; i < count; i++) {
        inner[i + 1] = scope_inside(&inner[i], declaration->parameters[i], NULL);
        inner[i + 1].syntax = call->children[i];
        inner[i + 1].origin = scope;
    }
    bool is_kernel = !declaration->body;
    const Term *term = is_kernel ? elaborate_kernel(elaborator, declaration, &inner[count])
                                 : elaborate(elaborator, declaration->body, &inner[count], want);
    if (term && is_kernel)
        term = kernel_at(elaborator, call, scope, term);
    for (size_t i = count; term && i > 0; i--)
        term = bind_value(elaborator, &inner[i], term, !is_kernel);
    return term;
}

const Term *elaborate_name(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                           const Type *want) {
    if (syntax->meaning == MEANING_BUILTIN)
        return syntax->builtin->elaborate(elaborator, syntax, scope, want);
    if (syntax->meaning == MEANING_DEFINITION)
        return expand(elaborator, syntax, scope, want);
    if (syntax->meaning == MEANING_ROW)
        return term_variable(elaborator->arena, elaborator->row);
    while (strcmp(scope->name, syntax->name) != 0)
        scope = scope->outer;
    return scope->syntax ? use_value(elaborator, scope, want)
                         : use_variable(elaborator, scope, want);
}
