// Elaborates literals and operators, and hands every other form to its own file.
#include <math.h>
#include <string.h>

#include "lang/base/suggest.h"
#include "lang/elaborate/elaborator.h"
#include "lang/limits.h"

// What each operator asks of an operand. TYPE_NONE leaves the choice to the other operands.
static const struct {
    const char *demand;
    TypeKind want;
} OPERANDS[] = {
    [OPERATOR_OR] = {"booleans", TYPE_BOOLEAN},
    [OPERATOR_AND] = {"booleans", TYPE_BOOLEAN},
    [OPERATOR_NOT] = {"a boolean", TYPE_BOOLEAN},
    [OPERATOR_EQUAL] = {"values that can be compared", TYPE_NONE},
    [OPERATOR_UNEQUAL] = {"values that can be compared", TYPE_NONE},
    [OPERATOR_LESS] = {"values that have an order", TYPE_NONE},
    [OPERATOR_AT_MOST] = {"values that have an order", TYPE_NONE},
    [OPERATOR_GREATER] = {"values that have an order", TYPE_NONE},
    [OPERATOR_AT_LEAST] = {"values that have an order", TYPE_NONE},
    [OPERATOR_DEFAULT] = {"values", TYPE_NONE},
    [OPERATOR_ADD] = {"numbers", TYPE_REAL},
    [OPERATOR_SUBTRACT] = {"numbers", TYPE_REAL},
    [OPERATOR_MULTIPLY] = {"numbers", TYPE_REAL},
    [OPERATOR_DIVIDE] = {"numbers", TYPE_REAL},
    [OPERATOR_NEGATE] = {"a number", TYPE_REAL},
    [OPERATOR_ABSOLUTE] = {"a number", TYPE_REAL},
    [OPERATOR_MIN] = {"values that have an order", TYPE_NONE},
    [OPERATOR_MAX] = {"values that have an order", TYPE_NONE},
    [OPERATOR_UNION] = {"sets", TYPE_SET},
    [OPERATOR_INTERSECT] = {"sets", TYPE_SET},
    [OPERATOR_IF] = {"values to choose from", TYPE_NONE},
    [OPERATOR_TUPLE] = {"values", TYPE_NONE},
    [OPERATOR_SET] = {"values that can be compared", TYPE_NONE},
    [OPERATOR_COUNT] = {"a set or a path set", TYPE_SET},
    [OPERATOR_SOURCE] = {"an edge", TYPE_EDGE},
    [OPERATOR_TARGET] = {"an edge", TYPE_EDGE},
    [OPERATOR_HEAD] = {"a path", TYPE_PATH},
    [OPERATOR_PENULTIMATE] = {"a path", TYPE_PATH},
    [OPERATOR_IN_DEGREE] = {"a vertex", TYPE_VERTEX},
    [OPERATOR_OUT_DEGREE] = {"a vertex", TYPE_VERTEX},
};

// An operator with its operands, as far as they are elaborated.
typedef struct {
    Elaborator *elaborator;
    const Syntax *syntax;
    Scope *scope;
    Operator operation;
    const Term **operands;
} Application;

bool type_has_vertex(const Type *type) {
    for (size_t i = 0; type && i < type->count; i++)
        if (type_has_vertex(type->elements[i]))
            return true;
    return type && type->kind == TYPE_VERTEX;
}

static const char *vertex_hint(const Elaborator *elaborator, const Syntax *syntax) {
    enum { MOST_NAMES_OFFERED = 2000000 };
    const Schema *schema = elaborator->schema;
    if (schema->numeric_names)
        return "";
    if (syntax->type->kind != TYPE_TEXT)
        return "; its vertices have names";
    Suggestion suggestion = {.wanted = syntax->name};
    Text name = {0};
    for (Vertex vertex = 0; vertex < schema->vertex_count && vertex < MOST_NAMES_OFFERED;
         vertex++) {
        text_truncate(&name, 0);
        schema->print_vertex(schema->names, vertex, &name);
        suggestion_offer(&suggestion, text_string(&name));
        if (suggestion.nearest == text_string(&name))
            suggestion.nearest = arena_format(elaborator->arena, "\"%s\"", suggestion.nearest);
    }
    text_free(&name);
    return suggestion_text(elaborator->arena, &suggestion);
}

static const Term *elaborate_literal(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                                     const Type *want) {
    Term literal = {.kind = TERM_LITERAL,
                    .type = syntax->type,
                    .span = query_span(syntax, scope),
                    .value = syntax->value};
    if (syntax->name && want && want->kind == TYPE_VERTEX) {
        const Schema *schema = elaborator->schema;
        literal.type = type_simple(TYPE_VERTEX);
        literal.value = value_vertex(schema->find_vertex(schema->names, syntax->name));
        const char *quote = syntax->type->kind == TYPE_TEXT ? "\"" : "";
        if (literal.value.vertex == NO_VERTEX)
            return elaborator_fail(elaborator, syntax, scope, "the graph has no vertex %s%s%s%s",
                                   quote, syntax->name, quote, vertex_hint(elaborator, syntax));
    } else if (syntax->name && syntax->value.kind == TYPE_REAL) {
        if (isinf(syntax->value.real))
            return elaborator_fail(elaborator, syntax, scope,
                                   "this number is too large for a real");
        if (!strpbrk(syntax->name, ".eE"))
            literal.spelling = syntax->name; // an integer past 64 bits, unless it names a vertex
    }
    return term_new(elaborator->arena, literal);
}

