// :export: the graph in a common format, or as a framework's input.
#include "exec/graph/export.h"
#include "backends/emit.h"
#include "exec/remote/export.h"
#include "shell/commands/commands.h"
#include "shell/request.h"

const char *const *export_formats(Arena *arena) {
    const char **names = NULL;
    size_t count = 0;
    for (size_t i = 0; graph_export_format(i); i++)
        ARENA_PUSH(arena, names, count, graph_export_format(i));
    for (size_t i = 0; emit_frameworks()[i]; i++)
        ARENA_PUSH(arena, names, count, emit_frameworks()[i]);
    ARENA_PUSH(arena, names, count, NULL);
    return names;
}

static bool export_file(Call *call, const char *format, const char *path) {
    Request request = {0};
    ExportOptions options = {.columns = call_has_more(call) ? &request.table : NULL,
                             .guard_formulas = call->session->settings.guard};
    bool written = (!options.columns || request_answer_rows(&request, call)) &&
                   graph_export(call->session->graph, format, path, &options, call->report);
    table_free(&request.table);
    return written;
}

static bool export_folder(Call *call, const char *framework, const char *path) {
    if (call_has_more(call))
        return report_error_at(call->report, call->rest,
                               "a framework's input holds no answers; :emit takes the query");
    return export_for_framework(call->session->graph, framework, path, call->report);
}

bool command_export(Call *call) {
    const char *format = call_word(call), *path = call_path(call);
    if (!path)
        return call_misused(call);
    if (word_index(format, export_formats(&call->arena)) < 0)
        return call_unknown(call, "format", format, export_formats(&call->arena));
    if (!call_expect_settled_graph(call) ||
        !(graph_can_export(format) ? export_file : export_folder)(call, format, path))
        return false;
    report_note(call->report, "wrote %s", path);
    return true;
}
