// Seeded random choices that are the same on every machine.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "lang/base/memory.h"

typedef struct {
    uint64_t state;
} Dice;

// From 0 up to but not including `count`. The generator is Steele, Lea and Flood's SplitMix64.
static inline int dice_roll(Dice *dice, size_t count) {
    uint64_t bits = dice->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return (int)((bits ^ bits >> 31) % count);
}

static inline bool dice_chance(Dice *dice, int percent) {
    return dice_roll(dice, 100) < percent;
}

#define DICE_PICK(dice, array) ((array)[dice_roll(dice, COUNT_OF(array))])
