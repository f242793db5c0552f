// A graph as a folder that emitted programs read: a manifest, names, attributes, and the arcs in
// one framework's own format. docs/runners.md gives the layout.
#pragma once

#include "exec/graph/graph.h"

// `:export FRAMEWORK PATH`, with the arcs under every payload that the graph allows. `path` must be
// new, an empty folder, or an earlier export, which is replaced. A failure leaves no export there.
bool export_for_framework(const Graph *graph, const char *framework, const char *path,
                          Report *report);

// The same in two steps, for a caller that knows which payload it needs: everything but the arcs,
// and then the arcs under "plain", "weighted" or "numbered" unless they are there already.
bool export_description(const Graph *graph, const char *framework, const char *path,
                        Report *report);
bool export_arcs(const Graph *graph, const char *framework, const char *payload, const char *path,
                 Report *report);
