// Queries on a graph framework: emit the program, export the graph, build and launch, and read the
// answer back. docs/runners.md gives the protocol.
#pragma once

#include "exec/query.h"
#include "exec/remote/export.h"

typedef struct {
    const char *engine;   // one of emit_frameworks()
    const char *runner;   // the user's command; null or empty if none is set
    const char *launcher; // starts combblas programs, given `-n RANKS`; null or empty for mpirun
    int ranks;            // at least 1
} RemoteSettings;

// What lasts between queries: the export of the current graph.
typedef struct Remote Remote;
Remote *remote_new(void);
// Also removes the export.
void remote_free(Remote *remote);

// Takes the place of query_run. Of the context it uses the graph, arena, statistics and report, the
// tolerance, and the model, which chooses between a framework's push and pull programs. Free the
// table also after a failure.
bool remote_run(Remote *remote, const RemoteSettings *settings, const EngineContext *context,
                Prover *prover, const Query *query, const Plan *plan, Table *table);
