// Reads the CSV that an emitted program wrote under --numbers back into a typed table.
#pragma once

#include "exec/graph/graph.h"
#include "exec/table.h"
#include "lang/language.h"

// The file is not trusted: a row that is missing, cut short, out of order or of the wrong type is
// an error. Free the table also after a failure.
bool answer_read(const char *path, const Query *query, const Graph *graph, Table *table,
                 Report *report);
