// Terms as bytes, so that equal bytes mean an equal problem.
#pragma once

#include "synth/solver/prover.h"

// Leaves out the names of variables, and takes in every range that the solver would assume.
void fingerprint_obligation(Text *out, const Obligation *obligation);

// A term seen as an unknown function of arguments: its largest subterms that mention none of its
// own binders. Two terms with one symbol are the same function.
typedef struct {
    const char *symbol;
    size_t symbol_length;
    const Term **arguments;
    size_t argument_count;
} Application;

Application fingerprint_application(Arena *arena, const Term *term);

uint64_t fingerprint_hash(uint64_t seed, const void *bytes, size_t length);
uint64_t fingerprint_value(uint64_t seed, Value value);
