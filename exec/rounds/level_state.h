// The inside of a level search, shared by its driver and the steps for each width of word.
#pragma once

#include "exec/rounds/level_search.h"

enum { MOST_WORDS = WIDE_LANES / 64, CHUNK_VERTICES = 1024, COUNTER_BITS = 32 };

// What a step found in one chunk, or in all of them.
typedef struct {
    uint64_t arcs;      // examined
    uint64_t open_arcs; // pull: into vertices that some active lane has still to reach
    uint64_t next_arcs; // settle: out of the new level
    uint64_t active[MOST_WORDS];
} StepResult;

typedef void Step(LevelSearch *search, size_t first, size_t end, StepResult *result);

typedef struct {
    Step *push, *pull; // over all vertices
    Step *clear;       // the frontier's words, by its list
    Step *settle;      // over the candidates
    void (*count)(const LevelSearch *search, uint32_t *counts);
} Steps;

struct LevelSearch {
    LevelGraph graph;
    const Steps *steps;
    size_t words; // to a vertex
    int threads;
    const Report *report;

    // Lanes that have reached each vertex, that did so at this level, and that may at the next.
    void *seen, *frontier, *next;

    Vertex *list, *candidates; // the vertices with anything in `frontier`, and in `next`
    size_t list_count, candidate_count;

    uint64_t active[MOST_WORDS]; // lanes with a vertex in this level
    uint64_t frontier_arcs, open_arcs, arcs;
};

extern const Steps NARROW_STEPS, WIDE_STEPS;
