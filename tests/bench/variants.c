// Specs beyond the textbook, each as a multiple of our own SSSP on the same graph.
#include <stdio.h>

#include "lang/base/memory.h"
#include "tests/bench/harness.h"

typedef struct {
    const char *name, *query; // from the source `s`
} Spec;

static const Spec VARIANTS[] = {
    {"WP", "WP(s, v)"},
    {"WSP", "WSP(s, v)"},
    {"NSP", "NSP(s, v)"},
    {"most reliable", "max p in Paths(s, v): product e in p: 1 - weight(e) / 1000"},
    {"toll a hop", "min p in Paths(s, v): weight(p) + 20 * length(p)"},
    {"capacity of the cheapest", "capacity(argmin p in Paths(s, v): weight(p))"},
};

static const Spec LABELLED[] = {
    {"shortest widest", "min p in (argsmax q in Paths(s, v): capacity(q)): length(p)"},
    {"SSSP within 4 hops", "min p in Paths(s, v) where length(p) <= 4: weight(p)"},
};

static void compare_with_sssp(Bench *bench, const char *name, Graph *graph, const Spec *specs,
                              size_t count, double target) {
    Vertex source = pick_source(graph, 0);
    for (size_t i = 0; i < count; i++) {
        Measurement base = measure(bench, graph, "SSSP(%u, v)", source);
        Measurement spec = measure(bench, graph, "let s = %u in %s", source, specs[i].query);
        double ratio = spec.milliseconds / base.milliseconds;
        printf("%-8s %-24s %8.1f ms, SSSP %6.1f ms: %5.2fx (%.0fx %s)  %s\n", name, specs[i].name,
               spec.milliseconds, base.milliseconds, ratio, target, verdict(ratio <= target),
               spec.first.schedules[0]);
        measurement_free(&spec);
        measurement_free(&base);
    }
    graph_free(graph);
}

void bench_variants(Bench *bench) {
    compare_with_sssp(bench, "R-MAT", generate_rmat(bench, rmat_scale(bench), ""), VARIANTS,
                      COUNT_OF(VARIANTS), 2);
    compare_with_sssp(bench, "lattice", generate_lattice(bench), VARIANTS, COUNT_OF(VARIANTS), 2);
}

void bench_labels(Bench *bench) {
    compare_with_sssp(bench, "R-MAT 18", generate_rmat(bench, 18, ""), LABELLED, COUNT_OF(LABELLED),
                      20);
}
