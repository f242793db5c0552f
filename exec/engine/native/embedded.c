#include "exec/engine/native/embedded.h"

#include <stdbool.h>
#include <string.h>

#include "lang/base/embed.h"
#include "lang/base/memory.h"

#define EACH_FILE(TO_EMBED)                                                                        \
    TO_EMBED(scalar_text, "backends/scalar.h")                                                     \
    TO_EMBED(compiled_text, "exec/engine/native/compiled.h")                                       \
    TO_EMBED(packing_text, "exec/engine/native/packing.h")                                         \
    TO_EMBED(best_first_text, "exec/engine/schedules/best_first.h")                                \
    TO_EMBED(common_text, "exec/engine/schedules/common.h")                                        \
    TO_EMBED(contract_text, "exec/engine/schedules/contract.h")                                    \
    TO_EMBED(cycles_text, "exec/engine/schedules/cycles.h")                                        \
    TO_EMBED(focus_text, "exec/engine/schedules/focus.h")                                          \
    TO_EMBED(guarded_text, "exec/engine/schedules/guarded.h")                                      \
    TO_EMBED(hoisted_text, "exec/engine/schedules/hoisted.h")                                      \
    TO_EMBED(horizon_text, "exec/engine/schedules/horizon.h")                                      \
    TO_EMBED(label_sets_text, "exec/engine/schedules/label_sets.h")                                \
    TO_EMBED(label_sweep_text, "exec/engine/schedules/label_sweep.h")                              \
    TO_EMBED(labels_text, "exec/engine/schedules/labels.h")                                        \
    TO_EMBED(levels_text, "exec/engine/schedules/levels.h")                                        \
    TO_EMBED(mixing_text, "exec/engine/schedules/mixing.h")                                        \
    TO_EMBED(pace_text, "exec/engine/schedules/pace.h")                                            \
    TO_EMBED(post_text, "exec/engine/schedules/post.h")                                            \
    TO_EMBED(pull_text, "exec/engine/schedules/pull.h")                                            \
    TO_EMBED(push_text, "exec/engine/schedules/push.h")                                            \
    TO_EMBED(push_all_text, "exec/engine/schedules/push_all.h")                                    \
    TO_EMBED(regions_text, "exec/engine/schedules/regions.h")                                      \
    TO_EMBED(rollback_text, "exec/engine/schedules/rollback.h")                                    \
    TO_EMBED(run_text, "exec/engine/schedules/run.h")                                              \
    TO_EMBED(seats_text, "exec/engine/schedules/seats.h")                                          \
    TO_EMBED(sweep_text, "exec/engine/schedules/sweep.h")                                          \
    TO_EMBED(union_find_text, "exec/engine/schedules/union_find.h")                                \
    TO_EMBED(wheel_text, "exec/engine/schedules/wheel.h")

#define DEFINE(name, path) EMBED(name, path);
EACH_FILE(DEFINE)

#define ROW(name, path) {path, name},
static const struct { const char *path, *text; } FILES[] = {EACH_FILE(ROW)};

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

// `path` may go on after the name, as it does in an #include line.
void embedded_include(Text *out, Included *included, const char *path) {
    static const char INCLUDE[] = "#include \"";
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        if (!starts_with(path, FILES[i].path) || (included->files >> i & 1))
            continue;
        included->files |= (uint64_t)1 << i;
        for (const char *line = FILES[i].text, *end = NULL; *line; line = end) {
            end = strchrnul(line, '\n');
            end += *end != '\0';
            if (starts_with(line, INCLUDE))
                embedded_include(out, included, line + strlen(INCLUDE));
            else if (!starts_with(line, "#pragma once"))
                text_add_bytes(out, line, (size_t)(end - line));
        }
    }
}
