// What the commands print and write.
#include "shell/commands/commands.h"
#include "tests/shell/folder.h"

#define TRAINS ":load tutorials/trains.csv undirected weight=minutes capacity=seats\n"

static size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

// The lines of a page of help that stand after a prompt.
static const char *examples_in(Arena *arena, const char *page) {
    Text examples = {0};
    for (const char *line = page; *line; line = strchr(line, '\n') + 1)
        if (strncmp(line, "  grafsh> ", 10) == 0 || strncmp(line, "     ...> ", 10) == 0)
            text_add_bytes(&examples, line + 10, strcspn(line, "\n") + 1 - 10);
    return text_finish(&examples, arena);
}

static void every_command_has_help_whose_examples_run(void **state) {
    Folder *folder = *state;
    const char *const *topics = help_topics(&folder->arena), *previous = "";
    for (const ShellCommand *command = commands(); command->name; command++)
        assert_true(word_index(command->name, topics) >= 0);
    Text script = {0};
    for (size_t i = 0; topics[i]; i++)
        text_format(&script, ":help %s\n12345\n", topics[i]);
    char *pages = (char *)folder_ask(folder, text_finish(&script, &folder->arena));
    for (char *end; (end = strstr(pages, "\n12345\n")); pages = end + strlen("\n12345\n")) {
        end[1] = '\0';
        const char *examples = examples_in(&folder->arena, pages);
        assert_string_not_equal(examples, "");
        if (strcmp(examples, previous) != 0)
            folder_ask(folder,
                       arena_format(&folder->arena, ":generate karate weights=1..9\n%s", examples));
        previous = examples;
    }
}

static void every_word_of_the_language_has_help(void **state) {
    Folder *folder = *state;
    for (const char *const *word = language_words(); *word; word++)
        if (word_index(*word, help_topics(&folder->arena)) < 0)
            fail_msg("no help on %s", *word);
}

static void top_and_bottom_break_ties_in_vertex_order(void **state) {
    assert_string_equal(
        folder_ask(*state, ":generate karate\n:set format csv\n:top 2 outdeg(v)\n:bottom 3"),
        "vertex,outdeg(v)\n33,17\n0,16\nvertex,outdeg(v)\n11,1\n9,2\n12,2\n");
    const char *out = folder_ask(*state, TRAINS ":top 99 Hops(\"Inch\", v)");
    assert_contains(out, "(2 rows)");
    assert_contains(folder_ask(*state, TRAINS ":top 1 outdeg(v) where false"), "(0 rows)");
}

static void the_query_of_a_command_may_span_lines(void **state) {
    assert_string_equal(folder_ask(*state, ":generate karate\n:set format csv\nD(v) = outdeg(v)\n"
                                           ":top 1 D(v) where\n  D(v) < 17 # not 33\n"
                                           ":emit gemini -o a.cpp max u in V:\n Hops(0, u); 7"),
                        "vertex,D(v)\n0,16\n7\n7\n");
    assert_refused(*state, ":fuse --latex 1 +", "expected an expression");
}

static void histograms_count_every_row(void **state) {
    static const char *const queries[] = {
        "outdeg(v)",
        "1 / (outdeg(v) - 1)",
        "PageRank(0.85, v)",
        "CC(v)",
        "Hops(1, v)",
        "v",
        "-outdeg(v) * 0.1",
        "outdeg(v) * 1e300",
        "4611686018427387904 + outdeg(v)",
        "outdeg(v) > 3",
    };
    Folder *folder = *state;
    for (size_t i = 0; i < sizeof queries / sizeof *queries; i++) {
        const char *out = folder_ask(
            folder, arena_format(&folder->arena, ":generate rmat scale=8\n:hist %s", queries[i]));
        long total = 0;
        for (const char *gap; (gap = strstr(out, "  ")); out = strchr(gap, '\n'))
            total += strtol(gap, NULL, 10);
        assert_int_equal(total, 256);
    }
}

