// :route: the edges of one path with their attributes, so that parallel edges can be told apart.
#include "shell/commands/commands.h"
#include "shell/render/sheet.h"
#include "shell/request.h"

static bool fill_sheet(Table *sheet, const Graph *graph, const Path *path) {
    sheet->row_count = path->length;
    Value *sources = sheet_add_column(sheet, "from", type_simple(TYPE_VERTEX));
    Value *targets = sheet_add_column(sheet, "to", type_simple(TYPE_VERTEX));
    if (!sources || !targets)
        return false;
    for (size_t i = 0; i < path->length; i++) {
        sources[i] = value_vertex(path->arcs[i].source);
        targets[i] = value_vertex(path->arcs[i].target);
    }
    for (size_t column = 0; column < graph->schema.edge_attribute_count; column++) {
        const Attribute *attribute = &graph->schema.edge_attributes[column];
        Value *cells = sheet_add_column(sheet, attribute->name, attribute->type);
        if (!cells)
            return false;
        for (size_t i = 0; i < path->length; i++)
            cells[i] = graph_arc_value(graph, &path->arcs[i], column);
    }
    return true;
}

static bool show(Call *call, const Request *request) {
    const Table *table = &request->table;
    size_t column = 0;
    while (column < table->column_count && table->columns[column].type->kind != TYPE_PATH)
        column++;
    if (column == table->column_count || table->row_count > 1)
        return report_error_at(call->report, call->rest,
                               "this is not one route; try argmin p in Paths(s, t): weight(p), "
                               "with two vertices for s and t");
    Value route = table->row_count ? table_cell(table, 0, column, &call->arena) : value_none();
    if (!report_continue(call->report))
        return false;
    if (value_is_none(route))
        report_note(call->report, "there is no such route");
    const Path nowhere = {0}, *path = value_is_none(route) ? &nowhere : route.path;
    Table sheet = {0};
    bool shown = fill_sheet(&sheet, call->session->graph, path)
                     ? session_render(call->session, &sheet, request->schema)
                     : report_out_of_memory(call->report, "listing the route");
    table_free(&sheet);
    return shown;
}

bool command_route(Call *call) {
    if (!call_expect_graph(call))
        return false;
    Request request;
    bool shown = request_answer(&request, call) && show(call, &request);
    table_free(&request.table);
    return shown;
}
