#include "exec/engine/route.h"

#include <stdatomic.h>
#include <string.h>

#include "exec/engine/frame.h"

// Routes share their first steps, and a hub's list is long, so each step is searched for once.
typedef struct {
    _Atomic uint64_t arc_after; // one more than the arc; 0 while unknown
    _Atomic uint32_t state;
} Step;

typedef struct {
    const Execution *execution;
    size_t part;
    const uint32_t *chosen;
    VertexMap lengths;
    Step *steps; // for each state
} Routes;

// The least state at the arc's other end from which P gives `wanted`, or NOBODY.
static uint32_t state_before(const Routes *routes, Frame *frame, Vertex to, uint64_t arc,
                             const Value *wanted) {
    const Execution *execution = routes->execution;
    const Lists *behind = &execution->job.behind;
    Vertex from = behind->neighbours[arc];
    uint32_t found = NOBODY;
    Value slots[MOST_SLOTS], least[MOST_SLOTS], sent[MOST_SLOTS];
    for (uint32_t state = execution_first_state(execution, from); state != NOBODY;
         state = execution_next_state(execution, state)) {
        if (execution_read(execution, state, routes->part, slots) &&
            frame_propagate(frame, slots, from, to, arc, behind->incoming, sent) &&
            keys_order(frame->kernel, sent, wanted) == 0 &&
            (found == NOBODY || keys_order(frame->kernel, slots, least) < 0)) {
            found = state;
            memcpy(least, slots, sizeof least);
        }
    }
    return found;
}

static bool find_step(const Routes *routes, Frame *frame, Vertex vertex, uint32_t state) {
    Step *step = &routes->steps[state];
    const Lists *behind = &routes->execution->job.behind;
    Value wanted[MOST_SLOTS];
    execution_read(routes->execution, state, routes->part, wanted);
    for (uint64_t arc = behind->offsets[vertex];
         !step->arc_after && arc < behind->offsets[vertex + 1]; arc++) {
        uint32_t before = state_before(routes, frame, vertex, arc, wanted);
        if (before != NOBODY) {
            step->state = before;
            step->arc_after = arc + 1;
        }
    }
    return step->arc_after != 0;
}

static Value route_at(const Routes *routes, Frame *frame, Vertex end, Arena *scratch) {
    Value length = vertex_map_value(&routes->lengths, end, scratch);
    if (value_is_none(length))
        return length;
    const Lists *behind = &routes->execution->job.behind;
    bool backward = frame->kernel->backward;
    size_t count = (size_t)length.integer;
    Arc *arcs = ARENA_ARRAY(scratch, Arc, count);
    Vertex vertex = end;
    uint32_t state = routes->chosen ? routes->chosen[end] : end;
    for (size_t i = 0; i < count; i++) {
        if (!routes->steps[state].arc_after && !find_step(routes, frame, vertex, state))
            return value_none();
        uint64_t arc = routes->steps[state].arc_after - 1;
        Vertex from = behind->neighbours[arc];
        if (backward)
            arcs[i] = (Arc){vertex, from, arc, behind->incoming};
        else
            arcs[count - 1 - i] = (Arc){from, vertex, arc, behind->incoming};
        vertex = from;
        state = routes->steps[state].state;
    }
    Path *path = ARENA_NEW(scratch, Path);
    *path = (Path){.head = backward ? end : vertex, .length = count, .arcs = arcs};
    return (Value){.kind = TYPE_PATH, .path = path};
}

static void read_routes(const VertexMap *map, Vertex first, size_t count, void *cells,
                        Arena *scratch) {
    const Routes *routes = map->source;
    const Execution *execution = routes->execution;
    Interpreter interpreter = {.graph = execution->job.graph, .arithmetic.arena = scratch};
    Frame frame;
    frame_open(&frame, execution->job.bundle.kernels[routes->part], &interpreter,
               execution->request.inputs[routes->part].scope);
    for (size_t i = 0; i < count; i++)
        ((Value *)cells)[i] = route_at(routes, &frame, first + (Vertex)i, scratch);
}

bool route_map(Execution *execution, size_t part, const uint32_t *chosen, VertexMap *map) {
    const Run *run = &execution->run;
    size_t state_count = run->first_label ? run->label_count : run->vertex_count;
    Step *steps = execution_allocate(execution, state_count, sizeof *steps);
    if (!steps)
        return report_out_of_memory(execution->request.report, "tracing routes");
    Routes *routes = ARENA_NEW(&execution->arena, Routes);
    *routes =
        (Routes){execution, part, chosen, *map, memset(steps, 0, state_count * sizeof *steps)};
    *map = (VertexMap){.type = type_simple(TYPE_PATH),
                       .cells = CELLS_VALUE,
                       .read = read_routes,
                       .source = routes};
    return true;
}
