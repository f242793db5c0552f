// What the settings buy: fusion, `auto` against the models, and threads.
#include <float.h>
#include <math.h>
#include <stdio.h>

#include "lang/base/memory.h"
#include "tests/bench/harness.h"

// The shares are those that the Grafs paper reports.
static const struct {
    const char *query;
    double edge_share, speedup;
} FUSED[] = {
    {"WSP(273, v)", 0.55, 0},          {"NWR(273, v)", 0.55, 0},
    {"Radius({273, 458})", 0.75, 0},   {"DRR({273, 458})", 0.40, 2},
    {"Trust({273, 458}, v)", 0.40, 2}, {"RDS(273, {273, 458})", 0.65, 0},
};

static void check_same(Bench *bench, const char *query, const Measurement *a, const Measurement *b,
                       bool ranks) {
    if (ranks)
        check_ranks(bench, query, a->cells, b->cells, a->row_count);
    else
        check_answer(bench, query, a->cells, b->cells, a->row_count * a->column_count, 0);
}

// Median times under two settings, which alternate so that a drift of the machine hits both.
static void take_turns(Bench *bench, Graph *graph, const char *query, const EngineSettings *first,
                       const EngineSettings *second, double *first_time, double *second_time) {
    enum { TURNS = 5 };
    double samples[2][TURNS];
    for (size_t turn = 0; turn < 2 * (size_t)TURNS; turn++) {
        bench->settings = turn % 2 ? *second : *first;
        samples[turn % 2][turn / 2] = measure_again(bench, graph, query, 1);
    }
    *first_time = median(samples[0], TURNS);
    *second_time = median(samples[1], TURNS);
}

void bench_fusion(Bench *bench) {
    const char *path = data_file(bench, "email-Enron.txt.gz");
    if (!path)
        return;
    Graph *graph = load(bench, path);
    bench->settings.model = MODEL_PUSH_IDEMPOTENT;
    for (size_t i = 0; i < COUNT_OF(FUSED); i++) {
        bench->settings.fusion = true;
        Measurement fused = measure(bench, graph, "%s", FUSED[i].query);
        bench->settings.fusion = false;
        Measurement unfused = measure(bench, graph, "%s", FUSED[i].query);
        check_same(bench, FUSED[i].query, &fused, &unfused, false);
        EngineSettings apart = bench->settings, together = apart;
        together.fusion = true;
        take_turns(bench, graph, FUSED[i].query, &together, &apart, &fused.milliseconds,
                   &unfused.milliseconds);
        double share = (double)fused.first.edges / (double)unfused.first.edges;
        double speedup = unfused.milliseconds / fused.milliseconds;
        printf("%-22s edges %3.0f%% (%.0f%% %s); %.2f ms against %.2f, %.2fx", FUSED[i].query,
               100 * share, 100 * FUSED[i].edge_share, verdict(share <= FUSED[i].edge_share),
               fused.milliseconds, unfused.milliseconds, speedup);
        if (FUSED[i].speedup > 0)
            printf(" (%.0fx %s)", FUSED[i].speedup, verdict(speedup >= FUSED[i].speedup));
        putchar('\n');
        measurement_free(&fused);
        measurement_free(&unfused);
    }
    graph_free(graph);
}

static const struct {
    const char *query; // from the sources `s` and `t`
    bool idempotent;
    bool ranks; // iterated to a tolerance, and so not compared exactly
} USE_CASES[] = {
    {"BFS(s, v)", true, false},      {"CC(v)", true, false},
    {"SSSP(s, v)", true, false},     {"WP(s, v)", true, false},
    {"WSP(s, v)", true, false},      {"NSP(s, v)", false, false},
    {"NWR(s, v)", true, false},      {"Trust({s, t}, v)", true, false},
    {"Radius({s, t})", true, false}, {"DRR({s, t})", true, false},
    {"RDS(s, {s, t})", true, false}, {"PageRank(0.85, v)", false, true},
};

