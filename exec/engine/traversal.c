// Preparing and running a traversal: its groups one after another, and what to do when one of them
// overflows or meets a cycle.
#include <stdlib.h>
#include <string.h>

#include "exec/engine/groups.h"
#include "exec/engine/results.h"
#include "exec/engine/tier.h"
#include "lang/base/memory.h"

struct Traversal {
    Engine *engine;
    Graph *graph;
    Observer observer;
    size_t part_count;
    Groups groups;
};

struct Outcome {
    Arena arena;
    Execution **executions;
    size_t execution_count;
    VertexMap **maps; // for each part
    bool overflowed;
};

static bool runs_native(const EngineContext *context, const Job *job, size_t repetitions) {
    return !context->observer && tier_wants_native(context->settings, &context->graph->schema,
                                                   &job->schedule, repetitions);
}

static bool prepare_job(const EngineContext *context, Job *job, size_t repetitions) {
    if (!job_bind_graph(job, context))
        return false;
    Module *module = ARENA_NEW(context->arena, Module);
    if (runs_native(context, job, repetitions) &&
        tier_compile(context->engine, context->arena, context->graph, &job->bundle, &job->schedule,
                     false, module, context->statistics, context->report))
        job->module = module;
    return !context->report->failed;
}

Traversal *traversal_prepare(const EngineContext *context, const Kernel *const *kernels,
                             size_t kernel_count, size_t repetitions) {
    Traversal *traversal = ARENA_NEW(context->arena, Traversal);
    *traversal = (Traversal){.engine = context->engine,
                             .graph = context->graph,
                             .observer = context->observer ? *context->observer : (Observer){0},
                             .part_count = kernel_count};
    if (!groups_form(context, kernels, kernel_count, &traversal->groups))
        return NULL;
    for (size_t i = 0; i < traversal->groups.count; i++) {
        Group *group = &traversal->groups.groups[i];
        if (!prepare_job(context, &group->job, repetitions) ||
            (group->check && !prepare_job(context, group->check, repetitions)))
            return NULL;
    }
    return traversal;
}

static void explain_group(const EngineContext *context, const Group *group, size_t kernel_count,
                          size_t repetitions, const char *indent, Text *out) {
    const Job *job = &group->job;
    text_add(out, indent);
    for (size_t i = 0; kernel_count > 1 && i < job->bundle.count; i++)
        text_format(out, "%s%zu%s",
                    i                       ? ""
                    : job->bundle.count > 1 ? "parts "
                                            : "part ",
                    group->parts[i] + 1, i + 1 < job->bundle.count ? ", " : ": ");
    text_format(out, "%s%s, %s\n%s  because %s\n",
                group->is_guide ? "its key alone: "
                : group->guide  ? "then the rest: "
                                : "",
                job->schedule.name,
                runs_native(context, job, repetitions) ? "compiled" : "interpreted", indent,
                job->schedule.reason);
    if (group->check)
        text_format(out, "%s  after a search for a cycle, since C10 is not proved\n", indent);
}

bool traversal_explain(const EngineContext *context, const Kernel *const *kernels,
                       size_t kernel_count, size_t repetitions, const char *indent, Text *out) {
    Groups groups;
    if (!groups_form(context, kernels, kernel_count, &groups))
        return false;
    if (kernel_count > 1 && groups.count > 1 && context->settings->model == MODEL_AUTO)
        text_format(out,
                    "%sthe parts run apart: each in its own order reads fewer arcs than a shared "
                    "iteration\n",
                    indent);
    for (size_t i = 0; i < groups.count; i++)
        explain_group(context, &groups.groups[i], kernel_count, repetitions, indent, out);
    return true;
}

static void show_iteration(void *listener, Execution *execution) {
    const Observer *observer = listener;
    const Bundle *bundle = &execution->job.bundle;
    VertexMap maps[MOST_SLOTS * MOST_SLOTS];
    size_t count = 0;
    bool overflowed = false;
    for (size_t part = 0; part < bundle->count; count += bundle->kernels[part++]->result_count)
        if (!results_build(execution, part, maps + count, &overflowed))
            return;
    observer->observe(observer->listener, bundle->kernels, bundle->count, execution->run.iterations,
                      maps, count);
}

static Execution *attempt(const Job *job, const Request *request, Statistics *statistics) {
    Execution *execution = execution_new(job, request);
    execution_run(execution);
    statistics->iterations += execution->run.iterations;
    statistics->edges += execution->run.edges;
    statistics->native |= job->module != NULL;
    if (execution->run.threads > statistics->threads)
        statistics->threads = execution->run.threads;
    statistics_note_schedule(statistics, job->schedule.name);
    return execution;
}

// Runs a job, and again with wider numbers if it has to.
static Execution *execute(const Traversal *traversal, const Job *job, const Request *request,
                          Statistics *statistics) {
    Execution *execution = attempt(job, request, statistics);
    // Undoing a sum is exact only while the sum is.
    bool undoes = job->schedule.steps[0] == ALGORITHM_ROLLBACK;
    if (execution->run.status != RUN_OVERFLOWED && !(undoes && execution_is_wide(execution)))
        return execution;
    execution_free(execution);

    Job wide = *job;
    if (undoes)
        wide.schedule = schedule_for_model(MODEL_PUSH, &job->bundle, &(EngineSettings){0});
    Arena arena = {0};
    Module *module = ARENA_NEW(&arena, Module);
    bool compiled =
        job->module && tier_compile(traversal->engine, &arena, job->graph, &job->bundle,
                                    &wide.schedule, true, module, statistics, request->report);
    wide.module = compiled ? module : NULL;
    execution = attempt(&wide, request, statistics);
    arena_adopt(&execution->arena, &arena);
    return execution;
}

