// Files as containers: compression, archives, pipes, wide encodings, a second file of vertices,
// and the limits on all of them.
#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#include "exec/graph/read/reader.h"
#include "lang/base/memory.h"
#include "tests/shell/folder.h"
#include "tests/support/loading.h"

#define EDGES "1 2 5\n2 3 0.5\n"
#define LISTING "1>2(5) 2>3(0.5)"

enum { ROOM = 1 << 20 };

typedef struct {
    const char *name, *text;
    size_t repeats; // more than once
} Member;

static size_t pack(char *packed, int format, int filter, const Member *members, size_t count) {
    size_t size = 0;
    struct archive *archive = archive_write_new();
    archive_write_set_format(archive, format);
    assert_int_equal(archive_write_add_filter(archive, filter), ARCHIVE_OK);
    archive_write_set_bytes_in_last_block(archive, 1);
    archive_write_open_memory(archive, packed, ROOM, &size);
    for (const Member *member = members; member < members + count; member++) {
        size_t length = strlen(member->text);
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, member->name);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_entry_set_size(entry, (la_int64_t)(length * (member->repeats + 1)));
        archive_write_header(archive, entry);
        for (size_t i = 0; i <= member->repeats; i++)
            archive_write_data(archive, member->text, length);
        archive_entry_free(entry);
    }
    assert_int_equal(archive_write_free(archive), ARCHIVE_OK);
    return size;
}

static void each_packing_loads_whole_and_is_refused_cut_off(void **state) {
    static const int packings[][2] = {
        {ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_GZIP},
        {ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_BZIP2},
        {ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_XZ},
        {ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_ZSTD},
        {ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_LZ4},
        {ARCHIVE_FORMAT_7ZIP, ARCHIVE_FILTER_NONE},
        {ARCHIVE_FORMAT_ZIP, ARCHIVE_FILTER_NONE},
        {ARCHIVE_FORMAT_TAR_USTAR, ARCHIVE_FILTER_GZIP},
        {ARCHIVE_FORMAT_TAR_GNUTAR, ARCHIVE_FILTER_BZIP2},
    };
    char *packed = arena_allocate(&((Folder *)*state)->arena, ROOM);
    for (size_t i = 0; i < COUNT_OF(packings); i++) {
        size_t size = pack(packed, packings[i][0], packings[i][1], &(Member){"g.txt", EDGES, 0}, 1);
        assert_loads_bytes(&(LoadCase){packed, "", LISTING, NULL}, size);
        assert_loads_bytes(&(LoadCase){packed, "", NULL, "damaged or incomplete"}, size / 2);
    }
    assert_loads(&(LoadCase){"7z\xbc\xaf and no more of that format", "", NULL, "damaged"}, 1);
}

static void gzip_is_checksummed_and_may_have_several_streams(void **state) {
    char *packed = arena_allocate(&((Folder *)*state)->arena, ROOM);
    size_t size =
        pack(packed, ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_GZIP, &(Member){"g", "1 2\n", 0}, 1);
    memcpy(packed + size, packed, size);
    assert_loads_bytes(&(LoadCase){packed, "", "1>2 1>2", NULL}, 2 * size);
    packed[size - 8] ^= 1;
    assert_loads_bytes(&(LoadCase){packed, "", NULL, "incorrect data check"}, size);
}

static void the_graph_is_picked_from_an_archive(void **state) {
    char *packed = arena_allocate(&((Folder *)*state)->arena, ROOM);
    const Member members[] = {{"g/README.g", "About", 0},
                              {"g/a.txt", "7 8\n", 0},
                              {"g/b.txt", "8 9\n", 0},
                              {"g/out.g", EDGES, 0}};
    size_t size = pack(packed, ARCHIVE_FORMAT_TAR_USTAR, ARCHIVE_FILTER_NONE, members, 4);
    assert_loads_bytes(&(LoadCase){packed, "", LISTING, "reading out.g"}, size);
    size = pack(packed, ARCHIVE_FORMAT_ZIP, ARCHIVE_FILTER_NONE, members, 3);
    assert_loads_bytes(&(LoadCase){packed, "", NULL, "member=NAME among: g/README.g, g/a.txt"},
                       size);
    assert_loads_bytes(&(LoadCase){packed, "member=b.txt", "8>9", NULL}, size);
    assert_loads_bytes(&(LoadCase){packed, "member=c.txt", NULL, "no such member"}, size);
    size = pack(packed, ARCHIVE_FORMAT_ZIP, ARCHIVE_FILTER_NONE,
                &(Member){"[Content_Types].xml", "<a/>", 0}, 1);
    assert_loads_bytes(&(LoadCase){packed, "", NULL, "save its edges as CSV"}, size);
}