static void a_histogram_has_summary_figures(void **state) {
    const char *out = folder_ask(*state, ":generate lattice rows=1 columns=5\n:hist Hops(0, v)");
    assert_contains(out, "5 values, 5 distinct; mean 2.0, standard deviation 1.41421\n"
                         "min 0, 25% 1, median 2, 75% 3, max 4\n");
}

static void a_route_tells_parallel_edges_apart(void **state) {
    assert_string_equal(
        folder_ask(*state,
                   TRAINS ":set format csv\n"
                          ":route argmin p in Paths(\"Birch\", \"Alder\"): sum e in p: e.price"),
        "from,to,minutes,price,seats,kind\nBirch,Alder,40,3.2,50,bus\n");
}

static void a_picture_highlights_the_edges_of_a_route(void **state) {
    folder_ask(*state,
               TRAINS ":draw r.dot argmin p in Paths(\"Birch\", \"Alder\"): sum e in p: e.price");
    const char *picture = folder_read(*state, "r.dot");
    const char *thick = strstr(picture, "penwidth=3");
    assert_non_null(thick);
    assert_ptr_equal(strstr(thick, "<td>40<"), strstr(thick, "<td>"));
    assert_int_equal(occurrences(picture, "penwidth=3"), 1);
    assert_int_equal(occurrences(picture, " -- "), 13);
}

static void of_a_large_graph_only_the_answer_is_drawn(void **state) {
    folder_ask(*state, ":generate lattice rows=50 columns=50\n"
                       ":draw route.dot argmin p in Paths(0, 102): length(p)\n"
                       ":draw near.dot Hops(0, v) where Hops(0, v) <= 2");
    assert_int_equal(occurrences(folder_read(*state, "route.dot"), "fillcolor"), 5);
    assert_int_equal(occurrences(folder_read(*state, "route.dot"), "penwidth"), 4);
    assert_int_equal(occurrences(folder_read(*state, "near.dot"), "fillcolor"), 6);
    assert_int_equal(occurrences(folder_read(*state, "near.dot"), " -- "), 6);
    assert_refused(*state, ":generate lattice rows=50 columns=50\n:draw a.dot Hops(0, v)",
                   "this graph is too large");
    assert_refused(*state, ":generate lattice rows=50 columns=50\n:draw a.dot V",
                   "this answer is too large");
}

static void names_stay_text_in_a_picture(void **state) {
    if (folder_shell(*state, "command -v dot", NULL).status != 0)
        skip();
    folder_write(*state, "g.csv", "from,to\n<b>&amp;,\"x\"\"\\N]>\"\n");
    folder_ask(*state, ":load g.csv\n:draw g.svg CC(v)\n:draw g.png");
    assert_contains(folder_read(*state, "g.svg"), "&lt;b&gt;&amp;amp;");
    assert_contains(folder_read(*state, "g.svg"), "\\N]&gt;");
    assert_contains(folder_read(*state, "g.png"), "PNG");
}

static void a_missing_graphviz_is_named(void **state) {
    Result result = folder_shell(*state, "PATH=. \"$0\"", ":generate karate\n:draw g.svg");
    assert_contains(result.errors, "Install the package graphviz");
    assert_null(folder_read(*state, "g.svg"));
}

static void a_saved_script_restores_the_session_from_any_folder(void **state) {
    folder_write(*state, "my edges.csv", "from,to,km,toll fee\na,b,5,1\nb,c,7,2\n");
    folder_ask(
        *state,
        ":load \"my edges.csv\" undirected\n:set weight toll fee\n:set model push+\n"
        ":add c \"New Town\" km=1 \"toll fee=4\"\n:remove a b\n"
        "K = 10; F(x) = K * x; K = 1000\n"
        "kernel Reach(s) {\n init(v) = v == s\n propagate(n, e) = n\n reduce(a, b) = a or b\n}\n"
        ":save s.grafsh");
    Result result =
        folder_shell(*state, "mkdir other && cd other && \"$0\" -f ../s.grafsh -f -",
                     "F(SSSP(\"New Town\", \"b\")) + K; Reach(\"b\", \"a\"); :set model");
    assert_contains(result.out, "1060\nfalse\nmodel      push+");
}

