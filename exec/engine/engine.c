// The engine's lasting state, its settings and its statistics.
#include "exec/engine/engine.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "exec/engine/tier.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"

// The interpreter reads about this many arcs in the time that a compilation takes.
static const double ARCS_WORTH_COMPILING = 3e6;
static const double DEFAULT_TOLERANCE = 1e-10;

struct Engine {
    Compiler compiler;
    pthread_mutex_t lock; // of the compiler
    Pool pool;
};

Engine *engine_new(void) {
    Engine *engine = memory_require(NULL, sizeof *engine);
    *engine = (Engine){.lock = PTHREAD_MUTEX_INITIALIZER, .pool.lock = PTHREAD_MUTEX_INITIALIZER};
    return engine;
}

void engine_free(Engine *engine) {
    if (!engine)
        return;
    compiler_free(&engine->compiler);
    pool_empty(&engine->pool);
    free(engine);
}

void engine_release_memory(Engine *engine) {
    pool_empty(&engine->pool);
}

Pool *engine_pool(Engine *engine) {
    return &engine->pool;
}

EngineSettings engine_default_settings(void) {
    return (EngineSettings){
        .fusion = true, .threads = omp_get_max_threads(), .tolerance = DEFAULT_TOLERANCE};
}

void statistics_note_schedule(Statistics *statistics, const char *schedule) {
    for (size_t i = 0; i < statistics->schedule_count; i++)
        if (strcmp(statistics->schedules[i], schedule) == 0)
            return;
    if (statistics->schedule_count < MOST_SCHEDULES_NOTED)
        statistics->schedules[statistics->schedule_count++] = schedule;
}

void statistics_add(Statistics *total, const Statistics *more) {
    total->rounds += more->rounds;
    total->iterations += more->iterations;
    total->edges += more->edges;
    for (size_t i = 0; i < more->schedule_count; i++)
        statistics_note_schedule(total, more->schedules[i]);
    total->native |= more->native;
    total->threads = more->threads > total->threads ? more->threads : total->threads;
    total->fuse_milliseconds += more->fuse_milliseconds;
    total->synth_milliseconds += more->synth_milliseconds;
    total->compile_milliseconds += more->compile_milliseconds;
    total->prepare_milliseconds += more->prepare_milliseconds;
    total->run_milliseconds += more->run_milliseconds;
}

bool tier_wants_native(const EngineSettings *settings, const Schema *schema,
                       const Schedule *schedule, size_t repetitions) {
    double arcs = (double)(schema->arc_count + schema->vertex_count) * schedule->passes;
    return settings->native == NATIVE_ON ||
           (settings->native == NATIVE_AUTO && arcs * (double)repetitions >= ARCS_WORTH_COMPILING);
}

bool tier_compile(Engine *engine, Arena *arena, const Graph *graph, const Bundle *bundle,
                  const Schedule *schedule, bool wide, Module *module, Statistics *statistics,
                  Report *report) {
    double start = clock_milliseconds();
    Text excuse = {0};
    bool loaded = native_source_print(arena, graph, bundle, schedule->steps, wide, &module->source);
    if (loaded) {
        pthread_mutex_lock(&engine->lock);
        loaded = compiler_load(&engine->compiler, schedule->steps, module, &excuse, report);
        pthread_mutex_unlock(&engine->lock);
    } else {
        text_add(&excuse, "they work on sets, tuples or text, which compiled code cannot hold");
    }
    if (!loaded && !report->failed)
        report_warning(report, "interpreting the kernels, which is slower: %s",
                       text_string(&excuse));
    text_free(&excuse);
    statistics->compile_milliseconds += clock_milliseconds() - start;
    return loaded;
}
