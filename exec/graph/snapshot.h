// The layout of a snapshot, which docs/loading.md describes. A released version never changes:
// anything new gets a new version, and the old ones stay readable.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "exec/graph/hash.h"

#define SNAPSHOT_MAGIC "\x89grafsh\n"

enum { SNAPSHOT_VERSION = 1, SNAPSHOT_ALIGNMENT = 64 };

typedef enum { NAMES_CONSECUTIVE, NAMES_NUMBERS, NAMES_TEXTS } SnapshotNames;

typedef struct {
    char magic[8];
    uint32_t version;
    uint8_t directed, capacity_chosen, names, unused;
    uint64_t vertex_count, arc_count;
    uint32_t edge_attribute_count, vertex_attribute_count;
    int32_t weight, capacity, named_by; // attributes, or -1
    uint32_t first_name;
    uint64_t name_bytes;
} SnapshotHeader;

typedef enum { KIND_BOOLEAN, KIND_INTEGER, KIND_REAL, KIND_TEXT } SnapshotKind;

typedef struct {
    uint8_t kind, storage, places, has_gaps;
    uint32_t dictionary_count;
    uint64_t name_bytes, dictionary_bytes;
} SnapshotColumn;

_Static_assert(sizeof(SnapshotHeader) == 64 && sizeof(SnapshotColumn) == 24, "no hidden padding");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "snapshots are mapped as they are");

// The checksum is the sum of this over the file's 64-bit words. Any change to one word changes it,
// and parts can be summed in any order.
static inline uint64_t snapshot_word_sum(uint64_t word, uint64_t index) {
    return hash_mix(word + index * HASH_STEP);
}
