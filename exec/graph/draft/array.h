// Growing arrays whose size follows from a file, so that growing may fail.
#pragma once

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

// Loops over fewer items than this are not worth waking other threads for.
enum { PARALLEL_FROM = 1 << 16 };

static inline size_t array_next_capacity(size_t capacity, size_t wanted) {
    size_t doubled = capacity < 8 ? 16 : 2 * capacity;
    return wanted > doubled ? wanted : doubled;
}

// Moves the `used` items of the array at `*address` to one with room for `capacity`. Pages that
// are never written cost nothing, so capacity can be generous. On failure the array stays.
static inline bool array_resize(void *address, size_t used, size_t capacity, size_t item_size) {
    void *old = NULL, *resized = memory_array(capacity, item_size);
    if (!resized)
        return false;
    memcpy(&old, address, sizeof old);
    if (old)
        memcpy(resized, old, used * item_size);
    free(old);
    memcpy(address, &resized, sizeof resized);
    return true;
}

static inline bool array_reserve(void *address, size_t *capacity, size_t used, size_t wanted,
                                 size_t item_size) {
    if (wanted <= *capacity)
        return true;
    size_t next = array_next_capacity(*capacity, wanted);
    if (!array_resize(address, used, next, item_size))
        return false;
    *capacity = next;
    return true;
}
