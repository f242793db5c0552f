#include "tests/bench/peer_gap.h"

#include <stdlib.h>
#include <string.h>

#include "exec/system/process.h"

const char *gap_run(Bench *bench, const char *program, const char *const *arguments) {
    Arena *arena = &bench->arena;
    const char **line = NULL;
    size_t count = 0;
    const char *path = arena_format(arena, "%s/%s", bench->gap, program);
    ARENA_PUSH(arena, line, count, path);
    do
        ARENA_PUSH(arena, line, count, *arguments);
    while (*arguments++);
    const char *environment[] = {arena_format(arena, "OMP_NUM_THREADS=%d", bench->settings.threads),
                                 NULL};
    Text output = {0};
    int status = 0;
    if (process_run(&(Command){line, environment, &output, &output, NULL}, &status,
                    &bench->report) != PROCESS_SUCCEEDED)
        require(bench, report_error(&bench->report, "%s failed: %s", path, text_string(&output)));
    return text_finish(&output, arena);
}

double gap_figure(Bench *bench, const char *output, const char *label) {
    double samples[TRIALS];
    size_t count = 0;
    for (const char *at = strstr(output, label); at && count < TRIALS; at = strstr(at + 1, label))
        samples[count++] = strtod(at + strlen(label), NULL);
    if (count == 0)
        require(bench, report_error(&bench->report, "GAP printed no \"%s\":\n%s", label, output));
    return median(samples, count);
}
