// The state of a vertex while it is being designed: what each slot carries, and its I, P and B.
#pragma once

#include "synth/synthesis.h"

typedef struct {
    Reducer reducer;
    const Term *function; // of the atoms
    Variable *name, *other_name;
    const Term *variable, *other;
    const Term *init, *propagate, *rollback;
    bool saturated; // min(sum, cap), so of finitely many values
} Carrier;

typedef struct {
    Carrier *carriers;
    size_t count, key_count;
} State;

// Keys come before totals. Adding one that is there already changes nothing.
Carrier *state_add_key(Synthesis *synthesis, State *state, Reducer reducer, const Term *function);

// The keys that the criteria compare, in order. Tuples are taken apart and strictly monotone
// wrappers taken off, so that a slot holds `weight(p)` for `10 - weight(p)`.
State state_of_criteria(Synthesis *synthesis);
// The last criterion if it is a sum, product, union or intersection; else null.
const Criterion *state_total_criterion(const Synthesis *synthesis);

// `function` in terms of the keys, or null if they do not hold all that it reads.
const Term *state_express(const Synthesis *synthesis, const State *state, const Term *function);

// Compares the keys of two paths in order. Never none.
const Term *state_precedes(const Synthesis *synthesis, const State *state, Walk a, Walk b,
                           bool strictly);

// That two paths with the same keys agree on `function` after one more edge.
Obligation state_determines(const Synthesis *synthesis, const State *state, const Term *function);

// Finds I and P for every key. Returns the first for which there is none, or null.
const Carrier *state_derive_keys(Synthesis *synthesis, State *state);
// Adds a slot for a total, and one for the count of paths if its P needs that. False, with the
// state as before, if no P distributes over the reducer. The total is the first after the keys.
bool state_add_total(Synthesis *synthesis, State *state, Criterion total);
// A P that is right for the total of one path, whether or not it distributes; or null.
const Term *state_naive_total(Synthesis *synthesis, State *state, Criterion total);

// B for a sum or a product held in `variable`, with values in `range`; or null.
const Term *state_find_rollback(Synthesis *synthesis, Reducer reducer, const Term *variable,
                                Range range);

// Of the values that a total takes over any number of paths.
Range state_total_range(const Synthesis *synthesis, const Carrier *carrier);
