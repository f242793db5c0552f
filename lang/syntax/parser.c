// A recursive-descent parser, with each production above its function. The end of a line ends a
// statement wherever the statement could end, and is a blank everywhere else.
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"
#include "lang/base/suggest.h"
#include "lang/limits.h"
#include "lang/syntax/lexer.h"
#include "lang/syntax/syntax.h"
#include "lang/term.h"

typedef struct {
    Arena *arena;
    Report *report;
    Span text;
    Token token;   // the next one
    Span previous; // of the one before it
    size_t open;   // brackets and keywords that still wait for their partner
    size_t depth;  // of the recursion
    Extent extent;
} Parser;

static const Precedence INFIX[] = {
    [OPERATOR_OR] = PRECEDENCE_OR,
    [OPERATOR_AND] = PRECEDENCE_AND,
    [OPERATOR_EQUAL] = PRECEDENCE_COMPARISON,
    [OPERATOR_UNEQUAL] = PRECEDENCE_COMPARISON,
    [OPERATOR_LESS] = PRECEDENCE_COMPARISON,
    [OPERATOR_AT_MOST] = PRECEDENCE_COMPARISON,
    [OPERATOR_GREATER] = PRECEDENCE_COMPARISON,
    [OPERATOR_AT_LEAST] = PRECEDENCE_COMPARISON,
    [OPERATOR_DEFAULT] = PRECEDENCE_DEFAULT,
    [OPERATOR_ADD] = PRECEDENCE_SUM,
    [OPERATOR_SUBTRACT] = PRECEDENCE_SUM,
    [OPERATOR_MULTIPLY] = PRECEDENCE_PRODUCT,
    [OPERATOR_DIVIDE] = PRECEDENCE_PRODUCT,
};

static const struct {
    const char *name, *form;
    size_t parameter_count;
} KERNEL_PARTS[KERNEL_PART_COUNT] = {
    [KERNEL_INIT] = {"init", "init(v)", 1},
    [KERNEL_PROPAGATE] = {"propagate", "propagate(n, e)", 2},
    [KERNEL_REDUCE] = {"reduce", "reduce(a, b)", 2},
    [KERNEL_EPILOGUE] = {"epilogue", "epilogue(n)", 1},
};

static const struct {
    const char *keyword;
    TypeKind type;
    Value value;
} CONSTANTS[] = {
    {"true", TYPE_BOOLEAN, {.kind = TYPE_BOOLEAN, .boolean = true}},
    {"false", TYPE_BOOLEAN, {.kind = TYPE_BOOLEAN, .boolean = false}},
    {"inf", TYPE_INTEGER, {.kind = TYPE_REAL, .real = INFINITY}},
    {"none", TYPE_NONE, {.kind = TYPE_NONE}},
};

Precedence infix_precedence(Operator operation) {
    return operation < COUNT_OF(INFIX) ? INFIX[operation] : PRECEDENCE_BINDER;
}

const char *kernel_part_name(size_t part) {
    return KERNEL_PARTS[part].name;
}

static Token token_after(const Parser *parser, const Token *token) {
    return token_first((Span){parser->text.source, token->span.end, parser->text.end});
}

static void advance(Parser *parser) {
    parser->previous = parser->token.span;
    parser->token = token_after(parser, &parser->token);
}

static bool accept(Parser *parser, const char *spelling) {
    bool found = token_is(&parser->token, spelling);
    if (found)
        advance(parser);
    return found;
}

// Whether `token` may go on with something that is complete without it.
static bool continues(const Parser *parser, const Token *token) {
    return parser->open > 0 || !token->starts_line;
}

static bool accept_more(Parser *parser, const char *spelling) {
    return continues(parser, &parser->token) && accept(parser, spelling);
}

static bool expected(Parser *parser, const char *what) {
    enum { MOST_SHOWN = 40 };
    const Token *token = &parser->token;
    Span span = token->span;
    parser->extent.at_token = true;
    if (token->kind == TOKEN_INVALID)
        return report_error_at(parser->report, span, "%s", token->problem);
    if (token->kind == TOKEN_END) {
        parser->extent.ran_out = true;
        span.start = span.end = parser->previous.end;
        return report_error_at(parser->report, span, "expected %s, but the statement ends", what);
    }
    if (span.end - span.start > MOST_SHOWN)
        return report_error_at(parser->report, span, "expected %s", what);
    return report_error_at(parser->report, span, "expected %s, not `%s`%s", what,
                           token_text(parser->arena, token),
                           token_is(token, "=") ? "; equality is written `==`" : "");
}

