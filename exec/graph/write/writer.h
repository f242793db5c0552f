// What the writers share. A format is a function and a row in the table in export.c.
#pragma once

#include "exec/graph/store.h"
#include "exec/graph/write/output.h"

typedef struct {
    const Graph *graph;
    bool guard_formulas;
    Output *output;
    Report *report;
    const void *context; // for the format to use
    Text text;           // not yet written
    Text scratch;        // what the two functions that spell return
} Writer;

typedef void VertexWriter(Writer *writer, Vertex vertex);
typedef void EdgeWriter(Writer *writer, Vertex source, Vertex target, uint64_t arc);

// These call `write`, which adds to the writer's text, for each vertex or for each edge.
bool writer_vertices(Writer *writer, VertexWriter *write);
bool writer_edges(Writer *writer, EdgeWriter *write);

// Each lasts until the next call of either. A missing value is empty.
const char *writer_spell_vertex(Writer *writer, Vertex vertex);
const char *writer_spell_value(Writer *writer, const Column *column, uint64_t row);

bool csv_write_edges(Writer *writer);
bool csv_write_vertices(Writer *writer);
bool graphml_write(Writer *writer);
bool gml_write(Writer *writer);
bool snapshot_write(Writer *writer);
