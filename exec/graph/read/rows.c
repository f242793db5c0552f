// Threads parse chunks of the text into small drafts of their own, which stay in the cache, and
// append them to the real draft in the order of the file. Two guesses make that possible, and both
// are checked. A chunk is taken to start after a newline: if that newline was inside quotes, the
// chunk is parsed again from where the one before really ended. A column is taken to be numbers:
// if it is not, the rows are read again with that column as text.
#include "exec/graph/read/rows.h"

#include <endian.h>
#include <inttypes.h>
#include <omp.h>

#include "exec/graph/draft/array.h"

enum { CHUNK_BYTES = 1 << 19, MOST_QUICK_FIELDS = 16 };

typedef struct {
    const Layout *layout;
    Draft draft;    // only its keys and names
    Cells *columns; // one for each field
    size_t rows;
    Record record;
    Text name;
    const char *start, *end;
    const char *marked;   // the first row that starts like a comment, or null
    const char *repeated; // the first row that is the header again, or null
    const char *fault_at;
    Text fault;
    bool out_of_memory;
    bool *found_text; // for each field
    bool needs_text;  // in any of them
} Chunk;

__attribute__((format(printf, 2, 3))) static bool refuse(Chunk *chunk, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&chunk->fault, format, arguments);
    va_end(arguments);
    chunk->fault_at = chunk->record.line.start;
    return false;
}

// Reads up to 15 digits, eight at a time, and returns how many there were.
static inline unsigned scan_digits(const char *at, uint64_t *value) {
    uint64_t word = 0;
    memcpy(&word, at, sizeof word);
    word = le64toh(word) ^ 0x3030303030303030;
    uint64_t others = ((word + 0x7676767676767676) | word) & 0x8080808080808080;
    unsigned count = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
    word <<= (64 - 8 * count) % 64;
    word = (word * (10 * 256 + 1)) >> 8 & 0x00FF00FF00FF00FF;
    word = (word * (100 * 65536 + 1)) >> 16 & 0x0000FFFF0000FFFF;
    word = (word * (10000 * (UINT64_C(1) << 32) + 1)) >> 32;
    if (!others)
        for (; count < 15 && is_digit(at[count]); count++)
            word = 10 * word + (uint64_t)(at[count] - '0');
    *value = word;
    return count;
}

// These return where what they read ends, or null if it needs the general path.

static inline const char *scan_key(const char *at, uint64_t lowest, uint64_t span, Key *key) {
    uint64_t value = 0;
    unsigned count = scan_digits(at, &value);
    *key = (Key)value;
    return count && value - lowest < span && (*at != '0' || count == 1) ? at + count : NULL;
}

static inline const char *scan_number(const char *at, Number *number) {
    bool negative = *at == '-';
    uint64_t whole = 0, fraction = 0;
    unsigned count = scan_digits(at += negative, &whole), places = 0;
    if (!count)
        return NULL;
    at += count;
    if (*at == '.') {
        places = scan_digits(at + 1, &fraction);
        if (!places || count + places > MOST_PLACES)
            return NULL;
        at += places + 1;
        whole = whole * (uint64_t)powers_of_ten[places] + fraction;
    }
    *number = number_decimal(negative ? -(int64_t)whole : (int64_t)whole, (int)places);
    return at;
}

static inline const char *scan_delimiter(const char *at, char delimiter) {
    return at && (*at == delimiter || (delimiter == BLANKS && *at == '\t')) ? at + 1 : NULL;
}

// Whether rows can be a source, a target and numbers, perhaps after a one-letter tag.
static bool allows_quick_rows(const Layout *layout) {
    size_t first = layout->tag != NULL;
    bool allows = layout->source == first && layout->target == first + 1 && !layout->two_sided &&
                  layout->field_count <= MOST_QUICK_FIELDS && !(layout->tag && layout->tag[1]);
    for (size_t i = first + 2; allows && i < layout->field_count; i++)
        allows = layout->fields[i].cells && !layout->fields[i].is_text;
    return allows;
}

