// What can go wrong round a CombBLAS run, and the program on its own. All of it shares one query,
// since each compile takes seconds.
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "tests/support/terminal.h"
#include "tests/support/workspace.h"

#define ON_FOUR_RANKS "--csv", "-c", LOAD_ROADS, "-c", ":set engine combblas", "-c", ":set ranks 4"
#define QUERY "SSSP(\"Ash\", \"Dell\")"
#define MPIRUN                                                                                     \
    "mpirun --allow-run-as-root --oversubscribe --mca plm isolated --mca pml ob1 "                 \
    "--mca btl self,vader --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0"

// As the default launcher does, keeps mpirun's control port off the real network where it can.
static void write_launcher(const char *path, const char *command) {
    Text script = {0};
    text_format(&script,
                "#!/bin/sh\n"
                "if [ -z \"$ISOLATED\" ] && unshare -rn ip link set lo up 2> /dev/null; then\n"
                "    ISOLATED=1 exec unshare -rn \"$0\" \"$@\"\n"
                "fi\n"
                "[ -z \"$ISOLATED\" ] || ip link set lo up\n%s\n",
                command);
    workspace_write(path, text_string(&script));
    text_free(&script);
}

static void needs_a_square_number_of_ranks(void **state) {
    (void)state;
    assert_refusal(GRAFSH(ON_FOUR_RANKS, "-c", ":set ranks 6", "-c", QUERY), "such as 4 or 9");
}

static Run with_tools_in(const char *folder) {
    Arena arena = {0};
    Run run = run_program((const char *[]){"env", arena_format(&arena, "PATH=%s", folder),
                                           program_path(), ON_FOUR_RANKS, "-c", "CC(v)", NULL},
                          NULL);
    arena_free(&arena);
    return run;
}

static void names_a_missing_package(void **state) {
    (void)state;
    assert_int_equal(mkdir("tools", S_IRWXU), 0);
    assert_refusal(with_tools_in("tools"), "openmpi-bin");
    workspace_write("tools/mpirun", "#!/bin/sh\n");
    assert_refusal(with_tools_in("tools"), "libopenmpi-dev");
    workspace_write("tools/mpicxx",
                    "#!/bin/sh\necho 'CombBLAS/CombBLAS.h: No such file or directory'; exit 1\n");
    assert_refusal(with_tools_in("tools"),
                   "needs CombBLAS; install the Debian package libcombblas");
}

static void compiles_once_for_any_source(void **state) {
    (void)state;
    write_launcher("launcher", "echo \"$1 $2 $3\" >> launched; exec " MPIRUN " \"$@\"");
    assert_answer(GRAFSH(ON_FOUR_RANKS, "-c", ":set launcher ./launcher", "-c", ("X = " QUERY),
                         "-c", "X", "-c", "X = SSSP(\"Elm\", \"Birch\")", "-c", "X"),
                  "X\n9\nX\n7\n");
    Text lines = workspace_read("launched");
    assert_memory_equal(lines.bytes, "-n 4 /", 6);
    assert_memory_equal(lines.bytes, lines.bytes + lines.length / 2, lines.length / 2);
    text_free(&lines);
}

// To mpirun, a colon starts the command line of another program.
static void keeps_names_from_the_launcher(void **state) {
    (void)state;
    workspace_write("colon.csv", "source,target,weight\n:,./marker,4\n");
    workspace_write("marker", "#!/bin/sh\ntouch marked\n");
    assert_answer(GRAFSH(ON_FOUR_RANKS, "-c", ":load colon.csv", "-c",
                         "X = SSSP(\":\", \"./marker\")", "-c", "X"),
                  "X\n4\n");
    assert_int_not_equal(access("marked", F_OK), 0);
}

static void assert_reply(Terminal *terminal, const char *expected) {
    const char *reply = terminal_ask(terminal, QUERY);
    if (!reply || !strstr(reply, expected))
        fail_msg("%s\nlacks: %s", reply ? reply : "no reply", expected);
}

static void survives_a_rank_that_dies(void **state) {
    (void)state;
    workspace_write("rank",
                    "#!/bin/sh\n[ $OMPI_COMM_WORLD_RANK != 2 ] || kill -9 $$\nexec \"$@\"\n");
    write_launcher("deadly", "shift 2; exec " MPIRUN " -n 4 ./rank \"$@\"");
    char here[PATH_MAX];
    assert_non_null(getcwd(here, sizeof here));
    Terminal terminal =
        terminal_start(here, (const char *[]){"--interactive", ON_FOUR_RANKS, NULL}, NULL);
    assert_non_null(terminal_wait_for(&terminal, "grafsh> "));
    terminal_ask(&terminal, ":set launcher ./deadly");
    assert_reply(&terminal, "a rank or its launcher died of signal 9");
    terminal_ask(&terminal, ":set launcher none");
    assert_reply(&terminal, "\n9\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static Run run_alone(const char *ranks, const char *graph, const char *source, const char *option) {
    return run_program((const char *[]){"./alone", "-q", "-n", ranks, "./program", graph, "-",
                                        source, option, NULL},
                       NULL);
}

static void runs_alone_on_an_edge_list(void **state) {
    (void)state;
    assert_answer(GRAFSH("-c", ":emit combblas -o program.cpp SSSP"), "");
    assert_answer(run_program((const char *[]){"mpicxx", "-std=c++14", "-w", "program.cpp", "-o",
                                               "program", "-lCombBLAS", NULL},
                              NULL),
                  "");
    write_launcher("alone", "exec " MPIRUN " \"$@\"");

    workspace_write("edges.txt",
                    "# ids with gaps\n700 9 2.5\n700 9 0.5\n\n9\t9\t1\n9 80 4\r\n5 80 1");
    const char *reached = "vertex,\"SSSP(s, v)\"\n5,\n9,0.5\n80,4.5\n700,0.0\n";
    assert_answer(run_alone("1", "edges.txt", "700", NULL), reached);
    assert_answer(run_alone("4", "edges.txt", "700", NULL), reached);
    assert_answer(run_alone("4", "edges.txt", "5", "--undirected"),
                  "vertex,\"SSSP(s, v)\"\n5,0.0\n9,5.0\n80,1.0\n700,5.5\n");
    workspace_write("edges.csv", "source,target,km,weight\nb,a c,9,1\na c,Z,9,2\n");
    assert_answer(run_alone("4", "edges.csv", "b", NULL),
                  "vertex,\"SSSP(s, v)\"\nZ,3.0\na c,1.0\nb,0.0\n");

    assert_refusal(run_alone("2", "edges.txt", "700", NULL), "square number of ranks");
    assert_refusal(run_alone("4", "edges.txt", "6", NULL), "no vertex '6'");
    workspace_write("negative.txt", "1 2 1\n2 3 1\n3 4 1\n4 5 -1\n");
    assert_refusal(run_alone("4", "negative.txt", "1", NULL), "assumes that every edge's weight");
    workspace_write("short.txt", "1 2 1\n2 3 1\n3 4 1\n4 5\n");
    assert_refusal(run_alone("4", "short.txt", "1", NULL), "the line at byte 18");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(needs_a_square_number_of_ranks),
        cmocka_unit_test(names_a_missing_package),
        cmocka_unit_test(compiles_once_for_any_source),
        cmocka_unit_test(keeps_names_from_the_launcher),
        cmocka_unit_test(survives_a_rank_that_dies),
        cmocka_unit_test(runs_alone_on_an_edge_list),
    };
    return cmocka_run_group_tests(tests, workspace_enter, workspace_leave);
}
