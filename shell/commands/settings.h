// The table of settings.
#pragma once

#include "shell/call.h"

// Both lists end with null. The second has the values that are words, and is empty for an unknown
// name.
const char *const *settings_names(Arena *arena);
const char *const *settings_choices(Arena *arena, const Session *session, const char *name);

// The :set commands that lead from the defaults to the session's settings.
void settings_add_script(Text *out, const Session *session);
