// Scrambles 64 bits, one to one. The constants are those of SplitMix64 (Steele, Lea and Flood;
// Stafford). Generated graphs and snapshot checksums depend on it, so it must never change.
#pragma once

#include <stdint.h>

#define HASH_STEP UINT64_C(0x9E3779B97F4A7C15)

static inline uint64_t hash_mix(uint64_t bits) {
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}
