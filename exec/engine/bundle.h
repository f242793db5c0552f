// Parts that run as one iteration, with their slots side by side in one state.
#pragma once

#include "synth/kernel.h"

enum { MOST_SLOTS = 16 };

typedef struct {
    const Kernel *kernels[MOST_SLOTS];
    size_t first_slots[MOST_SLOTS];
    size_t count, slot_count;
} Bundle; // {0} is empty

// False, and nothing added, if the state would grow too large.
bool bundle_add(Bundle *bundle, const Kernel *kernel);
bool bundle_reads_in_degree(const Bundle *bundle);

// A written kernel that must be run as written: every vertex, in every iteration.
bool kernel_is_dense(const Kernel *kernel);
// Whether R compares keys and combines totals. Of written kernels, only a plain min or max does.
bool kernel_has_keys(const Kernel *kernel);
// Whether iteration ends by the `tolerance` setting.
bool kernel_is_approximate(const Kernel *kernel);
// Whether a greater key is better.
bool slot_descends(const Slot *slot);
bool slot_is_inexact(const Slot *slot);
// The slot that a result is, or SIZE_MAX if it has to be computed.
size_t kernel_result_slot(const Kernel *kernel, size_t result);
