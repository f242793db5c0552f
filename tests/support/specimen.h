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
void workbench_define(Workbench *bench, const char *text);
Prover *workbench_prover(Workbench *bench);
void workbench_free(Workbench *bench);
// For a cmocka group: the state is a Workbench.
int workbench_set_up(void **state);
int workbench_tear_down(void **state);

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
// Fails the test on an error.
const Plan *specimen_plan(Specimen *specimen, bool thorough);
// The engine's answer. Free the table before the specimen, also after a failure.
bool specimen_run(Specimen *specimen, const EngineSettings *settings, Table *table);
// The same, given up after so much processor time.
bool specimen_run_within(Specimen *specimen, const EngineSettings *settings, uint64_t seconds,
                         Table *table, bool *timed_out);
void specimen_free(Specimen *specimen);

// `options` as they follow `:generate`. Fails the test on an error.
Graph *generate_graph(const char *options);
// A directed graph from the text of a file. Likewise.
Graph *load_graph(const char *text);
// Appends the options of grafsh that make these settings.
void settings_print(Text *out, const EngineSettings *settings);