static bool expect(Parser *parser, const char *spelling) {
    return accept(parser, spelling) ||
           expected(parser, arena_format(parser->arena, "`%s`", spelling));
}

static bool take_name(Parser *parser, const char **name, Span *span) {
    *name = token_text(parser->arena, &parser->token);
    *span = parser->token.span;
    advance(parser);
    return true;
}

static bool expect_name(Parser *parser, const char **name, Span *span) {
    return parser->token.kind == TOKEN_NAME ? take_name(parser, name, span)
                                            : expected(parser, "a name");
}

static Syntax *start_node(Parser *parser, SyntaxKind kind, Operator operation, uint32_t start) {
    Syntax *node = ARENA_NEW(parser->arena, Syntax);
    node->kind = kind;
    node->operation = operation;
    node->span = (Span){parser->text.source, start, start};
    return node;
}

static Syntax *start_here(Parser *parser, SyntaxKind kind) {
    return start_node(parser, kind, 0, parser->token.span.start);
}

static Syntax *finish(const Parser *parser, Syntax *node) {
    node->span.end = parser->previous.end;
    return node;
}

static bool too_deep(Parser *parser) {
    return report_error_at(parser->report, parser->previous,
                           "this is nested too deeply: the limit is %d levels", MOST_DEPTH);
}

// False if `child` failed to parse.
static bool add_child(Parser *parser, Syntax *node, Syntax *child) {
    if (!child)
        return false;
    ARENA_PUSH(parser->arena, node->children, node->count, child);
    if (node->depth <= child->depth)
        node->depth = child->depth + 1;
    return node->depth < MOST_DEPTH || too_deep(parser);
}

static Syntax *parse_expression(Parser *parser, Precedence loosest);

static bool add_last(Parser *parser, Syntax *node) {
    return add_child(parser, node, parse_expression(parser, PRECEDENCE_OR));
}

// An expression that something has to follow.
static bool add_inner(Parser *parser, Syntax *node) {
    parser->open++;
    bool parsed = add_last(parser, node);
    parser->open--;
    return parsed;
}

// list = [expr ("," expr)* [","]] CLOSER
static bool parse_list(Parser *parser, Syntax *node, const char *closer) {
    while (!accept(parser, closer)) {
        if (!add_inner(parser, node))
            return false;
        if (!accept(parser, ",") && !token_is(&parser->token, closer))
            return expected(parser, arena_format(parser->arena, "`,` or `%s`", closer));
    }
    return true;
}

// The decimal places that a real is written with: 2 for 0.85 and for 85e-2.
static int written_places(const char *number) {
    const char *point = strchr(number, '.'), *exponent = strpbrk(number, "eE");
    double places = point ? (double)strspn(point + 1, "0123456789") : 0;
    places -= exponent ? strtod(exponent + 1, NULL) : 0;
    return places > MOST_PLACES ? PLACES_INEXACT : places < 0 ? 0 : (int)places;
}

// The sign is part of the literal, so that -5 can name a vertex and -2^63 is an integer.
static Syntax *parse_number(Parser *parser, Syntax *node, bool negative) {
    take_name(parser, &node->name, &node->name_span);
    if (negative)
        node->name = arena_format(parser->arena, "-%s", node->name);
    bool whole = !strpbrk(node->name, ".eE");
    errno = 0;
    node->value = value_integer(strtoll(node->name, NULL, 10));
    node->type = type_simple(TYPE_INTEGER);
    if (!whole || errno == ERANGE) {
        node->value = value_real(strtod(node->name, NULL));
        node->type = type_decimal(whole ? PLACES_INEXACT : written_places(node->name));
    }
    return finish(parser, node);
}

// literal = NUMBER | STRING | "true" | "false" | "inf" | "none"
static Syntax *parse_literal(Parser *parser) {
    Syntax *node = start_here(parser, SYNTAX_LITERAL);
    if (parser->token.kind == TOKEN_NUMBER)
        return parse_number(parser, node, false);
    if (parser->token.kind == TOKEN_STRING) {
        take_name(parser, &node->name, &node->name_span);
        node->value = value_text(node->name);
        node->type = type_simple(TYPE_TEXT);
        return finish(parser, node);
    }
    for (size_t i = 0; i < COUNT_OF(CONSTANTS); i++) {
        if (accept(parser, CONSTANTS[i].keyword)) {
            node->value = CONSTANTS[i].value;
            node->type = type_simple(CONSTANTS[i].type);
            return finish(parser, node);
        }
    }
    expected(parser, "an expression");
    return NULL;
}

