// Lists of edges or of vertices with one to a line: CSV, TSV, and the files of SNAP, KONECT, Gephi
// and Graphalytics.
#include <inttypes.h>
#include <stdlib.h>

#include "exec/graph/read/dialect.h"
#include "exec/graph/read/format.h"
#include "exec/graph/read/rows.h"
#include "lang/base/memory.h"

typedef struct {
    const Reader *reader;
    Dialect dialect;
    Layout layout;
    Record header, row;
    bool has_header;
    uint64_t stated_edges; // by a comment; 0 if none does
} Listing;

// KONECT starts with "% sym unweighted" and "% EDGES ROWS COLUMNS"; SNAP has "# Undirected graph"
// and "# Nodes: N Edges: M".
static void read_preamble(Listing *listing) {
    const Reader *reader = listing->reader;
    bool konect = false;
    for (Slice rest = listing->dialect.preamble; !slice_is_empty(rest);) {
        Slice line = slice_take_line(&rest), words = line;
        if (slice_is_empty(line))
            continue;
        if (!strchr(listing->dialect.comments, *line.start)) {
            record_take(&listing->row, &words, listing->dialect.delimiter);
            if (listing->row.filled)
                reader_note_title(reader, line);
            continue;
        }
        words.start++;
        Slice first = slice_take_word(&words);
        const char *edges = slice_find(line, "Edges:");
        if (*line.start == '%' &&
            slice_among(first, (const char *const[]){"sym", "asym", "bip", NULL})) {
            konect = true;
            reader->draft->undirected = !slice_is(first, "asym");
            listing->layout.two_sided = slice_is(first, "bip");
        } else if (slice_is(first, "undirected") &&
                   slice_starts(slice_take_word(&words), "graph")) {
            reader->draft->undirected = true;
        } else if (konect && !listing->stated_edges &&
                   !number_parse_count(first, &listing->stated_edges)) {
            listing->stated_edges = 0;
        } else if (edges && slice_is(first, "nodes:")) {
            words.start = edges + strlen("Edges:");
            if (!number_parse_count(slice_take_word(&words), &listing->stated_edges))
                listing->stated_edges = 0;
        }
    }
    if (listing->layout.two_sided)
        report_note(reader->report, "the two sides of this bipartite graph are numbered apart, so "
                                    "its vertices are named L1, L2, ... and R1, R2, ...");
}

static bool refuse_column(const Listing *listing, const char *option, const char *value) {
    if (!listing->has_header)
        return reader_error(listing->reader, NULL,
                            "%s=%s: the file has no header, so give a column from 1 to %zu", option,
                            value, listing->layout.field_count);
    return reader_error(listing->reader, listing->header.line.start,
                        "%s=%s: there is no such column in \"%.*s\"", option, value,
                        SLICE_QUOTE(listing->header.line));
}

static bool find_end(const Listing *listing, Role role, const char *option, const char *value,
                     size_t *field) {
    uint64_t number = 0;
    *field = listing->has_header ? header_find(&listing->header, role, value) : NO_FIELD;
    if (value && *field == NO_FIELD && number_parse_count(slice_of(value), &number) &&
        number - 1 < listing->layout.field_count)
        *field = number - 1;
    return !value || *field != NO_FIELD || refuse_column(listing, option, value);
}

// The first column that is still free and whose name does not mark it as something else.
static size_t first_likely_end(const Listing *listing) {
    static const char *const others[] = {"", "id", "index", "weight", "value", "capacity", NULL};
    const Layout *layout = &listing->layout;
    for (int lenient = !listing->has_header; lenient < 2; lenient++)
        for (size_t i = 0; i < layout->field_count; i++)
            if (i != layout->source && i != layout->target &&
                (lenient || !slice_among(header_name(listing->header.fields[i]), others)))
                return i;
    return NO_FIELD;
}

