// Allocation, in two kinds. Whatever grows with a graph or a file is asked for with
// memory_array, which may fail. Small bookkeeping uses memory_require, which does not: it spends
// a reserve instead, and the next report_continue ends the statement with an error. Both count
// memory as lacking once the machine could not back it, although malloc would still grant it.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

// Like realloc, but never null. Release with free.
__attribute__((returns_nonnull)) void *memory_require(void *block, size_t size);

// Room for `count` items, aligned to a cache line and on huge pages when large; null if there is
// none. Release with free.
void *memory_array(size_t count, size_t item_size);
void *memory_zeroed_array(size_t count, size_t item_size);

// Sets the reserve aside again. Called between statements.
void memory_replenish(void);
bool memory_is_exhausted(void);
