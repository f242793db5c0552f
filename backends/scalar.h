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

// For a result that no word holds. The caller starts again in wider arithmetic.
static inline int64_t word_overflow(bool *overflow) {
    __atomic_store_n(overflow, true, __ATOMIC_RELAXED);
    return WORD_NONE;
}

// Past this a double no longer tells neighbouring decimals apart, so the language's are inexact.
static const int64_t WORD_DECIMAL_LIMIT = INT64_C(1) << 50;

static inline int64_t word_check_decimal(int64_t word, bool *overflow) {
    bool exact = word > -WORD_DECIMAL_LIMIT && word < WORD_DECIMAL_LIMIT;
    return exact || !word_is_finite(word) ? word : word_overflow(overflow);
}

static inline int64_t word_default(int64_t word, int64_t otherwise) {
    return word == WORD_NONE ? otherwise : word;
}

// The infinities are each other's negation, and in two's complement none is its own.
static inline int64_t word_negate(int64_t word) {
    return (int64_t)(0 - (uint64_t)word);
}

static inline int64_t word_absolute(int64_t word) {
    return word < 0 ? word_negate(word) : word;
}

// The finite result must fit, here and in the next two.
static inline int64_t word_add(int64_t a, int64_t b) {
    if (word_is_finite(a))
        return word_is_finite(b) ? a + b : b;
    return word_is_finite(b) || a == b ? a : WORD_NONE;
}

static inline int64_t word_subtract(int64_t a, int64_t b) {
    return word_add(a, word_negate(b));
}

static inline int64_t word_multiply(int64_t a, int64_t b) {
    if (word_is_finite(a) && word_is_finite(b))
        return a * b;
    if (a == WORD_NONE || b == WORD_NONE || a == 0 || b == 0)
        return WORD_NONE;
    return (a < 0) == (b < 0) ? WORD_INFINITY : WORD_MINUS_INFINITY;
}

static inline int64_t word_add_checked(int64_t a, int64_t b, bool *overflow) {
    int64_t sum;
    if (!word_is_finite(a) || !word_is_finite(b))
        return word_add(a, b);
    if (__builtin_add_overflow(a, b, &sum) || !word_is_finite(sum))
        return word_overflow(overflow);
    return sum;
}

static inline int64_t word_subtract_checked(int64_t a, int64_t b, bool *overflow) {
    return word_add_checked(a, word_negate(b), overflow);
}

static inline int64_t word_multiply_checked(int64_t a, int64_t b, bool *overflow) {
    int64_t product;
    if (!word_is_finite(a) || !word_is_finite(b))
        return word_multiply(a, b);
    if (__builtin_mul_overflow(a, b, &product) || !word_is_finite(product))
        return word_overflow(overflow);
    return product;
}

// Subtracting one turns none from the least word into the greatest.
static inline bool word_below(int64_t a, int64_t b) {
    return (int64_t)((uint64_t)a - 1) < (int64_t)((uint64_t)b - 1);
}

static inline int64_t word_min(int64_t a, int64_t b) {
    return word_below(b, a) ? b : a;
}

static inline int64_t word_max(int64_t a, int64_t b) {
    return a < b ? b : a;
}

// -1, 0 or 1, or none.
static inline int64_t word_order(int64_t a, int64_t b) {
    return a == WORD_NONE || b == WORD_NONE ? WORD_NONE : (a > b) - (a < b);
}

// Whether `order`, from word_order or its like, lies between `low` and `high`; or none.
static inline int64_t word_between(int64_t order, int64_t low, int64_t high) {
    return order == WORD_NONE ? WORD_NONE : low <= order && order <= high;
}

static inline int64_t word_not(int64_t truth) {
    return truth == WORD_NONE ? WORD_NONE : !truth;
}

static inline int64_t word_and(int64_t a, int64_t b) {
    return a == 0 || b == 0 ? 0 : a < b ? a : b;
}

static inline int64_t word_or(int64_t a, int64_t b) {
    return a == 1 || b == 1 ? 1 : a < b ? a : b;
}

static inline double real_of_word(int64_t word) {
    if (word_is_finite(word))
        return (double)word;
    return word == WORD_NONE ? NAN : word > 0 ? INFINITY : -INFINITY;
}

static inline long double wide_of_word(int64_t word) {
    return word_is_finite(word) ? (long double)word : real_of_word(word);
}

// The nearest word, which must fit.
static inline int64_t word_of_wide(long double wide) {
    if (isfinite(wide))
        return llrintl(wide);
    return isnan(wide) ? WORD_NONE : wide > 0 ? WORD_INFINITY : WORD_MINUS_INFINITY;
}

// The language has one zero. Adding 0.0 should give it, but gcc 12 folds -fabs(x) + 0.0 to -0.0.
static inline double real_one_zero(double real) {
    return real == 0 ? 0 : real;
}

static inline long double wide_one_zero(long double wide) {
    return wide == 0 ? 0 : wide;
}

// The nearest multiple of 1 / scale, as long as a double can tell.
static inline double real_round(double real, double scale) {
    double scaled = real * scale;
    return fabs(scaled) < 4503599627370496.0 ? real_one_zero(rint(scaled) / scale) : real;
}

static inline double real_default(double real, double otherwise) {
    return isnan(real) ? otherwise : real;
}

static inline long double wide_default(long double wide, long double otherwise) {
    return isnan(wide) ? otherwise : wide;
}

static inline double real_min(double a, double b) {
    return a <= b || isnan(b) ? a : b;
}

static inline double real_max(double a, double b) {
    return a >= b || isnan(b) ? a : b;
}

static inline long double wide_min(long double a, long double b) {
    return a <= b || isnan(b) ? a : b;
}

static inline long double wide_max(long double a, long double b) {
    return a >= b || isnan(b) ? a : b;
}

static inline int64_t real_order(double a, double b) {
    return isunordered(a, b) ? WORD_NONE : (a > b) - (a < b);
}

static inline int64_t wide_order(long double a, long double b) {
    return isunordered(a, b) ? WORD_NONE : (a > b) - (a < b);
}
