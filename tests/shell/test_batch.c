// grafsh without a terminal: flags, exit statuses, scripts, formats, and writes that fail.
#include "tests/shell/folder.h"

static void bad_usage_exits_with_2(void **state) {
    static const char *const lines[] = {"--nonsense", "-x", "-c", "--csv --json", "one two"};
    Folder *folder = *state;
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        Result result =
            folder_shell(folder, arena_format(&folder->arena, "\"$0\" %s", lines[i]), "1");
        assert_int_equal(result.status, 2);
        assert_string_equal(result.out, "");
        assert_contains(result.errors, "--help");
    }
}

static void help_and_version_go_to_standard_output(void **state) {
    Result result = folder_shell(*state, "\"$0\" --version && \"$0\" --help", NULL);
    assert_int_equal(result.status, 0);
    assert_contains(result.out, "grafsh 0.1.0\nUsage: grafsh");
}

static void texts_and_scripts_run_in_order_after_the_graph(void **state) {
    folder_write(*state, "my graph.csv", "from,to\na,b\nb,c\n");
    folder_write(*state, "script",
                 "\xEF\xBB\xBF"
                 "Twice(x) =\r\n  2 * x # doubled\r\nTwice(N); Twice(5)");
    Result result = folder_shell(
        *state, "\"$0\" -c 'N = count(V)' -f script -c 'Twice(7)' 'my graph.csv'", "99");
    assert_int_equal(result.status, 0);
    assert_string_equal(result.out, "6\n10\n14\n");
    assert_contains(result.errors, "3 vertices");
}

static void the_first_error_ends_a_script_and_names_its_line(void **state) {
    folder_write(*state, "script", "1 + 2\n\n(1,\n Nothing)\n4\n");
    Result result = folder_shell(*state, "\"$0\" -f script -c 5", NULL);
    assert_int_equal(result.status, 1);
    assert_string_equal(result.out, "3\n");
    assert_contains(result.errors, "at script:4");
}

static void a_graph_may_come_through_standard_input(void **state) {
    Result result = folder_shell(*state, "\"$0\" -c 'Hops(1, 3)' -", "1 2\n2 3\n");
    assert_string_equal(result.out, "2\n");
}

