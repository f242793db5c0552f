// The limits of docs/limits.md that a statement can reach, and the shell's use of memory.
#include <sys/resource.h>
#include <sys/sysinfo.h>

#include "lang/base/memory.h"
#include "tests/shell/folder.h"

#ifdef __SANITIZE_ADDRESS__
// It reserves terabytes of addresses, and holds freed memory back.
enum { MEMORY_IS_MEASURABLE = false };
#else
enum { MEMORY_IS_MEASURABLE = true };
#endif

enum { MIB = 1 << 20 };

// The caps turn a refusal that comes too late into a failure. They count work, not time on a clock.
static Result run_capped(Folder *folder, const char *statements) {
    return folder_shell(folder,
                        MEMORY_IS_MEASURABLE
                            ? "ulimit -t 10 && ulimit -d 500000 && OMP_NUM_THREADS=2 exec \"$0\""
                            : "exec \"$0\"",
                        statements);
}

static void assert_limit(Folder *folder, const char *statements, const char *reason) {
    Result result = run_capped(folder, statements);
    assert_contains(strstr(result.errors, "error: "), reason);
    assert_int_equal(result.status, 1);
}

static const char *repeated(Folder *folder, const char *part, size_t count) {
    Text text = {0};
    while (count--)
        text_add(&text, part);
    return text_finish(&text, &folder->arena);
}

static void add_numbered(Text *out, const char *pattern, size_t number) {
    for (; *pattern; pattern++)
        if (*pattern == '#')
            text_format(out, "%zu", number);
        else
            text_add_char(out, *pattern);
}

static void nesting_has_a_limit(void **state) {
    static const char *const forms[][2] = {
        {"(", ")"},
        {"-", ""},
        {"1 + ", ""},
        {"abs(", ")"},
        {"let x = 1 in ", ""},
        {"if true then 1 else ", ""},
    };
    Folder *folder = *state;
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        const char *deep = arena_format(&folder->arena, "%s1%s", repeated(folder, forms[i][0], 900),
                                        repeated(folder, forms[i][1], 900));
        assert_string_equal(run_capped(folder, deep).out, i == 2 ? "901\n" : "1\n");
        assert_limit(folder,
                     arena_format(&folder->arena, "%s1%s", repeated(folder, forms[i][0], 100000),
                                  repeated(folder, forms[i][1], 100000)),
                     "the limit is 1000 levels");
    }
}

static void thirty_definitions_that_each_use_the_last_twice_are_refused(void **state) {
    for (int nested = 0; nested < 2; nested++) {
        Text script = {0};
        text_add(&script, ":generate karate\nD0(x) = x + Hops(0, 1)\n");
        for (int i = 0; i < 30; i++)
            text_format(&script, nested ? "D%d(x) = D%d(D%d(x))\n" : "D%d(x) = D%d(x) + D%d(x)\n",
                        i + 1, i, i);
        text_add(&script, "D5(0)\nD30(0)\n");
        Result result = run_capped(*state, text_string(&script));
        text_free(&script);
        assert_string_equal(result.out, "32\n");
        assert_contains(result.errors, "once its definitions are expanded: the limit is");
    }
}

static void a_statement_has_limits(void **state) {
    Folder *folder = *state;
    assert_limit(folder, repeated(folder, "11111111", MIB), "4 MiB");
    assert_limit(folder, arena_format(&folder->arena, "(%s", repeated(folder, "\n", 5001)),
                 "5000 lines");
    const char *list =
        repeated(folder, "1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6, 7, 8,\n", 4900);
    assert_string_equal(
        run_capped(folder, arena_format(&folder->arena, "count({%s0})\n7", list)).out, "10\n7\n");
}

// `count` copies of `part`, with its number for each #, and `separator` between them.
static const char *numbered(Folder *folder, const char *part, const char *separator, size_t count) {
    Text text = {0};
    for (size_t number = 0; number < count; number++) {
        text_add(&text, number ? separator : "");
        add_numbered(&text, part, number);
    }
    return text_finish(&text, &folder->arena);
}

