// Traversals whose results follow from breadth-first levels. If R selects by one key, and P changes
// that key alike on every edge and always for the worse, then the best state at a vertex is P
// applied to I once for each edge of a shortest path. One search then serves many sources.
#pragma once

#include "exec/rounds/level_search.h"
#include "exec/rounds/worker.h"

#define BIT_PARALLEL "bit parallel"

enum { BATCH_SOURCES = NARROW_LANES };

// Whether the settings and the graph call for it, with so many sources.
bool levels_are_chosen(const EngineContext *context, size_t source_count);
// How many sources share a search when only the sizes of levels are wanted.
size_t levels_batch_size(size_t source_count);

// The state of one part, level after level.
typedef struct {
    const Kernel *kernel;
    Scope slot; // binds the state, inside the parameters
} LevelState;

// At level 0. `scope` is that of the site.
LevelState level_state_start(Worker *worker, const Site *site, size_t part, const Scope *scope);
void level_state_advance(Worker *worker, LevelState *state);
Value level_state_result(Worker *worker, const LevelState *state, size_t result);

// From begin to end, a site that starts from `variable` at one of `sources`, which are at most
// BATCH_SOURCES, is served by one search from them all, made when it is first needed.
void level_batch_begin(Worker *worker, const Variable *variable, const Elements *sources);
void level_batch_end(Worker *worker);
bool level_batch_serves(const LevelBatch *batch, const Site *site);
// As site_run. The maps last as long as the batch and the worker's scratch.
bool level_batch_bind(Worker *worker, const Site *site, const Scope **scope);
