#include "shell/session.h"

#include <langinfo.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

#include "exec/system/threads.h"
#include "shell/render/display.h"
#include "shell/signals.h"

enum {
    USUAL_DIGITS = 6,
    WIDEST_PROSE = 100,
    MOST_AUTOMATIC_ROWS = 40,
    FEWEST_AUTOMATIC_ROWS = 4,
    LINES_AROUND_ROWS = 6, // the query, two of heading, the gap, the count and the next prompt
};

// OpenMP exits if it cannot make its threads, so they are made while memory is plentiful.
static void start_threads(void) {
    omp_set_num_threads(1 + threads_possible(omp_get_max_threads() - 1));
#pragma omp parallel
    {
#pragma omp barrier
    }
}

Console console_open(void) {
    start_threads();
    Console console = {
        .out = channel_open(STDOUT_FILENO, "standard output"),
        .messages = channel_open(STDERR_FILENO, "standard error"),
        .prover = prover_start(),
    };
    console.progress = progress_new(&console.messages);
    return console;
}

void console_close(Console *console) {
    progress_free(console->progress);
    prover_free(console->prover);
}

static void on_message(void *listener, MessageKind kind, const char *message) {
    session_say(listener, "%s%s",
                kind == MESSAGE_WARNING ? STYLE_WARNING "warning:" STYLE_END " " : "", message);
}

static void on_progress(void *listener, const char *activity, double done, double total) {
    const Session *session = listener;
    progress_update(session->console->progress, activity, done, total);
}

Settings session_default_settings(void) {
    return (Settings){.engine = engine_default_settings(),
                      .ranks = 1,
                      .rows = LIMIT_AUTO,
                      .width = LIMIT_AUTO,
                      .digits = USUAL_DIGITS,
                      .guard = true};
}

void session_open(Session *session, Console *console) {
    *session = (Session){
        .console = console,
        .settings = session_default_settings(),
        .definitions = definitions_new(),
        .engine = engine_new(),
        .remote = remote_new(),
        .watches = watchlist_new(),
        .report = {.stop = signals_interruption(),
                   .listener = session,
                   .on_message = on_message,
                   .on_progress = on_progress},
    };
}

void session_close(Session *session) {
    watchlist_free(session->watches);
    engine_free(session->engine);
    remote_free(session->remote);
    redirection_set(&session->redirection, NULL, &session->report);
    text_free(&session->settings.runner);
    text_free(&session->settings.launcher);
    if (session->graph)
        graph_free(session->graph);
    definitions_free(session->definitions);
    report_clear(&session->report);
    text_free(&session->recipe);
    text_free(&session->subject);
}

void session_replace_graph(Session *session, Graph *graph) {
    if (watchlist_count(session->watches))
        report_note(&session->report, "the watches went with the previous graph");
    watchlist_free(session->watches);
    session->watches = watchlist_new();
    if (session->graph)
        graph_free(session->graph);
    engine_release_memory(session->engine);
    session->graph = graph;
    text_truncate(&session->recipe, 0);
}

void session_set_subject(Session *session, const char *subject) {
    text_truncate(&session->subject, 0);
    text_add(&session->subject, subject);
}

void session_keep_statistics(Session *session, const Statistics *statistics) {
    session->statistics = *statistics;
    session->has_statistics = true;
}

void session_say(Session *session, const char *format, ...) {
    Text line = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&line, format, arguments);
    va_end(arguments);
    if (!line.length || line.bytes[line.length - 1] != '\n')
        text_add_char(&line, '\n');
    progress_print(session->console->progress, &session->console->messages, &line);
    text_free(&line);
}

void session_show_error(Session *session) {
    // A reader such as `head` that has seen enough is no news to the user.
    if (session->report.failed && !session->console->out.reader_gone)
        session_say(session, STYLE_ERROR "error:" STYLE_END " %s",
                    text_string(&session->report.error));
    report_clear(&session->report);
}

bool session_print(Session *session, Text *text) {
    progress_end(session->console->progress);
    return channel_print(&session->console->out, text, &session->report);
}

static size_t rows_that_fit(size_t lines) {
    if (!lines)
        return 0;
    if (lines < LINES_AROUND_ROWS + FEWEST_AUTOMATIC_ROWS)
        return FEWEST_AUTOMATIC_ROWS;
    lines -= LINES_AROUND_ROWS;
    return lines < MOST_AUTOMATIC_ROWS ? lines : MOST_AUTOMATIC_ROWS;
}

static Rendering rendering_for(Session *session, Channel *channel, const Table *table,
                               const Schema *schema) {
    const Settings *settings = &session->settings;
    size_t columns, lines;
    channel_size(channel, &columns, &lines);
    bool shows_unicode = channel->is_terminal && strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
    return (Rendering){
        .table = table,
        .schema = schema,
        .channel = channel,
        .report = &session->report,
        .threads = settings->engine.threads,
        .guard = settings->guard,
        .most_rows = settings->rows == LIMIT_AUTO ? rows_that_fit(lines) : (size_t)settings->rows,
        .width = settings->width == LIMIT_AUTO ? columns : (size_t)settings->width,
        .digits = settings->digits == LIMIT_AUTO ? USUAL_DIGITS : settings->digits,
        .unicode = settings->notation == NOTATION_CHOICE_AUTO
                       ? shows_unicode
                       : settings->notation == NOTATION_CHOICE_UNICODE,
    };
}

Rendering session_rendering(Session *session, const Table *table, const Schema *schema) {
    return rendering_for(session, &session->console->out, table, schema);
}

Format session_format(const Session *session) {
    return session->redirection.has_format ? session->redirection.format : session->settings.format;
}

static bool render_to(Session *session, Channel *channel, const Table *table,
                      const Schema *schema) {
    Rendering rendering = rendering_for(session, channel, table, schema);
    progress_end(session->console->progress);
    if (channel != &session->console->out && !channel->is_terminal)
        progress_begin(session->console->progress); // a pipe may lead to the terminal, a file not
    return render(session_format(session), &rendering);
}

bool session_render(Session *session, const Table *table, const Schema *schema) {
    Redirection *redirection = &session->redirection;
    if (!redirection->path.length)
        return render_to(session, &session->console->out, table, schema);
    Channel *file = redirection_begin_answer(redirection, &session->report);
    if (!file || !redirection_end_answer(redirection, render_to(session, file, table, schema),
                                         &session->report))
        return false;
    Text rows = {0};
    display_add_counted(&rows, table->row_count, "row", "rows");
    session_say(session, "wrote %s to %s", text_string(&rows), text_string(&redirection->path));
    text_free(&rows);
    return true;
}

PrintStyle session_style(Session *session, const Schema *schema) {
    Rendering rendering = session_rendering(session, NULL, schema);
    bool is_narrow = rendering.width && rendering.width < WIDEST_PROSE;
    return (PrintStyle){.schema = schema,
                        .notation = rendering.unicode ? NOTATION_UNICODE : NOTATION_ASCII,
                        .width = is_narrow ? rendering.width : WIDEST_PROSE};
}
