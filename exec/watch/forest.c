// Keeps a kernel's states up to date by interpreting its terms along the arcs that an edit affects.
#include "exec/watch/forest.h"

#include <stdlib.h>
#include <string.h>

#include "exec/engine/frame.h"
#include "exec/graph/edit.h"
#include "lang/base/memory.h"

#define ROOT (NO_VERTEX - 1) // as a parent: the state is the vertex's initial one

enum { NOT_QUEUED = 0, ARCS_BETWEEN_POLLS = 1 << 14 };

struct Forest {
    const Kernel *kernel;
    const Graph *graph;
    Value sources;
    Arena arena;
    Interpreter interpreter;
    Frame frame;
    VertexMap maps[MOST_SLOTS];

    Value *states;   // slot_count to a vertex; all none where it has no state
    Vertex *parents; // NO_VERTEX where it has no state
    bool planted;

    // Vertices whose states have yet to be passed on, best first, as a binary heap from index 1.
    Vertex *heap;
    uint32_t *places;
    size_t queued;
    Vertex *found; // room for every vertex
};

const char *forest_obstacle(const Kernel *kernel) {
    if (kernel->shape != SHAPE_SINGLE || !kernel->properties.selective)
        return "R does not select one state";
    if (!kernel->properties.terminates)
        return "termination (C10) is not proved";
    if (kernel->has_route)
        return "routes are not kept";
    if (kernel->map_count > 0)
        return "a traversal reads the result of another";
    uint32_t read = 0;
    for (size_t result = 0; result < kernel->result_count; result++) {
        size_t slot = kernel_result_slot(kernel, result);
        if (slot == SIZE_MAX || kernel->slots[slot].range.may_be_none ||
            kernel->slots[slot].variable->type->kind == TYPE_TEXT ||
            kernel->slots[slot].variable->type->count > 0)
            return "the results are not the state itself";
        read |= UINT32_C(1) << slot;
    }
    return (size_t)__builtin_popcount(read) == kernel->slot_count
               ? NULL
               : "the results are not the state itself";
}

// Where a lap of a cycle can improve a state, the cycle may end up as its own parent, and the arc
// that first fed it would be missed.
bool forest_can_repair(const Kernel *kernel, const Schema *schema) {
    const Properties *proved = &kernel->properties;
    return schema->acyclic || proved->always_worsens || proved->identity ||
           (proved->never_improves && kernel->slot_count == 1);
}

static Value *state_of(const Forest *forest, Vertex vertex) {
    return forest->states + (size_t)vertex * forest->kernel->slot_count;
}

static bool has_state(const Forest *forest, Vertex vertex) {
    return !value_is_none(*state_of(forest, vertex));
}

static void read_slot(const VertexMap *map, Vertex first, size_t count, void *cells,
                      Arena *scratch) {
    (void)scratch;
    for (size_t index = 0; index < count; index++)
        ((Value *)cells)[index] = state_of(map->source, first + (Vertex)index)[map->index];
}

Forest *forest_new(const Kernel *kernel, const Graph *graph, const Scope *parameters, Value sources,
                   const VertexMap *const *results) {
    size_t count = graph->schema.vertex_count;
    Forest *forest = memory_require(NULL, sizeof *forest);
    *forest = (Forest){.kernel = kernel,
                       .graph = graph,
                       .sources = sources,
                       .interpreter = {.graph = graph, .arithmetic.arena = &forest->arena},
                       .states = memory_array(count + 1, kernel->slot_count * sizeof(Value)),
                       .parents = memory_array(count + 1, sizeof(Vertex)),
                       .heap = memory_array(count + 1, sizeof(Vertex)),
                       .places = memory_zeroed_array(count + 1, sizeof(uint32_t)),
                       .found = memory_array(count + 1, sizeof(Vertex))};
    if (!forest->states || !forest->parents || !forest->heap || !forest->places || !forest->found) {
        forest_free(forest);
        return NULL;
    }
    frame_open(&forest->frame, kernel, &forest->interpreter, parameters);
    for (size_t result = 0; result < kernel->result_count; result++) {
        size_t slot = kernel_result_slot(kernel, result);
        forest->maps[result] =
            (VertexMap){results[result]->type, CELLS_VALUE, read_slot, forest, slot};
        for (Vertex vertex = 0; vertex < count; vertex++)
            state_of(forest, vertex)[slot] =
                vertex_map_value(results[result], vertex, &forest->arena);
    }
    return forest;
}

void forest_free(Forest *forest) {
    if (!forest)
        return;
    free(forest->states);
    free(forest->parents);
    free(forest->heap);
    free(forest->places);
    free(forest->found);
    arena_free(&forest->arena);
    free(forest);
}

