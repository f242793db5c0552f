// The operators and reducers on arrays of numbers (see elements.h). Each gives exactly what
// lang/operator.c gives, or else returns false: when an integer is too large for a double, or the
// operator has no such form. Only the order in which inexact reals are summed differs.
#pragma once

#include "exec/engine/tally.h"
#include "exec/rounds/elements.h"

// `left` becomes the result; an operator of one operand ignores `right`.
bool numbers_apply(Operator operation, const Type *type, size_t count, double *restrict left,
                   const double *restrict right);
// `condition` becomes the result of the `if`.
void numbers_choose(size_t count, double *restrict condition, const double *restrict then,
                    const double *restrict otherwise);

void numbers_fill(size_t count, double *numbers, double number);
void numbers_count_from(size_t count, double *numbers, double first);
// From the words of backends/scalar.h.
bool numbers_of_words(const Type *type, size_t count, const int64_t *restrict words,
                      double *restrict numbers);
bool number_of_value(Value value, const Type *type, double *number);

// Takes the numbers into a tally that is still empty.
bool numbers_tally(Tally *tally, Arithmetic *arithmetic, const Elements *elements,
                   const Cells *cells);
// One step of a reducer at each index. On failure `totals` is as it was.
bool numbers_accumulate(Reducer reducer, const Type *type, size_t count, double *restrict totals,
                        const double *restrict numbers);