static void a_query_has_limits_on_its_parts(void **state) {
    static const struct {
        const char *before, *part, *separator, *after;
        size_t count;
        const char *reason;
    } cases[] = {
        {"F(", "x#", ", ", ") = 1", 256, "too many parameters: the limit is 255"},
        {"(", "#", ", ", ")", 1001, "too many components: the limit is 1000"},
        {":set fusion off; {", "Hops(0, 1)", ", ", "}", 2001, "more than 2000 rounds"},
        {"min p in Paths(0, 1): count({", "length(p) + #", ", ", "})", 1500, "4096 operations"},
        {"let r = argmin p in Paths(0, 1): length(p) in (", "sum e in r: weight(e) + #", ", ", ")",
         17, "more than 16 values"},
    };
    Folder *folder = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_limit(
            folder,
            arena_format(&folder->arena, ":generate petersen weights=1..9\n%s%s%s", cases[i].before,
                         numbered(folder, cases[i].part, cases[i].separator, cases[i].count),
                         cases[i].after),
            cases[i].reason);
}

static void a_query_just_within_the_limit_on_rounds_is_answered(void **state) {
    Folder *folder = *state;
    const char *script =
        arena_format(&folder->arena, ":generate petersen\n:set fusion off\n:set native off\n|{%s}|",
                     numbered(folder, "Hops(0, 1) + #", ", ", 2000));
    assert_string_equal(run_capped(folder, script).out, "2000\n");
}

// Each round moves out through every `if`, one step at a time.
static void fusing_has_a_limit_on_its_memory(void **state) {
    Folder *folder = *state;
    assert_limit(folder,
                 arena_format(&folder->arena, ":generate petersen\n:set fusion off\n%s|{%s}|%s",
                              repeated(folder, "if true then ", 980),
                              numbered(folder, "Hops(0, 1)", ", ", 1980),
                              repeated(folder, " else 0", 980)),
                 "too large to fuse in 256 MiB");
}

static const char *emitting_a_text_of(Folder *folder, size_t length) {
    return arena_format(&folder->arena,
                        ":load kinds.csv\n:emit ligra -o program.cpp "
                        "min p in Paths(0, v) where all e in p: e.kind != \"%s\": length(p)",
                        repeated(folder, "x", length));
}

static void an_emitted_program_has_a_limit(void **state) {
    Folder *folder = *state;
    folder_write(folder, "kinds.csv", "source,target,kind\n0,1,rail\n");
    assert_limit(folder, emitting_a_text_of(folder, MIB), "longer than 1048576 bytes");
    assert_null(folder_read(folder, "program.cpp"));
    assert_int_equal(run_capped(folder, emitting_a_text_of(folder, MIB / 16)).status, 0);
    assert_non_null(folder_read(folder, "program.cpp"));
}

static void packing_has_a_limit(void **state) {
    Folder *folder = *state;
    assert_int_equal(
        folder_shell(folder, "echo 1 2 | gzip | gzip | gzip | gzip > four && gzip < four > five",
                     NULL)
            .status,
        0);
    assert_string_equal(run_capped(folder, ":load four\n|V|").out, "2\n");
    assert_limit(folder, ":load five", "packed more than 4 times");
}

static void an_archive_has_a_limit_on_its_members(void **state) {
    Folder *folder = *state;
    folder_write(folder, "edges.txt", "1 2\n");
    const char *pack =
        "mkdir empty && for count in 9999 10000; do "
        "(yes empty | head -n $count; echo edges.txt) | tar -cf $count.tar -T -; done";
    assert_int_equal(folder_shell(folder, pack, NULL).status, 0);
    assert_string_equal(run_capped(folder, ":load 9999.tar\n|V|").out, "2\n");
    assert_limit(folder, ":load 10000.tar", "more than 10000 members");
}

static void a_kernel_that_never_settles_is_stopped(void **state) {
    static const char *const cases[][2] = {
        {"init(v) = 0\npropagate(n, e) = n + 1\nreduce(a, b) = max(a, b)", "does not converge"},
        {"init(v) = 0.0\npropagate(n, e) = n\nreduce(a, b) = a + b\nepilogue(n) = if n > 0 then "
         "0.0 "
         "else 1.0",
         "still change after 10010 iterations"},
    };
    Folder *folder = *state;
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++)
        assert_limit(folder,
                     arena_format(&folder->arena,
                                  ":generate petersen\n:set native %s\nkernel K {\n%s\n}\nK(0)",
                                  i % 2 ? "on" : "off", cases[i / 2][0]),
                     cases[i / 2][1]);
}

static size_t status_bytes(const Terminal *terminal, const char *field) {
    Arena arena = {0};
    const char *status =
        read_text(&arena, arena_format(&arena, "/proc/%d/status", terminal->child));
    const char *line = status ? strstr(status, field) : NULL;
    size_t bytes = line ? strtoull(line + strlen(field), NULL, 10) << 10 : 0;
    arena_free(&arena);
    assert_true(bytes > 0);
    return bytes;
}

