// Makes each array that a load or an edit asks for fail in turn. The work must then end in an error
// that says so and changes nothing, or come out just as it does with memory to spare.
#include <errno.h>
#include <glob.h>
#include <malloc.h>

#include "exec/graph/edit.h"
#include "lang/base/memory.h"
#include "tests/shell/folder.h"
#include "tests/support/loading.h"

static long countdown = -1; // allocations until the one that fails; negative once it has

// Takes the place of the C library's, on which memory_array rests.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): its names are reserved
int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = countdown-- == 0 ? NULL : memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

// Ends the countdown, and says whether an allocation failed during it.
static bool struck(void) {
    bool failed = countdown < 0;
    countdown = -1;
    return failed;
}

// The listing, or the error.
static const char *load(const char *path, Arena *arena) {
    Report report = {0};
    Graph *graph = graph_load(1, &path, &report);
    const char *result = graph ? graph_listing(graph, arena) : text_finish(&report.error, arena);
    graph_free(graph);
    report_clear(&report);
    return result;
}

static void loads_of_every_format(void **state) {
    Arena *arena = &((Folder *)*state)->arena;
    glob_t seeds;
    assert_int_equal(glob("tests/fuzz/seeds/[!l]*/*", 0, NULL, &seeds), 0); // not the language's
    size_t refusals = 0;
    for (char **path = seeds.gl_pathv; *path; path++) {
        const char *expected = load(*path, arena);
        for (long turn = 0, more = true; more; turn++) {
            countdown = turn;
            const char *found = load(*path, arena);
            more = struck();
            refusals += strstr(found, "out of memory") != NULL;
            if (!strstr(found, "out of memory") && strcmp(found, expected) != 0)
                fail_msg("%s, with allocation %ld failing, gave %s", *path, turn, found);
        }
    }
    assert_true(refusals > 10 * seeds.gl_pathc);
    globfree(&seeds);
}

static void edits(void **state) {
    Arena *arena = &((Folder *)*state)->arena;
    static const struct {
        const char *words[3], *result;
    } cases[] = {{{"b", "a", "weight=3"}, "a>b(2,'rail') b>a(3,none)"},
                 {{"b", "c", "weight=0.5"}, "a>b(2,'rail') b>c(0.5,none)"},
                 {{"a", "b"}, "a b"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *const *words = cases[i].words;
        for (long turn = 0, more = true; more; turn++) {
            Report report = {0};
            Edit edit;
            Graph *graph = graph_load_text("a b 2 rail\n", 0, NULL, &report);
            countdown = turn;
            bool edited = words[2] ? graph_add_edge(graph, 3, words, &edit, &report)
                                   : graph_remove_edges(graph, words[0], words[1], &edit, &report);
            if (!edited || !graph_settle(graph, &report) || !graph_incoming(graph, &report))
                assert_contains(report.error.bytes, "out of memory");
            more = struck();
            report_clear(&report);
            assert_true(graph_settle(graph, &report));
            assert_string_equal(graph_listing(graph, arena),
                                edited ? cases[i].result : "a>b(2,'rail')");
            assert_facts(graph, true);
            graph_free(graph);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST_IN_FOLDER(loads_of_every_format),
                                       TEST_IN_FOLDER(edits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
