// The GAP benchmark suite as a peer, through programs that the user has built.
#pragma once

#include "tests/bench/harness.h"

// Runs one of its programs on as many threads as ours, and returns what it printed. `arguments`
// ends with null.
const char *gap_run(Bench *bench, const char *program, const char *const *arguments);

// The median of the numbers that follow `label`, each where it appears.
double gap_figure(Bench *bench, const char *output, const char *label);
