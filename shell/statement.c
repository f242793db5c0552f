#include "shell/statement.h"

#include <string.h>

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

// People bring habits from other shells: quit, .help, \q. The parser's complaint would not help
// them.
static void explain_missing_colon(Call *call, Span typed) {
    const char *text = typed.source->text + typed.start;
    bool marked = *text == '.' || *text == '\\';
    size_t length = strcspn(text + marked, " \t\r\n;");
    const char *name = arena_format(&call->arena, ":%.*s", (int)length, text + marked);
    Report ignored = {0};
    const ShellCommand *command = command_find(name, &ignored);
    report_clear(&ignored);
    if (!command || (!marked && !command_is_called(command, name)) ||
        definitions_find(call->session->definitions, name + 1))
        return;
    report_clear(call->report);
    typed.end = typed.start + (uint32_t)(marked + length);
    report_error_at(call->report, typed, "commands start with a colon; did you mean %s?",
                    command->name);
}

static bool run_query(Call *call) {
    Request request;
    if (!request_parse(&request, call)) {
        explain_missing_colon(call, call->rest);
        return false;
    }
    bool answered =
        request_execute(&request) && session_render(call->session, &request.table, request.schema);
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
    if (call.report->lacked_memory)
        engine_release_memory(session->engine);
    if (succeeded && timed && session->settings.timer) {
        display_add_duration(&call.out, clock_milliseconds() - began);
        session_say(session, STYLE_FAINT "time: %s" STYLE_END, text_string(&call.out));
    }
    text_free(&call.out);
    arena_free(&call.arena);
    return succeeded;
}
