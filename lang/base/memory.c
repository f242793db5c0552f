#include "lang/base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "lang/base/headroom.h"

enum {
    RESERVE_BYTES = 32 << 20,
    BYTES_BETWEEN_CHECKS = 64 << 20,
    UNCOUNTED_BYTES = 64 << 10, // so that threads do not contend for the count
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20
};

// The heap is one per process, so its reserve is too.
static _Atomic(void *) reserve;
static atomic_bool exhausted;
static atomic_size_t unchecked_bytes;

// Asking the system is slow, so it is asked now and then, for enough to last until the next time.
static bool has_room_for(size_t size) {
    if (size < UNCOUNTED_BYTES ||
        atomic_fetch_add(&unchecked_bytes, size) + size < BYTES_BETWEEN_CHECKS)
        return true;
    size_t room = headroom_bytes();
    bool fits = room >= size && room - size >= BYTES_BETWEEN_CHECKS;
    unchecked_bytes = fits ? 0 : BYTES_BETWEEN_CHECKS;
    return fits;
}

void *memory_require(void *block, size_t size) {
    size = size ? size : 1;
    if (!has_room_for(size))
        exhausted = true;
    void *resized = realloc(block, size);
    if (resized)
        return resized;
    exhausted = true;
    free(atomic_exchange(&reserve, NULL));
    resized = realloc(block, size);
    if (!resized)
        abort();
    return resized;
}

void *memory_array(size_t count, size_t item_size) {
    size_t size = 0;
    // The spare line lets vector loops and prefetches read a little past the last item.
    if (__builtin_mul_overflow(count, item_size, &size) ||
        __builtin_add_overflow(size, (size_t)CACHE_LINE, &size) || !has_room_for(size))
        return NULL;
    void *block = NULL;
    bool huge = size >= HUGE_PAGE;
    if (posix_memalign(&block, huge ? HUGE_PAGE : CACHE_LINE, size) != 0)
        return NULL;
    if (huge) // Graph algorithms read at random, and would otherwise wait on the TLB.
        madvise(block, size, MADV_HUGEPAGE);
    return block;
}

void *memory_zeroed_array(size_t count, size_t item_size) {
    void *block = memory_array(count, item_size);
    return block ? memset(block, 0, count * item_size) : NULL;
}

void memory_replenish(void) {
    if (!reserve)
        reserve = malloc(RESERVE_BYTES);
    exhausted = false;
}

bool memory_is_exhausted(void) {
    return exhausted;
}
