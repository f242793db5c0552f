// Large arrays that one run leaves for the next. Fresh pages from the system cost more than a
// breadth-first search of them does.
#pragma once

#include <pthread.h>
#include <stddef.h>

enum { POOLED_BLOCKS = 40 };

typedef struct {
    pthread_mutex_t lock;
    struct {
        void *memory;
        size_t size;
    } blocks[POOLED_BLOCKS]; // the oldest first
    size_t count;
} Pool; // starts as {.lock = PTHREAD_MUTEX_INITIALIZER}; thread-safe

// Like memory_array, of `size` bytes.
void *pool_take(Pool *pool, size_t size);
// Takes back, or frees, what pool_take gave for this size.
void pool_give(Pool *pool, void *memory, size_t size);
void pool_empty(Pool *pool);
