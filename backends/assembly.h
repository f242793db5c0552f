// Puts a program together from a template, the runtime and the generated text, leaving out whatever
// it does not use. backends/framework.h gives the rules.
#pragma once

#include "backends/framework.h"

// `text` without its opening comment, and with the conditionals on `flags` resolved.
const char *template_resolve(Arena *arena, const char *text, const bool flags[FLAG_COUNT]);

// The names that the runtime and the template define, ended by null.
const char *const *template_names(Arena *arena, const Framework *framework);

void template_assemble(Arena *arena, const Framework *framework, const bool flags[FLAG_COUNT],
                       const char *shared, const char *query, Text *out);
