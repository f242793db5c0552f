#include "shell/statement.h"

#include "lang/base/clock.h"
#include "lang/base/memory.h"
#include "shell/commands/commands.h"
#include "shell/render/display.h"
#include "shell/request.h"

Statement statement_next(const Source *source, uint32_t offset) {
    Statement statement = statement_find(source, offset);
    uint32_t end = statement.span.end;
    uint32_t start =
        statement.kind == STATEMENT_COMMAND ? command_query_start(statement.span) : end;
    if (start == end)
        return statement;
    Statement query = statement_find(source, start);
    if (query.kind == STATEMENT_UNFINISHED)
        return query;
    if (query.span.end > end) {
        statement.span.end = query.span.end;
        statement.next = query.next;
    }
    return statement;
}

static bool run_definition(Call *call) {
    Session *session = call->session;
    const Definition *definition = definitions_add(session->definitions, call->rest, call->report);
    if (!definition)
        return false;
    session_set_subject(session, definition->name);
    return true;
}

static bool run_query(Call *call) {
    Request request;
    bool answered = request_answer(&request, call) &&
                    session_render(call->session, &request.table, request.schema);
    table_free(&request.table);
    return answered;
}

// The parser can say what is missing.
static bool run_unfinished(Call *call) {
    Request request;
    return request_parse(&request, call) &&
           report_error_at(call->report, call->rest, "the input ends inside this statement");
}

static bool (*const runners[])(Call *) = {
    [STATEMENT_UNFINISHED] = run_unfinished,
    [STATEMENT_COMMAND] = command_run,
    [STATEMENT_DEFINITION] = run_definition,
    [STATEMENT_QUERY] = run_query,
};

bool statement_run(Session *session, Statement statement) {
    if (statement.kind == STATEMENT_EMPTY)
        return true;
    Call call = {.session = session, .report = &session->report, .rest = statement.span};
    bool timed = session->settings.timer && statement.kind != STATEMENT_DEFINITION;
    double began = clock_milliseconds();
    memory_replenish();
    report_clear(call.report);
    progress_begin(session->console->progress);
    bool succeeded = runners[statement.kind](&call) && session_print(session, &call.out);
    progress_end(session->console->progress);
    if (succeeded && timed && session->settings.timer) {
        display_add_duration(&call.out, clock_milliseconds() - began);
        session_say(session, STYLE_FAINT "time: %s" STYLE_END, text_string(&call.out));
    }
    text_free(&call.out);
    arena_free(&call.arena);
    return succeeded;
}
