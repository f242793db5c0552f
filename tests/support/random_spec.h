// Random well-typed queries, as text, over the whole language.
#pragma once

#include "tests/support/random_graph.h"

// The definitions that the queries may use besides the library, ended by null.
extern const char *const SPEC_DEFINITIONS[];

// Appends a query that mentions only vertices and attributes of the graph.
void spec_random(Dice *dice, const GraphSketch *graph, Text *out);
