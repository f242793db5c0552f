#include "lang/base/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

// A statement is shorter, and must stay whole: it is read before anything would notice.
enum { SURE_BYTES = 8 << 20 };

// Lengthens the text and returns where the new bytes go; null if there is no room for them.
static char *extend(Text *text, size_t length) {
    if (text->length + length >= text->capacity) {
        size_t capacity = text->length + text->length / 2 + length + 64;
        char *bytes =
            (capacity <= SURE_BYTES ? memory_require : memory_request)(text->bytes, capacity);
        if (!bytes)
            return NULL;
        text->bytes = bytes;
        text->capacity = capacity;
    }
    text->length += length;
    text->bytes[text->length] = '\0';
    return text->bytes + text->length - length;
}

void text_add(Text *text, const char *string) {
    text_add_bytes(text, string, strlen(string));
}

void text_add_bytes(Text *text, const char *bytes, size_t length) {
    char *end = length ? extend(text, length) : NULL;
    if (end)
        memcpy(end, bytes, length);
}

void text_add_char(Text *text, char character) {
    char *end = extend(text, 1);
    if (end)
        *end = character;
}

void text_repeat(Text *text, char character, size_t count) {
    char *end = extend(text, count);
    if (end)
        memset(end, character, count);
}

void text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, format, arguments);
    va_end(arguments);
}

void text_vformat(Text *text, const char *format, va_list arguments) {
    char brief[256];
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(brief, sizeof brief, format, arguments);
    char *end = length > 0 ? extend(text, (size_t)length) : NULL;
    if (end && length >= (int)sizeof brief)
        vsnprintf(end, (size_t)length + 1, format, again);
    else if (end)
        memcpy(end, brief, (size_t)length);
    va_end(again);
}

void text_add_real(Text *text, double number) {
    char digits[32];
    for (int precision = DBL_DIG; precision <= DBL_DECIMAL_DIG; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, number);
        if (strtod(digits, NULL) == number)
            break;
    }
    text_add(text, digits);
    if (isfinite(number) && !strpbrk(digits, ".e"))
        text_add(text, ".0");
}

const char *text_string(const Text *text) {
    return text->bytes ? text->bytes : "";
}

void text_truncate(Text *text, size_t length) {
    if (length < text->length) {
        text->length = length;
        text->bytes[length] = '\0';
    }
}

char *text_finish(Text *text, Arena *arena) {
    char *string =
        (text->length < SURE_BYTES ? arena_allocate : arena_request)(arena, text->length + 1);
    if (string)
        memcpy(string, text_string(text), text->length);
    text_free(text);
    return string ? string : arena_string(arena, "", 0);
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}
