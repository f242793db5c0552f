// What a runner is given and what grafsh makes of its reply, with scripts standing in for runners.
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

#define ON_LIGRA "--csv", "-c", LOAD_ROADS, "-c", ":set engine ligra", "-c", ":set runner ./runner"

static void write_runner(const char *body) {
    Text script = {0};
    text_format(&script, "#!/bin/sh\n%s\n", body);
    workspace_write("runner", text_string(&script));
    text_free(&script);
}

static Run with_reply(const char *csv, const char *query) {
    workspace_write("reply", csv);
    write_runner("cp reply \"$3\"");
    return GRAFSH(ON_LIGRA, "-c", query);
}

static void assert_holds(const char *path, const char *expected) {
    Text text = workspace_read(path);
    assert_string_equal(text_string(&text), expected);
    text_free(&text);
}

static void hands_over_source_graph_and_arguments(void **state) {
    (void)state;
    write_runner("{ echo \"$1|$GRAFSH_FRAMEWORK $GRAFSH_RANKS $GRAFSH_PAYLOAD\"\n"
                 "basename \"$2\"; basename \"$GRAFSH_EXTERNS\"; grep -c '^schedule:' \"$2\"\n"
                 "ls \"$3\" | grep sg; printf 'x\\n7\\n' > \"$4\"; shift 4; printf '<%s>' \"$@\"\n"
                 "} > seen");
    workspace_write("odd.csv", "source,target,weight\n$(touch owned) ; x,b,2\n");
    Run run =
        GRAFSH("--csv", "-c", ":load odd.csv", "-c", ":set engine graphit", "-c", ":set ranks 3",
               "-c", ":set tolerance 0.5", "-c", ":set runner ./runner 'a  b'", "-c",
               "X = max u in V: SSSP(\"$(touch owned) ; x\", u)", "-c", "X");
    assert_answer(run, "X\n7\n");
    assert_holds("seen", "a  b|graphit 3 weighted\nprogram.gt\nprogram.cpp\n1\nweighted.wsg\n"
                         "<0><--tolerance=0.5><--numbers><--stats>");
    assert_int_not_equal(access("owned", F_OK), 0);
}

static void reuses_the_program_and_the_export(void **state) {
    (void)state;
    write_runner("for folder in \"$(dirname \"$1\")\" \"$2\"; do\n"
                 "[ -e \"$folder/mark\" ] && printf old || printf new; touch \"$folder/mark\"\n"
                 "done >> ages; echo >> ages; echo \"$2\" > graph; printf 'v,x\\n' > \"$3\"");
    Run run = GRAFSH(ON_LIGRA, "-c", "Hops(\"Ash\", v)", "-c", "Hops(\"Elm\", v)", "-c", "CC(v)",
                     "-c", (LOAD_ROADS " undirected"), "-c", "Hops(\"Fir\", v)");
    assert_int_equal(run.status, 0);
    run_free(&run);
    assert_holds("ages", "newnew\noldold\nnewold\noldnew\n");

    Text graph = workspace_read("graph");
    text_truncate(&graph, graph.length - 1);
    assert_int_not_equal(access(text_string(&graph), F_OK), 0);
    text_free(&graph);
}

static void reads_typed_values(void **state) {
    (void)state;
    Run run =
        with_reply("h,h,h,h,h\n2,0.5,true,\"{0, 2}\",inf\n",
                   "(BFS(\"Ash\", \"Dell\"), 1 / 2, true, DS(\"Ash\"), WP(\"Ash\", \"Ash\"))");
    assert_non_null(
        strstr(text_string(&run.out), "\n\"Cedar, North\",0.5,true,\"{Ash, Cedar, North}\",inf\n"));
    run_free(&run);
    run = with_reply("h,h,h\n\"{'', 'it''s, }'}\",'a',1\n", "({\"a\"}, \"a\", Radius(V))");
    assert_non_null(strstr(text_string(&run.out), "it's, }}\",a,1\n"));
    run_free(&run);
    assert_answer(with_reply("v,x\n1,\n5,-3\n", "X(v) = Hops(\"Ash\", v); X(v)"),
                  "vertex,X(v)\nBirch,\nFir,-3\n");
}

