// From a program to its table.
#pragma once

#include "exec/rounds/worker.h"
#include "exec/table.h"
#include "lang/language.h"

// `known` is optional, and binds the results of traversals that are not to be run.
bool program_run(const EngineContext *context, Prover *prover, const Query *query, const Plan *plan,
                 const Program *program, const Scope *known, Table *table);

// What is spent while a query runs but reported apart from its running time.
static inline double milliseconds_aside(const Statistics *statistics) {
    return statistics->synth_milliseconds + statistics->compile_milliseconds +
           statistics->prepare_milliseconds;
}
