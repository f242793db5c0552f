// Loading a weighted list of edges, against GAP, igraph, a snapshot and a tenth of the edges.
#include <stdio.h>

#include "exec/graph/export.h"
#include "lang/base/clock.h"
#include "tests/bench/peer_gap.h"
#include "tests/bench/peer_igraph.h"
#include "tests/bench/resident.h"

typedef struct {
    double milliseconds, peak, arcs;
} Load;

// Every load must give the arcs of `original`.
static Load measure_load(Bench *bench, const char *words, const Graph *original) {
    double samples[TRIALS], peak = 0, arcs = (double)original->schema.arc_count;
    for (size_t i = 0; i < TRIALS; i++) {
        double before = reset_peak(bench), start = clock_milliseconds();
        Graph *graph = load(bench, words);
        samples[i] = clock_milliseconds() - start;
        double held = peak_bytes(bench) - before;
        peak = held > peak ? held : peak;
        check_answer(bench, "arcs loaded", &(double){(double)graph->schema.arc_count}, &arcs, 1, 0);
        graph_free(graph);
    }
    return (Load){median(samples, TRIALS), peak, arcs};
}

static const char *undirected(Bench *bench, const char *path) {
    return arena_format(&bench->arena, "%s undirected", path);
}

// The snapshot is of the loaded text, which lacks the generated graph's isolated vertices.
static Load measure_snapshot(Bench *bench, const char *text) {
    const char *path = arena_format(&bench->arena, "%s/graph.snapshot", bench->scratch);
    Graph *graph = load(bench, undirected(bench, text));
    require(bench, graph_export(graph, "snapshot", path, &(ExportOptions){0}, &bench->report));
    Load mapped = measure_load(bench, path, graph);
    graph_free(graph);
    return mapped;
}

static Load measure_tenth(Bench *bench) {
    Graph *graph = generate(bench, arena_format(&bench->arena, "rmat scale=%d %s weights=1..255",
                                                rmat_scale(bench) - 3,
                                                bench->large ? "degree=16" : "degree=13"));
    Load tenth =
        measure_load(bench, undirected(bench, write_edges(bench, graph, "tenth.wel", true)), graph);
    graph_free(graph);
    return tenth;
}

static void compare(const char *rival, double slower, double faster, double wanted) {
    printf("  %s: %.0f ms, %.1fx (%.0fx %s)\n", rival, slower, slower / faster, wanted,
           verdict(slower >= wanted * faster));
}

void bench_loading(Bench *bench) {
    Graph *graph = generate_rmat(bench, rmat_scale(bench), "");
    const char *weighted = write_edges(bench, graph, "graph.wel", true);
    const char *plain = write_edges(bench, graph, "graph.el", false);
    Load text = measure_load(bench, undirected(bench, weighted), graph);
    graph_free(graph);
    Load mapped = measure_snapshot(bench, weighted), tenth = measure_tenth(bench);

    size_t edges = 0;
    double igraph = peer_read_edges(plain, &edges), bytes = text.peak / (double)edges;
    printf("%zu weighted edges from text: %.0f ms, at a peak of %.1f bytes an edge (30 %s)\n",
           edges, text.milliseconds, bytes, verdict(bytes <= 30));
    if (bench->gap) {
        const char *said = gap_run(bench, "sssp", (const char *[]){"-sf", weighted, "-n0", NULL});
        double seconds =
            gap_figure(bench, said, "Read Time:") + gap_figure(bench, said, "Build Time:");
        compare("GAP", 1000 * seconds, text.milliseconds, 4);
    }
    compare("igraph, without the weights", igraph, text.milliseconds, 20);
    printf("  snapshot: %.0f ms, %.1fx the text (10x %s)\n", mapped.milliseconds,
           text.milliseconds / mapped.milliseconds,
           verdict(text.milliseconds >= 10 * mapped.milliseconds));
    printf("  %.1fx the edges take %.1fx the time and %.1fx the memory\n", text.arcs / tenth.arcs,
           text.milliseconds / tenth.milliseconds, text.peak / tenth.peak);
}
