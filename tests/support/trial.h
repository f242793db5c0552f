// Drives a property over seeded random cases, and makes a failing one small and repeatable.
//
// GRAFSH_SEED is the seed of the first case and GRAFSH_CASES how many there are; case i has seed
// GRAFSH_SEED + i. GRAFSH_VERBOSE prints each case, and what the property notes about it.
#pragma once

#include "tests/support/random_spec.h"
#include "tests/support/specimen.h"

typedef struct {
    uint64_t seed;
    bool verbose;
    bool shrinking; // the case is a smaller copy of one that failed, and is not to be counted
    Specimen specimen;
    ReferenceOutcome outcome; // of the query as written; never REFERENCE_GAVE_UP
    Table expected;
    Text failure;  // what is wrong; empty if the property holds
    Text commands; // options of grafsh that come before the query in the reproduction
} Trial;

typedef struct {
    size_t cases, answered, diverged, failed;
} TrialCounts;

TrialCounts trials_run(size_t default_count, void (*check)(Trial *trial, void *state), void *state);

// A number from the environment.
uint64_t trial_setting(const char *name, uint64_t otherwise);

// The reference evaluator, with a budget that suits the random cases.
ReferenceOutcome trial_evaluate(Trial *trial, const Term *term, Table *table);
// Adds to the failure unless `table` is the expected answer.
bool trial_expect(Trial *trial, const Table *table);
