// BFS, SSSP, CC and PageRank against GAP and igraph: same graph, threads, source and tolerance.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"
#include "tests/bench/peer_gap.h"
#include "tests/bench/peer_igraph.h"

typedef struct {
    Bench *bench;
    const char *name;
    Graph *graph;
    PeerGraph *peer;
    Vertex source;
    const char *plain, *weighted; // the graph in GAP's formats
    double *theirs;               // igraph's answer
    double log_ratios, least_gap, least_igraph;
    int count;
} Contest;

static const char *gap_trials(Contest *contest, const char *program, const char *file, int trials,
                              const char *option) {
    Arena *arena = &contest->bench->arena;
    const char *tolerance = strcmp(program, "pr") == 0 ? "-t1e-6" : NULL;
    return gap_run(contest->bench, program,
                   (const char *[]){"-a", "-f", file, arena_format(arena, "-n%d", trials),
                                    arena_format(arena, "-r%u", contest->source), option, tolerance,
                                    NULL});
}

// One contest's times. GAP's report is that of its last turn.
typedef struct {
    Measurement ours;
    const char *gap; // null without GAP
    double gap_milliseconds;
} Race;

// The two take turns, so that a drift of the machine hits both.
static Race race(Contest *contest, const char *query, const char *program, const char *file,
                 const char *option) {
    Bench *bench = contest->bench;
    Race race = {.ours = measure(bench, contest->graph, "%s", query)};
    if (!bench->gap)
        return race;
    double ours[TRIALS], theirs[TRIALS];
    for (size_t turn = 0; turn < TRIALS; turn++) {
        race.gap = gap_trials(contest, program, file, SLOW_TRIALS, option);
        theirs[turn] = 1000 * gap_figure(bench, race.gap, "Trial Time:");
        ours[turn] = measure_again(bench, contest->graph, query, SLOW_TRIALS);
    }
    race.ours.milliseconds = median(ours, TRIALS);
    race.gap_milliseconds = median(theirs, TRIALS);
    return race;
}

static void record(Contest *contest, const char *work, Race *race, double igraph) {
    Measurement *ours = &race->ours;
    printf("%-8s %-8s %8.1f %8.0f %8.0f", contest->name, work, ours->milliseconds,
           ours->first.compile_milliseconds, ours->first.prepare_milliseconds);
    if (race->gap) {
        double ratio = race->gap_milliseconds / ours->milliseconds;
        printf(" %8.1f %6.2fx", race->gap_milliseconds, ratio);
        contest->log_ratios += log(ratio);
        contest->least_gap = fmin(contest->least_gap, ratio);
        contest->count++;
    } else {
        printf(" %8s %7s", "-", "-");
    }
    printf(" %8.0f %6.1fx  %s\n", igraph, igraph / ours->milliseconds, ours->first.schedules[0]);
    contest->least_igraph = fmin(contest->least_igraph, igraph / ours->milliseconds);
    measurement_free(ours);
}

// GAP prints summaries, not values.
static void check_reached(Contest *contest, const Measurement *ours, const char *gap,
                          const char *label) {
    double reached = 0, theirs = gap_figure(contest->bench, gap, label);
    for (size_t vertex = 0; vertex < ours->row_count; vertex++)
        reached += isfinite(ours->cells[vertex]);
    check_answer(contest->bench, "vertices reached, against GAP", &reached, &theirs, 1, 0);
}

// Makes igraph's distances into what BFS must give: the least neighbour one step nearer.
static void parents_of_levels(const Contest *contest, double *parents) {
    const Adjacency *out = &contest->graph->out;
    for (Vertex vertex = 0; vertex < contest->graph->schema.vertex_count; vertex++) {
        parents[vertex] = vertex == contest->source ? (double)vertex : NAN;
        for (uint64_t arc = out->offsets[vertex + 1]; arc-- > out->offsets[vertex];)
            if (contest->theirs[out->neighbours[arc]] < contest->theirs[vertex])
                parents[vertex] = out->neighbours[arc];
    }
}

static void contest_bfs(Contest *contest) {
    Bench *bench = contest->bench;
    Race result = race(contest, arena_format(&bench->arena, "BFS(%u, v)", contest->source), "bfs",
                       contest->plain, NULL);
    const Measurement ours = result.ours;
    const char *gap = result.gap;
    double igraph = peer_measure(contest->peer, PEER_HOPS, contest->source, false, contest->theirs);
    double *parents = memory_require(NULL, ours.row_count * sizeof *parents);
    parents_of_levels(contest, parents);
    check_answer(bench, "BFS against igraph", ours.cells, parents, ours.row_count, 0);
    free(parents);
    if (gap)
        check_reached(contest, &ours, gap, "BFS Tree has");
    record(contest, "BFS", &result, igraph);
}

static const char *best_delta(Contest *contest) {
    static const char *const DELTAS[] = {"-d1",  "-d2",   "-d4",   "-d8",   "-d16",  "-d32",
                                         "-d64", "-d128", "-d256", "-d512", "-d1024"};
    const char *best = NULL;
    double least = INFINITY, time = 0;
    for (size_t i = 0; i < COUNT_OF(DELTAS) && time < 2 * least; i++) {
        time = gap_figure(contest->bench,
                          gap_trials(contest, "sssp", contest->weighted, SLOW_TRIALS, DELTAS[i]),
                          "Trial Time:");
        best = time < least ? DELTAS[i] : best;
        least = fmin(least, time);
    }
    return best;
}

