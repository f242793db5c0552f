// Start-up, memory, and how they grow with the graph.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "exec/system/process.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"
#include "tests/bench/resident.h"

static const double MEGABYTE = 1e6;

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
