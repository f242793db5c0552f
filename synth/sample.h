// Concrete samples: a seed decides every variable, attribute and other unknown, within its range.
#pragma once

#include "synth/synthesis.h"

typedef struct SampleBinding SampleBinding;

typedef struct {
    const Synthesis *synthesis;
    Arena *arena;
    uint64_t seed, draws;
    const SampleBinding *bindings;
} Sample; // {synthesis, arena, seed} is ready to use

// A variable that is not yet bound is drawn, and stays bound.
Value sample_evaluate(Sample *sample, const Term *term);
void sample_bind(Sample *sample, const Variable *variable, Value value);

// The values of the watched terms on some sample that refutes the obligation, or null. They are
// easier to read than the solver's, and always of the right type.
const Value *sample_refute(const Synthesis *synthesis, const Obligation *obligation);

// The same but for rounding.
bool sample_agree(Value a, Value b);

// Adds the numbers and texts in `term` to those that samples favour.
void sample_collect_literals(Synthesis *synthesis, const Term *term);
