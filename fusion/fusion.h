// Fusion: rewrites a query, one named rule at a time, into rounds of iteration, map and reduce.
//
// In the last term, no reduction or count over paths, choice, or kernel outside a traversal is
// left, every part ranges over a TERM_PATHS, perhaps inside one TERM_WHERE, and the parts of a
// traversal all run the same way. A round stands outside every binder that it does not depend on.
// One that depends on the variable of a reduction or of the rows stays inside it, and is run with
// a lane for each value of that variable; in a branch of an `if` it stays in that branch.
//
// Every reduction over V is an mlet and an rlet. A reduction over another set stays, without a
// TERM_WHERE; if it does not depend on the binder around it, it is named by a let. Lets move out
// of binders as rounds do, so they may stand between rounds and above the rows.
#pragma once

#include "lang/print.h"

typedef struct {
    const char *name; // the paper's, where it has one
    // Its general form, by Notation.
    const char *forms[3];
    const char *reason; // one sentence on why it is sound
} RuleDescription;

typedef struct {
    const RuleDescription *rule;
    const RuleDescription *context; // the rule that lets it apply at this depth, or null
    const Term *term;               // the whole term after the step
    const Term *before, *after;     // the rewritten part, in the previous term and in this one
} FusionStep;

typedef struct {
    const Term *start, *result;
    FusionStep *steps;
    size_t step_count;
    size_t omitted_count; // of further steps, which a very large term takes without a record
} Derivation;

// Without `share`, every reduction as written gets a traversal or a pass of its own.
bool fuse(Arena *arena, const Term *term, bool share, Derivation *derivation, Report *report);

// How many iterations over the graph a term calls for, not counting lanes.
size_t fusion_traversal_count(const Term *term);

size_t fusion_rule_count(void);
const RuleDescription *fusion_rule_at(size_t index);

// Every step: the rule's name and the term after it. In NOTATION_LATEX, a display for slides.
void derivation_print(Text *out, const Derivation *derivation, const PrintStyle *style);
