// Reads and prints numbers, keeping short decimals exact.
#include "exec/graph/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_NUMBER_BYTES = 400 }; // the largest double has 309 digits

const int64_t powers_of_ten[19] = {
    1,
    10,
    100,
    1000,
    10000,
    100000,
    1000000,
    10000000,
    100000000,
    1000000000,
    10000000000,
    100000000000,
    1000000000000,
    10000000000000,
    100000000000000,
    1000000000000000,
    10000000000000000,
    100000000000000000,
    1000000000000000000,
};

Number number_from_double(double real) {
    if (fabs(real) <= 0x1p53 && real == (double)(int64_t)real)
        return number_integer((int64_t)real);
    // If a coarse grid holds the value then so does the finest that is within the limit.
    for (int places = MOST_PLACES; places > 0; places--) {
        double scale = (double)powers_of_ten[places], scaled = real * scale;
        if (fabs(scaled) >= (double)DECIMAL_LIMIT)
            continue;
        int64_t digits = llrint(scaled);
        if ((double)digits / scale == real)
            return number_decimal(digits, places);
        break;
    }
    return (Number){.places = PLACES_INEXACT, .real = real};
}

double number_to_double(Number number) {
    if (number.places == PLACES_INEXACT)
        return number.real;
    return (double)number.digits / (double)powers_of_ten[number.places];
}

bool number_scale(Number number, int places, int64_t *digits) {
    return number.places != PLACES_INEXACT && number.places <= places &&
           !__builtin_mul_overflow(number.digits, powers_of_ten[places - number.places], digits) &&
           (places == 0 || (-DECIMAL_LIMIT < *digits && *digits < DECIMAL_LIMIT));
}

void number_print(Text *out, Number number) {
    if (number.places == PLACES_INEXACT) {
        text_add_real(out, number.real);
        return;
    }
    // Exports print millions of these, so printf is too slow.
    char buffer[24], *end = buffer + sizeof buffer, *at = end;
    uint64_t rest = number.digits < 0 ? -(uint64_t)number.digits : (uint64_t)number.digits;
    for (int place = 0; rest || place <= number.places; place++, rest /= 10) {
        if (place > 0 && place == number.places)
            *--at = '.';
        *--at = (char)('0' + rest % 10);
    }
    if (number.digits < 0)
        *--at = '-';
    text_add_bytes(out, at, (size_t)(end - at));
}

static const char *take_digits(const char *at, const char *end, uint64_t *digits, bool *overflow) {
    for (; at < end && is_digit(*at); at++)
        *overflow |= __builtin_mul_overflow(*digits, 10U, digits) ||
                     __builtin_add_overflow(*digits, (unsigned)(*at - '0'), digits);
    return at;
}

static bool is_exponent(const char *at, const char *end) {
    if (*at != 'e' && *at != 'E')
        return false;
    at++;
    at += at < end && (*at == '-' || *at == '+');
    uint64_t ignored = 0;
    return number_parse_count((Slice){at, end}, &ignored);
}

static bool parse_with_strtod(Slice text, Number *number) {
    char copy[MOST_NUMBER_BYTES + 1];
    if (slice_length(text) > MOST_NUMBER_BYTES)
        return false;
    memcpy(copy, text.start, slice_length(text));
    copy[slice_length(text)] = '\0';
    double real = strtod(copy, NULL);
    *number = number_from_double(real);
    return isfinite(real);
}

bool number_parse(Slice text, Number *number) {
    const char *at = text.start, *end = text.end;
    bool negative = at < end && *at == '-', overflow = false;
    at += at < end && (*at == '-' || *at == '+');
    const char *first = at;
    uint64_t digits = 0;
    at = take_digits(at, end, &digits, &overflow);
    ptrdiff_t whole = at - first, places = 0;
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = take_digits(fraction, end, &digits, &overflow);
        places = at - fraction;
    }
    if (whole + places == 0) {
        *number = (Number){.places = PLACES_INEXACT, .real = negative ? -INFINITY : INFINITY};
        return slice_is((Slice){first, end}, "inf") || slice_is((Slice){first, end}, "infinity");
    }
    if (at < end)
        return is_exponent(at, end) && parse_with_strtod(text, number);
    if (overflow || digits > (uint64_t)INT64_MAX + negative || places > MOST_PLACES)
        return parse_with_strtod(text, number);
    *number = number_decimal((int64_t)(negative ? -digits : digits), (int)places);
    int64_t scaled = 0;
    return number_scale(*number, number->places, &scaled) || parse_with_strtod(text, number);
}

// The bytes of the mark that separates thousands at `at`, or 0.
static size_t grouping_length(Slice rest, char point) {
    const char *const marks[] = {point == '.' ? "," : ".", " ", "'", "\u00a0", "\u202f", "\u2019"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (slice_starts(rest, marks[i]))
            return strlen(marks[i]);
    return 0;
}

bool number_parse_local(Slice text, char point, Number *number) {
    char plain[MOST_NUMBER_BYTES], *out = plain;
    if (slice_length(text) > sizeof plain)
        return false;
    if (slice_starts(text, "\u2212")) {
        *out++ = '-';
        text.start += strlen("\u2212");
    } else if (slice_starts(text, "-") || slice_starts(text, "+")) {
        *out++ = *text.start++;
    }
    const char *first = text.start;
    for (bool grouped = false;; grouped = true) {
        size_t run = 0;
        for (; text.start < text.end && is_digit(*text.start); run++)
            *out++ = *text.start++;
        size_t mark = grouping_length(text, point);
        if (grouped ? run != 3 : mark && (run == 0 || run > 3 || *first == '0'))
            return false;
        if (!mark)
            break;
        text.start += mark;
    }
    for (; text.start < text.end; text.start++) {
        if (*text.start == '.' && point != '.')
            return false;
        *out++ = (char)(*text.start == point ? '.' : *text.start);
    }
    return number_parse((Slice){plain, out}, number);
}

bool is_local_number(Slice text) {
    Number number;
    return number_parse_local(text, '.', &number) || number_parse_local(text, ',', &number);
}

bool number_parse_count(Slice text, uint64_t *count) {
    bool overflow = false;
    *count = 0;
    return !slice_is_empty(text) &&
           take_digits(text.start, text.end, count, &overflow) == text.end && !overflow &&
           *count <= INT64_MAX;
}

bool is_plain_integer(Slice text) {
    if (slice_length(text) == 1)
        return is_digit(*text.start);
    text.start += slice_starts(text, "-");
    if (slice_is_empty(text) || *text.start == '0')
        return false;
    while (text.start < text.end && is_digit(*text.start))
        text.start++;
    return slice_is_empty(text);
}

bool is_missing_marker(Slice text) {
    static const char *const markers[] = {"",     "na",   "n/a", "#n/a", "nan",
                                          "null", "none", "\\n", "<na>", NULL};
    return slice_among(text, markers);
}

bool boolean_parse(Slice text, bool *boolean) {
    *boolean = slice_is(text, "true");
    return *boolean || slice_is(text, "false");
}
