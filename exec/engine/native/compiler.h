// Turns generated source into loaded code, through the system's C compiler and the user's cache.
#pragma once

#include "exec/engine/native/source.h"
#include "exec/engine/schedules/run.h"
#include "exec/system/cache.h"

typedef struct {
    NativeSource source;
    void (*steps[MOST_STEPS])(Run *run);
    // Whether a part of the state at `index` is present.
    bool (*holds)(const void *states, size_t index, size_t part);
    // One slot of `count` states, each in its Form; none where the part is absent.
    void (*read)(const void *states, size_t first, size_t count, size_t part, size_t slot,
                 void *cells);
} Module;

typedef struct Library Library;

typedef struct {
    Cache cache;
    Library *libraries; // loaded
} Compiler;             // {0} is ready

// Fills in the module's functions from its source. If the code cannot be built or loaded, says why
// in `excuse` and returns false; only an interruption is an error.
bool compiler_load(Compiler *compiler, const Algorithm steps[MOST_STEPS], Module *module,
                   Text *excuse, Report *report);

// Unloads everything, so no module may be in use.
void compiler_free(Compiler *compiler);
