// CSV as RFC 4180 has it, and as people type it: blanks around fields do not count, and a quote
// that does not enclose a whole field is an ordinary character.
#include "exec/graph/read/record.h"

#include <stdlib.h>

#include "exec/graph/read/reader.h"
#include "exec/graph/write/csv.h"
#include "lang/base/memory.h"

enum { MOST_FIELDS = 1 << 16 };

static bool ends_field(const char *at, const char *end, char delimiter) {
    return at == end || *at == '\n' || *at == delimiter || (delimiter == BLANKS && is_blank(*at));
}

static const char *skip_padding(const char *at, const char *end, char delimiter) {
    while (at < end && is_blank(*at) && (*at != delimiter || delimiter == BLANKS))
        at++;
    return at;
}

static Slice undouble_quotes(Record *record, Slice field) {
    char *copy = arena_allocate(&record->unquoted, slice_length(field)), *out = copy;
    for (const char *at = field.start; at < field.end; at += *at == '"' ? 2 : 1)
        *out++ = *at;
    return (Slice){copy, out};
}

// Returns where the field ends, or null if the quote at `open` does not enclose it.
static const char *take_quoted(Record *record, const char *open, const char *end, char delimiter,
                               Slice *field) {
    const char *close = open + 1;
    bool doubled = false;
    for (; (close = memchr(close, '"', (size_t)(end - close))) && close[1] == '"'; close += 2)
        doubled = true;
    if (!close) {
        record->fault = "a quote is never closed";
        return NULL;
    }
    *field = (Slice){open + 1, close};
    const char *after = delimiter == BLANKS ? close + 1 : skip_padding(close + 1, end, delimiter);
    if (!ends_field(after, end, delimiter)) {
        if (memchr(open, '\n', slice_length(*field) + 1) ||
            memchr(open, delimiter, slice_length(*field) + 1))
            record->fault = "text follows a closing quote";
        return NULL;
    }
    if (doubled)
        *field = undouble_quotes(record, *field);
    return after;
}

// Spreadsheets and web pages leave no-break spaces around what was pasted from them.
static Slice trim_field(Slice field) {
    for (;;) {
        field = slice_trim(field);
        if (slice_length(field) >= 2 && memcmp(field.start, "\u00a0", 2) == 0)
            field.start += 2;
        else if (slice_length(field) >= 2 && memcmp(field.end - 2, "\u00a0", 2) == 0)
            field.end -= 2;
        else
            return field;
    }
}

static void add_field(Record *record, Slice field) {
    if (record->count == MOST_FIELDS) {
        record->fault = "the line has too many fields";
        return;
    }
    if (record->count == record->capacity) {
        record->capacity = 2 * record->capacity + 8;
        record->fields = memory_require(record->fields, record->capacity * sizeof(Slice));
    }
    if (!slice_is_empty(field)) {
        field.start += *field.start == '\'' && csv_needs_guard((Slice){field.start + 1, field.end});
        record->filled = record->count + 1;
    }
    record->fields[record->count++] = field;
}

void record_take(Record *record, Slice *rest, char delimiter) {
    const char *at = rest->start;
    const char *end = slice_length(*rest) > MOST_LINE_BYTES ? at + MOST_LINE_BYTES + 1 : rest->end;
    record->count = record->filled = 0;
    record->fault = NULL;
    if (record->unquoted.bytes)
        arena_free(&record->unquoted);
    while (!record->fault) {
        at = skip_padding(at, end, delimiter);
        if (delimiter == BLANKS && record->count >= 2 && *at == '#' && at < end &&
            ends_field(at + 1, end, BLANKS))
            while (at < end && *at != '\n') // a remark after the data
                at++;
        if (delimiter == BLANKS && (at == end || *at == '\n'))
            break;
        Slice field = {at, at};
        const char *after =
            at < end && *at == '"' ? take_quoted(record, at, end, delimiter, &field) : NULL;
        if (!after) {
            for (after = at; !ends_field(after, end, delimiter);)
                after++;
            field = trim_field((Slice){at, after});
        }
        add_field(record, field);
        at = after;
        if (at == end || *at == '\n')
            break;
        at++;
    }
    while (at < end && *at != '\n')
        at++;
    if (at - rest->start > MOST_LINE_BYTES)
        record->fault = "the line is longer than the limit of 16 MiB";
    record->line = slice_trim((Slice){rest->start, at});
    rest->start = at < rest->end ? at + 1 : at;
}

void record_free(Record *record) {
    free(record->fields);
    arena_free(&record->unquoted);
    *record = (Record){0};
}