// Tables whose first two columns are surely not the ends of edges.
static bool refuse_other_tables(const Listing *listing) {
    static const char *const arrows[] = {"->", "--", "-->", "<->", "=>", "\u2192", NULL};
    const Record *header = &listing->header, *row = &listing->row;
    if (!listing->has_header && row->count >= 3 && slice_among(row->fields[1], arrows))
        return reader_error(listing->reader, row->line.start,
                            "the second field of \"%.*s\" is an arrow; target=3 reads such edges",
                            SLICE_QUOTE(row->line));
    if (listing->has_header && slice_is(header->fields[0], "id") &&
        slice_is(header->fields[1], "label"))
        return reader_error(listing->reader, header->line.start,
                            "this looks like a table of vertices, which vertices= adds to a file "
                            "of edges; otherwise name the ends with source= and target=");
    return true;
}

static bool find_ends(Listing *listing) {
    const Reader *reader = listing->reader;
    const LoadOptions *options = reader->options;
    Layout *layout = &listing->layout;
    if (layout->field_count < 2)
        return reader_error(
            reader, listing->row.line.start,
            "an edge needs two fields, found \"%.*s\"; skip=, delimiter= or format= "
            "may say how to read it",
            SLICE_QUOTE(listing->row.line));
    if (!find_end(listing, ROLE_SOURCE, "source", options->source, &layout->source) ||
        !find_end(listing, ROLE_TARGET, "target", options->target, &layout->target))
        return false;
    if (layout->source == layout->target && layout->source != NO_FIELD) {
        if (options->source && options->target)
            return reader_error(reader, NULL, "source= and target= name the same column");
        *(options->source ? &layout->target : &layout->source) = NO_FIELD;
    }
    bool guessed = layout->source == NO_FIELD || layout->target == NO_FIELD;
    if (guessed && !options->source && !options->target) {
        if (!refuse_other_tables(listing))
            return false;
        layout->source = layout->target = NO_FIELD; // one name alone may be a coincidence
    }
    if (layout->source == NO_FIELD)
        layout->source = first_likely_end(listing);
    if (layout->target == NO_FIELD)
        layout->target = first_likely_end(listing);
    if (guessed && listing->has_header)
        (layout->field_count > 2 ? report_warning : report_note)(
            reader->report,
            "%s: edges were taken to run from column \"%.*s\" to column \"%.*s\"; source= and "
            "target= choose others",
            reader->input->name, SLICE_QUOTE(listing->header.fields[layout->source]),
            SLICE_QUOTE(listing->header.fields[layout->target]));
    return true;
}

// What the first rows show of a column.
typedef struct {
    size_t values, numbers;
    size_t with_comma; // numbers that need the comma to be the decimal mark, or allow it
    size_t with_point; // numbers that need the point to be
    size_t grouped;    // numbers such as 1.250, which in a file with semicolons may be 1250
} Sample;

static void sample_field(Sample *sample, Slice field) {
    Number number;
    bool plain = number_parse(field, &number), local = number_parse_local(field, ',', &number);
    bool has_point = memchr(field.start, '.', slice_length(field));
    sample->values += !slice_is_empty(field) && (plain || !is_missing_marker(field));
    sample->numbers += plain;
    sample->with_comma += local && memchr(field.start, ',', slice_length(field));
    sample->with_point += plain && !local;
    sample->grouped += plain && local && has_point;
}

// Semicolons are the sign of a locale with decimal commas.
static void choose_point(const Listing *listing, const Sample *samples) {
    const Reader *reader = listing->reader;
    Sample all = {0};
    for (size_t i = 0; i < listing->layout.field_count; i++) {
        if (i == listing->layout.source || i == listing->layout.target)
            continue;
        all.with_comma += samples[i].with_comma;
        all.with_point += samples[i].with_point;
        all.grouped += samples[i].grouped;
    }
    if (reader->draft->point || listing->dialect.delimiter != ';' || all.with_point ||
        listing->layout.target == NO_FIELD)
        return;
    if (all.with_comma) {
        reader->draft->point = ',';
        report_note(reader->report, "%s: numbers were read with a decimal comma",
                    reader->input->name);
    } else if (all.grouped) {
        report_warning(reader->report,
                       "%s: the point in numbers such as 1.250 was read as a decimal point; "
                       "decimal=comma makes it group thousands and decimal=point silences this",
                       reader->input->name);
    }
}

