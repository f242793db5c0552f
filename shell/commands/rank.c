// :top and :bottom: the rows with the greatest or least first column. Ties go in vertex order.
#include <stdlib.h>

#include "shell/commands/commands.h"
#include "shell/render/sheet.h"
#include "shell/request.h"

enum { ROWS_PER_POLL = 4096 };

typedef struct {
    Value key;
    size_t row;
} Entry;

typedef struct {
    int direction; // 1 for ascending keys
    Report *report;
    Entry *entries; // with room for twice as many as are wanted
    size_t count, wanted;
} Ranking;

// Once asked to stop it calls everything equal, so that the sort ends soon.
static int compare(const void *left, const void *right, void *context) {
    const Entry *a = left, *b = right;
    const Ranking *ranking = context;
    if (report_should_stop(ranking->report))
        return 0;
    int order = value_compare(a->key, b->key) * ranking->direction;
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

static void keep_best(Ranking *ranking) {
    qsort_r(ranking->entries, ranking->count, sizeof(Entry), compare, ranking);
    if (ranking->count > ranking->wanted)
        ranking->count = ranking->wanted;
}

// Sorts only when the room is full, and from then on passes over whatever the last kept row beats.
static bool rank(Ranking *ranking, const Table *table, Arena *scratch) {
    bool has_threshold = false;
    for (size_t row = 0; row < table->row_count; row++) {
        if (row % ROWS_PER_POLL == 0 && !report_continue(ranking->report))
            return false;
        Entry entry = {table_cell(table, row, 0, scratch), row};
        if (value_is_none(entry.key) ||
            (has_threshold && compare(&entry, &ranking->entries[ranking->wanted - 1], ranking) > 0))
            continue;
        ranking->entries[ranking->count++] = entry;
        if (ranking->count == 2 * ranking->wanted) {
            keep_best(ranking);
            has_threshold = true;
        }
    }
    keep_best(ranking);
    return report_continue(ranking->report);
}

static bool fill_sheet(Table *sheet, const Table *table, const Ranking *ranking) {
    Vertex *vertices = arena_try_allocate(&sheet->arena, (ranking->count + 1) * sizeof(Vertex));
    if (!vertices)
        return false;
    sheet->per_vertex = true;
    sheet->row_count = ranking->count;
    sheet->vertices = vertices;
    for (size_t i = 0; i < ranking->count; i++)
        vertices[i] = table_vertex(table, ranking->entries[i].row);
    for (size_t column = 0; column < table->column_count; column++) {
        Value *cells =
            sheet_add_column(sheet, table->columns[column].name, table->columns[column].type);
        if (!cells)
            return false;
        for (size_t i = 0; i < ranking->count; i++)
            cells[i] = table_cell(table, ranking->entries[i].row, column, &sheet->arena);
    }
    return true;
}

static bool show_ranked(Call *call, const Request *request, size_t wanted, int direction) {
    const Table *table = &request->table;
    Ranking ranking = {.direction = direction,
                       .report = call->report,
                       .wanted = wanted < table->row_count ? wanted : table->row_count};
    ranking.entries = arena_try_allocate(&call->arena, (2 * ranking.wanted + 1) * sizeof(Entry));
    if (!ranking.entries)
        return report_out_of_memory(call->report, "ranking");
    Table sheet = {0};
    // Someone who asks for 50 rows wants to see them all.
    Settings *settings = &call->session->settings;
    int rows = settings->rows;
    settings->rows = rows == LIMIT_AUTO ? LIMIT_NONE : rows;
    bool shown =
        rank(&ranking, table, &call->arena) &&
        (fill_sheet(&sheet, table, &ranking) || report_out_of_memory(call->report, "ranking")) &&
        session_render(call->session, &sheet, request->schema);
    settings->rows = rows;
    table_free(&sheet);
    return shown;
}

static bool run(Call *call, int direction) {
    const char *word = call_word(call);
    long wanted;
    if (!word || !word_to_integer(word, 1, UINT32_MAX, &wanted))
        return call_misused(call);
    Request request;
    bool shown = request_answer_rows(&request, call) &&
                 show_ranked(call, &request, (size_t)wanted, direction);
    table_free(&request.table);
    return shown;
}

bool command_top(Call *call) {
    return run(call, -1);
}

bool command_bottom(Call *call) {
    return run(call, 1);
}
