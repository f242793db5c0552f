// Gives a changed snapshot a right checksum again, so that the checks behind that one are reached.
#pragma once

#include <string.h>

#include "exec/graph/snapshot.h"

static inline void snapshot_reseal(char *bytes, size_t size) {
    uint64_t sum = 0, word = 0;
    if (size < sizeof sum)
        return;
    for (size_t i = 0; i + 1 < size / sizeof word; i++) {
        memcpy(&word, bytes + i * sizeof word, sizeof word);
        sum += snapshot_word_sum(word, i);
    }
    memcpy(bytes + size - sizeof sum, &sum, sizeof sum);
}
