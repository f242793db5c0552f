// Name resolution. A name is a bound variable or parameter, else a definition, else built in.
// What takes no arguments never hides what does, so `src = 0` leaves src(e) alone.
#include "lang/elaborate/resolve.h"

#include <string.h>

#include "lang/base/suggest.h"
#include "lang/elaborate/elaborator.h"

typedef struct Names Names;
struct Names {
    const char *const *names;
    size_t count;
    const Names *outer;
};

typedef struct {
    Arena *arena;
    const Definitions *definitions;
    Declaration *statement;
    Report *report;
} Resolver;

size_t declaration_arity(const Declaration *declaration) {
    return declaration->parameter_count + !declaration->body;
}

const char *declaration_parameter(const Declaration *declaration, size_t index) {
    return index < declaration->parameter_count ? declaration->parameters[index] : ROW_NAME;
}

static bool is_bound(const Names *bound, const char *name) {
    for (; bound; bound = bound->outer)
        for (size_t i = 0; i < bound->count; i++)
            if (strcmp(bound->names[i], name) == 0)
                return true;
    return false;
}

static bool unknown(const Resolver *resolver, const Syntax *call, const Names *bound) {
    if (resolver->statement->name && strcmp(resolver->statement->name, call->name) == 0)
        return report_error_at(resolver->report, call->name_span,
                               "unknown name %s: a definition cannot be recursive", call->name);
    Suggestion suggestion = {.wanted = call->name};
    for (; bound && call->count == 0; bound = bound->outer)
        for (size_t i = 0; i < bound->count; i++)
            suggestion_offer(&suggestion, bound->names[i]);
    for (size_t i = definitions_count(resolver->definitions); i > 0; i--)
        suggestion_offer(&suggestion, definitions_at(resolver->definitions, i - 1)->name);
    for (const char *const *word = language_words(); *word; word++)
        suggestion_offer(&suggestion, *word);
    for (Reducer reducer = REDUCER_MIN; reducer <= REDUCER_ARGSMAX; reducer++)
        if (strcmp(call->name, reducer_name(reducer)) == 0)
            return report_error_at(resolver->report, call->name_span,
                                   "%s is a reduction, written `%s x in X: ...`", call->name,
                                   call->name);
    const char *hint = suggestion_text(resolver->arena, &suggestion);
    if (!*hint && call->count == 0 && call->name[1])
        hint = "; text and the names of vertices are written in quotes";
    return report_error_at(resolver->report, call->name_span, "unknown name %s%s", call->name,
                           hint);
}

static bool check_arity(const Resolver *resolver, const Syntax *call, size_t least, size_t most,
                        const char *signature) {
    if (call->count >= least && call->count <= most)
        return true;
    const char *range = least == most      ? ""
                        : most > least + 1 ? " or more"
                                           : arena_format(resolver->arena, " or %zu", most);
    return report_error_at(resolver->report, call->span, "%s takes %zu%s argument%s, not %zu%s%s",
                           call->name, least, range, most == 1 ? "" : "s", call->count,
                           most ? ": write " : "", most ? signature : "");
}

static bool resolve_call(const Resolver *resolver, Syntax *call, const Names *bound) {
    bool is_local = is_bound(bound, call->name);
    if (is_local && call->count == 0) {
        call->meaning = MEANING_LOCAL;
        return true;
    }
    const Definition *definition = definitions_find(resolver->definitions, call->name);
    const Declaration *declaration = definition ? definition_declaration(definition) : NULL;
    const Builtin *builtin = builtin_find(call->name);
    if (declaration && !(builtin && call->count && !declaration_arity(declaration))) {
        call->meaning = MEANING_DEFINITION;
        call->declaration = declaration;
        if (declaration->mentions_row && is_bound(bound, ROW_NAME))
            return report_error_at(resolver->report, call->span,
                                   "the v in the definition of %s is the row, not the v that is "
                                   "bound here; make v a parameter of %s",
                                   call->name, call->name);
        resolver->statement->mentions_row |= declaration->mentions_row;
        size_t arity = declaration_arity(declaration);
        return check_arity(resolver, call, arity, arity, definition->signature);
    }
    if (builtin) {
        call->meaning = MEANING_BUILTIN;
        call->builtin = builtin;
        return check_arity(resolver, call, builtin->least, builtin->most, builtin->signature);
    }
    if (!is_local && strcmp(call->name, ROW_NAME) != 0)
        return unknown(resolver, call, bound);
    call->meaning = MEANING_ROW;
    resolver->statement->mentions_row = true;
    return check_arity(resolver, call, 0, 0, "");
}

static bool resolve_in(const Resolver *resolver, Syntax *syntax, const Names *bound) {
    if (syntax->kind == SYNTAX_NAME &&
        (!report_continue(resolver->report) || !resolve_call(resolver, syntax, bound)))
        return false;
    bool binds = syntax->kind == SYNTAX_LET || syntax->kind == SYNTAX_REDUCTION;
    Names inner = {&syntax->name, 1, bound};
    for (size_t i = 0; i < syntax->count; i++)
        if (!resolve_in(resolver, syntax->children[i], binds && i > 0 ? &inner : bound))
            return false;
    return true;
}

static bool resolve_declaration(const Resolver *resolver, const Declaration *declaration,
                                const Names *outer) {
    Names bound = {declaration->parameters, declaration->parameter_count, outer};
    for (size_t i = 0; i < KERNEL_PART_COUNT; i++)
        if (declaration->parts[i] && !resolve_declaration(resolver, declaration->parts[i], &bound))
            return false;
    return (!declaration->body || resolve_in(resolver, declaration->body, &bound)) &&
           (!declaration->condition || resolve_in(resolver, declaration->condition, &bound));
}

bool resolve_names(Arena *arena, const Definitions *definitions, Declaration *statement,
                   Report *report) {
    if (!resolve_declaration(&(Resolver){arena, definitions, statement, report}, statement, NULL))
        return false;
    if (!statement->body && statement->mentions_row)
        return report_error_at(report, statement->name_span,
                               "kernel %s uses v where nothing binds it: only init is given the "
                               "vertex, and propagate has src(e) and dst(e)",
                               statement->name);
    return true;
}