// call = NAME ("(" list)*
static Syntax *parse_call(Parser *parser) {
    Syntax *node = start_here(parser, SYNTAX_NAME);
    take_name(parser, &node->name, &node->name_span);
    while (accept_more(parser, "("))
        if (!parse_list(parser, node, ")"))
            return NULL;
    return finish(parser, node);
}

// atom = call | "(" list | "{" list | "|" expr "|" | literal
static Syntax *parse_atom(Parser *parser) {
    if (parser->token.kind == TOKEN_NAME)
        return parse_call(parser);
    uint32_t start = parser->token.span.start;
    if (accept(parser, "(")) {
        Syntax *node = start_node(parser, SYNTAX_OPERATION, OPERATOR_TUPLE, start);
        if (token_is(&parser->token, ")") ? !expected(parser, "an expression")
                                          : !parse_list(parser, node, ")"))
            return NULL;
        return node->count == 1 ? node->children[0] : finish(parser, node);
    }
    if (accept(parser, "{")) {
        Syntax *node = start_node(parser, SYNTAX_OPERATION, OPERATOR_SET, start);
        return parse_list(parser, node, "}") ? finish(parser, node) : NULL;
    }
    if (accept(parser, "|")) {
        Syntax *node = start_node(parser, SYNTAX_OPERATION, OPERATOR_COUNT, start);
        return add_inner(parser, node) && expect(parser, "|") ? finish(parser, node) : NULL;
    }
    return parse_literal(parser);
}

// selection = atom ("." (NAME | STRING))*
static Syntax *parse_selection(Parser *parser) {
    uint32_t start = parser->token.span.start;
    Syntax *owner = parse_atom(parser);
    while (owner && accept_more(parser, ".")) {
        TokenKind kind = parser->token.kind;
        if (kind != TOKEN_NAME && kind != TOKEN_KEYWORD && kind != TOKEN_STRING) {
            expected(parser, "the name of an attribute");
            return NULL;
        }
        Syntax *node = start_node(parser, SYNTAX_ATTRIBUTE, 0, start);
        take_name(parser, &node->name, &node->name_span);
        owner = add_child(parser, node, owner) ? finish(parser, node) : NULL;
    }
    return owner;
}

// The reducers are not reserved: `min` starts a reduction only before a name.
static bool at_reduction(const Parser *parser, Reducer *reducer) {
    if (parser->token.kind != TOKEN_NAME)
        return false;
    for (*reducer = REDUCER_MIN; *reducer <= REDUCER_ARGSMAX; ++*reducer) {
        if (token_is(&parser->token, reducer_name(*reducer))) {
            Token next = token_after(parser, &parser->token);
            return next.kind == TOKEN_NAME && continues(parser, &next);
        }
    }
    return false;
}

// reduction = REDUCER NAME "in" expr ["where" expr] ":" expr
static Syntax *parse_reduction(Parser *parser, Reducer reducer) {
    Syntax *node = start_here(parser, SYNTAX_REDUCTION);
    node->reducer = reducer;
    advance(parser);
    if (!expect_name(parser, &node->name, &node->name_span) || !expect(parser, "in") ||
        !add_inner(parser, node) || (accept(parser, "where") && !add_inner(parser, node)) ||
        !expect(parser, ":") || !add_last(parser, node))
        return NULL;
    if (node->count == 3) {
        Syntax *condition = node->children[1];
        node->children[1] = node->children[2];
        node->children[2] = condition;
    }
    return finish(parser, node);
}

// let = "let" NAME "=" expr "in" expr
static Syntax *parse_let(Parser *parser) {
    Syntax *node = start_node(parser, SYNTAX_LET, 0, parser->previous.start);
    bool parsed = expect_name(parser, &node->name, &node->name_span) && expect(parser, "=") &&
                  add_inner(parser, node) && expect(parser, "in") && add_last(parser, node);
    return parsed ? finish(parser, node) : NULL;
}

// if = "if" expr "then" expr "else" expr
static Syntax *parse_if(Parser *parser) {
    Syntax *node = start_node(parser, SYNTAX_OPERATION, OPERATOR_IF, parser->previous.start);
    bool parsed = add_inner(parser, node) && expect(parser, "then") && add_inner(parser, node) &&
                  expect(parser, "else") && add_last(parser, node);
    return parsed ? finish(parser, node) : NULL;
}