const Term *elaborate_as(Elaborator *elaborator, const Syntax *syntax, Scope *scope, TypeKind kind,
                         const char *role) {
    const Term *term = elaborate(elaborator, syntax, scope, type_simple(kind));
    if (!term)
        return NULL;
    if (term->type->kind == kind || term->type->kind == TYPE_NONE)
        return term_convert(elaborator->arena, term, type_simple(kind));
    const char *demand = arena_format(elaborator->arena, "%s must be a %s", role,
                                      kind == TYPE_VERTEX ? "vertex" : "boolean");
    return elaborator_fail_type(elaborator, syntax, scope, demand, term);
}

// What is wanted of operand `index`, given what is wanted of the result.
static const Type *operand_want(const Application *application, size_t index, const Type *want) {
    switch (application->operation) {
    case OPERATOR_UNION:
    case OPERATOR_INTERSECT:
        return want ? want : application->elaborator->any_set;
    case OPERATOR_IF:
    case OPERATOR_DEFAULT:
    case OPERATOR_MIN:
    case OPERATOR_MAX:
        return want;
    case OPERATOR_SET:
        // A set where a vertex will do is a set of sources.
        return want && want->kind == TYPE_SET ? want->elements[0] : want;
    case OPERATOR_TUPLE:
        return want && want->kind == TYPE_TUPLE && index < want->count ? want->elements[index]
                                                                       : NULL;
    case OPERATOR_COUNT:
        return application->elaborator->any_set;
    default:
        return type_simple(OPERANDS[application->operation].want);
    }
}

static bool elaborate_operands(Application *application, const Type *want) {
    const Syntax *syntax = application->syntax;
    for (size_t i = 0; i < syntax->count; i++) {
        Elaborator *elaborator = application->elaborator;
        const Syntax *operand = syntax->children[i];
        const Type *wanted = operand_want(application, i, want);
        const Term **slot = &application->operands[i];
        if (application->operation == OPERATOR_IF && i == 0)
            *slot = elaborate_as(elaborator, operand, application->scope, TYPE_BOOLEAN,
                                 "the condition of `if`");
        else if (application->operation == OPERATOR_SET && operand->kind == SYNTAX_LITERAL)
            *slot = budget_spend(elaborator, 2)
                        ? elaborate_literal(elaborator, operand, application->scope, wanted)
                        : NULL;
        else
            *slot = elaborate(elaborator, operand, application->scope, wanted);
        if (!*slot)
            return false;
    }
    return true;
}

// Which of two types that do not join the other operand should be read as.
static int pull_of(const Type *type) {
    return type_has_vertex(type) ? 3 : type->kind == TYPE_TEXT ? 2 : type->kind == TYPE_BOOLEAN;
}

// Operands that must be of one type follow the one that is surest of its own: v == 5.
static bool reconcile(Application *application) {
    Elaborator *elaborator = application->elaborator;
    const Syntax *syntax = application->syntax;
    TypeKind fixed = OPERANDS[application->operation].want;
    if ((fixed != TYPE_NONE && fixed != TYPE_SET) || application->operation == OPERATOR_TUPLE)
        return true;
    size_t first = application->operation == OPERATOR_IF;
    const Type *surest = type_simple(TYPE_NONE);
    for (size_t i = first; i < syntax->count; i++)
        if (pull_of(application->operands[i]->type) > pull_of(surest))
            surest = application->operands[i]->type;
    for (size_t i = first; i < syntax->count; i++) {
        const Term **slot = &application->operands[i];
        if (!type_join(elaborator->arena, (*slot)->type, surest))
            *slot = elaborate(elaborator, syntax->children[i], application->scope, surest);
        if (!*slot)
            return false;
    }
    return true;
}

// Blames the first operand that is wrong by itself, or else the first that clashes with another.
static const Term *explain_misfit(const Application *application) {
    Elaborator *elaborator = application->elaborator;
    Arena *arena = elaborator->arena;
    const Syntax *syntax = application->syntax;
    Operator operation = application->operation;
    const char *name = operation == OPERATOR_SET ? "a set"
                       : operation == OPERATOR_TUPLE
                           ? "a tuple"
                           : arena_format(arena, "`%s`", operator_name(operation));
    size_t first = operation == OPERATOR_IF, arity = first ? 3 : syntax->count > 1 ? 2 : 1;
    const Type *none = type_simple(TYPE_NONE);
    for (size_t i = first; i < syntax->count; i++) {
        const Type *alone[3] = {none, none, none};
        alone[arity - 1] = application->operands[i]->type;
        if (!operator_type(arena, operation, arity, alone))
            return elaborator_fail_type(
                elaborator, syntax->children[i], application->scope,
                arena_format(arena, "%s needs %s", name, OPERANDS[operation].demand),
                application->operands[i]);
    }
    const Term *earlier = application->operands[first];
    size_t later = first + 1;
    for (; later + 1 < syntax->count &&
           type_join(arena, earlier->type, application->operands[later]->type);
         later++)
        earlier = earlier->type == none ? application->operands[later] : earlier;
    return elaborator_fail(elaborator, syntax, application->scope, "%s cannot mix %s with %s", name,
                           elaborator_describe(elaborator, earlier),
                           elaborator_describe(elaborator, application->operands[later]));
}