// Marks the vertices from which states can travel to a target. Null on failure.
static uint8_t *upstream_of_targets(const Traversal *traversal, const Job *job,
                                    const Request *request) {
    const Adjacency *behind = &traversal->graph->out;
    if (!job->bundle.kernels[0]->backward) {
#pragma omp critical(graph_incoming)
        behind = graph_incoming(traversal->graph, request->report);
    }
    size_t vertex_count = traversal->graph->schema.vertex_count, count = 0;
    uint8_t *marks = behind ? memory_zeroed_array(vertex_count, 1) : NULL;
    Vertex *found = marks ? memory_array(vertex_count, sizeof *found) : NULL;
    if (!found) {
        free(marks);
        report_out_of_memory(request->report, "iterating");
        return NULL;
    }
    for (size_t i = 0; i < request->inputs->target_count; i++)
        if (!marks[request->inputs->targets[i]]) {
            marks[request->inputs->targets[i]] = 1;
            found[count++] = request->inputs->targets[i];
        }
    for (size_t i = 0; i < count; i++)
        for (uint64_t arc = behind->offsets[found[i]]; arc < behind->offsets[found[i] + 1]; arc++)
            if (!marks[behind->neighbours[arc]]) {
                marks[behind->neighbours[arc]] = 1;
                found[count++] = behind->neighbours[arc];
            }
    free(found);
    return marks;
}

// A cycle is no error if it cannot reach the vertices that will be read.
static Execution *execute_near_targets(const Traversal *traversal, const Job *job, Request request,
                                       Statistics *statistics) {
    uint8_t *allowed = upstream_of_targets(traversal, job, &request);
    request.allowed = allowed;
    Execution *execution = allowed ? execute(traversal, job, &request, statistics) : NULL;
    free(allowed);
    return execution;
}

static Execution *run_group(Traversal *traversal, const Group *group, Request request,
                            Statistics *statistics) {
    const PartInput *inputs = request.inputs;
    const Job *job = &group->job;
    if (group->check) {
        // The model will visit every vertex, so the check must too.
        PartInput everywhere = *inputs;
        everywhere.targets = NULL;
        request.inputs = &everywhere;
        Statistics checking = {0};
        Execution *check = execute(traversal, group->check, &request, &checking);
        statistics->compile_milliseconds += checking.compile_milliseconds;
        request.inputs = inputs;
        RunStatus status = check->run.status;
        if (status != RUN_FINE && (status != RUN_DIVERGES || !inputs->targets))
            return check;
        execution_free(check);
        if (status == RUN_DIVERGES)
            return execute_near_targets(traversal, group->check, request, statistics);
    }
    if (traversal->observer.observe) {
        request.observe = show_iteration;
        request.listener = &traversal->observer;
    }
    Execution *execution = execute(traversal, job, &request, statistics);
    RunStatus status = execution->run.status;
    if (request.observe && status == RUN_FINE && execution->run.first_label)
        show_iteration(request.listener, execution); // labels are not found in iterations
    if ((status != RUN_DIVERGES && status != RUN_CROWDED) || !inputs->targets)
        return execution;
    execution_free(execution);
    return execute_near_targets(traversal, job, request, statistics);
}

static bool collect(Outcome *outcome, const Group *group, Execution *execution) {
    if (!execution)
        return false;
    ARENA_PUSH(&outcome->arena, outcome->executions, outcome->execution_count, execution);
    execution_report(execution);
    for (size_t i = 0; i < group->job.bundle.count && !execution->request.report->failed; i++) {
        VertexMap *maps =
            ARENA_ARRAY(&outcome->arena, VertexMap, group->job.bundle.kernels[i]->result_count);
        outcome->maps[group->parts[i]] = maps;
        results_build(execution, i, maps, &outcome->overflowed);
    }
    return !execution->request.report->failed;
}

Outcome *traversal_run(Traversal *traversal, const PartInput *inputs, int threads,
                       Statistics *statistics, Report *report) {
    Outcome *outcome = memory_require(NULL, sizeof *outcome);
    *outcome = (Outcome){0};
    outcome->maps = ARENA_ARRAY(&outcome->arena, VertexMap *, traversal->part_count);
    for (size_t index = 0; index < traversal->groups.count; index++) {
        const Group *group = &traversal->groups.groups[index];
        PartInput own[MOST_SLOTS] = {0};
        for (size_t i = 0; i < group->job.bundle.count; i++)
            own[i] = inputs[group->parts[i]];
        if (group->guide) {
            Scope *scope = ARENA_NEW(&outcome->arena, Scope);
            *scope = (Scope){.variable = group->guide,
                             .map = outcome->maps[group->parts[0]],
                             .outer = own->scope};
            own->scope = scope;
        }
        Request request = {.inputs = own, .threads = threads, .report = report};
        if (!collect(outcome, group, run_group(traversal, group, request, statistics))) {
            outcome_free(outcome);
            return NULL;
        }
    }
    return outcome;
}

const VertexMap *outcome_map(const Outcome *outcome, size_t part, size_t result) {
    return &outcome->maps[part][result];
}

bool outcome_overflowed(const Outcome *outcome) {
    return outcome->overflowed;
}

void outcome_free(Outcome *outcome) {
    if (!outcome)
        return;
    for (size_t i = 0; i < outcome->execution_count; i++)
        execution_free(outcome->executions[i]);
    arena_free(&outcome->arena);
    free(outcome);
}
