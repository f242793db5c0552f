// A header whose names say which columns are the ends settles everything: the delimiter is the one
// that reveals it, and what stands above it is a title. Without one, the delimiter is the one that
// splits the most rows, and the first row is a header if it has words above columns of numbers.
#include "exec/graph/read/dialect.h"

#include <ctype.h>
#include <stdlib.h>

#include "exec/graph/options.h"
#include "lang/base/memory.h"

enum { MOST_TITLE_ROWS = 20, NAME_BYTES = 32 };

static const char delimiters[] = {'\t', ';', ',', '|', BLANKS};

// In order of preference; compared without case, punctuation and a last "id", "node" or the like.
static const char *const role_names[][16] = {
    [ROLE_SOURCE] = {"source", "src", "from", "start", "origin", "init", "sender", "node1",
                     "vertex1", "id1", "nodea", "u"},
    [ROLE_TARGET] = {"target", "dst", "to", "dest", "destination", "end", "term", "tgt", "receiver",
                     "recipient", "node2", "vertex2", "id2", "nodeb", "v"},
    [ROLE_VERTEX] = {"id", "node", "vertex", "name", "label"},
};

Slice header_name(Slice field) {
    static const char *const types[] = {"int",    "long", "short",   "byte", "float",   "double",
                                        "string", "bool", "boolean", "date", "integer", NULL};
    field = slice_trim(field);
    field.start += slice_starts(field, "~") || slice_starts(field, ":");
    const char *colon = memrchr(field.start, ':', slice_length(field));
    if (colon && slice_among((Slice){colon + 1, field.end}, types))
        field.end = colon;
    return field;
}

static bool names_role(Slice field, const char *role_name) {
    static const char *const endings[] = {"",       "id",       "node", "nodeid",
                                          "vertex", "vertexid", "name", NULL};
    char letters[NAME_BYTES], *end = letters;
    for (const char *at = field.start; at < field.end && *at != '('; at++) {
        if (end == letters + NAME_BYTES)
            return false;
        if (isalnum((unsigned char)*at) || *at & 0x80)
            *end++ = *at;
    }
    Slice name = {letters, end};
    return slice_starts(name, role_name) &&
           slice_among((Slice){letters + strlen(role_name), end}, endings);
}

size_t header_find(const Record *header, Role role, const char *wanted) {
    for (size_t i = 0; wanted && i < header->count; i++)
        if (slice_is(header->fields[i], wanted) || slice_is(header_name(header->fields[i]), wanted))
            return i;
    for (const char *const *name = role_names[role]; !wanted && *name; name++)
        for (size_t i = 0; i < header->count; i++)
            if (names_role(header_name(header->fields[i]), *name))
                return i;
    return SIZE_MAX;
}

bool dialect_take_row(const Dialect *dialect, Slice *rest, Record *record) {
    while (!slice_is_empty(*rest)) {
        Slice after = *rest, line = slice_take_line(&after);
        if (slice_is_empty(line) || strchr(dialect->comments, *line.start)) {
            *rest = after;
            continue;
        }
        record_take(record, rest, dialect->delimiter);
        if (record->filled || record->fault)
            return true;
    }
    return false;
}

typedef struct {
    const Reader *reader;
    bool of_vertices;
    Slice text;
    Record first, row;
} Sniffer;

// A column may also be given by its number, which says nothing about a header.
static const char *name_option(const char *option) {
    uint64_t number = 0;
    return option && !number_parse_count(slice_of(option), &number) ? option : NULL;
}

static bool is_known_header(const Sniffer *sniffer, const Record *record) {
    if (sniffer->of_vertices)
        return header_find(record, ROLE_VERTEX, NULL) != SIZE_MAX;
    const char *source = name_option(sniffer->reader->options->source);
    const char *target = name_option(sniffer->reader->options->target);
    bool has_source = header_find(record, ROLE_SOURCE, source) != SIZE_MAX;
    bool has_target = header_find(record, ROLE_TARGET, target) != SIZE_MAX;
    if (!source != !target)
        return source ? has_source : has_target;
    // Without the check for numbers, the edge "u v 1" would pass for a header.
    for (size_t i = 0; !source && i < record->count; i++)
        if (is_local_number(record->fields[i]) && (i < 3 || record->count <= 3))
            return false;
    return has_source && has_target;
}

static void set_header(Dialect *dialect, const Sniffer *sniffer, const char *start, Slice rest) {
    dialect->preamble = (Slice){sniffer->text.start, start};
    dialect->header = (Slice){start, rest.start};
    dialect->body = rest;
}

// The start of the line on which a record begins; `line` has lost its leading tabs.
static const char *line_start(const Sniffer *sniffer, const Record *record) {
    const char *start = record->line.start;
    while (start > sniffer->text.start && start[-1] != '\n')
        start--;
    return start;
}

