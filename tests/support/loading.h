// Loads graphs for tests and spells out what came of it.
#pragma once

#include "exec/graph/load.h"

typedef struct {
    Report report;
    Text said; // notes and warnings, a line each
    Arena arena;
    size_t count;
    const char **words;
} Listener;

// Starts listening afresh, with `line` split at spaces into `words`. Start from {0}.
void listen_to(Listener *listener, const char *line);
void listener_free(Listener *listener);

// Every edge as a>b or a-b, then each vertex that is isolated or has attributes, with the values in
// brackets: "a>b(1.5,'rail') b>a(2,none) c". The text lives in `arena`.
const char *graph_listing(const Graph *graph, Arena *arena);

typedef struct {
    const char *text, *options;
    const char *expected; // the listing; null if the load must fail
    // A part of the error, or of the summary and what was said. If null, nothing may be said.
    const char *message;
} LoadCase;

// Tries every case, and then fails the running test if any went wrong.
void assert_loads(const LoadCase *cases, size_t count);
// One case, whose text has `size` bytes and may hold zeros.
void assert_loads_bytes(const LoadCase *sample, size_t size);
// Checks the schema's facts against the arcs by brute force: that they hold, or that they are
// exact.
void assert_facts(Graph *graph, bool exact);