static bool add_columns(Listing *listing, const Sample *samples) {
    Layout *layout = &listing->layout;
    Draft *draft = listing->reader->draft;
    bool of_edges = layout->target != NO_FIELD,
         positional = of_edges && (!listing->has_header || listing->dialect.in_comment);
    Text name = {0};
    for (size_t i = 0; i < layout->field_count && !listing->reader->report->failed; i++) {
        const Sample *sample = &samples[i];
        if (i == layout->source || i == layout->target)
            continue;
        Slice given = listing->has_header ? header_name(listing->header.fields[i]) : slice_of("");
        bool is_weight = positional && i == 2 &&
                         2 * (sample->numbers + sample->with_comma) >= sample->values &&
                         sample->values;
        text_truncate(&name, 0);
        text_format(&name, "c%zu", i + 1);
        if (slice_is_empty(given))
            given = slice_of(is_weight ? "weight" : text_string(&name));
        layout->fields[i] =
            (Field){.cells = sheet_add(of_edges ? &draft->edge_cells : &draft->vertex_cells, given,
                                       listing->reader->report),
                    // A vertex attribute may become the names, for which its spelling matters.
                    .is_text = !sample->numbers || sample->numbers < sample->values ||
                               draft->point == ',' || !of_edges};
        if (is_weight)
            draft->edge_value = layout->fields[i].cells;
    }
    text_free(&name);
    return !listing->reader->report->failed;
}

// A table of who is tied to whom has its column names again at the start of its rows.
static bool is_matrix_row(const Listing *listing, size_t row) {
    if (!listing->has_header || listing->header.count < 3 || row + 1 >= listing->header.count)
        return false;
    return slice_equal(listing->header.fields[row + 1], listing->row.fields[0]);
}

static bool plan_columns(Listing *listing) {
    Layout *layout = &listing->layout;
    size_t count = layout->field_count, rows = 0, matrix_rows = 0;
    Sample *samples =
        memset(memory_require(NULL, count * sizeof *samples), 0, count * sizeof *samples);
    layout->fields = memset(memory_require(NULL, count * sizeof(Field)), 0, count * sizeof(Field));
    size_t named_rows = 0;
    bool zero_diagonal = true;
    for (Slice rest = listing->dialect.body;
         rows < SAMPLE_ROWS && dialect_take_row(&listing->dialect, &rest, &listing->row); rows++) {
        for (size_t i = 0; i < count && i < listing->row.count; i++)
            sample_field(&samples[i], listing->row.fields[i]);
        zero_diagonal &= rows < listing->row.count && slice_is(listing->row.fields[rows], "0");
        matrix_rows += is_matrix_row(listing, rows);
        named_rows += !is_plain_integer(listing->row.fields[0]);
    }
    layout->marks_in_names = named_rows && !listing->reader->options->comments;
    if (layout->target != NO_FIELD && !listing->reader->options->source && rows > 1 &&
        matrix_rows == rows)
        reader_error(listing->reader, NULL,
                     "this is an adjacency matrix; it must have a row for each edge instead");
    else if (layout->target != NO_FIELD && !listing->has_header && rows == count &&
             samples[0].numbers == rows && (count > 3 || (count == 3 && zero_diagonal)))
        report_warning(listing->reader->report,
                       "%s has as many rows as columns; it was read as a list of edges, not as an "
                       "adjacency matrix",
                       listing->reader->input->name);
    choose_point(listing, samples);
    bool done = add_columns(listing, samples);
    free(samples);
    return done;
}

static bool holds_directions(const Cells *cells) {
    static const char *const kinds[] = {"directed", "undirected", "mutual", NULL};
    for (size_t i = 0; i < cells->texts.count; i++)
        if (!slice_among(dictionary_string(&cells->texts, i), kinds))
            return false;
    return cells_hold_text(cells) && strcasecmp(cells->name, "type") == 0;
}

