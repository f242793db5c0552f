// The way through for a query on a framework.
#include "exec/remote/remote.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "exec/gaps.h"
#include "exec/remote/answer.h"
#include "exec/remote/mpi.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"

// Exports and binaries live in the user's cache folder because, unlike /tmp, that is usually
// shared by the machines of a cluster.
struct Remote {
    Cache cache;
    Arena arena;        // of the export
    const char *folder; // null until a graph is exported
    const char *stamp;  // tells whether the folder still describes the graph
    bool port_noted;
};

Remote *remote_new(void) {
    Remote *remote = memory_require(NULL, sizeof *remote);
    *remote = (Remote){0};
    return remote;
}

static void drop_export(Remote *remote) {
    if (remote->folder)
        cache_remove_scratch(remote->folder);
    remote->folder = NULL;
    arena_free(&remote->arena);
}

void remote_free(Remote *remote) {
    if (!remote)
        return;
    drop_export(remote);
    cache_close(&remote->cache);
    free(remote);
}

static bool no_room(Report *report) {
    return report_error(report, "cannot make a folder for the program and the graph: %s",
                        strerror(errno));
}

static bool refresh_export(Remote *remote, const Job *job) {
    const EngineContext *context = job->context;
    const Graph *graph = context->graph;
    const char *framework = job->settings->engine;
    const char *stamp =
        arena_format(context->arena, "%s %llu %d %d", framework, (unsigned long long)graph->version,
                     graph->schema.weight, graph->schema.capacity);
    if (!remote->folder || strcmp(remote->stamp, stamp) != 0 || access(remote->folder, F_OK) != 0) {
        drop_export(remote);
        remote->stamp = arena_string(&remote->arena, stamp, strlen(stamp));
        remote->folder = cache_scratch(&remote->cache, &remote->arena);
        if (!remote->folder)
            return no_room(context->report);
        if (!export_description(graph, framework, remote->folder, context->report)) {
            drop_export(remote);
            return false;
        }
    }
    return export_arcs(graph, framework, job->program.payload, remote->folder, context->report);
}

static bool runner_prepare(Job *job) {
    Arena *arena = job->context->arena;
    const RemoteSettings *settings = job->settings;
    if (!job_add_setting(job, "runner", settings->runner))
        return false;

    // Runners may build differently, so each has folders of its own.
    const char *folder = job_cache_entry(job, settings->runner, "");
    if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
        return no_room(job->context->report);
    const char *paths[] = {"", ""};
    for (size_t i = 0; i < job->program.file_count; i++) {
        paths[i] = arena_format(arena, "%s/program%s", folder, job->program.files[i].suffix);
        if (!job_write_source(job, i, paths[i]))
            return false;
    }
    job_add_word(job, paths[0]);
    job_set_variable(job, "GRAFSH_EXTERNS", paths[1]);
    job_set_variable(job, "GRAFSH_FRAMEWORK", settings->engine);
    job_set_variable(job, "GRAFSH_PAYLOAD", job->program.payload);
    job_set_variable(job, "GRAFSH_RANKS", arena_format(arena, "%d", settings->ranks));
    return true;
}

static bool has_runner(const RemoteSettings *settings) {
    return settings->runner && *settings->runner;
}

// CombBLAS is built and launched from here, whatever runner is set for the others.
static bool is_built_here(const RemoteSettings *settings) {
    return strcmp(settings->engine, "combblas") == 0;
}

static bool check_settings(const RemoteSettings *settings, Report *report) {
    if (is_built_here(settings))
        return mpi_check_ranks(settings->ranks, report);
    return has_runner(settings) ||
           report_error(report,
                        "engine %s needs a command that builds and launches its programs: "
                        ":set runner COMMAND (docs/runners.md says what it is given)",
                        settings->engine);
}

static const char *variant_for(Model model) {
    if (model == MODEL_AUTO)
        return NULL;
    return model == MODEL_PULL || model == MODEL_PULL_IDEMPOTENT ? "pull" : "push";
}

// The header is never read back, and the names of columns, which spell out sources, would make a
// new program of every query.
static bool emit(Job *job, Prover *prover, const Query *query, const Plan *plan) {
    const EngineContext *context = job->context;
    Query anonymous = *query;
    anonymous.column_names = ARENA_ARRAY(context->arena, const char *, query->column_count);
    for (size_t i = 0; i < query->column_count; i++)
        anonymous.column_names[i] = arena_format(context->arena, "column%zu", i + 1);
    return emit_program(context->arena, prover, job->settings->engine,
                        variant_for(context->settings->model), &anonymous, plan, &job->program,
                        context->report);
}

static bool launch(Remote *remote, Job *job, const char *output) {
    const EngineContext *context = job->context;
    bool built_here = is_built_here(job->settings);
    if (!(built_here ? mpi_prepare(job, &remote->port_noted) : runner_prepare(job)))
        return false;
    job_add_word(job, remote->folder);
    job_add_word(job, output);
    for (size_t i = 0; i < job->program.argument_count; i++)
        job_add_word(job, job->program.arguments[i]);
    job_add_word(job,
                 arena_format(context->arena, "--tolerance=%.17g", context->settings->tolerance));
    job_add_word(job, "--numbers");
    job_add_word(job, "--stats");
    return job_run(job, built_here ? "a rank or its launcher" : "the runner");
}

// Statistics keep static text.
static void note_engine(Statistics *statistics, const RemoteSettings *settings) {
    for (const char *const *name = emit_frameworks(); *name; name++)
        if (strcmp(*name, settings->engine) == 0)
            statistics_note_schedule(statistics, *name);
    statistics->native = true;
    statistics->threads = settings->ranks;
}

bool remote_run(Remote *remote, const RemoteSettings *settings, const EngineContext *context,
                Prover *prover, const Query *query, const Plan *plan, Table *table) {
    *table = (Table){0};
    Job job = {.settings = settings, .context = context, .cache = &remote->cache};
    if (!check_settings(settings, context->report) ||
        !gaps_check(context->graph, plan, context->report) || !emit(&job, prover, query, plan))
        return false;
    if (!cache_open(&remote->cache) ||
        !(job.scratch = cache_scratch(&remote->cache, context->arena)))
        return no_room(context->report);
    note_engine(context->statistics, settings);

    double start = clock_milliseconds();
    bool exported = refresh_export(remote, &job);
    context->statistics->prepare_milliseconds += clock_milliseconds() - start;

    const char *output = arena_format(context->arena, "%s/answer.csv", job.scratch);
    bool answered = exported && launch(remote, &job, output) &&
                    answer_read(output, query, context->graph, table, context->report);
    cache_remove_scratch(job.scratch);
    return answered;
}
