// Elaborates what reads the graph's attributes: x.NAME, and the length, weight and capacity that
// are folds of them along a path.
#include <string.h>
#include <strings.h>

#include "lang/base/suggest.h"
#include "lang/elaborate/elaborator.h"

enum { MOST_NAMES_LISTED = 12 };

// "a, b, c": the attributes' names, or with `numeric` those of the numbers among them.
static const char *list_names(Arena *arena, const Attribute *attributes, size_t count,
                              bool numeric) {
    Text names = {0};
    for (size_t i = 0, listed = 0; i < count && listed <= MOST_NAMES_LISTED; i++)
        if (!numeric || type_is_number(attributes[i].type)) {
            text_add(&names, listed ? ", " : "");
            text_add(&names, listed++ < MOST_NAMES_LISTED ? attributes[i].name : "...");
        }
    return text_finish(&names, arena);
}

static const Term *read_attribute(Arena *arena, const Attribute *attributes, size_t index,
                                  const Term *owner, const char *spelling) {
    return term_new(arena, (Term){.kind = TERM_ATTRIBUTE,
                                  .type = attributes[index].type,
                                  .attribute = index,
                                  .spelling = spelling,
                                  .count = 1,
                                  .children = &owner});
}

// `count` if there is none. With `any_case`, "km" also finds KM, unless Km is there too.
static size_t find_attribute(const Attribute *attributes, size_t count, const char *name,
                             bool any_case) {
    size_t alike = count, alike_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (strcmp(attributes[i].name, name) == 0)
            return i;
        if (any_case && strcasecmp(attributes[i].name, name) == 0 && alike_count++ == 0)
            alike = i;
    }
    return alike_count == 1 ? alike : count;
}

static const Term *unknown_attribute(Elaborator *elaborator, const Syntax *syntax,
                                     const Scope *scope, const Attribute *attributes, size_t count,
                                     const char *owners) {
    Suggestion suggestion = {.wanted = syntax->name};
    for (size_t i = 0; i < count; i++)
        suggestion_offer(&suggestion, attributes[i].name);
    const char *hint = suggestion_text(elaborator->arena, &suggestion);
    if (!*hint)
        hint =
            arena_format(elaborator->arena, "; they have %s",
                         count ? list_names(elaborator->arena, attributes, count, false) : "none");
    return elaborator_fail(elaborator, &(Syntax){.span = syntax->name_span}, scope,
                           "the %s have no attribute %s%s", owners, syntax->name, hint);
}

const Term *elaborate_attribute(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                                const Type *want) {
    Schema *schema = elaborator->schema;
    const Term *owner = elaborate(elaborator, syntax->children[0], scope, type_simple(TYPE_VERTEX));
    if (!owner)
        return NULL;
    bool of_edge = owner->type->kind == TYPE_EDGE;
    if (!of_edge && owner->type->kind != TYPE_VERTEX)
        return elaborator_fail_type(elaborator, syntax->children[0], scope,
                                    "only an edge or a vertex has attributes", owner);
    Attribute **attributes = of_edge ? &schema->edge_attributes : &schema->vertex_attributes;
    size_t *count = of_edge ? &schema->edge_attribute_count : &schema->vertex_attribute_count;
    size_t index = find_attribute(*attributes, *count, syntax->name, !schema->open);
    if (!budget_spend(elaborator, *count / 4))
        return NULL;
    if (index == *count && !schema->open)
        return unknown_attribute(elaborator, syntax, scope, *attributes, *count,
                                 of_edge ? "edges" : "vertices");
    if (index == *count)
        ARENA_PUSH(
            elaborator->arena, *attributes, *count,
            attribute_assumed(arena_format(elaborator->arena, "%s", syntax->name), TYPE_REAL));

    // Taken on trust, an attribute is a number until a use shows otherwise.
    Attribute *attribute = &(*attributes)[index];
    bool is_role = of_edge && ((int)index == schema->weight || (int)index == schema->capacity);
    if (schema->open && !is_role && want && attribute->type->kind == TYPE_REAL &&
        (want->kind == TYPE_TEXT || want->kind == TYPE_BOOLEAN)) {
        *attribute = attribute_assumed(attribute->name, want->kind);
        elaborator->restart = true;
        return NULL;
    }
    return read_attribute(elaborator->arena, *attributes, index, owner, NULL);
}

