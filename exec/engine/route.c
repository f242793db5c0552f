// The first arc that a best path takes may come from a path that the search dropped. What dominates
// that path was kept, though, and does as well along the rest of the route. So an arc is tried by
// taking the states at its other end along it and along the steps that are already chosen.
#include "exec/engine/route.h"

#include <stdatomic.h>
#include <string.h>

#include "exec/engine/frame.h"
#include "lang/base/memory.h"

typedef struct {
    uint64_t arc;
    const Value *slots; // what a state at the arc's other end becomes
    int64_t length;
} Arrival;

// The ways into a vertex that may be the first to succeed: none is covered by an earlier one.
typedef struct {
    Arrival *items;
    size_t count;
} Arrivals;

typedef struct {
    Execution *execution;
    size_t part;
    const uint32_t *chosen;
    VertexMap lengths;
    // For each vertex, found once: routes share their first steps, and a hub's list is long.
    _Atomic(const Arrivals *) *arrivals;
} Routes;

// A step of one route, with states at its vertex that are known to lead to a best path, and not to.
typedef struct {
    Vertex vertex;
    Arrival taken;
    const Value *failed; // optional
    const Value *trying;
} Step;

typedef struct {
    const Routes *routes;
    Frame frame;
    Arena *scratch;
    Value best[MOST_SLOTS]; // the results of the route being traced
} Tracer;

// Whether `a` does as well as `b` along any further edges.
static bool covers(Frame *frame, const Value *a, const Value *b) {
    const Kernel *kernel = frame->kernel;
    int order = keys_order(kernel, a, b);
    if (kernel->shape == SHAPE_SINGLE || order == 0)
        return order <= 0;
    return kernel->dominates && value_is_true(frame_evaluate_pair(frame, kernel->dominates, a, b));
}

// Whether only a best path extends to a best path: the key and the length both keep a lead.
static bool prefixes_are_best(const Kernel *kernel) {
    size_t length = kernel_result_slot(kernel, kernel->result_count - 1);
    return kernel->shape == SHAPE_SINGLE && length < 2 && length + 1 == kernel->key_count &&
           kernel->properties.cancellative;
}

static void note_arrival(Tracer *tracer, Arrivals *arrivals, uint64_t arc, const Value *sent) {
    const Kernel *kernel = tracer->frame.kernel;
    for (size_t i = arrivals->count; i-- > 0;)
        if (covers(&tracer->frame, arrivals->items[i].slots, sent))
            return;
    Value length = frame_evaluate(&tracer->frame, kernel->results[kernel->result_count - 1], sent);
    Arrival arrival = {arc, arena_copy(tracer->scratch, sent, kernel->slot_count * sizeof *sent),
                       length.integer};
    if (arrivals->count > 0 && prefixes_are_best(kernel))
        arrivals->items[0] = arrival;
    else
        ARENA_PUSH(tracer->scratch, arrivals->items, arrivals->count, arrival);
}

static const Arrivals *arrivals_copy(Arena *arena, Arrivals arrivals, size_t slot_count) {
    arrivals.items = arena_copy(arena, arrivals.items, arrivals.count * sizeof(Arrival));
    for (size_t i = 0; i < arrivals.count; i++) {
        Value *slots = ARENA_ARRAY(arena, Value, slot_count);
        for (size_t slot = 0; slot < slot_count; slot++)
            slots[slot] = value_copy(arena, arrivals.items[i].slots[slot]);
        arrivals.items[i].slots = slots;
    }
    return arena_copy(arena, &arrivals, sizeof arrivals);
}

static const Arrivals *arrivals_at(Tracer *tracer, Vertex vertex) {
    const Routes *routes = tracer->routes;
    if (routes->arrivals[vertex])
        return routes->arrivals[vertex];
    Execution *execution = routes->execution;
    const Lists *behind = &execution->job.behind;
    Arrivals arrivals = {0};
    Value slots[MOST_SLOTS], sent[MOST_SLOTS];
    for (uint64_t arc = behind->offsets[vertex]; arc < behind->offsets[vertex + 1]; arc++) {
        Vertex from = behind->neighbours[arc];
        for (uint32_t state = execution_first_state(execution, from); state != NOBODY;
             state = execution_next_state(execution, state))
            if (execution_read(execution, state, routes->part, slots) &&
                frame_propagate(&tracer->frame, slots, from, vertex, arc, behind->incoming, sent))
                note_arrival(tracer, &arrivals, arc, sent);
    }
#pragma omp critical(execution_blocks)
    routes->arrivals[vertex] =
        arrivals_copy(&execution->arena, arrivals, tracer->frame.kernel->slot_count);
    return routes->arrivals[vertex];
}

