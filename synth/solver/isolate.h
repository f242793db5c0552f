// Runs a check in a process of its own.
#pragma once

#include <z3.h>

#include "lang/base/report.h"

// False if no process can be made. The answer is undefined if the check crashes, uses more than
// `seconds` of processor time, or is stopped by the report. Adds the processor time that it took to
// `milliseconds`. No model comes back.
bool isolate_check(Z3_context context, Z3_solver solver, unsigned seconds, const Report *report,
                   Z3_lbool *answer, double *milliseconds);
