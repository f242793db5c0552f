#include "exec/engine/pool.h"

#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

// glibc before 2.38 cannot give a freed aligned block to the next such request once anything
// lasting sits behind it, so without the pool the heap would grow by a few of these for each
// statement.
enum { SMALLEST_POOLED = 4 << 10 };

static void *remove_block(Pool *pool, size_t index) {
    void *memory = pool->blocks[index].memory;
    pool->count--;
    memmove(&pool->blocks[index], &pool->blocks[index + 1],
            (pool->count - index) * sizeof *pool->blocks);
    return memory;
}

void *pool_take(Pool *pool, size_t size) {
    void *memory = NULL;
    if (size >= SMALLEST_POOLED) {
        pthread_mutex_lock(&pool->lock);
        for (size_t i = pool->count; i > 0 && !memory; i--)
            if (pool->blocks[i - 1].size == size)
                memory = remove_block(pool, i - 1);
        pthread_mutex_unlock(&pool->lock);
    }
    memory = memory ? memory : memory_array(size, 1);
    if (memory)
        return memory;
    pool_empty(pool);
    return memory_array(size, 1);
}

void pool_give(Pool *pool, void *memory, size_t size) {
    if (!memory || size < SMALLEST_POOLED) {
        free(memory);
        return;
    }
    pthread_mutex_lock(&pool->lock);
    if (pool->count == POOLED_BLOCKS)
        free(remove_block(pool, 0));
    pool->blocks[pool->count].memory = memory;
    pool->blocks[pool->count++].size = size;
    pthread_mutex_unlock(&pool->lock);
}

void pool_empty(Pool *pool) {
    pthread_mutex_lock(&pool->lock);
    while (pool->count > 0)
        free(pool->blocks[--pool->count].memory);
    pthread_mutex_unlock(&pool->lock);
}
