#include "lang/base/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

// Lengthens the text and returns where the new bytes go.
static char *extend(Text *text, size_t length) {
    if (text->length + length >= text->capacity) {
        text->capacity = text->length + text->length / 2 + length + 64;
        text->bytes = memory_require(text->bytes, text->capacity);
    }
    text->length += length;
    text->bytes[text->length] = '\0';
    return text->bytes + text->length - length;
}

void text_add(Text *text, const char *string) {
    text_add_bytes(text, string, strlen(string));
}

void text_add_bytes(Text *text, const char *bytes, size_t length) {
    if (length)
        memcpy(extend(text, length), bytes, length);
}

void text_add_char(Text *text, char character) {
    *extend(text, 1) = character;
}

void text_repeat(Text *text, char character, size_t count) {
    memset(extend(text, count), character, count);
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
    if (length >= (int)sizeof brief)
        vsnprintf(extend(text, (size_t)length), (size_t)length + 1, format, again);
    else if (length > 0)
        text_add_bytes(text, brief, (size_t)length);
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
    char *string = arena_string(arena, text_string(text), text->length);
    text_free(text);
    return string;
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}
