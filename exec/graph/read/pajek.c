// Pajek networks and projects, through igraph. Tidying checks each line, and drops what igraph
// rejects: titles, comments, hints for drawing, and whatever follows the first network. It writes a
// matrix as arcs, since igraph reads only one. igraph gives all edges one direction and knows no
// relations, so both are noted here.
#include <inttypes.h>

#include "exec/graph/read/format.h"
#include "exec/graph/read/igraph.h"
#include "lang/base/memory.h"

typedef enum {
    SECTION_NONE,
    SECTION_VERTICES,
    SECTION_EDGES,
    SECTION_LISTS,
    SECTION_MATRIX
} Section;

enum { MOST_TITLE_LINES = 20 };

typedef struct {
    const Reader *reader;
    Tidy tidy;
    Text printed;
    Section section;
    bool two_way, weighted;
    Slice relation; // of this section; empty if it names none
    Cells *relations;
    uint64_t vertex_count, edge_count;
    uint64_t first_mode;    // in a two-mode network, the vertices that are a matrix's rows; else 0
    uint64_t matrix_values; // so far
} Pajek;

static bool pajek_recognize(Slice text) {
    for (size_t i = 0; i <= MOST_TITLE_LINES; i++) {
        Slice line = take_content_line(&text, "%#"), word = slice_take_word(&line);
        if (slice_is(word, "*vertices") || (i == 0 && slice_starts(word, "*network")))
            return true;
    }
    return false;
}

static bool is_number(Slice word) {
    Number number;
    return number_parse(word, &number);
}

// Adds a number in a notation that igraph reads.
static void put_number(Pajek *pajek, Number number) {
    text_truncate(&pajek->printed, 0);
    text_add_char(&pajek->printed, ' ');
    number_print(&pajek->printed, number);
    tidy_put(&pajek->tidy, pajek->printed.bytes);
}

static bool take_vertex(const Pajek *pajek, Slice *line, Key *vertex) {
    return reader_vertex(pajek->reader, slice_take_word(line), pajek->vertex_count, vertex);
}

// A word, or what stands between quotes.
static bool take_label(const Pajek *pajek, Slice *line, Slice *label) {
    *line = slice_trim(*line);
    *label = (Slice){line->start + 1, NULL};
    if (!slice_starts(*line, "\""))
        *label = slice_take_word(line);
    else if ((label->end = memchr(label->start, '"', slice_length(*line) - 1)))
        line->start = label->end + 1;
    return (label->end && !memchr(label->start, '"', slice_length(*label))) ||
           reader_error(pajek->reader, line->start, "a quote is never closed");
}

// These go straight to the draft, since igraph would put a vertex that has none at the origin.
static bool read_coordinates(const Pajek *pajek, Slice line, Key vertex) {
    static const char *const axes[] = {"x", "y", "z"};
    const Reader *reader = pajek->reader;
    Sheet *sheet = &reader->draft->vertex_cells;
    Number number;
    for (size_t i = 0; i < COUNT_OF(axes) && number_parse(slice_take_word(&line), &number); i++) {
        Cells *cells = i < sheet->count ? sheet->columns[i]
                                        : sheet_add(sheet, slice_of(axes[i]), reader->report);
        if (!cells_put_number(cells, vertex - 1, number))
            return reader_out_of_memory(reader);
    }
    return true;
}

// A vertex has a number, a label, and up to three coordinates.
static bool copy_vertex(Pajek *pajek, Slice line) {
    Key vertex = 0;
    Slice label;
    if (!take_vertex(pajek, &line, &vertex) || !take_label(pajek, &line, &label))
        return false;
    tidy_put(&pajek->tidy, "\n");
    put_number(pajek, number_integer(vertex));
    tidy_put(&pajek->tidy, " \"");
    tidy_add(&pajek->tidy, label);
    tidy_put(&pajek->tidy, "\"");
    return read_coordinates(pajek, line, vertex);
}

