// Dominance: when one path's state makes another's needless, now and after any extension.
#pragma once

#include "synth/design.h"

// How the key of the dominating state must compare with that of the dominated one.
typedef enum { ORDER_EQUAL, ORDER_AS_GOOD, ORDER_BETTER, ORDER_IGNORED } Order;

// Dominance is a disjunction of clauses, each an order for every key.
typedef struct {
    Order **clauses;
    size_t count;
} Dominance;

// Weakens the orders one key at a time for as long as the solver agrees, and sets each key's
// reducer to the direction that is better. `ranking` holds the keys that the criteria compare.
Dominance dominance_find(Synthesis *synthesis, Design *design, const State *ranking);

// Whether comparing the keys in order is itself a dominance, so that one state is enough.
bool dominance_is_total(Synthesis *synthesis, const Design *design, const State *ranking);

// Of the slots' two variables; null if no state dominates another.
const Term *dominance_term(const Synthesis *synthesis, const State *state, Dominance dominance);
