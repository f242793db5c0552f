// Answers as JSON: an array with an object for each row, one a line. Vertex names are strings even
// when they look like numbers, since readers round large ones. JSON has no infinity, so those are
// the strings "inf" and "-inf".
#include <math.h>
#include <string.h>

#include "shell/render/display.h"
#include "shell/render/render.h"

static void add_string(Text *out, const char *string) {
    text_add_char(out, '"');
    while (*string) {
        const char *start = string;
        int32_t character = display_next_character(&string);
        if (character == INVALID_CHARACTER)
            text_add(out, "\\ufffd");
        else if (character == '"' || character == '\\')
            text_format(out, "\\%c", character);
        else if (character < ' ' || (character >= 0x7F && character < 0xA0) ||
                 (character >= 0x2028 && character <= 0x2069))
            text_format(out, "\\u%04x", (unsigned)character);
        else
            text_add_bytes(out, start, (size_t)(string - start));
    }
    text_add_char(out, '"');
}

static void add_as_string(Text *out, Value value, const Schema *schema) {
    Text plain = {0};
    render_plain(&plain, value, schema);
    add_string(out, text_string(&plain));
    text_free(&plain);
}

static void add_value(Text *out, Value value, const Schema *schema) {
    if (value.kind == TYPE_NONE) {
        text_add(out, "null");
    } else if (value.kind == TYPE_BOOLEAN || value.kind == TYPE_INTEGER ||
               (value.kind == TYPE_REAL && isfinite(value.real))) {
        render_plain(out, value, schema);
    } else if (value.kind == TYPE_SET || value.kind == TYPE_TUPLE) {
        text_add_char(out, '[');
        for (size_t i = 0; i < value.count; i++) {
            text_add(out, i ? ", " : "");
            add_value(out, value.items[i], schema);
        }
        text_add_char(out, ']');
    } else if (value.kind == TYPE_PATH) {
        text_add_char(out, '[');
        add_as_string(out, value_vertex(value.path->head), schema);
        for (size_t i = 0; i < value.path->length; i++) {
            text_add(out, ", ");
            add_as_string(out, value_vertex(value.path->arcs[i].target), schema);
        }
        text_add_char(out, ']');
    } else {
        add_as_string(out, value, schema);
    }
}

static void print_row(Text *out, const Rendering *rendering, const void *format, size_t row,
                      Arena *scratch) {
    const char *const *keys = format;
    for (size_t column = 0; column < render_column_count(rendering); column++) {
        text_add(out, column ? ", " : "  {");
        text_add(out, keys[column]);
        add_value(out, render_cell(rendering, row, column, scratch), rendering->schema);
    }
    text_add(out, row + 1 < rendering->table->row_count ? "},\n" : "}\n");
}

// An object keeps one value a key, so a repeated name gets its column's number.
static const char *key_of(const Rendering *rendering, size_t column, Arena *arena) {
    const char *name = render_column(rendering, column).name;
    for (size_t earlier = 0; earlier < column; earlier++)
        if (strcmp(render_column(rendering, earlier).name, name) == 0)
            name = arena_format(arena, "%s #%zu", name, column + 1);
    Text key = {0};
    add_string(&key, name);
    text_add(&key, ": ");
    return text_finish(&key, arena);
}

bool render_json(const Rendering *rendering) {
    Arena arena = {0};
    const char **keys = ARENA_ARRAY(&arena, const char *, render_column_count(rendering));
    for (size_t column = 0; column < render_column_count(rendering); column++)
        keys[column] = key_of(rendering, column, &arena);
    Text bracket = {0};
    text_add(&bracket, "[\n");
    bool written = channel_write(rendering->channel, &bracket, rendering->report) &&
                   render_rows(rendering, print_row, (const void *)keys);
    text_add(&bracket, "]\n");
    written = written && channel_write(rendering->channel, &bracket, rendering->report);
    text_free(&bracket);
    arena_free(&arena);
    return written;
}
