// One run of a schedule on a bundle, in either tier, and the states that it leaves.
#pragma once

#include "exec/engine/interpreted.h"
#include "exec/engine/tier.h"

// A bundle, ready to run any number of times.
typedef struct {
    Bundle bundle;
    Schedule schedule;
    const Module *module; // null to interpret
    Pool *pool;
    const Graph *graph;
    Lists ahead, behind;
    const uint64_t *in_offsets;
    const RawColumn *vertex_columns;
    double tolerance;
} Job;

typedef struct Execution Execution;

typedef struct {
    const PartInput *inputs; // one for each part of the bundle
    int threads;
    const uint8_t *allowed; // see Run
    Report *report;
    // Optional: called after each iteration.
    void (*observe)(void *listener, Execution *execution);
    void *listener;
} Request;

typedef struct Block Block;
typedef struct Judge Judge;

struct Execution {
    Job job;
    Request request;
    Run run;
    Machine *machine;
    Judge *judge; // with labels
    Block *blocks;
    Arena arena; // for whatever should last as long as the states
};

// Finds the graph's arrays that the job's schedule and kernels read. False on failure.
bool job_bind_graph(Job *job, const EngineContext *context);

Execution *execution_new(const Job *job, const Request *request);
// Leaves the outcome in `run.status`.
void execution_run(Execution *execution);
// Turns a status other than RUN_FINE into an error.
void execution_report(const Execution *execution);
void execution_free(Execution *execution);

// Memory that lasts as long as the execution; null if there is none. Thread-safe.
void *execution_allocate(Execution *execution, size_t count, size_t item_size);

// The states of a vertex: the first, or NOBODY, and the one after each.
uint32_t execution_first_state(const Execution *execution, Vertex vertex);
uint32_t execution_next_state(const Execution *execution, uint32_t state);
// One part of a state, as values. False if it is absent.
bool execution_read(const Execution *execution, uint32_t state, size_t part, Value *slots);
// Whether some integer may have gone past 64 bits.
bool execution_is_wide(const Execution *execution);
