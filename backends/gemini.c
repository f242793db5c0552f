// The back end for Gemini.
#include "backends/framework.h"
#include "lang/base/embed.h"

EMBED(gemini_template, "backends/templates/gemini.cpp");

const Framework GEMINI = {
    .name = "gemini",
    .title = "Gemini",
    .template_text = gemini_template,
    .advice =
        "Build it as C++14 like Gemini's own toolkits, and without NDEBUG, since Gemini does its\n"
        "input inside assertions. Every rank must be able to read GRAPH.",
    .atomics = true,
    .levels = true,
};
