// When the bit-parallel schedule runs, and the value that a kernel has at each level.
#include "exec/rounds/levels.h"

#include <string.h>

#include "lang/base/clock.h"

enum {
    FEWEST_SOURCES = 8,
    // Sources share work only if they reach a vertex at the same level: if the graph has hubs, and
    // so few levels, or if they are dense enough to be batched with their neighbours.
    FEWEST_ARCS_OF_A_HUB = 32,
    MOST_VERTICES_TO_A_SOURCE = 16,
    MOST_NARROW_BATCHES = 4, // a wide search costs about as much as these
};

bool levels_are_chosen(const EngineContext *context, size_t source_count) {
    const EngineSettings *settings = context->settings;
    if (settings->model != MODEL_AUTO || context->observer)
        return false;
    if (settings->schedule)
        return strcmp(settings->schedule, BIT_PARALLEL) == 0;
    const Schema *schema = context->graph ? &context->graph->schema : NULL;
    return source_count >= FEWEST_SOURCES &&
           (!schema || schema->out_degree.high >= FEWEST_ARCS_OF_A_HUB ||
            source_count * MOST_VERTICES_TO_A_SOURCE >= schema->vertex_count);
}

size_t levels_batch_size(size_t source_count) {
    return source_count <= (size_t)MOST_NARROW_BATCHES * NARROW_LANES ? NARROW_LANES : WIDE_LANES;
}

bool levels_graph(Worker *worker, bool backward, LevelGraph *graph) {
    Graph *whole = worker->run->context->graph;
    omp_set_lock(&worker->run->lock);
    double start = clock_milliseconds();
    const Adjacency *incoming =
        whole->schema.symmetric ? &whole->out : graph_incoming(whole, worker->report);
    worker->statistics->prepare_milliseconds += clock_milliseconds() - start;
    omp_unset_lock(&worker->run->lock);
    *graph = (LevelGraph){.ahead = backward ? incoming : &whole->out,
                          .behind = backward ? &whole->out : incoming,
                          .vertex_count = whole->schema.vertex_count};
    return incoming != NULL;
}

void levels_retire(Worker *worker, LevelSearch *search) {
    Statistics *statistics = worker->statistics;
    statistics_note_schedule(statistics, BIT_PARALLEL);
    statistics->edges += level_search_arcs(search);
    // The search is machine code that was built with the program; no kernel is interpreted in it.
    statistics->native |= worker->run->context->settings->native != NATIVE_OFF;
    if (statistics->threads < worker->threads)
        statistics->threads = worker->threads;
    level_search_free(search);
}

// Every edge makes the same step, so any will do.
static const Arc *some_arc(const Graph *graph, Arena *arena) {
    size_t low = 0, high = graph->schema.vertex_count;
    while (low + 1 < high) {
        size_t middle = low + (high - low) / 2;
        if (graph->out.offsets[middle] == 0)
            low = middle;
        else
            high = middle;
    }
    Arc *arc = ARENA_NEW(arena, Arc);
    arc->source = (Vertex)low;
    arc->target = graph->schema.arc_count > 0 ? graph->out.neighbours[0] : 0;
    return arc;
}

LevelState level_state_start(Worker *worker, const Site *site, size_t part, const Scope *scope) {
    Interpreter *interpreter = &worker->interpreter;
    Arena *scratch = worker_scratch(worker);
    const Kernel *kernel = site->kernels[part];
    const Scope *inner = scope_bind(scratch, (Scope){kernel->vertex, .value = value_vertex(0)});
    Value edge = value_edge(some_arc(interpreter->graph, scratch));
    inner = scope_bind(scratch, (Scope){kernel->edge, edge, .outer = inner});
    for (size_t index = 0; index < kernel->parameter_count; index++) {
        Value value = interpret(interpreter, site->parts[part].parameters[index], scope);
        inner =
            scope_bind(scratch, (Scope){kernel->parameters[index].variable, value, .outer = inner});
    }
    const Slot *slot = &kernel->slots[0];
    return (LevelState){
        kernel, {slot->variable, interpret(interpreter, slot->init, inner), .outer = inner}};
}

void level_state_advance(Worker *worker, LevelState *state) {
    state->slot.value =
        interpret(&worker->interpreter, state->kernel->slots[0].propagate, &state->slot);
}

Value level_state_result(Worker *worker, const LevelState *state, size_t result) {
    return interpret(&worker->interpreter, state->kernel->results[result], &state->slot);
}
