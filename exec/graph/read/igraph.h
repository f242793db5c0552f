// Everything that is asked of igraph.
#pragma once

#include "exec/graph/read/reader.h"

typedef enum { VIA_GML, VIA_GRAPHML, VIA_PAJEK, VIA_NCOL, VIA_LGL } IgraphFormat;

// A file rewritten to suit igraph, which is stricter than real files are.
typedef struct {
    Bytes bytes;
    bool out_of_memory;
} Tidy;

static inline void tidy_add(Tidy *tidy, Slice slice) {
    tidy->out_of_memory |= !bytes_add(&tidy->bytes, slice);
}

static inline void tidy_put(Tidy *tidy, const char *string) {
    tidy_add(tidy, slice_of(string));
}

// Reads `tidy` into the draft, unless the report has failed, and frees it. Edges keep their order.
bool igraph_read_tidy(const Reader *reader, IgraphFormat format, Tidy *tidy);
// Adds one of igraph's famous graphs to an empty draft.
bool igraph_add_famous(const char *name, Draft *draft, Report *report);
