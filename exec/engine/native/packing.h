// Keys as bit fields of one unsigned word, ordered so that the better state is the smaller word. R
// is then a min, and an update one compare-and-swap. For compiled kernels; every Field there is a
// constant, so these fold to an instruction or two.
#pragma once

#include "backends/scalar.h"
#include "exec/engine/schedules/run.h"

// Codes 0 to `last` run from the best value to the worst. None is `last + 1`.
typedef struct {
    int64_t low; // the least finite value
    uint64_t last;
    bool has_minus_infinity, has_infinity, has_none, descending;
} Field;

#define FOLDED static inline __attribute__((always_inline, unused))

FOLDED uint64_t field_encode(Field field, int64_t word) {
    uint64_t code = (uint64_t)word - (uint64_t)field.low + field.has_minus_infinity;
    code = field.has_minus_infinity && word == WORD_MINUS_INFINITY ? 0 : code;
    code = field.has_infinity && word == WORD_INFINITY ? field.last : code;
    code = field.descending ? field.last - code : code;
    return field.has_none && word == WORD_NONE ? field.last + 1 : code;
}

FOLDED int64_t field_decode(Field field, uint64_t code) {
    if (field.has_none && code > field.last)
        return WORD_NONE;
    code = field.descending ? field.last - code : code;
    if (field.has_minus_infinity && code == 0)
        return WORD_MINUS_INFINITY;
    if (field.has_infinity && code == field.last)
        return WORD_INFINITY;
    return (int64_t)(code - field.has_minus_infinity + (uint64_t)field.low);
}

// A double takes a whole word. The greatest code is left for an absent state.
FOLDED uint64_t real_encode(bool descending, double real) {
    return real != real ? UINT64_MAX - 1 : descending ? ~rank_of_real(real) : rank_of_real(real);
}

FOLDED double real_decode(bool descending, uint64_t code) {
    return real_of_rank(descending ? ~code : code); // the code for none comes back as a NaN
}

// The rank of a word of any size.
FOLDED uint64_t word_rank(bool descending, int64_t word) {
    return descending ? (uint64_t)WORD_INFINITY - (uint64_t)word
                      : (uint64_t)word - (uint64_t)WORD_MINUS_INFINITY;
}