// prefixed = "not" expr | "-" NUMBER | "-" operand
static Syntax *parse_prefixed(Parser *parser, Operator operation, Precedence precedence) {
    uint32_t start = parser->previous.start;
    if (operation == OPERATOR_NEGATE && parser->token.kind == TOKEN_NUMBER)
        return parse_number(parser, start_node(parser, SYNTAX_LITERAL, 0, start), true);
    if (operation == OPERATOR_NEGATE && token_is(&parser->token, "inf")) {
        Syntax *infinity = parse_literal(parser);
        infinity->span.start = start;
        infinity->value = value_real(-INFINITY);
        return infinity;
    }
    Syntax *node = start_node(parser, SYNTAX_OPERATION, operation, start);
    return add_child(parser, node, parse_expression(parser, precedence)) ? finish(parser, node)
                                                                         : NULL;
}

// operand = reduction | let | if | prefixed | selection
static Syntax *parse_operand(Parser *parser) {
    Reducer reducer = REDUCER_MIN;
    if (at_reduction(parser, &reducer))
        return parse_reduction(parser, reducer);
    if (accept(parser, "let"))
        return parse_let(parser);
    if (accept(parser, "if"))
        return parse_if(parser);
    if (accept(parser, "not"))
        return parse_prefixed(parser, OPERATOR_NOT, PRECEDENCE_NOT);
    if (accept(parser, "-"))
        return parse_prefixed(parser, OPERATOR_NEGATE, PRECEDENCE_NEGATION);
    return parse_selection(parser);
}

static bool accept_infix(Parser *parser, Precedence loosest, Operator *operation) {
    for (*operation = 0; *operation < COUNT_OF(INFIX); ++*operation)
        if (INFIX[*operation] >= loosest && accept_more(parser, operator_name(*operation)))
            return true;
    return false;
}

// expr = operand (OP operand)*, of operators that bind at least as tightly as `loosest`
static Syntax *parse_expression(Parser *parser, Precedence loosest) {
    if (parser->depth == MOST_DEPTH) {
        too_deep(parser);
        return NULL;
    }
    parser->depth++;
    uint32_t start = parser->token.span.start;
    Syntax *left = parse_operand(parser);
    for (Operator operation = 0; left && accept_infix(parser, loosest, &operation);) {
        Syntax *node = start_node(parser, SYNTAX_OPERATION, operation, start);
        bool parsed = add_child(parser, node, left) &&
                      add_child(parser, node, parse_expression(parser, INFIX[operation] + 1));
        left = parsed ? finish(parser, node) : NULL;
    }
    parser->depth--;
    return left;
}

static bool parse_parameter(Parser *parser, Declaration *declaration) {
    const char *name = "";
    Span span = {0};
    if (!expect_name(parser, &name, &span))
        return false;
    if (declaration->parameter_count == MOST_PARAMETERS)
        return report_error_at(parser->report, span, "too many parameters: the limit is %d",
                               MOST_PARAMETERS);
    for (size_t i = 0; i < declaration->parameter_count; i++)
        if (strcmp(declaration->parameters[i], name) == 0)
            return report_error_at(parser->report, span, "two parameters are called %s", name);
    ARENA_PUSH(parser->arena, declaration->parameters, declaration->parameter_count, name);
    return true;
}

// heading = NAME ("(" [NAME ("," NAME)*] ")")*
static bool parse_heading(Parser *parser, Declaration *declaration) {
    if (!expect_name(parser, &declaration->name, &declaration->name_span))
        return false;
    while (accept(parser, "(")) {
        for (bool more = !token_is(&parser->token, ")"); more; more = accept(parser, ","))
            if (!parse_parameter(parser, declaration))
                return false;
        if (!expect(parser, ")"))
            return false;
    }
    return true;
}

// definition = heading "=" expr
static bool parse_definition(Parser *parser, Declaration *definition) {
    if (!parse_heading(parser, definition) || !expect(parser, "="))
        return false;
    definition->body = parse_expression(parser, PRECEDENCE_OR);
    return definition->body;
}

