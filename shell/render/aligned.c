// Answers as tables for people. With too many rows, the first and last are shown. With too little
// width, the widest columns are cut, and then the last ones are left out. A lone value stands bare.
#include <math.h>
#include <string.h>

#include "shell/render/display.h"
#include "shell/render/render.h"

enum { GAP = 2, NARROWEST_CUT = 10, ROWS_PER_WRITE = 1024 };

typedef struct {
    const Rendering *rendering;
    size_t column_count;  // of those shown
    size_t head, tail;    // rows before `head` and from `tail` on are shown
    size_t *widths;       // of each column
    size_t *least_widths; // numbers are never cut
    const char *ellipsis;
    Text cell, out;
    Arena scratch;
} Layout;

static void add_rounded(Text *out, double real, int digits) {
    size_t start = out->length;
    bool has_long_whole_part = fabs(real) >= pow(10, digits - 1) && fabs(real) < 1e15;
    text_format(out, has_long_whole_part ? "%.*f" : "%.*g", has_long_whole_part ? 1 : digits, real);
    if (!strpbrk(out->bytes + start, ".ei"))
        text_add(out, ".0");
}

void render_value(Text *out, Value value, const Type *type, const Rendering *rendering) {
    if (value.kind == TYPE_NONE) {
        text_add(out, "none");
    } else if (value.kind == TYPE_REAL && type->places == PLACES_INEXACT && rendering->digits) {
        add_rounded(out, value.real, rendering->digits);
    } else if (value.kind == TYPE_INTEGER || value.kind == TYPE_REAL) {
        render_plain(out, value, rendering->schema);
    } else {
        Text plain = {0};
        render_plain(&plain, value, rendering->schema);
        display_add_escaped(out, text_string(&plain));
        text_free(&plain);
    }
}

static size_t next_row(const Layout *layout, size_t row) {
    return row + 1 == layout->head ? layout->tail : row + 1;
}

static Value load_cell(Layout *layout, size_t row, size_t column) {
    Value value = render_cell(layout->rendering, row, column, &layout->scratch);
    text_truncate(&layout->cell, 0);
    render_value(&layout->cell, value, render_column(layout->rendering, column).type,
                 layout->rendering);
    return value;
}

static void load_heading(Layout *layout, size_t column) {
    text_truncate(&layout->cell, 0);
    display_add_escaped(&layout->cell, render_column(layout->rendering, column).name);
}

static bool is_numeric(const Layout *layout, size_t column) {
    return type_is_number(render_column(layout->rendering, column).type);
}

static bool measure(Layout *layout) {
    const Rendering *rendering = layout->rendering;
    for (size_t row = 0; row < rendering->table->row_count; row = next_row(layout, row)) {
        for (size_t column = 0; column < layout->column_count; column++) {
            load_cell(layout, row, column);
            size_t width = display_width(text_string(&layout->cell));
            if (width > layout->widths[column])
                layout->widths[column] = width;
        }
        if (row % ROWS_PER_WRITE == 0) {
            arena_free(&layout->scratch);
            if (!report_continue(rendering->report))
                return false;
        }
    }
    for (size_t column = 0; column < layout->column_count; column++) {
        size_t *width = &layout->widths[column];
        bool is_whole = is_numeric(layout, column) && *width > NARROWEST_CUT;
        layout->least_widths[column] = is_whole ? *width : NARROWEST_CUT;
        load_heading(layout, column);
        size_t heading = display_width(text_string(&layout->cell));
        *width = heading > *width ? heading : *width;
    }
    return true;
}

static size_t capped_width(const Layout *layout, size_t column, size_t cap) {
    cap = cap > layout->least_widths[column] ? cap : layout->least_widths[column];
    return layout->widths[column] < cap ? layout->widths[column] : cap;
}

static bool fits(const Layout *layout, size_t cap) {
    size_t total = 0;
    for (size_t column = 0; column < layout->column_count; column++)
        total += capped_width(layout, column, cap) + GAP;
    return total <= layout->rendering->width + GAP;
}

static void narrow(Layout *layout) {
    size_t cap = layout->rendering->width;
    while (layout->column_count > 1 && !fits(layout, 0))
        layout->column_count--;
    while (cap > 0 && !fits(layout, cap))
        cap--;
    for (size_t column = 0; column < layout->column_count; column++)
        layout->widths[column] = capped_width(layout, column, cap);
}