// Reads rows for as long as they are plain numbers with single delimiters. Padding after the input
// lets it read ahead. Returns the start of the first row that it did not read.
static const char *read_quick_rows(Chunk *chunk, const char *row, const char *limit) {
    const Layout *layout = chunk->layout;
    const char delimiter = layout->delimiter, *tag = layout->tag;
    const size_t first = layout->target + 1, count = layout->field_count;
    const uint64_t lowest = layout->vertex_count != 0;
    const uint64_t span = lowest ? layout->vertex_count : KEY_TEXT;
    Key *sources = chunk->draft.sources.keys, *targets = chunk->draft.targets.keys;
    size_t rows = chunk->rows, room = chunk->draft.sources.capacity;
    for (; row < limit && rows < room; rows++) {
        Number numbers[MOST_QUICK_FIELDS];
        const char *at = !tag ? row : *row == *tag ? scan_delimiter(row + 1, delimiter) : NULL;
        if (!at || !(at = scan_delimiter(scan_key(at, lowest, span, &sources[rows]), delimiter)))
            break;
        at = scan_key(at, lowest, span, &targets[rows]);
        for (size_t i = first; i < count && (at = scan_delimiter(at, delimiter)); i++)
            at = scan_number(at, &numbers[i]);
        if (!at)
            break;
        if (*at != '\n') {
            at += *at == ' ';
            at += *at == '\r';
            if (*at != '\n')
                break;
        }
        for (size_t i = first; i < count; i++)
            if (!cells_put_number(&chunk->columns[i], rows, numbers[i]))
                chunk->out_of_memory = true;
        row = at + 1;
    }
    chunk->rows = chunk->draft.sources.count = chunk->draft.targets.count = rows;
    return row;
}

static bool add_end(Chunk *chunk, size_t field, const char *side, Keys *keys) {
    const Layout *layout = chunk->layout;
    Slice name = chunk->record.fields[field];
    uint64_t number = 0;
    if (slice_is_empty(name))
        return refuse(chunk, "a vertex is missing in \"%.*s\"", SLICE_QUOTE(chunk->record.line));
    if (layout->vertex_count &&
        (!number_parse_count(name, &number) || number - 1 >= layout->vertex_count))
        return refuse(chunk, "expected a vertex from 1 to %" PRIu64 ", found \"%.*s\"",
                      layout->vertex_count, SLICE_QUOTE(name));
    if (layout->two_sided) {
        text_truncate(&chunk->name, 0);
        text_add(&chunk->name, side);
        text_add_bytes(&chunk->name, name.start, slice_length(name));
        name = slice_of(text_string(&chunk->name));
    }
    if (!keys_add(keys, number ? (Key)number : draft_key(&chunk->draft, name)))
        chunk->out_of_memory = true;
    return true;
}

static bool add_value(Chunk *chunk, size_t field) {
    const Layout *layout = chunk->layout;
    Slice text = chunk->record.fields[field];
    Cells *cells = &chunk->columns[field];
    Number number;
    if (layout->fields[field].is_text)
        chunk->out_of_memory |= !cells_put_text(cells, chunk->rows, text, chunk->record.line.start);
    else if (number_parse(text, &number))
        chunk->out_of_memory |= !cells_put_number(cells, chunk->rows, number);
    else if (layout->numbers_only)
        return refuse(chunk, "expected a number, found \"%.*s\"", SLICE_QUOTE(text));
    else if (!is_missing_marker(slice_trim(text)))
        chunk->needs_text = chunk->found_text[field] = true;
    return true;
}

static void drop_terminator(Record *record, char terminator) {
    Slice *last = record->filled ? &record->fields[record->filled - 1] : NULL;
    if (last && last->end[-1] == terminator && --last->end == last->start)
        record->count = --record->filled;
}

static bool fits(const Layout *layout, const Record *record) {
    return record->count >= layout->field_count && record->filled <= layout->field_count;
}

// Takes a comment off `rest`, if one is next.
static bool skip_comment(Chunk *chunk, Slice *rest) {
    const Layout *layout = chunk->layout;
    const char *at = rest->start;
    while (at < rest->end && *at == ' ')
        at++;
    if (at == rest->end || !strchr(layout->comments, *at))
        return false;
    Slice after = *rest, line = slice_take_line(&after);
    if (layout->marks_in_names && !is_blank(at[1]) && at[1] != *at) {
        record_take(&chunk->record, &line, layout->delimiter);
        if (!chunk->record.fault && fits(layout, &chunk->record) && chunk->record.filled > 1) {
            chunk->marked = chunk->marked ? chunk->marked : at;
            return false;
        }
    }
    *rest = after;
    return true;
}

// Files that were joined end to end each bring their header, and perhaps a byte-order mark.
static bool repeats_header(const Layout *layout, Slice line) {
    line.start += *line.start == '\xEF' && slice_starts(line, "\ufeff") ? strlen("\ufeff") : 0;
    return !slice_is_empty(line) && slice_equal(line, layout->header);
}

