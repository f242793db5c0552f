// Where a few vertices have most of the arcs, their values are read far more often than the rest.
// Seated side by side they fill a small part of the cache lines that they would otherwise touch.
// That takes a copy of the lists with seats in place of vertices, which costs about one sweep to
// make.
#pragma once

#include "exec/engine/schedules/common.h"

enum {
    SEATED_VERTICES = 1 << 19, // from which the values outgrow the cache
    SEATED_DEGREE = 8,         // the least average; below it the arcs are not most of the work
    DEGREE_CLASSES = 65,
    SEATING_AHEAD = 64,     // arcs
    STRETCH_ARCS = 1 << 22, // between two polls
};

typedef struct {
    const uint32_t *of_vertex; // null if each has the seat of its own number
    const uint32_t *of_arc;    // for each arc of the lists behind, its neighbour's
} Seats;

KERNEL uint32_t seat_of(Seats seats, uint32_t vertex) {
    return seats.of_vertex ? seats.of_vertex[vertex] : vertex;
}

// Lower for twice the degree.
KERNEL int degree_class(const Run *run, uint32_t vertex) {
    return __builtin_clzll(2 * degree_in(&run->ahead, vertex) + 1);
}

// Gives each class its first seat. False unless an eighth of the vertices have half of the arcs.
HELPER bool seats_reserve(const Run *run, uint32_t firsts[DEGREE_CLASSES]) {
    uint64_t counts[DEGREE_CLASSES] = {0}, arcs[DEGREE_CLASSES] = {0}, seated = 0, hot_arcs = 0;
    for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++) {
        counts[degree_class(run, vertex)]++;
        arcs[degree_class(run, vertex)] += degree_in(&run->ahead, vertex);
    }
    for (int i = 0; i < DEGREE_CLASSES; i++) {
        firsts[i] = (uint32_t)seated;
        seated += counts[i];
        hot_arcs += seated <= run->vertex_count / 8 ? arcs[i] : 0;
    }
    return hot_arcs >= run->arc_count / 2;
}

HELPER Seats seats_assign(Run *run) {
    const Seats plain = {NULL, run->behind.neighbours};
    uint32_t next[DEGREE_CLASSES];
    if (run->vertex_count < SEATED_VERTICES ||
        run->arc_count < SEATED_DEGREE * (uint64_t)run->vertex_count || !seats_reserve(run, next))
        return plain;
    uint32_t *of_vertex = run->allocate(run, NULL, run->vertex_count, sizeof(uint32_t));
    uint32_t *of_arc = run->allocate(run, NULL, run->arc_count, sizeof(uint32_t));
    if (!of_vertex || !of_arc)
        return plain;
    for (uint32_t vertex = 0; vertex < run->vertex_count; vertex++)
        of_vertex[vertex] = next[degree_class(run, vertex)]++;
    const uint32_t *neighbours = run->behind.neighbours;
    for (uint64_t first = 0; first < run->arc_count && run->status == RUN_FINE;
         first += STRETCH_ARCS) {
        const uint64_t end =
            run->arc_count - first < STRETCH_ARCS ? run->arc_count : first + STRETCH_ARCS;
#pragma omp parallel for num_threads(run->threads)
        for (uint64_t arc = first; arc < end; arc++) {
            __builtin_prefetch(
                &of_vertex[neighbours[arc + SEATING_AHEAD < end ? arc + SEATING_AHEAD : arc]]);
            of_arc[arc] = of_vertex[neighbours[arc]];
        }
        run->poll(run);
    }
    return (Seats){of_vertex, of_arc};
}
