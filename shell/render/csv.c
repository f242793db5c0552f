// Answers as CSV: a header line, then a line for each row.
#include <string.h>

#include "exec/graph/write/csv.h"
#include "shell/render/render.h"

static void add_cell(Text *out, const Rendering *rendering, Value value, Arena *scratch) {
    size_t start = out->length;
    render_plain(out, value, rendering->schema);
    if (value.kind == TYPE_INTEGER || value.kind == TYPE_REAL || value.kind == TYPE_NONE ||
        (value.kind == TYPE_VERTEX && rendering->schema->numeric_names))
        return;
    char *plain = arena_request(scratch, out->length - start + 1);
    if (!plain)
        return;
    memcpy(plain, text_string(out) + start, out->length - start);
    text_truncate(out, start);
    csv_add_field(out, plain, rendering->guard);
}

static void print_row(Text *out, const Rendering *rendering, const void *format, size_t row,
                      Arena *scratch) {
    (void)format;
    for (size_t column = 0, count = render_column_count(rendering); column < count; column++) {
        add_cell(out, rendering, render_cell(rendering, row, column, scratch), scratch);
        text_add_char(out, column + 1 < count ? ',' : '\n');
    }
}

bool render_csv(const Rendering *rendering) {
    Text header = {0};
    for (size_t column = 0, count = render_column_count(rendering); column < count; column++) {
        csv_add_field(&header, render_column(rendering, column).name, rendering->guard);
        text_add_char(&header, column + 1 < count ? ',' : '\n');
    }
    bool written = channel_write(rendering->channel, &header, rendering->report) &&
                   render_rows(rendering, print_row, NULL);
    text_free(&header);
    return written;
}
