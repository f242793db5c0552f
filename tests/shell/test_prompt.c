// The real prompt, through a pseudo-terminal.
#include <sys/stat.h>

#include "tests/shell/folder.h"

#define CONTROL_C "\003"
#define CONTROL_P "\020"

static void assert_answer(Terminal *terminal, const char *line, const char *expected) {
    const char *answer = terminal_ask(terminal, line);
    assert_non_null(answer);
    assert_string_equal(answer, expected);
}

static void an_error_loses_nothing(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    terminal_ask(&terminal, ":generate karate; N = count(V)");
    assert_contains(terminal_ask(&terminal, ":load missing.csv"), "error: ");
    assert_contains(terminal_ask(&terminal, "N = Hopz(0, 1)"), "did you mean Hops");
    assert_answer(&terminal, "N", "34\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void an_unfinished_statement_continues(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    terminal_type(&terminal, "(1 +\r");
    assert_non_null(terminal_wait_for(&terminal, "   ...> "));
    assert_answer(&terminal, "2) * 3", "9\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void history_keeps_a_statement_whole_across_runs(void **state) {
    const char *const capable[] = {"TERM=vt100", "NO_COLOR=1", NULL};
    Terminal terminal = open_prompt(*state, NULL);
    terminal_ask(&terminal, "111 *");
    assert_answer(&terminal, "111", "12321\n");
    assert_int_equal(terminal_finish(&terminal), 0);
    terminal = open_prompt(*state, capable);
    terminal_type(&terminal, CONTROL_P "\r");
    assert_non_null(terminal_wait_for(&terminal, "12321"));
    assert_int_equal(terminal_finish(&terminal), 0);
    assert_string_equal(folder_read(*state, ".grafsh_history"), "111 *\001111\n");
}

static void tab_completes_every_kind_of_name(void **state) {
    folder_write(*state, "timetable.csv",
                 "from,to,minutes\nAlder,Birch Cross,25\nBirch Cross,Cedar,7\n");
    Terminal terminal = open_prompt(*state, NULL);
    assert_contains(terminal_ask(&terminal, ":loa\ttimet\t"), "3 vertices");
    assert_answer(&terminal, ":set wei\tmin\t", "");
    assert_answer(&terminal, ":set mod\troll\t", "");
    assert_contains(terminal_ask(&terminal, ":set model"), "rollback");
    assert_answer(&terminal, "Journey(s, t) = min p in Pat\t(s, t): sum e in p: e.min\t", "");
    assert_answer(&terminal, "1+Jou\t(\"Al\t, \"Bi\t)", "26\n");
    assert_contains(terminal_ask(&terminal, ":rule FMPa\t"), "FMPair\n");
    assert_contains(terminal_ask(&terminal, ":fuse --la\t Jou\t"), "\\begin");
    assert_contains(terminal_ask(&terminal, ":emit gem\t-o x.cpp Jou\t"), "wrote x.cpp");
    terminal_ask(&terminal, ":remove Bi\tCe\t");
    assert_answer(&terminal, "Journey(\"Alder\", \"Cedar\")", "none\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void tab_completes_options_and_awkward_file_names(void **state) {
    folder_write(*state, "my trips.csv", "from,to,km\na,b,3\n");
    Terminal terminal = open_prompt(*state, NULL);
    assert_contains(terminal_ask(&terminal, ":load my\tund\twei\tkm"), "1 undirected edge");
    assert_contains(terminal_ask(&terminal, ":load \"my t\t"), "1 directed edge");
    assert_contains(terminal_ask(&terminal, ":load my\\ t\t"), "1 directed edge");
    assert_contains(terminal_ask(&terminal, ":gen\tlat\trow\t2 col\t3"), "6 vertices");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void termination_ends_the_prompt(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    assert_answer(&terminal, "1", "1\n");
    assert_int_equal(kill(terminal.child, SIGTERM), 0);
    assert_null(terminal_wait_for(&terminal, "grafsh> "));
    assert_int_equal(terminal_finish(&terminal), 128 + SIGTERM);
}

static void the_start_up_file_runs_before_the_prompt(void **state) {
    folder_write(*state, ".grafshrc", "Answer = 42\n:nonsense\n");
    Terminal terminal = terminal_start(((Folder *)*state)->path, NULL, NULL);
    assert_contains(terminal_wait_for(&terminal, "grafsh> "), "unknown command :nonsense");
    assert_answer(&terminal, "Answer", "42\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void interactive_stays_after_a_script(void **state) {
    const char *const arguments[] = {"-i", "-c", "X = 6", NULL};
    Terminal terminal = terminal_start(((Folder *)*state)->path, arguments, NULL);
    assert_non_null(terminal_wait_for(&terminal, "grafsh> "));
    assert_answer(&terminal, "X * 7", "42\n");
    terminal_type(&terminal, ":q\r");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void control_c_drops_an_unfinished_statement(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    terminal_ask(&terminal, "(1 +");
    terminal_type(&terminal, "2 +");
    assert_non_null(terminal_wait_for(&terminal, "2 +"));
    terminal_type(&terminal, CONTROL_C);
    assert_non_null(terminal_wait_for(&terminal, "grafsh> "));
    assert_answer(&terminal, "5", "5\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

// The work cannot end by itself, so its progress must appear.
static void interrupt(Terminal *terminal, const char *statement) {
    terminal_ask(terminal, ":generate karate; N = count(V)");
    terminal_type(terminal, statement);
    terminal_type(terminal, "\r");
    assert_non_null(terminal_wait_for(terminal, "Ctrl-C stops"));
    terminal_type(terminal, CONTROL_C);
    assert_contains(terminal_wait_for(terminal, "grafsh> "), "error: interrupted");
    assert_answer(terminal, ":set native off; N", "34\n");
    assert_int_equal(terminal_finish(terminal), 0);
}

static void control_c_stops_an_iteration(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    interrupt(&terminal,
              ":set native off; sum a in V: sum b in V: sum c in V: sum d in V: sum u in V: "
              "sum w in V: min p in Paths({a, b, c}, w): length(p) * outdeg(d) + outdeg(u)");
}

// Whether such a reduce is associative keeps the solver until its limit, once for each kernel.
static void control_c_stops_a_proof(void **state) {
    Folder *folder = *state;
    Terminal terminal = open_prompt(folder, NULL);
    for (int i = 1; i <= 5; i++)
        terminal_ask(&terminal,
                     arena_format(&folder->arena,
                                  "kernel K%d { init(v) = 1.5; propagate(n, e) = n; reduce(a, b) = "
                                  "(a*a*a*b*b + b*b*b*a*a + a*b) / (a*a*b + b*b*a + %d) }",
                                  i, i));
    interrupt(&terminal, ":kernels (K1(v), K2(v), K3(v), K4(v), K5(v))");
}

static void control_c_stops_a_load(void **state) {
    assert_int_equal(mkfifo(folder_file(*state, "silent"), 0600), 0);
    Terminal terminal = open_prompt(*state, NULL);
    interrupt(&terminal, ":load silent");
}

static void control_c_stops_a_compiler(void **state) {
    Folder *folder = *state;
    const char *compiler = folder_write(folder, "slow-cc", "#!/bin/sh\nexec sleep 100\n");
    assert_int_equal(chmod(compiler, 0700), 0);
    const char *const environment[] = {
        arena_format(&folder->arena, "GRAFSH_CC=%s", compiler),
        arena_format(&folder->arena, "XDG_CACHE_HOME=%s", folder->path), NULL};
    Terminal terminal = open_prompt(folder, environment);
    interrupt(&terminal, ":set native on; Hops(0, v)");
}

static void stepping_goes_forward_and_back(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    assert_contains(terminal_ask(&terminal, ":step Radius({0, 5})"), "its definitions expanded");
    assert_contains(terminal_ask(&terminal, ""), "Step 1 of");
    assert_contains(terminal_ask(&terminal, "n"), "«");
    assert_contains(terminal_ask(&terminal, "b"), "Step 1 of");
    assert_contains(terminal_ask(&terminal, "4"), "Step 4 of");
    assert_contains(terminal_ask(&terminal, "what"), "Enter goes on");
    assert_answer(&terminal, "q", "");
    assert_answer(&terminal, "1 + 1", "2\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void a_lesson_offers_its_examples_and_keeps_the_users_graph(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    terminal_ask(&terminal, ":generate petersen");
    assert_contains(terminal_ask(&terminal, ":tutorial 4"), "Fusion step by step");
    assert_contains(terminal_ask(&terminal, ""), "34 vertices");
    assert_answer(&terminal, "\025count(V)", "34\n");
    assert_contains(terminal_ask(&terminal, ""), "Radius(S)");
    assert_non_null(terminal_wait_for(&terminal, ":show Eccentricity"));
    terminal_type(&terminal, CONTROL_C);
    assert_contains(terminal_wait_for_prompt(&terminal), "are back");
    assert_answer(&terminal, "count(V)", "10\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

static bool prints(const Folder *folder, const char *const *environment, const char *part) {
    const char *const arguments[] = {"-c", ":generate karate", "-c", "outdeg(v)", NULL};
    Terminal terminal = terminal_start(folder->path, arguments, environment);
    const char *table = terminal_wait_for(&terminal, "(34 rows, 20 shown)");
    assert_non_null(table);
    bool found = strstr(table, part);
    assert_int_equal(terminal_finish(&terminal), 0);
    return found;
}

static void colour_and_symbols_follow_the_terminal(void **state) {
    assert_true(prints(*state, (const char *[]){"TERM=xterm", NULL}, "\033[1m"));
    assert_false(prints(*state, (const char *[]){"TERM=xterm", "NO_COLOR=1", NULL}, "\033"));
    assert_true(prints(*state, NULL, "──"));
    assert_false(prints(*state, (const char *[]){"LC_ALL=C", NULL}, "──"));
}

static void names_cannot_control_the_terminal(void **state) {
    folder_write(*state, "g.csv", "from,to,\033[31mred\n\033]0;title\007,b,1\n");
    Terminal terminal = open_prompt(*state, NULL);
    const char *out = terminal_ask(
        &terminal, ":load g.csv; :info; v; :set format csv; v; :hist v; :set weight x");
    assert_contains(out, "\\x1b]0;title\\x07");
    assert_null(strchr(out, '\033'));
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void the_timer_follows_each_statement(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    assert_answer(&terminal, ":timer on", "");
    assert_contains(terminal_ask(&terminal, "1 + 1"), "2\ntime: ");
    assert_answer(&terminal, ":timer off", "");
    assert_int_equal(terminal_finish(&terminal), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(an_error_loses_nothing),
        TEST_IN_FOLDER(an_unfinished_statement_continues),
        TEST_IN_FOLDER(history_keeps_a_statement_whole_across_runs),
        TEST_IN_FOLDER(tab_completes_every_kind_of_name),
        TEST_IN_FOLDER(tab_completes_options_and_awkward_file_names),
        TEST_IN_FOLDER(termination_ends_the_prompt),
        TEST_IN_FOLDER(the_start_up_file_runs_before_the_prompt),
        TEST_IN_FOLDER(interactive_stays_after_a_script),
        TEST_IN_FOLDER(control_c_drops_an_unfinished_statement),
        TEST_IN_FOLDER(control_c_stops_an_iteration),
        TEST_IN_FOLDER(control_c_stops_a_proof),
        TEST_IN_FOLDER(control_c_stops_a_load),
        TEST_IN_FOLDER(control_c_stops_a_compiler),
        TEST_IN_FOLDER(stepping_goes_forward_and_back),
        TEST_IN_FOLDER(a_lesson_offers_its_examples_and_keeps_the_users_graph),
        TEST_IN_FOLDER(colour_and_symbols_follow_the_terminal),
        TEST_IN_FOLDER(names_cannot_control_the_terminal),
        TEST_IN_FOLDER(the_timer_follows_each_statement),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
