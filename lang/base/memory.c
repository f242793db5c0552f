#include "lang/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "lang/base/headroom.h"

enum {
    RESERVE_BYTES = 32 << 20,
    LEAST_RESERVE_BYTES = 256 << 10,
    BYTES_BETWEEN_CHECKS = 64 << 20,
    UNCOUNTED_BYTES = 64 << 10, // so that threads do not contend for the count
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20
};

// The heap is one per process, so its reserve is too.
static pthread_mutex_t reserve_lock = PTHREAD_MUTEX_INITIALIZER;
static void *reserve;
static size_t reserve_bytes;
static atomic_bool exhausted;
static atomic_size_t unchecked_bytes;

// Asking the system is slow, so it is asked now and then, for enough to last until the next time.
static bool has_room_for(size_t size) {
    if (size < UNCOUNTED_BYTES ||
        atomic_fetch_add(&unchecked_bytes, size) + size < BYTES_BETWEEN_CHECKS)
        return true;
    size_t room = headroom_bytes("");
    bool fits = room >= size && room - size >= BYTES_BETWEEN_CHECKS;
    unchecked_bytes = fits ? 0 : BYTES_BETWEEN_CHECKS;
    return fits;
}

// A second thread that runs out must wait until the reserve is really free.
static void release_reserve(void) {
    pthread_mutex_lock(&reserve_lock);
    free(reserve);
    reserve = NULL;
    pthread_mutex_unlock(&reserve_lock);
}

void *memory_require(void *block, size_t size) {
    size = size ? size : 1;
    if (!has_room_for(size))
        exhausted = true;
    void *resized = realloc(block, size);
    if (resized)
        return resized;
    exhausted = true;
    release_reserve();
    resized = realloc(block, size);
    if (!resized)
        abort();
    return resized;
}

void *memory_request(void *block, size_t size) {
    void *resized = !exhausted && has_room_for(size) ? realloc(block, size) : NULL;
    if (!resized)
        exhausted = true;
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

// Mapping is tried first because it leaves malloc's tuning alone, but malloc may have kept memory.
static bool can_have(size_t size) {
    void *trial = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial != MAP_FAILED)
        return munmap(trial, size) == 0;
    void *volatile kept = malloc(size);
    bool had = kept != NULL;
    free(kept);
    return had;
}

bool memory_ensure(size_t size) {
    if (can_have(size))
        return true;
    exhausted = true;
    return false;
}

bool memory_is_capped(void) {
    struct rlimit addresses, data;
    return (getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur != RLIM_INFINITY) ||
           (getrlimit(RLIMIT_DATA, &data) == 0 && data.rlim_cur != RLIM_INFINITY);
}

void memory_replenish(void) {
    if (reserve_bytes < RESERVE_BYTES)
        release_reserve();
    for (size_t size = RESERVE_BYTES; !reserve && size >= LEAST_RESERVE_BYTES; size /= 2) {
        // A reserve that has to be smaller leaves the statement as much again.
        reserve = size == RESERVE_BYTES || can_have(2 * size) ? malloc(size) : NULL;
        reserve_bytes = size;
    }
    exhausted = false;
}

bool memory_is_exhausted(void) {
    return exhausted;
}
