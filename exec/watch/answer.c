// Copies of answers, and their differences.
#include "exec/watch/answer.h"

#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

static Vertex renumbered(const Vertex *numbers, Vertex vertex) {
    return numbers ? numbers[vertex] : vertex;
}

// A route keeps only its vertices, since every edit may move its arcs.
static Value own_path(Arena *arena, const Path *path, const Vertex *numbers) {
    Arc *arcs = value_arcs(arena, path->length);
    for (size_t index = 0; arcs && index < path->length; index++)
        arcs[index] = (Arc){.source = renumbered(numbers, path->arcs[index].source),
                            .target = renumbered(numbers, path->arcs[index].target)};
    return value_path(arena, renumbered(numbers, path->head), path->length, arcs);
}

// A copy that shares nothing, not even text. `numbers` is optional. Once memory is exhausted it is
// incomplete, and the answer is dropped.
static Value own(Arena *arena, Value value, const Vertex *numbers) {
    if (value.kind == TYPE_VERTEX) {
        value.vertex = renumbered(numbers, value.vertex);
    } else if (value.kind == TYPE_TEXT) {
        size_t size = strlen(value.text) + 1;
        char *text = arena_request(arena, size);
        value = text ? value_text(memcpy(text, value.text, size)) : value_none();
    } else if (value.kind == TYPE_PATH) {
        value = own_path(arena, value.path, numbers);
    } else if (value.kind == TYPE_SET || value.kind == TYPE_TUPLE) {
        Value *items = value_elements(arena, value.count);
        for (size_t index = 0; index < value.count; index++) {
            if (!items || memory_is_exhausted())
                return value_none();
            items[index] = own(arena, value.items[index], numbers);
        }
        value.items = items;
        if (numbers && value.kind == TYPE_SET)
            value = value_set(arena, value.count, items);
    }
    return value;
}

static const Type *own_type(Arena *arena, const Type *type) {
    if (type->count == 0)
        return type->kind == TYPE_REAL ? type_decimal(type->places) : type_simple(type->kind);
    const Type **elements = ARENA_ARRAY(arena, const Type *, type->count);
    for (size_t index = 0; index < type->count; index++)
        elements[index] = own_type(arena, type->elements[index]);
    return type->kind == TYPE_SET ? type_set(arena, elements[0])
                                  : type_tuple(arena, type->count, elements);
}

static bool allocate_rows(Answer *answer, size_t vertex_count, Report *report) {
    answer->row_count = answer->per_vertex ? vertex_count : 1;
    answer->present = memory_zeroed_array(answer->row_count + 1, sizeof(bool));
    answer->cells =
        memory_zeroed_array(answer->row_count + 1, answer->column_count * sizeof(Value));
    return (answer->present && answer->cells) || report_out_of_memory(report, "keeping an answer");
}

bool answer_from_table(Answer *answer, const Table *table, size_t vertex_count, Report *report) {
    size_t columns = table->column_count;
    *answer = (Answer){.per_vertex = table->per_vertex, .column_count = columns};
    Arena *arena = &answer->arena;
    answer->names = ARENA_ARRAY(arena, const char *, columns);
    answer->types = ARENA_ARRAY(arena, const Type *, columns);
    for (size_t column = 0; column < columns; column++) {
        answer->names[column] = arena_format(arena, "%s", table->columns[column].name);
        answer->types[column] = own_type(arena, table->columns[column].type);
    }
    if (!allocate_rows(answer, vertex_count, report))
        return false;
    for (size_t row = 0; row < table->row_count && report_continue(report); row++) {
        Arena scratch = {0};
        size_t at = table_vertex(table, row);
        answer->present[at] = true;
        for (size_t column = 0; column < columns; column++)
            answer->cells[at * columns + column] =
                own(arena, table_cell(table, row, column, &scratch), NULL);
        arena_free(&scratch);
    }
    return report_continue(report);
}

