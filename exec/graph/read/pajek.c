// Pajek networks and projects, through igraph. Tidying checks each line, and drops what
// igraph rejects: comments, hints for drawing, the names of relations, and whatever follows the
// first network. igraph gives all edges one direction, so the undirected ones are noted here.
#include "exec/graph/read/igraph.h"
#include "lang/base/memory.h"

typedef enum {
    SECTION_NONE,
    SECTION_VERTICES,
    SECTION_EDGES,
    SECTION_LISTS,
    SECTION_MATRIX
} Section;

typedef struct {
    const Reader *reader;
    Tidy tidy;
    Section section;
    bool two_way, weighted, has_matrix;
    uint64_t vertex_count, edge_count, matrix_values;
} Pajek;

bool pajek_recognize(Slice text) {
    Slice line = take_content_line(&text, "%#");
    return slice_starts(line, "*vertices") || slice_starts(line, "*network");
}

static bool is_number(Slice word) {
    Number number;
    return number_parse(word, &number);
}

// Adds the next word, in a notation that igraph reads.
static bool copy_number(Pajek *pajek, Slice *line) {
    Number number;
    if (!reader_number(pajek->reader, slice_take_word(line), &number))
        return false;
    Text printed = {0};
    text_add_char(&printed, ' ');
    number_print(&printed, number);
    tidy_put(&pajek->tidy, printed.bytes);
    text_free(&printed);
    return true;
}

static bool copy_vertex_number(Pajek *pajek, Slice *line) {
    Slice ahead = *line;
    Key key = 0;
    return reader_vertex(pajek->reader, slice_take_word(&ahead), pajek->vertex_count, &key) &&
           copy_number(pajek, line);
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
    Slice ahead = line;
    if (!reader_vertex(pajek->reader, slice_take_word(&ahead), pajek->vertex_count, &vertex) ||
        !copy_number(pajek, &line))
        return false;
    line = slice_trim(line);
    Slice label = {line.start + 1, NULL};
    if (!slice_starts(line, "\""))
        label = slice_take_word(&line);
    else if ((label.end = memchr(label.start, '"', slice_length(line) - 1)))
        line.start = label.end + 1;
    if (!label.end || memchr(label.start, '"', slice_length(label)))
        return reader_error(pajek->reader, line.start, "a quote is never closed");
    tidy_put(&pajek->tidy, " \"");
    tidy_add(&pajek->tidy, label);
    tidy_put(&pajek->tidy, "\"");
    return read_coordinates(pajek, line, vertex);
}

static bool count_edge(Pajek *pajek) {
    Key row = (Key)pajek->edge_count++;
    return !pajek->two_way || keys_add(&pajek->reader->draft->two_way_rows, row) ||
           reader_out_of_memory(pajek->reader);
}

// An edge without a value has the value 1. Words such as "c Blue" may follow either.
static bool copy_edge(Pajek *pajek, Slice line) {
    for (int end = 0; end < 2; end++)
        if (!copy_vertex_number(pajek, &line))
            return false;
    Slice ahead = line, value = slice_take_word(&ahead);
    if (slice_is_empty(value) ||
        (!is_number(value) && !is_digit(*value.start) && !slice_is_empty(ahead)))
        line = slice_of("1");
    else
        pajek->weighted = true;
    return copy_number(pajek, &line) && count_edge(pajek);
}

static bool copy_row(Pajek *pajek, Slice line) {
    bool done = true;
    switch (pajek->section) {
    case SECTION_VERTICES:
        return copy_vertex(pajek, line);
    case SECTION_EDGES:
        return copy_edge(pajek, line);
    case SECTION_LISTS:
        for (done = copy_vertex_number(pajek, &line); done && !slice_is_empty(line);)
            done = copy_vertex_number(pajek, &line) && count_edge(pajek);
        return done;
    case SECTION_MATRIX:
        for (; done && !slice_is_empty(line); pajek->matrix_values++)
            done = copy_number(pajek, &line);
        return done;
    default:
        return reader_error(pajek->reader, line.start, "expected *Vertices, found \"%.*s\"",
                            SLICE_QUOTE(line));
    }
}

// False where the network ends, or on error.
static bool start_section(Pajek *pajek, Slice line) {
    static const struct {
        const char *name, *tidy;
        Section section;
        bool two_way;
    } sections[] = {{"*arcs", "*Arcs", SECTION_EDGES, false},
                    {"*edges", "*Arcs", SECTION_EDGES, true},
                    {"*arcslist", "*Arcslist", SECTION_LISTS, false},
                    {"*edgeslist", "*Arcslist", SECTION_LISTS, true},
                    {"*matrix", "*Matrix", SECTION_MATRIX, false}};
    const Reader *reader = pajek->reader;
    Slice name = slice_take_word(&line);
    if (pajek->section == SECTION_NONE) {
        if (!slice_is(name, "*vertices"))
            return true;
        Slice count = slice_take_word(&line);
        pajek->section = SECTION_VERTICES;
        tidy_put(&pajek->tidy, "*Vertices ");
        tidy_add(&pajek->tidy, count);
        return reader_count(reader, count, "vertices", &pajek->vertex_count) &&
               reader_allow_vertices(reader, name.start, pajek->vertex_count);
    }
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        if (slice_is(name, sections[i].name)) {
            pajek->section = sections[i].section;
            pajek->two_way = sections[i].two_way;
            pajek->has_matrix |= pajek->section == SECTION_MATRIX;
            tidy_put(&pajek->tidy, sections[i].tidy);
            return true;
        }
    }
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

bool pajek_read(const Reader *reader) {
    Pajek pajek = {.reader = reader};
    Sheet *sheet = &reader->draft->edge_cells;
    bool more = true;
    for (Slice rest = reader->input->text; more && !slice_is_empty(rest);) {
        Slice line = slice_take_line(&rest);
        if (!slice_is_empty(line) && !strchr("%#", *line.start))
            more = reader_continue(reader, line.start) &&
                   (*line.start == '*' ? start_section(&pajek, line) : copy_row(&pajek, line));
        if (pajek.section != SECTION_NONE && !slice_is_empty(line) && !strchr("%#", *line.start))
            tidy_put(&pajek.tidy, "\n");
    }
    if (pajek.section == SECTION_NONE)
        reader_error(reader, NULL, "there is no line *Vertices");
    if (pajek.has_matrix &&
        (pajek.edge_count || pajek.matrix_values != pajek.vertex_count * pajek.vertex_count))
        reader_error(reader, NULL,
                     "a *Matrix must be the only edges, with a value for each pair of vertices");
    if (!igraph_read_tidy(reader, VIA_PAJEK, &pajek.tidy))
        return false;
    if (!pajek.weighted && !pajek.has_matrix && sheet->count)
        sheet_remove(sheet, sheet->columns[0]);
    return true;
}
