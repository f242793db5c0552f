// Deals the sources of a loop out to threads, in batches of neighbours.
#pragma once

#include "exec/rounds/level_search.h"
#include "exec/rounds/worker.h"

typedef struct Batches Batches;
struct Batches {
    LevelGraph graph;
    size_t lanes;      // sources to a batch
    bool shares_batch; // several threads can work on one
    // Called once on each thread, to take batches until none is left. The worker's scratch lasts.
    void (*work)(Batches *batches, Worker *worker);

    const Vertex *sources; // in the order dealt
    const uint32_t *order; // their indices among the loop's elements
    size_t source_count, taken;
    Report *shown; // where the first thread tells of progress, or null
};

typedef struct {
    const Vertex *sources;
    const uint32_t *indices;
    size_t count;
} Batch;

// Whatever `work` leaves in the scratch ends up in `keep`.
bool batches_run(Batches *batches, Worker *worker, const Elements *sources, Arena *keep);
// False if none is left, or the work is to stop.
bool batches_next(Batches *batches, Worker *worker, Batch *batch);

// The lists that states follow. Unless attributes are wanted, out-lists may stand in for in-lists.
bool batches_graph(Worker *worker, bool backward, bool attributes, LevelGraph *graph);
// Counts a search that is built into the program.
void batches_note(Worker *worker, const char *schedule, uint64_t arcs);
