#include "lang/base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"
#include "lang/base/text.h"

enum { FIRST_BLOCK_BYTES = 4 << 10, LARGEST_BLOCK_BYTES = 1 << 20, FIRST_CAPACITY = 4 };

struct ArenaBlock {
    ArenaBlock *older;
    size_t used, size;
    alignas(max_align_t) char bytes[];
};

typedef enum { NEED_REQUIRED, NEED_REQUESTED, NEED_OPTIONAL } Need;

static void *allocate(Arena *arena, size_t size, Need need) {
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    ArenaBlock *block = arena->newest;
    if (!block || block->size - block->used < size) {
        size_t room = arena->bytes + FIRST_BLOCK_BYTES;
        room = room < LARGEST_BLOCK_BYTES ? room : LARGEST_BLOCK_BYTES;
        room = room > size ? room : size;
        block = need == NEED_REQUIRED    ? memory_require(NULL, sizeof *block + room)
                : need == NEED_REQUESTED ? memory_request(NULL, sizeof *block + room)
                                         : memory_array(1, sizeof *block + room);
        if (!block)
            return NULL;
        *block = (ArenaBlock){.older = arena->newest, .size = room};
        arena->newest = block;
        arena->bytes += room;
    }
    block->used += size;
    return memset(block->bytes + block->used - size, 0, size);
}

void *arena_allocate(Arena *arena, size_t size) {
    return allocate(arena, size, NEED_REQUIRED);
}

void *arena_request(Arena *arena, size_t size) {
    return allocate(arena, size, size <= ARENA_SURE_BYTES ? NEED_REQUIRED : NEED_REQUESTED);
}

void *arena_try_allocate(Arena *arena, size_t size) {
    return size > SIZE_MAX / 2 ? NULL : allocate(arena, size, NEED_OPTIONAL);
}

void *arena_copy(Arena *arena, const void *data, size_t size) {
    void *copy = arena_allocate(arena, size);
    return size ? memcpy(copy, data, size) : copy;
}

char *arena_string(Arena *arena, const char *text, size_t length) {
    char *copy = arena_allocate(arena, length + 1);
    return length ? memcpy(copy, text, length) : copy;
}

char *arena_format(Arena *arena, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    return text_finish(&text, arena);
}

static bool has_spare_room(size_t count) {
    bool full = count >= FIRST_CAPACITY && (count & (count - 1)) == 0;
    return count > 0 && !full;
}

static size_t next_capacity(size_t count) {
    return count ? 2 * count : FIRST_CAPACITY;
}

void *arena_grow(Arena *arena, void *items, size_t count, size_t item_size) {
    if (items && has_spare_room(count))
        return items;
    void *larger = arena_allocate(arena, next_capacity(count) * item_size);
    return items ? memcpy(larger, items, count * item_size) : larger;
}

void *arena_request_growth(Arena *arena, void *items, size_t count, size_t item_size) {
    if (items && has_spare_room(count))
        return items;
    void *larger = arena_request(arena, next_capacity(count) * item_size);
    return items && larger ? memcpy(larger, items, count * item_size) : larger;
}

void arena_adopt(Arena *arena, Arena *from) {
    ArenaBlock **end = &from->newest;
    while (*end)
        end = &(*end)->older;
    *end = arena->newest;
    *arena = (Arena){.newest = from->newest, .bytes = arena->bytes + from->bytes};
    *from = (Arena){0};
}

void arena_free(Arena *arena) {
    for (ArenaBlock *block = arena->newest, *older = NULL; block; block = older) {
        older = block->older;
        free(block);
    }
    *arena = (Arena){0};
}
