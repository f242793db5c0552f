// Lists the walks from some sources, one length at a time.
//
// Functions of a path see it through their measures: its edge folds, head and penultimate. Walks of
// one length that end at the same vertex and agree in every measure are listed once, with their
// number. Nothing is dropped for being worse than another, as that is what synthesis must prove.
#pragma once

#include "exec/reference/evaluator.h"

struct Walk {
    const Walk *shorter; // without the last arc; null for an empty walk
    const Arc *last;
    Vertex head, end;
    size_t length;
    Value multiplicity;
    uint64_t hash;
    Walk *next;     // of the same length
    Value values[]; // of the measures
};

typedef struct {
    const Term *term;
    Frame *frame;
    const Value **steps; // of a fold: what each arc contributes, once that is known
} Measure;

struct Measures {
    Measure *items;
    size_t count;
    bool opaque;      // some function sees more of a path than these, so no walks can be merged
    bool shows_route; // some function gives the path itself
    double threshold; // the largest constant that a function compares with
};

typedef struct {
    Measures measures;
    // If it does not matter how many walks there are, one that measures like a shorter is dropped.
    bool distinct_only;
    Walk *longest; // null once there are no more
    size_t length;
    Walk **table; // for finding equal walks; open addressing
    size_t table_count, table_capacity;
} Walks;

// The path variable that `term` measures, or null if it is not a measure.
const Variable *measured_path(const Term *term);
// Adds what a function of `path` looks at.
void measures_add(Evaluator *evaluator, Measures *measures, const Term *function,
                  const Variable *path, Frame *frame);
// A length that the walks which decide a convergent answer are expected not to exceed.
size_t measures_length_bound(const Evaluator *evaluator, const Measures *measures);

void walks_start(Evaluator *evaluator, Walks *walks, size_t source_count, const Value *sources);
void walks_lengthen(Evaluator *evaluator, Walks *walks);

// Null if `term` is not among the measures.
const Value *walk_measure(const Walk *walk, const Measures *measures, const Term *term);
Value walk_path(Evaluator *evaluator, const Walk *walk);
