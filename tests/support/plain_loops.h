// Builds and runs emitted programs with no framework, on the template plain_loops.cpp. That tests
// all that the back ends share: kernels, rounds, facts, arguments and output.
#pragma once

#include "backends/emit.h"
#include "exec/query.h"
#include "tests/support/program.h"

typedef struct {
    const char *folder; // temporary; holds the program, its binary and the exported graph
    Program program;
} LoopProgram;

// False, with an error, if the query is refused. Fails the test if the program does not compile.
bool loop_program_build(Arena *arena, Prover *prover, const Schema *schema, const Query *query,
                        LoopProgram *built, Report *report);
// `arguments` follow the output's name and end with null. The answer is on standard output.
Run loop_program_run(Arena *arena, const LoopProgram *built, const Graph *graph,
                     const char *const *arguments);
void loop_program_remove(const LoopProgram *built);
