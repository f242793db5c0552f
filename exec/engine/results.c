#include "exec/engine/results.h"

#include <math.h>
#include <string.h>

#include "exec/engine/frame.h"
#include "exec/engine/route.h"

enum { VERTICES_A_TASK = 2048 };

// A result that is simply a slot is read where it lies.
typedef struct {
    const Execution *execution;
    size_t part;
} SlotSource;

static void read_compiled_slot(const VertexMap *map, Vertex first, size_t count, void *cells,
                               Arena *scratch) {
    (void)scratch;
    const SlotSource *source = map->source;
    source->execution->job.module->read(source->execution->run.states, first, count, source->part,
                                        map->index, cells);
}

static void read_array(const VertexMap *map, Vertex first, size_t count, void *cells,
                       Arena *scratch) {
    (void)scratch;
    size_t size = map->cells == CELLS_VALUE ? sizeof(Value) : sizeof(int64_t);
    memcpy(cells, (const char *)map->source + first * size, count * size);
}

static const Term *criterion_at(const Kernel *kernel, size_t result) {
    return kernel->part->children[1 + result];
}

static const Type *result_type(const Kernel *kernel, size_t result) {
    return kernel->results[result]->type;
}

// Reduces the criteria over a vertex's states, and returns the best of them.
static uint32_t reduce_states(const Execution *execution, size_t part, Frame *frame, Vertex vertex,
                              Value *results) {
    const Kernel *kernel = frame->kernel;
    size_t last = kernel->result_count - 1, ordered = last + kernel->has_route;
    uint32_t best = NOBODY;
    Value slots[MOST_SLOTS], offered[MOST_SLOTS];
    memset(results, 0, kernel->result_count * sizeof *results);
    for (uint32_t state = execution_first_state(execution, vertex); state != NOBODY;
         state = execution_next_state(execution, state)) {
        if (!execution_read(execution, state, part, slots) || !frame_results(frame, slots, offered))
            continue;
        int order = best == NOBODY ? -1 : results_order(kernel, ordered, offered, results);
        if (order < 0) {
            best = state;
            memcpy(results, offered, kernel->result_count * sizeof *results);
        } else if (order == 0 && !kernel->has_route) {
            results[last] = reducer_combine(
                &frame->interpreter->arithmetic, criterion_at(kernel, last)->reducer,
                result_type(kernel, last), results[last], offered[last]);
        }
    }
    // A criterion that found only none leaves no paths for those after it.
    bool has_paths = true;
    for (size_t i = 0; i < last; i++) {
        has_paths &= !value_is_none(results[i]) || criterion_at(kernel, i)->keeps_none;
        results[i + 1] = has_paths ? results[i + 1] : value_none();
    }
    return value_is_none(results[last]) ? NOBODY : best;
}

// `columns` has a value for each vertex of each result; `chosen`, if given, the best state of each.
static bool compute_columns(Execution *execution, size_t part, Value *columns, uint32_t *chosen) {
    const Kernel *kernel = execution->job.bundle.kernels[part];
    size_t vertex_count = execution->run.vertex_count;
    Report *report = execution->request.report;
#pragma omp parallel num_threads(execution->request.threads) if (vertex_count > VERTICES_A_TASK)
    {
        Arena arena = {0};
        Interpreter interpreter = {.graph = execution->job.graph, .arithmetic.arena = &arena};
        Frame frame;
        frame_open(&frame, kernel, &interpreter, execution->request.inputs[part].scope);
#pragma omp for schedule(dynamic, VERTICES_A_TASK)
        for (size_t vertex = 0; vertex < vertex_count; vertex++) {
            if (report_should_stop(report))
                continue;
            Value results[MOST_SLOTS];
            frame.vertex.value = value_vertex((Vertex)vertex);
            uint32_t best = reduce_states(execution, part, &frame, (Vertex)vertex, results);
            for (size_t i = 0; i < kernel->result_count; i++)
                columns[i * vertex_count + vertex] = results[i];
            if (chosen)
                chosen[vertex] = best;
        }
#pragma omp critical(execution_blocks)
        arena_adopt(&execution->arena, &arena);
    }
    return report_continue(report);
}

// Narrows the values, in place, to words or reals if they all fit.
static VertexMap map_of_values(const Type *type, Value *values, size_t count, bool *overflowed) {
    VertexMap map = {.type = type, .cells = CELLS_VALUE, .read = read_array, .source = values};
    bool inexact = type->places == PLACES_INEXACT;
    bool fit = type_is_number(type) || type->kind == TYPE_BOOLEAN || type->kind == TYPE_VERTEX;
    int64_t word = 0;
    for (size_t i = 0; i < count && !inexact; i++) {
        fit = fit && word_of_value(values[i], type, &word);
        *overflowed |=
            type->kind == TYPE_INTEGER && values[i].kind == TYPE_REAL && isfinite(values[i].real);
    }
    if (!fit)
        return map;
    for (size_t i = 0; i < count; i++) {
        if (inexact)
            word = (int64_t)bits_of_real(value_is_none(values[i]) ? NAN : value_number(values[i]));
        else
            word_of_value(values[i], type, &word);
        memcpy((char *)values + i * sizeof word, &word, sizeof word);
    }
    map.cells = inexact ? CELLS_REAL : CELLS_WORD;
    return map;
}

static bool build_computed(Execution *execution, size_t part, VertexMap *maps, bool *overflowed) {
    const Kernel *kernel = execution->job.bundle.kernels[part];
    size_t count = execution->run.vertex_count;
    Value *columns = execution_allocate(execution, count * kernel->result_count, sizeof(Value));
    uint32_t *chosen =
        kernel->has_route ? execution_allocate(execution, count, sizeof *chosen) : NULL;
    if (execution->run.status != RUN_FINE)
        return report_out_of_memory(execution->request.report, "collecting results");
    if (!compute_columns(execution, part, columns, chosen))
        return false;
    for (size_t i = 0; i < kernel->result_count; i++)
        maps[i] = map_of_values(result_type(kernel, i), columns + i * count, count, overflowed);
    return !chosen || route_map(execution, part, chosen, &maps[kernel->result_count - 1]);
}

static bool results_are_slots(const Execution *execution, const Kernel *kernel) {
    if (!execution->job.module || execution_is_wide(execution) || kernel->shape == SHAPE_LABELS)
        return false;
    for (size_t i = 0; i < kernel->result_count; i++) {
        size_t slot = kernel_result_slot(kernel, i);
        if (slot == SIZE_MAX ||
            (i + 1 < kernel->result_count && kernel->slots[slot].range.may_be_none))
            return false;
    }
    return true;
}

bool results_build(Execution *execution, size_t part, VertexMap *maps, bool *overflowed) {
    const Kernel *kernel = execution->job.bundle.kernels[part];
    if (!results_are_slots(execution, kernel))
        return build_computed(execution, part, maps, overflowed);
    SlotSource *source = ARENA_NEW(&execution->arena, SlotSource);
    *source = (SlotSource){execution, part};
    for (size_t i = 0; i < kernel->result_count; i++) {
        const Type *type = result_type(kernel, i);
        maps[i] = (VertexMap){.type = type,
                              .cells = type->places == PLACES_INEXACT ? CELLS_REAL : CELLS_WORD,
                              .read = read_compiled_slot,
                              .source = source,
                              .index = kernel_result_slot(kernel, i)};
    }
    return !kernel->has_route || route_map(execution, part, NULL, &maps[kernel->result_count - 1]);
}
