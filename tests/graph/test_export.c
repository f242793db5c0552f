// What is written reads back the same, and is written whole or not at all.
#include <dirent.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "exec/graph/edit.h"
#include "exec/graph/export.h"
#include "exec/graph/write/csv.h"
#include "exec/graph/write/output.h"
#include "lang/base/memory.h"
#include "tests/shell/folder.h"
#include "tests/support/loading.h"
#include "tests/support/snapshot.h"

// Written by the first release. Every later one must open it, so it is never written again.
#define FIRST_SNAPSHOT "tests/graph/version-1.snapshot"

static const char awkward[] = "from,to,weight,the kind,type,big\n"
                              "=1+1,\"a, \"\"b\"\"\",-1.5,<&amp;>,true,9007199254740993\n"
                              "\"#é\",\" two\nlines \",-inf,'@x,false,-1\n"
                              "-7,-7,1e-20,,,0\n";

static void every_format_reads_back(void **state) {
    Folder *folder = *state;
    Report report = {0};
    const char *path = folder_file(folder, "out");
    static const char *const formats[] = {"csv", "graphml", "gml", "snapshot"};
    for (size_t i = 0; i < 2 * COUNT_OF(formats); i++) {
        Graph *graph = graph_load_text(awkward, i % 2, (const char *[]){"undirected"}, &report);
        assert_true(graph_export(graph, formats[i / 2], path,
                                 &(ExportOptions){.guard_formulas = true}, &report));
        Graph *again = graph_load(1, &path, &report);
        assert_string_equal(text_string(&report.error), "");
        size_t vertex_attributes = again->schema.vertex_attribute_count; // GML adds label and id
        again->schema.vertex_attribute_count = 0;
        assert_string_equal(graph_listing(again, &folder->arena),
                            graph_listing(graph, &folder->arena));
        again->schema.vertex_attribute_count = vertex_attributes;
        assert_int_equal(again->schema.weight, 0);
        graph_free(graph);
        graph_free(again);
    }
    report_clear(&report);
}

static void answers_become_vertex_attributes(void **state) {
    Folder *folder = *state;
    Report report = {0};
    const char *path = folder_file(folder, "out");
    Graph *graph = graph_load_text("a b\nb c\n", 0, NULL, &report);
    TableColumn columns[] = {
        {.name = "SSSP(a, v)", .values = (Value[]){value_integer(0), value_real(__builtin_inf())}},
        {.name = "parent", .values = (Value[]){value_none(), value_vertex(1)}}};
    Table table = {.per_vertex = true,
                   .row_count = 2,
                   .column_count = 2,
                   .vertices = (Vertex[]){0, 2},
                   .columns = columns};
    assert_true(graph_export(graph, "csv", path, &(ExportOptions){.columns = &table}, &report));
    assert_string_equal(read_text(&folder->arena, path),
                        "id,\"SSSP(a, v)\",parent\na,0,\nb,,\nc,inf,b\n");
    assert_true(graph_export(graph, "graphml", path, &(ExportOptions){.columns = &table}, &report));
    assert_loads(&(LoadCase){read_text(&folder->arena, path), "",
                             "a>b b>c a(0,none) b(none,none) c(inf,'b')", NULL},
                 1);
    assert_true(graph_export(graph, "gml", path, &(ExportOptions){.columns = &table}, &report));
    assert_non_null(
        strstr(read_text(&folder->arena, path), "label \"c\" SSSP_a_v +INF parent \"b\""));
    table.per_vertex = false;
    assert_false(graph_export(graph, "gml", path, &(ExportOptions){.columns = &table}, &report));
    graph_free(graph);
    report_clear(&report);
}

static void formulas_are_guarded_but_numbers_are_not(void **state) {
    (void)state;
    static const char *const fields[][2] = {
        {"=A1", "'=A1"}, {"@x,y", "\"'@x,y\""}, {"'+a", "''+a"},    {"-1+1", "'-1+1"},
        {"-1", "-1"},    {"-inf", "-inf"},      {"-2e-9", "-2e-9"}, {"it's", "it's"}};
    Text out = {0};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        csv_add_field(&out, fields[i][0], true);
        assert_string_equal(out.bytes, fields[i][1]);
        text_truncate(&out, 0);
    }
    csv_add_field(&out, "=A1", false);
    assert_string_equal(out.bytes, "=A1");
    text_free(&out);
}

static void assert_write_fails(const char *path, const char *cause) {
    Report report = {0};
    assert_false(output_whole_file(path, "0123456789", 10, &report));
    assert_non_null(strstr(report.error.bytes, cause));
    report_clear(&report);
}