static const Term *apply(const Application *application) {
    Elaborator *elaborator = application->elaborator;
    Operator operation = application->operation;
    const Term **operands = application->operands;
    size_t count = application->syntax->count;
    if (count == 1 && operands[0]->type->kind == TYPE_PATH &&
        OPERANDS[operation].want == TYPE_PATH) {
        const Term *path = path_open(elaborator, application->syntax->children[0],
                                     application->scope, operands[0]);
        return path ? path_close(elaborator->arena, operands[0],
                                 term_unary(elaborator->arena, operation, path))
                    : NULL;
    }
    if (count == 1 && OPERANDS[operation].want == TYPE_VERTEX &&
        operands[0]->type->kind == TYPE_NONE)
        operands[0] = term_convert(elaborator->arena, operands[0], type_simple(TYPE_VERTEX));
    elaborator->analyses += count == 1 && operands[0]->type->kind == TYPE_PATH_SET;

    // min(a, b, c) is min(min(a, b), c).
    size_t arity = application->syntax->kind == SYNTAX_NAME && count > 2 ? 2 : count;
    const Term *term = term_operation(elaborator->arena, operation, arity, operands);
    for (size_t i = arity; term && i < count; i++)
        term = term_binary(elaborator->arena, operation, term, operands[i]);
    if (!term)
        return explain_misfit(application);
    return arity == count || budget_measure(elaborator, term) ? term : NULL;
}

static const Term *elaborate_application(Application application, const Type *want) {
    application.operands =
        ARENA_ARRAY(application.elaborator->arena, const Term *, application.syntax->count);
    return elaborate_operands(&application, want) && reconcile(&application) ? apply(&application)
                                                                             : NULL;
}

// A set of nothing but literals may be long, and has no binders, so its uses share one term.
static const Term *elaborate_set(Application application, const Type *want) {
    Elaborator *elaborator = application.elaborator;
    const Syntax *syntax = application.syntax;
    const Type *element = operand_want(&application, 0, want);
    if (syntax->count == 0 && type_has_vertex(element))
        return term_convert(elaborator->arena, elaborate_application(application, NULL),
                            type_set(elaborator->arena, element));
    if (!budget_spend(elaborator, syntax->count / LITERALS_PER_TERM))
        return NULL;
    bool has_text = false, has_number = false;
    for (size_t i = 0; i < syntax->count; i++) {
        if (syntax->children[i]->kind != SYNTAX_LITERAL)
            return elaborate_application(application, want);
        has_text |= syntax->children[i]->type->kind == TYPE_TEXT;
        has_number |= type_is_number(syntax->children[i]->type);
    }
    // Only the names of vertices mix numbers with text.
    bool of_vertices = (element && element->kind == TYPE_VERTEX) || (has_text && has_number);
    const Term *set = address_map_get(&elaborator->literal_sets[of_vertices], syntax);
    if (!set)
        set = elaborate_application(application, of_vertices ? elaborator->vertex_set : NULL);
    address_map_put(&elaborator->literal_sets[of_vertices], syntax, set);
    return set;
}

const Term *elaborate_operation(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                                const Type *want) {
    Operator operation = syntax->builtin ? syntax->builtin->operation : syntax->operation;
    Application application = {elaborator, syntax, scope, operation, NULL};
    return operation == OPERATOR_SET ? elaborate_set(application, want)
                                     : elaborate_application(application, want);
}

const Term *elaborate(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                      const Type *want) {
    static Elaboration *const FORMS[] = {
        [SYNTAX_LITERAL] = elaborate_literal,
        [SYNTAX_NAME] = elaborate_name,
        [SYNTAX_ATTRIBUTE] = elaborate_attribute,
        [SYNTAX_OPERATION] = elaborate_operation,
        [SYNTAX_LET] = elaborate_let,
        [SYNTAX_REDUCTION] = elaborate_reduction,
    };
    const Term *term =
        budget_descend(elaborator) ? FORMS[syntax->kind](elaborator, syntax, scope, want) : NULL;
    elaborator->depth--;
    if (!term || !budget_check_type(elaborator, term->type))
        return NULL;
    if (term->span.source)
        return term;
    Term *placed = arena_copy(elaborator->arena, term, sizeof *term);
    placed->span = query_span(syntax, scope);
    return placed;
}