// Every # becomes a number, so that no cache can hide a leak by having seen the statement before.
static void ask_numbered(Terminal *terminal, const char *statement, size_t number, bool fails) {
    Text line = {0};
    add_numbered(&line, statement, number);
    const char *answer = terminal_ask(terminal, text_string(&line));
    if (!answer || (strstr(answer, "error: ") != NULL) != fails)
        fail_msg("%s gave: %s", text_string(&line), answer ? answer : "no prompt");
    text_free(&line);
}

// The sanitized build finds any leak at all, when the shell exits.
static void a_thousand_statements_leave_memory_flat(void **state) {
    static const char *const working[] = {
        ":generate rmat scale=7 degree=4 weights=1..9 seed=#",
        "min p in Paths(0, v): weight(p) + # * length(p)",
        ":top 3 (WSP(0, v), NSP(0, v) + #)",
        ":hist Closeness(v) * #",
        ":watch SSSP(0, v) + #",
        ":add 0 1 weight=#",
        ":remove 0 1",
        ":fuse DRR({0, 5}) + #",
        ":emit gemini -o out.cpp SSSP",
        ":draw out.dot CC(v)",
        ":load tutorials/trains.csv undirected weight=minutes",
        ":route argmin p in Paths(\"Alder\", \"Holm\") where length(p) <= 4: weight(p)",
        ":save out.grafsh",
    };
    static const char *const failing[] = {
        "1 + ) #",
        "Hopz(#, v)",
        "SSSP(\"#\", v)",
        "F(x) = x + Nothing#",
        "max p in Paths(\"Alder\", v): weight(p) + #",
        ":load broken.csv",
        ":output no/such/folder/#",
    };
    enum { WARM_UP = 10, ROUNDS = 1000 / (COUNT_OF(working) + COUNT_OF(failing)) };
    folder_write(*state, "broken.csv", "from,to,weight\na,b,1\nb,\"c\n");
    Terminal terminal = open_prompt(*state, NULL);
    size_t settled = 0;
    for (size_t round = 1; round <= WARM_UP + ROUNDS; round++) {
        for (size_t i = 0; i < COUNT_OF(working); i++)
            ask_numbered(&terminal, working[i], round, false);
        for (size_t i = 0; i < COUNT_OF(failing); i++)
            ask_numbered(&terminal, failing[i], round, true);
        if (round == WARM_UP)
            settled = status_bytes(&terminal, "RssAnon:");
    }
    if (MEMORY_IS_MEASURABLE)
        assert_in_range(status_bytes(&terminal, "RssAnon:"), 0, settled + 2 * (size_t)MIB);
    assert_int_equal(terminal_finish(&terminal), 0);
}

// Verdicts are remembered up to 4 MiB. Beyond that, the solver must give back what it takes.
static void a_thousand_new_proofs_leave_memory_flat(void **state) {
    Terminal terminal = open_prompt(*state, NULL);
    terminal_ask(&terminal, ":generate karate weights=1..9");
    size_t settled = 0;
    for (size_t number = 1; number <= 1300; number++) {
        ask_numbered(&terminal, "min p in Paths(0, 5): weight(p) + # * length(p)", number, false);
        if (number == 300)
            settled = status_bytes(&terminal, "RssAnon:");
    }
    assert_in_range(status_bytes(&terminal, "RssAnon:"), 0, settled + 8 * (size_t)MIB);
    assert_int_equal(terminal_finish(&terminal), 0);
}

static void the_shell_outlives_a_lack_of_memory(void **state) {
    static const char *const greedy[] = {
        "count(union a in V: union b in V: {(a, b)})",
        "union a in V where a > v: {(a, v)}",
        ":generate rmat scale=24",
    };
    Terminal terminal = open_prompt(*state, NULL);
    terminal_ask(&terminal, ":generate lattice rows=1 columns=30000; Far = Eccentricity(0)");
    assert_string_equal(terminal_ask(&terminal, "Far"), "29999\n");
    struct rlimit cap = {status_bytes(&terminal, "VmData:") + 64 * (size_t)MIB, RLIM_INFINITY};
    assert_int_equal(prlimit(terminal.child, RLIMIT_DATA, &cap, NULL), 0);
    for (size_t i = 0; i < COUNT_OF(greedy); i++) {
        assert_contains(terminal_ask(&terminal, greedy[i]), "error: out of memory");
        assert_string_equal(terminal_ask(&terminal, "Far"), "29999\n");
    }
    assert_int_equal(terminal_finish(&terminal), 0);
}

