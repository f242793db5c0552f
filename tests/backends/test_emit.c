// What emitted programs look like, what they refuse, and what they check when they run.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "exec/graph/load.h"
#include "lang/base/memory.h"
#include "tests/support/plain_loops.h"
#include "tests/support/specimen.h"

static const char TOWNS[] = "source,target,weight,capacity,kind\n"
                            "Ash,\"Elm, Upper\",2,7,rail\n"
                            "Ash,Oak,1,3,road\n"
                            "Oak,\"Elm, Upper\",1,9,rail\n"
                            "\"Elm, Upper\",Yew,4,5,rail\n"
                            "=Fir,Ash,3,1,road\n";

typedef struct {
    Workbench bench;
    Graph *towns;
} Fixture;

static Graph *load(const char *csv) {
    Report report = {0};
    Graph *graph = graph_load_text(csv, 0, NULL, &report);
    assert_non_null(graph);
    report_clear(&report);
    return graph;
}

static int set_up(void **state) {
    static Fixture fixture;
    fixture = (Fixture){workbench_new(), load(TOWNS)};
    *state = &fixture;
    return 0;
}

static int tear_down(void **state) {
    Fixture *fixture = *state;
    graph_free(fixture->towns);
    workbench_free(&fixture->bench);
    return 0;
}

// Null on a refusal.
static const char *emit_on(Fixture *fixture, Specimen *specimen, Graph *graph,
                           const char *framework, const char *query) {
    assert_true(specimen_parse(specimen, &fixture->bench, graph, query));
    Arena *arena = &specimen->arena;
    Prover *prover = workbench_prover(&fixture->bench);
    Derivation derivation;
    Plan plan;
    Program program;
    assert_true(fuse(arena, specimen->query.term, true, &derivation, &specimen->report));
    assert_true(plan_synthesize(prover, arena, derivation.result, &graph->schema, false, &plan,
                                &specimen->report));
    return emit_program(arena, prover, framework, NULL, &specimen->query, &plan, &program,
                        &specimen->report)
               ? program.files[0].text
               : NULL;
}

static const char *emit(Fixture *fixture, Specimen *specimen, const char *framework,
                        const char *query) {
    return emit_on(fixture, specimen, fixture->towns, framework, query);
}

static void programs_are_lean(void **state) {
    static const struct {
        const char *query, *has, *lacks;
    } CASES[] = {
        {"SSSP(\"Ash\", v)", "using State = uint32_t;", "merge_under_lock"},
        {"SSSP(\"Ash\", v)", " + edge.weight)", "word_add"},
        {"WP(\"Ash\", v)", "using State = uint16_t;", "recompute"},
        {"CC(v)", "struct EdgeData {};", "read_cells"},
        {"BFS(\"Ash\", v)", "FIRST_WINS = true", "using State = uint64_t;"},
        {"WSP(\"Ash\", v)", "merge_by_swap", "merge_under_lock"},
        {"NSP(\"Ash\", v)", "merge_under_lock", "relax("},
        {"Radius({\"Ash\", \"Oak\"})", "fuse(Kernel1{", "Kernel2"},
        {"PageRank(0.85, v)", "SOURCE_ONLY = true", "sweep("},
    };
    static const char *const FRAMEWORKS[] = {"ligra", "gemini", "gridgraph"};
    for (size_t i = 0; i < COUNT_OF(CASES) * COUNT_OF(FRAMEWORKS); i++) {
        size_t row = i / COUNT_OF(FRAMEWORKS);
        Specimen specimen;
        const char *text =
            emit(*state, &specimen, FRAMEWORKS[i % COUNT_OF(FRAMEWORKS)], CASES[row].query);
        assert_non_null(text);
        if (!strstr(text, CASES[row].has) || strstr(text, CASES[row].lacks) || strstr(text, "#if"))
            fail_msg("%s should have '%s' and not '%s'", CASES[row].query, CASES[row].has,
                     CASES[row].lacks);
        specimen_free(&specimen);
    }
}

