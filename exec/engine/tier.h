// What the rest of the engine asks of an Engine: a tier, compiled code and spare arrays.
#pragma once

#include "exec/engine/engine.h"
#include "exec/engine/native/compiler.h"
#include "exec/engine/pool.h"
#include "exec/engine/schedule.h"

Pool *engine_pool(Engine *engine);

// Whether compiling is asked for, or would save more time than it takes.
bool tier_wants_native(const EngineSettings *settings, const Schema *schema,
                       const Schedule *schedule, size_t repetitions);

// Prints and loads a module, whose source goes into `arena`. If there can be none, warns that the
// kernels will be interpreted; only an interruption is an error. Thread-safe.
bool tier_compile(Engine *engine, Arena *arena, const Graph *graph, const Bundle *bundle,
                  const Schedule *schedule, bool wide, Module *module, Statistics *statistics,
                  Report *report);