static void members_keep_their_names_in_any_locale(void **state) {
    char *packed = arena_allocate(&((Folder *)*state)->arena, ROOM);
    const Member members[] = {{"Köln.txt", EDGES, 0}, {"__MACOSX/._Köln.txt", "x", 0}};
    assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));
    size_t size = pack(packed, ARCHIVE_FORMAT_ZIP, ARCHIVE_FILTER_NONE, members, 2);
    setlocale(LC_CTYPE, "C");
    assert_loads_bytes(&(LoadCase){packed, "", LISTING, "reading Köln.txt"}, size);
}

static void an_encrypted_archive_is_called_so(void **state) {
    char *packed = arena_allocate(&((Folder *)*state)->arena, ROOM);
    size_t size =
        pack(packed, ARCHIVE_FORMAT_ZIP, ARCHIVE_FILTER_NONE, &(Member){"g", EDGES, 0}, 1);
    packed[6] |= 1; // the flag in the member's header
    assert_loads_bytes(&(LoadCase){packed, "", NULL, "is encrypted"}, size);
}

static void assert_repetition_refused(const char *start, const char *part, size_t count,
                                      const char *message) {
    Text text = {0};
    text_add(&text, start);
    for (size_t i = 0; i < count; i++)
        text_add(&text, part);
    assert_loads_bytes(&(LoadCase){text.bytes, "", NULL, message}, text.length);
    text_free(&text);
}

static void limits_are_kept(void **state) {
    Arena *arena = &((Folder *)*state)->arena;
    char *packed = arena_allocate(arena, ROOM),
         *megabyte = memset(arena_allocate(arena, ROOM + 1), '1', ROOM);
    size_t size =
        pack(packed, ARCHIVE_FORMAT_RAW, ARCHIVE_FILTER_ZSTD, &(Member){"g", megabyte, 270}, 1);
    assert_loads_bytes(&(LoadCase){packed, "", NULL, "expands to more than the limit"}, size);
    assert_repetition_refused("from,to\n1,", megabyte, (MOST_LINE_BYTES >> 20) + 1,
                              "line 2: the line is longer");
    assert_repetition_refused("1,2", ",3", MOST_ATTRIBUTES + 1, "more than 1000 attributes");
    assert_repetition_refused("graph [", " a [", 100000, "nested more than");
    assert_repetition_refused("<gexf>", megabyte, 10, "a value is longer than the limit");
    assert_repetition_refused("<gexf>", "<a>", 100000, "nested more than");
}

