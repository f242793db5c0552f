// Decides what the text of an attribute is: numbers, booleans, or indeed text.
#pragma once

#include "exec/graph/draft/cells.h"

typedef struct {
    // What stands in the way of a column that is mostly numbers. NO_ROW if nothing does.
    uint64_t stray_row;
    Text stray;
    bool ambiguous;   // the stray is a number either way, such as 1,234
    char local_point; // the decimal mark, if the numbers were not in plain notation; or 0
} Inference;

// Leaves a finished column in `cells`. `point` is the decimal mark, or 0 to tell it from the
// values. The caller frees `inference->stray`.
bool cells_finish(Cells *cells, char point, Inference *inference, Report *report);
