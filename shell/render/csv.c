// Answers as CSV: a header line, then a line for each row.
#include <stdlib.h>
#include <string.h>

#include "shell/render/render.h"

static bool looks_like_formula(const char *field) {
    if (!*field || !strchr("=+-@\t\r", *field))
        return false;
    char *end;
    (void)strtod(field, &end);
    return *end != '\0';
}

// Quotes and guards, if it needs either, the field that `out` holds from `start` on.
static void protect(Text *out, size_t start, bool guard, Arena *scratch) {
    const char *field = text_string(out) + start;
    guard = guard && looks_like_formula(field);
    if (!guard && !strpbrk(field, ",\"\r\n"))
        return;
    field = arena_string(scratch, field, out->length - start);
    text_truncate(out, start);
    text_add(out, guard ? "\"'" : "\"");
    for (; *field; field++)
        text_repeat(out, *field, *field == '"' ? 2 : 1);
    text_add_char(out, '"');
}

static void print_row(Text *out, const Rendering *rendering, const void *format, size_t row,
                      Arena *scratch) {
    (void)format;
    for (size_t column = 0, count = render_column_count(rendering); column < count; column++) {
        Value value = render_cell(rendering, row, column, scratch);
        size_t start = out->length;
        render_plain(out, value, rendering->schema);
        if (value.kind != TYPE_INTEGER && value.kind != TYPE_REAL)
            protect(out, start, rendering->guard, scratch);
        text_add_char(out, column + 1 < count ? ',' : '\n');
    }
}

bool render_csv(const Rendering *rendering) {
    Text header = {0};
    Arena scratch = {0};
    for (size_t column = 0, count = render_column_count(rendering); column < count; column++) {
        size_t start = header.length;
        text_add(&header, render_column(rendering, column).name);
        protect(&header, start, rendering->guard, &scratch);
        text_add_char(&header, column + 1 < count ? ',' : '\n');
    }
    bool written = output_write(rendering->output, &header, rendering->report) &&
                   render_rows(rendering, print_row, NULL);
    arena_free(&scratch);
    text_free(&header);
    return written;
}
