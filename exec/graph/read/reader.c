// Errors with a position, and the checks that several formats need.
#include "exec/graph/read/reader.h"

#include <inttypes.h>

enum { PROGRESS_SPACING = 251 }; // a prime, so that lines of any one length come to hit it

bool reader_error(const Reader *reader, const char *at, const char *format, ...) {
    Text message = {0};
    text_add(&message, reader->input->name);
    if (at)
        text_format(&message, ", line %zu", slice_line_number(reader->input->text, at));
    text_add(&message, ": ");
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&message, format, arguments);
    va_end(arguments);
    report_error(reader->report, "%s", message.bytes);
    text_free(&message);
    return false;
}

bool reader_out_of_memory(const Reader *reader) {
    return report_out_of_memory(reader->report, "reading the graph");
}

void reader_note_title(const Reader *reader, Slice line) {
    report_note(reader->report, "%s: skipped the title \"%.*s\"", reader->input->name,
                SLICE_QUOTE(line));
}

bool reader_continue(const Reader *reader, const char *at) {
    size_t done = (size_t)(at - reader->input->text.start);
    if (done % PROGRESS_SPACING == 0)
        report_progress(reader->report, "reading", (double)done,
                        (double)slice_length(reader->input->text));
    return report_continue(reader->report);
}

bool reader_count(const Reader *reader, Slice word, const char *what, uint64_t *count) {
    return number_parse_count(word, count) ||
           reader_error(reader, word.start, "expected the number of %s, found \"%.*s\"", what,
                        SLICE_QUOTE(word));
}

bool reader_allow_vertices(const Reader *reader, const char *at, uint64_t count) {
    uint64_t limit = FREE_DECLARED_VERTICES + VERTICES_A_BYTE * slice_length(reader->input->text);
    limit = limit < MOST_GRAPH_VERTICES ? limit : MOST_GRAPH_VERTICES;
    return count <= limit ||
           reader_error(reader, at,
                        "the header declares %" PRIu64 " vertices, more than the limit of %" PRIu64
                        " for a file of this size",
                        count, limit);
}

bool reader_declare_vertices(const Reader *reader, const char *at, uint64_t count) {
    return reader_allow_vertices(reader, at, count) &&
           (draft_declare_range(reader->draft, 1, count) || reader_out_of_memory(reader));
}

bool reader_vertex(const Reader *reader, Slice word, uint64_t count, Key *key) {
    uint64_t number = 0;
    bool valid = number_parse_count(word, &number) && number >= 1 && number <= count;
    *key = (Key)number;
    return valid || reader_error(reader, word.start,
                                 "expected a vertex from 1 to %" PRIu64 ", found \"%.*s\"", count,
                                 SLICE_QUOTE(word));
}

bool reader_number(const Reader *reader, Slice word, Number *number) {
    return number_parse(word, number) ||
           reader_error(reader, word.start, "expected a number, found \"%.*s\"", SLICE_QUOTE(word));
}

bool reader_expect_edges(const Reader *reader, uint64_t declared, uint64_t found) {
    return declared == found ||
           reader_error(reader, NULL,
                        "the header declares %" PRIu64 " entries but there are %" PRIu64 "%s",
                        declared, found, found < declared ? "; the file may be cut off" : "");
}

Slice take_content_line(Slice *rest, const char *comments) {
    while (!slice_is_empty(*rest)) {
        Slice line = slice_take_line(rest);
        if (!slice_is_empty(line) && !strchr(comments, *line.start))
            return line;
    }
    return *rest;
}
