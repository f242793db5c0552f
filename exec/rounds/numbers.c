// Arithmetic on arrays of doubles, written without branches so that it runs on vector units.
#include "exec/rounds/numbers.h"

#include <string.h>

#include "backends/scalar.h"
#include "exec/engine/vertex_map.h"
#include "exec/rounds/clones.h"

enum { STRANDS = 16 }; // partial results of a fold; fixed, so that every processor rounds alike

// Sets each of `left` to an expression of a and b, the operands at that index.
#define EACH(expression)                                                                           \
    _Pragma("omp simd") for (size_t index = 0; index < count; index++) {                           \
        double a = left[index], b = right[index];                                                  \
        (void)b;                                                                                   \
        left[index] = (expression);                                                                \
    }

static inline double choose(bool condition, double then, double otherwise) {
    return condition ? then : otherwise;
}

static inline double least(double a, double b) {
    return choose(isnan(a) | (b < a), b, a);
}

static inline double greatest(double a, double b) {
    return choose(isnan(a) | (b > a), b, a);
}

static inline double related(bool holds, double a, double b) {
    return choose(isunordered(a, b), NAN, choose(holds, 1, 0));
}

// `or` if 1 is what settles it, `and` if 0 is.
static inline double connected(double a, double b, double settling) {
    return choose((a == settling) | (b == settling), settling, choose(isnan(a), a, b));
}

// decimal_round. Adding 2^52 rounds as rint does, and unlike a call it is a vector operation.
static inline double on_grid(double number, double scale) {
    double steps = number * scale, size = fabs(steps);
    return choose(size < 0x1p52, copysign((size + 0x1p52) - 0x1p52, steps) / scale, number) + 0.0;
}

static inline bool is_too_large(double integer) {
    return (fabs(integer) >= NUMBER_EXACT_LIMIT) & (fabs(integer) < INFINITY);
}

static bool is_decimal(const Type *type) {
    return type->kind == TYPE_REAL && type->places != PLACES_INEXACT;
}

// Makes the results of + - * what the type wants them to be.
VECTOR_CLONES static bool settle(const Type *type, size_t count, double *numbers) {
    if (is_decimal(type)) {
        double scale = decimal_scale(type->places);
#pragma omp simd
        for (size_t index = 0; index < count; index++)
            numbers[index] = on_grid(numbers[index], scale);
    }
    double excess = 0;
    if (type->kind == TYPE_INTEGER) {
#pragma omp simd reduction(+ : excess)
        for (size_t index = 0; index < count; index++)
            excess += choose(is_too_large(numbers[index]), 1, 0);
    }
    return excess == 0;
}

// NOLINTBEGIN(bugprone-branch-clone): the check does not look inside OpenMP loops
// Adding zero turns -0.0 into 0.0.
VECTOR_CLONES static bool calculate(Operator operation, const Type *type, size_t count,
                                    double *restrict left, const double *restrict right) {
    switch (operation) {
    case OPERATOR_ADD:
        EACH(a + b)
        return settle(type, count, left);
    case OPERATOR_SUBTRACT:
        EACH(a - b)
        return settle(type, count, left);
    case OPERATOR_MULTIPLY:
        EACH(a * b + 0.0)
        return settle(type, count, left);
    case OPERATOR_DIVIDE:
        EACH(a / b + 0.0)
        return true;
    case OPERATOR_NEGATE:
        EACH(0.0 - a)
        return true;
    case OPERATOR_ABSOLUTE:
        EACH(fabs(a))
        return true;
    default:
        return operation == OPERATOR_CONVERT;
    }
}

