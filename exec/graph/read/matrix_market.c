// Matrix Market: entry (i, j) of a square matrix is an edge from i to j.
#include <inttypes.h>

#include "exec/graph/read/format.h"
#include "exec/graph/read/rows.h"

static bool matrix_market_recognize(Slice text) {
    text = slice_trim(text);
    return slice_starts(text, "%%MatrixMarket") || slice_starts(text, "%MatrixMarket");
}

// A dense matrix lists its columns, a symmetric one from the diagonal down. Zeros are no edges.
static bool read_array(const Reader *reader, Slice rest, uint64_t size, bool skew, Cells *weights) {
    Draft *draft = reader->draft;
    Slice line = {rest.start, rest.start};
    for (Key column = 1; column <= size; column++) {
        for (Key row = draft->undirected ? column + skew : 1; row <= size; row++) {
            if (slice_is_empty(line))
                line = take_content_line(&rest, "%");
            Number number;
            if (slice_is_empty(line))
                return reader_error(reader, NULL, "the file is cut off in column %u of the matrix",
                                    column);
            if (!reader_continue(reader, line.start) ||
                !reader_number(reader, slice_take_word(&line), &number))
                return false;
            if (number.digits && !(cells_put_number(weights, draft->sources.count, number) &&
                                   draft_add_edge(draft, row, column)))
                return reader_out_of_memory(reader);
        }
    }
    if (slice_is_empty(line))
        line = take_content_line(&rest, "%");
    return slice_is_empty(line) ||
           reader_error(reader, line.start, "there are more values than the matrix has places");
}

static bool add_negated_reverses(const Reader *reader, Cells *weights) {
    Draft *draft = reader->draft;
    draft->undirected = false;
    for (size_t row = 0, count = draft->sources.count; row < count; row++) {
        Number number = column_number(&weights->column, row);
        number = number.places == PLACES_INEXACT || number.digits == INT64_MIN
                     ? number_from_double(-number_to_double(number))
                     : number_decimal(-number.digits, number.places);
        if (!cells_put_number(weights, draft->sources.count, number) ||
            !draft_add_edge(draft, draft->targets.keys[row], draft->sources.keys[row]))
            return reader_out_of_memory(reader);
    }
    return true;
}

static bool matrix_market_read(const Reader *reader) {
    Draft *draft = reader->draft;
    Slice rest = reader->input->text, banner = take_content_line(&rest, ""), words = banner;
    slice_take_word(&words);
    Slice object = slice_take_word(&words), format = slice_take_word(&words);
    Slice field = slice_take_word(&words), symmetry = slice_take_word(&words);
    bool dense = slice_is(format, "array"), pattern = slice_is(field, "pattern"),
         skew = slice_is(symmetry, "skew-symmetric");
    if (slice_is(field, "complex"))
        return reader_error(reader, banner.start, "a complex matrix cannot be read as a graph");
    if (!matrix_market_recognize(banner) || !slice_is(object, "matrix") ||
        !(dense || slice_is(format, "coordinate")) || (pattern && (dense || skew)) ||
        !(skew || slice_is(symmetry, "general") || slice_is(symmetry, "symmetric")))
        return reader_error(reader, banner.start,
                            "expected a banner such as \"%%%%MatrixMarket matrix coordinate real "
                            "general\", found \"%.*s\"",
                            SLICE_QUOTE(banner));
    draft->undirected = draft->mirrored = !slice_is(symmetry, "general");

    Slice sizes = take_content_line(&rest, "%");
    uint64_t rows = 0, columns = 0, entries = 0;
    if (!reader_count(reader, slice_take_word(&sizes), "rows", &rows) ||
        !reader_count(reader, slice_take_word(&sizes), "columns", &columns) ||
        (!dense && !reader_count(reader, slice_take_word(&sizes), "entries", &entries)))
        return false;
    if (rows != columns || !rows)
        return reader_error(reader, sizes.start,
                            "the matrix is %" PRIu64 " by %" PRIu64
                            ", but only a square one with rows is a graph",
                            rows, columns);
    Field fields[3] = {
        [2].cells =
            pattern ? NULL : sheet_add(&draft->edge_cells, slice_of("weight"), reader->report)};
    Layout layout = {.delimiter = BLANKS,
                     .fields = fields,
                     .field_count = pattern ? 2 : 3,
                     .source = 0,
                     .target = 1,
                     .comments = "%",
                     .vertex_count = rows,
                     .numbers_only = true};
    return reader_declare_vertices(reader, sizes.start, rows) &&
           (dense ? read_array(reader, rest, rows, skew, fields[2].cells)
                  : rows_read(reader, &layout, rest) &&
                        reader_expect_edges(reader, entries, draft->sources.count)) &&
           (!skew || add_negated_reverses(reader, fields[2].cells));
}

const Format matrix_market_format = {
    .name = "mtx",
    .title = "Matrix Market",
    .suffixes = {"matrixmarket", "mm"},
    .recognize = matrix_market_recognize,
    .read = matrix_market_read,
};
