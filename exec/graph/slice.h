// A run of bytes inside a larger text, and the small steps that readers take through one.
#pragma once

#include <stdbool.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *start, *end;
} Slice;

enum { MOST_QUOTED_BYTES = 60 };

// The arguments for "%.*s" that quote a slice in a message, cut short if it is long.
#define SLICE_QUOTE(slice) slice_quoted_length(slice), (slice).start

static inline Slice slice_of(const char *string) {
    return (Slice){string, string + strlen(string)};
}

static inline size_t slice_length(Slice slice) {
    return (size_t)(slice.end - slice.start);
}

static inline bool slice_is_empty(Slice slice) {
    return slice.start == slice.end;
}

static inline int slice_quoted_length(Slice slice) {
    if (slice_length(slice) <= MOST_QUOTED_BYTES)
        return (int)slice_length(slice);
    int length = MOST_QUOTED_BYTES;
    while (length > 0 && (slice.start[length] & 0xC0) == 0x80)
        length--;
    return length;
}

static inline bool is_blank(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\r';
}

static inline bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool slice_equal(Slice a, Slice b) {
    return slice_length(a) == slice_length(b) && memcmp(a.start, b.start, slice_length(a)) == 0;
}

// These three ignore letter case.
static inline bool slice_starts(Slice slice, const char *prefix) {
    size_t length = strlen(prefix);
    return slice_length(slice) >= length && strncasecmp(slice.start, prefix, length) == 0;
}

static inline bool slice_is(Slice slice, const char *word) {
    return slice_length(slice) == strlen(word) && slice_starts(slice, word);
}

// `words` ends with a null.
static inline bool slice_among(Slice slice, const char *const *words) {
    while (*words && !slice_is(slice, *words))
        words++;
    return *words != NULL;
}

// Null if `string` does not occur.
static inline const char *slice_find(Slice slice, const char *string) {
    return memmem(slice.start, slice_length(slice), string, strlen(string));
}

static inline Slice slice_trim(Slice slice) {
    while (slice.start < slice.end && (is_blank(*slice.start) || *slice.start == '\n'))
        slice.start++;
    while (slice.start < slice.end && (is_blank(slice.end[-1]) || slice.end[-1] == '\n'))
        slice.end--;
    return slice;
}

// Takes the next line off `rest` and trims it.
static inline Slice slice_take_line(Slice *rest) {
    const char *newline = memchr(rest->start, '\n', slice_length(*rest));
    Slice line = {rest->start, newline ? newline : rest->end};
    rest->start = newline ? newline + 1 : rest->end;
    return slice_trim(line);
}

// Takes the next run of bytes between blanks off `rest`; empty at the end.
static inline Slice slice_take_word(Slice *rest) {
    while (rest->start < rest->end && (is_blank(*rest->start) || *rest->start == '\n'))
        rest->start++;
    const char *start = rest->start;
    while (rest->start < rest->end && !is_blank(*rest->start) && *rest->start != '\n')
        rest->start++;
    return (Slice){start, rest->start};
}

// Of the line of `text` that holds `at`, from 1. Readers keep positions and count only to report.
static inline size_t slice_line_number(Slice text, const char *at) {
    size_t line = 1;
    for (; (text.start = memchr(text.start, '\n', (size_t)(at - text.start))); text.start++)
        line++;
    return line;
}
