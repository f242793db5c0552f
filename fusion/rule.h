// What the rules of fusion share: the state of a derivation, and the table that they are rows of.
#pragma once

#include "fusion/fusion.h"
#include "fusion/place.h"

typedef struct {
    Arena *arena;
    Report *report;
    bool share;
    Places places;
    size_t depth;          // how many binders enclose the term being rewritten
    size_t unrolled_nodes; // added to the term by unrolling so far
    size_t name_count;     // of the variables made so far
    const struct Visible *visible;
} Fuser;

// A part, a kernel's binding or a let of an enclosing chain, whose result can be used again.
typedef struct Visible {
    const Term *term;
    uint64_t hash;
    const struct Visible *outer;
} Visible;

// When a rule is tried on a subterm.
typedef enum {
    PHASE_EXPAND = 1,  // on the way down, until none applies
    PHASE_LIFT = 2,    // once its children are chains: moves their rounds in front of it
    PHASE_FACTOR = 4,  // on what that leaves: makes a round of it
    PHASE_ARRANGE = 8, // on the resulting chain
    PHASE_SHARE = 16,  // on the way down again, when every round is in its place; each once
} Phase;

// The paper's fusion relations, which decide the context rule of a step.
typedef enum { RELATION_PATHS, RELATION_VERTICES, RELATION_ILET, RELATION_RLET } Relation;

// The rewritten term, or null if the rule does not apply or has reported an error.
typedef const Term *Rewrite(Fuser *fuser, const Term *term);

typedef struct {
    unsigned phases; // none for a context rule, which only says where others may apply
    Relation relation;
    Rewrite *rewrite;
    RuleDescription description;
} Rule;

const Rule *rule_at(size_t index);
const RuleDescription *rule_named(const char *name);

// sugar.c
Rewrite expand_cardinality, expand_constraint, unroll_set, inline_let, name_end, name_invariant;
// paths.c
Rewrite factor_flat_paths, factor_nested_paths, factor_choice, factor_kernel;
// lift.c
Rewrite lift_ilets, lift_triple_lets, lift_operand, lift_nested_rounds, lift_from_binder,
    factor_vertices, arrange_chain, join_rounds;
// share.c
Rewrite eliminate_parts, eliminate_maps, eliminate_totals, eliminate_let, pair_traversals,
    pair_passes;

// x, y, z, w, x1, ...
const char *fuser_fresh_name(Fuser *fuser);
// Makes what `link` computes visible to the terms in its scope.
void fuser_show(Fuser *fuser, const Term *link);