static bool put_edge(Pajek *pajek, Key source, Key target, Number value) {
    const Reader *reader = pajek->reader;
    Key row = (Key)pajek->edge_count++;
    put_number(pajek, number_integer(source));
    put_number(pajek, number_integer(target));
    put_number(pajek, value);
    tidy_put(&pajek->tidy, "\n");
    return ((!pajek->two_way || keys_add(&reader->draft->two_way_rows, row)) &&
            cells_put_text(pajek->relations, row, pajek->relation, NULL)) ||
           reader_out_of_memory(reader);
}

// An edge without a value has the value 1. Words such as "c Blue" may follow either.
static bool copy_edge(Pajek *pajek, Slice line) {
    Key source = 0, target = 0;
    if (!take_vertex(pajek, &line, &source) || !take_vertex(pajek, &line, &target))
        return false;
    Slice word = slice_take_word(&line);
    Number value = number_integer(1);
    bool valued =
        !slice_is_empty(word) && (is_number(word) || is_digit(*word.start) || slice_is_empty(line));
    pajek->weighted |= valued;
    return (!valued || reader_number(pajek->reader, word, &value)) &&
           put_edge(pajek, source, target, value);
}

static bool copy_list(Pajek *pajek, Slice line) {
    Key source = 0, target = 0;
    bool done = take_vertex(pajek, &line, &source);
    while (done && !slice_is_empty(line))
        done = take_vertex(pajek, &line, &target) &&
               put_edge(pajek, source, target, number_integer(1));
    return done;
}

static uint64_t matrix_size(const Pajek *pajek) {
    return (pajek->first_mode ? pajek->first_mode : pajek->vertex_count) *
           (pajek->vertex_count - pajek->first_mode);
}

static bool copy_matrix_values(Pajek *pajek, Slice line) {
    uint64_t columns = pajek->vertex_count - pajek->first_mode;
    for (Number value; !slice_is_empty(line); pajek->matrix_values++) {
        uint64_t place = pajek->matrix_values;
        if (place == matrix_size(pajek))
            return reader_error(pajek->reader, line.start,
                                "there are more values than the matrix has places");
        if (!reader_number(pajek->reader, slice_take_word(&line), &value) ||
            (value.digits && !put_edge(pajek, (Key)(place / columns + 1),
                                       (Key)(pajek->first_mode + place % columns + 1), value)))
            return false;
    }
    return true;
}

static bool copy_row(Pajek *pajek, Slice line) {
    switch (pajek->section) {
    case SECTION_VERTICES:
        return copy_vertex(pajek, line);
    case SECTION_EDGES:
        return copy_edge(pajek, line);
    case SECTION_LISTS:
        return copy_list(pajek, line);
    case SECTION_MATRIX:
        return copy_matrix_values(pajek, line);
    default:
        reader_note_title(pajek->reader, line);
        return true;
    }
}

static bool end_section(const Pajek *pajek, const char *at) {
    return pajek->section != SECTION_MATRIX || pajek->matrix_values == matrix_size(pajek) ||
           reader_error(pajek->reader, at,
                        "the matrix is cut off after %" PRIu64 " of its %" PRIu64 " values",
                        pajek->matrix_values, matrix_size(pajek));
}

// "*Vertices N", and in a two-mode network how many of them are of the first mode.
static bool start_vertices(Pajek *pajek, Slice line) {
    const Reader *reader = pajek->reader;
    if (!reader_count(reader, slice_take_word(&line), "vertices", &pajek->vertex_count) ||
        !reader_allow_vertices(reader, line.start, pajek->vertex_count))
        return false;
    if (!number_parse_count(slice_take_word(&line), &pajek->first_mode) ||
        pajek->first_mode >= pajek->vertex_count)
        pajek->first_mode = 0;
    pajek->section = SECTION_VERTICES;
    tidy_put(&pajek->tidy, "*Vertices");
    put_number(pajek, number_integer((int64_t)pajek->vertex_count));
    return true;
}

