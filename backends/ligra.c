// The back end for Ligra.
#include "backends/framework.h"
#include "lang/base/embed.h"

EMBED(ligra_template, "backends/templates/ligra.cpp");

const Framework LIGRA = {
    .name = "ligra",
    .title = "Ligra",
    .template_text = ligra_template,
    .advice =
        "Build it as C++14 with Ligra's headers on the include path. Without -DOPENMP -fopenmp\n"
        "(or Cilk), Ligra runs on one thread.",
    .atomics = true,
    .levels = true,
};
