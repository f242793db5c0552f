// Tokens, read one at a time from any position.
#pragma once

#include "lang/base/report.h"

// The words that cannot be names.
#define KEYWORDS                                                                                   \
    "let", "in", "if", "then", "else", "where", "and", "or", "not", "true", "false", "inf", "none"

typedef enum {
    TOKEN_END,
    TOKEN_NAME,
    TOKEN_KEYWORD,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_SYMBOL,
    TOKEN_INVALID,
} TokenKind;

typedef struct {
    TokenKind kind;
    bool starts_line; // a line ends between it and the token before
    Span span;
    const char *problem; // with an invalid one
} Token;

// The first token of `text`, which also ends at a null byte.
Token token_first(Span text);
// Whether it is this name, keyword or symbol.
bool token_is(const Token *token, const char *spelling);
// Its characters; for a string, those that it stands for.
char *token_text(Arena *arena, const Token *token);

// Whether all of `text` reads as one token of this kind.
bool reads_as(const char *text, TokenKind kind);
// `string` as a token that stands for it.
void text_add_quoted(Text *out, const char *string);