// Each asks for a block that is larger than the reserve.
static void a_set_or_a_text_that_outgrows_memory_is_an_error(void **state) {
    static const char *const greedy[] = {
        "count(union a in V: union b in V: {(a, b)})",
        ":set format csv; :output routes.csv; argmin p in Paths(\"0\", v): length(p)",
    };
    Folder *folder = *state;
    Text chain = {0};
    for (int vertex = 0; vertex < 6000; vertex++)
        text_format(&chain, "%.*d %0100d\n", vertex ? 100 : 1, vertex, vertex + 1);
    folder_write(folder, "chain.txt", text_finish(&chain, &folder->arena));
    for (size_t i = 0; i < COUNT_OF(greedy); i++) {
        Result result = folder_shell(
            folder, "ulimit -d 400000 && OMP_NUM_THREADS=1 exec \"$0\" chain.txt", greedy[i]);
        assert_contains(result.errors, "error: out of memory");
        assert_int_equal(result.status, 1);
    }
    assert_null(folder_read(folder, "routes.csv"));
}

// With `spare` MiB more than it holds, the shell must fail the statement and go on.
static void assert_outgrows(Terminal *terminal, size_t spare, const char *statement) {
    struct rlimit cap = {status_bytes(terminal, "VmData:") + spare * MIB, RLIM_INFINITY};
    assert_int_equal(prlimit(terminal->child, RLIMIT_DATA, &cap, NULL), 0);
    assert_contains(terminal_ask(terminal, statement), "error: out of memory");
    assert_string_equal(terminal_ask(terminal, ":set format table; 6 * 7"), "42\n");
    assert_int_equal(terminal_finish(terminal), 0);
}

// Freed blocks go back to the system, so that the shell holds no more than it uses.
static Terminal prompt_after(Folder *folder, const char *statements) {
    Terminal terminal = open_prompt(
        folder, (const char *[]){"OMP_NUM_THREADS=1", "MALLOC_MMAP_THRESHOLD_=65536", NULL});
    const char *answer = terminal_ask(&terminal, statements);
    assert_non_null(answer);
    assert_null(strstr(answer, "error: "));
    return terminal;
}

static void a_route_a_cell_or_a_watch_that_outgrows_memory_is_an_error(void **state) {
    Folder *folder = *state;
    Terminal terminal =
        prompt_after(folder, ":generate lattice rows=1 columns=1000000; Hops(0, 999999)");
    assert_outgrows(&terminal, 100, "argmin p in Paths(0, 999999): length(p)");

    // The set is small, but takes 100 MB to print or to keep.
    folder_write(folder, "wordy.grafsh",
                 arena_format(&folder->arena, "Wordy = union u in V: {(u, \"%s\")}\n",
                              repeated(folder, "x", 10000)));
    const char *wordy = ":generate lattice rows=1 columns=10000; :read wordy.grafsh; Hops(0, 1)";
    terminal = prompt_after(folder, wordy);
    assert_outgrows(&terminal, 150, ":set format csv; Wordy");
    terminal = prompt_after(folder, wordy);
    assert_outgrows(&terminal, 40, ":set format json; Wordy");
    terminal = prompt_after(folder, wordy);
    assert_outgrows(&terminal, 40, ":watch Wordy");

    terminal = prompt_after(folder, ":generate lattice rows=1 columns=1000000; :watch Hops(0, v)");
    assert_outgrows(&terminal, 100, ":remove 0 1");
}

// The solver and OpenMP both end a process in which they cannot allocate.
static void any_cap_on_memory_gives_an_answer_or_an_error(void **state) {
    Folder *folder = *state;
    size_t answers = 0, errors = 0;
    for (int kibibytes = 12000; answers < 3; kibibytes += 1000) {
        Result result = folder_shell(
            folder,
            arena_format(&folder->arena,
                         "ulimit -Ss 8192 && ulimit -d %d && OMP_NUM_THREADS=4 exec \"$0\"",
                         kibibytes),
            ":generate petersen\nHops(0, 1)");
        if (result.status != 0)
            assert_contains(result.errors, "error: out of memory");
        assert_in_range(result.status, 0, 1);
        assert_string_equal(result.out, result.status ? "" : "1\n");
        answers += result.status == 0;
        errors += result.status == 1;
        assert_in_range(kibibytes, 0, 300000);
    }
    assert_true(errors > 0);
}

