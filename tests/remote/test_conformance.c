// The use-cases on real frameworks, against the built-in engine. CombBLAS always runs; another
// framework runs if GRAFSH_RUNNER_LIGRA, GRAFSH_RUNNER_GEMINI and so on names its runner.
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "tests/support/workspace.h"

// Each query is one compile, so the use-cases go in two tuples, with some other forms beside them.
static const char queries[] =
    "s = \"Ash\"; S = {\"Ash\", \"Elm\"}\n"
    "Dear(p) = sum e in p: e.toll + (if e.kind == \"rail\" then dst(e).height ?? 1 else 0)\n"
    "(BFS(s, v), CC(v), SSSP(s, v), WP(s, v), WSP(s, v), NSP(s, v), NWR(s, v), Trust(S, v),"
    " PageRank(0.85, v), Hops(v, \"Dell\"), min p in Paths(s, v): Dear(p))\n"
    "(Radius(S), DRR(S), DS(s), RDS(s, S), Diameter(V), DS(s) != S, union u in V where Hops(s, u) "
    "== 2: {if u "
    "== \"Dell\" then \"\" else \"it's, so\"})\n";

typedef struct {
    const char *name, *engine, *variable, *setting;
} Site;

static Site sites[] = {
    {"combblas_on_1_rank", "combblas", NULL, ":set ranks 1"},
    {"combblas_on_4_ranks", "combblas", NULL, ":set ranks 4"},
    {"ligra", "ligra", "GRAFSH_RUNNER_LIGRA", ""},
    {"gemini_on_1_rank", "gemini", "GRAFSH_RUNNER_GEMINI", ":set ranks 1"},
    {"gemini_on_2_ranks", "gemini", "GRAFSH_RUNNER_GEMINI", ":set ranks 2"},
    {"gridgraph", "gridgraph", "GRAFSH_RUNNER_GRIDGRAPH", ""},
    {"powergraph_on_1_rank", "powergraph", "GRAFSH_RUNNER_POWERGRAPH", ":set ranks 1"},
    {"powergraph_on_2_ranks", "powergraph", "GRAFSH_RUNNER_POWERGRAPH", ":set ranks 2"},
    {"powergraph_pulling", "powergraph", "GRAFSH_RUNNER_POWERGRAPH",
     ":set ranks 2; :set model pull-"},
    {"graphit", "graphit", "GRAFSH_RUNNER_GRAPHIT", ""},
};

static void agrees_with_the_built_in_engine(void **state) {
    const Site *site = *state;
    const char *runner = site->variable ? getenv(site->variable) : "";
    if (!runner) {
        skip();
        return;
    }
    Arena arena = {0};
    const char *settings = arena_format(&arena, ":set engine %s\n%s\n%s%s", site->engine,
                                        site->setting, *runner ? ":set runner " : "", runner);
    // The second graph spans several ranks everywhere, and has both sparse and dense frontiers.
    Text rows = workspace_read("roads.csv");
    for (unsigned i = 0, random = 1; i < 1200; i++) {
        random = random * 1103515245 + 12345;
        text_format(&rows, i ? "n%u," : "Dell,", i / 3);
        text_format(&rows, "n%u,%u,%u,0.25,road\n", (random >> 8) % 400, 1 + (random >> 20) % 9,
                    1 + (random >> 24) % 9);
    }
    workspace_write("more-roads.csv", text_finish(&rows, &arena));
    Text towns = workspace_read("towns.csv");
    for (unsigned i = 0; i < 400; i++)
        text_format(&towns, "n%u,%u\n", i, 1 + i % 50);
    workspace_write("more-towns.csv", text_finish(&towns, &arena));

    const char *loads[] = {LOAD_ROADS, ":load more-roads.csv vertices=more-towns.csv"};
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        Run built_in = GRAFSH("--csv", "-c", loads[i], "-c", queries);
        assert_int_equal(built_in.status, 0);
        assert_answer(GRAFSH("--csv", "-c", loads[i], "-c", settings, "-c", queries),
                      text_string(&built_in.out));
        run_free(&built_in);
    }
    arena_free(&arena);
}

int main(void) {
    struct CMUnitTest tests[COUNT_OF(sites)];
    for (size_t i = 0; i < COUNT_OF(sites); i++)
        tests[i] = (struct CMUnitTest){.name = sites[i].name,
                                       .test_func = agrees_with_the_built_in_engine,
                                       .initial_state = &sites[i]};
    return cmocka_run_group_tests(tests, workspace_enter, workspace_leave);
}
