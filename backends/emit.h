// Programs for graph frameworks, from a plan and its kernels.
#pragma once

#include "lang/language.h"
#include "synth/plan.h"

typedef struct {
    const char *suffix; // ".cpp"
    const char *text;
} ProgramFile;

typedef struct {
    ProgramFile files[2]; // the program, and for GraphIt perhaps its externs
    size_t file_count;
    // What its command line takes after the graph, so that it answers the query as it was asked.
    // They are for --numbers: a launcher could take a vertex's name for a word of its own.
    const char **arguments;
    size_t argument_count;
    const char *payload; // the arcs that it reads: "plain", "weighted" or "numbered"
} Program;

// The frameworks' names, ended by null.
const char *const *emit_frameworks(void);

// `variant` is null, "push" or "pull". What the framework cannot run is an error with the reason.
// The kernels are proved again from coarser facts, so that the program serves more graphs than one.
bool emit_program(Arena *arena, Prover *prover, const char *framework, const char *variant,
                  const Query *query, const Plan *plan, Program *program, Report *report);
