// PowerGraph: an iteration is a step of a vertex program, which pushes messages or gathers.
#include "backends/driver.h"
#include "lang/base/embed.h"

EMBED(powergraph_template, "backends/templates/powergraph.cpp");

static void print_largest_state(Driver *driver) {
    Text sizes = {0};
    for (size_t i = 0; i < driver->traversal_count; i++)
        text_format(&sizes, "%ssizeof(%s::State)", i ? ", " : "", driver->traversals[i].type);
    text_add_char(driver->out, '\n');
    driver_line(driver, "static constexpr size_t LARGEST_STATE = std::max<size_t>({%s});",
                sizes.length ? text_string(&sizes) : "1");
    text_free(&sizes);
}

const Framework POWERGRAPH = {
    .name = "powergraph",
    .title = "PowerGraph",
    .template_text = powergraph_template,
    .advice = "Build it as C++14 with MPI. For several ranks, link it with -no-pie.\n"
              "PowerGraph listens on every network interface, even with one rank.",
    .variants = true,
    .levels = true,
    .after_query = print_largest_state,
};
