#include "shell/render/render.h"

#include "lang/print.h"

enum { ROWS_PER_CHUNK = 4096, MOST_CHUNKS_AT_ONCE = 16 };

static const char *const format_names[] = {"table", "csv", "json", NULL};
static bool (*const renderers[])(const Rendering *) = {render_aligned, render_csv, render_json};

const char *const *render_format_names(void) {
    return format_names;
}

bool render(Format format, const Rendering *rendering) {
    return renderers[format](rendering) && report_continue(rendering->report);
}

size_t render_column_count(const Rendering *rendering) {
    return rendering->table->column_count + rendering->table->per_vertex;
}

TableColumn render_column(const Rendering *rendering, size_t column) {
    const Table *table = rendering->table;
    if (table->per_vertex && column == 0)
        return (TableColumn){.name = "vertex", .type = type_simple(TYPE_VERTEX)};
    return table->columns[column - table->per_vertex];
}

Value render_cell(const Rendering *rendering, size_t row, size_t column, Arena *scratch) {
    const Table *table = rendering->table;
    if (table->per_vertex && column == 0)
        return value_vertex(table_vertex(table, row));
    return table_cell(table, row, column - table->per_vertex, scratch);
}

void render_plain(Text *out, Value value, const Schema *schema) {
    if (value.kind != TYPE_INTEGER) {
        value_print(out, value, schema);
        return;
    }
    char digits[24], *end = digits + sizeof digits, *first = end;
    uint64_t rest = value.integer < 0 ? -(uint64_t)value.integer : (uint64_t)value.integer;
    do
        *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value.integer < 0)
        *--first = '-';
    text_add_bytes(out, first, (size_t)(end - first));
}

bool render_rows(const Rendering *rendering, RowPrinter *print_row, const void *format) {
    Text chunks[MOST_CHUNKS_AT_ONCE] = {0};
    size_t count = rendering->table->row_count;
    bool written = true;
    for (size_t first = 0; written && first < count;
         first += (size_t)ROWS_PER_CHUNK * MOST_CHUNKS_AT_ONCE) {
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(rendering->threads) if (count > ROWS_PER_CHUNK)
        for (size_t i = 0; i < MOST_CHUNKS_AT_ONCE; i++) {
            Text chunk = chunks[i]; // a copy, or neighbours would share its cache line
            Arena scratch = {0};
            size_t row = first + i * ROWS_PER_CHUNK, end = row + ROWS_PER_CHUNK;
            for (; row < end && row < count && !report_should_stop(rendering->report); row++)
                print_row(&chunk, rendering, format, row, &scratch);
            arena_free(&scratch);
            chunks[i] = chunk;
        }
        for (size_t i = 0; written && i < MOST_CHUNKS_AT_ONCE; i++)
            written = report_continue(rendering->report) &&
                      channel_write(rendering->channel, &chunks[i], rendering->report);
        if (!rendering->channel->is_terminal)
            report_progress(rendering->report, "writing rows", (double)first, (double)count);
    }
    for (size_t i = 0; i < MOST_CHUNKS_AT_ONCE; i++)
        text_free(&chunks[i]);
    return written;
}
