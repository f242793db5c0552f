// What the readers of all text formats share.
#pragma once

#include "exec/graph/draft/draft.h"
#include "exec/graph/read/input.h"

enum {
    MOST_LINE_BYTES = 16 << 20,
    // A header may declare this many vertices, and VERTICES_A_BYTE more for each byte of the file.
    FREE_DECLARED_VERTICES = 1 << 24,
    VERTICES_A_BYTE = 4,
};

// Each is null unless it was given.
typedef struct {
    BuildOptions build;
    const char *format, *vertices, *member, *encoding;
    const char *source, *target, *delimiter, *decimal, *header, *skip, *comments;
} LoadOptions;

typedef struct {
    const Input *input;
    const LoadOptions *options;
    Draft *draft;
    Report *report;
} Reader;

// Names the file and, unless `at` is null, the line that holds it. Returns false.
__attribute__((format(printf, 3, 4))) bool reader_error(const Reader *reader, const char *at,
                                                        const char *format, ...);
bool reader_out_of_memory(const Reader *reader);
void reader_note_title(const Reader *reader, Slice line);
// Shows progress and says whether to go on. It is cheap enough to call for each line.
bool reader_continue(const Reader *reader, const char *at);

// Reads the count that a header gives, which `what` describes.
bool reader_count(const Reader *reader, Slice word, const char *what, uint64_t *count);
// Refuses a count of vertices that is out of all proportion to the file.
bool reader_allow_vertices(const Reader *reader, const char *at, uint64_t count);
// Declares the vertices 1 to `count`.
bool reader_declare_vertices(const Reader *reader, const char *at, uint64_t count);
// Reads the number of one of those.
bool reader_vertex(const Reader *reader, Slice word, uint64_t count, Key *key);
bool reader_number(const Reader *reader, Slice word, Number *number);
// For a format whose header binds the number of edges.
bool reader_expect_edges(const Reader *reader, uint64_t declared, uint64_t found);
// Takes lines off `rest` up to one that is neither empty nor starts with one of `comments`.
Slice take_content_line(Slice *rest, const char *comments);

// A snapshot is binary and already built. The graph takes over the input's bytes.
bool snapshot_recognize(Slice bytes);
Graph *snapshot_read(Input *input, Report *report);

// Looks for what spreadsheets and data frames do to the names in a table, and undoes or reports it.
bool reader_audit_names(const Reader *reader);
// Warns if a table without a header looks like something other than a list of edges.
void reader_audit_shape(const Reader *reader);

// Reads the file that `vertices=` names.
bool delimited_read_vertices(const Reader *reader);
