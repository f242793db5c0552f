// Writes a graph in a common format. See write/output.h and write/csv.h for the parts that results
// share with it.
#pragma once

#include "exec/graph/graph.h"
#include "exec/table.h"

typedef struct {
    const Table *columns; // an answer with a row for each vertex, to add as attributes; or null
    bool guard_formulas;  // in CSV
} ExportOptions;

// The names of the formats, by index; null after the last.
const char *graph_export_format(size_t index);
bool graph_can_export(const char *format);

// The graph must be settled. The file is written whole or not at all.
bool graph_export(const Graph *graph, const char *format, const char *path,
                  const ExportOptions *options, Report *report);