const VertexMap *forest_map(const Forest *forest, size_t result) {
    return &forest->maps[result];
}

// Arcs, in the direction that states travel.

static ArcCursor arcs_leaving(const Forest *forest, Vertex vertex) {
    return graph_arcs(forest->graph, vertex, forest->kernel->backward);
}

static ArcCursor arcs_entering(const Forest *forest, Vertex vertex) {
    return graph_arcs(forest->graph, vertex, !forest->kernel->backward);
}

static Vertex start_of(const Forest *forest, const Arc *arc) {
    return forest->kernel->backward ? arc->target : arc->source;
}

static Vertex end_of(const Forest *forest, const Arc *arc) {
    return forest->kernel->backward ? arc->source : arc->target;
}

static bool next_arc(ArcCursor *cursor, Arc *arc, Effort *effort) {
    if (++effort->arcs % ARCS_BETWEEN_POLLS == 0 && report_should_stop(effort->report))
        effort->most_arcs = 0;
    return effort->arcs <= effort->most_arcs && graph_next_arc(cursor, arc);
}

// The state that an arc offers to its end. False if it offers none.
static bool propagate(Forest *forest, const Arc *arc, Value *offered) {
    Vertex start = start_of(forest, arc);
    return has_state(forest, start) &&
           frame_propagate(&forest->frame, state_of(forest, start), start, end_of(forest, arc),
                           arc->index, arc->incoming, offered);
}

static int compare_vertices(const void *key, const void *item) {
    return value_compare(*(const Value *)key, *(const Value *)item);
}

static bool initial_state(Forest *forest, Vertex vertex, Value *offered) {
    Value sources = forest->sources, key = value_vertex(vertex);
    return (value_is_none(sources) ||
            (sources.count > 0 &&
             bsearch(&key, sources.items, sources.count, sizeof key, compare_vertices))) &&
           frame_init(&forest->frame, vertex, offered);
}

static bool is_held(const Forest *forest, Vertex vertex, const Value *state) {
    return keys_order(forest->kernel, state, state_of(forest, vertex)) == 0;
}

// The queue.

static bool goes_before(const Forest *forest, Vertex a, Vertex b) {
    return keys_order(forest->kernel, state_of(forest, a), state_of(forest, b)) < 0;
}

static void put(Forest *forest, size_t place, Vertex vertex) {
    forest->heap[place] = vertex;
    forest->places[vertex] = (uint32_t)place;
}

// For a vertex whose state has just improved.
static void enqueue(Forest *forest, Vertex vertex) {
    size_t place = forest->places[vertex] == NOT_QUEUED ? ++forest->queued : forest->places[vertex];
    for (; place > 1 && goes_before(forest, vertex, forest->heap[place / 2]); place /= 2)
        put(forest, place, forest->heap[place / 2]);
    put(forest, place, vertex);
}

static Vertex dequeue(Forest *forest) {
    Vertex best = forest->heap[1], last = forest->heap[forest->queued--];
    size_t place = 1;
    for (size_t child = 2; child <= forest->queued; place = child, child *= 2) {
        child += child < forest->queued &&
                 goes_before(forest, forest->heap[child + 1], forest->heap[child]);
        if (!goes_before(forest, forest->heap[child], last))
            break;
        put(forest, place, forest->heap[child]);
    }
    put(forest, place, last);
    forest->places[best] = NOT_QUEUED;
    return best;
}

// Iteration.

static void touch(Effort *effort, Vertex vertex) {
    Touched *touched = effort->touched;
    if (!touched->listed[vertex])
        touched->vertices[touched->count++] = vertex;
    touched->listed[vertex] = true;
}

static void offer(Forest *forest, Vertex vertex, const Value *state, Vertex parent,
                  Effort *effort) {
    if (has_state(forest, vertex) &&
        keys_order(forest->kernel, state, state_of(forest, vertex)) >= 0)
        return;
    memcpy(state_of(forest, vertex), state, forest->kernel->slot_count * sizeof *state);
    forest->parents[vertex] = parent;
    touch(effort, vertex);
    enqueue(forest, vertex);
}

static void relax(Forest *forest, const Arc *arc, Effort *effort) {
    Value offered[MOST_SLOTS];
    if (propagate(forest, arc, offered))
        offer(forest, end_of(forest, arc), offered, start_of(forest, arc), effort);
}

