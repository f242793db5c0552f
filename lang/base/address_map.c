// Open addressing with linear probing, at most half full.
#include "lang/base/address_map.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

enum { FIRST_CAPACITY = 16 };

static AddressPair *slot_of(const AddressMap *map, const void *key) {
    size_t index = (size_t)(((uint64_t)(uintptr_t)key * 0x9E3779B97F4A7C15U) >> 32);
    for (;; index++) {
        AddressPair *slot = &map->slots[index & (map->capacity - 1)];
        if (!slot->key || slot->key == key)
            return slot;
    }
}

const void *address_map_get(const AddressMap *map, const void *key) {
    return map->count ? slot_of(map, key)->value : NULL;
}

static void grow(AddressMap *map) {
    AddressMap old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    size_t bytes = map->capacity * sizeof *map->slots;
    map->slots = memset(memory_require(NULL, bytes), 0, bytes);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key)
            *slot_of(map, old.slots[i].key) = old.slots[i];
    free(old.slots);
}

void address_map_put(AddressMap *map, const void *key, const void *value) {
    if (2 * map->count >= map->capacity)
        grow(map);
    AddressPair *slot = slot_of(map, key);
    map->count += !slot->key;
    *slot = (AddressPair){key, value};
}

void address_map_free(AddressMap *map) {
    free(map->slots);
    *map = (AddressMap){0};
}
