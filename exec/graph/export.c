// Chooses a writer, and shows it the graph with an answer's columns among its vertex attributes.
#include "exec/graph/export.h"

#include <stdlib.h>

#include "exec/graph/draft/infer.h"
#include "exec/graph/write/writer.h"
#include "lang/base/memory.h"
#include "lang/print.h"

enum { POLL_EVERY = 1 << 12 };

typedef struct {
    const char *name;
    bool (*write)(Writer *writer);
    bool (*write_with_columns)(Writer *writer);
    bool keeps_roles; // it says which attribute is the weight
} Format;

static const Format formats[] = {
    {"csv", csv_write_edges, csv_write_vertices, false},
    {"vertices", csv_write_vertices, csv_write_vertices, true},
    {"graphml", graphml_write, graphml_write, false},
    {"gml", gml_write, gml_write, false},
    {"snapshot", snapshot_write, snapshot_write, true},
};

const char *graph_export_format(size_t index) {
    return index < COUNT_OF(formats) ? formats[index].name : NULL;
}

static const Format *format_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (strcasecmp(name, formats[i].name) == 0)
            return &formats[i];
    return NULL;
}

bool graph_can_export(const char *format) {
    return format_named(format) != NULL;
}

// Whatever is not a number or a boolean becomes text.
static bool put_value(const Graph *graph, Cells *cells, Vertex vertex, Value value, Text *scratch) {
    if (value.kind == TYPE_INTEGER || value.kind == TYPE_REAL)
        return cells_put_number(cells, vertex,
                                value.kind == TYPE_REAL ? number_from_double(value.real)
                                                        : number_integer(value.integer));
    text_truncate(scratch, 0);
    if (value.kind == TYPE_TEXT)
        text_add(scratch, value.text);
    else if (value.kind == TYPE_VERTEX)
        graph_print_vertex(graph, value.vertex, scratch);
    else if (value.kind != TYPE_NONE)
        value_print(scratch, value, &graph->schema);
    cells->keeps_type |= value.kind != TYPE_BOOLEAN && value.kind != TYPE_NONE;
    return cells_put_text(cells, vertex, slice_of(text_string(scratch)), NULL);
}

static bool fill_cells(const Graph *graph, const Table *table, size_t column, Cells *cells,
                       Report *report) {
    Arena arena = {0};
    Text scratch = {0};
    bool done = true;
    for (size_t row = 0; done && row < table->row_count; row++) {
        done = put_value(graph, cells, table_vertex(table, row),
                         table_cell(table, row, column, &arena), &scratch);
        if (row % POLL_EVERY == 0) {
            arena_free(&arena);
            done = done && report_continue(report);
        }
    }
    arena_free(&arena);
    text_free(&scratch);
    Inference inference;
    return (done && cells_pad(cells, graph->schema.vertex_count))
               ? cells_finish(cells, 0, &inference, report)
               : report_out_of_memory(report, "exporting");
}

// Gives `view` arrays of its own. A column takes the place of an attribute with the same name.
static bool add_columns(Graph *view, const Table *table, Cells *cells, Arena *arena,
                        Report *report) {
    Schema *schema = &view->schema;
    size_t own = schema->vertex_attribute_count, most = own + table->column_count;
    if (!table->per_vertex)
        return report_error(
            report, "only a query with a row for each vertex can be exported as attributes");
    if (most > MOST_ATTRIBUTES)
        return report_error(report, "there are more than %d attributes", MOST_ATTRIBUTES);
    schema->vertex_attributes = memcpy(ARENA_ARRAY(arena, Attribute, most),
                                       schema->vertex_attributes, own * sizeof(Attribute));
    view->vertex_columns =
        memcpy(ARENA_ARRAY(arena, Column, most), view->vertex_columns, own * sizeof(Column));
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = table->columns[i].name;
        cells[i] = cells_start(slice_of(name));
        if (!fill_cells(view, table, i, &cells[i], report))
            return false;
        size_t place = 0;
        while (place < schema->vertex_attribute_count &&
               strcmp(schema->vertex_attributes[place].name, name) != 0)
            place++;
        schema->vertex_attribute_count += place == schema->vertex_attribute_count;
        schema->vertex_attributes[place] = (Attribute){.name = name, .type = cells[i].column.type};
        view->vertex_columns[place] = cells[i].column;
    }
    return true;
}

static bool write_file(const Graph *graph, bool (*write)(Writer *), const char *path,
                       bool guard_formulas, Report *report) {
    Output output;
    if (!output_open(&output, path, report))
        return false;
    Writer writer = {
        .graph = graph, .guard_formulas = guard_formulas, .output = &output, .report = report};
    bool done =
        write(&writer) && output_write(&output, writer.text.bytes, writer.text.length, report);
    text_free(&writer.text);
    text_free(&writer.scratch);
    if (done)
        return output_commit(&output, report);
    output_abandon(&output);
    return false;
}

static void remark_on_weight(const Schema *schema, Report *report) {
    const char *name =
        schema->weight == NO_ATTRIBUTE ? "weight" : schema->edge_attributes[schema->weight].name;
    if (strcasecmp(name, "weight") != 0 && strcasecmp(name, "value") != 0)
        report_note(report,
                    "the file does not say which attribute is the weight; load it with weight=%s",
                    name);
}

bool graph_export(const Graph *graph, const char *format_name, const char *path,
                  const ExportOptions *options, Report *report) {
    const Format *format = format_named(format_name);
    const Table *table = options->columns;
    if (!format)
        return report_error(report, "a graph cannot be exported as \"%s\"", format_name);
    if (graph->store->overlay)
        return report_error(report, "the graph has edits that are not settled");
    Graph view = *graph;
    Arena arena = {0};
    size_t count = table ? table->column_count : 0;
    Cells *cells = ARENA_ARRAY(&arena, Cells, count);
    bool done = (!table || add_columns(&view, table, cells, &arena, report)) &&
                write_file(&view, table ? format->write_with_columns : format->write, path,
                           options->guard_formulas, report);
    if (done && !format->keeps_roles)
        remark_on_weight(&graph->schema, report);
    for (size_t i = 0; i < count; i++)
        cells_free(&cells[i]);
    arena_free(&arena);
    return done;
}
