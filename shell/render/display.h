// Text for a terminal: its width in columns, its styles, and what is unsafe to send there.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "lang/base/text.h"

// Styles travel inside text as marks that take up no width. display_add_safely turns them into
// colours or drops them, so nothing else needs to know where its text goes.
#define STYLE_END "\0010"
#define STYLE_BOLD "\0011"
#define STYLE_FAINT "\0012"
#define STYLE_ERROR "\0013"
#define STYLE_WARNING "\0014"
#define STYLE_GOOD "\0015"
#define STYLE_NAME "\0016"
#define STYLE_CHANGE "\0017"

enum { INVALID_CHARACTER = -1 };

// The UTF-8 character at `*at`, moving past it; past one byte if it is invalid.
int32_t display_next_character(const char **at);

// Adds data that must stay on one line: control characters and invalid bytes become escapes.
void display_add_escaped(Text *out, const char *data);
// Adds lines for a person: as above, but line ends and tabs stay and styles take effect.
void display_add_safely(Text *out, const char *text, bool colour);

size_t display_width(const char *text);
// Adds as much of `text` as fits in `width` columns, ending in `ellipsis` if some is left out.
// Returns the columns used.
size_t display_add_fitted(Text *out, const char *text, size_t width, const char *ellipsis);
// Adds `text` and the spaces that fill `width` columns.
void display_add_padded(Text *out, const char *text, size_t width);
// Adds words in lines of at most `width` columns, each starting with `indent` spaces.
void display_add_wrapped(Text *out, const char *words, size_t indent, size_t width);

// 1234567 as "1,234,567".
void display_add_count(Text *out, uint64_t count);
// "3 rows", "1 row".
void display_add_counted(Text *out, uint64_t count, const char *one, const char *several);
// "0.42 ms", "1.3 s", "4 min 10 s".
void display_add_duration(Text *out, double milliseconds);
