// How a traversal's parts are divided into jobs, each with its schedule.
#pragma once

#include "exec/engine/execution.h"

typedef struct {
    Job job;
    size_t parts[MOST_SLOTS]; // which of the traversal's parts the bundle holds

    // Without fusion, a nested reduction takes two jobs. The first finds the best key and is marked
    // `is_guide`; the second reads that through `guide`, and keeps only the states that have it.
    bool is_guide;
    const Variable *guide;

    // A model looks for no cycle. Without C10, this job runs first and does.
    Job *check;
} Group;

typedef struct {
    Group *groups;
    size_t count;
} Groups;

// False if a kernel is refused, or fails a condition of the model that is set.
bool groups_form(const EngineContext *context, const Kernel *const *kernels, size_t kernel_count,
                 Groups *groups);
