// Start-up, loading, memory, and how they grow with the graph.
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "exec/system/process.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"
#include "tests/bench/peer_gap.h"
#include "tests/bench/peer_igraph.h"

enum { KIBIBYTE = 1024 };
static const double MEGABYTE = 1e6;

// A line of /proc/self/status, in bytes.
static double status_bytes(const Bench *bench, const char *field) {
    FILE *file = fopen("/proc/self/status", "re");
    require(bench, file != NULL);
    char line[256];
    double bytes = 0;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, field, strlen(field)) == 0)
            bytes = KIBIBYTE * strtod(line + strlen(field), NULL);
    fclose(file);
    return bytes;
}

static double resident_bytes(const Bench *bench) {
    malloc_trim(0);
    return status_bytes(bench, "VmRSS:");
}

// Returns what is resident now, which the kernel takes as the new peak.
static double reset_peak(const Bench *bench) {
    double now = resident_bytes(bench);
    FILE *file = fopen("/proc/self/clear_refs", "we");
    require(bench, file && fputs("5", file) >= 0 && fclose(file) == 0);
    return now;
}

static double peak_bytes(const Bench *bench) {
    return status_bytes(bench, "VmHWM:");
}

// Runs the program itself, and returns how long that took.
static double run_program(Bench *bench, const char *first, const char *second, Text *output) {
    const char *program = getenv("GRAFSH");
    const char *line[] = {program ? program : "./grafsh", "-c", first, "-c", second, NULL};
    int status = 0;
    double start = clock_milliseconds();
    require(bench, process_run(&(Command){.arguments = line, .output = output}, &status,
                               &bench->report) == PROCESS_SUCCEEDED);
    return clock_milliseconds() - start;
}

void bench_startup(Bench *bench) {
    double samples[TRIALS];
    Text output = {0};
    for (size_t i = 0; i < TRIALS; i++)
        samples[i] = run_program(bench, ":generate karate", "BFS(1, v); :stats", &output);
    printf("BFS on the karate club: %.0f ms; %s\n", median(samples, TRIALS),
           strstr(text_string(&output), "native: no") ? "no compiler started" : "COMPILED");
    text_free(&output);
}

typedef struct {
    double milliseconds, peak;
} Load;

static Load measure_load(Bench *bench, const char *words, size_t arc_count) {
    double samples[SLOW_TRIALS], peak = 0;
    for (size_t i = 0; i < SLOW_TRIALS; i++) {
        double before = reset_peak(bench), start = clock_milliseconds();
        Graph *graph = load(bench, words);
        samples[i] = clock_milliseconds() - start;
        peak = peak_bytes(bench) - before;
        check_answer(bench, "arcs loaded", &(double){(double)graph->schema.arc_count},
                     &(double){(double)arc_count}, 1, 0);
        graph_free(graph);
    }
    return (Load){median(samples, SLOW_TRIALS), peak};
}

void bench_loading(Bench *bench) {
    Arena *arena = &bench->arena;
    Graph *graph = generate_rmat(bench, rmat_scale(bench), "");
    size_t arcs = graph->schema.arc_count, edges = 0;
    const char *weighted = write_edges(bench, graph, "graph.wel", true);
    const char *plain = write_edges(bench, graph, "graph.el", false);
    graph_free(graph);
    const char *words = arena_format(arena, "%s undirected", weighted);
    const char *snapshot = arena_format(arena, "%s/graph.snapshot", bench->scratch);
    run_program(bench, arena_format(arena, ":load %s", words),
                arena_format(arena, ":export snapshot %s", snapshot), NULL);

    Load text = measure_load(bench, words, arcs), mapped = measure_load(bench, snapshot, arcs);
    double igraph = peer_read_edges(plain, &edges), bytes = text.peak / (double)edges;
    printf("%zu weighted edges from text: %.0f ms, at a peak of %.1f bytes an edge (30 %s)\n",
           edges, text.milliseconds, bytes, verdict(bytes <= 30));
    if (bench->gap) {
        const char *said = gap_run(bench, "sssp", (const char *[]){"-sf", weighted, "-n0", NULL});
        double gap =
            1000 * (gap_figure(bench, said, "Read Time:") + gap_figure(bench, said, "Build Time:"));
        printf("  GAP: %.0f ms, %.1fx (4x %s)\n", gap, gap / text.milliseconds,
               verdict(gap >= 4 * text.milliseconds));
    }
    printf("  igraph, without the weights: %.0f ms, %.1fx (20x %s)\n", igraph,
           igraph / text.milliseconds, verdict(igraph >= 20 * text.milliseconds));
    printf("  snapshot: %.0f ms, %.1fx the text (10x %s)\n", mapped.milliseconds,
           text.milliseconds / mapped.milliseconds,
           verdict(text.milliseconds >= 10 * mapped.milliseconds));
}

static const char *const GROWN[] = {"BFS(s, v)", "SSSP(s, v)", "CC(v)", "PageRank(0.85, v)"};

typedef struct {
    double arcs, held, peak, times[COUNT_OF(GROWN)];
} Footprint;

static Footprint measure_footprint(Bench *bench, int scale, int degree) {
    double before = resident_bytes(bench);
    Graph *graph =
        generate(bench, arena_format(&bench->arena, "rmat scale=%d degree=%d weights=1..255", scale,
                                     degree));
    Footprint footprint = {.arcs = (double)graph->schema.arc_count,
                           .held = reset_peak(bench) - before};
    for (size_t i = 0; i < COUNT_OF(GROWN); i++) {
        Measurement run =
            measure(bench, graph, "let s = %u in %s", pick_source(graph, 0), GROWN[i]);
        footprint.times[i] = run.milliseconds;
        measurement_free(&run);
    }
    footprint.peak = peak_bytes(bench) - before;
    graph_free(graph);
    return footprint;
}

static double all_sources_peak(Bench *bench, int scale) {
    Graph *graph = generate_rmat(bench, scale, "");
    double before = reset_peak(bench);
    Measurement run = measure(bench, graph, "Closeness(v)");
    double bytes = (peak_bytes(bench) - before) / (double)graph->schema.vertex_count;
    measurement_free(&run);
    graph_free(graph);
    return bytes;
}

void bench_growth(Bench *bench) {
    bench->settings.tolerance = 1e-6;
    Footprint one = measure_footprint(bench, 20, 16), ten = measure_footprint(bench, 23, 20);
    printf("R-MAT 20 holds %.2f bytes an arc (6 %s)\n", one.held / one.arcs,
           verdict(one.held <= 6 * one.arcs));
    printf("%.1fx the arcs: peak while querying %.0f MB against %.0f, %.1fx (12x %s)\n",
           ten.arcs / one.arcs, ten.peak / MEGABYTE, one.peak / MEGABYTE, ten.peak / one.peak,
           verdict(ten.peak <= 12 * one.peak));
    for (size_t i = 0; i < COUNT_OF(GROWN); i++)
        printf("  %-18s %8.1f ms against %6.1f, %.1fx (15x %s)\n", GROWN[i], ten.times[i],
               one.times[i], ten.times[i] / one.times[i],
               verdict(ten.times[i] <= 15 * one.times[i]));
    double small = all_sources_peak(bench, 15);
    printf("Closeness of every vertex takes %.0f bytes a vertex on R-MAT 15 and %.0f on R-MAT 17\n",
           small, all_sources_peak(bench, 17));
}
