// :tutorial plays a lesson in a session of its own: it prints the prose, and runs the statements of
// the transcripts instead of showing what they once printed.
#include <string.h>

#include "shell/commands/commands.h"
#include "shell/lessons.h"
#include "shell/prompt.h"
#include "shell/render/display.h"

typedef struct {
    Call *call;
    Session session;
    const char *at; // the next line of the lesson
} Player;

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static const char *take_line(Player *player) {
    const char *line = player->at;
    size_t length = strcspn(line, "\n");
    player->at += length + (line[length] != '\0');
    return arena_string(&player->call->arena, line, length);
}

// Lessons show errors on purpose, so only Ctrl-C in a script ends one.
static void run_forgivingly(Session *session, const char *statement) {
    if (!input_run_text(session, statement))
        session_show_error(session);
    if (!session->console->at_prompt && report_should_stop(&session->report))
        session->quitting = true;
}

// The statement is offered again until it has been run unchanged, or erased.
static void offer(Player *player, const char *statement) {
    Session *session = &player->session;
    while (!session->quitting) {
        Text line = {0};
        LineStatus status = prompt_ask(session, PROMPT, statement, &line);
        const char *typed = text_finish(&line, &player->call->arena);
        session->quitting = status != LINE_READ;
        run_forgivingly(session, typed);
        if (!*typed || strcmp(typed, statement) == 0)
            return;
    }
}

static void play_statement(Player *player, const char *first_line) {
    const char *statement = first_line + strlen(PROMPT);
    while (starts_with(player->at, CONTINUATION_PROMPT))
        statement = arena_format(&player->call->arena, "%s\n%s", statement,
                                 take_line(player) + strlen(CONTINUATION_PROMPT));
    if (player->session.console->at_prompt)
        offer(player, statement);
    else
        run_forgivingly(&player->session, statement);
}

static void add_prose(Text *out, const char *line) {
    if (*line == '#') {
        text_format(out, STYLE_BOLD "%s" STYLE_END "\n", line + strspn(line, "# "));
        return;
    }
    for (bool in_code = false; *line; line++) {
        if (*line == '`')
            text_add(out, (in_code = !in_code) ? STYLE_NAME : STYLE_END);
        else
            text_add_char(out, *line);
    }
    text_add_char(out, '\n');
}

static bool play(Player *player) {
    Call *call = player->call;
    bool in_transcript = false;
    while (*player->at && !player->session.quitting) {
        const char *line = take_line(player);
        if (starts_with(line, "```")) {
            in_transcript = strcmp(line, "```grafsh") == 0;
        } else if (!in_transcript) {
            add_prose(&call->out, line);
        } else if (starts_with(line, PROMPT)) {
            if (!session_print(call->session, &call->out))
                return false;
            play_statement(player, line);
        }
    }
    return report_continue(call->report);
}

static void add_list(Text *out) {
    for (size_t i = 0; i < lesson_count(); i++) {
        const char *title = lesson_text(i) + strlen("# ");
        text_format(out, STYLE_NAME ":tutorial %zu" STYLE_END "  %.*s\n", i + 1,
                    (int)strcspn(title, "\n"), title);
    }
}

bool command_tutorial(Call *call) {
    const char *word = call_word(call);
    long number;
    if (!word) {
        add_list(&call->out);
        return true;
    }
    if (!word_to_integer(word, 1, (long)lesson_count(), &number) || call_has_more(call))
        return report_error(call->report, "the lessons are 1 to %zu; :tutorial lists them",
                            lesson_count());
    Console *console = call->session->console;
    Player player = {.call = call, .at = lesson_text((size_t)number - 1)};
    session_open(&player.session, console);
    player.session.script_depth = call->session->script_depth;
    player.session.settings.notation = call->session->settings.notation;
    player.session.settings.echo = !console->at_prompt;
    if (console->at_prompt)
        text_add(&call->out, STYLE_FAINT "Enter runs each example; change it first if you like. "
                                         "Ctrl-C leaves the lesson." STYLE_END "\n\n");
    bool played = play(&player);
    if (console->at_prompt)
        text_format(&call->out,
                    STYLE_FAINT "%sYour own graph and definitions are back." STYLE_END "\n",
                    player.session.quitting ? "" : "\n");
    session_close(&player.session);
    return played;
}
