// A design: a state with the filters on it, from which the kernel is put together.
#pragma once

#include "synth/state.h"

typedef struct {
    State state;
    const Term *keep, *accept; // path functions that the keys can express; optional
    const Term *total;         // of the slots: the result for the total criterion, if there is one
    // How many of the first slots hold only the values of paths that repeat no vertex, extended by
    // at most one edge.
    size_t simple_count;
} Design;

// How an edge changes a key, by the key's reducer.
typedef struct {
    bool never_improves, always_worsens;
} Drift;

Drift design_drift(Synthesis *synthesis, const Design *design, const Carrier *key, Reducer order);
Drift design_function_drift(Synthesis *synthesis, const Design *design, const Term *function,
                            Reducer order);

// The premise that `edge` extends `walk` to a path that is kept.
const Term *design_kept(const Synthesis *synthesis, const Design *design, Walk extended);

// Whether R is idempotent, and the totals take finitely many values.
bool design_totals_settle(const Synthesis *synthesis, const Design *design);

// Fills in the kernel, with every property but `terminates`.
void design_assemble(Synthesis *synthesis, Design *design, KernelShape shape);

// Sets the properties that can be read off the terms: identity, source_only and same_step.
void design_read_properties(Kernel *kernel);

// The three ways to a kernel. The first returns false if it does not apply, and says why in
// `breakage`; the second returns false once it has refused the kernel.
bool single_synthesize(Synthesis *synthesis);
bool labels_synthesize(Synthesis *synthesis);
void written_synthesize(Synthesis *synthesis, const Term *term);

// Decides C10 for a design that keeps one state a vertex, and assembles it.
void single_finish(Synthesis *synthesis, Design *design);

// A small graph on which keeping one value a vertex goes wrong, or null.
const Counterexample *counterexample_find(Synthesis *synthesis);
void counterexample_print(Text *out, const Counterexample *example, bool backward,
                          const char *indent);