static bool read_row(Chunk *chunk, Slice *rest) {
    const Layout *layout = chunk->layout;
    Record *record = &chunk->record;
    if (skip_comment(chunk, rest))
        return true;
    record_take(record, rest, layout->delimiter);
    if (record->fault)
        return refuse(chunk, "%s: \"%.*s\"", record->fault,
                      SLICE_QUOTE(slice_take_line(&(Slice){record->line.start, record->line.end})));
    if (layout->terminator)
        drop_terminator(record, layout->terminator);
    if (!record->filled)
        return true;
    if (repeats_header(layout, record->line)) {
        chunk->repeated = chunk->repeated ? chunk->repeated : record->line.start;
        return true;
    }
    if (layout->tag && !slice_is(record->fields[0], layout->tag))
        return refuse(chunk, "expected a line that starts with \"%s\", found \"%.*s\"", layout->tag,
                      SLICE_QUOTE(record->line));
    if (!fits(layout, record))
        return refuse(chunk, "expected %zu fields, found %zu: \"%.*s\"%s", layout->field_count,
                      record->count, SLICE_QUOTE(record->line),
                      layout->advice && record->count > layout->field_count ? layout->advice : "");
    bool done = layout->target == NO_FIELD
                    ? add_end(chunk, layout->source, "", &chunk->draft.declared)
                    : add_end(chunk, layout->source, "L", &chunk->draft.sources) &&
                          add_end(chunk, layout->target, "R", &chunk->draft.targets);
    for (size_t i = 0; done && i < layout->field_count; i++)
        done = !layout->fields[i].cells || add_value(chunk, i);
    chunk->rows++;
    return done;
}

// Reads the rows that start before `limit`.
static void read_chunk(Chunk *chunk, Slice rest, const char *limit) {
    bool quick = allows_quick_rows(chunk->layout);
    chunk->start = rest.start;
    chunk->rows = chunk->draft.sources.count = chunk->draft.targets.count =
        chunk->draft.declared.count = 0;
    chunk->marked = chunk->repeated = NULL;
    dictionary_clear(&chunk->draft.names);
    for (size_t i = 0; i < chunk->layout->field_count; i++)
        cells_clear(&chunk->columns[i]);
    while (rest.start < limit && !chunk->out_of_memory) {
        if (quick)
            rest.start = read_quick_rows(chunk, rest.start, limit);
        if (rest.start < limit && !read_row(chunk, &rest))
            break;
    }
    chunk->end = rest.start;
}

static Chunk chunk_create(const Layout *layout) {
    size_t count = layout->field_count;
    Chunk chunk = {.layout = layout,
                   .columns = memory_require(NULL, count * sizeof(Cells)),
                   .found_text = memset(memory_require(NULL, count), 0, count)};
    for (size_t i = 0; i < count; i++)
        chunk.columns[i] = cells_start(slice_of(""));
    return chunk;
}

static void chunk_free(Chunk *chunk) {
    for (size_t i = 0; i < chunk->layout->field_count; i++)
        cells_free(&chunk->columns[i]);
    free(chunk->columns);
    free(chunk->found_text);
    draft_free(&chunk->draft);
    record_free(&chunk->record);
    text_free(&chunk->name);
    text_free(&chunk->fault);
}

// One reading of the body. Threads touch it only in the ordered section, `stopped` apart.
typedef struct {
    const Reader *reader;
    const Layout *layout;
    Slice body;
    const char *next, *marked, *repeated;
    Chunk failed; // the first chunk that could not be appended
    bool stopped;
} Pass;

static bool append_keys(Keys *to, const Keys *from, const uint32_t *indices) {
    if (!from->count)
        return true;
    if (!keys_reserve(to, to->count + from->count))
        return false;
    Key *keys = memcpy(to->keys + to->count, from->keys, from->count * sizeof(Key));
    for (size_t i = 0; indices && i < from->count; i++)
        if (keys[i] >= KEY_TEXT)
            keys[i] = KEY_TEXT + indices[keys[i] - KEY_TEXT];
    to->count += from->count;
    return true;
}

static bool append_chunk(const Pass *pass, const Chunk *chunk) {
    Draft *draft = pass->reader->draft;
    const Draft *part = &chunk->draft;
    bool of_edges = pass->layout->target != NO_FIELD;
    size_t row = of_edges ? draft->sources.count : draft->declared.count;
    // The first rows are often the shortest, so this errs on the high side. It may fail.
    if (of_edges && !row && chunk->rows && chunk->end < pass->body.end)
        draft_reserve(draft, (slice_length(pass->body) / (size_t)(chunk->end - chunk->start) + 1) *
                                 (chunk->rows + chunk->rows / 8));
    uint32_t *indices = part->names.count ? dictionary_merge(&draft->names, &part->names) : NULL;
    bool done = (indices || !part->names.count) &&
                append_keys(&draft->sources, &part->sources, indices) &&
                append_keys(&draft->targets, &part->targets, indices) &&
                append_keys(&draft->declared, &part->declared, indices);
    free(indices);
    for (size_t i = 0; done && i < pass->layout->field_count; i++)
        done = !pass->layout->fields[i].cells || !chunk->columns[i].count ||
               cells_append(pass->layout->fields[i].cells, row, &chunk->columns[i]);
    return done;
}