// Were the outside file read, these would load.
static void xml_fetches_and_expands_nothing(void **state) {
    Folder *folder = *state;
    const char *path = folder_write(folder, "outside.dtd", "<!ENTITY name 'fetched'>");
    static const struct {
        const char *before, *after, *message;
    } cases[] = {
        {"<!DOCTYPE gexf SYSTEM '", "'><gexf><node id='&name;'/></gexf>", "'name' not defined"},
        {"<!DOCTYPE gexf [<!ENTITY % all SYSTEM '", "'>%all;]><gexf><node id='&name;'/></gexf>",
         "declares the entity \"all\""},
        {"<!DOCTYPE graphml SYSTEM '", "'><graphml><graph><node id='&name;'/></graph></graphml>",
         "'name' not defined"},
        {"<!DOCTYPE gexf [<!ATTLIST node id CDATA '", "'>]><gexf><node/></gexf>", "not expanded"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *text =
            arena_format(&folder->arena, "%s%s%s", cases[i].before, path, cases[i].after);
        assert_loads(&(LoadCase){text, "", NULL, cases[i].message}, 1);
    }
}

static void wide_encodings_and_zero_bytes(void **state) {
    (void)state;
    assert_loads_bytes(&(LoadCase){"\xff\xfe\xe9\0 \0b\0", "", "é>b", NULL}, 8);
    assert_loads_bytes(&(LoadCase){"\0a\0 \0b", "", "a>b", NULL}, 6);
    assert_loads_bytes(&(LoadCase){"\xff\xfe\xe9\0 \0b", "", NULL, "cut off inside a character"},
                       7);
    assert_loads_bytes(&(LoadCase){"1 2\n3 \0\n", "", NULL, "line 2: found a zero byte"}, 8);
}

static void vertices_come_from_a_second_file(void **state) {
    static const LoadCase cases[] = {
        {"1\n2\n3\n", "", "1>2 3", NULL},
        {"Label,Id,size\nz,1,0.5\ny,2,\n", "", "z>y y('y',none,2) z('z',0.5,1)", NULL},
        {"id,label\n1,007\n2,7\n", "", "007>7 007(7,1) 7(7,2)", NULL},
        {"id,town\n1,z\n2,y\n", "names=town", "z>y y('y',2) z('z',1)", NULL},
        {"1\nNew York\n", "", "1>2 New York", "not in the list of vertices: 1, such as 2"},
        {"id,size\n1,4\n2,4\n1,5\n", "", NULL, "vertex 1 is declared twice"},
        {"id,size\n1,4\n2\n", "", NULL, "v.csv, line 3"},
    };
    Folder *folder = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        unlink(folder_file(folder, "v.csv"));
        const char *options =
            arena_format(&folder->arena, "vertices=%s %s",
                         folder_write(folder, "v.csv", cases[i].text), cases[i].options);
        assert_loads(&(LoadCase){"1 2\n", options, cases[i].expected, cases[i].message}, 1);
    }
}

static void assert_path_gives(const char *path, const char *expected) {
    Listener listener = {0};
    Graph *graph = graph_load(1, &path, &listener.report);
    const char *found = graph ? graph_listing(graph, &listener.arena) : listener.report.error.bytes;
    if (!strstr(found, expected))
        fail_msg("%s gave %s, not %s", path, found, expected);
    graph_free(graph);
    listener_free(&listener);
}

static void paths_and_standard_input(void **state) {
    Folder *folder = *state;
    assert_path_gives(folder_file(folder, "absent.csv"), "absent.csv: No such file");
    assert_path_gives(folder->path, "is a folder");
    assert_path_gives(folder_write(folder, "triangle.graph", "3 3\n2 3\n1 3\n1 2\n"),
                      "1-2 1-3 2-3");
    assert_path_gives(folder_write(folder, "misnamed.gml", "p sp 2 1\na 1 2 3\n"), "1>2(3)");

    int ends[2], saved = dup(STDIN_FILENO);
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], EDGES, strlen(EDGES)), strlen(EDGES));
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    assert_path_gives("-", LISTING);
    dup2(saved, STDIN_FILENO);
    close(ends[0]);
    close(saved);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(each_packing_loads_whole_and_is_refused_cut_off),
        TEST_IN_FOLDER(gzip_is_checksummed_and_may_have_several_streams),
        TEST_IN_FOLDER(the_graph_is_picked_from_an_archive),
        TEST_IN_FOLDER(members_keep_their_names_in_any_locale),
        TEST_IN_FOLDER(an_encrypted_archive_is_called_so),
        TEST_IN_FOLDER(limits_are_kept),
        TEST_IN_FOLDER(xml_fetches_and_expands_nothing),
        cmocka_unit_test(wide_encodings_and_zero_bytes),
        TEST_IN_FOLDER(vertices_come_from_a_second_file),
        TEST_IN_FOLDER(paths_and_standard_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