static const char *use_case(Bench *bench, const Graph *graph, size_t index) {
    return arena_format(&bench->arena, "let s = %u in let t = %u in %s", pick_source(graph, 0),
                        pick_source(graph, 1), USE_CASES[index].query);
}

// Every model, synchronous or not, and `auto` itself, each with fusion on and off.
static void compare_with_forced(Bench *bench, Graph *graph, size_t index) {
    EngineSettings automatic = bench->settings;
    bench->hopeless = 0;
    Measurement chosen = measure(bench, graph, "%s", use_case(bench, graph, index));
    double best = INFINITY;
    const char *best_name = NULL;
    EngineSettings rival = automatic;
    bench->hopeless = 4 * chosen.milliseconds + 10;
    for (Model model = MODEL_AUTO; model <= MODEL_ROLLBACK; model++) {
        if (!USE_CASES[index].idempotent &&
            (model == MODEL_PULL_IDEMPOTENT || model == MODEL_PUSH_IDEMPOTENT))
            continue;
        for (int variant = 0; variant < 4; variant++) {
            bench->settings.model = model;
            bench->settings.fusion = variant & 1;
            bench->settings.asynchronous = variant & 2;
            if (model == MODEL_AUTO && variant > 0)
                break;
            Measurement forced = measure(bench, graph, "%s", use_case(bench, graph, index));
            check_same(bench, USE_CASES[index].query, &chosen, &forced, USE_CASES[index].ranks);
            if (forced.milliseconds < best) {
                best = forced.milliseconds;
                rival = bench->settings;
                best_name = arena_format(&bench->arena, "%s, fusion %s", forced.first.schedules[0],
                                         bench->settings.fusion ? "on" : "off");
            }
            measurement_free(&forced);
        }
    }
    // The least of many noisy times is too low, so the two meet again.
    double ours = 0;
    take_turns(bench, graph, use_case(bench, graph, index), &automatic, &rival, &ours, &best);
    printf("%-18s auto %7.2f ms; best forced %7.2f ms (%s): %.2fx (1.1x %s)\n",
           USE_CASES[index].query, ours, best, best_name, ours / best, verdict(ours <= 1.1 * best));
    measurement_free(&chosen);
    bench->settings = automatic;
}

// On a smaller graph, since the slowest models take a hundred times as long.
void bench_settings(Bench *bench) {
    Graph *graph = generate_rmat(bench, 17, "");
    bench->settings.tolerance = 1e-7;
    for (size_t i = 0; i < COUNT_OF(USE_CASES); i++)
        compare_with_forced(bench, graph, i);
    graph_free(graph);
}

void bench_threads(Bench *bench) {
    static const struct {
        const char *query;
        bool ranks;
    } CASES[] = {
        {"BFS(s, v)", false}, {"SSSP(s, v)", false}, {"CC(v)", false}, {"PageRank(0.85, v)", true}};
    Graph *graph = generate_rmat(bench, rmat_scale(bench), "");
    bench->settings.tolerance = 1e-6;
    bench->hopeless = DBL_MIN; // the first runs only compile, and give the answers
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *query =
            arena_format(&bench->arena, "let s = %u in %s", pick_source(graph, 0), CASES[i].query);
        Measurement runs[2];
        EngineSettings settings[2];
        for (int index = 0; index < 2; index++) {
            bench->settings.threads = index + 1;
            settings[index] = bench->settings;
            runs[index] = measure(bench, graph, "%s", query);
        }
        take_turns(bench, graph, query, &settings[0], &settings[1], &runs[0].milliseconds,
                   &runs[1].milliseconds);
        check_same(bench, CASES[i].query, &runs[0], &runs[1], CASES[i].ranks);
        double speedup = runs[0].milliseconds / runs[1].milliseconds;
        printf("%-18s one thread %7.1f ms, two %7.1f ms: %.2fx (1.6x %s)\n", CASES[i].query,
               runs[0].milliseconds, runs[1].milliseconds, speedup, verdict(speedup >= 1.6));
        measurement_free(&runs[0]);
        measurement_free(&runs[1]);
    }
    graph_free(graph);
}