static const Term *literal_one(Arena *arena) {
    return term_literal(arena, type_simple(TYPE_INTEGER), value_integer(1));
}

// The weight or the capacity of `edge`: the attribute at `index`, or 1.
static const Term *read_role(Elaborator *elaborator, const Syntax *call, const Scope *scope,
                             int index, const Term *edge) {
    const Schema *schema = elaborator->schema;
    Arena *arena = elaborator->arena;
    const char *role = call->builtin->name;
    if (index == NO_ATTRIBUTE) {
        const char *others =
            list_names(arena, schema->edge_attributes, schema->edge_attribute_count, true);
        if (*others)
            report_warning(elaborator->report,
                           "the edges have no %s, so each counts as 1; `:set %s NAME` chooses "
                           "one of their numeric attributes: %s",
                           role, role, others);
        else
            report_warning(elaborator->report, "the graph is unweighted, so each edge counts as 1");
        return literal_one(arena);
    }
    const Term *term = read_attribute(arena, schema->edge_attributes, (size_t)index, edge, role);
    if (type_is_number(term->type))
        return term;
    return elaborator_fail(elaborator, call, scope,
                           "the %s of an edge must be a number, but it is %s", role,
                           elaborator_describe(elaborator, term));
}

// What a built-in fold adds up or takes the least of.
typedef const Term *EdgeValue(Elaborator *elaborator, const Syntax *call, const Scope *scope,
                              const Term *edge);

static const Term *edge_step(Elaborator *elaborator, const Syntax *call, const Scope *scope,
                             const Term *edge) {
    (void)call, (void)scope, (void)edge;
    return literal_one(elaborator->arena);
}

static const Term *edge_weight(Elaborator *elaborator, const Syntax *call, const Scope *scope,
                               const Term *edge) {
    return read_role(elaborator, call, scope, elaborator->schema->weight, edge);
}

static const Term *edge_capacity(Elaborator *elaborator, const Syntax *call, const Scope *scope,
                                 const Term *edge) {
    const Schema *schema = elaborator->schema;
    return read_role(elaborator, call, scope,
                     schema->capacity == NO_ATTRIBUTE ? schema->weight : schema->capacity, edge);
}

static const Term *fold(Elaborator *elaborator, const Syntax *call, Scope *scope, Reducer reducer,
                        EdgeValue *value) {
    Arena *arena = elaborator->arena;
    const Term *argument = elaborate(elaborator, call->children[0], scope, NULL);
    if (!argument)
        return NULL;
    bool takes_edge = value != edge_step;
    if (takes_edge && argument->type->kind == TYPE_EDGE)
        return value(elaborator, call, scope, argument);
    if (argument->type->kind != TYPE_PATH)
        return elaborator_fail_type(elaborator, call->children[0], scope,
                                    arena_format(arena, "`%s` needs a path%s", call->builtin->name,
                                                 takes_edge ? " or an edge" : ""),
                                    argument);
    const Variable *edge = variable_new(arena, "e", type_simple(TYPE_EDGE));
    const Term *path = path_open(elaborator, call->children[0], scope, argument);
    const Term *body = path ? value(elaborator, call, scope, term_variable(arena, edge)) : NULL;
    if (!body)
        return NULL;
    Term named = *reduction_new(arena, reducer, edge, path, body);
    named.spelling = call->builtin->name;
    named.span = query_span(call, scope);
    return path_close(arena, argument, term_new(arena, named));
}

const Term *elaborate_length(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                             const Type *want) {
    (void)want;
    return fold(elaborator, syntax, scope, REDUCER_SUM, edge_step);
}

const Term *elaborate_weight(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                             const Type *want) {
    (void)want;
    return fold(elaborator, syntax, scope, REDUCER_SUM, edge_weight);
}

const Term *elaborate_capacity(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                               const Type *want) {
    (void)want;
    return fold(elaborator, syntax, scope, REDUCER_MIN, edge_capacity);
}
