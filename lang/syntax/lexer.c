// The lexer. It keeps no state, so looking ahead is just reading from a later position.
#include "lang/syntax/lexer.h"

#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

static const char *const RESERVED[] = {KEYWORDS};
// Longer ones first.
static const char *const SYMBOLS[] = {"==", "!=", "<=", ">=", "??", "(", ")", "{", "}", ",", ":",
                                      ";",  ".",  "|",  "=",  "<",  ">", "+", "-", "*", "/"};
// What people bring from other languages.
static const struct {
    const char *spelling, *problem;
} FOREIGN[] = {
    {"&&", "write `and` for `&&`"},
    {"!", "write `not` for `!`"},
    {"'", "text is written in double quotes"},
    {"\u201c", "text is written in plain double quotes"},
    {"[", "a set is written in braces, {1, 2}, and a tuple in parentheses"},
};
// A backslash and a letter of the first stand for the character below it.
static const char ESCAPE_LETTERS[] = "\"\\nrt";
static const char ESCAPED[] = "\"\\\n\r\t";
static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF", NO_BREAK_SPACE[] = "\xC2\xA0";

// The byte `ahead` of the start of `rest`; 0 past its end. Callers never look beyond a 0.
static char peek(const Span *rest, uint32_t ahead) {
    if (rest->end - rest->start <= ahead)
        return '\0';
    return rest->source->text[rest->start + ahead];
}

static bool skip(Span *rest, const char *prefix) {
    uint32_t length = 0;
    for (; prefix[length]; length++)
        if (peek(rest, length) != prefix[length])
            return false;
    rest->start += length;
    return true;
}

static bool is_one_of(char character, const char *characters) {
    return character && strchr(characters, character);
}

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static bool is_hexadecimal(char character) {
    return is_digit(character) || is_one_of(character, "abcdefABCDEF");
}

static bool at_letter(const Span *rest) {
    unsigned char byte = (unsigned char)peek(rest, 0);
    if (byte >= 0x80)
        return !skip(&(Span){rest->source, rest->start, rest->end}, NO_BREAK_SPACE);
    return byte == '_' || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z');
}

static void skip_word(Span *rest) {
    while (at_letter(rest) || is_digit(peek(rest, 0)))
        rest->start++;
}

static void skip_digits(Span *rest) {
    while (is_digit(peek(rest, 0)))
        rest->start++;
}

// Tells whether a line ended.
static bool skip_blanks(Span *rest) {
    bool line_ended = false, in_comment = false;
    for (char next = 0; (next = peek(rest, 0)) != '\0';) {
        line_ended |= next == '\n';
        in_comment = next == '#' || (in_comment && next != '\n');
        if (in_comment || is_one_of(next, " \t\r\n\f\v"))
            rest->start++;
        else if (!skip(rest, BYTE_ORDER_MARK) && !skip(rest, NO_BREAK_SPACE))
            break;
    }
    return line_ended;
}

// The readers below return what is wrong with the token, or null.

// NUMBER = DIGITS ["." DIGITS] [("e" | "E") ["+" | "-"] DIGITS]
static const char *read_number(Span *rest) {
    skip_digits(rest);
    if (peek(rest, 0) == '.' && is_digit(peek(rest, 1))) {
        rest->start++;
        skip_digits(rest);
    }
    if (is_one_of(peek(rest, 0), "eE")) {
        uint32_t first_digit = is_one_of(peek(rest, 1), "+-") ? 2 : 1;
        if (is_digit(peek(rest, first_digit))) {
            rest->start += first_digit;
            skip_digits(rest);
        }
    }
    if (!at_letter(rest))
        return NULL;
    skip_word(rest);
    return "this is neither a number nor a name; a vertex of that name is written in quotes";
}

