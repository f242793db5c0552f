// TNTP road networks: <TAGGED> counts, a line of column names after a tilde, and a link a line.
#include <ctype.h>
#include <inttypes.h>

#include "exec/graph/read/format.h"
#include "exec/graph/read/rows.h"
#include "lang/base/memory.h"

enum { MOST_COLUMNS = 64 };

static bool tntp_recognize(Slice text) {
    return slice_starts(take_content_line(&text, "~"), "<NUMBER OF");
}

typedef struct {
    uint64_t nodes, links, first_through;
} Metadata;

static bool read_metadata(const Reader *reader, Slice *rest, Metadata *metadata) {
    const struct {
        const char *tag, *what;
        uint64_t *count;
    } tags[] = {{"<NUMBER OF NODES>", "nodes", &metadata->nodes},
                {"<NUMBER OF LINKS>", "links", &metadata->links},
                {"<FIRST THRU NODE>", "the first through node", &metadata->first_through}};
    for (Slice line; !slice_starts(line = take_content_line(rest, "~"), "<END OF METADATA");) {
        if (slice_is_empty(line))
            return reader_error(reader, NULL, "the file ends before <END OF METADATA>");
        for (size_t i = 0; i < COUNT_OF(tags); i++) {
            if (!slice_starts(line, tags[i].tag))
                continue;
            line.start += strlen(tags[i].tag);
            if (!reader_count(reader, slice_take_word(&line), tags[i].what, tags[i].count))
                return false;
        }
    }
    return metadata->nodes ||
           reader_error(reader, NULL,
                        "there is no <NUMBER OF NODES>; of a TNTP data set, load the _net file");
}

// Splits the names at tabs if they have any, since older files write "Free Flow Time".
static size_t split_names(Slice line, Record *record, Slice *names) {
    size_t count = 0;
    record_take(record, &line, memchr(line.start, '\t', slice_length(line)) ? '\t' : BLANKS);
    for (size_t i = 0; i < record->count && count < MOST_COLUMNS; i++)
        if (!slice_is_empty(record->fields[i]) && !slice_is(record->fields[i], ";"))
            names[count++] = record->fields[i];
    return count;
}

// "Free Flow Time (min)" becomes free_flow_time.
static Cells *add_column(const Reader *reader, Slice name) {
    const char *unit = memchr(name.start, '(', slice_length(name));
    name = slice_trim((Slice){name.start, unit && unit > name.start ? unit : name.end});
    Text plain = {0};
    for (const char *at = name.start; at < name.end; at++)
        text_add_char(&plain, (char)(*at == ' ' ? '_' : tolower((unsigned char)*at)));
    Cells *cells =
        sheet_add(&reader->draft->edge_cells, slice_of(text_string(&plain)), reader->report);
    text_free(&plain);
    return cells;
}

static size_t count_values(Slice line) {
    size_t count = 0;
    while (!slice_is_empty(line))
        count += !slice_is(slice_take_word(&line), ";");
    return count;
}

static bool tntp_read(const Reader *reader) {
    static const char *const usual[] = {"init_node",      "term_node", "capacity", "length",
                                        "free_flow_time", "b",         "power",    "speed",
                                        "toll",           "link_type"};
    Slice rest = reader->input->text, names[MOST_COLUMNS];
    Metadata metadata = {0};
    if (!read_metadata(reader, &rest, &metadata) ||
        !reader_declare_vertices(reader, NULL, metadata.nodes))
        return false;
    Record record = {0};
    size_t name_count = 0;
    Slice ahead = rest, line;
    while (slice_starts(line = take_content_line(&ahead, ""), "~"))
        name_count = split_names((Slice){line.start + 1, line.end}, &record, names);
    Field fields[MOST_COLUMNS] = {0};
    Layout layout = {.delimiter = BLANKS,
                     .fields = fields,
                     .field_count = count_values(line),
                     .source = 0,
                     .target = 1,
                     .comments = "~",
                     .terminator = ';',
                     .vertex_count = metadata.nodes};
    bool named = name_count == layout.field_count;
    if (layout.field_count < 2 || (!named && layout.field_count > COUNT_OF(usual)))
        reader_error(reader, line.start,
                     "expected a link with a value for each named column, found \"%.*s\"",
                     SLICE_QUOTE(line));
    for (size_t i = 2; i < layout.field_count && !reader->report->failed; i++)
        fields[i].cells = add_column(reader, named ? names[i] : slice_of(usual[i]));
    record_free(&record);
    if (reader->report->failed || !rows_read(reader, &layout, rest))
        return false;
    if (metadata.first_through > 1)
        report_warning(reader->report,
                       "vertices 1 to %" PRIu64
                       " of %s are zones, which routes should not pass through; "
                       "paths may cross them unless a query rules that out",
                       metadata.first_through - 1, reader->input->name);
    return !metadata.links ||
           reader_expect_edges(reader, metadata.links, reader->draft->sources.count);
}

const Format tntp_format = {
    .name = "tntp",
    .title = "TNTP",
    .trusts_suffix = true,
    .recognize = tntp_recognize,
    .read = tntp_read,
};
