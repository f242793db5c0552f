// Where graphs come from. Each function returns a new graph, or null with an error.
#pragma once

#include "exec/graph/graph.h"

// `words` is what follows `:load`: a path ("-" for standard input), then options such as
// "undirected" or "weight=km".
Graph *graph_load(size_t count, const char *const *words, Report *report);

// Like graph_load for a file that holds `text`; `words` are the options alone.
Graph *graph_load_text(const char *text, size_t count, const char *const *words, Report *report);
// The same, but `words` start with the name that the file is to go by.
Graph *graph_load_as(const char *text, size_t count, const char *const *words, Report *report);
Graph *graph_load_bytes(const void *bytes, size_t size, size_t count, const char *const *words,
                        Report *report);

// `words` is what follows `:generate`: a family and its options, such as "rmat" "scale=20"
// "weights=1..255" "seed=1", or the name of one of igraph's famous graphs.
Graph *graph_generate(size_t count, const char *const *words, Report *report);
