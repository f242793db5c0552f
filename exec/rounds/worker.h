// Running a program: what one query shares, and what each of its threads keeps to itself.
#pragma once

#include <omp.h>

#include "exec/engine/engine.h"
#include "exec/rounds/program.h"
#include "exec/rounds/vector.h"

typedef struct Held Held;             // an outcome, with its inputs and a count of its holders
typedef struct LevelBatch LevelBatch; // see levels.h

enum { RECENT_OUTCOMES = 16, KEPT_BUCKETS = 4096 };

typedef struct {
    const EngineContext *context;
    Prover *prover;
    const Plan *plan;

    omp_lock_t lock; // guards what follows, the sites' variants, the prover and the context's arena
    Held **kept;     // outcomes that will be asked for again, by the hash of their inputs
    size_t kept_bytes;
} Run;

// The totals of a node for each element of a loop around it, found before that loop ran.
typedef struct Hoisted Hoisted;
struct Hoisted {
    const Node *node;
    const Variable *variable;
    Elements elements;
    const Value *totals; // those of the first element, then of the second
    const Hoisted *outer;
};

// After a failure, which the report holds, evaluation goes on giving none until it is noticed.
typedef struct {
    Interpreter interpreter; // its arena is scratch, which whoever starts an evaluation provides
    Run *run;
    Report *report;
    Statistics *statistics;
    int threads;        // that it may use
    size_t repetitions; // of the term in hand, by the loops around it
    LoopMask interchanged;

    const Hoisted *hoisted;
    LevelBatch *batch;
    Held *recent[RECENT_OUTCOMES]; // the last outcome of each family of twins
    Vectors *vectors;              // made on first use
} Worker;

// A worker with its own report and statistics, for one thread of a parallel loop.
typedef struct {
    Worker worker;
    Report report;
    Statistics statistics;
    Arena arena;   // for what must outlast a block
    size_t failed; // the block at which it failed, or SIZE_MAX
} Helper;

// With the worker of its first thread. Finishing warns if an integer overflowed.
void run_start(Run *run, Worker *worker, const EngineContext *context, Prover *prover,
               const Plan *plan);
void run_finish(Run *run, Worker *worker);
void warn_of_overflow(Report *report);

// As many as the worker has threads. Finishing hands the worker their statistics and warnings, the
// error of the earliest block, and into `keep` their arenas.
Helper *helpers_start(const Worker *worker);
void helpers_finish(Worker *worker, Helper *helpers, Arena *keep);

static inline Arena *worker_scratch(const Worker *worker) {
    return worker->interpreter.arithmetic.arena;
}

static inline const Scope *scope_bind(Arena *arena, Scope entry) {
    return arena_copy(arena, &entry, sizeof entry);
}

// Lets and nodes that have been run, one inside the other, and what is left to evaluate.
typedef struct Link Link;
typedef struct {
    const Term *term;
    const Scope *scope;
    Link *links; // the outcomes that it holds, the latest first
} Chain;

// Runs the lets and nodes that the chain's term starts with. With `varying`, it stops at the first
// that mentions this variable, and also decides any `if` that does not.
bool chain_advance(Worker *worker, Chain *chain, const Variable *varying);
// Lets go of the outcomes that `reader` does not need; of all if it is null.
void chain_release(Chain *chain, const Term *reader);

// Binds the site's results in `*scope`. `*held` may be null; otherwise it must be released.
bool site_run(Worker *worker, Site *site, const Scope **scope, Held **held);
// A set of vertices, or none for all of them.
Value part_sources(Worker *worker, const PartSite *part, const Scope *scope);
// Binds the parameters and maps of a part's kernel, in the scratch.
const Scope *part_scope(Worker *worker, const Site *site, size_t part, const Scope *scope);
// Whether knowing the values of its parameters may give a kernel a better shape.
bool kernel_wants_values(const Kernel *kernel);
Held *held_share(Held *held);
void held_release(Held *held);
void run_release_kept(Run *run);

// The elements of a loop node's domain.
bool node_elements(Worker *worker, const Node *node, const Scope *scope, Elements *elements);