static bool find_known_header(Sniffer *sniffer, Dialect *dialect) {
    Slice rest = sniffer->text;
    Record *row = &sniffer->row;
    size_t width_above = 0;
    for (size_t i = 0; i <= MOST_TITLE_ROWS && dialect_take_row(dialect, &rest, row); i++) {
        // Below a row just as wide, these words are more likely names of vertices.
        if (!row->fault && row->filled != width_above && is_known_header(sniffer, row)) {
            const char *start = line_start(sniffer, row);
            Slice after = rest;
            size_t width = row->filled;
            if (dialect->delimiter == BLANKS && dialect_take_row(dialect, &after, row) &&
                row->count != width)
                return false; // it was a title such as "Trips from A to B"
            set_header(dialect, sniffer, start, rest);
            return true;
        }
        width_above = row->filled;
    }
    return false;
}

typedef struct {
    size_t rows, split;
    size_t spaced; // rows with a blank inside one of the first two fields
    size_t marked; // rows with a comma or the like in a field that is no number
    size_t wide;   // rows of three fields or more
} Score;

static Score score_delimiter(Sniffer *sniffer, Dialect dialect, char delimiter, char rival) {
    Score score = {0};
    Record *row = &sniffer->row;
    dialect.delimiter = delimiter;
    for (Slice rest = sniffer->text;
         score.rows < SAMPLE_ROWS && dialect_take_row(&dialect, &rest, row); score.rows++) {
        bool spaced = false, marked = false;
        for (size_t i = 0; i < row->count; i++) {
            Slice field = row->fields[i];
            spaced |= i < 2 && memchr(field.start, ' ', slice_length(field));
            marked |= (i < 2 || rival != '\t') &&
                      (rival == '\t' ? !is_plain_integer(field)
                                     : memchr(field.start, rival, slice_length(field)) &&
                                           (i < 2 || !is_local_number(field)));
        }
        score.split += row->count >= 2 && !row->fault;
        score.spaced += spaced;
        score.marked += marked;
        score.wide += row->count >= 3;
    }
    return score;
}

static char choose_delimiter(Sniffer *sniffer, const Dialect *dialect) {
    char best = ',';
    Score top = {0};
    for (size_t i = 0; delimiters[i] != BLANKS; i++) {
        Score score = score_delimiter(sniffer, *dialect, delimiters[i], delimiters[i]);
        if (score.split > top.split) {
            top = score;
            best = delimiters[i];
        }
    }
    Score blanks = score_delimiter(sniffer, *dialect, BLANKS, best);
    if (sniffer->of_vertices && !top.split) // a list of names, which may have spaces in them
        return blanks.split == blanks.rows &&
                       !score_delimiter(sniffer, *dialect, BLANKS, '\t').marked
                   ? BLANKS
                   : '\t';
    if (!top.split || (2 * top.split <= top.rows && blanks.split > top.split))
        return BLANKS;
    // "1 2<tab>5" and "a b 1,5" are split by blanks, whatever else they hold; so is a mixture.
    bool hidden =
        top.spaced == top.rows ? blanks.wide == blanks.rows : best == '\t' && top.split < top.rows;
    return (char)(hidden && !blanks.marked ? BLANKS : best);
}

// Whether `first` has only words, and one of them stands above a column of numbers.
static bool heads_numbers(Sniffer *sniffer, const Dialect *dialect, Slice rest) {
    const Record *first = &sniffer->first;
    for (size_t i = 0; i < first->count; i++)
        if (is_local_number(first->fields[i]))
            return false;
    size_t *numbers = memset(memory_require(NULL, first->count * sizeof *numbers), 0,
                             first->count * sizeof *numbers);
    size_t rows = 0;
    for (; rows < SAMPLE_ROWS && dialect_take_row(dialect, &rest, &sniffer->row); rows++)
        for (size_t i = 0; i < first->count && i < sniffer->row.count; i++)
            numbers[i] += is_local_number(sniffer->row.fields[i]);
    bool heads = false;
    for (size_t i = 0; i < first->count; i++)
        heads |= !is_missing_marker(first->fields[i]) &&
                 (i < 2 ? 10 * numbers[i] > 9 * rows : 2 * numbers[i] > rows);
    free(numbers);
    return heads;
}

static bool name_recurs(const Sniffer *sniffer, Slice rest) {
    for (size_t i = 0; i < sniffer->first.count && i < 2; i++) {
        Slice name = sniffer->first.fields[i];
        if (is_local_number(name) ||
            memmem(rest.start, slice_length(rest), name.start, slice_length(name)))
            return true;
    }
    return false;
}