// Its lines of two words would pass for edges.
static void a_saved_script_is_not_loaded_as_a_graph(void **state) {
    folder_ask(*state, ":generate karate\n:save session.txt\n:save session.grafsh");
    assert_contains(folder_shell(*state, "\"$0\" -f -", ":load session.txt").errors,
                    "restore it with :read");
    assert_contains(folder_shell(*state, "\"$0\" -f -", ":load session.grafsh").errors,
                    "run it with :read");
}

static void a_saved_watch_keeps_its_meaning(void **state) {
    folder_ask(*state,
               ":generate karate\nS = 0\n:watch Eccentricity(S)\nS = 16\n:watch Hops(S, 5)\n"
               "S = 33\n:save s.grafsh");
    assert_string_equal(folder_ask(*state, ":read s.grafsh\nS"), "3\n1\n33\n");
}

static void commands_take_the_last_query_or_definition(void **state) {
    assert_string_equal(folder_ask(*state, "Near(s, v) = Hops(s, v) < 3\n:type\n1 / 2\n:type"),
                        "(s: vertex) -> boolean, for each vertex\n0.5\nreal\n");
    assert_string_equal(folder_ask(*state, "Both(s, v) = (Hops(s, v), WP(s, v))\n:kernels"),
                        folder_ask(*state, "Both(s, v) = (Hops(s, v), WP(s, v))\n:kern Both"));
}

static void a_definition_with_one_parameter_is_a_column(void **state) {
    assert_string_equal(folder_ask(*state, ":generate karate\n:set format csv\n"
                                           "Busy(u) = outdeg(u) > 10\n:hist\n:top 1 Eccentricity"),
                        "bin,count\nfalse,31\ntrue,3\nvertex,Eccentricity(v)\n14,5\n");
}

static void a_script_gets_every_step_in_ascii(void **state) {
    const char *out = folder_ask(*state, ":step Radius({0, 5})");
    assert_contains(out, ": FMPair");
    assert_contains(out, "[[");
    assert_contains(out, "Traversals left: 1\nNo rule applies");
    for (const char *at = out; *at; at++)
        assert_true((unsigned char)*at < 0x80);
    assert_contains(folder_ask(*state, ":fuse --latex Radius({0, 5})"), "\\begin{align*}");
}

static void a_plan_names_the_shared_search_that_runs(void **state) {
    static const struct {
        const char *query;
        bool shares;
    } cases[] = {
        {"Eccentricity(v)", true},
        {"let t = (min u in V where u >= v: u) in Eccentricity(t) + outdeg(t)", false},
        {"sum s in V: sum k in {1, 2, 3, 4, 5}: max u in V: Hops(s, u) + k", true},
    };
    Folder *folder = *state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *query = cases[i].query;
        const char *plan =
            folder_ask(folder, arena_format(&folder->arena, ":generate karate\n:plan %s", query));
        const char *run =
            folder_ask(folder, arena_format(&folder->arena, ":generate karate\n%s\n:stats", query));
        assert_int_equal(strstr(plan, "bit parallel") != NULL, cases[i].shares);
        assert_int_equal(strstr(run, "bit parallel") != NULL, cases[i].shares);
    }
}

static void statistics_have_every_figure(void **state) {
    static const char *const names[] = {
        "\nrounds: 1\n",  "\niterations: ", "\nedges: ",      "\nschedule: ",
        "\nnative: no\n", "\nthreads: ",    "\nload_ms: ",    "\nfuse_ms: ",
        "\nsynth_ms: ",   "\ncompile_ms: ", "\nprepare_ms: ", "\nrun_ms: "};
    const char *out = folder_ask(*state, ":generate karate\nRadius({0, 5})\n:stats");
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        assert_contains(out, names[i]);
}

static void verify_agrees_that_a_query_has_no_answer(void **state) {
    folder_write(*state, "g.txt", "0 1 1\n1 0 -2\n");
    const char *out = folder_ask(*state, ":load g.txt\n:verify SSSP(0, v)");
    assert_contains(out, "no answer");
    assert_int_equal(occurrences(out, "agrees: "), 2);
}

