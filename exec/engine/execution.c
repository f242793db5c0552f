#include "exec/engine/execution.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "exec/engine/judge.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"

enum { POOLED_BYTES = 1 << 20, POOLED_BYTES_A_VERTEX = 32 };

struct Block {
    Block *older;
    void *memory;
    size_t size;
};

static const RawColumn *raw_columns(Arena *arena, const Column *columns, size_t count) {
    RawColumn *raw = ARENA_ARRAY(arena, RawColumn, count);
    for (size_t i = 0; i < count; i++)
        raw[i] = (RawColumn){columns[i].data, columns[i].missing};
    return raw;
}

static Lists lists_of(const EngineContext *context, const Adjacency *adjacency, bool incoming) {
    if (!adjacency)
        return (Lists){.incoming = incoming};
    size_t count = context->graph->schema.edge_attribute_count;
    return (Lists){adjacency->offsets, adjacency->neighbours,
                   raw_columns(context->arena, adjacency->columns, count), incoming};
}

bool job_bind_graph(Job *job, const EngineContext *context) {
    Graph *graph = context->graph;
    bool backward = job->bundle.kernels[0]->backward;
    // An undirected graph has its in-lists anyway, and some schedules are faster for them.
    bool looks_behind = schedule_pulls(&job->schedule) || !graph->schema.directed;
    for (size_t part = 0; part < job->bundle.count; part++)
        looks_behind |= job->bundle.kernels[part]->has_route;

    const Adjacency *in = NULL;
    if (backward || looks_behind || bundle_reads_in_degree(&job->bundle)) {
        double start = clock_milliseconds();
        in = graph_incoming(graph, context->report);
        context->statistics->prepare_milliseconds += clock_milliseconds() - start;
        if (!in)
            return false;
        job->in_offsets = in->offsets;
    }
    job->pool = engine_pool(context->engine);
    job->graph = graph;
    job->ahead = lists_of(context, backward ? in : &graph->out, backward);
    job->behind = lists_of(context, backward ? &graph->out : in, !backward);
    job->vertex_columns =
        raw_columns(context->arena, graph->vertex_columns, graph->schema.vertex_attribute_count);
    job->tolerance = context->settings->tolerance;
    return true;
}

static void *allocate(Run *run, void *old, size_t count, size_t item_size) {
    Execution *execution = run->host;
    size_t size = 0;
    void *memory = __builtin_mul_overflow(count, item_size, &size)
                       ? NULL
                       : pool_take(execution->job.pool, size);
    if (!memory) {
        run_fail(run, RUN_OUT_OF_MEMORY);
        return NULL;
    }
#pragma omp critical(execution_blocks)
    {
        Block *block = old ? execution->blocks : NULL;
        while (block && block->memory != old)
            block = block->older;
        if (block) {
            memcpy(memory, old, block->size);
            pool_give(execution->job.pool, old, block->size);
        } else {
            block = ARENA_NEW(&execution->arena, Block);
            block->older = execution->blocks;
            execution->blocks = block;
        }
        block->memory = memory;
        block->size = size;
    }
    return memory;
}

void *execution_allocate(Execution *execution, size_t count, size_t item_size) {
    return allocate(&execution->run, NULL, count, item_size);
}

// Frees the blocks, perhaps but for those that hold the result.
static void release_blocks(Execution *execution, bool keep_result) {
    const Run *run = &execution->run;
    for (Block *block = execution->blocks; block; block = block->older) {
        if (keep_result && (block->memory == run->states || block->memory == run->first_label ||
                            block->memory == run->next_label))
            continue;
        // What grows with the arcs is too much to hold on to between queries.
        if (block->size > POOLED_BYTES + POOLED_BYTES_A_VERTEX * (size_t)run->vertex_count)
            free(block->memory);
        else
            pool_give(execution->job.pool, block->memory, block->size);
        block->memory = NULL;
    }
}

static void poll_user(Run *run) {
    Report *report = ((Execution *)run->host)->request.report;
    if (report_should_stop(report))
        run_fail(run, RUN_INTERRUPTED);
    report_progress(report, "iterating", 0, 0);
}

static void observe(Run *run) {
    Execution *execution = run->host;
    execution->request.observe(execution->request.listener, execution);
}