VECTOR_CLONES static bool decide(Operator operation, size_t count, double *restrict left,
                                 const double *restrict right) {
    switch (operation) {
    case OPERATOR_OR:
        EACH(connected(a, b, 1))
        return true;
    case OPERATOR_AND:
        EACH(connected(a, b, 0))
        return true;
    case OPERATOR_NOT:
        EACH(1 - a)
        return true;
    case OPERATOR_EQUAL:
        EACH(related(a == b, a, b))
        return true;
    case OPERATOR_UNEQUAL:
        EACH(related(a != b, a, b))
        return true;
    case OPERATOR_LESS:
        EACH(related(a < b, a, b))
        return true;
    case OPERATOR_AT_MOST:
        EACH(related(a <= b, a, b))
        return true;
    case OPERATOR_GREATER:
        EACH(related(a > b, a, b))
        return true;
    case OPERATOR_AT_LEAST:
        EACH(related(a >= b, a, b))
        return true;
    case OPERATOR_DEFAULT:
        EACH(choose(isnan(a), b, a))
        return true;
    case OPERATOR_MIN:
        EACH(least(a, b))
        return true;
    case OPERATOR_MAX:
        EACH(greatest(a, b))
        return true;
    default:
        return false;
    }
}
// NOLINTEND(bugprone-branch-clone)

bool numbers_apply(Operator operation, const Type *type, size_t count, double *restrict left,
                   const double *restrict right) {
    return decide(operation, count, left, right) || calculate(operation, type, count, left, right);
}

VECTOR_CLONES void numbers_choose(size_t count, double *restrict condition,
                                  const double *restrict then, const double *restrict otherwise) {
#pragma omp simd
    for (size_t index = 0; index < count; index++)
        condition[index] = choose(condition[index] == 1, then[index], otherwise[index]);
}

VECTOR_CLONES void numbers_fill(size_t count, double *numbers, double number) {
#pragma omp simd
    for (size_t index = 0; index < count; index++)
        numbers[index] = number;
}

VECTOR_CLONES void numbers_count_from(size_t count, double *numbers, double first) {
#pragma omp simd
    for (int index = 0; index < (int)count; index++)
        numbers[index] = first + index;
}

VECTOR_CLONES bool numbers_of_words(const Type *type, size_t count, const int64_t *restrict words,
                                    double *restrict numbers) {
#pragma omp simd
    for (size_t index = 0; index < count; index++) {
        int64_t word = words[index];
        // Overflowing to infinity by a product keeps the loop free of branches.
        double factor = choose((word == WORD_INFINITY) | (word == WORD_MINUS_INFINITY), INFINITY,
                               choose(word == WORD_NONE, NAN, 1));
        numbers[index] = (double)word * factor;
    }
    if (!is_decimal(type))
        return settle(type, count, numbers);
    double scale = decimal_scale(type->places);
#pragma omp simd
    for (size_t index = 0; index < count; index++)
        numbers[index] /= scale;
    return true;
}

bool number_of_value(Value value, const Type *type, double *number) {
    switch (value.kind) {
    case TYPE_NONE:
        *number = NAN;
        return true;
    case TYPE_BOOLEAN:
        *number = value.boolean;
        return true;
    case TYPE_VERTEX:
        *number = value.vertex;
        return true;
    case TYPE_INTEGER:
        *number = (double)value.integer;
        return !is_too_large(*number);
    case TYPE_REAL:
        *number = value.real;
        return type->kind == TYPE_REAL || isinf(value.real);
    default:
        return false;
    }
}

// The least of the numbers times `sign`, times `sign` again; NaN if all are.
VECTOR_CLONES static double extreme(size_t count, const double *numbers, double sign) {
    double strands[STRANDS], best = NAN;
    numbers_fill(STRANDS, strands, NAN);
    size_t index = 0;
    for (; index + STRANDS <= count; index += STRANDS) {
#pragma omp simd
        for (size_t strand = 0; strand < STRANDS; strand++)
            strands[strand] = least(strands[strand], numbers[index + strand] * sign);
    }
    for (; index < count; index++)
        best = least(best, numbers[index] * sign);
    for (size_t strand = 0; strand < STRANDS; strand++)
        best = least(best, strands[strand]);
    return best * sign;
}

// The sum of the numbers that are not NaN, and of their sizes.
VECTOR_CLONES static double sum(size_t count, const double *numbers, double *size) {
    double totals[STRANDS] = {0}, sizes[STRANDS] = {0}, total = 0;
    double last[STRANDS] = {0};
    size_t whole = count - count % STRANDS;
    memcpy(last, numbers + whole, (count - whole) * sizeof *last);
    for (size_t index = 0; index <= whole; index += STRANDS) {
        const double *group = index < whole ? numbers + index : last;
#pragma omp simd
        for (size_t strand = 0; strand < STRANDS; strand++) {
            double number = choose(isnan(group[strand]), 0, group[strand]);
            totals[strand] += number;
            sizes[strand] += fabs(number);
        }
    }
    *size = 0;
    for (size_t strand = 0; strand < STRANDS; strand++) {
        total += totals[strand];
        *size += sizes[strand];
    }
    return total;
}