// Gephi's column Type says of each edge whether it is Directed or Undirected.
static bool read_gephi_types(const Reader *reader) {
    static const char *const two_way[] = {"undirected", "mutual", NULL};
    Draft *draft = reader->draft;
    Cells *types = NULL;
    for (size_t i = 0; !types && i < draft->edge_cells.count; i++)
        types =
            holds_directions(draft->edge_cells.columns[i]) ? draft->edge_cells.columns[i] : NULL;
    if (!types)
        return true;
    for (size_t row = 0; row < types->count; row++)
        if (slice_among(cells_spelling(types, row, NULL), two_way) &&
            !keys_add(&draft->two_way_rows, (Key)row))
            return reader_out_of_memory(reader);
    if (draft->edge_value == types)
        draft->edge_value = NULL;
    sheet_remove(&draft->edge_cells, types);
    return true;
}

// Spreadsheets save columns that were once touched, without a name or a value.
static void drop_unused_columns(const Listing *listing, Sheet *sheet) {
    for (size_t i = 0; i < listing->layout.field_count; i++) {
        Cells *cells = listing->layout.fields[i].cells;
        if (cells && !cells->count &&
            (!listing->has_header || slice_is_empty(listing->header.fields[i])))
            sheet_remove(sheet, cells);
    }
}

static bool start_listing(Listing *listing, bool of_vertices) {
    if (!dialect_detect(listing->reader, of_vertices, &listing->dialect))
        return false;
    Dialect *dialect = &listing->dialect;
    Slice header = dialect->header, body = dialect->body;
    listing->has_header = !slice_is_empty(header);
    if (listing->has_header)
        record_take(&listing->header, &header, dialect->delimiter);
    if (!dialect_take_row(dialect, &body, &listing->row) &&
        !(listing->has_header && (of_vertices || listing->reader->options->vertices)))
        return reader_error(listing->reader, NULL, "the file has no %s",
                            of_vertices ? "vertices" : "edges");
    size_t count = listing->has_header ? listing->header.count : listing->row.count;
    // A delimiter at the end of the header alone adds no column.
    while (listing->has_header && count > listing->header.filled && count > listing->row.count)
        count--;
    listing->layout = (Layout){.delimiter = dialect->delimiter,
                               .field_count = count,
                               .source = NO_FIELD,
                               .target = NO_FIELD,
                               .comments = dialect->comments,
                               .header = listing->header.line};
    if (!listing->has_header)
        listing->layout.advice =
            "; if the first row is not data, skip=N passes over the first N lines";
    else if (dialect->delimiter == ',')
        listing->layout.advice = "; a field with a comma in it needs quotes";
    return true;
}

static void listing_free(Listing *listing) {
    free(listing->layout.fields);
    record_free(&listing->header);
    record_free(&listing->row);
}

static bool delimited_read(const Reader *reader) {
    Listing listing = {.reader = reader};
    bool done = start_listing(&listing, false) && find_ends(&listing);
    if (done)
        read_preamble(&listing);
    done =
        done && plan_columns(&listing) && rows_read(reader, &listing.layout, listing.dialect.body);
    if (done)
        drop_unused_columns(&listing, &reader->draft->edge_cells);
    size_t found = reader->draft->sources.count;
    if (done && listing.stated_edges && listing.stated_edges != found)
        report_warning(reader->report, "%s says that it has %" PRIu64 " edges, but it has %zu%s",
                       reader->input->name, listing.stated_edges, found,
                       found < listing.stated_edges ? "; it may be cut off" : "");
    if (done && !listing.has_header && !reader->options->header && !reader->options->source &&
        !reader->options->target)
        reader_audit_shape(reader);
    listing_free(&listing);
    return done && read_gephi_types(reader) && reader_audit_names(reader);
}

bool delimited_read_vertices(const Reader *reader) {
    Listing listing = {.reader = reader};
    bool done = start_listing(&listing, true);
    if (done) {
        size_t field =
            listing.has_header ? header_find(&listing.header, ROLE_VERTEX, NULL) : NO_FIELD;
        listing.layout.source = field < listing.layout.field_count ? field : 0;
    }
    done =
        done && plan_columns(&listing) && rows_read(reader, &listing.layout, listing.dialect.body);
    if (done)
        drop_unused_columns(&listing, &reader->draft->vertex_cells);
    listing_free(&listing);
    return done && reader_audit_names(reader);
}

const Format edge_list_format = {
    .name = "edges",
    .title = "edge list",
    .suffixes = {"edgelist", "csv", "tsv", "snap", "konect"},
    .read = delimited_read,
};
