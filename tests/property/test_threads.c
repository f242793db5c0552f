// On graphs large enough for threads to race, every schedule, model and tier agrees with one
// thread pulling on interpreted kernels, which the small random cases check against the reference.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "tests/support/specimen.h"

enum { THREADS = 4 };

static const char *const GRAPHS[] = {
    "rmat scale=12 weights=1..4 seed=1 undirected",
    "random vertices=6000 edges=30000 weights=1..20 seed=2 directed",
    "lattice rows=100 columns=30 weights=1..3 seed=3",
};

// `hub` has the most edges, so that its frontiers are wide.
#define FROM_HUB(query) "let hub = argmax u in V: outdeg(u) in " query

static const struct {
    const char *text;
    bool compiled; // also run natively, which costs a compilation
} QUERIES[] = {
    {FROM_HUB("BFS(hub, v)"), true},
    {FROM_HUB("(SSSP(hub, v), NSP(hub, v))"), true},
    {FROM_HUB("(WP(hub, v), WSP(hub, v), SSSP(v, hub))"), false},
    {FROM_HUB("min p in (argsmax q in Paths(hub, v): capacity(q)): length(p)"), false},
    {FROM_HUB("min p in Paths(hub, v) where length(p) <= 3: weight(p)"), false},
    {FROM_HUB("argmin p in Paths(hub, v): weight(p)"), false},
    {FROM_HUB("Dist(hub, v)"), false},
    {"CC(v)", true},
    {"PageRank(0.3, v)", false},
    {FROM_HUB("(Closeness(v), max u in V: SSSP(v, u)) where Hops(hub, v) == 1 and v < hub"), false},
};

typedef struct {
    Specimen specimen;
    Table expected;
    size_t compared, wrong;
} Race;

// Whether it answered; a forced model may not apply.
static bool compare(Race *race, const EngineSettings *settings) {
    Table table;
    Text difference = {0};
    bool answered = specimen_run(&race->specimen, settings, &table);
    race->compared += answered;
    if (answered &&
        !tables_agree(&race->expected, &table, &race->specimen.graph->schema, 1e-5, &difference)) {
        print_error("%s (model %d, schedule %s, async %d, native %d): %s\n",
                    race->specimen.query.text, settings->model,
                    settings->schedule ? settings->schedule : "auto", settings->asynchronous,
                    settings->native == NATIVE_ON, text_string(&difference));
        race->wrong++;
    }
    text_free(&difference);
    table_free(&table);
    return answered;
}

static void race_query(Race *race, bool compiled, size_t turn) {
    EngineSettings settings = engine_default_settings();
    settings.native = NATIVE_OFF;
    settings.threads = 1;
    settings.model = MODEL_PULL;
    if (!specimen_run(&race->specimen, &settings, &race->expected))
        fail_msg("%s: %s", race->specimen.query.text, text_string(&race->specimen.report.error));

    settings.threads = THREADS;
    for (settings.model = MODEL_PULL_IDEMPOTENT; settings.model <= MODEL_ROLLBACK;
         settings.model++) {
        settings.asynchronous = (settings.model + turn) % 2;
        compare(race, &settings);
    }
    settings.model = MODEL_AUTO;
    settings.asynchronous = false;
    for (const char *const *name = engine_schedule_names(); *name; name++) {
        settings.schedule = *name;
        assert_true(compare(race, &settings));
    }
    settings.schedule = NULL;
    settings.native = compiled ? NATIVE_ON : NATIVE_OFF;
    assert_true(compare(race, &settings));
    table_free(&race->expected);
}

static void schedules_and_threads_agree(void **state) {
    (void)state;
    Workbench bench = workbench_new();
    Race race = {0};
    for (size_t i = 0; i < COUNT_OF(GRAPHS); i++) {
        Graph *graph = generate_graph(GRAPHS[i]);
        for (size_t j = 0; j < COUNT_OF(QUERIES); j++) {
            if (!specimen_parse(&race.specimen, &bench, graph, QUERIES[j].text))
                fail_msg("%s", text_string(&race.specimen.report.error));
            race_query(&race, QUERIES[j].compiled && i == 0, i);
            specimen_free(&race.specimen);
        }
        graph_free(graph);
    }
    workbench_free(&bench);
    print_message("%zu answers compared\n", race.compared);
    assert_int_equal(race.wrong, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(schedules_and_threads_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
