// Allocation, in three kinds. Whatever grows with a graph or a file is asked for with
// memory_array, which may fail. Small bookkeeping uses memory_require, which does not: it spends
// a reserve instead, and the next report_continue ends the statement with an error. Large sets and
// texts, which are made where no Report is at hand and may outgrow any reserve, use memory_request.
// All count memory as lacking once the machine could not back it, whatever malloc would grant.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

// Like realloc, but never null. Release with free.
__attribute__((returns_nonnull)) void *memory_require(void *block, size_t size);

// Like realloc, and null also once memory is exhausted. The caller may then go on with something
// incomplete, since the next report_continue fails.
void *memory_request(void *block, size_t size);

// Room for `count` items, aligned to a cache line and on huge pages when large; null if there is
// none. Release with free.
void *memory_array(size_t count, size_t item_size);
void *memory_zeroed_array(size_t count, size_t item_size);

// For a library that does not survive a failed allocation: whether it could have `size` bytes now.
// If not, the next report_continue fails.
bool memory_ensure(size_t size);
// Whether ulimit bounds the process, so that allocations can fail on a machine with memory to
// spare.
bool memory_is_capped(void);

// Sets the reserve aside again. Called between statements.
void memory_replenish(void);
bool memory_is_exhausted(void);
