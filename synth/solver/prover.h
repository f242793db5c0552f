// Decides obligations with Z3, and remembers the verdicts.
#pragma once

#include "synth/plan.h"

enum {
    MOST_OBLIGATION_SECONDS = 1, // of processor time; past it the verdict is unknown
    MOST_PLAN_SECONDS = 10,      // past it every further verdict of the plan is unknown
};

// For all values of the free variables within their ranges, and all graphs that fit the schema: if
// `premise` is true then `claim` is true, or is the same as `equal_to` if that is given.
typedef struct {
    const Term *premise, *claim, *equal_to;
    const Schema *schema;
    const RangeScope *ranges;
    // Terms whose values a refutation should give.
    const Term *const *watched;
    size_t watched_count;
} Obligation;

typedef enum { VERDICT_UNKNOWN, VERDICT_PROVED, VERDICT_REFUTED } Verdict;

typedef struct {
    Verdict verdict;
    // Of the watched terms, if refuted, the obligation is linear, and each is none or a number,
    // boolean or vertex that its type holds. Else null.
    const Value *witness;
    const char *script; // the negated obligation as an SMT-LIB benchmark, if asked for
} Decision;

// Waits for the solver to start, or starts it. False if it could not; a later call tries again.
bool prover_is_available(Prover *prover);

// Sets a plan's allowance of processor time, which starts as MOST_PLAN_SECONDS.
void prover_allow(Prover *prover, double seconds);
// Renews that allowance. Once it is spent, only remembered verdicts are known.
void prover_begin(Prover *prover);
bool prover_has_time(const Prover *prover);

// Unknown as soon as the report asks to stop.
Decision prover_decide(Prover *prover, Arena *arena, const Obligation *obligation, bool with_script,
                       const Report *report);

// How many obligations have gone to the solver rather than being remembered.
size_t prover_check_count(const Prover *prover);