static bool finish(Forest *forest, Effort *effort) {
    while (forest->queued > 0 && effort->arcs <= effort->most_arcs) {
        Arc arc;
        for (ArcCursor cursor = arcs_leaving(forest, dequeue(forest));
             next_arc(&cursor, &arc, effort);)
            relax(forest, &arc, effort);
    }
    effort->overflowed |= forest->interpreter.arithmetic.overflowed;
    arena_free(&forest->arena);
    return effort->arcs <= effort->most_arcs;
}

bool forest_add_arcs(Forest *forest, const ArcEnds *arcs, size_t count, Effort *effort) {
    const Graph *graph = forest->graph;
    for (size_t index = 0; index < count; index++) {
        ArcEnds ends = arcs[index];
        bool incoming =
            graph_degree(graph, ends.target, true) < graph_degree(graph, ends.source, false);
        Arc arc;
        for (ArcCursor cursor = graph_arcs(graph, incoming ? ends.target : ends.source, incoming);
             next_arc(&cursor, &arc, effort);)
            if (arc.source == ends.source && arc.target == ends.target)
                relax(forest, &arc, effort);
    }
    return finish(forest, effort);
}

// Breadth first from the roots, along arcs that offer exactly the state at their end. A state that
// this does not reach has lost what it rested on.
bool forest_plant(Forest *forest, Effort *effort) {
    Effort unlimited = {.most_arcs = UINT64_MAX, .report = effort->report};
    size_t count = 0;
    Value offered[MOST_SLOTS];
    for (Vertex vertex = 0; vertex < forest->graph->schema.vertex_count; vertex++) {
        bool root = initial_state(forest, vertex, offered) && is_held(forest, vertex, offered);
        forest->parents[vertex] = root ? ROOT : NO_VERTEX;
        if (root)
            forest->found[count++] = vertex;
    }
    for (size_t index = 0; index < count; index++) {
        Arc arc;
        for (ArcCursor cursor = arcs_leaving(forest, forest->found[index]);
             next_arc(&cursor, &arc, &unlimited);) {
            Vertex end = end_of(forest, &arc);
            if (forest->parents[end] == NO_VERTEX && propagate(forest, &arc, offered) &&
                is_held(forest, end, offered)) {
                forest->parents[end] = forest->found[index];
                forest->found[count++] = end;
            }
        }
    }
    forest->planted = unlimited.most_arcs > 0;
    return forest->planted;
}

// Lists in `found` the vertices below the removed arcs, and takes their parents away.
static size_t cut(Forest *forest, const ArcEnds *arcs, size_t arc_count, Effort *effort) {
    size_t count = 0;
    for (size_t index = 0; index < arc_count; index++) {
        Arc removed = {.source = arcs[index].source, .target = arcs[index].target};
        Vertex end = end_of(forest, &removed);
        if (forest->parents[end] == start_of(forest, &removed)) {
            forest->parents[end] = NO_VERTEX;
            forest->found[count++] = end;
        }
    }
    for (size_t index = 0; index < count; index++) {
        Arc arc;
        for (ArcCursor cursor = arcs_leaving(forest, forest->found[index]);
             next_arc(&cursor, &arc, effort);) {
            Vertex end = end_of(forest, &arc);
            if (forest->parents[end] == forest->found[index]) {
                forest->parents[end] = NO_VERTEX;
                forest->found[count++] = end;
            }
        }
    }
    return count;
}

static size_t list_orphans(Forest *forest) {
    size_t count = 0;
    for (Vertex vertex = 0; vertex < forest->graph->schema.vertex_count; vertex++)
        if (forest->parents[vertex] == NO_VERTEX && has_state(forest, vertex))
            forest->found[count++] = vertex;
    return count;
}

bool forest_remove_arcs(Forest *forest, const ArcEnds *arcs, size_t arc_count, Effort *effort) {
    bool planted = forest->planted;
    if (!planted && !forest_plant(forest, effort))
        return false;
    size_t count = planted ? cut(forest, arcs, arc_count, effort) : list_orphans(forest);
    for (size_t index = 0; index < count; index++) {
        memset(state_of(forest, forest->found[index]), 0,
               forest->kernel->slot_count * sizeof(Value));
        touch(effort, forest->found[index]);
    }
    for (size_t index = 0; index < count; index++) {
        Vertex vertex = forest->found[index];
        Value offered[MOST_SLOTS];
        if (initial_state(forest, vertex, offered))
            offer(forest, vertex, offered, ROOT, effort);
        Arc arc;
        for (ArcCursor cursor = arcs_entering(forest, vertex); next_arc(&cursor, &arc, effort);)
            relax(forest, &arc, effort);
    }
    return finish(forest, effort);
}