static void a_failed_write_leaves_the_old_file(void **state) {
    Folder *folder = *state;
    const char *path = folder_write(folder, "kept", "old");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    Report report = {0};
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max});
    bool written = output_whole_file(path, "0123456789", 10, &report);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(written);
    assert_string_equal(read_text(&folder->arena, path), "old");
    report_clear(&report);

    size_t entries = 0;
    DIR *listing = opendir(folder->path);
    while (listing && readdir(listing))
        entries++;
    if (listing)
        closedir(listing);
    assert_int_equal(entries, 3); // with . and .., so no temporary file is left
    assert_write_fails(folder_file(folder, "absent/file"), "No such file");
    assert_write_fails(folder->path, "directory");
}

static void a_full_disk_is_an_error_in_every_format(void **state) {
    (void)state;
    Report report = {0};
    Graph *graph = graph_load_text(awkward, 0, NULL, &report);
    for (size_t i = 0; graph_export_format(i); i++) {
        assert_false(
            graph_export(graph, graph_export_format(i), "/dev/full", &(ExportOptions){0}, &report));
        assert_contains(report.error.bytes, "cannot write /dev/full: No space left");
        report_clear(&report);
    }
    graph_free(graph);
}

static void links_and_modes_are_kept(void **state) {
    Folder *folder = *state;
    const char *path = folder_write(folder, "real", "old"), *link = folder_file(folder, "link");
    assert_int_equal(chmod(path, 0640) + symlink(path, link), 0);
    Report report = {0};
    assert_true(output_whole_file(link, "new", 3, &report));
    assert_string_equal(read_text(&folder->arena, path), "new");
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
}

static void the_first_snapshot_opens_and_can_be_edited(void **state) {
    Folder *folder = *state;
    Report report = {0};
    Graph *graph = graph_load(1, (const char *[]){FIRST_SNAPSHOT}, &report);
    assert_non_null(graph);
    assert_string_equal(graph_listing(graph, &folder->arena),
                        "Zug-Évry(480.5,'rail',true,1e-20) Évry-Évry(3,'bus',none,0.5) "
                        "Köln('Köln',53,3) Zug('Zug',425,1) Évry('Évry',none,2)");
    assert_string_equal(graph->schema.edge_attributes[graph->schema.weight].name, "km");
    assert_facts(graph, true);
    Edit edit;
    assert_true(graph_remove_edges(graph, "Évry", "Évry", &edit, &report) &&
                graph_settle(graph, &report));
    assert_facts(graph, true);
    graph_free(graph);
}

static void damaged_snapshots_are_refused(void **state) {
    Folder *folder = *state;
    struct stat status;
    assert_int_equal(stat(FIRST_SNAPSHOT, &status), 0);
    size_t size = (size_t)status.st_size, refused = 0;
    const char *sound = read_text(&folder->arena, FIRST_SNAPSHOT);
    char *bytes = arena_allocate(&folder->arena, size);
    for (size_t at = strlen(SNAPSHOT_MAGIC); at < size; at++) {
        assert_loads_bytes(&(LoadCase){sound, "", NULL, "snapshot"}, at);
        memcpy(bytes, sound, size);
        bytes[at] ^= 4;
        assert_loads_bytes(&(LoadCase){bytes, "", NULL, "snapshot"}, size);
        // With the checksum put right it is either refused or a sound graph.
        snapshot_reseal(bytes, size);
        Report report = {0};
        Graph *graph = graph_load_bytes(bytes, size, 0, NULL, &report);
        if (graph)
            assert_facts(graph, true);
        refused += !graph;
        graph_free(graph);
        report_clear(&report);
    }
    assert_true(refused > sizeof(SnapshotHeader));
    memcpy(bytes, sound, size);
    bytes[offsetof(SnapshotHeader, version)] = 2;
    assert_loads_bytes(&(LoadCase){bytes, "", NULL, "has version 2"}, size);
    assert_loads_bytes(&(LoadCase){sound, "directed", NULL, "as it was saved"}, size);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(every_format_reads_back),
        TEST_IN_FOLDER(answers_become_vertex_attributes),
        cmocka_unit_test(formulas_are_guarded_but_numbers_are_not),
        TEST_IN_FOLDER(a_failed_write_leaves_the_old_file),
        cmocka_unit_test(a_full_disk_is_an_error_in_every_format),
        TEST_IN_FOLDER(links_and_modes_are_kept),
        TEST_IN_FOLDER(the_first_snapshot_opens_and_can_be_edited),
        TEST_IN_FOLDER(damaged_snapshots_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
