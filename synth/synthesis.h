// The work on one kernel: what all its stages share, and how they ask the solver.
//
// A path is known only by its atoms: its folds, its head and its penultimate vertex. Every path
// function is a term over the atoms' variables, so each condition is free of quantifiers.
#pragma once

#include "lang/base/memory.h"
#include "synth/evidence.h"
#include "synth/logic.h"

typedef struct {
    const Term *variable;
    const Term *meaning; // as written
    const Term *fold;    // with the kernel's variables in its body; null for a vertex of the path
    const Term *empty;   // its value on the empty path at `vertex`
    const Term *single;  // on the path that is only `edge`
    const Term *step;    // on the path extended by `edge`, from the atoms before
} Atom;

// A path, as a term for each atom.
typedef Replacements Walk;

typedef struct {
    Reducer reducer;
    const Term *function;
} Criterion;

typedef struct {
    Arena *arena;
    Prover *prover;
    Report *report;
    Kernel *kernel;
    Evidence *evidence;
    const Schema *schema;     // of the edges that pass the filter
    const RangeScope *ranges; // the kernel's, and those of the variables in obligations
    const Term *vertex, *edge;
    // When specializing: the kernel made before, and the values of its parameters.
    const Kernel *general;
    const Value *arguments;
    Value *literals; // of the spec; samples favour them
    size_t literal_count;

    Atom *atoms;
    size_t atom_count;
    Walk empty, single, step;
    Walk p, q, pe, qe; // any two paths that `edge` can extend, and their extensions

    Criterion *criteria;
    size_t criterion_count;
    const Term **conjuncts; // of the filter; those that edges alone do not decide
    size_t conjunct_count;

    // Why one value a vertex is not enough.
    Condition broken;
    const char *breakage;
} Synthesis;

// A null premise is true; a null claim is not proved.
Decision synthesis_decide(Synthesis *synthesis, const char *name, Obligation obligation);
bool synthesis_proves(Synthesis *synthesis, const char *name, const Term *premise,
                      const Term *claim);
// The premise of a claim about extending paths: `premise`, and that `edge` passes the filter.
const Term *synthesis_stepping(const Synthesis *synthesis, const Term *premise);

const Term *synthesis_fresh(Synthesis *synthesis, const char *name, const Type *type, Range range);
Range synthesis_range(const Synthesis *synthesis, const Term *term);
const Term *synthesis_on(const Synthesis *synthesis, Walk walk, const Term *function);
bool synthesis_reads_path(const Synthesis *synthesis, const Term *term);
// Whether its only free variables are parameters and maps.
bool synthesis_is_constant(const Synthesis *synthesis, const Term *term);
const Atom *synthesis_atom(const Synthesis *synthesis, const Term *term);

// `function` as the user would write it.
const Term *synthesis_meaning(const Synthesis *synthesis, const Term *function);
const char *synthesis_spell(const Synthesis *synthesis, const Term *function);
const char *synthesis_spell_value(const Synthesis *synthesis, Value value);
void synthesis_note(Synthesis *synthesis, const char *before, const Term *function,
                    const char *after);
void synthesis_find(Synthesis *synthesis, Condition condition, Standing standing,
                    const char *remark);
Standing standing_of(Verdict verdict);
// Returns false.
__attribute__((format(printf, 2, 3))) bool synthesis_refuse(Synthesis *synthesis,
                                                            const char *format, ...);
