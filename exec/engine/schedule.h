// Choosing a schedule. Only proved properties of the kernels and facts of the graph decide.
#pragma once

#include "exec/engine/algorithm.h"
#include "exec/engine/bundle.h"
#include "exec/engine/engine.h"
#include "exec/engine/schedules/run.h"

typedef struct {
    const char *name;
    const char *reason;
    Algorithm steps[MOST_STEPS];
    double passes; // about how often it reads each arc
    bool asynchronous;
    bool in_order, keeps_old; // see Run
    bool may_diverge;         // it looks for a cycle, and can keep to the vertices that matter
} Schedule;

// What `model auto` runs one part with.
Schedule schedule_for_kernel(const Kernel *kernel, const Schema *schema,
                             const EngineSettings *settings);

// False if the kernel fails a condition of the model.
bool model_admits(Model model, const Kernel *kernel, Report *report);
Schedule schedule_for_model(Model model, const Bundle *bundle, const EngineSettings *settings);

// Sets the run's flags for a bundle under a schedule.
void schedule_configure(const Schedule *schedule, const Bundle *bundle, Run *run);
bool schedule_pulls(const Schedule *schedule);
