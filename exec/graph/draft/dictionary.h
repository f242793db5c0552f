// Numbers distinct strings in the order in which they are first seen.
#pragma once

#include <stdint.h>

#include "exec/graph/slice.h"
#include "lang/base/report.h"

typedef struct {
    char *bytes;     // the strings, each terminated
    size_t *starts;  // of each string, and of the one to come
    uint64_t *slots; // a hash table: 32 bits of hash, then the index plus one
    size_t count, byte_capacity, start_capacity, slot_count;
} Dictionary; // {0} is empty

#define NO_ENTRY UINT32_MAX // what a free slot's index comes to

// The index of `string`, or NO_ENTRY.
uint32_t dictionary_find(const Dictionary *dictionary, Slice string);
// The index of `string`, which is added if it is new. NO_ENTRY if memory ran out.
uint32_t dictionary_add(Dictionary *dictionary, Slice string);
// Adds every string of `from`. Returns their indices, to be freed, or null if memory ran out.
uint32_t *dictionary_merge(Dictionary *dictionary, const Dictionary *from);

static inline Slice dictionary_string(const Dictionary *dictionary, size_t index) {
    return (Slice){dictionary->bytes + dictionary->starts[index],
                   dictionary->bytes + dictionary->starts[index + 1] - 1};
}

// Orders strings by their bytes or, if all are plain integers and `numeric` is set, by value.
int strings_compare(const char *a, const char *b, bool numeric);

typedef struct {
    const char **strings; // ascending; one allocation with their bytes
    uint32_t *ranks;      // of each entry of the dictionary among `strings`
} SortedStrings;

bool dictionary_sort(const Dictionary *dictionary, bool numeric, SortedStrings *sorted,
                     Report *report);
// Forgets the strings but keeps the room.
void dictionary_clear(Dictionary *dictionary);
void dictionary_free(Dictionary *dictionary);