Execution *execution_new(const Job *job, const Request *request) {
    Execution *execution = memory_require(NULL, sizeof *execution);
    *execution = (Execution){.job = *job, .request = *request};
    size_t part_count = job->bundle.count, vertex_count = job->graph->schema.vertex_count;
    PartInput *inputs = arena_copy(&execution->arena, request->inputs, part_count * sizeof *inputs);
    execution->request.inputs = inputs;
    VertexList *sources = ARENA_ARRAY(&execution->arena, VertexList, part_count);
    for (size_t part = 0; part < part_count; part++)
        sources[part] = (VertexList){
            inputs[part].sources, inputs[part].sources ? inputs[part].source_count : vertex_count};
    bool targeted = part_count == 1 && inputs->targets;
    execution->run = (Run){
        .vertex_count = (uint32_t)vertex_count,
        .arc_count = job->graph->schema.arc_count,
        .ahead = job->ahead,
        .behind = job->behind,
        .out_offsets = job->graph->out.offsets,
        .in_offsets = job->in_offsets,
        .vertex_columns = job->vertex_columns,
        .sources = sources,
        .part_count = part_count,
        .targets = {targeted ? inputs->targets : NULL,
                    targeted ? inputs->target_count : vertex_count},
        .allowed = request->allowed,
        .threads = job->module ? request->threads : 1,
        .tolerance = job->tolerance,
        .allocate = allocate,
        .poll = poll_user,
        .observe = request->observe ? observe : NULL,
        .host = execution,
    };
    schedule_configure(&job->schedule, &job->bundle, &execution->run);
    if (job->bundle.kernels[0]->shape == SHAPE_LABELS)
        judge_attach(execution);
    return execution;
}

static size_t form_size(Form form) {
    return form == FORM_WIDE ? sizeof(long double) : sizeof(int64_t);
}

// False if the value does not fit a word.
static bool cell_of_value(Value value, const Type *type, Form form, void *cell) {
    if (form == FORM_WORD)
        return word_of_value(value, type, cell);
    if (form == FORM_REAL)
        *(double *)cell = value_is_none(value) ? NAN : value_number(value);
    else if (value.kind == TYPE_INTEGER)
        *(long double *)cell = (long double)value.integer;
    else
        *(long double *)cell = value_is_none(value) ? NAN : value.real;
    return true;
}

static Value value_of_cell(const Argument *cell, const Type *type, Form form) {
    if (form == FORM_WORD)
        return value_of_word(cell->word, type);
    if (form == FORM_REAL)
        return value_real(cell->real);
    return cell->wide >= -0x1p63L && cell->wide < 0x1p63L ? value_integer((int64_t)cell->wide)
                                                          : value_real((double)cell->wide);
}

static const void *cells_of_map(Execution *execution, const VertexMap *map, Form form) {
    Run *run = &execution->run;
    char *cells = execution_allocate(execution, run->vertex_count, form_size(form));
    if (!cells)
        return NULL;
    if ((form == FORM_WORD && map->cells == CELLS_WORD) ||
        (form == FORM_REAL && map->cells == CELLS_REAL)) {
        map->read(map, 0, run->vertex_count, cells, &execution->arena);
        return cells;
    }
    for (Vertex vertex = 0; vertex < run->vertex_count; vertex++)
        if (!cell_of_value(vertex_map_value(map, vertex, &execution->arena), map->type, form,
                           cells + vertex * form_size(form)))
            run_fail(run, RUN_OVERFLOWED);
    return cells;
}

static void bind_arguments(Execution *execution) {
    const NativeSource *source = &execution->job.module->source;
    Argument *arguments = ARENA_ARRAY(&execution->arena, Argument, source->argument_count);
    execution->run.arguments = arguments;
    for (size_t i = 0; i < source->argument_count; i++) {
        ArgumentSpec spec = source->arguments[i];
        const Scope *bound = scope_find(execution->request.inputs[spec.part].scope, spec.variable);
        if (spec.is_map)
            arguments[i].cells = cells_of_map(execution, bound->map, spec.form);
        else if (!cell_of_value(bound->value, spec.variable->type, spec.form, &arguments[i]))
            run_fail(&execution->run, RUN_OVERFLOWED);
    }
}

// A written sum that keeps growing comes to rest at infinity, which is not convergence.
static bool has_blown_up(const Execution *execution) {
    const Kernel *kernel = execution->job.bundle.kernels[0];
    if (kernel->shape != SHAPE_WRITTEN || kernel->properties.terminates ||
        kernel->properties.contracts)
        return false;
    Range range = kernel->slots->range;
    Value value = value_none();
    for (Vertex vertex = 0; vertex < execution->run.vertex_count; vertex++)
        if (execution_read(execution, vertex, 0, &value) && value.kind == TYPE_REAL &&
            isinf(value.real) &&
            !(value.real > 0 ? range.may_be_infinity : range.may_be_minus_infinity))
            return true;
    return false;
}