static void commit_chunk(Pass *pass, Chunk *chunk, const char *limit) {
    if (chunk->start != pass->next) {
        chunk_free(chunk);
        *chunk = chunk_create(pass->layout);
        read_chunk(chunk, (Slice){pass->next, pass->body.end}, limit);
    }
    if (chunk->fault_at || chunk->needs_text ||
        (chunk->out_of_memory |= !append_chunk(pass, chunk))) {
        Chunk spare = pass->failed;
        pass->failed = *chunk;
        *chunk = spare;
        __atomic_store_n(&pass->stopped, true, __ATOMIC_RELAXED);
        return;
    }
    pass->next = chunk->end;
    pass->marked = pass->marked ? pass->marked : chunk->marked;
    pass->repeated = pass->repeated ? pass->repeated : chunk->repeated;
}

// Just after the first newline in chunk `index`, or that chunk's end if it has none.
static const char *chunk_start(Slice body, size_t index) {
    if (index == 0 || index * CHUNK_BYTES >= slice_length(body))
        return index ? body.end : body.start;
    Slice rest = {body.start + index * CHUNK_BYTES, body.end};
    if (slice_length(rest) > CHUNK_BYTES)
        rest.end = rest.start + CHUNK_BYTES;
    slice_take_line(&rest);
    return rest.start;
}

static void run_pass(Pass *pass) {
    Slice body = pass->body;
    Report *report = pass->reader->report;
    size_t count = slice_length(body) / CHUNK_BYTES + 1;
#pragma omp parallel if (count > 2)
    {
        Chunk chunk = chunk_create(pass->layout);
#pragma omp for ordered schedule(dynamic)
        for (size_t index = 0; index < count; index++) {
            if (__atomic_load_n(&pass->stopped, __ATOMIC_RELAXED) || report_should_stop(report))
                continue;
            const char *start = chunk_start(body, index), *limit = chunk_start(body, index + 1);
            read_chunk(&chunk, (Slice){start, body.end}, limit);
#pragma omp ordered
            if (!__atomic_load_n(&pass->stopped, __ATOMIC_RELAXED) && !report_should_stop(report))
                commit_chunk(pass, &chunk, limit);
            input_release(pass->reader->input, (Slice){start, limit});
            if (omp_get_thread_num() == 0) // the thread that owns the report
                report_progress(report, "reading", (double)index, (double)count);
        }
        chunk_free(&chunk);
    }
}

// The second time, every column is read as text, so that there is no third.
static void prepare_to_reread(Layout *layout, const bool *found_text, bool all) {
    for (size_t i = 0; i < layout->field_count; i++) {
        Field *field = &layout->fields[i];
        field->is_text |= all || found_text[i];
        if (field->cells) {
            Cells fresh = cells_start(slice_of(field->cells->name));
            cells_free(field->cells);
            *field->cells = fresh;
        }
    }
}

static void warn_of_doubtful_rows(const Pass *pass) {
    const Input *input = pass->reader->input;
    Report *report = pass->reader->report;
    if (pass->marked)
        report_warning(report,
                       "%s, line %zu starts with %c but looks like a row, and was read as one; "
                       "comments=%c skips such lines and comments=none silences this",
                       input->name, slice_line_number(input->text, pass->marked), *pass->marked,
                       *pass->marked);
    if (pass->repeated)
        report_warning(report, "%s, line %zu repeats the header; such lines were skipped",
                       input->name, slice_line_number(input->text, pass->repeated));
}

bool rows_read(const Reader *reader, Layout *layout, Slice body) {
    Draft *draft = reader->draft;
    size_t edges = draft->sources.count, declared = draft->declared.count;
    for (bool again = true, first = true; again; first = false) {
        draft->sources.count = draft->targets.count = edges;
        draft->declared.count = declared;
        Pass pass = {reader, layout, body, body.start, .failed = chunk_create(layout)};
        run_pass(&pass);
        if (pass.failed.out_of_memory)
            reader_out_of_memory(reader);
        else if (pass.failed.fault_at)
            reader_error(reader, pass.failed.fault_at, "%s", text_string(&pass.failed.fault));
        again = report_continue(reader->report) && pass.failed.needs_text;
        if (again)
            prepare_to_reread(layout, pass.failed.found_text, !first);
        else if (!reader->report->failed)
            warn_of_doubtful_rows(&pass);
        chunk_free(&pass.failed);
    }
    return !reader->report->failed;
}
