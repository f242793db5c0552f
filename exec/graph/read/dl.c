// UCINET's DL: a header of loosely punctuated keywords and labels, then after "data:" a matrix, a
// list of edges or a list of neighbours. igraph reads no matrix with values other than 0 and 1 and
// few real headers, so this format has a reader of its own.
#include <inttypes.h>

#include "exec/graph/read/format.h"

typedef enum { DL_FULL, DL_UPPER, DL_LOWER, DL_EDGES, DL_NODES } Shape;

typedef struct {
    const Reader *reader;
    Slice rest;
    uint64_t size, matrices;
    Shape shape;
    bool embedded, no_diagonal;
    Dictionary labels; // entry i names vertex i + 1
    Cells *weights;
    bool valued;
} Dl;

// A word or a quoted label; empty at the end.
static Slice take_item(Slice *rest, const char *separators) {
    while (rest->start < rest->end && strchr(separators, *rest->start))
        rest->start++;
    const char *start = rest->start;
    const char *close =
        slice_starts(*rest, "\"") ? memchr(start + 1, '"', slice_length(*rest) - 1) : NULL;
    if (close && close > start + 1) {
        rest->start = close + 1;
        return (Slice){start + 1, close};
    }
    while (rest->start < rest->end && !strchr(separators, *rest->start))
        rest->start++;
    return (Slice){start, rest->start};
}

static Slice take_keyword(Slice *rest) {
    return take_item(rest, " \t\r\n,=:");
}

static Slice take_datum(Slice *rest) {
    return take_item(rest, " \t\r\n,");
}

static bool dl_recognize(Slice text) {
    static const char *const second[] = {"n", "nr", "nc", "nm", "format", NULL};
    return slice_is(take_keyword(&text), "dl") && slice_among(take_keyword(&text), second);
}

static bool add_label(Dl *dl, Slice label, Key *key) {
    uint32_t index = dictionary_add(&dl->labels, label);
    *key = index + 1;
    if (index == NO_ENTRY)
        return reader_out_of_memory(dl->reader);
    return index < dl->size ||
           reader_error(dl->reader, label.start,
                        "\"%.*s\" is one label more than the %" PRIu64 " that n declares",
                        SLICE_QUOTE(label), dl->size);
}

// Labels for rows and for columns must be the same list.
static bool read_labels(Dl *dl) {
    for (uint64_t i = 1; i <= dl->size; i++) {
        Slice label = take_datum(&dl->rest);
        Key key = 0;
        if (slice_is_empty(label) || slice_is(label, "data:"))
            return reader_error(dl->reader, label.start,
                                "there are fewer labels than the %" PRIu64 " that n declares",
                                dl->size);
        if (!add_label(dl, label, &key))
            return false;
        if (key != i)
            return reader_error(dl->reader, label.start,
                                "the label \"%.*s\" is repeated or out of order",
                                SLICE_QUOTE(label));
    }
    return true;
}

static bool read_shape(Dl *dl) {
    static const char *const names[][4] = {[DL_FULL] = {"fullmatrix", "fm"},
                                           [DL_UPPER] = {"upperhalf", "uh"},
                                           [DL_LOWER] = {"lowerhalf", "lh"},
                                           [DL_EDGES] = {"edgelist1", "edgelist", "el1"},
                                           [DL_NODES] = {"nodelist1", "nodelist", "nl1"}};
    Slice name = take_keyword(&dl->rest);
    for (dl->shape = DL_FULL; dl->shape <= DL_NODES; dl->shape++)
        if (slice_among(name, names[dl->shape]))
            return true;
    return reader_error(
        dl->reader, name.start,
        "the DL format \"%.*s\" is not supported; fullmatrix, upperhalf, lowerhalf, "
        "edgelist1 and nodelist1 are",
        SLICE_QUOTE(name));
}

static bool read_size(Dl *dl, Slice keyword) {
    uint64_t size = 0;
    if (!reader_count(dl->reader, take_keyword(&dl->rest), "vertices", &size))
        return false;
    if (dl->size && size != dl->size)
        return reader_error(dl->reader, keyword.start,
                            "the matrix is rectangular, but only a square one is a graph");
    dl->size = size;
    return reader_allow_vertices(dl->reader, keyword.start, size);
}

static bool read_clause(Dl *dl, Slice keyword, Slice previous) {
    static const char *const sizes[] = {"n", "nr", "nc", NULL};
    static const char *const levels[] = {"level", "matrix", NULL};
    static const char *const fillers[] = {"dl",     "row",      "col",     "column", "level",
                                          "matrix", "diagonal", "present", NULL};
    if (slice_among(keyword, sizes))
        return read_size(dl, keyword);
    if (slice_is(keyword, "nm"))
        return reader_count(dl->reader, take_keyword(&dl->rest), "matrices", &dl->matrices);
    if (slice_is(keyword, "format"))
        return read_shape(dl);
    if (slice_is(keyword, "labels")) {
        Slice ahead = dl->rest;
        if (slice_is(take_keyword(&ahead), "embedded"))
            return true;
        dl->rest = slice_trim(dl->rest);
        dl->rest.start += slice_starts(dl->rest, ":");
        if (!slice_among(previous, levels))
            return read_labels(dl);
        for (uint64_t i = 0; i < dl->matrices && !slice_is_empty(take_datum(&dl->rest)); i++)
            continue;
        return true;
    }
    dl->embedded |= slice_is(keyword, "embedded");
    dl->no_diagonal |= slice_is(keyword, "absent");
    return slice_is(keyword, "embedded") || slice_is(keyword, "absent") ||
           slice_among(keyword, fillers) ||
           reader_error(dl->reader, keyword.start,
                        "expected a DL keyword or \"data:\", found \"%.*s\"", SLICE_QUOTE(keyword));
}

