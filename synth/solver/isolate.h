// Runs a check in a process of its own.
#pragma once

#include <z3.h>

#include "lang/base/report.h"

// Undefined if the check crashes, uses more than `seconds` of processor time, or is stopped by the
// report. Adds the processor time that it took to `milliseconds`. No model comes back.
Z3_lbool isolate_check(Z3_context context, Z3_solver solver, unsigned seconds, const Report *report,
                       double *milliseconds);
