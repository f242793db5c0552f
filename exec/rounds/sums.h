// Traversals that find the least sum of a function of the edges. That function is worked out once
// for each arc, and sixteen sources then share a search.
#pragma once

#include "exec/rounds/sum_search.h"
#include "exec/rounds/worker.h"

#define SOURCE_LANES "source lanes"

// Whether the settings call for it with so many sources, and every sum of the site fits a lane.
bool sums_are_chosen(const EngineContext *context, const Schema *schema, const Site *site,
                     size_t source_count);
