// Orders sources so that those of a batch are near each other. Each batch is a ball, grown breadth
// first from a seed. A vertex remembers how far its arcs have been read, and a later ball goes on
// from there, so that all balls together read each arc once.
#include <stdlib.h>

#include "exec/rounds/level_search.h"
#include "lang/base/memory.h"

typedef struct {
    uint32_t waiting; // one more than its index among the sources, until it is placed
    uint32_t ball;    // the last that queued it, from 1
    uint64_t read;    // arcs
} Mark;

typedef struct {
    const Adjacency *lists;
    Mark *marks;
    Vertex *queue;
    size_t queued;
    uint32_t ball;
    uint32_t *order;
    size_t placed;
} Growth;

static void visit(Growth *growth, Vertex vertex) {
    Mark *mark = &growth->marks[vertex];
    if (mark->ball == growth->ball)
        return;
    mark->ball = growth->ball;
    growth->queue[growth->queued++] = vertex;
    if (mark->waiting)
        growth->order[growth->placed++] = mark->waiting - 1;
    mark->waiting = 0;
}

// Until `goal` sources are placed, or nothing more can be reached.
static void grow(Growth *growth, Vertex seed, size_t goal, const Report *report) {
    const Adjacency *lists = growth->lists;
    growth->queued = 0;
    visit(growth, seed);
    for (size_t head = 0;
         head < growth->queued && growth->placed < goal && !report_should_stop(report); head++) {
        Vertex vertex = growth->queue[head];
        uint64_t *read = &growth->marks[vertex].read, start = lists->offsets[vertex];
        while (start + *read < lists->offsets[vertex + 1] && growth->placed < goal)
            visit(growth, lists->neighbours[start + (*read)++]);
    }
}

uint32_t *level_order_sources(const LevelGraph *graph, const Vertex *sources, size_t count,
                              size_t lanes, const Report *report) {
    uint32_t *order = memory_array(count, sizeof *order);
    if (order && count <= lanes) {
        for (uint32_t index = 0; index < count; index++)
            order[index] = index;
        return order;
    }
    Growth growth = {.lists = graph->ahead,
                     .marks = memory_zeroed_array(graph->vertex_count, sizeof(Mark)),
                     .queue = memory_array(graph->vertex_count, sizeof(Vertex)),
                     .order = order};
    if (order && growth.marks && growth.queue) {
        for (uint32_t index = 0; index < count; index++)
            growth.marks[sources[index]].waiting = index + 1;
        for (size_t index = 0; index < count && !report_should_stop(report); index++) {
            growth.ball = (uint32_t)(growth.placed / lanes + 1);
            if (growth.marks[sources[index]].waiting)
                grow(&growth, sources[index], growth.ball * lanes, report);
        }
    }
    if (growth.placed < count) {
        free(order);
        order = NULL;
    }
    free(growth.marks);
    free(growth.queue);
    return order;
}
