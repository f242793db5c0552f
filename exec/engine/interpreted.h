// The interpreted tier: the schedules, on kernels evaluated term by term. It runs at once and on
// one thread, and holds any value, sets and text included.
#pragma once

#include "exec/engine/algorithm.h"
#include "exec/engine/bundle.h"
#include "exec/engine/engine.h"
#include "exec/engine/schedules/run.h"

typedef struct Machine Machine;

// It owns whatever the states of its runs point to.
Machine *machine_new(const Graph *graph, const Bundle *bundle, const PartInput *inputs);
void machine_free(Machine *machine);

void machine_run(Machine *machine, Algorithm algorithm, Run *run);
bool machine_overflowed(const Machine *machine);
// One part of the state at `index`. False if it is absent.
bool machine_read(const Machine *machine, const void *states, size_t index, size_t part,
                  Value *slots);