static void contest_sssp(Contest *contest) {
    Bench *bench = contest->bench;
    const char *delta = bench->gap ? best_delta(contest) : NULL;
    Race result = race(contest, arena_format(&bench->arena, "SSSP(%u, v)", contest->source), "sssp",
                       contest->weighted, delta);
    const Measurement ours = result.ours;
    const char *gap = result.gap;
    double igraph =
        peer_measure(contest->peer, PEER_DISTANCES, contest->source, true, contest->theirs);
    check_answer(bench, "SSSP against igraph", ours.cells, contest->theirs, ours.row_count, 0);
    if (gap)
        check_reached(contest, &ours, gap, "SSSP Tree reaches");
    record(contest, "SSSP", &result, igraph);
    if (delta)
        printf("%-8s (GAP's best delta is %s)\n", "", delta + strlen("-d"));
}

static void contest_components(Contest *contest) {
    Bench *bench = contest->bench;
    Race result = race(contest, "CC(v)", "cc", contest->plain, NULL);
    const Measurement ours = result.ours;
    const char *gap = result.gap;
    double igraph = peer_measure(contest->peer, PEER_COMPONENTS, 0, false, contest->theirs);
    check_answer(bench, "CC against igraph", ours.cells, contest->theirs, ours.row_count, 0);
    if (gap) {
        // GAP does not know of isolated vertices after the last that has an edge.
        double count = 0, known = gap_figure(bench, gap, "Graph has");
        double theirs = gap_figure(bench, gap, "There are");
        for (size_t vertex = 0; vertex < (size_t)known; vertex++)
            count += ours.cells[vertex] == (double)vertex;
        check_answer(bench, "components, against GAP", &count, &theirs, 1, 0);
    }
    record(contest, "CC", &result, igraph);
}

// It ends with lines of vertex:score for the top few. Its scores are Rank's, in single precision.
static void check_top_ranks(Contest *contest, const char *gap) {
    Measurement ranks = measure(contest->bench, contest->graph, "Rank(0.85, v)");
    int checked = 0;
    for (const char *line = gap; line; line = strchr(line + 1, '\n')) {
        char *end = NULL;
        size_t vertex = strtoul(line, &end, 10);
        if (end == line || *end != ':' || vertex >= ranks.row_count)
            continue;
        double theirs = strtod(end + 1, NULL);
        // GAP prints five decimals.
        check_answer(contest->bench, "top ranks, against GAP", &ranks.cells[vertex], &theirs, 1,
                     theirs > 0 ? 1e-3 + 1e-5 / theirs : INFINITY);
        checked++;
    }
    require(contest->bench, checked > 0);
    measurement_free(&ranks);
}

static void contest_pagerank(Contest *contest) {
    Bench *bench = contest->bench;
    bench->settings.tolerance = 1e-6;
    Race result = race(contest, "PageRank(0.85, v)", "pr", contest->plain, "-i1000");
    const Measurement ours = result.ours;
    const char *gap = result.gap;
    double igraph = peer_measure(contest->peer, PEER_PAGERANK, 0, false, contest->theirs);
    check_ranks(bench, "PageRank against igraph", ours.cells, contest->theirs, ours.row_count);
    if (gap)
        check_top_ranks(contest, gap);
    record(contest, "PageRank", &result, igraph);
}

static void hold_contest(Contest *contest, const char *name, Graph *graph) {
    Bench *bench = contest->bench;
    contest->name = name;
    contest->graph = graph;
    contest->source = pick_source(graph, 0);
    contest->peer = peer_graph_new(graph);
    contest->theirs = memory_require(NULL, graph->schema.vertex_count * sizeof(double));
    if (bench->gap) {
        const char *text = write_edges(bench, graph, "graph.wel", true);
        contest->plain = arena_format(&bench->arena, "%s/graph.sg", bench->scratch);
        contest->weighted = arena_format(&bench->arena, "%s/graph.wsg", bench->scratch);
        gap_run(bench, "converter", (const char *[]){"-sf", text, "-b", contest->plain, NULL});
        gap_run(bench, "converter", (const char *[]){"-wsf", text, "-b", contest->weighted, NULL});
    }
    contest_bfs(contest);
    contest_sssp(contest);
    contest_components(contest);
    contest_pagerank(contest);
    free(contest->theirs);
    peer_graph_free(contest->peer);
    graph_free(graph);
}

void bench_classics(Bench *bench) {
    printf("%-8s %-8s %8s %8s %8s %8s %7s %8s %7s  %s\n", "graph", "work", "run_ms", "compile",
           "prepare", "GAP ms", "ratio", "igraph", "ratio", "schedule");
    Contest contest = {.bench = bench, .least_gap = INFINITY, .least_igraph = INFINITY};
    // GAP drops loops and repeated edges, so the graph has none for anyone.
    hold_contest(&contest, "R-MAT", generate_rmat(bench, rmat_scale(bench), "simple"));
    hold_contest(&contest, "lattice", generate_lattice(bench));
    if (bench->gap) {
        double mean = exp(contest.log_ratios / contest.count);
        printf("against GAP: geometric mean %.2fx (1.5x %s), least %.2fx (1.0x %s)\n", mean,
               verdict(mean >= 1.5), contest.least_gap, verdict(contest.least_gap >= 1));
    } else {
        printf("against GAP: skipped, since GAP names no folder\n");
    }
    printf("against igraph: least %.1fx (10x %s)\n", contest.least_igraph,
           verdict(contest.least_igraph >= 10));
}
