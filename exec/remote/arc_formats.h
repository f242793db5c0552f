// Each framework's own input format. All of them carry at most one 32-bit integer on an arc.
#pragma once

#include "exec/graph/graph.h"
#include "exec/remote/sink.h"

typedef enum { PAYLOAD_PLAIN, PAYLOAD_WEIGHTED, PAYLOAD_NUMBERED, PAYLOAD_COUNT } Payload;

typedef struct {
    const char *framework;
    const char *suffixes[PAYLOAD_COUNT]; // null for a payload that its programs never read
    void (*write)(Sink *sink, const Graph *graph, Payload payload);
} ArcFormat;

// Null if there is no such framework.
const ArcFormat *arc_format_find(const char *framework);

// Whether the weight can be the payload: every arc has one, and it is exact in 32 bits.
bool arc_weight_is_inline(const Graph *graph);

// A row as a word of backends/scalar.h. The column must not be of inexact reals.
int64_t column_word(const Column *column, uint64_t row);
