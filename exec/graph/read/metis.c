// METIS: a line "VERTICES EDGES [FORMAT [WEIGHTS]]", then a line for each vertex that lists its
// neighbours. Every edge is listed at both ends.
#include <inttypes.h>
#include <stdio.h>

#include "exec/graph/hash.h"
#include "exec/graph/read/format.h"

enum { MOST_VERTEX_WEIGHTS = 64, SAMPLE_LINES = 200 };

// An edge list can start with two numbers too, but its lines are all alike.
static bool metis_recognize(Slice text) {
    Slice header = take_content_line(&text, "%");
    uint64_t vertices = 0, edges = 0, format = 0, number = 0, lines = 0, words = 0;
    if (!number_parse_count(slice_take_word(&header), &vertices) ||
        !number_parse_count(slice_take_word(&header), &edges) ||
        (!slice_is_empty(header) && !number_parse_count(slice_take_word(&header), &format)) ||
        format > 1)
        return false;
    size_t first_width = 0;
    bool ragged = false;
    for (; !slice_is_empty(text) && (ragged || lines < SAMPLE_LINES); lines++) {
        size_t width = 0;
        for (Slice line = slice_take_line(&text); !slice_is_empty(line) && *line.start != '%';
             width++)
            if (!number_parse_count(slice_take_word(&line), &number))
                return false;
        first_width = first_width ? first_width : width;
        ragged |= width && width != first_width;
        words += width;
    }
    return ragged && lines >= vertices && words == (2 + 2 * format) * edges;
}

typedef struct {
    const Reader *reader;
    uint64_t vertex_count, listed;
    Cells *vertex_values[1 + MOST_VERTEX_WEIGHTS], *weights;
    size_t value_count;
    uint64_t balance; // hashes of the arcs upwards less those downwards: 0 if they pair off
} Metis;

static bool read_vertex(Metis *metis, Key vertex, Slice line) {
    const Reader *reader = metis->reader;
    Draft *draft = reader->draft;
    Number number = {0};
    for (size_t i = 0; i < metis->value_count; i++) {
        if (!reader_number(reader, slice_take_word(&line), &number))
            return false;
        if (!cells_put_number(metis->vertex_values[i], vertex - 1, number))
            return reader_out_of_memory(reader);
    }
    for (number = number_integer(1); !slice_is_empty(line); metis->listed++) {
        Key other = 0;
        if (!reader_vertex(reader, slice_take_word(&line), metis->vertex_count, &other) ||
            (metis->weights && !reader_number(reader, slice_take_word(&line), &number)))
            return false;
        uint64_t pair =
            vertex < other ? (uint64_t)vertex << 32 | other : (uint64_t)other << 32 | vertex;
        uint64_t hash = hash_mix(hash_mix(pair) + (uint64_t)number.digits);
        metis->balance += vertex < other ? hash : vertex > other ? -hash : 0;
        metis->listed += vertex == other;
        if (vertex <= other &&
            !((!metis->weights || cells_put_number(metis->weights, draft->sources.count, number)) &&
              draft_add_edge(draft, vertex, other)))
            return reader_out_of_memory(reader);
    }
    return true;
}

// The three digits of the format say whether there are vertex sizes, vertex weights, edge weights.
static bool read_format(Metis *metis, Slice header) {
    const Reader *reader = metis->reader;
    Sheet *sheet = &reader->draft->vertex_cells;
    Slice code = slice_take_word(&header), count = slice_take_word(&header);
    uint64_t format = 0, weights = 1;
    if ((!slice_is_empty(code) && (!number_parse_count(code, &format) || format > 111 ||
                                   format % 10 > 1 || format / 10 % 10 > 1)) ||
        (!slice_is_empty(count) &&
         (!number_parse_count(count, &weights) || weights > MOST_VERTEX_WEIGHTS)))
        return reader_error(reader, code.start,
                            "\"%.*s\" is no METIS format; format=edges reads a list of edges",
                            SLICE_QUOTE(((Slice){code.start, count.end})));
    if (format / 100)
        metis->vertex_values[metis->value_count++] =
            sheet_add(sheet, slice_of("size"), reader->report);
    for (uint64_t i = 1; format / 10 % 10 && i <= weights; i++) {
        char name[32];
        snprintf(name, sizeof name, "weight%.0d", weights > 1 ? (int)i : 0);
        metis->vertex_values[metis->value_count++] =
            sheet_add(sheet, slice_of(name), reader->report);
    }
    if (format % 10)
        metis->weights = sheet_add(&reader->draft->edge_cells, slice_of("weight"), reader->report);
    return true;
}

static bool metis_read(const Reader *reader) {
    Slice rest = reader->input->text, header = take_content_line(&rest, "%");
    Metis metis = {.reader = reader};
    uint64_t edges = 0;
    if (!reader_count(reader, slice_take_word(&header), "vertices", &metis.vertex_count) ||
        !reader_count(reader, slice_take_word(&header), "edges", &edges) ||
        !read_format(&metis, header) ||
        !reader_declare_vertices(reader, header.start, metis.vertex_count))
        return false;
    reader->draft->undirected = reader->draft->mirrored = true;
    // The empty lines of isolated vertices at the end are often lost; the counts show any harm.
    for (Key vertex = 1; vertex <= metis.vertex_count && !slice_is_empty(rest);) {
        Slice line = slice_take_line(&rest);
        if (!reader_continue(reader, line.start) ||
            (!slice_starts(line, "%") && !read_vertex(&metis, vertex++, line)))
            return false;
    }
    Slice extra = take_content_line(&rest, "%");
    if (!slice_is_empty(extra))
        return reader_error(reader, extra.start,
                            "there are more lines than the %" PRIu64
                            " vertices of the METIS header; "
                            "format=edges reads a list of edges",
                            metis.vertex_count);
    if (metis.listed != 2 * edges)
        return reader_error(
            reader, NULL,
            "the METIS header declares %" PRIu64
            " edges, each to be listed twice, but there are %" PRIu64 " neighbours%s",
            edges, metis.listed, metis.listed < 2 * edges ? "; the file may be cut off" : "");
    return !metis.balance ||
           reader_error(reader, NULL,
                        "some edge is not listed alike at both of its ends, as METIS requires");
}

const Format metis_format = {
    .name = "metis",
    .title = "METIS",
    .suffixes = {"graph"},
    .trusts_suffix = true,
    .recognize = metis_recognize,
    .read = metis_read,
};
