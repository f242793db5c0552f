// When the bit-parallel schedule runs, and the value that a kernel has at each level.
#include "exec/rounds/levels.h"

#include <string.h>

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

// Making the same step, I and P mention neither the vertex nor the edge.
LevelState level_state_start(Worker *worker, const Site *site, size_t part, const Scope *scope) {
    const Kernel *kernel = site->kernels[part];
    const Scope *parameters = part_scope(worker, site, part, scope);
    Value first = interpret(&worker->interpreter, kernel->slots[0].init, parameters);
    return (LevelState){kernel, {kernel->slots[0].variable, first, .outer = parameters}};
}

void level_state_advance(Worker *worker, LevelState *state) {
    state->slot.value =
        interpret(&worker->interpreter, state->kernel->slots[0].propagate, &state->slot);
}

Value level_state_result(Worker *worker, const LevelState *state, size_t result) {
    return interpret(&worker->interpreter, state->kernel->results[result], &state->slot);
}
