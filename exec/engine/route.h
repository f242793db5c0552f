// Routes, recovered from states. No parent is stored while iterating. A route is traced from its
// far end, each time by the first arc in the lists that some best path takes; so it is the same
// whatever the schedule did. Its length is among its keys, so the walk back is finite even over
// cycles that cost nothing.
#pragma once

#include "exec/engine/execution.h"

// Turns the map of the routes' lengths into one of the routes, each found when it is read. `chosen`
// has a best state of each vertex; null if a vertex has only one.
bool route_map(Execution *execution, size_t part, const uint32_t *chosen, VertexMap *map);
