// The files of the DIMACS challenges: a line "p PROBLEM VERTICES EDGES", then "a FROM TO WEIGHT"
// for shortest paths, "a FROM TO CAPACITY" for flows, or "e U V" for undirected graphs.
#include "exec/graph/read/format.h"
#include "exec/graph/read/rows.h"
#include "lang/base/memory.h"

typedef struct {
    const char *name, *tag;
    const char *values[4];
} Problem;

static const Problem problems[] = {
    {"sp", "a", {"weight"}},
    {"max", "a", {"capacity"}},
    {"min", "a", {"low", "capacity", "weight"}},
    {"edge", "e", {NULL}},
    {"col", "e", {NULL}},
};

// Takes the text up to the problem's name.
static const Problem *take_problem(Slice *rest, Slice *line) {
    *line = take_content_line(rest, "c");
    if (!slice_is(slice_take_word(line), "p"))
        return NULL;
    Slice name = slice_take_word(line);
    for (size_t i = 0; i < COUNT_OF(problems); i++)
        if (slice_is(name, problems[i].name))
            return &problems[i];
    return NULL;
}

static bool dimacs_recognize(Slice text) {
    Slice line;
    return take_problem(&text, &line) != NULL;
}

static bool dimacs_read(const Reader *reader) {
    Draft *draft = reader->draft;
    Slice rest = reader->input->text, line;
    const Problem *problem = take_problem(&rest, &line);
    uint64_t vertices = 0, edges = 0;
    if (!problem)
        return reader_error(reader, line.start, "expected a line such as \"p sp VERTICES EDGES\"");
    if (!reader_count(reader, slice_take_word(&line), "vertices", &vertices) ||
        !reader_count(reader, slice_take_word(&line), "edges", &edges) ||
        !reader_declare_vertices(reader, line.start, vertices))
        return false;
    if (!vertices)
        return reader_error(reader, line.start, "the graph has no vertices");
    draft->undirected = *problem->tag == 'e';
    Field fields[3 + COUNT_OF(problem->values)] = {0};
    // Lines that start with n mark the sources and sinks of a flow.
    Layout layout = {.delimiter = BLANKS,
                     .fields = fields,
                     .field_count = 3,
                     .source = 1,
                     .target = 2,
                     .comments = "cn",
                     .tag = problem->tag,
                     .vertex_count = vertices,
                     .numbers_only = true};
    for (const char *const *value = problem->values; *value; value++)
        fields[layout.field_count++].cells =
            sheet_add(&draft->edge_cells, slice_of(*value), reader->report);
    return rows_read(reader, &layout, rest) &&
           reader_expect_edges(reader, edges, draft->sources.count);
}

const Format dimacs_format = {
    .name = "dimacs",
    .title = "DIMACS",
    .suffixes = {"gr"},
    .recognize = dimacs_recognize,
    .read = dimacs_read,
};
