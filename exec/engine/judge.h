// Tells a search with labels what its answers are so far. Schedules know only keys and dominance;
// the criteria and the filter that make answers of labels are interpreted here.
#pragma once

#include "exec/engine/execution.h"

// Sets the run's `is_chosen`, and its `is_hopeless` where answers can cut the search short.
void judge_attach(Execution *execution);