static void the_solver_starts_once_there_is_room(void **state) {
    struct rlimit usual, cap;
    assert_int_equal(getrlimit(RLIMIT_DATA, &usual), 0);
    cap = (struct rlimit){1000 * (size_t)MIB, usual.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_DATA, &cap), 0);
    Terminal terminal = open_prompt(*state, (const char *[]){"OMP_NUM_THREADS=2", NULL});
    assert_int_equal(setrlimit(RLIMIT_DATA, &usual), 0);
    terminal_ask(&terminal, ":generate petersen");
    cap.rlim_cur = status_bytes(&terminal, "VmData:") + 16 * (size_t)MIB;
    assert_int_equal(prlimit(terminal.child, RLIMIT_DATA, &cap, NULL), 0);
    assert_contains(terminal_ask(&terminal, "Hops(0, 1)"), "error: out of memory");
    assert_contains(terminal_ask(&terminal, ":set threads 1024"), "of 1024 threads");
    assert_int_equal(prlimit(terminal.child, RLIMIT_DATA, &usual, NULL), 0);
    assert_string_equal(terminal_ask(&terminal, "Hops(0, 1)"), "1\n");
    assert_int_equal(terminal_finish(&terminal), 0);
}

// Linux would grant them all, and kill the shell when it came to use them. None is touched here.
static void arrays_that_the_machine_could_not_back_are_refused(void **state) {
    (void)state;
    struct sysinfo machine;
    assert_int_equal(sysinfo(&machine), 0);
    void *thirds[4];
    for (size_t i = 0; i < COUNT_OF(thirds); i++)
        thirds[i] = memory_array((machine.totalram + machine.totalswap) / 3, machine.mem_unit);
    assert_null(thirds[3]);
    for (size_t i = 0; i < COUNT_OF(thirds); i++)
        free(thirds[i]);
    void *modest = memory_array(100, MIB);
    assert_non_null(modest);
    free(modest);
}

static void a_new_graph_frees_the_arrays_of_the_last(void **state) {
    Terminal terminal = open_prompt(*state, (const char *[]){"MALLOC_MMAP_THRESHOLD_=65536", NULL});
    assert_contains(terminal_ask(&terminal, ":generate karate; Hops(0, 33)"), "\n2\n");
    size_t before = status_bytes(&terminal, "RssAnon:");
    assert_contains(terminal_ask(&terminal, ":generate lattice rows=1000 columns=1000; "
                                            ":set native off; Eccentricity(0); :generate karate"),
                    "\n1998\n");
    assert_in_range(status_bytes(&terminal, "RssAnon:"), 0, before + 4 * (size_t)MIB);
    assert_int_equal(terminal_finish(&terminal), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(nesting_has_a_limit),
        TEST_IN_FOLDER(thirty_definitions_that_each_use_the_last_twice_are_refused),
        TEST_IN_FOLDER(a_statement_has_limits),
        TEST_IN_FOLDER(a_query_has_limits_on_its_parts),
        TEST_IN_FOLDER(an_emitted_program_has_a_limit),
        TEST_IN_FOLDER(packing_has_a_limit),
        TEST_IN_FOLDER(an_archive_has_a_limit_on_its_members),
        TEST_IN_FOLDER(a_kernel_that_never_settles_is_stopped),
        TEST_IN_FOLDER(a_thousand_statements_leave_memory_flat),
    };
    const struct CMUnitTest measuring[] = {
        TEST_IN_FOLDER(a_query_just_within_the_limit_on_rounds_is_answered),
        TEST_IN_FOLDER(fusing_has_a_limit_on_its_memory),
        TEST_IN_FOLDER(a_thousand_new_proofs_leave_memory_flat),
        TEST_IN_FOLDER(the_shell_outlives_a_lack_of_memory),
        TEST_IN_FOLDER(a_set_or_a_text_that_outgrows_memory_is_an_error),
        TEST_IN_FOLDER(a_route_a_cell_or_a_watch_that_outgrows_memory_is_an_error),
        TEST_IN_FOLDER(any_cap_on_memory_gives_an_answer_or_an_error),
        TEST_IN_FOLDER(the_solver_starts_once_there_is_room),
        cmocka_unit_test(arrays_that_the_machine_could_not_back_are_refused),
        TEST_IN_FOLDER(a_new_graph_frees_the_arrays_of_the_last),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return failures + (MEMORY_IS_MEASURABLE ? cmocka_run_group_tests(measuring, NULL, NULL) : 0);
}