// Follows `slots` from steps[*at] towards the route's far end, until it is known whether that makes
// a best path. What has succeeded and failed before settles most cases within a few steps.
static bool follow(Tracer *tracer, Step *steps, size_t *at, const Value *slots) {
    Frame *frame = &tracer->frame;
    const Kernel *kernel = frame->kernel;
    bool incoming = tracer->routes->execution->job.behind.incoming;
    for (;; --*at) {
        Step *step = &steps[*at];
        step->trying = slots;
        if (step->taken.slots && covers(frame, slots, step->taken.slots))
            return true;
        if (step->failed && covers(frame, step->failed, slots)) {
            step->trying = step->failed;
            return false;
        }
        Value results[MOST_SLOTS];
        if (*at == 0)
            return frame_results(frame, slots, results) &&
                   results_order(kernel, kernel->result_count, results, tracer->best) == 0;
        if (memory_is_exhausted())
            return false;
        Value *next = ARENA_ARRAY(tracer->scratch, Value, kernel->slot_count);
        if (!frame_propagate(frame, slots, step->vertex, step[-1].vertex, step[-1].taken.arc,
                             incoming, next))
            return false;
        slots = next;
    }
}

// Only the arrivals of the length that is left can succeed, and one does, so the last need not be
// tried. There are none only after rounding; see route_at.
static bool take_step(Tracer *tracer, Step *steps, size_t index, int64_t length) {
    const Arrivals *arrivals = arrivals_at(tracer, steps[index].vertex);
    if (arrivals->count == 0)
        return false;
    const Arrival *last = &arrivals->items[arrivals->count - 1];
    for (size_t i = 0; i < arrivals->count; i++)
        last = arrivals->items[i].length == length ? &arrivals->items[i] : last;
    const Arrival *arrival = arrivals->items;
    for (; arrival < last; arrival++) {
        size_t at = index;
        if (last->length == length && arrival->length != length)
            continue;
        if (follow(tracer, steps, &at, arrival->slots))
            break;
        for (; at <= index; at++)
            steps[at].failed = steps[at].trying;
    }
    steps[index].taken = *arrival;
    return true;
}

static Value route_at(Tracer *tracer, Vertex end, Arena *arena) {
    const Routes *routes = tracer->routes;
    Value length = vertex_map_value(&routes->lengths, end, tracer->scratch), slots[MOST_SLOTS];
    if (value_is_none(length))
        return length;
    execution_read(routes->execution, routes->chosen ? routes->chosen[end] : end, routes->part,
                   slots);
    frame_results(&tracer->frame, slots, tracer->best);
    const Lists *behind = &routes->execution->job.behind;
    bool backward = tracer->frame.kernel->backward;
    // Where rounding made a tie, the length may be that of a path whose start was since bettered.
    size_t count = 0, most = (size_t)length.integer + routes->execution->run.vertex_count;
    Step *steps = NULL;
    Vertex vertex = end;
    for (int64_t left = length.integer; left > 0; left = steps[count - 1].taken.length - 1) {
        // What each step keeps is small, but together they may take more than the reserve has.
        steps = arena_request_growth(tracer->scratch, steps, count, sizeof *steps);
        if (!steps || memory_is_exhausted())
            return value_none();
        steps[count++] = (Step){.vertex = vertex};
        if (count > most || !take_step(tracer, steps, count - 1, left))
            return value_none();
        vertex = behind->neighbours[steps[count - 1].taken.arc];
    }
    Arc *arcs = value_arcs(arena, count);
    for (size_t i = 0; arcs && i < count; i++) {
        uint64_t arc = steps[i].taken.arc;
        if (backward)
            arcs[i] = (Arc){steps[i].vertex, behind->neighbours[arc], arc, behind->incoming};
        else
            arcs[count - 1 - i] =
                (Arc){behind->neighbours[arc], steps[i].vertex, arc, behind->incoming};
    }
    return value_path(arena, backward ? end : vertex, count, arcs);
}

static void read_routes(const VertexMap *map, Vertex first, size_t count, void *cells,
                        Arena *arena) {
    const Routes *routes = map->source;
    const Execution *execution = routes->execution;
    Arena scratch = {0};
    Interpreter interpreter = {.graph = execution->job.graph, .arithmetic.arena = &scratch};
    Tracer tracer = {.routes = routes, .scratch = &scratch};
    frame_open(&tracer.frame, execution->job.bundle.kernels[routes->part], &interpreter,
               execution->request.inputs[routes->part].scope);
    for (size_t i = 0; i < count; i++) {
        ((Value *)cells)[i] = route_at(&tracer, first + (Vertex)i, arena);
        arena_free(&scratch);
    }
}

bool route_map(Execution *execution, size_t part, const uint32_t *chosen, VertexMap *map) {
    Routes *routes = ARENA_NEW(&execution->arena, Routes);
    size_t count = execution->run.vertex_count;
    *routes = (Routes){execution, part, chosen, *map,
                       execution_allocate(execution, count, sizeof *routes->arrivals)};
    if (!routes->arrivals)
        return report_out_of_memory(execution->request.report, "tracing routes");
    memset((void *)routes->arrivals, 0, count * sizeof *routes->arrivals);
    *map = (VertexMap){.type = type_simple(TYPE_PATH),
                       .cells = CELLS_VALUE,
                       .read = read_routes,
                       .source = routes};
    return true;
}