// STRING = '"' (CHARACTER | "\" ('"' | "\" | "n" | "r" | "t" | "x" HEX HEX))* '"'
static const char *read_string(Span *rest) {
    const char *problem = NULL;
    for (rest->start++; !skip(rest, "\""); rest->start++) {
        if (!peek(rest, 0) || peek(rest, 0) == '\n')
            return "this text has no closing quote";
        if (peek(rest, 0) != '\\')
            continue;
        if (is_one_of(peek(rest, 1), ESCAPE_LETTERS))
            rest->start++;
        else if (peek(rest, 1) != 'x' || !is_hexadecimal(peek(rest, 2)) ||
                 !is_hexadecimal(peek(rest, 3)) || (peek(rest, 2) == '0' && peek(rest, 3) == '0'))
            problem = "unknown escape in this text; a backslash is written \\\\";
    }
    return problem;
}

static const char *read_token(Span *rest, TokenKind *kind) {
    char first = peek(rest, 0);
    if (is_digit(first) || (first == '.' && is_digit(peek(rest, 1)))) {
        *kind = TOKEN_NUMBER;
        return read_number(rest);
    }
    if (first == '"') {
        *kind = TOKEN_STRING;
        return read_string(rest);
    }
    *kind = TOKEN_SYMBOL;
    for (size_t i = 0; i < COUNT_OF(SYMBOLS); i++)
        if (*SYMBOLS[i] == first && skip(rest, SYMBOLS[i]))
            return NULL;
    for (size_t i = 0; i < COUNT_OF(FOREIGN); i++)
        if (*FOREIGN[i].spelling == first && skip(rest, FOREIGN[i].spelling))
            return FOREIGN[i].problem;
    if (!at_letter(rest)) {
        rest->start++;
        return "this character has no meaning here";
    }
    // NAME = LETTER (LETTER | DIGIT)* "'"*
    *kind = TOKEN_NAME;
    skip_word(rest);
    while (peek(rest, 0) == '\'')
        rest->start++;
    return NULL;
}

Token token_first(Span text) {
    Token token = {.kind = TOKEN_END, .starts_line = skip_blanks(&text)};
    uint32_t start = text.start;
    if (peek(&text, 0))
        token.problem = read_token(&text, &token.kind);
    token.span = (Span){text.source, start, text.start};
    if (token.problem)
        token.kind = TOKEN_INVALID;
    for (size_t i = 0; token.kind == TOKEN_NAME && i < COUNT_OF(RESERVED); i++)
        if (token_is(&token, RESERVED[i]))
            token.kind = TOKEN_KEYWORD;
    return token;
}

bool token_is(const Token *token, const char *spelling) {
    const char *text = token->span.source->text + token->span.start;
    size_t length = token->span.end - token->span.start;
    return *text == *spelling && strncmp(text, spelling, length) == 0 && !spelling[length];
}

char *token_text(Arena *arena, const Token *token) {
    char *text = arena_string(arena, token->span.source->text + token->span.start,
                              token->span.end - token->span.start);
    if (token->kind != TOKEN_STRING)
        return text;
    char *to = text;
    for (const char *from = text + 1; *from != '"'; from++) {
        if (*from != '\\') {
            *to++ = *from;
        } else if (*++from == 'x') {
            *to++ = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 2;
        } else {
            *to++ = ESCAPED[strchr(ESCAPE_LETTERS, *from) - ESCAPE_LETTERS];
        }
    }
    *to = '\0';
    return text;
}

bool reads_as(const char *text, TokenKind kind) {
    Token token = token_first((Span){&(Source){.text = text}, 0, UINT32_MAX});
    return token.kind == kind && token.span.start == 0 && !text[token.span.end];
}

void text_add_quoted(Text *out, const char *string) {
    text_add_char(out, '"');
    for (; *string; string++) {
        const char *special = strchr(ESCAPED, *string);
        if (special)
            text_format(out, "\\%c", ESCAPE_LETTERS[special - ESCAPED]);
        else if ((unsigned char)*string < ' ' || *string == '\x7F')
            text_format(out, "\\x%02X", (unsigned)*string);
        else
            text_add_char(out, *string);
    }
    text_add_char(out, '"');
}