static void place_cell(Layout *layout, size_t column, const char *text, const char *style) {
    Text *out = &layout->out;
    size_t width = layout->widths[column], used = display_width(text);
    size_t before = is_numeric(layout, column) && used < width ? width - used : 0;
    bool styled = style && layout->rendering->channel->colour;
    text_repeat(out, ' ', before);
    text_add(out, styled ? style : "");
    used = before + display_add_fitted(out, text, width, layout->ellipsis);
    text_add(out, styled ? STYLE_END : "");
    if (column + 1 < layout->column_count)
        text_repeat(out, ' ', (used < width ? width - used : 0) + GAP);
    else
        text_add_char(out, '\n');
}

static void add_header(Layout *layout) {
    for (size_t column = 0; column < layout->column_count; column++) {
        load_heading(layout, column);
        place_cell(layout, column, text_string(&layout->cell), STYLE_BOLD);
    }
    for (size_t column = 0; column < layout->column_count; column++) {
        text_truncate(&layout->cell, 0);
        for (size_t i = 0; i < layout->widths[column]; i++)
            text_add(&layout->cell, layout->rendering->unicode ? "─" : "-");
        place_cell(layout, column, text_string(&layout->cell), STYLE_FAINT);
    }
}

static void add_footer(Layout *layout) {
    const Table *table = layout->rendering->table;
    size_t left_out = render_column_count(layout->rendering) - layout->column_count;
    if (!table->per_vertex && layout->head == layout->tail && !left_out)
        return;
    text_add(&layout->out, STYLE_FAINT "(");
    display_add_counted(&layout->out, table->row_count, "row", "rows");
    if (layout->head != layout->tail)
        text_format(&layout->out, ", %zu shown", layout->rendering->most_rows);
    if (left_out)
        text_format(&layout->out, "; no room for %zu more column%s", left_out,
                    left_out == 1 ? "" : "s");
    text_add(&layout->out, ")" STYLE_END "\n");
}

static bool add_rows(Layout *layout) {
    const Rendering *rendering = layout->rendering;
    for (size_t row = 0; row < rendering->table->row_count; row = next_row(layout, row)) {
        for (size_t column = 0; column < layout->column_count; column++) {
            bool is_none = value_is_none(load_cell(layout, row, column));
            place_cell(layout, column, text_string(&layout->cell), is_none ? STYLE_FAINT : NULL);
        }
        if (next_row(layout, row) != row + 1)
            for (size_t column = 0; column < layout->column_count; column++)
                place_cell(layout, column, rendering->unicode ? "⋮" : ":", STYLE_FAINT);
        if ((row + 1) % ROWS_PER_WRITE == 0) {
            arena_free(&layout->scratch);
            if (!report_continue(rendering->report) ||
                !channel_print(rendering->channel, &layout->out, rendering->report))
                return false;
        }
    }
    return true;
}

// A set or a route can be longer than a screen, so it gets the room that a table would.
static void add_lone_value(Layout *layout) {
    const Rendering *rendering = layout->rendering;
    Value value = load_cell(layout, 0, 0);
    size_t room = rendering->width * rendering->most_rows;
    const char *text = text_string(&layout->cell);
    size_t used = display_add_fitted(&layout->out, text, room ? room : SIZE_MAX, layout->ellipsis);
    if (value.kind == TYPE_SET && used != display_width(text)) {
        text_add(&layout->out, STYLE_FAINT "\n(");
        display_add_count(&layout->out, value.count);
        text_add(&layout->out, " elements)" STYLE_END);
    }
    text_add_char(&layout->out, '\n');
}

static bool add_table(Layout *layout) {
    if (!measure(layout))
        return false;
    if (layout->rendering->width)
        narrow(layout);
    add_header(layout);
    if (!add_rows(layout))
        return false;
    add_footer(layout);
    return true;
}

bool render_aligned(const Rendering *rendering) {
    Arena arena = {0};
    size_t rows = rendering->table->row_count, columns = render_column_count(rendering);
    bool elides = rendering->most_rows && rows > rendering->most_rows;
    Layout layout = {
        .rendering = rendering,
        .column_count = columns,
        .head = elides ? (rendering->most_rows + 1) / 2 : rows,
        .tail = elides ? rows - rendering->most_rows / 2 : rows,
        .widths = ARENA_ARRAY(&arena, size_t, columns),
        .least_widths = ARENA_ARRAY(&arena, size_t, columns),
        .ellipsis = rendering->unicode ? "…" : "...",
    };
    bool written = true;
    if (rows == 1 && columns == 1)
        add_lone_value(&layout);
    else
        written = add_table(&layout);
    written = written && report_continue(rendering->report) &&
              channel_print(rendering->channel, &layout.out, rendering->report);
    text_free(&layout.cell);
    text_free(&layout.out);
    arena_free(&layout.scratch);
    arena_free(&arena);
    return written;
}
