// Building, walking, comparing and copying terms. Every walk meets a binder before the mentions
// of its variable, also in the let forms, whose scopes run forward through the children.
#include "lang/term.h"

#include <string.h>

#include "lang/base/address_map.h"

const Term *term_new(Arena *arena, Term model) {
    model.children = arena_copy(arena, model.children, model.count * sizeof *model.children);
    return arena_copy(arena, &model, sizeof model);
}

const Term *term_with_children(Arena *arena, const Term *term, const Term *const *children) {
    if (!term->count || memcmp(term->children, children, term->count * sizeof *children) == 0)
        return term;
    Term model = *term;
    model.children = children;
    return term_new(arena, model);
}

const Term *term_with_child(Arena *arena, const Term *term, size_t index, const Term *child) {
    if (term->children[index] == child)
        return term;
    const Term **children = arena_copy(arena, term->children, term->count * sizeof *children);
    children[index] = child;
    Term *changed = arena_copy(arena, term, sizeof *term);
    changed->children = children;
    return changed;
}

const Variable *variable_new(Arena *arena, const char *name, const Type *type) {
    return arena_copy(arena, &(Variable){.name = name, .type = type}, sizeof(Variable));
}

const Term *term_literal(Arena *arena, const Type *type, Value value) {
    return term_new(arena, (Term){.kind = TERM_LITERAL, .type = type, .value = value});
}

const Term *term_variable(Arena *arena, const Variable *variable) {
    return term_new(arena,
                    (Term){.kind = TERM_VARIABLE, .type = variable->type, .variable = variable});
}

// The type that an operand is converted to because the result may be that operand, or null.
static const Type *passed_on_as(Operator operation, const Type *result, size_t index) {
    switch (operation) {
    case OPERATOR_IF:
        return index > 0 ? result : NULL;
    case OPERATOR_DEFAULT:
    case OPERATOR_MIN:
    case OPERATOR_MAX:
    case OPERATOR_UNION:
    case OPERATOR_INTERSECT:
        return result;
    case OPERATOR_SET:
        return result->elements[0];
    default:
        return NULL;
    }
}

const Term *term_operation(Arena *arena, Operator operation, size_t count,
                           const Term *const *operands) {
    const Type *few[3] = {0};
    const Type **types = count <= 3 ? few : ARENA_ARRAY(arena, const Type *, count);
    for (size_t i = 0; i < count; i++)
        types[i] = operands[i]->type;
    const Type *type = operator_type(arena, operation, count, types);
    if (!type)
        return NULL;
    const Term **children = ARENA_ARRAY(arena, const Term *, count);
    for (size_t i = 0; i < count; i++) {
        const Type *wanted = passed_on_as(operation, type, i);
        children[i] = wanted ? term_convert(arena, operands[i], wanted) : operands[i];
    }
    Term *term = ARENA_NEW(arena, Term);
    *term = (Term){.kind = TERM_OPERATION,
                   .type = type,
                   .operation = operation,
                   .count = count,
                   .children = children};
    return term;
}

const Term *term_unary(Arena *arena, Operator operation, const Term *operand) {
    return term_operation(arena, operation, 1, &operand);
}

const Term *term_binary(Arena *arena, Operator operation, const Term *left, const Term *right) {
    return term_operation(arena, operation, 2, (const Term *[]){left, right});
}

const Term *term_if(Arena *arena, const Term *condition, const Term *then, const Term *otherwise) {
    return term_operation(arena, OPERATOR_IF, 3, (const Term *[]){condition, then, otherwise});
}

const Term *term_convert(Arena *arena, const Term *term, const Type *type) {
    if (type_equal(term->type, type))
        return term;
    Term model = *term;
    model.type = type;
    bool is_set = term_is_operation(term, OPERATOR_SET);
    if (term->kind == TERM_LITERAL) {
        model.value =
            operator_apply(&(Arithmetic){.arena = arena}, OPERATOR_CONVERT, type, 1, &term->value);
    } else if (is_set || term_is_operation(term, OPERATOR_TUPLE)) {
        // Converting the parts keeps the shape in sight of the rules that match on it.
        const Term **parts = ARENA_ARRAY(arena, const Term *, term->count);
        for (size_t i = 0; i < term->count; i++)
            parts[i] = term_convert(arena, term->children[i], type->elements[is_set ? 0 : i]);
        model.children = parts;
    } else if (!term_is_operation(term, OPERATOR_CONVERT)) {
        model = (Term){.kind = TERM_OPERATION,
                       .type = type,
                       .span = term->span,
                       .operation = OPERATOR_CONVERT,
                       .count = 1,
                       .children = &term};
    }
    return term_new(arena, model);
}

bool term_is_operation(const Term *term, Operator operation) {
    return term->kind == TERM_OPERATION && term->operation == operation;
}

