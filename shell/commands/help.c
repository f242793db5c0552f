// :help. Its pages are in help.txt, each after a line "@ TOPIC...". Lines that start with "> " are
// examples, continued by those with "| ". The tests run them.
#include <string.h>

#include "lang/base/embed.h"
#include "lang/base/suggest.h"
#include "shell/commands/commands.h"
#include "shell/input.h"
#include "shell/render/display.h"

EMBED(help_pages, "shell/commands/help.txt");

enum { USAGE_WIDTH = 34 };

typedef struct {
    const char **topics; // the first is its name
    size_t topic_count;
    const char *text, *end;
} Page;

// Moves to the following page; start from {0}.
static bool next_page(Arena *arena, Page *page) {
    const char *at = page->end ? page->end : help_pages;
    if (!*at)
        return false;
    *page = (Page){0};
    for (at++; *at == ' '; at += strcspn(at, " \n")) {
        at++;
        ARENA_PUSH(arena, page->topics, page->topic_count,
                   arena_string(arena, at, strcspn(at, " \n")));
    }
    ARENA_PUSH(arena, page->topics, page->topic_count, NULL);
    page->text = at + 1;
    const char *following = strstr(at, "\n@ ");
    page->end = following ? following + 1 : strchr(at, '\0');
    return true;
}

const char *const *help_topics(Arena *arena) {
    const char **topics = NULL;
    size_t count = 0;
    for (Page page = {0}; next_page(arena, &page);)
        for (size_t i = 0; page.topics[i]; i++)
            ARENA_PUSH(arena, topics, count, page.topics[i]);
    ARENA_PUSH(arena, topics, count, NULL);
    return topics;
}

static bool add_page(Call *call, const char *topic) {
    Page page = {0};
    while (next_page(&call->arena, &page)) {
        if (word_index(topic, page.topics) < 0)
            continue;
        for (const char *line = page.text; line < page.end; line = strchr(line, '\n') + 1) {
            int length = (int)strcspn(line, "\n");
            if (*line == '>' || *line == '|')
                text_format(&call->out, "  " STYLE_FAINT "%s" STYLE_END "%.*s\n",
                            *line == '>' ? PROMPT : CONTINUATION_PROMPT, length - 2, line + 2);
            else if (length || line + 1 < page.end)
                text_format(&call->out, "%.*s\n", length, line);
        }
        return true;
    }
    return false;
}

static void add_overview(Call *call) {
    Text *out = &call->out;
    for (const ShellCommand *command = commands(); command->name; command++) {
        if (command->heading)
            text_format(out, STYLE_BOLD "%s" STYLE_END "\n", command->heading);
        const char *usage = arena_format(&call->arena, "  " STYLE_NAME "%s" STYLE_END " %s",
                                         command->name, command->usage);
        display_add_padded(out, usage, USAGE_WIDTH);
        if (display_width(usage) > USAGE_WIDTH)
            text_format(out, "\n%*s", USAGE_WIDTH, "");
        text_format(out, " %s\n", command->summary);
    }
    Text topics = {0};
    for (Page page = {0}; next_page(&call->arena, &page);)
        if (page.topics[0][0] != ':')
            text_format(&topics, "%s%s", topics.length ? ", " : "", page.topics[0]);
    text_add(out, STYLE_BOLD "The language" STYLE_END "\n");
    display_add_wrapped(out, text_finish(&topics, &call->arena), 2, 2 * (size_t)USAGE_WIDTH);
    text_add(out, "\n:help TOPIC explains a command or a form, with an example. A command may be\n"
                  "shortened to any prefix that is its alone. Tab completes, and Ctrl-C stops.\n");
}

static bool explain_command(Call *call, const char *name) {
    const ShellCommand *command = command_find(name, call->report);
    if (!command)
        return false;
    text_format(&call->out, STYLE_BOLD "%s%s%s" STYLE_END "\n", command->name,
                *command->usage ? " " : "", command->usage);
    return add_page(call, command->name) ||
           report_error(call->report, "%s has no page of help", command->name);
}

bool command_help(Call *call) {
    Span before = call->rest;
    const char *topic = call_word(call);
    if (!topic) {
        add_overview(call);
        return true;
    }
    if (!call_expect_end(call))
        return false;
    const char *as_command = arena_format(&call->arena, "%s%s", *topic == ':' ? "" : ":", topic);
    const char *const *topics = help_topics(&call->arena);
    if (*topic == ':' || word_index(as_command, topics) >= 0)
        return explain_command(call, as_command);
    if (add_page(call, topic))
        return true;
    if (definitions_find(call->session->definitions, topic)) {
        call->rest = before;
        return command_show(call);
    }
    Suggestion suggestion = {.wanted = topic};
    for (size_t i = 0; topics[i]; i++)
        suggestion_offer(&suggestion, topics[i]);
    for (size_t i = 0; i < definitions_count(call->session->definitions); i++)
        suggestion_offer(&suggestion, definitions_at(call->session->definitions, i)->name);
    return report_error(call->report, "no help on '%s'%s", topic,
                        suggestion.nearest ? suggestion_text(&call->arena, &suggestion)
                                           : "; :help lists the topics");
}
