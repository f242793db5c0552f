// From the text of a query to its term and the names of its columns.
#include <string.h>

#include "lang/elaborate/elaborator.h"
#include "lang/elaborate/resolve.h"
#include "lang/syntax/lexer.h"

// `text` on one line, without its comments.
static const char *one_line(Arena *arena, Span text) {
    Text line = {0};
    for (Token token = token_first(text); token.kind != TOKEN_END; token = token_first(text)) {
        if (line.length && token.span.start > text.start)
            text_add_char(&line, ' ');
        text_add_bytes(&line, text.source->text + token.span.start,
                       token.span.end - token.span.start);
        text.start = token.span.end;
    }
    return text_finish(&line, arena);
}

// A tuple that is written out names each column by its own text. Any other numbers them.
static void name_columns(Arena *arena, const Syntax *body, const char *whole, const Type *type,
                         Query *query) {
    while (body->kind == SYNTAX_LET)
        body = body->children[1];
    bool is_tuple = type->kind == TYPE_TUPLE;
    bool written_out = body->kind == SYNTAX_OPERATION && body->operation == OPERATOR_TUPLE;
    query->column_count = is_tuple ? type->count : 1;
    query->column_names = ARENA_ARRAY(arena, const char *, query->column_count);
    for (size_t i = 0; i < query->column_count; i++)
        query->column_names[i] = written_out ? one_line(arena, body->children[i]->span)
                                 : is_tuple  ? arena_format(arena, "%s.%zu", whole, i + 1)
                                             : whole;
}

static const Term *elaborate_query(Elaborator *elaborator, const Declaration *statement,
                                   Scope *scope) {
    Arena *arena = elaborator->arena;
    const Term *body = elaborate(elaborator, statement->body, scope, NULL);
    if (!body)
        return NULL;
    if (body->type->kind == TYPE_PATH_SET)
        return elaborator_fail(
            elaborator, statement->body, scope,
            "a path set may be endless and cannot be shown; count it, reduce it, or "
            "pick one path with `argmin p in ...: length(p)`");
    if (!statement->mentions_row && statement->condition)
        return elaborator_fail(elaborator, statement->condition, scope,
                               "a trailing `where` filters rows, but this query does not use v");
    if (!statement->mentions_row)
        return body;
    const Term *condition =
        statement->condition ? elaborate_as(elaborator, statement->condition, scope, TYPE_BOOLEAN,
                                            "the condition of `where`")
                             : term_literal(arena, type_simple(TYPE_BOOLEAN), value_boolean(true));
    if (!condition)
        return NULL;
    return term_new(arena, (Term){.kind = TERM_ROWS,
                                  .type = body->type,
                                  .span = statement->body->span,
                                  .variable = elaborator->row,
                                  .count = 2,
                                  .children = (const Term *[]){condition, body}});
}

// The first integer that was too long to stay one, as written. Only the finished term tells,
// since until then it may turn out to name a vertex.
static const char *find_long_integer(const Term *term) {
    const char *found = term->kind == TERM_LITERAL ? term->spelling : NULL;
    for (size_t i = 0; !found && i < term->count; i++)
        found = find_long_integer(term->children[i]);
    return found;
}

// The parameters of `statement` become the query's arguments.
static bool make_query(Arena *arena, Schema *schema, const Declaration *statement, Query *query,
                       Report *report) {
    const Type *vertex = type_simple(TYPE_VERTEX);
    Elaborator elaborator = {.arena = arena,
                             .schema = schema,
                             .report = report,
                             .row = variable_new(arena, ROW_NAME, vertex),
                             .vertex_set = type_set(arena, vertex),
                             .any_set = type_set(arena, type_simple(TYPE_NONE)),
                             .sources = arena_copy(arena, vertex, sizeof *vertex)};
    size_t count = statement->parameter_count;
    Scope *scopes = ARENA_ARRAY(arena, Scope, count + 1);
    for (size_t i = 0; i < count; i++) {
        const char *name = statement->parameters[i];
        scopes[i + 1] =
            scope_inside(&scopes[i], name, variable_new(arena, name, type_simple(TYPE_REAL)));
        scopes[i + 1].open = true;
    }
    do {
        elaborator.restart = false;
        query->term = elaborate_query(&elaborator, statement, &scopes[count]);
    } while (elaborator.restart);
    address_map_free(&elaborator.literal_sets[0]);
    address_map_free(&elaborator.literal_sets[1]);

    query->argument_count = count;
    query->arguments = ARENA_ARRAY(arena, const Variable *, count);
    for (size_t i = 0; i < count; i++)
        query->arguments[i] = scopes[i + 1].variable;
    if (!query->term || !budget_measure(&elaborator, query->term))
        return false;
    const char *long_integer = find_long_integer(query->term);
    if (long_integer)
        report_warning(report, "%s is past 64 bits and is taken as a real", long_integer);
    return true;
}

// Turns the bare name of a definition into its call, of parameters that the query then has.
static void supply_arguments(Arena *arena, const Declaration *callee, Declaration *statement) {
    Syntax *call = statement->body;
    size_t arity = declaration_arity(callee);
    for (size_t i = 0; i < arity; i++) {
        Syntax *argument = ARENA_NEW(arena, Syntax);
        *argument = *call;
        argument->name = declaration_parameter(callee, i);
        argument->count = 0;
        ARENA_PUSH(arena, call->children, call->count, argument);
        if (i + 1 < arity || strcmp(argument->name, ROW_NAME) != 0)
            ARENA_PUSH(arena, statement->parameters, statement->parameter_count, argument->name);
    }
}

static bool parse(Arena *arena, const Definitions *definitions, Schema *schema, Span text,
                  bool takes_name, Query *query, Report *report) {
    *query = (Query){0};
    Declaration *statement = parse_only(arena, text, report);
    if (!statement)
        return false;
    if (statement->name)
        return report_error_at(report, statement->name_span, "expected a query, not a definition");
    const Syntax *body = statement->body;
    const char *title = one_line(arena, body->span);
    query->text = one_line(arena, text);
    const Definition *named = takes_name && body->kind == SYNTAX_NAME && body->count == 0
                                  ? definitions_find(definitions, body->name)
                                  : NULL;
    if (named) {
        supply_arguments(arena, definition_declaration(named), statement);
        title = named->signature;
        query->text = statement->condition ? query->text : title;
    }
    if (!resolve_names(arena, definitions, statement, report) ||
        !make_query(arena, schema, statement, query, report))
        return false;
    name_columns(arena, body, title, query->term->type, query);
    return true;
}

bool query_parse(Arena *arena, const Definitions *definitions, Schema *schema, Span text,
                 Query *query, Report *report) {
    return parse(arena, definitions, schema, text, false, query, report);
}

bool query_parse_open(Arena *arena, const Definitions *definitions, Schema *schema, Span text,
                      Query *query, Report *report) {
    return parse(arena, definitions, schema, text, true, query, report);
}