size_t term_size(const Term *term) {
    size_t size = 1;
    for (size_t i = 0; i < term->count; i++)
        size += term_size(term->children[i]);
    return size;
}

bool term_mentions(const Term *term, const Variable *variable) {
    if (term->kind == TERM_VARIABLE)
        return term->variable == variable;
    for (size_t i = 0; i < term->count; i++)
        if (term_mentions(term->children[i], variable))
            return true;
    return false;
}

typedef struct {
    Arena *arena;
    AddressMap met;
    const Variable **found;
    size_t count;
} FreeVariables;

static void collect_free(FreeVariables *search, const Term *term) {
    if (term->variable && !address_map_get(&search->met, term->variable)) {
        address_map_put(&search->met, term->variable, term);
        if (term->kind == TERM_VARIABLE)
            ARENA_PUSH(search->arena, search->found, search->count, term->variable);
    }
    for (size_t i = 0; i < term->count; i++)
        collect_free(search, term->children[i]);
}

const Variable **term_free_variables(Arena *arena, const Term *term, size_t *count) {
    FreeVariables search = {.arena = arena};
    collect_free(&search, term);
    address_map_free(&search.met);
    *count = search.count;
    return search.found;
}

static bool same_node(const Term *a, const Term *b) {
    if (a->kind != b->kind || a->count != b->count || !a->variable != !b->variable ||
        !a->type != !b->type || (a->type && !type_equal(a->type, b->type)))
        return false;
    switch (a->kind) {
    case TERM_LITERAL:
        return value_compare(a->value, b->value) == 0;
    case TERM_OPERATION:
        return a->operation == b->operation;
    case TERM_ATTRIBUTE:
        return a->attribute == b->attribute;
    case TERM_REDUCTION:
    case TERM_CRITERION:
    case TERM_TOTAL:
        return a->reducer == b->reducer && a->keeps_none == b->keeps_none;
    default:
        return true;
    }
}

// Each map takes the variables bound so far on its side to their partners on the other.
static bool equal_under(AddressMap *left, AddressMap *right, const Term *a, const Term *b) {
    if (a == b && left->count == 0)
        return true;
    if (!same_node(a, b))
        return false;
    if (a->kind == TERM_VARIABLE) {
        const Variable *partner = address_map_get(left, a->variable);
        return partner ? partner == b->variable
                       : a->variable == b->variable && !address_map_get(right, b->variable);
    }
    if (a->variable) {
        address_map_put(left, a->variable, b->variable);
        address_map_put(right, b->variable, a->variable);
    }
    for (size_t i = 0; i < a->count; i++)
        if (!equal_under(left, right, a->children[i], b->children[i]))
            return false;
    return true;
}

bool term_equal(const Term *a, const Term *b) {
    AddressMap left = {0}, right = {0};
    bool equal = equal_under(&left, &right, a, b);
    address_map_free(&left);
    address_map_free(&right);
    return equal;
}

const Term *term_map_children(Arena *arena, const Term *term, TermMapper *map, void *context) {
    const Term **children = NULL;
    for (size_t i = 0; i < term->count; i++) {
        const Term *child = map(arena, term->children[i], context);
        if (!child)
            return NULL;
        if (child != term->children[i] && !children)
            children = arena_copy(arena, term->children, term->count * sizeof *children);
        if (children)
            children[i] = child;
    }
    if (!children)
        return term;
    Term *changed = arena_copy(arena, term, sizeof *term);
    changed->children = children;
    return changed;
}

static const Term *rename_binders(Arena *arena, const Term *term, void *renamed) {
    const Variable *fresh = NULL;
    if (term->kind == TERM_VARIABLE) {
        fresh = address_map_get(renamed, term->variable);
    } else if (term->variable) {
        fresh = variable_new(arena, term->variable->name, term->variable->type);
        address_map_put(renamed, term->variable, fresh);
    }
    term = term_map_children(arena, term, rename_binders, renamed);
    if (!fresh)
        return term;
    Term *copy = arena_copy(arena, term, sizeof *term);
    copy->variable = fresh;
    return copy;
}

const Term *term_copy(Arena *arena, const Term *term) {
    AddressMap renamed = {0};
    const Term *copy = rename_binders(arena, term, &renamed);
    address_map_free(&renamed);
    return copy;
}

typedef struct {
    const Variable *variable;
    const Term *replacement;
} Substitution;

static const Term *substitute(Arena *arena, const Term *term, void *context) {
    const Substitution *substitution = context;
    if (term->kind == TERM_VARIABLE && term->variable == substitution->variable)
        return term_copy(arena, substitution->replacement);
    return term_map_children(arena, term, substitute, context);
}

const Term *term_substitute(Arena *arena, const Term *term, const Variable *variable,
                            const Term *replacement) {
    return substitute(arena, term, &(Substitution){variable, replacement});
}
