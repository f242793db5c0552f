// How the values of an answer's first column are spread, for histograms and legends.
#pragma once

#include "exec/table.h"
#include "lang/base/report.h"

typedef struct {
    Value value;
    size_t count;
} Frequency;

typedef struct {
    const Type *type;
    Frequency *frequencies; // of each distinct value but none, in ascending order of value
    size_t distinct_count, none_count;
} Distribution;

bool distribution_of(const Table *table, Arena *arena, Distribution *distribution, Report *report);

// Moves the `wanted` most frequent values to the front, in that order, and returns how many there
// are. The rest are left in no particular order.
size_t distribution_front_most_frequent(Distribution *distribution, size_t wanted);

// The same numbers without inf and -inf.
Distribution distribution_finite(const Distribution *numbers);
