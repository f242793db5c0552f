// The way through for one query: fuse, synthesize, run.
#pragma once

#include "exec/engine/engine.h"
#include "exec/table.h"
#include "fusion/fusion.h"
#include "lang/language.h"
#include "synth/plan.h"

// Fusion and synthesis, timed into `context->statistics`. Needs no graph, only its schema.
bool query_plan(const EngineContext *context, Prover *prover, const Schema *schema,
                const Query *query, bool thorough, Plan *plan);

// Runs a plan on the graph. Free the table before `context->arena`, also after a failure.
bool query_run(const EngineContext *context, Prover *prover, const Query *query, const Plan *plan,
               Table *table);

// The rounds, the schedule of each, and the proved facts that chose it.
bool query_explain(const EngineContext *context, const Plan *plan, const PrintStyle *style,
                   Text *out);
