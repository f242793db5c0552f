#include "shell/request.h"

#include <ctype.h>
#include <string.h>

#include "exec/graph/load.h"

static void replace_rest(Call *call, const char *text) {
    Source *source = ARENA_NEW(&call->arena, Source);
    source->text = arena_string(&call->arena, text, strlen(text));
    call->rest = (Span){.source = source, .end = (uint32_t)strlen(text)};
}

static bool take_subject(Call *call) {
    const char *rest = call_rest(call), *subject = text_string(&call->session->subject);
    if (call->usage && strncmp(rest, "--", 2) == 0 && isalpha((unsigned char)rest[2]))
        return report_error(call->report, "unknown option %s; usage: %s", call_word(call),
                            call->usage);
    if (!*rest && !*subject)
        return report_error(call->report, "there is no query yet; usage: %s", call->usage);
    if (!*rest)
        replace_rest(call, subject);
    return true;
}

// For a command, the name of a definition with one parameter stands for its value at each vertex.
static void apply_to_rows(Call *call) {
    const Definition *named =
        call->usage ? definitions_find(call->session->definitions, call_rest(call)) : NULL;
    if (named && strchr(named->signature, '(') && !strchr(named->signature, ','))
        replace_rest(call, arena_format(&call->arena, "%s(v)", named->name));
}

static bool start(Request *request, Call *call) {
    Session *session = call->session;
    *request = (Request){
        .call = call,
        .schema = session->graph ? &session->graph->schema : schema_open(&call->arena),
        .settings = session->settings.engine,
        .context = {.engine = session->engine,
                    .graph = session->graph,
                    .settings = &request->settings,
                    .arena = &call->arena,
                    .statistics = &request->statistics,
                    .report = call->report},
    };
    return take_subject(call) && (!session->graph || call_expect_settled_graph(call));
}

static bool remember(Call *call) {
    session_set_subject(call->session, call_rest(call));
    return true;
}

static bool reads_graph(const Term *term) {
    if (term->kind == TERM_ROWS || term->kind == TERM_PATHS || term->kind == TERM_KERNEL ||
        term_is_operation(term, OPERATOR_VERTICES) ||
        (term->type && term->type->kind == TYPE_VERTEX))
        return true;
    for (size_t i = 0; i < term->count; i++)
        if (reads_graph(term->children[i]))
            return true;
    return false;
}

bool request_parse(Request *request, Call *call) {
    if (!start(request, call))
        return false;
    apply_to_rows(call);
    return query_parse(&call->arena, call->session->definitions, request->schema, call->rest,
                       &request->query, call->report) &&
           remember(call) &&
           (call->session->graph || !reads_graph(request->query.term) || call_expect_graph(call));
}

bool request_parse_open(Request *request, Call *call) {
    return start(request, call) &&
           query_parse_open(&call->arena, call->session->definitions, request->schema, call->rest,
                            &request->query, call->report) &&
           remember(call);
}

bool request_plan(Request *request, bool thorough) {
    return query_plan(&request->context, request->call->session->console->prover, request->schema,
                      &request->query, thorough, &request->plan);
}

// The engine always has a graph, so a query that reads none is given the smallest there is.
static bool borrow_graph(Request *request) {
    Report quiet = {0};
    Graph *graph = graph_load_text("0 0\n", 0, NULL, &quiet);
    report_clear(&quiet);
    request->context.graph = graph;
    return graph || report_out_of_memory(request->call->report, "evaluating");
}

static void release_graph(void *graph) {
    graph_free(graph);
}

bool request_run(Request *request) {
    Session *session = request->call->session;
    if (!request_plan(request, false) || (!session->graph && !borrow_graph(request)))
        return false;
    bool answered = query_run(&request->context, session->console->prover, &request->query,
                              &request->plan, &request->table);
    if (!session->graph)
        table_own(&request->table, request->context.graph, release_graph);
    return answered;
}

static bool run_remotely(Request *request) {
    Session *session = request->call->session;
    const Settings *settings = &session->settings;
    RemoteSettings remote = {.engine = settings->framework,
                             .runner = text_string(&settings->runner),
                             .launcher = text_string(&settings->launcher),
                             .ranks = settings->ranks};
    return request_plan(request, false) &&
           remote_run(session->remote, &remote, &request->context, session->console->prover,
                      &request->query, &request->plan, &request->table);
}

bool request_execute(Request *request) {
    Session *session = request->call->session;
    bool is_remote = session->settings.framework && reads_graph(request->query.term);
    if (!(is_remote ? run_remotely(request) : request_run(request)))
        return false;
    session_keep_statistics(session, &request->statistics);
    return true;
}

bool request_answer(Request *request, Call *call) {
    return request_parse(request, call) && request_execute(request);
}

bool request_answer_rows(Request *request, Call *call) {
    if (!request_parse(request, call))
        return false;
    if (request->query.term->kind != TERM_ROWS)
        return report_error_at(call->report, call->rest,
                               "this has one value, not one for each vertex; leave v free, as in "
                               "outdeg(v)");
    return request_execute(request);
}
