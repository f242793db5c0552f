// The benchmarks. Every figure is a ratio within this one run, and every answer is checked.
//
//   bench [SECTION]...   all sections if none is named
//   GAP=FOLDER           also run the GAP benchmark suite's programs, already built there
//   DATA=FOLDER          also run on email-Enron.txt.gz and rome99.gr, found there
//   LARGE=1              generate graphs ten times as large
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"
#include "tests/bench/harness.h"

static const struct {
    const char *name, *title;
    void (*run)(Bench *bench);
} SECTIONS[] = {
    {"classics", "BFS, SSSP, CC and PageRank against GAP and igraph", bench_classics},
    {"all-sources", "Closeness, Harmonic and Eccentricity of every vertex", bench_all_sources},
    {"variants", "Other path problems against SSSP", bench_variants},
    {"labels", "Undominated labels against SSSP", bench_labels},
    {"many-sources", "Many sources at once", bench_many_sources},
    {"fusion", "Fused against unfused, model push+, email-Enron", bench_fusion},
    {"settings", "auto against every forced setting, R-MAT 17", bench_settings},
    {"threads", "Two threads against one, R-MAT", bench_threads},
    {"updates", "A watched SSSP against recomputing, R-MAT", bench_updates},
    {"startup", "A first query on a small graph, whole process", bench_startup},
    {"loading", "Loading R-MAT from text and from a snapshot", bench_loading},
    {"growth", "Memory, and ten times the graph", bench_growth},
};

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static size_t section_named(const char *name) {
    size_t index = 0;
    while (index < COUNT_OF(SECTIONS) && strcmp(SECTIONS[index].name, name) != 0)
        index++;
    return index;
}

static void run_section(Bench *bench, size_t index) {
    printf("\n== %s: %s\n", SECTIONS[index].name, SECTIONS[index].title);
    bench->settings = engine_default_settings();
    bench->settings.native = NATIVE_ON;
    bench->hopeless = 0;
    SECTIONS[index].run(bench);
}

int main(int count, char **arguments) {
    for (int i = 1; i < count; i++) {
        if (section_named(arguments[i]) == COUNT_OF(SECTIONS)) {
            fprintf(stderr, "bench: there is no section %s\n", arguments[i]);
            return 2;
        }
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    Bench bench = {.gap = variable("GAP"), .data = variable("DATA"), .large = variable("LARGE")};
    char *scratch = arena_format(&bench.arena, "%s/grafsh-bench-XXXXXX",
                                 variable("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    if (!mkdtemp(scratch)) {
        perror(scratch);
        return 1;
    }
    bench.scratch = scratch;
    setenv("XDG_CACHE_HOME", scratch, 1); // an empty cache, so that compile times are real
    bench.engine = engine_new();
    bench.prover = prover_start();
    bench.definitions = definitions_new();

    printf("%d threads; medians of at least %d runs, or of %d slow ones\n",
           engine_default_settings().threads, TRIALS, SLOW_TRIALS);
    for (size_t i = 0; count == 1 && i < COUNT_OF(SECTIONS); i++)
        run_section(&bench, i);
    for (int i = 1; i < count; i++)
        run_section(&bench, section_named(arguments[i]));
    printf("\n%d wrong answers\n", bench.wrong);

    definitions_free(bench.definitions);
    prover_free(bench.prover);
    engine_free(bench.engine);
    cache_remove_scratch(scratch);
    arena_free(&bench.arena);
    return bench.wrong > 0;
}
