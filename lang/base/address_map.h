// A hash table from addresses to addresses.
#pragma once

#include <stddef.h>

typedef struct {
    const void *key, *value;
} AddressPair;

typedef struct {
    AddressPair *slots;
    size_t count, capacity;
} AddressMap; // {0} is the empty map

// Null if `key` has no value.
const void *address_map_get(const AddressMap *map, const void *key);
// `key` must not be null.
void address_map_put(AddressMap *map, const void *key, const void *value);
void address_map_free(AddressMap *map);
