// A query on a graph, ready to be fused, run or given to the reference evaluator.
#pragma once

#include "exec/query.h"
#include "exec/reference/reference.h"

// What lasts from one query to the next, as in a shell.
typedef struct {
    Definitions *definitions; // the library and SPEC_DEFINITIONS
    Prover *prover;           // these two are started when first needed
    Engine *engine;
} Workbench;

Workbench workbench_new(void);
Prover *workbench_prover(Workbench *bench);
void workbench_free(Workbench *bench);

typedef struct {
    Workbench *bench;
    Graph *graph;
    Arena arena;
    Query query;
    Report report;
    Statistics statistics; // of the last run
    Plan plans[2];         // without and with fusion; made when first needed
} Specimen;

// False with an error in the specimen's report. It must be freed either way.
bool specimen_parse(Specimen *specimen, Workbench *bench, Graph *graph, const char *text);
// The engine's answer. Free the table before the specimen, also after a failure.
bool specimen_run(Specimen *specimen, const EngineSettings *settings, Table *table);
void specimen_free(Specimen *specimen);

// `options` as they follow `:generate`. Fails the test on an error.
Graph *generate_graph(const char *options);
