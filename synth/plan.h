// Synthesis for a whole query: the fused term, and kernels for each of its parts.
#pragma once

#include "synth/kernel.h"

// The solver, and what it has proved so far. Starting one returns at once: the solver warms up in
// the background. One thread uses it at a time.
typedef struct Prover Prover;
Prover *prover_start(void);
void prover_free(Prover *prover);

typedef struct {
    const Term *term; // fusion's last
    const Schema *schema;
    const Kernel **kernels; // in the order that the parts appear
    size_t kernel_count;
    const RangeScope *ranges; // of every variable that the term binds
} Plan;

// Fails only when interrupted or out of resources: a part that cannot be run gets a refused
// kernel, which can still be explained. With `thorough` it also keeps the candidates tried and the
// obligations, and decides the conditions that no schedule needs.
bool plan_synthesize(Prover *prover, Arena *arena, const Term *term, const Schema *schema,
                     bool thorough, Plan *plan, Report *report);

// The kernel of a TERM_PART or of a written kernel's TERM_BINDING in the plan's term.
const Kernel *plan_kernel(const Plan *plan, const Term *part);

// Synthesizes one part again, knowing the values of its parameters. Signs that were unknown when
// the plan was made may let it pass more conditions. Null on failure.
const Kernel *plan_specialize(Prover *prover, Arena *arena, const Plan *plan, const Kernel *kernel,
                              const Value *parameters, Report *report);
