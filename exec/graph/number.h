// Numbers as files write them, kept exact where they are short decimals.
#pragma once

#include "exec/graph/slice.h"
#include "lang/value.h"

// A decimal is exact while its digits stay below this, which leaves room in a double for the sum
// of a thousand of the largest.
#define DECIMAL_LIMIT (INT64_C(1) << 43)

typedef struct {
    int places; // or PLACES_INEXACT
    union {
        int64_t digits; // the value times 10^places; no trailing zero follows the point
        double real;
    };
} Number;

extern const int64_t powers_of_ten[19];

static inline Number number_integer(int64_t integer) {
    return (Number){.places = 0, .digits = integer};
}

// Drops trailing zeros.
static inline Number number_decimal(int64_t digits, int places) {
    for (; places > 0 && digits % 10 == 0; places--)
        digits /= 10;
    return (Number){.places = places, .digits = digits};
}

// The short decimal that rounds to `real`, if there is one. `real` is not NaN.
Number number_from_double(double real);
double number_to_double(Number number);
// The number times 10^places, if that is exact and within the limit.
bool number_scale(Number number, int places, int64_t *digits);
void number_print(Text *out, Number number);

// All of `text` as an integer, a decimal with an optional exponent, or an infinity.
bool number_parse(Slice text, Number *number);
// The same with `point` as the decimal mark, and digits that may be grouped in threes.
bool number_parse_local(Slice text, char point, Number *number);
// Whether that succeeds with either decimal mark.
bool is_local_number(Slice text);
// Digits alone, with a value that fits in 63 bits.
bool number_parse_count(Slice text, uint64_t *count);
// An integer of any size as it would be printed: not 007, +7 or -0.
bool is_plain_integer(Slice text);
// What tools write for a number that is not there: NA, NaN, null and the like.
bool is_missing_marker(Slice text);
bool boolean_parse(Slice text, bool *boolean);