static void refusals_give_the_reason(void **state) {
    static const char *const CASES[][3] = {
        {"ligra", "argmin p in Paths(\"Ash\", v): weight(p)", "routes"},
        {"gemini", "union p in Paths(v): {head(p)}", "hold a set"},
        {"gridgraph", "min p in (argsmax q in Paths(\"Ash\", v): capacity(q)): length(p)", "C4"},
        {"giraph", "CC(v)", "ligra, gemini"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Specimen specimen;
        assert_null(emit(*state, &specimen, CASES[i][0], CASES[i][1]));
        assert_non_null(strstr(text_string(&specimen.report.error), CASES[i][2]));
        specimen_free(&specimen);
    }
}

static void text_reaches_the_program_escaped(void **state) {
    Specimen specimen;
    const char *text =
        emit(*state, &specimen, "ligra",
             "min p in Paths(v) where all e in p: e.kind != \"\\\"?\?/\": length(p)");
    assert_non_null(text);
    assert_non_null(strstr(text, "word_of_text(\"\\\"\\?\\?/\")"));
    specimen_free(&specimen);
}

static void build(Fixture *fixture, Specimen *specimen, Graph *graph, const char *query,
                  LoopProgram *built) {
    assert_true(specimen_parse(specimen, &fixture->bench, graph, query));
    assert_true(loop_program_build(&specimen->arena, workbench_prover(&fixture->bench),
                                   &graph->schema, &specimen->query, built, &specimen->report));
}

// Each of these would end a comment, a string or an identifier, or run on into the next line.
static const char ODD_TEXT[] = "source,target,\"a\"\"; }\n#error ?\?/\",offer,kind\n"
                               "\"*/\n#error\\\",b,2,1,\"\"\");%s\n#error\\\"\n"
                               "b,c,3,5,other\n";
#define ODD_SOURCE "\"*/\\n#error\\\\\""

static void odd_text_stays_text(void **state) {
    static const char QUERY[] =
        "min p in Paths(" ODD_SOURCE ", v) where all e in p: e.kind == \"\\\");%s\\n#error\\\\\":\n"
        "    sum e in p: e.\"a\\\"; }\\n#error ?\?/\"";
    Graph *graph = load(ODD_TEXT);
    Specimen specimen;
    LoopProgram built;
    build(*state, &specimen, graph, QUERY, &built);
    assert_string_equal(built.program.arguments[0], "0");
    Run run =
        loop_program_run(&specimen.arena, &built, graph, (const char *[]){"*/\n#error\\", NULL});
    assert_non_null(strstr(text_string(&run.out), "#error\\\",0\nb,2\nc,\n"));
    run_free(&run);
    loop_program_remove(&built);
    specimen_free(&specimen);

    // In GraphIt's own language, text stands in comments alone, and names nothing.
    const char *text = emit_on(*state, &specimen, graph, "graphit", QUERY);
    for (const char *line = text; *line; line = strchr(line, '\n') + 1)
        if (strncmp(line, "% ", 2) != 0)
            assert_null(memmem(line, strcspn(line, "\n"), "error", strlen("error")));
    specimen_free(&specimen);
    text = emit_on(*state, &specimen, graph, "graphit",
                   "min p in Paths(\"b\", v): sum e in p: e.offer");
    assert_non_null(strstr(text, "extern func read_offer_1("));
    specimen_free(&specimen);
    graph_free(graph);
}

// `expected` is the rows, or after status 1 a part of the error.
static void expect(Specimen *specimen, const LoopProgram *built, const char *csv,
                   const char *argument, int status, const char *expected) {
    Graph *graph = load(csv);
    Run run = loop_program_run(&specimen->arena, built, graph, (const char *[]){argument, NULL});
    assert_int_equal(run.status, status);
    if (status == 0)
        assert_string_equal(strchr(text_string(&run.out), '\n') + 1, expected);
    else
        assert_non_null(strstr(text_string(&run.errors), expected));
    run_free(&run);
    graph_free(graph);
}

static void one_program_serves_the_graphs_that_fit_its_facts(void **state) {
    Fixture *fixture = *state;
    Specimen specimen;
    LoopProgram built;
    build(fixture, &specimen, fixture->towns,
          "(SSSP(\"Ash\", v), NSP(\"Ash\", v), BFS(\"Ash\", v), "
          "min p in Paths(\"Ash\", v) where all e in p: e.kind == \"rail\": weight(p))",
          &built);
    expect(&specimen, &built, TOWNS, "Ash", 0,
           "\"'=Fir\",,0,,\nAsh,0,1,Ash,0\n\"Elm, Upper\",2,2,Ash,2\nOak,1,1,Ash,\n"
           "Yew,6,2,\"Elm, Upper\",6\n");
    expect(&specimen, &built, "source,target,kind,weight\n7,8,air,200\n", "7", 0,
           "7,0,1,7,0\n8,200,1,7,\n");
    expect(&specimen, &built, TOWNS, "Pine", 1, "no vertex 'Pine'");
    expect(&specimen, &built, TOWNS, NULL, 1, "usage");
    static const char *const UNFIT[] = {"0", "-1", "256", "1.5"};
    for (size_t i = 0; i < COUNT_OF(UNFIT); i++)
        expect(&specimen, &built,
               arena_format(&specimen.arena, "source,target,kind,weight\n7,8,air,%s\n", UNFIT[i]),
               "7", 1, "assumes that every edge's weight is an integer from 1 up to 255");
    expect(&specimen, &built, "source,target,weight\n7,8,1\n", "7", 1, "no edge attribute 'kind'");
    loop_program_remove(&built);
    specimen_free(&specimen);
}

static void counts_outgrow_64_bits_and_cycles_are_reported(void **state) {
    Text ladder = {0};
    text_add(&ladder, "source,target\n");
    for (int rung = 0; rung < 2 * 70; rung++)
        text_format(&ladder, "%d,%d\n", rung / 2, rung / 2 + 1);
    Graph *graph = load(text_string(&ladder));
    Specimen specimen;
    LoopProgram built;
    build(*state, &specimen, graph, "max u in V: count(Paths(0, u))", &built);
    expect(&specimen, &built, text_string(&ladder), "0", 0, "1.1805916207174113e+21\n");
    expect(&specimen, &built, text_string(&ladder), "8", 0, "4611686018427387904\n");
    expect(&specimen, &built, "source,target\n0,1\n1,0\n", "0", 1, "does not converge");
    loop_program_remove(&built);
    specimen_free(&specimen);
    graph_free(graph);
    text_free(&ladder);
}

// Each in a parallel pass, and then in a loop over a set.
static void a_total_without_a_value_stays_none(void **state) {
    Graph *graph = load("source,target\n0,1\n1,2\n2,3\n");
    Specimen specimen;
    LoopProgram built;
    build(*state, &specimen, graph,
          "(sum u in V: (Hops(0, u) - 1.5) * inf, product u in V: 1 / Hops(0, u) - 1,\n"
          " sum u in V: 1 / Hops(0, u), product u in V: -2 / Hops(0, u),\n"
          " sum k in {1, 2, 3, 4, 5}: if k == 1 then inf else if k == 2 then -inf else k,\n"
          " product k in {1, 2, 3, 4, 5}: if k == 1 then inf else k - 2,\n"
          " product k in {1, 2, 3, 4, 5}: if k == 9 then inf else k - 6,\n"
          " product k in {1, 2, 3, 4, 5}: if k == 4 then 0 else 1e200)",
          &built);
    expect(&specimen, &built, "source,target\n0,1\n1,2\n2,3\n", "0", 0, ",,inf,inf,,,-120,0.0\n");
    loop_program_remove(&built);
    specimen_free(&specimen);
    graph_free(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(programs_are_lean),
        cmocka_unit_test(refusals_give_the_reason),
        cmocka_unit_test(text_reaches_the_program_escaped),
        cmocka_unit_test(odd_text_stays_text),
        cmocka_unit_test(one_program_serves_the_graphs_that_fit_its_facts),
        cmocka_unit_test(counts_outgrow_64_bits_and_cycles_are_reported),
        cmocka_unit_test(a_total_without_a_value_stays_none),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
