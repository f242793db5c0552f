// Single-edge edits under a watched query, against asking the query again.
#include <stdio.h>

#include "exec/watch/watch.h"
#include "lang/base/clock.h"
#include "tests/bench/harness.h"

enum { EDITS = 400, WEIGHTS = 255 };

static void count_changes(void *listener, const WatchUpdate *update) {
    *(size_t *)listener += update->changes && update->changes->row_count > 0;
}

// Insertions and deletions take turns. A deletion takes an edge that the graph began with.
static void edit_graph(Bench *bench, Graph *graph, size_t index, Edit *edit) {
    Vertex from = pick_source(graph, 2 * index + 1), to = pick_source(graph, 2 * index + 2);
    Arc arc;
    ArcCursor cursor = graph_arcs(graph, from, false);
    if (index % 2 == 1 && graph_next_arc(&cursor, &arc)) {
        require(bench,
                graph_remove_edges(graph, vertex_name(bench, graph, from),
                                   vertex_name(bench, graph, arc.target), edit, &bench->report));
        return;
    }
    const char *words[] = {vertex_name(bench, graph, from), vertex_name(bench, graph, to),
                           arena_format(&bench->arena, "weight=%zu", 1 + to % (size_t)WEIGHTS)};
    require(bench, graph_add_edge(graph, 3, words, edit, &bench->report));
}

static void check_watch(Bench *bench, const Watchlist *list, const Measurement *recomputed) {
    Table table = {0};
    Measurement watched = {0};
    require(bench, watchlist_answer(list, 0, &table, &bench->report));
    measurement_keep(bench, &table, &watched);
    check_answer(bench, "the watched answer", watched.cells, recomputed->cells,
                 recomputed->row_count, 0);
    measurement_free(&watched);
    table_free(&table);
}

void bench_updates(Bench *bench) {
    Graph *graph = generate_rmat(bench, rmat_scale(bench), "");
    const char *query = arena_format(&bench->arena, "SSSP(%u, v)", pick_source(graph, 0));
    Statistics statistics = {0};
    WatchContext context = {bench->engine,    bench->prover, graph,
                            &bench->settings, &statistics,   &bench->report};
    Watchlist *list = watchlist_new();
    require(bench,
            watchlist_add(list, &context, bench->definitions, span_of(&bench->arena, query)));

    double all[EDITS], telling[EDITS], total = 0;
    size_t changed = 0;
    for (size_t i = 0; i < EDITS; i++) {
        size_t before = changed;
        Edit edit;
        double start = clock_milliseconds();
        edit_graph(bench, graph, i, &edit);
        require(bench,
                watchlist_update(list, &context, &edit, &(WatchListener){count_changes, &changed}));
        total += all[i] = clock_milliseconds() - start;
        if (changed > before)
            telling[before] = all[i];
    }
    require(bench, graph_settle(graph, &bench->report));
    Measurement recomputed = measure(bench, graph, "%s", query);
    check_watch(bench, list, &recomputed);

    double typical = median(all, EDITS), ratio = recomputed.milliseconds / typical;
    printf("median of %d edits %.4f ms, mean %.3f; recomputing %.1f ms: %.0fx (100x %s)\n", EDITS,
           typical, total / EDITS, recomputed.milliseconds, ratio, verdict(ratio >= 100));
    if (changed > 0)
        printf("  of the %zu that changed the answer: median %.4f ms\n", changed,
               median(telling, changed));
    measurement_free(&recomputed);
    watchlist_free(list);
    graph_free(graph);
}
