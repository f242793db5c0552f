// CombBLAS: an iteration is a distributed sparse matrix-vector product.
#include "backends/framework.h"
#include "lang/base/embed.h"

EMBED(combblas_template, "backends/templates/combblas.cpp");

// An arc's number is its place in the file, which therefore needs no payload.
static void read_plain_arcs(Driver *driver, Program *program) {
    (void)driver;
    program->payload = "plain";
}

const Framework COMBBLAS = {
    .name = "combblas",
    .title = "CombBLAS",
    .template_text = combblas_template,
    .advice =
        "Build it with mpicxx -std=c++14 -O2 and -lCombBLAS; run it on a square number of ranks.\n"
        "GRAPH may also be a text edge list, directed unless the last option is --undirected.",
    .levels = true,
    .always_numbered = true,
    .finish = read_plain_arcs,
};
