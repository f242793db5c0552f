// The back end for GridGraph.
#include "backends/framework.h"
#include "lang/base/embed.h"

EMBED(gridgraph_template, "backends/templates/gridgraph.cpp");

const Framework GRIDGRAPH = {
    .name = "gridgraph",
    .title = "GridGraph",
    .template_text = gridgraph_template,
    .advice =
        "Build it as C++14 like GridGraph's own examples, and without NDEBUG. Before it runs,\n"
        "GridGraph's preprocess tool must turn the file X.bin that PAYLOAD names into X.grid.",
    .atomics = true,
    .levels = true,
};
