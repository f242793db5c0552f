// On graphs large enough for threads to race, compiled kernels agree with one thread that pulls on
// interpreted ones, which the small random cases check against the reference.
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "tests/support/trial.h"

enum {
    THREADS = 4,
    LAPS = 3,          // a race need not show the first time
    DEFAULT_CASES = 6, // random ones; GRAFSH_CASES overrides it
    GRAPHS = 3,        // for each random query, which mostly share its compiled kernels
    // Processor seconds. A random query that takes longer to interpret is passed over.
    BASELINE_SECONDS = 1,
    PATIENCE = 60,
};

#define RMAT "rmat scale=13 weights=1..4 seed=1 undirected"
#define RANDOM "random vertices=9000 edges=50000 weights=1..20 seed=2 directed"
#define LATTICE "lattice rows=100 columns=60 weights=1..3 seed=3"
// `hub` has the most edges, so that its frontiers are wide.
#define FROM_HUB(query) "let hub = argmax u in V: outdeg(u) in " query

// Each row costs a compilation, so each is there for a schedule or a model that has threads.
static const struct {
    const char *graph, *query;
    Model model;
    bool asynchronous;
} RACES[] = {
    {RMAT, FROM_HUB("BFS(hub, v)"), MODEL_AUTO, false},
    {RANDOM, FROM_HUB("WSP(hub, v)"), MODEL_AUTO, false},
    {RANDOM, FROM_HUB("argmin p in Paths(hub, v): weight(p)"), MODEL_AUTO, false},
    {RMAT, FROM_HUB("NSP(hub, v)"), MODEL_AUTO, false},
    {RMAT, "CC(v)", MODEL_AUTO, false},
    {RMAT, "PageRank(0.3, v)", MODEL_AUTO, true},
    {RANDOM, FROM_HUB("min p in (argsmax q in Paths(hub, v): capacity(q)): length(p)"), MODEL_AUTO,
     false},
    {RMAT, FROM_HUB("sum p in Paths(hub, v) where length(p) <= 3: weight(p)"), MODEL_AUTO, false},
    {LATTICE, "(Closeness(v), max u in V: SSSP(v, u)) where v < 20", MODEL_AUTO, false},
    {RANDOM, FROM_HUB("(WP(hub, v), SSSP(hub, v))"), MODEL_PUSH_IDEMPOTENT, true},
    {RMAT, FROM_HUB("NSP(hub, v)"), MODEL_PULL, true},
    {RANDOM, FROM_HUB("NSP(hub, v)"), MODEL_PUSH, false},
    {RMAT, FROM_HUB("NSP(hub, v)"), MODEL_ROLLBACK, false},
};

static EngineSettings baseline_settings(void) {
    EngineSettings settings = engine_default_settings();
    settings.native = NATIVE_OFF;
    settings.threads = 1;
    settings.model = MODEL_PULL;
    return settings;
}

static EngineSettings racing_settings(Model model, bool asynchronous) {
    EngineSettings settings = engine_default_settings();
    settings.native = NATIVE_ON;
    settings.threads = THREADS;
    settings.model = model;
    settings.asynchronous = asynchronous;
    return settings;
}

// Prints what differs.
static bool agrees(Specimen *specimen, const EngineSettings *settings, const Table *expected) {
    Text failure = {0};
    for (int lap = 0; lap < (settings->native == NATIVE_ON ? LAPS : 1) && !failure.length; lap++) {
        Table table;
        bool hangs = false;
        if (specimen_run_within(specimen, settings, PATIENCE, &table, &hangs))
            tables_agree(expected, &table, &specimen->graph->schema, 1e-5, &failure);
        else
            text_add(&failure,
                     hangs ? "the run does not end" : text_string(&specimen->report.error));
        table_free(&table);
    }
    bool agreed = failure.length == 0;
    settings_print(&failure, settings);
    if (!agreed)
        print_error("%s: %s\n", specimen->query.text, text_string(&failure));
    text_free(&failure);
    return agreed;
}

