// Breadth-first search from many sources at once, with a bit for each source in a word at each
// vertex, after Then et al., "The More the Merrier" (VLDB 2014). One pass over an arc serves every
// source that crosses it at that level.
#pragma once

#include "exec/graph/graph.h"

// A word, and an AVX2 register. Wider lanes fall out of cache, and compile badly without AVX-512.
enum { NARROW_LANES = 64, WIDE_LANES = 256 };

typedef struct {
    const Adjacency *ahead, *behind; // the arcs to follow, by their start and by their end
    size_t vertex_count;
} LevelGraph;

typedef struct LevelSearch LevelSearch;

// `lanes` is one of the two widths. Null if there is no room.
LevelSearch *level_search_new(const LevelGraph *graph, size_t lanes, int threads,
                              const Report *report);
void level_search_free(LevelSearch *search);

// Level 0: lane i starts at sources[i]. They are distinct, and no more than the lanes.
void level_search_start(LevelSearch *search, const Vertex *sources, size_t count);
// Moves to the next level. False if it is empty, or if the report asks to stop.
bool level_search_advance(LevelSearch *search);

// How many vertices each lane has in this level.
void level_search_count(const LevelSearch *search, uint32_t *counts);
// For narrow lanes: sets in words[v] the lanes that have v in this level.
void level_search_mark(const LevelSearch *search, uint64_t *words);
// For narrow lanes: those with a vertex in this level.
uint64_t level_search_lanes(const LevelSearch *search);
// Arcs examined since the search was made.
uint64_t level_search_arcs(const LevelSearch *search);

// Reorders the indices of `sources`, which are ascending, so that each run of `lanes` lies close
// together in the graph: such sources reach a vertex at few different levels. Null if there is no
// room, or if the report asks to stop.
uint32_t *level_order_sources(const LevelGraph *graph, const Vertex *sources, size_t count,
                              size_t lanes, const Report *report);
