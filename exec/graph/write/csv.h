// Text as a field of a CSV file.
#pragma once

#include "exec/graph/slice.h"
#include "lang/base/text.h"

// Whether a spreadsheet would run `text` as a formula, or would once the apostrophes before it
// were gone. A number, such as -1 or -inf, is no formula.
bool csv_needs_guard(Slice text);

// Adds `text`, quoted if need be. With `guard`, a formula gets an apostrophe before it, which
// loading takes off again.
void csv_add_field(Text *out, const char *text, bool guard);