static void mistakes_are_named(void **state) {
    static const char *const cases[][2] = {
        {"1 +", "1 +"},
        {"Hops(0, v)", "no graph is loaded"},
        {":lod x", "did you mean :load"},
        {":s", "ambiguous"},
        {":kernels --all WSP", "unknown option --all"},
        {":help sssp", "did you mean SSSP"},
        {":load session.grafsh", "run it with :read"},
        {"load x.csv", "start with a colon; did you mean :load?"},
        {"exit", "did you mean :quit?"},
        {"\\q", "did you mean :quit?"},
        {".help", "did you mean :help?"},
        {"he + 1", "unknown name he"},
        {":fuse", "no query yet"},
        {":stats", "no query"},
        {":quit now", "too many arguments"},
        {":set modle auto", "did you mean model"},
        {":set model sideways", "pull+, pull-"},
        {":set threads 0", "from 1 to"},
        {":set tolerance nan", "above zero"},
        {":emit gemeni WSP", "did you mean gemini"},
        {":read missing", "No such file"},
        {":read .", "Is a directory"},
        {":generate karate\n:top x Hops(0, v)", "usage: :top"},
        {":generate karate\n:hist 1", "leave v free"},
        {":generate karate\n:route Hops(0, 1)", "not one route"},
        {":generate karate\n:draw a.bmp", "must end in"},
        {":generate rmat scale=12\n:draw a.svg", "too large to draw"},
        {":generate rmat scale=12\n:trace CC(v)", "at most 200"},
        {":tutorial 99", "the lessons are"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_refused(*state, cases[i][0], cases[i][1]);
}

static void input_has_limits(void **state) {
    folder_write(*state, "again", ":read again\n");
    assert_refused(*state, ":read again", "nested more than 16 deep");
    assert_contains(folder_shell(*state, "printf '1\\0002' | \"$0\"", NULL).errors, "NUL byte");
    assert_contains(folder_shell(*state, "yes 1 | tr -d '\\n' | \"$0\"", NULL).errors, "4 MiB");
}

static void quit_ends_every_script(void **state) {
    folder_write(*state, "inner", "1; :quit; 2\n");
    assert_string_equal(folder_ask(*state, ":read inner\n3\n"), "1\n");
}

static void a_batch_run_reads_no_start_up_file(void **state) {
    folder_write(*state, ".grafshrc", "12345\n");
    assert_string_equal(folder_shell(*state, "HOME=. \"$0\" -i -c 1", NULL).out, "1\n");
}

static const char awkward_graph[] = "from,to,weight\n"
                                    "=1+1,\"a,\"\"b\"\"\",0.1\n"
                                    "\"a,\"\"b\"\"\",\033[2J,0.7\n"
                                    "東京,=1+1,3\n";

static void csv_quotes_and_guards_names(void **state) {
    folder_write(*state, "g.csv", awkward_graph);
    assert_string_equal(folder_ask(*state, ":load g.csv\n:set format csv\nSSSP(\"=1+1\", v)"),
                        "vertex,\"SSSP(\"\"=1+1\"\", v)\"\n"
                        "\033[2J,0.8\n"
                        "'=1+1,0.0\n"
                        "\"a,\"\"b\"\"\",0.1\n"
                        "東京,\n");
    assert_contains(folder_ask(*state, ":load g.csv\n:set format csv\n:set guard off\noutdeg(v)"),
                    "\n=1+1,1\n");
}

static void csv_reals_read_back_exactly(void **state) {
    Result result = folder_shell(*state, "\"$0\" --csv -c '(1 / 3, -1 / 0, -5, {4, 3})'", NULL);
    assert_contains(result.out, "\n0.3333333333333333,-inf,-5,\"{3, 4}\"\n");
}

static void json_holds_every_kind_of_value(void **state) {
    folder_write(*state, "g.csv", awkward_graph);
    const char *out = folder_ask(*state, ":load g.csv\n:set format json\n"
                                         "W(v) = WP(\"=1+1\", v); (W(v), W(v))\n"
                                         "R = argmin p in Paths(\"東京\", \"=1+1\"): length(p)\n"
                                         "S = {1, 2}; (R, S, true)");
    assert_string_equal(out, "[\n"
                             "  {\"vertex\": \"\\u001b[2J\", \"W(v)\": 0.1, \"W(v) #3\": 0.1},\n"
                             "  {\"vertex\": \"=1+1\", \"W(v)\": \"inf\", \"W(v) #3\": \"inf\"},\n"
                             "  {\"vertex\": \"a,\\\"b\\\"\", \"W(v)\": 0.1, \"W(v) #3\": 0.1},\n"
                             "  {\"vertex\": \"東京\", \"W(v)\": null, \"W(v) #3\": null}\n"
                             "]\n[\n"
                             "  {\"R\": [\"東京\", \"=1+1\"], \"S\": [1, 2], \"true\": true}\n"
                             "]\n");
}

static void tables_align_by_display_width_and_escape_controls(void **state) {
    folder_write(*state, "g.csv", awkward_graph);
    assert_string_equal(folder_ask(*state, ":load g.csv\nindeg(v)"), "vertex   indeg(v)\n"
                                                                     "-------  --------\n"
                                                                     "\\x1b[2J         1\n"
                                                                     "=1+1            1\n"
                                                                     "a,\"b\"           1\n"
                                                                     "東京            0\n"
                                                                     "(4 rows)\n");
}

static void tables_fit_their_limits(void **state) {
    assert_string_equal(folder_ask(*state, ":generate karate\n:set rows 3\n:set width 29\n"
                                           "(outdeg(v) + outdeg(v), indeg(v), Hops(0, v))"),
                        "vertex  outdeg(v...  indeg(v)\n"
                        "------  -----------  --------\n"
                        "0                32        16\n"
                        "1                18         9\n"
                        ":                 :         :\n"
                        "33               34        17\n"
                        "(34 rows, 3 shown; no room for 1 more column)\n");
}

static void many_rows_keep_their_order(void **state) {
    Result result = folder_shell(*state,
                                 "\"$0\" --csv -c ':generate lattice rows=1 columns=70000' "
                                 "-c 'v' | tail -n +2 | cut -d, -f2 > got && "
                                 "seq 0 69999 | cmp - got",
                                 NULL);
    assert_int_equal(result.status, 0);
}

static void a_closed_pipe_ends_the_run_quietly(void **state) {
    Result result = folder_shell(*state,
                                 "{ \"$0\" --csv -c ':generate lattice rows=300 columns=300' "
                                 "-c 'outdeg(v)' -c ':save after'; echo $? > status; } | head -1",
                                 NULL);
    assert_string_equal(result.out, "vertex,outdeg(v)\n");
    assert_null(strstr(result.errors, "error"));
    assert_string_equal(folder_read(*state, "status"), "1\n");
    assert_null(folder_read(*state, "after"));
}

// The compiler stands for any child: it signals the shell, and would then sleep on.
static void termination_takes_children_and_scratch_files_along(void **state) {
    folder_write(*state, "slow-cc", "#!/bin/sh\necho $$ > child\nkill $PPID\nexec sleep 100\n");
    Result result =
        folder_shell(*state, "chmod +x slow-cc && XDG_CACHE_HOME=$PWD GRAFSH_CC=./slow-cc \"$0\"",
                     ":generate karate\n:set native on\nHops(0, v)");
    assert_int_equal(result.status, 128 + SIGTERM);
    assert_string_equal(folder_shell(*state, "ls -A grafsh", NULL).out, "");
    assert_int_equal(folder_shell(*state, "[ -s child -a ! -e /proc/$(cat child) ]", NULL).status,
                     0);
}

static void a_full_disk_is_an_error(void **state) {
    static const char *const lines[] = {
        "-c 1 > /dev/full",     "--json -c 1 > /dev/full",     "--help > /dev/full",
        "-c ':save /dev/full'", "-c ':output /dev/full' -c 1", "-c ':emit gemini -o /dev/full WSP'",
    };
    Folder *folder = *state;
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        Result result =
            folder_shell(folder, arena_format(&folder->arena, "\"$0\" %s", lines[i]), NULL);
        assert_int_equal(result.status, 1);
        assert_contains(result.errors, "No space left on device");
    }
}

static void output_takes_its_format_from_the_name_and_adds_answers(void **state) {
    folder_write(*state, "a.csv", "old\n");
    assert_string_equal(folder_ask(*state, ":output a.csv\n1\n2\n:output b.json\n3\n:output\n4"),
                        "4\n");
    assert_string_equal(folder_read(*state, "a.csv"), "1\n1\n2\n2\n");
    assert_string_equal(folder_read(*state, "b.json"), "[\n  {\"3\": 3}\n]\n");
    assert_refused(*state, ":output no/such/folder.csv", "No such file");
}

static void an_answer_is_written_whole_or_not_at_all(void **state) {
    static const char limited[] = "ulimit -f 8 && \"$0\" -c ':generate lattice rows=60 columns=60' "
                                  "-c ':set native off'";
    Folder *folder = *state;
    const char *line = arena_format(&folder->arena, "%s -f -", limited);
    folder_write(folder, "a.csv", "old\n");
    assert_contains(folder_shell(folder, line, ":output a.csv\noutdeg(v)").errors,
                    "File too large");
    assert_string_equal(folder_read(folder, "a.csv"), "old\n");
    assert_int_equal(folder_shell(folder, line, ":output a.csv\n7\noutdeg(v)").status, 1);
    assert_string_equal(folder_read(folder, "a.csv"), "7\n7\n");
    assert_string_equal(folder_shell(folder, "ls -A", NULL).out, "a.csv\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(bad_usage_exits_with_2),
        TEST_IN_FOLDER(help_and_version_go_to_standard_output),
        TEST_IN_FOLDER(texts_and_scripts_run_in_order_after_the_graph),
        TEST_IN_FOLDER(the_first_error_ends_a_script_and_names_its_line),
        TEST_IN_FOLDER(a_graph_may_come_through_standard_input),
        TEST_IN_FOLDER(mistakes_are_named),
        TEST_IN_FOLDER(input_has_limits),
        TEST_IN_FOLDER(quit_ends_every_script),
        TEST_IN_FOLDER(a_batch_run_reads_no_start_up_file),
        TEST_IN_FOLDER(csv_quotes_and_guards_names),
        TEST_IN_FOLDER(csv_reals_read_back_exactly),
        TEST_IN_FOLDER(json_holds_every_kind_of_value),
        TEST_IN_FOLDER(tables_align_by_display_width_and_escape_controls),
        TEST_IN_FOLDER(tables_fit_their_limits),
        TEST_IN_FOLDER(many_rows_keep_their_order),
        TEST_IN_FOLDER(a_closed_pipe_ends_the_run_quietly),
        TEST_IN_FOLDER(termination_takes_children_and_scratch_files_along),
        TEST_IN_FOLDER(a_full_disk_is_an_error),
        TEST_IN_FOLDER(output_takes_its_format_from_the_name_and_adds_answers),
        TEST_IN_FOLDER(an_answer_is_written_whole_or_not_at_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