static bool add_kernel_part(Parser *parser, Declaration *kernel, Declaration *part) {
    Suggestion suggestion = {.wanted = part->name};
    for (size_t i = 0; i < KERNEL_PART_COUNT; i++) {
        suggestion_offer(&suggestion, KERNEL_PARTS[i].name);
        if (strcmp(part->name, KERNEL_PARTS[i].name) != 0)
            continue;
        if (kernel->parts[i])
            return report_error_at(parser->report, part->name_span, "this kernel already has %s",
                                   part->name);
        if (part->parameter_count != KERNEL_PARTS[i].parameter_count)
            return report_error_at(parser->report, part->name_span,
                                   "wrong number of arguments: write %s", KERNEL_PARTS[i].form);
        kernel->parts[i] = part;
        return true;
    }
    return report_error_at(parser->report, part->name_span,
                           "a kernel has init, propagate, reduce and epilogue, but no %s%s",
                           part->name, suggestion_text(parser->arena, &suggestion));
}

// kernel = "kernel" heading "{" (definition | ";")* "}"
static bool parse_kernel(Parser *parser, Declaration *kernel) {
    advance(parser);
    if (!parse_heading(parser, kernel) || !expect(parser, "{"))
        return false;
    parser->extent.in_kernel = true;
    parser->open++;
    while (!accept(parser, "}")) {
        if (accept(parser, ";"))
            continue;
        if (parser->token.kind != TOKEN_NAME)
            return expected(parser, "a function of the kernel or `}`");
        Declaration *part = ARENA_NEW(parser->arena, Declaration);
        if (!parse_definition(parser, part) || !add_kernel_part(parser, kernel, part))
            return false;
    }
    parser->open--;
    parser->extent.in_kernel = false;
    for (size_t i = 0; i < KERNEL_EPILOGUE; i++)
        if (!kernel->parts[i])
            return report_error_at(parser->report, kernel->name_span, "kernel %s lacks %s",
                                   kernel->name, KERNEL_PARTS[i].form);
    return true;
}

// query = expr ["where" expr]
static bool parse_query(Parser *parser, Declaration *query) {
    query->body = parse_expression(parser, PRECEDENCE_OR);
    if (!query->body || !accept_more(parser, "where"))
        return query->body;
    query->condition = parse_expression(parser, PRECEDENCE_OR);
    return query->condition;
}

// Only the `=` after a heading tells a definition from a call.
static bool at_definition(const Parser *parser) {
    Token token = parser->token;
    if (token.kind != TOKEN_NAME)
        return false;
    for (bool inside = false;;) {
        token = token_after(parser, &token);
        if (!inside && (token.starts_line || !token_is(&token, "(")))
            return !token.starts_line && token_is(&token, "=");
        if (inside && token.kind != TOKEN_NAME && !token_is(&token, ",") && !token_is(&token, ")"))
            return false;
        inside = !token_is(&token, ")");
    }
}

// statement = (kernel | definition | query) (";" | END OF LINE)
static Declaration *parse_statement(Parser *parser) {
    Declaration *statement = ARENA_NEW(parser->arena, Declaration);
    Token second = token_after(parser, &parser->token);
    bool is_kernel = token_is(&parser->token, "kernel") && second.kind == TOKEN_NAME;
    parser->extent.named = is_kernel || at_definition(parser);
    bool parsed = is_kernel              ? parse_kernel(parser, statement)
                  : parser->extent.named ? parse_definition(parser, statement)
                                         : parse_query(parser, statement);
    const Token *next = &parser->token;
    if (parsed && next->kind != TOKEN_END && !next->starts_line && !token_is(next, ";"))
        parsed = expected(parser, "an operator or the end of the statement");
    parser->extent.end = parser->previous.end;
    return parsed ? statement : NULL;
}

static Parser parser_at(Arena *arena, Span text, Report *report) {
    return (Parser){.arena = arena,
                    .report = report,
                    .text = text,
                    .token = token_first(text),
                    .previous = {text.source, text.start, text.start}};
}

Declaration *parse_first(Arena *arena, Span text, Extent *extent, Report *report) {
    Parser parser = parser_at(arena, text, report);
    Declaration *statement = parse_statement(&parser);
    *extent = parser.extent;
    return statement;
}

Declaration *parse_only(Arena *arena, Span text, Report *report) {
    Parser parser = parser_at(arena, text, report);
    Declaration *statement = parse_statement(&parser);
    if (!statement)
        return NULL;
    accept(&parser, ";");
    if (parser.token.kind == TOKEN_END)
        return statement;
    expected(&parser, "the end of the statement");
    return NULL;
}
