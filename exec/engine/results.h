// From the states that an execution leaves to a map for each result of a part.
#pragma once

#include "exec/engine/execution.h"

// Fills `maps`, which then last as long as the execution. Sets `overflowed` if an integer among
// them is past 64 bits. False if memory runs out or the user interrupts.
bool results_build(Execution *execution, size_t part, VertexMap *maps, bool *overflowed);