void execution_run(Execution *execution) {
    const Job *job = &execution->job;
    Run *run = &execution->run;
    if (job->module)
        bind_arguments(execution);
    else
        execution->machine = machine_new(job->graph, &job->bundle, execution->request.inputs);
    for (size_t i = 0; i < MOST_STEPS && job->schedule.steps[i] && run->status == RUN_FINE; i++) {
        if (job->module)
            job->module->steps[i](run);
        else
            machine_run(execution->machine, job->schedule.steps[i], run);
    }
    if (run->status == RUN_FINE && has_blown_up(execution))
        run_fail(run, RUN_BLOWN_UP);
    release_blocks(execution, true);
}

// In the direction of the graph's edges, which is not the way that backward states travel.
static void print_cycle(const Execution *execution, Text *out) {
    const Run *run = &execution->run;
    size_t shown = run->cycle_length < MOST_CYCLE_SHOWN ? run->cycle_length : MOST_CYCLE_SHOWN;
    bool backward = execution->job.bundle.kernels[0]->backward, whole = shown == run->cycle_length;
    for (size_t i = 0; i <= shown; i++) {
        text_add(out, i == 0 ? "" : " -> ");
        if (!whole && i == (backward ? 1 : shown))
            text_add(out, "... -> ");
        graph_print_vertex(execution->job.graph, run->cycle[(backward ? shown - i : i) % shown],
                           out);
    }
    if (!whole)
        text_format(out, " (%zu edges)", run->cycle_length);
}

void execution_report(const Execution *execution) {
    const Run *run = &execution->run;
    Report *report = execution->request.report;
    const char *refusal = execution->job.bundle.kernels[0]->refusal;
    Text where = {0};
    switch (run->status) {
    case RUN_FINE:
        break;
    case RUN_INTERRUPTED:
        report_continue(report);
        break;
    case RUN_OUT_OF_MEMORY:
        report_out_of_memory(report, "iterating");
        break;
    case RUN_OVERFLOWED:
        report_error(report, "a number outgrew what compiled code can hold; try :set native off");
        break;
    case RUN_DIVERGES:
        print_cycle(execution, &where);
        // Labels may grow without end although no answer would be made from them.
        report_error(report,
                     run->first_label && !run->endless_total
                         ? "the search does not converge: every lap of the cycle %s gives a new "
                           "undominated value"
                         : "the query does not converge: every lap of the cycle %s changes it",
                     text_string(&where));
        break;
    case RUN_UNSETTLED:
        report_error(report,
                     "the kernel does not converge: values still change after %" PRIu64
                     " iterations, which is the limit",
                     run->iterations);
        break;
    case RUN_BLOWN_UP:
        report_error(report, "the kernel does not converge: its values grow without bound");
        break;
    case RUN_CROWDED:
        graph_print_vertex(execution->job.graph, run->crowded, &where);
        report_error(report,
                     "vertex %s has more than %zu undominated values, which is the limit; %s%s%s",
                     text_string(&where), run_most_labels(run),
                     run->terminates ? "bound the paths more tightly with `where`"
                                     : "the query may not converge. Bound its paths with `where`",
                     refusal ? ".\n  " : "", refusal ? refusal : "");
        break;
    }
    text_free(&where);
}

void execution_free(Execution *execution) {
    if (!execution)
        return;
    release_blocks(execution, false);
    machine_free(execution->machine);
    arena_free(&execution->arena);
    free(execution);
}

uint32_t execution_first_state(const Execution *execution, Vertex vertex) {
    return execution->run.first_label ? execution->run.first_label[vertex] : vertex;
}

uint32_t execution_next_state(const Execution *execution, uint32_t state) {
    return execution->run.first_label ? execution->run.next_label[state] : NOBODY;
}

bool execution_read(const Execution *execution, uint32_t state, size_t part, Value *slots) {
    const Module *module = execution->job.module;
    if (!module)
        return machine_read(execution->machine, execution->run.states, state, part, slots);
    if (!module->holds(execution->run.states, state, part))
        return false;
    const Kernel *kernel = execution->job.bundle.kernels[part];
    const Form *forms = module->source.forms + execution->job.bundle.first_slots[part];
    for (size_t i = 0; i < kernel->slot_count; i++) {
        Argument cell;
        module->read(execution->run.states, state, 1, part, i, &cell);
        slots[i] = value_of_cell(&cell, kernel->slots[i].variable->type, forms[i]);
    }
    return true;
}

bool execution_is_wide(const Execution *execution) {
    const Module *module = execution->job.module;
    return module ? module->source.wide : machine_overflowed(execution->machine);
}
