#include "lang/base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { RESERVE_BYTES = 32 << 20, CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

// The heap is one per process, so its reserve is too.
static _Atomic(void *) reserve;
static atomic_bool exhausted;

void *memory_require(void *block, size_t size) {
    size = size ? size : 1;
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
        __builtin_add_overflow(size, (size_t)CACHE_LINE, &size))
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