static bool add_edge(Dl *dl, Key source, Key target, Number value) {
    Draft *draft = dl->reader->draft;
    dl->valued |= value.places != 0 || value.digits != 1;
    return (cells_put_number(dl->weights, draft->sources.count, value) &&
            draft_add_edge(draft, source, target)) ||
           reader_out_of_memory(dl->reader);
}

static bool read_end(Dl *dl, Slice item, Key *key) {
    return dl->embedded && !slice_is_empty(item) ? add_label(dl, item, key)
                                                 : reader_vertex(dl->reader, item, dl->size, key);
}

// UCINET ignores letter case, so a row need not be spelled just as its column is.
static bool read_row_label(Dl *dl, Key row, Key *key) {
    Slice label = take_datum(&dl->rest);
    *key = row;
    return slice_is(label, dictionary_string(&dl->labels, row - 1).start) ||
           read_end(dl, label, key);
}

static bool read_matrix(Dl *dl) {
    if (dl->embedded && !read_labels(dl))
        return false;
    dl->reader->draft->undirected = dl->reader->draft->mirrored = dl->shape != DL_FULL;
    for (Key row = 1; row <= dl->size; row++) {
        Key source = row;
        if (dl->embedded && !read_row_label(dl, row, &source))
            return false;
        for (Key column = dl->shape == DL_UPPER ? row : 1;
             column <= (dl->shape == DL_LOWER ? row : dl->size); column++) {
            if (dl->no_diagonal && column == row)
                continue;
            Slice item = take_datum(&dl->rest);
            Number value;
            if (slice_is_empty(item))
                return reader_error(dl->reader, item.start,
                                    "the file is cut off in row %u of the matrix", row);
            if (!reader_continue(dl->reader, item.start) ||
                !reader_number(dl->reader, item, &value) ||
                (value.digits && !add_edge(dl, source, column, value)))
                return false;
        }
    }
    Slice extra = take_datum(&dl->rest);
    return slice_is_empty(extra) || dl->matrices > 1 ||
           reader_error(dl->reader, extra.start,
                        "there are more values than the matrix has places");
}

static bool read_list_line(Dl *dl, Slice line) {
    Key source = 0, target = 0;
    Number value = number_integer(1);
    if (!read_end(dl, take_datum(&line), &source))
        return false;
    for (Slice item; !slice_is_empty(item = take_datum(&line));) {
        if (!read_end(dl, item, &target))
            return false;
        if (dl->shape == DL_EDGES) {
            item = take_datum(&line);
            if (!slice_is_empty(item) && !reader_number(dl->reader, item, &value))
                return false;
            if (!slice_is_empty(item = take_datum(&line)))
                return reader_error(dl->reader, item.start,
                                    "expected the end of the line, found \"%.*s\"",
                                    SLICE_QUOTE(item));
        }
        if (!add_edge(dl, source, target, value))
            return false;
    }
    return true;
}

static bool read_lists(Dl *dl) {
    // A line with only a mark ends the first of several relations.
    for (Slice line; !slice_is_empty(line = take_content_line(&dl->rest, ""));) {
        if (dl->matrices > 1 && (slice_is(line, "!") || slice_is(line, "|")))
            break;
        if (!reader_continue(dl->reader, line.start) || !read_list_line(dl, line))
            return false;
    }
    return true;
}

static bool read_file(Dl *dl) {
    const Reader *reader = dl->reader;
    Draft *draft = reader->draft;
    Slice previous = slice_of("");
    for (Slice keyword; !slice_is(keyword = take_keyword(&dl->rest), "data"); previous = keyword)
        if (!read_clause(dl, keyword, previous))
            return false;
    dl->rest = slice_trim(dl->rest);
    dl->rest.start += slice_starts(dl->rest, ":");
    if (!dl->size)
        return reader_error(reader, NULL, "the header does not give the number of vertices, n");
    dl->weights = sheet_add(&draft->edge_cells, slice_of("weight"), reader->report);
    if (!reader_declare_vertices(reader, NULL, dl->size) ||
        !(dl->shape < DL_EDGES ? read_matrix(dl) : read_lists(dl)))
        return false;
    if (dl->matrices > 1)
        report_warning(reader->report, "%s holds %" PRIu64 " relations; only the first was read",
                       reader->input->name, dl->matrices);
    if (!dl->valued)
        sheet_remove(&draft->edge_cells, dl->weights);
    Cells *labels = dl->labels.count
                        ? sheet_add(&draft->vertex_cells, slice_of("label"), reader->report)
                        : NULL;
    for (size_t i = 0; i < dl->labels.count; i++)
        if (!cells_put_text(labels, i, dictionary_string(&dl->labels, i), NULL))
            return reader_out_of_memory(reader);
    return true;
}

static bool dl_read(const Reader *reader) {
    Dl dl = {.reader = reader, .rest = reader->input->text, .matrices = 1};
    bool done = read_file(&dl);
    dictionary_free(&dl.labels);
    return done;
}

const Format dl_format = {
    .name = "dl",
    .title = "UCINET DL",
    .suffixes = {"ucinet"},
    .trusts_suffix = true,
    .recognize = dl_recognize,
    .read = dl_read,
};