static void exports_load_again_with_the_answer_as_an_attribute(void **state) {
    assert_string_equal(
        folder_ask(*state, TRAINS
                   "Trip(v) = SSSP(\"Alder\", v)\n:export graphml g.graphml Trip(v)\n"
                   ":export snapshot g.snapshot\n:load g.graphml\nmax u in V: u.\"Trip(v)\" ?? 0\n"
                   ":load g.snapshot\nSSSP(\"Alder\", \"Holm\")"),
        "120\n120\n");
}

static void a_watch_prints_only_what_changed(void **state) {
    folder_write(*state, "g.txt", "0 1 5\n1 2 5\n0 3 1\n");
    const char *out = folder_ask(
        *state, ":load g.txt\n:set format csv\nD(v) = SSSP(0, v)\n:watch D(v)\n"
                ":add 3 2 weight=2\n:add 2 0 weight=1\n:remove 0 1\n:unwatch\n:remove 0 3");
    assert_string_equal(out, "vertex,D(v)\n0,0\n1,5\n2,10\n3,1\n"
                             "vertex,change,old D(v),new D(v)\n2,changed,10,3\n"
                             "vertex,change,old D(v),new D(v)\n1,changed,5,\n");
}

static void lessons_play_without_their_files(void **state) {
    Result result = folder_run(*state, ":generate petersen\n:tutorial 2\ncount(V)");
    assert_int_equal(result.status, 0);
    assert_contains(result.out, "grafsh> Fare(\"Alder\", \"Holm\")\n");
    assert_contains(result.out, "themselves.\n10\n");
    assert_int_equal(occurrences(result.errors, "error:"), 1); // the one that the lesson is about
}

static void the_welcome_script_shows_what_it_runs(void **state) {
    Result result =
        folder_keep(*state, GRAFSH("--interactive", "--echo", "-f", "tutorials/welcome.grafsh"));
    assert_int_equal(result.status, 0);
    assert_contains(result.out, "grafsh> count(argsmin p in Paths(0, 33): length(p))\n4\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(every_command_has_help_whose_examples_run),
        TEST_IN_FOLDER(every_word_of_the_language_has_help),
        TEST_IN_FOLDER(top_and_bottom_break_ties_in_vertex_order),
        TEST_IN_FOLDER(the_query_of_a_command_may_span_lines),
        TEST_IN_FOLDER(histograms_count_every_row),
        TEST_IN_FOLDER(a_histogram_has_summary_figures),
        TEST_IN_FOLDER(a_route_tells_parallel_edges_apart),
        TEST_IN_FOLDER(a_picture_highlights_the_edges_of_a_route),
        TEST_IN_FOLDER(of_a_large_graph_only_the_answer_is_drawn),
        TEST_IN_FOLDER(names_stay_text_in_a_picture),
        TEST_IN_FOLDER(a_missing_graphviz_is_named),
        TEST_IN_FOLDER(a_saved_script_restores_the_session_from_any_folder),
        TEST_IN_FOLDER(a_saved_script_is_not_loaded_as_a_graph),
        TEST_IN_FOLDER(a_saved_watch_keeps_its_meaning),
        TEST_IN_FOLDER(commands_take_the_last_query_or_definition),
        TEST_IN_FOLDER(a_definition_with_one_parameter_is_a_column),
        TEST_IN_FOLDER(a_script_gets_every_step_in_ascii),
        TEST_IN_FOLDER(a_plan_names_the_shared_search_that_runs),
        TEST_IN_FOLDER(statistics_have_every_figure),
        TEST_IN_FOLDER(verify_agrees_that_a_query_has_no_answer),
        TEST_IN_FOLDER(exports_load_again_with_the_answer_as_an_attribute),
        TEST_IN_FOLDER(a_watch_prints_only_what_changed),
        TEST_IN_FOLDER(lessons_play_without_their_files),
        TEST_IN_FOLDER(the_welcome_script_shows_what_it_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