// SNAP and others name their columns in the last comment.
static void find_commented_header(Sniffer *sniffer, Dialect *dialect) {
    Slice last = slice_of("");
    for (Slice rest = dialect->preamble; !slice_is_empty(rest);) {
        Slice line = slice_take_line(&rest);
        last = slice_is_empty(line) ? last : line;
    }
    while (last.start < last.end && strchr(dialect->comments, *last.start))
        last.start++;
    Slice rest = last = slice_trim(last);
    if (slice_is_empty(last))
        return;
    record_take(&sniffer->row, &rest, dialect->delimiter);
    if (sniffer->row.count == sniffer->first.count && is_known_header(sniffer, &sniffer->row)) {
        dialect->header = last;
        dialect->in_comment = true;
    }
}

static void guess_header(Sniffer *sniffer, Dialect *dialect, const char *option) {
    Slice rest = sniffer->text;
    Record *first = &sniffer->first;
    dialect->preamble = sniffer->text;
    dialect->body = (Slice){rest.end, rest.end};
    if (!dialect_take_row(dialect, &rest, first))
        return;
    dialect->preamble.end = dialect->body.start = line_start(sniffer, first);
    if (option && strcmp(option, "no") == 0)
        return;
    find_commented_header(sniffer, dialect);
    bool titled = false;
    for (size_t i = 0; !sniffer->of_vertices && i < MOST_TITLE_ROWS && first->filled < 2 &&
                       dialect_take_row(dialect, &rest, first);
         i++)
        titled = true;
    if (option || (!dialect->in_comment && heads_numbers(sniffer, dialect, rest))) {
        dialect->in_comment = false;
        set_header(dialect, sniffer, line_start(sniffer, first), rest);
    } else if (!titled && !dialect->in_comment && !sniffer->of_vertices &&
               dialect->delimiter != BLANKS && !slice_is_empty(slice_trim(rest)) &&
               !name_recurs(sniffer, rest)) {
        report_warning(sniffer->reader->report,
                       "%s: the first line, \"%.*s\", was read as an edge; header=yes makes it a "
                       "header and header=no silences this",
                       sniffer->reader->input->name, SLICE_QUOTE(first->line));
    }
}

static bool parse_delimiter(const char *option, char *delimiter, Report *report) {
    static const char *const names[] = {"tab", "semicolon", "comma", "pipe", "space"};
    *delimiter = *option;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(option, names[i]) == 0) {
            *delimiter = delimiters[i];
            return true;
        }
    }
    return (!option[1] && !isalnum((unsigned char)*option) && !strchr("\"\n\r.-", *option)) ||
           report_error(report,
                        "delimiter=%s: expected comma, semicolon, tab, pipe, space or one mark",
                        option);
}

// Applies the options, and the line "sep=;" that Excel understands.
static bool start_dialect(Sniffer *sniffer, Dialect *dialect) {
    const LoadOptions *options = sniffer->reader->options;
    Report *report = sniffer->reader->report;
    uint64_t skip = 0;
    *dialect = (Dialect){.comments = !options->comments                       ? "#%"
                                     : strcmp(options->comments, "none") == 0 ? ""
                                                                              : options->comments};
    if (options->header && strcmp(options->header, "yes") != 0 &&
        strcmp(options->header, "no") != 0)
        return report_error(report, "header=%s: expected yes or no", options->header);
    if (!option_count("skip", options->skip, 0, INT64_MAX, &skip, report))
        return false;
    for (; skip && !slice_is_empty(sniffer->text); skip--)
        slice_take_line(&sniffer->text);
    if (slice_starts(sniffer->text, "sep=") &&
        memchr(delimiters, sniffer->text.start[4], sizeof delimiters)) {
        dialect->delimiter = sniffer->text.start[4];
        slice_take_line(&sniffer->text);
    }
    return !options->delimiter || parse_delimiter(options->delimiter, &dialect->delimiter, report);
}

bool dialect_detect(const Reader *reader, bool of_vertices, Dialect *dialect) {
    Sniffer sniffer = {.reader = reader, .of_vertices = of_vertices, .text = reader->input->text};
    if (!start_dialect(&sniffer, dialect))
        return false;
    const char *option = reader->options->header;
    bool given = dialect->delimiter;
    char likely = (char)(given ? dialect->delimiter : choose_delimiter(&sniffer, dialect));
    bool found = false;
    for (size_t i = 0; !found && i <= COUNT_OF(delimiters) && !(option && *option == 'n'); i++) {
        dialect->delimiter = (char)(i && !given && !of_vertices ? delimiters[i - 1] : likely);
        found = find_known_header(&sniffer, dialect);
    }
    if (!found) {
        dialect->delimiter = likely;
        guess_header(&sniffer, dialect, option);
    }
    record_free(&sniffer.first);
    record_free(&sniffer.row);
    return report_continue(reader->report);
}
