// :draw: a picture of the graph through Graphviz.
#include <errno.h>
#include <string.h>

#include "exec/system/cache.h"
#include "exec/system/process.h"
#include "shell/commands/commands.h"
#include "shell/files.h"
#include "shell/render/picture.h"
#include "shell/request.h"

enum { LEGEND_DIGITS = 3 };

static bool run_graphviz(Call *call, const char *source, const char *format, Text *image) {
    const char *resolution = strcmp(format, "png") == 0 ? "-Gdpi=144" : NULL;
    const char *arguments[] = {"dot", arena_format(&call->arena, "-T%s", format), source,
                               resolution, NULL};
    Text errors = {0};
    int status;
    ProcessResult result = process_run(&(Command){.arguments = arguments,
                                                  .output = image,
                                                  .errors = &errors,
                                                  .activity = "laying out the graph"},
                                       &status, call->report);
    if (result == PROCESS_NOT_STARTED)
        report_error(call->report,
                     "cannot start Graphviz's dot: %s. Install the package graphviz, or draw to a "
                     ".dot file",
                     strerror(status));
    else if (result == PROCESS_FAILED)
        report_error(call->report, "Graphviz failed with status %d\n%s", status,
                     text_string(&errors));
    text_free(&errors);
    return result == PROCESS_SUCCEEDED;
}

static bool lay_out(Call *call, const char *description, const char *format, Text *image) {
    Cache cache = {0};
    const char *folder = cache_open(&cache) ? cache_scratch(&cache, &call->arena) : NULL;
    const char *source = folder ? arena_format(&call->arena, "%s/graph.dot", folder) : NULL;
    bool drawn =
        source && cache_write(source, description)
            ? run_graphviz(call, source, format, image)
            : report_error(call->report, "cannot write a scratch file: %s", strerror(errno));
    if (folder)
        cache_remove_scratch(folder);
    cache_close(&cache);
    return drawn;
}

static bool draw(Call *call, const char *path, const char *format, const Table *table) {
    Graph *graph = call->session->graph;
    Rendering answer = session_rendering(call->session, table, &graph->schema);
    answer.digits = LEGEND_DIGITS;
    Text description = {0}, image = {0};
    bool is_source = strcmp(format, "dot") == 0;
    bool drawn = picture_describe(&description, graph, &answer, &call->arena) &&
                 (is_source || lay_out(call, text_string(&description), format, &image)) &&
                 file_save(path, is_source ? &description : &image, call->report);
    if (drawn)
        report_note(call->report, "wrote %s", path);
    text_free(&description);
    text_free(&image);
    return drawn;
}

static bool is_drawable(const Query *query) {
    const Type *type = query->term->type;
    return picture_can_show(query->term->kind == TERM_ROWS,
                            type->kind == TYPE_TUPLE ? type->elements[0] : type);
}

static bool has_every_row(const Term *query) {
    return query->kind == TERM_ROWS && query->children[0]->kind == TERM_LITERAL;
}

// The last query is no use if it was about another graph, or has one number as its answer.
static bool last_query_is_drawable(Call *call) {
    Report ignored = {0};
    Call probe = {.session = call->session, .report = &ignored, .rest = call->rest, .usage = ""};
    Request request;
    bool drawable = request_parse(&request, &probe) && is_drawable(&request.query);
    arena_free(&probe.arena);
    report_clear(&ignored);
    return drawable;
}

bool command_draw(Call *call) {
    static const char *const formats[] = {"svg", "png", "pdf", "dot", NULL};
    const char *path = call_path(call);
    if (!path)
        return call_misused(call);
    const char *format = file_extension(&call->arena, path);
    if (word_index(format, formats) < 0)
        return report_error(call->report,
                            "the picture's name must end in .svg, .png, .pdf or .dot; usage: %s",
                            call->usage);
    if (!call_expect_settled_graph(call))
        return false;
    bool whole = picture_holds(call->session->graph);
    if (!call_has_more(call) && !last_query_is_drawable(call))
        return whole ? draw(call, path, format, NULL) : picture_refuse(call->report, "this graph");
    Request request;
    if (!request_parse(&request, call))
        return false;
    if (!is_drawable(&request.query))
        return report_error_at(call->report, call->rest,
                               "a picture shows a value for each vertex, a set of vertices or a "
                               "route, and this is none of them");
    if (!whole && has_every_row(request.query.term))
        return picture_refuse(call->report, "this graph");
    bool drawn = request_execute(&request) && draw(call, path, format, &request.table);
    table_free(&request.table);
    return drawn;
}
