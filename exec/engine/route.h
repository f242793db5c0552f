// Routes, recovered from states. No parent is stored while iterating: a state's predecessor is the
// first one, in the order of the lists, from which P gives it. Every route's length is among its
// keys, so the walk back is finite even over cycles that cost nothing, and it is the same whatever
// the schedule did.
#pragma once

#include "exec/engine/execution.h"

// Turns the map of the routes' lengths into one of the routes, each found when it is read. `chosen`
// has the state that each vertex's route ends in; null if a vertex has only one.
bool route_map(Execution *execution, size_t part, const uint32_t *chosen, VertexMap *map);
