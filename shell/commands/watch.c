// :watch and :unwatch, and the printing of what an edit changed.
#include "shell/commands/watch.h"

#include "shell/commands/commands.h"
#include "shell/render/display.h"

static WatchContext context_of(Call *call, Statistics *statistics) {
    Session *session = call->session;
    return (WatchContext){.engine = session->engine,
                          .prover = session->console->prover,
                          .graph = session->graph,
                          .settings = &session->settings.engine,
                          .statistics = statistics,
                          .report = call->report};
}

static void show_update(void *listener, const WatchUpdate *update) {
    Call *call = listener;
    Session *session = call->session;
    if (update->kind == UPDATE_FAILED) {
        report_warning(call->report, "watch %zu, %s, has no answer now: %s", update->number,
                       update->query, update->reason);
        return;
    }
    Text line = {0};
    text_format(&line, "watch %zu, %s: ", update->number, update->query);
    display_add_counted(&line, update->changes->row_count, "change", "changes");
    if (update->kind == UPDATE_RECOMPUTED)
        text_format(&line, STYLE_FAINT " (recomputed: %s)" STYLE_END, update->reason);
    session_say(session, "%s", text_finish(&line, &call->arena));
    if (update->changes->row_count && !call->report->failed)
        session_render(session, update->changes, &session->graph->schema);
}

bool watches_update(Call *call, const Edit *edit) {
    Session *session = call->session;
    if (!watchlist_count(session->watches))
        return true;
    Statistics statistics = {0};
    WatchContext context = context_of(call, &statistics);
    if (!watchlist_update(session->watches, &context, edit, &(WatchListener){show_update, call}))
        return false;
    session_keep_statistics(session, &statistics);
    return !call->report->failed;
}

static bool list_watches(Call *call) {
    const Watchlist *watches = call->session->watches;
    if (!watchlist_count(watches))
        report_note(call->report, "nothing is watched; usage: :watch QUERY");
    for (size_t i = 0; i < watchlist_count(watches); i++)
        text_format(&call->out, "%zu  %s\n", watchlist_number(watches, i),
                    watchlist_query(watches, i));
    return true;
}

bool command_watch(Call *call) {
    Session *session = call->session;
    if (!call_has_more(call))
        return list_watches(call);
    Statistics statistics = {0};
    WatchContext context = context_of(call, &statistics);
    if (!call_expect_settled_graph(call) ||
        !watchlist_add(session->watches, &context, session->definitions, call->rest))
        return false;
    session_keep_statistics(session, &statistics);
    session_set_subject(session, call_rest(call));
    Table answer = {0};
    bool shown = watchlist_answer(session->watches, watchlist_count(session->watches) - 1, &answer,
                                  call->report) &&
                 session_render(session, &answer, &session->graph->schema);
    table_free(&answer);
    return shown;
}

bool command_unwatch(Call *call) {
    Watchlist *watches = call->session->watches;
    const char *word = call_word(call);
    long number;
    if (!word) {
        while (watchlist_count(watches))
            watchlist_remove(watches, watchlist_number(watches, 0));
        return true;
    }
    return call_expect_end(call) &&
           ((word_to_integer(word, 1, INT32_MAX, &number) &&
             watchlist_remove(watches, (size_t)number)) ||
            report_error(call->report, "there is no watch %s; :watch lists them by number", word));
}
