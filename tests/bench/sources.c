// Queries from many sources.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lang/base/memory.h"
#include "tests/bench/peer_igraph.h"

enum { CENTRALITIES = 3, SOURCES = 64 };

static void compare_centralities(Bench *bench, const char *file, const char *query, bool weighted,
                                 double target) {
    static const PeerTask TASKS[CENTRALITIES] = {PEER_CLOSENESS, PEER_HARMONIC, PEER_ECCENTRICITY};
    const char *path = data_file(bench, file);
    if (!path)
        return;
    Graph *graph = load(bench, path);
    Measurement ours = measure(bench, graph, "%s", query);
    PeerGraph *peer = peer_graph_new(graph);
    double *theirs = memory_require(NULL, ours.row_count * sizeof *theirs), times[CENTRALITIES];
    for (size_t i = 0; i < CENTRALITIES; i++) {
        times[i] = peer_measure(peer, TASKS[i], 0, weighted, theirs);
        check_answer(bench, file, ours.cells + i * ours.row_count, theirs, ours.row_count, 1e-9);
    }
    double all = times[0] + times[1] + times[2];
    printf("%s: %.0f ms (compile %.0f, prepare %.0f; %s)\n", file, ours.milliseconds,
           ours.first.compile_milliseconds, ours.first.prepare_milliseconds,
           ours.first.schedules[0]);
    printf("  igraph: all three %.0f ms, %.0fx (%.0fx %s); closeness alone %.0f ms, %.1fx\n", all,
           all / ours.milliseconds, target, verdict(all / ours.milliseconds >= target), times[0],
           times[0] / ours.milliseconds);
    free(theirs);
    peer_graph_free(peer);
    measurement_free(&ours);
    graph_free(graph);
}

void bench_all_sources(Bench *bench) {
    compare_centralities(bench, "email-Enron.txt.gz",
                         "(Closeness(v), Harmonic(v), Eccentricity(v))", false, 100);
    compare_centralities(bench, "rome99.gr",
                         "((sum u in V where SSSP(v, u) > 0: 1) / (sum u in V: SSSP(v, u)),"
                         " (sum u in V where SSSP(v, u) > 0: 1 / SSSP(v, u)) ?? 0,"
                         " max u in V: SSSP(v, u))",
                         true, 5);
}

void bench_many_sources(Bench *bench) {
    Graph *graph = generate_rmat(bench, rmat_scale(bench), "");
    Text set = {0};
    double apart = 0, least = INFINITY;
    for (size_t i = 0; i < SOURCES; i++) {
        text_format(&set, "%s%u", i ? ", " : "", pick_source(graph, i));
        Measurement one = measure(bench, graph, "Eccentricity(%u)", pick_source(graph, i));
        apart += one.milliseconds;
        least = fmin(least, one.cells[0]);
        measurement_free(&one);
    }
    Measurement together = measure(bench, graph, "Radius({%s})", text_string(&set));
    check_answer(bench, "Radius against the least Eccentricity", together.cells, &least, 1, 0);
    printf("Radius of %d sources: %.1f ms (%s); one query each: %.1f ms; %.1fx (5x %s)\n", SOURCES,
           together.milliseconds, together.first.schedules[0], apart, apart / together.milliseconds,
           verdict(apart >= 5 * together.milliseconds));
    measurement_free(&together);
    text_free(&set);
    graph_free(graph);
}
