// A growing, always terminated string. Past 8 MiB it grows by memory_request, and drops what finds
// no room.
#pragma once

#include <stdarg.h>
#include <stddef.h>

#include "lang/base/arena.h"

typedef struct {
    char *bytes; // null until something is added; text_string is never null
    size_t length, capacity;
} Text; // {0} is the empty text

void text_add(Text *text, const char *string);
void text_add_bytes(Text *text, const char *bytes, size_t length);
void text_add_char(Text *text, char character);
void text_repeat(Text *text, char character, size_t count);
__attribute__((format(printf, 2, 3))) void text_format(Text *text, const char *format, ...);
__attribute__((format(printf, 2, 0))) void text_vformat(Text *text, const char *format,
                                                        va_list arguments);
// The shortest digits that read back as `number`, always recognisable as a real: 2.0, 1e+21, inf.
void text_add_real(Text *text, double number);

const char *text_string(const Text *text);
void text_truncate(Text *text, size_t length);
// Moves the string into `arena` and frees the text. Past 8 MiB, it is empty if there is no room.
char *text_finish(Text *text, Arena *arena);
void text_free(Text *text);
