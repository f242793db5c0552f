// Answers as text. A format is one file of this folder and one row in render.c.
#pragma once

#include "exec/table.h"
#include "lang/schema.h"
#include "shell/render/channel.h"

typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON } Format;

typedef struct {
    // Beyond an answer's own rules, its vertices may be in any order, and one that is not
    // `per_vertex` may have any number of rows.
    const Table *table;
    const Schema *schema;
    Channel *channel;
    Report *report;
    int threads;

    bool guard; // CSV: keep spreadsheets from running text as a formula

    // The rest is for aligned tables.
    size_t most_rows, width; // 0 for no limit
    int digits;              // significant ones, of inexact reals
    bool unicode;
} Rendering;

// The formats' names, by Format and ended by null.
const char *const *render_format_names(void);
bool render(Format format, const Rendering *rendering);

// A value as an aligned table shows it: on one line, with none spelled out and reals rounded.
void render_value(Text *out, Value value, const Type *type, const Rendering *rendering);

// For the formats. Their columns start with the vertex if there is a row for each.
size_t render_column_count(const Rendering *rendering);
TableColumn render_column(const Rendering *rendering, size_t column);
Value render_cell(const Rendering *rendering, size_t row, size_t column, Arena *scratch);
// What value_print gives, but faster for integers.
void render_plain(Text *out, Value value, const Schema *schema);

// Writes every row in order, formatting them on all threads.
typedef void RowPrinter(Text *out, const Rendering *rendering, const void *format, size_t row,
                        Arena *scratch);
bool render_rows(const Rendering *rendering, RowPrinter *print_row, const void *format);

bool render_aligned(const Rendering *rendering);
bool render_csv(const Rendering *rendering);
bool render_json(const Rendering *rendering);