// A section of edges may give the number and the name of its relation: *Arcs :2 "likes".
static bool start_edges(Pajek *pajek, Section section, bool two_way, Slice line) {
    if (pajek->section == SECTION_VERTICES)
        tidy_put(&pajek->tidy, "\n*Arcs\n");
    pajek->section = section;
    pajek->two_way = two_way || (section == SECTION_MATRIX && pajek->first_mode);
    pajek->weighted |= section == SECTION_MATRIX;
    pajek->matrix_values = 0;
    Slice number = slice_take_word(&line);
    pajek->relation = slice_of("");
    if (!slice_starts(number, ":"))
        return true;
    pajek->relation = (Slice){number.start + 1, number.end};
    return slice_is_empty(line) || take_label(pajek, &line, &pajek->relation);
}

// False where the network ends, or on error.
static bool start_section(Pajek *pajek, Slice line) {
    static const struct {
        const char *name;
        Section section;
        bool two_way;
    } sections[] = {{"*arcs", SECTION_EDGES, false},
                    {"*edges", SECTION_EDGES, true},
                    {"*arcslist", SECTION_LISTS, false},
                    {"*edgeslist", SECTION_LISTS, true},
                    {"*matrix", SECTION_MATRIX, false}};
    const Reader *reader = pajek->reader;
    Slice name = slice_take_word(&line);
    if (!end_section(pajek, name.start))
        return false;
    if (pajek->section == SECTION_NONE && slice_is(name, "*vertices"))
        return start_vertices(pajek, line);
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        if (slice_is(name, sections[i].name))
            return pajek->section == SECTION_NONE
                       ? reader_error(reader, name.start, "expected *Vertices before the edges")
                       : start_edges(pajek, sections[i].section, sections[i].two_way, line);
    if (pajek->section == SECTION_NONE)
        return true;
    static const char *const others[] = {"*network", "*partition", "*vector", "*permutation",
                                         "*cluster", "*hierarchy", NULL};
    if (!slice_among(name, others))
        return reader_error(reader, name.start, "unknown section \"%.*s\"", SLICE_QUOTE(name));
    report_note(reader->report,
                "%s: only the first network was read, not what follows from line %zu (%.*s)",
                reader->input->name, slice_line_number(reader->input->text, name.start),
                SLICE_QUOTE(name));
    return false;
}

static bool pajek_read(const Reader *reader) {
    Sheet *sheet = &reader->draft->edge_cells;
    Pajek pajek = {.reader = reader,
                   .relations = sheet_add(sheet, slice_of("relation"), reader->report)};
    bool more = true;
    for (Slice rest = reader->input->text, line;
         more && !slice_is_empty(line = take_content_line(&rest, "%#"));)
        more = reader_continue(reader, line.start) &&
               (*line.start == '*' ? start_section(&pajek, line) : copy_row(&pajek, line));
    text_free(&pajek.printed);
    if (pajek.section == SECTION_NONE)
        reader_error(reader, NULL, "there is no line *Vertices");
    end_section(&pajek, NULL);
    if (!igraph_read_tidy(reader, VIA_PAJEK, &pajek.tidy))
        return false;
    if (!pajek.weighted && sheet_find(sheet, "weight"))
        sheet_remove(sheet, sheet_find(sheet, "weight"));
    if (pajek.relations->texts.count < 2)
        sheet_remove(sheet, pajek.relations);
    else
        report_warning(reader->report,
                       "%s holds %zu relations; all were read, and e.relation tells them apart",
                       reader->input->name, pajek.relations->texts.count);
    return true;
}

const Format pajek_format = {
    .name = "pajek",
    .title = "Pajek",
    .suffixes = {"net", "paj"},
    .recognize = pajek_recognize,
    .read = pajek_read,
};