static void rejects_a_malformed_answer(void **state) {
    (void)state;
    static const struct {
        const char *csv, *cause;
    } cases[] = {
        {"", "line 1 is cut short"},
        {"v,x\n0,1", "line 2 is cut short"},
        {"v,x\n0,\"1\n", "line 2 is cut short"},
        {"v,x\n0\n", "line 2 has too few"},
        {"v,x\n0,1,2\n", "line 2 has too many"},
        {"v,x\n0,one\n", "line 2 has a value of the wrong type"},
        {"v,x\n0,1.5\n", "line 2 has a value of the wrong type"},
        {"v,x\n6,1\n", "line 2 has a value of the wrong type"},
        {"v,x\n1,1\n1,1\n", "line 3 is not of the next vertex"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refusal(with_reply(cases[i].csv, "Hops(\"Ash\", v)"), cases[i].cause);
    assert_refusal(with_reply("x\n", "Eccentricity(\"Ash\")"), "line 2 is cut short");
    assert_refusal(with_reply("x\n1\n2\n", "Eccentricity(\"Ash\")"), "line 3 is one too many");
}

static void passes_on_warnings_and_statistics(void **state) {
    (void)state;
    write_runner(
        "echo chatter; printf 'noise\\nwarning: mind the gap\\nstat: iterations 41\\n' >&2\n"
        "printf 'v,x\\n' > \"$3\"");
    Run run = GRAFSH(ON_LIGRA, "-c", "CC(v)", "-c", ":stats");
    assert_int_equal(run.status, 0);
    assert_non_null(strstr(text_string(&run.errors), "warning: mind the gap\n"));
    assert_non_null(strstr(text_string(&run.out), "iterations: 41\n"));
    assert_null(strstr(text_string(&run.errors), "noise"));
    assert_null(strstr(text_string(&run.out), "chatter"));
    run_free(&run);
}

static void explains_a_failure(void **state) {
    (void)state;
    static const struct {
        const char *script, *cause;
    } cases[] = {
        {"echo 'error: no such thing' >&2; exit 1", "error: no such thing"},
        {"echo 'ld: it broke' >&2; exit 3", "failed with exit status 3\n    ld: it broke"},
        {"{ seq 30; echo 'p.cpp:1: error: here'; seq 30; } >&2; exit 1", "1\n    p.cpp:1: error"},
        {"kill -9 $$", "the runner died of signal 9"},
        {"true", "wrote no answer"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_runner(cases[i].script);
        assert_refusal(GRAFSH(ON_LIGRA, "-c", "CC(v)"), cases[i].cause);
    }
    assert_refusal(GRAFSH(ON_LIGRA, "-c", ":set runner ./absent", "-c", "CC(v)"),
                   "cannot start ./absent");
    assert_refusal(GRAFSH("-c", LOAD_ROADS, "-c", ":set engine gemini", "-c", "CC(v)"),
                   ":set runner COMMAND");
}

// The runner's child holds a lock, which is free again only once the child is dead.
static void ctrl_c_ends_the_runner_and_its_children(void **state) {
    (void)state;
    write_runner("trap '' TERM; exec 9> lock; flock 9; sleep 100 & kill -INT $PPID; wait");
    Run run = GRAFSH(ON_LIGRA, "-c", "CC(v)");
    assert_int_not_equal(run.status, 0);
    assert_non_null(strstr(text_string(&run.errors), "interrupted"));
    run_free(&run);
    assert_answer(run_program((const char *[]){"flock", "-w", "20", "lock", "true", NULL}, NULL),
                  "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hands_over_source_graph_and_arguments),
        cmocka_unit_test(reuses_the_program_and_the_export),
        cmocka_unit_test(reads_typed_values),
        cmocka_unit_test(rejects_a_malformed_answer),
        cmocka_unit_test(passes_on_warnings_and_statistics),
        cmocka_unit_test(explains_a_failure),
        cmocka_unit_test(ctrl_c_ends_the_runner_and_its_children),
    };
    return cmocka_run_group_tests(tests, workspace_enter, workspace_leave);
}