static bool tally_sum(Tally *tally, Arithmetic *arithmetic, size_t count, const double *numbers) {
    double size = 0, total = sum(count, numbers, &size);
    if (size == 0 && isnan(extreme(count, numbers, 1)))
        return true;
    if (isnan(total))
        return false;
    if (tally->type->kind == TYPE_INTEGER && size >= NUMBER_EXACT_LIMIT && !isinf(total))
        return false;
    if (is_decimal(tally->type)) {
        // The error of a block's sum must stay far below one step of the grid.
        if (size * decimal_scale(tally->type->places) >= 0x1p43 && !isinf(total))
            return false;
        total = decimal_round(total, tally->type->places);
    }
    tally_add(tally, arithmetic, value_none(), value_of_number(total, tally->type));
    return true;
}

static void tally_elements(Tally *tally, Arithmetic *arithmetic, const Elements *elements,
                           const double *numbers, double best) {
    size_t wanted = 1;
    if (tally->reducer == REDUCER_ARGSMIN || tally->reducer == REDUCER_ARGSMAX) {
        wanted = 0;
        for (size_t index = 0; index < elements->count; index++)
            wanted += numbers[index] == best;
    }
    tally_reserve(tally, arithmetic->arena, wanted);
    for (size_t index = 0; tally->item_count < wanted; index++) {
        tally->items[tally->item_count] = element_at(elements, index);
        tally->item_count += numbers[index] == best;
    }
}

static bool prefers_least(Reducer reducer) {
    return reducer == REDUCER_MIN || reducer == REDUCER_ALL || reducer == REDUCER_ARGMIN ||
           reducer == REDUCER_ARGSMIN;
}

bool numbers_tally(Tally *tally, Arithmetic *arithmetic, const Elements *elements,
                   const Cells *cells) {
    Reducer reducer = tally->reducer;
    if (reducer == REDUCER_SUM)
        return tally_sum(tally, arithmetic, elements->count, cells->numbers);
    if (reducer == REDUCER_PRODUCT)
        return false;
    double best = extreme(elements->count, cells->numbers, prefers_least(reducer) ? 1 : -1);
    tally->best = value_of_number(best, cells->type);
    if (reducer >= REDUCER_ARGMIN && !isnan(best))
        tally_elements(tally, arithmetic, elements, cells->numbers, best);
    return true;
}

static inline bool are_opposed(double a, double b) {
    return (a == -b) & (fabs(a) == INFINITY);
}

VECTOR_CLONES static bool accumulate_sum(const Type *type, size_t count, double *restrict left,
                                         const double *restrict right) {
    // The NaN of inf - inf would be read as "nothing yet", so such sums are left to a tally too.
    double excess = 0;
    if (type->kind == TYPE_INTEGER) {
#pragma omp simd reduction(+ : excess)
        for (size_t index = 0; index < count; index++)
            excess += choose(is_too_large(left[index] + right[index]) |
                                 are_opposed(left[index], right[index]),
                             1, 0);
    } else {
#pragma omp simd reduction(+ : excess)
        for (size_t index = 0; index < count; index++)
            excess += choose(are_opposed(left[index], right[index]), 1, 0);
    }
    if (excess != 0)
        return false;
    EACH(choose(isnan(a) & isnan(b), NAN, choose(isnan(a), 0, a) + choose(isnan(b), 0, b)))
    return type->kind == TYPE_INTEGER || settle(type, count, left);
}

bool numbers_accumulate(Reducer reducer, const Type *type, size_t count, double *restrict totals,
                        const double *restrict numbers) {
    if (reducer == REDUCER_SUM)
        return accumulate_sum(type, count, totals, numbers);
    return reducer != REDUCER_PRODUCT && reducer < REDUCER_UNION &&
           decide(prefers_least(reducer) ? OPERATOR_MIN : OPERATOR_MAX, count, totals, numbers);
}
