#include "exec/engine/native/embedded.h"

#include <stdbool.h>
#include <string.h>

#include "lang/base/embed.h"
#include "lang/base/memory.h"

EMBED(scalar_text, "backends/scalar.h");
EMBED(packing_text, "exec/engine/native/packing.h");
EMBED(compiled_text, "exec/engine/native/compiled.h");
EMBED(best_first_text, "exec/engine/schedules/best_first.h");
EMBED(common_text, "exec/engine/schedules/common.h");
EMBED(contract_text, "exec/engine/schedules/contract.h");
EMBED(cycles_text, "exec/engine/schedules/cycles.h");
EMBED(guarded_text, "exec/engine/schedules/guarded.h");
EMBED(hoisted_text, "exec/engine/schedules/hoisted.h");
EMBED(label_sets_text, "exec/engine/schedules/label_sets.h");
EMBED(label_sweep_text, "exec/engine/schedules/label_sweep.h");
EMBED(horizon_text, "exec/engine/schedules/horizon.h");
EMBED(labels_text, "exec/engine/schedules/labels.h");
EMBED(levels_text, "exec/engine/schedules/levels.h");
EMBED(mixing_text, "exec/engine/schedules/mixing.h");
EMBED(pace_text, "exec/engine/schedules/pace.h");
EMBED(post_text, "exec/engine/schedules/post.h");
EMBED(pull_text, "exec/engine/schedules/pull.h");
EMBED(push_text, "exec/engine/schedules/push.h");
EMBED(push_all_text, "exec/engine/schedules/push_all.h");
EMBED(regions_text, "exec/engine/schedules/regions.h");
EMBED(rollback_text, "exec/engine/schedules/rollback.h");
EMBED(run_text, "exec/engine/schedules/run.h");
EMBED(sweep_text, "exec/engine/schedules/sweep.h");
EMBED(union_find_text, "exec/engine/schedules/union_find.h");
EMBED(wheel_text, "exec/engine/schedules/wheel.h");

static const struct {
    const char *path, *text;
} FILES[] = {
    {"backends/scalar.h", scalar_text},
    {"exec/engine/native/packing.h", packing_text},
    {"exec/engine/native/compiled.h", compiled_text},
    {"exec/engine/schedules/best_first.h", best_first_text},
    {"exec/engine/schedules/common.h", common_text},
    {"exec/engine/schedules/contract.h", contract_text},
    {"exec/engine/schedules/cycles.h", cycles_text},
    {"exec/engine/schedules/guarded.h", guarded_text},
    {"exec/engine/schedules/hoisted.h", hoisted_text},
    {"exec/engine/schedules/label_sets.h", label_sets_text},
    {"exec/engine/schedules/label_sweep.h", label_sweep_text},
    {"exec/engine/schedules/horizon.h", horizon_text},
    {"exec/engine/schedules/labels.h", labels_text},
    {"exec/engine/schedules/levels.h", levels_text},
    {"exec/engine/schedules/mixing.h", mixing_text},
    {"exec/engine/schedules/pace.h", pace_text},
    {"exec/engine/schedules/post.h", post_text},
    {"exec/engine/schedules/pull.h", pull_text},
    {"exec/engine/schedules/push.h", push_text},
    {"exec/engine/schedules/push_all.h", push_all_text},
    {"exec/engine/schedules/regions.h", regions_text},
    {"exec/engine/schedules/rollback.h", rollback_text},
    {"exec/engine/schedules/run.h", run_text},
    {"exec/engine/schedules/sweep.h", sweep_text},
    {"exec/engine/schedules/union_find.h", union_find_text},
    {"exec/engine/schedules/wheel.h", wheel_text},
};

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
