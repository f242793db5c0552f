// Memory that is freed all at once. A statement's terms live in one arena. Not thread-safe.
#pragma once

#include <stddef.h>

enum { ARENA_SURE_BYTES = 64 << 10 };

typedef struct ArenaBlock ArenaBlock;

typedef struct {
    ArenaBlock *newest;
    size_t bytes; // held in all blocks
} Arena;          // {0} is an empty arena

// Zeroed memory, never null.
__attribute__((returns_nonnull)) void *arena_allocate(Arena *arena, size_t size);
// The same up to ARENA_SURE_BYTES, and beyond that on the terms of memory_request.
void *arena_request(Arena *arena, size_t size);
// The same for sizes that follow from a graph: null when there is no room.
void *arena_try_allocate(Arena *arena, size_t size);
__attribute__((returns_nonnull)) void *arena_copy(Arena *arena, const void *data, size_t size);
__attribute__((returns_nonnull)) char *arena_string(Arena *arena, const char *text, size_t length);
__attribute__((format(printf, 2, 3))) char *arena_format(Arena *arena, const char *format, ...);
// Moves everything in `from` into `arena`, leaving `from` empty.
void arena_adopt(Arena *arena, Arena *from);
// Frees everything; the arena can be used again.
void arena_free(Arena *arena);

#define ARENA_NEW(arena, type) ((type *)arena_allocate(arena, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_allocate(arena, sizeof(type) * (count)))

// Appends to an array that only ARENA_PUSH has grown. Its capacity follows from its count.
#define ARENA_PUSH(arena, items, count, ...)                                                       \
    ((items) = arena_grow(arena, (void *)(items), count, sizeof *(items)),                         \
     (items)[count] = (__VA_ARGS__), (void)(count)++)
__attribute__((returns_nonnull)) void *arena_grow(Arena *arena, void *items, size_t count,
                                                  size_t item_size);
// Room for one more item in the same way, on the terms of arena_request.
void *arena_request_growth(Arena *arena, void *items, size_t count, size_t item_size);
