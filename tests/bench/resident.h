// The memory that this process holds, as Linux counts it.
#pragma once

#include "tests/bench/harness.h"

double resident_bytes(const Bench *bench);
// Returns what is resident now, which the kernel takes as the new peak.
double reset_peak(const Bench *bench);
double peak_bytes(const Bench *bench);
