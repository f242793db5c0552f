// The folder that :export writes for a framework, byte by byte.
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#include "tests/support/workspace.h"

static void export(const char *command) {
    workspace_write("tiny.csv",
                    "source,target,weight,kind\n1,2,0.5,b\n1,2,3,a\n2,2,1.5,\n9,1,2,b\n");
    assert_answer(GRAFSH("-c", ":load tiny.csv", "-c", command), "");
}

static void assert_file(const char *path, const void *bytes, size_t size) {
    Text text = workspace_read(path);
    assert_int_equal(text.length, size);
    assert_memory_equal(text.bytes, bytes, size);
    text_free(&text);
}

#define ASSERT_TEXT(path, text) assert_file(path, text, strlen(text))
#define ASSERT_CELLS(path, type, ...)                                                              \
    assert_file(path, (type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}))

static void describes_the_graph(void **state) {
    (void)state;
    export(":export combblas described");
    ASSERT_TEXT("described/manifest",
                "grafsh-graph 1\nformat combblas\nvertices 3\narcs 4\ndirected 1\nsymmetric 0\n"
                "acyclic 0\nweight 0\ncapacity 0\ninline 1\nedge 0 decimal 1 0.5 3.0 0 weight\n"
                "edge 1 text 0 0.0 1.0 1 kind\n");
    ASSERT_TEXT("described/names", "1\n2\n9\n");
    ASSERT_CELLS("described/outdeg", int64_t, 2, 1, 1);
    ASSERT_CELLS("described/indeg", int64_t, 1, 3, 0);
    ASSERT_CELLS("described/edge.0", int64_t, 5, 30, 15, 20);
    ASSERT_CELLS("described/edge.1", int64_t, 1, 0, INT64_MIN, 1);
    ASSERT_TEXT("described/edge.1.text", "a\nb\n");
    ASSERT_CELLS("described/plain.bin", int32_t, 0, 1, 0, 1, 1, 1, 2, 0);
}

static void writes_each_format(void **state) {
    (void)state;
    export(":export ligra formats");
    ASSERT_TEXT("formats/plain.adj", "AdjacencyGraph\n3\n4\n0\n2\n3\n1\n1\n1\n0\n");
    ASSERT_TEXT("formats/weighted.adj",
                "WeightedAdjacencyGraph\n3\n4\n0\n2\n3\n1\n1\n1\n0\n5\n30\n15\n20\n");
    export(":export gemini formats");
    ASSERT_CELLS("formats/numbered.bin", int32_t, 0, 1, 0, 0, 1, 1, 1, 1, 2, 2, 0, 3);
    assert_int_not_equal(access("formats/plain.adj", F_OK), 0);
    export(":export powergraph formats");
    ASSERT_TEXT("formats/weighted.tsv", "0\t1\t5\n0\t1\t30\n1\t1\t15\n2\t0\t20\n");
}

static void numbers_the_in_lists_for_graphit(void **state) {
    (void)state;
    export(":export graphit serialized");
    const struct __attribute__((packed)) {
        uint8_t directed;
        int64_t arcs, vertices, out_offsets[4];
        int32_t out[8];
        int64_t in_offsets[4];
        int32_t in[8];
    } expected = {
        1, 4, 3, {0, 2, 3, 4}, {1, 0, 1, 1, 1, 2, 0, 3}, {0, 1, 4, 4}, {2, 3, 0, 0, 0, 1, 1, 2}};
    assert_file("serialized/numbered.wsg", &expected, sizeof expected);
}

static void keeps_vertex_attributes_and_odd_names(void **state) {
    (void)state;
    assert_answer(GRAFSH("-c", LOAD_ROADS, "-c", ":export ligra towns"), "");
    ASSERT_TEXT("towns/names", "Ash\nBirch\nCedar, North\nDell\nElm\nFir\n");
    ASSERT_CELLS("towns/vertex.0", int64_t, 10, 25, 40, INT64_MIN, 5, 70);

    workspace_write("odd.csv", "source,target,weight\n\"a\nb\",c\\d,1e-30\n");
    assert_answer(GRAFSH("-c", ":load odd.csv", "-c", ":export ligra odd"), "");
    ASSERT_TEXT("odd/names", "a\\nb\nc\\\\d\n");
    ASSERT_CELLS("odd/edge.0", double, 1e-30);
    assert_int_not_equal(access("odd/weighted.adj", F_OK), 0);
}

static void leaves_other_files_alone(void **state) {
    (void)state;
    assert_int_equal(mkdir("mine", S_IRWXU), 0);
    workspace_write("mine/names", "precious");
    assert_refusal(GRAFSH("-c", LOAD_ROADS, "-c", ":export ligra mine"), "holds other files");
    assert_refusal(GRAFSH("-c", LOAD_ROADS, "-c", ":export ligra mine/names"), "a file has that");
    ASSERT_TEXT("mine/names", "precious");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(describes_the_graph),
        cmocka_unit_test(writes_each_format),
        cmocka_unit_test(numbers_the_in_lists_for_graphit),
        cmocka_unit_test(keeps_vertex_attributes_and_odd_names),
        cmocka_unit_test(leaves_other_files_alone),
    };
    return cmocka_run_group_tests(tests, workspace_enter, workspace_leave);
}
