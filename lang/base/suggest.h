// "Did you mean": offer every known name, then read the nearest.
#pragma once

#include "lang/base/arena.h"

typedef struct {
    const char *wanted;
    const char *nearest; // null while nothing offered is near enough
    size_t distance;
} Suggestion; // start from {.wanted = name}

// `candidate` must outlive the suggestion. The first of equally near names wins.
void suggestion_offer(Suggestion *suggestion, const char *candidate);
// "; did you mean NAME?" to end a message with, or "" if no name is near.
const char *suggestion_text(Arena *arena, const Suggestion *suggestion);
