// A CSV reader for answers. The query's type says what each cell must be.
#include "exec/remote/answer.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_BETWEEN_POLLS = 4096 };

typedef struct {
    FILE *file;
    const Graph *graph;
    Arena *arena;
    Report *report;
    size_t line;
    Text field;
    const char *next; // within the field
} Reader;

static bool malformed(Reader *reader, const char *how) {
    return report_error(reader->report, "the program's answer is malformed: line %zu %s",
                        reader->line, how);
}

// Reads a field and the comma or line end after it, which must be `separator`.
static bool read_field(Reader *reader, char separator) {
    text_truncate(&reader->field, 0);
    bool inside = false;
    for (int byte, previous = 0; (byte = getc_unlocked(reader->file)) != EOF; previous = byte) {
        if (byte == '"') {
            if (!inside && previous == '"')
                text_add_char(&reader->field, '"');
            inside = !inside;
        } else if (inside || (byte != ',' && byte != '\n')) {
            text_add_char(&reader->field, (char)byte);
        } else {
            return byte == separator ||
                   malformed(reader, byte == ',' ? "has too many fields" : "has too few fields");
        }
    }
    return malformed(reader, "is cut short");
}

static bool take(Reader *reader, const char *word) {
    if (strncmp(reader->next, word, strlen(word)) != 0)
        return false;
    reader->next += strlen(word);
    return true;
}

// An integer past 64 bits has gone on as a real, and so has `inf`.
static bool parse_number(Reader *reader, const Type *type, Value *value) {
    char *integer_end, *real_end;
    errno = 0;
    long long integer = strtoll(reader->next, &integer_end, 10);
    bool fits = errno == 0;
    double real = strtod(reader->next, &real_end);
    if (real_end == reader->next || isnan(real))
        return false;
    bool exact = type->kind == TYPE_INTEGER && fits && integer_end == real_end;
    *value = exact ? value_integer(integer) : value_real(real);
    reader->next = real_end;
    return type->kind == TYPE_REAL || real == floor(real);
}

static bool parse_vertex(Reader *reader, Vertex *vertex) {
    char *end;
    unsigned long long number = strtoull(reader->next, &end, 10);
    bool valid = end != reader->next && number < reader->graph->schema.vertex_count;
    reader->next = end;
    *vertex = (Vertex)number;
    return valid;
}

// Between single quotes, of which two stand for one.
static bool parse_text(Reader *reader, Value *value) {
    if (!take(reader, "'"))
        return false;
    Text text = {0};
    for (; *reader->next && (*reader->next != '\'' || reader->next[1] == '\''); reader->next++) {
        reader->next += *reader->next == '\'';
        text_add_char(&text, *reader->next);
    }
    *value = value_text(text_finish(&text, reader->arena));
    return take(reader, "'");
}

static bool parse_value(Reader *reader, const Type *type, Value *value);

// set = "{" value, ... "}"
static bool parse_set(Reader *reader, const Type *type, Value *value) {
    Arena scratch = {0};
    Value *items = NULL;
    size_t count = 0;
    bool valid = take(reader, "{");
    while (valid && !take(reader, "}")) {
        Value item = value_none();
        valid = (count == 0 || take(reader, ", ")) && parse_value(reader, type->elements[0], &item);
        ARENA_PUSH(&scratch, items, count, item);
    }
    if (valid)
        *value = value_set(reader->arena, count, items);
    arena_free(&scratch);
    return valid;
}

static bool parse_value(Reader *reader, const Type *type, Value *value) {
    switch (type->kind) {
    case TYPE_BOOLEAN:
        *value = value_boolean(take(reader, "true"));
        return value->boolean || take(reader, "false");
    case TYPE_INTEGER:
    case TYPE_REAL:
        return parse_number(reader, type, value);
    case TYPE_TEXT:
        return parse_text(reader, value);
    case TYPE_VERTEX:
        value->kind = TYPE_VERTEX;
        return parse_vertex(reader, &value->vertex);
    case TYPE_SET:
        return parse_set(reader, type, value);
    default:
        return false;
    }
}

static bool read_cell(Reader *reader, const Type *type, char separator, Value *value) {
    if (!read_field(reader, separator))
        return false;
    reader->next = text_string(&reader->field);
    *value = value_none();
    if (*reader->next && (!parse_value(reader, type, value) || *reader->next))
        return malformed(reader, "has a value of the wrong type");
    return true;
}

static bool read_header(Reader *reader, size_t field_count) {
    for (size_t i = 0; i < field_count; i++)
        if (!read_field(reader, i + 1 < field_count ? ',' : '\n'))
            return false;
    return true;
}

static bool at_end(const Reader *reader) {
    return ungetc(getc_unlocked(reader->file), reader->file) == EOF;
}

static bool read_row_vertex(Reader *reader, Vertex *vertices, size_t row) {
    Value vertex = value_none();
    if (!read_cell(reader, type_simple(TYPE_VERTEX), ',', &vertex))
        return false;
    if (value_is_none(vertex) || (row && vertex.vertex <= vertices[row - 1]))
        return malformed(reader, "is not of the next vertex");
    vertices[row] = vertex.vertex;
    return true;
}

static bool read_rows(Reader *reader, Table *table) {
    size_t width = table->column_count;
    size_t most = table->per_vertex ? reader->graph->schema.vertex_count : 1;
    Value *cells = arena_try_allocate(reader->arena, (most * width + 1) * sizeof *cells);
    Vertex *vertices = arena_try_allocate(reader->arena, (most + 1) * sizeof *vertices);
    if (!cells || !vertices)
        return report_out_of_memory(reader->report, "reading the answer");
    table->vertices = table->per_vertex ? vertices : NULL;
    for (size_t column = 0; column < width; column++)
        table->columns[column].values = cells + column * most;

    for (size_t row = 0; !at_end(reader) || (row == 0 && !table->per_vertex); row++) {
        reader->line++;
        if (row == most)
            return malformed(reader, "is one too many");
        if (row % ROWS_BETWEEN_POLLS == 0 && !report_continue(reader->report))
            return false;
        if (table->per_vertex && !read_row_vertex(reader, vertices, row))
            return false;
        for (size_t column = 0; column < width; column++)
            if (!read_cell(reader, table->columns[column].type, column + 1 < width ? ',' : '\n',
                           &cells[column * most + row]))
                return false;
        table->row_count++;
    }
    return true;
}

bool answer_read(const char *path, const Query *query, const Graph *graph, Table *table,
                 Report *report) {
    const Term *term = query->term;
    *table = (Table){.per_vertex = term->kind == TERM_ROWS, .column_count = query->column_count};
    const Type *type = table->per_vertex ? term->children[1]->type : term->type;
    table->columns = ARENA_ARRAY(&table->arena, TableColumn, table->column_count);
    for (size_t i = 0; i < table->column_count; i++)
        table->columns[i] = (TableColumn){
            .name = query->column_names[i],
            .type = type->kind == TYPE_TUPLE ? type->elements[i] : type,
        };

    FILE *file = fopen(path, "re");
    if (!file)
        return report_error(report, "the program wrote no answer: %s", strerror(errno));
    Reader reader = {
        .file = file, .graph = graph, .arena = &table->arena, .report = report, .line = 1};
    bool read =
        read_header(&reader, table->column_count + table->per_vertex) && read_rows(&reader, table);
    text_free(&reader.field);
    fclose(file);
    return read;
}
