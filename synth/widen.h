// Widening: which parts of the path functions a state must hold when their values will not do.
#pragma once

#include "synth/state.h"

typedef struct {
    Synthesis *synthesis;
    bool atoms_only;     // else a weighted sum of sums is one key
    const Term **capped; // the min(sum, cap) that saturation has made
    size_t capped_count;
} Widening;

// An equal function in which each growing sum that is compared with a constant stops at a cap.
const Term *widen_saturate(Widening *widening, const Term *function);

// Adds the keys that `function` can be computed from, and those that their P needs.
void widen_state(Widening *widening, State *state, const Term *function);

// Whether it is a sum over the edges, or a weighted sum of such.
bool widen_is_additive(const Synthesis *synthesis, const Term *function);
