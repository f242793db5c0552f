#include "lang/base/suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 63 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static int folded(char character) {
    return tolower((unsigned char)character);
}

// Insertions, deletions, replacements and swaps of neighbours, ignoring letter case.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1])));
            if (i > 1 && j > 1 && folded(a[i - 1]) == folded(b[j - 2]) &&
                folded(a[i - 2]) == folded(b[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    size_t wanted_length = strlen(suggestion->wanted), length = strlen(candidate);
    size_t allowed = (wanted_length + 1) / 3;
    if (wanted_length > LONGEST_NAME || length > LONGEST_NAME || length > wanted_length + allowed ||
        wanted_length > length + allowed)
        return;
    // A dropped letter is the likelier slip, so a longer name beats an equally near one.
    size_t edits = edit_distance(suggestion->wanted, wanted_length, candidate, length);
    size_t distance = 2 * edits + (length <= wanted_length);
    if (edits <= allowed && (!suggestion->nearest || distance < suggestion->distance)) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }
}

const char *suggestion_text(Arena *arena, const Suggestion *suggestion) {
    return suggestion->nearest ? arena_format(arena, "; did you mean %s?", suggestion->nearest)
                               : "";
}
