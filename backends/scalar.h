// The language's numbers in machine words, for generated code. Valid as C and as C++.
//
// A word is an int64_t: an integer, a decimal times 10^places, a vertex, a boolean as 0 or 1, or
// an index into a sorted dictionary of text. Its three extreme values are set aside, so that words
// compare as their values do. A real is a double, with NaN for none.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define WORD_NONE INT64_MIN
#define WORD_MINUS_INFINITY (INT64_MIN + 1)
#define WORD_INFINITY INT64_MAX

static inline bool word_is_finite(int64_t word) {
    return word > WORD_MINUS_INFINITY && word < WORD_INFINITY;
}
