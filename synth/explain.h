// Kernels and their proofs, for people.
#pragma once

#include "lang/print.h"
#include "synth/kernel.h"

// I, P, R, E and B, the verdict on each of C1 to C10, and why the state is what it is.
void kernel_print(Text *out, const Kernel *kernel, const PrintStyle *style);
// The candidates in the order tried, and what rejected each. Needs a thorough plan.
void kernel_print_search(Text *out, const Kernel *kernel, const PrintStyle *style);
// The obligations as an SMT-LIB script for any solver. Needs a thorough plan.
void kernel_print_smt(Text *out, const Kernel *kernel);

// A condition that fails, on a graph small enough to check by eye.
typedef struct {
    const char *condition; // "C4"
    const char *edges;     // CSV with a header; the source is vertex 0
    const char *target;    // the vertex at which iteration goes wrong
    const char *right;     // the answer there
    const char *iterated;  // what iterating with one value a vertex would give
} Counterexample;

// Null if one value a vertex is enough, or if no such graph was found.
const Counterexample *kernel_counterexample(const Kernel *kernel);
