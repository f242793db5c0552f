// Cuts input into statements. The parser says where a well-formed one ends; a malformed one runs
// on to the end of its line, or of its kernel, so that one mistake makes one error.
#include <string.h>

#include "lang/language.h"
#include "lang/syntax/lexer.h"
#include "lang/syntax/syntax.h"

static Token token_at(const Source *source, uint32_t offset) {
    return token_first((Span){source, offset, UINT32_MAX});
}

static bool is_blank(char character) {
    return character == ' ' || character == '\t' || character == '\r';
}

// Past the blanks, the comment and the `;` or line end that follow a statement.
static uint32_t skip_terminator(const char *text, uint32_t at) {
    while (is_blank(text[at]))
        at++;
    if (text[at] == '#')
        at += (uint32_t)strcspn(text + at, "\n");
    return at + (text[at] == ';' || text[at] == '\n');
}

// A command holds file names and other words that are no tokens, so it is read by characters.
static uint32_t command_end(const char *text, uint32_t start) {
    uint32_t end = start + 1, braces = 0;
    char quote = '\0';
    for (uint32_t at = end; text[at] && text[at] != '\n'; at++) {
        char next = text[at];
        bool starts_word = is_blank(text[at - 1]);
        if (quote == '"' && next == '\\' && text[at + 1] && text[at + 1] != '\n')
            at++;
        else if (quote && next == quote)
            quote = '\0';
        else if (!quote && (next == '"' || (next == '\'' && starts_word)))
            quote = next;
        else if (!quote && ((next == ';' && !braces) || (next == '#' && starts_word)))
            break;
        else if (!quote && (next == '{' || (next == '}' && braces)))
            braces = next == '{' ? braces + 1 : braces - 1;
        if (!is_blank(next))
            end = at + 1;
    }
    return end;
}

// Extends a malformed statement past the token that the parser stopped at.
static void recover(const Source *source, uint32_t start, Extent *extent) {
    uint32_t stop = extent->end;
    long braces = 0;
    for (Token token = token_at(source, start); token.kind != TOKEN_END;
         token = token_at(source, token.span.end)) {
        bool past = token.span.start >= stop && token.span.start > start;
        bool enclosed = extent->in_kernel && braces > 0;
        // The offending token belongs to the statement, also at the start of a later line.
        bool offends = extent->at_token && extent->end == stop;
        if (past && !enclosed && !offends && (token.starts_line || token_is(&token, ";")))
            return;
        braces += token_is(&token, "{") - token_is(&token, "}");
        if (token.span.end > stop)
            extent->end = token.span.end;
        if (past && !enclosed && token_is(&token, ";"))
            return;
    }
    extent->ran_out = extent->in_kernel && braces > 0;
}

Statement statement_find(const Source *source, uint32_t offset) {
    Token first = token_at(source, offset);
    while (token_is(&first, ";"))
        first = token_at(source, first.span.end);
    uint32_t start = first.span.start;
    if (first.kind == TOKEN_END)
        return (Statement){STATEMENT_EMPTY, first.span, start};
    if (token_is(&first, ":")) {
        uint32_t end = command_end(source->text, start);
        return (Statement){
            STATEMENT_COMMAND, {source, start, end}, skip_terminator(source->text, end)};
    }

    Arena arena = {0};
    Report ignored = {0};
    Extent extent = {0};
    if (!parse_first(&arena, (Span){source, start, UINT32_MAX}, &extent, &ignored) &&
        !extent.ran_out)
        recover(source, start, &extent);
    report_clear(&ignored);
    arena_free(&arena);

    Span span = {source, start, extent.end};
    if (extent.ran_out)
        return (Statement){STATEMENT_UNFINISHED, span, token_at(source, span.end).span.start};
    bool terminated = source->text[span.end - 1] == ';';
    return (Statement){extent.named ? STATEMENT_DEFINITION : STATEMENT_QUERY, span,
                       terminated ? span.end : skip_terminator(source->text, span.end)};
}