bool answer_renumber(Answer *answer, const Vertex *numbers, size_t vertex_count, Report *report) {
    Answer old = *answer;
    bool room = allocate_rows(answer, vertex_count, report);
    for (size_t row = 0; room && row < old.row_count && !memory_is_exhausted(); row++) {
        size_t at = old.per_vertex ? numbers[row] : 0;
        answer->present[at] = old.present[row];
        for (size_t column = 0; column < old.column_count; column++)
            answer->cells[at * old.column_count + column] =
                own(&answer->arena, old.cells[row * old.column_count + column], numbers);
    }
    if (room && memory_is_exhausted())
        room = report_out_of_memory(report, "keeping an answer");
    free(old.present);
    free(old.cells);
    if (!room)
        answer_free(answer);
    return room;
}

void answer_free(Answer *answer) {
    free(answer->present);
    free(answer->cells);
    arena_free(&answer->arena);
    *answer = (Answer){0};
}

// One column of cells that are stored row by row.
typedef struct {
    const Value *first;
    size_t stride;
} Stripe;

static Value read_stripe(const TableColumn *column, size_t index, Arena *scratch) {
    (void)scratch;
    const Stripe *stripe = column->source;
    return stripe->first[index * stripe->stride];
}

bool answer_to_table(const Answer *answer, Table *table, Report *report) {
    *table = (Table){.per_vertex = answer->per_vertex, .column_count = answer->column_count};
    Vertex *vertices = arena_try_allocate(&table->arena, answer->row_count * sizeof *vertices);
    if (!vertices)
        return report_out_of_memory(report, "listing an answer");
    for (size_t row = 0; row < answer->row_count; row++)
        if (answer->present[row])
            vertices[table->row_count++] = (Vertex)row;
    table->vertices = table->row_count < answer->row_count ? vertices : NULL;
    table->columns = ARENA_ARRAY(&table->arena, TableColumn, answer->column_count);
    for (size_t column = 0; column < answer->column_count; column++) {
        Stripe stripe = {answer->cells + column, answer->column_count};
        table->columns[column] =
            (TableColumn){.name = answer->names[column],
                          .type = answer->types[column],
                          .source = arena_copy(&table->arena, &stripe, sizeof stripe),
                          .read = read_stripe};
    }
    return true;
}

void changes_compare(Changes *changes, const Answer *old, size_t row, const Value *cells) {
    const Value *before = old->present[row] ? old->cells + row * old->column_count : NULL;
    bool same = !before == !cells;
    for (size_t column = 0; same && cells && column < old->column_count; column++)
        same = value_compare(before[column], cells[column]) == 0;
    if (same || memory_is_exhausted())
        return;
    Arena *arena = &changes->table.arena;
    size_t count = changes->table.row_count, width = 1 + 2 * old->column_count;
    Vertex *rows = arena_request_growth(arena, changes->rows, count, sizeof *rows);
    Value *all = arena_request_growth(arena, changes->cells, count, width * sizeof *all);
    if (!rows || !all)
        return;
    changes->rows = rows;
    changes->cells = all;
    rows[changes->table.row_count++] = (Vertex)row;
    Value *change = all + count * width;
    change[0] = value_text(!before ? "added" : !cells ? "removed" : "changed");
    for (size_t column = 0; column < old->column_count; column++) {
        change[1 + 2 * column] = before ? before[column] : value_none();
        change[2 + 2 * column] = cells ? cells[column] : value_none();
    }
}

const Table *changes_finish(Changes *changes, const Answer *now) {
    Table *table = &changes->table;
    table->per_vertex = now->per_vertex;
    table->vertices = now->per_vertex ? changes->rows : NULL;
    table->column_count = 1 + 2 * now->column_count;
    table->columns = ARENA_ARRAY(&table->arena, TableColumn, table->column_count);
    for (size_t column = 0; column < table->column_count; column++) {
        Value *values = value_elements(&table->arena, table->row_count);
        for (size_t row = 0; values && row < table->row_count; row++)
            values[row] = changes->cells[row * table->column_count + column];
        table->columns[column] = (TableColumn){"change", type_simple(TYPE_TEXT), .values = values};
        if (column == 0)
            continue;
        table->columns[column].name = arena_format(
            &table->arena, "%s %s", column % 2 ? "old" : "new", now->names[(column - 1) / 2]);
        table->columns[column].type = now->types[(column - 1) / 2];
    }
    return table;
}
