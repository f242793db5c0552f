// What synthesis keeps in order to explain a kernel.
#pragma once

#include "synth/explain.h"
#include "synth/solver/prover.h"

typedef enum { C1, C2, C3, C4, C5, C6, C7, C8, C9, C10, CONDITION_COUNT } Condition;

typedef enum {
    STANDING_UNASKED,
    STANDING_PROVED,       // by the solver
    STANDING_CONSTRUCTION, // by the way that the engine holds states
    STANDING_ARGUED,       // an argument stands in for it
    STANDING_FAILS,
    STANDING_UNPROVED,
    STANDING_INAPPLICABLE,
} Standing;

typedef struct {
    Standing standing;
    const char *remark; // optional
} Finding;

// A sentence, with an optional term in the middle.
typedef struct {
    const char *before;
    const Term *term;
    const char *after;
} Note;

typedef struct {
    const Term *term;
    const char *fate;
    size_t ordinal; // among the candidates of the wanted type, from 1
} Candidate;

typedef struct {
    const char *function; // "P"
    const Term *meaning;
    Candidate *candidates; // the first few, and all that reached the solver
    size_t candidate_count, tried_count;
    bool found;
} SearchRecord;

typedef struct {
    const char *name;
    const char *script;
} ProofRecord;

struct Evidence {
    Finding findings[CONDITION_COUNT];
    Note *notes;
    size_t note_count;
    const char *breakage; // why one value a vertex is not enough, or null
    const Counterexample *counterexample;
    const Schema *schema;
    const RangeScope *outer; // the ranges that the part was synthesized under
    bool thorough;
    // Only if thorough.
    SearchRecord *searches;
    size_t search_count;
    ProofRecord *proofs;
    size_t proof_count;
};
