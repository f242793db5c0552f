// Attributes that some edges lack.
#pragma once

#include "exec/graph/graph.h"
#include "synth/plan.h"

// An error, naming the attribute and an edge, if a part of the plan would read an attribute at an
// edge that lacks it: one that passes the part's edge filter, where no `??` gives a default.
bool gaps_check(Graph *graph, const Plan *plan, Report *report);

// Builds the in-lists if the term asks for an in-degree, as `interpret` requires.
bool graph_prepare_degrees(Graph *graph, const Term *term, Report *report);