static void each_threaded_schedule_agrees(void **state) {
    size_t wrong = 0;
    for (size_t i = 0; i < COUNT_OF(RACES); i++) {
        Graph *graph = generate_graph(RACES[i].graph);
        Specimen specimen;
        Table expected;
        EngineSettings settings = baseline_settings();
        if (!specimen_parse(&specimen, *state, graph, RACES[i].query) ||
            !specimen_run(&specimen, &settings, &expected))
            fail_msg("%s: %s", RACES[i].query, text_string(&specimen.report.error));
        settings = racing_settings(RACES[i].model, RACES[i].asynchronous);
        wrong += !agrees(&specimen, &settings, &expected);
        assert_true(specimen.statistics.native);
        assert_int_equal(specimen.statistics.threads, THREADS);
        table_free(&expected);
        specimen_free(&specimen);
        graph_free(graph);
    }
    assert_int_equal(wrong, 0);
}

// Mostly `auto`, which is what people run.
static EngineSettings random_settings(Dice *dice) {
    static const Model MODELS[] = {MODEL_PULL, MODEL_PUSH}; // these take any kernel
    EngineSettings settings = racing_settings(MODEL_AUTO, dice_chance(dice, 30));
    size_t count = 0;
    while (engine_schedule_names()[count])
        count++;
    if (dice_chance(dice, 15))
        settings.model = DICE_PICK(dice, MODELS);
    else if (count > 0 && dice_chance(dice, 30))
        settings.schedule = engine_schedule_names()[dice_roll(dice, count)];
    return settings;
}

typedef struct {
    uint64_t compared, wrong;
} Counts;

// False if the baseline has no answer in good time.
static bool compare_on(Graph *graph, void *workbench, const char *query, EngineSettings racing,
                       Counts *counts) {
    Specimen specimen;
    assert_true(specimen_parse(&specimen, workbench, graph, query));
    Table expected;
    EngineSettings baseline = baseline_settings(), interpreted = engine_default_settings();
    interpreted.native = NATIVE_OFF;
    bool slow = false;
    bool answered = specimen_run_within(&specimen, &baseline, BASELINE_SECONDS, &expected, &slow);
    counts->compared += answered;
    counts->wrong += answered && !(agrees(&specimen, &interpreted, &expected) &&
                                   agrees(&specimen, &racing, &expected));
    table_free(&expected);
    specimen_free(&specimen);
    return answered;
}

static void random_queries_agree(void **state) {
    uint64_t first = trial_setting("GRAFSH_SEED", 1), seed = first;
    uint64_t wanted = trial_setting("GRAFSH_CASES", DEFAULT_CASES);
    Counts counts = {0};
    for (; counts.compared < wanted; seed++) {
        assert_true(seed - first < 10 * wanted + 10);
        Dice dice = {seed};
        GraphSketch sketch = sketch_random(&dice);
        Text query = {0};
        spec_random(&dice, &sketch, &query);
        EngineSettings racing = random_settings(&dice);
        uint64_t wrong = counts.wrong;
        bool answered = true;
        for (int i = 0; i < GRAPHS && answered; i++) {
            Report report = {0};
            Graph *graph = sketch_load_enlarged(&sketch, &dice, &report);
            assert_non_null(graph);
            answered = compare_on(graph, *state, text_string(&query), racing, &counts);
            graph_free(graph);
            report_clear(&report);
        }
        if (counts.wrong > wrong)
            print_error("FAILED seed %" PRIu64 "\n", seed);
        text_free(&query);
    }
    print_message("%" PRIu64 " pairs of a query and a graph compared, from %" PRIu64 " seeds\n",
                  counts.compared, seed - first);
    assert_int_equal(counts.wrong, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_threaded_schedule_agrees),
                                       cmocka_unit_test(random_queries_agree)};
    return cmocka_run_group_tests(tests, workbench_set_up, workbench_tear_down);
}
