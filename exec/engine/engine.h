// Runs one traversal: chooses a schedule from what is proved of its kernels, chooses a tier, and
// iterates until nothing changes.
#pragma once

#include "exec/engine/interpreter.h"
#include "synth/kernel.h"

typedef enum {
    MODEL_AUTO,
    MODEL_PULL_IDEMPOTENT, // pull+
    MODEL_PULL,            // pull-
    MODEL_PUSH_IDEMPOTENT, // push+
    MODEL_PUSH,            // push-
    MODEL_ROLLBACK,
} Model;

typedef enum { NATIVE_AUTO, NATIVE_ON, NATIVE_OFF } NativeChoice;

typedef struct {
    Model model;
    bool asynchronous;
    bool fusion; // off, a part with several criteria takes a traversal for each
    NativeChoice native;
    int threads;
    double tolerance;
    // Under MODEL_AUTO, a schedule to use wherever its proofs hold; null for the fastest.
    const char *schedule;
} EngineSettings;

// Fusion on, everything automatic, every core.
EngineSettings engine_default_settings(void);
// The names that the `schedule` setting takes, ended by null.
const char *const *engine_schedule_names(void);

enum { MOST_SCHEDULES_NOTED = 16 };

typedef struct {
    uint64_t rounds, iterations, edges;
    const char *schedules[MOST_SCHEDULES_NOTED]; // distinct, in order of first use; static text
    size_t schedule_count;
    bool native;
    int threads;
    double fuse_milliseconds, synth_milliseconds, compile_milliseconds;
    double prepare_milliseconds; // building in-lists and layouts that the graph then keeps
    double run_milliseconds;
} Statistics;

void statistics_note_schedule(Statistics *statistics, const char *schedule);
void statistics_add(Statistics *total, const Statistics *more);

// Shown each iteration of a traversal, from iteration 0: the results of all its parts so far.
typedef struct {
    void (*observe)(void *listener, const Kernel *const *kernels, size_t kernel_count,
                    uint64_t iteration, const VertexMap *maps, size_t map_count);
    void *listener;
} Observer;

// What lasts between queries: loaded code and spare arrays. It must outlive every Outcome.
typedef struct Engine Engine;
Engine *engine_new(void);
void engine_free(Engine *engine);
// Frees the spare arrays, which fit only the graph that they were made for.
void engine_release_memory(Engine *engine);

typedef struct {
    Engine *engine;
    Graph *graph;
    const EngineSettings *settings;
    const Observer *observer; // optional; `auto` then iterates in a model
    Arena *arena;             // holds the traversal
    Statistics *statistics;
    Report *report;
} EngineContext;

typedef struct Traversal Traversal;

// Chooses schedules and, if `repetitions` runs are worth it, compiles. The kernels all run the
// same way. Null if one is refused, or fails a condition of a forced model.
Traversal *traversal_prepare(const EngineContext *context, const Kernel *const *kernels,
                             size_t kernel_count, size_t repetitions);

// What traversal_prepare would choose, and the proved facts that choose it: a line or more for
// each group of parts that run together, each starting with `indent`. Compiles nothing.
bool traversal_explain(const EngineContext *context, const Kernel *const *kernels,
                       size_t kernel_count, size_t repetitions, const char *indent, Text *out);

// The inputs of one part.
typedef struct {
    const Scope *scope;    // binds the kernel's parameters and maps; must outlive the outcome
    const Vertex *sources; // ascending and distinct; null for every vertex
    size_t source_count;
    // If not null, only these vertices will be read. The traversal may stop once they are settled,
    // and a cycle that cannot change them is no error.
    const Vertex *targets;
    size_t target_count;
} PartInput;

typedef struct Outcome Outcome;

// One input for each kernel. With `threads` 1 and a report and statistics of their own, several
// threads may run one traversal at once. Null on failure.
Outcome *traversal_run(Traversal *traversal, const PartInput *inputs, int threads,
                       Statistics *statistics, Report *report);

const VertexMap *outcome_map(const Outcome *outcome, size_t part, size_t result);
// Whether an integer went past 64 bits.
bool outcome_overflowed(const Outcome *outcome);
// Must come before the traversal's arena is freed.
void outcome_free(Outcome *outcome);
