#include "shell/call.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "exec/graph/edit.h"
#include "lang/base/suggest.h"

static bool separates_words(char character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

bool call_has_more(Call *call) {
    Span *rest = &call->rest;
    const char *text = rest->source->text;
    while (rest->start < rest->end && separates_words(text[rest->start]))
        rest->start++;
    return rest->start < rest->end && text[rest->start] != '#';
}

// An apostrophe without a partner is part of a name, as in O'Hare.
static const char *add_quoted(Text *word, const char *at, const char *end) {
    char quote = *at;
    size_t length = word->length;
    for (const char *inside = at + 1; inside < end; inside++) {
        if (*inside == quote)
            return inside + 1;
        bool escapes = quote == '"' && *inside == '\\' && inside + 1 < end;
        if (escapes && inside[1] == 'n') {
            text_add_char(word, '\n');
            inside++;
        } else {
            inside += escapes && strchr("\"\\", inside[1]);
            text_add_char(word, *inside);
        }
    }
    text_truncate(word, length);
    text_add_char(word, quote);
    return at + 1;
}

const char *call_word(Call *call) {
    if (!call_has_more(call))
        return NULL;
    const char *text = call->rest.source->text, *first = text + call->rest.start, *at = first;
    const char *end = text + call->rest.end;
    Text word = {0};
    while (at < end && !separates_words(*at)) {
        if (*at == '"' || (*at == '\'' && (at == first || at[-1] == '='))) {
            at = add_quoted(&word, at, end);
            continue;
        }
        if (*at == '\\' && at + 1 < end && strchr(" \"'", at[1]))
            at++;
        text_add_char(&word, *at++);
    }
    call->rest.start = (uint32_t)(at - text);
    return text_finish(&word, &call->arena);
}

const char *call_path(Call *call) {
    const char *word = call_word(call), *home = getenv("HOME");
    if (word && home && strncmp(word, "~/", 2) == 0)
        return arena_format(&call->arena, "%s%s", home, word + 1);
    return word;
}

const char **call_words(Call *call, size_t *count) {
    const char **words = NULL;
    *count = 0;
    for (const char *word; (word = call_path(call));)
        ARENA_PUSH(&call->arena, words, *count, word);
    return words;
}

const char *call_rest(Call *call) {
    if (!call_has_more(call))
        return "";
    return arena_string(&call->arena, call->rest.source->text + call->rest.start,
                        call->rest.end - call->rest.start);
}

bool call_flag(Call *call, const char *flag) {
    Span before = call->rest;
    const char *word = call_word(call);
    if (word && strcmp(word, flag) == 0)
        return true;
    call->rest = before;
    return false;
}

bool call_misused(Call *call) {
    return report_error(call->report, "usage: %s", call->usage);
}

bool call_expect_end(Call *call) {
    return !call_has_more(call) ||
           report_error_at(call->report, call->rest, "too many arguments; usage: %s", call->usage);
}

bool call_expect_graph(Call *call) {
    return call->session->graph ||
           report_error(call->report, "no graph is loaded; use :load PATH, or :generate karate");
}

bool call_expect_settled_graph(Call *call) {
    return call_expect_graph(call) && graph_settle(call->session->graph, call->report);
}

bool call_unknown(Call *call, const char *kind, const char *name, const char *const *known) {
    Suggestion suggestion = {.wanted = name};
    for (size_t i = 0; known[i]; i++)
        suggestion_offer(&suggestion, known[i]);
    if (suggestion.nearest)
        return report_error(call->report, "unknown %s '%s'%s", kind, name,
                            suggestion_text(&call->arena, &suggestion));
    Text list = {0};
    word_add_list(&list, known);
    return report_error(call->report, "unknown %s '%s'; choose %s", kind, name,
                        text_finish(&list, &call->arena));
}

void call_record(Call *call, const char *command, size_t count, const char *const *words) {
    Text *recipe = &call->session->recipe;
    text_add(recipe, command);
    for (size_t i = 0; i < count; i++) {
        text_add_char(recipe, ' ');
        word_quote(recipe, words[i]);
    }
    text_add_char(recipe, '\n');
}

void word_quote(Text *out, const char *word) {
    if (*word && !strpbrk(word, " \t\n\v\f\r\"'\\;#{}")) {
        text_add(out, word);
        return;
    }
    text_add_char(out, '"');
    for (; *word; word++) {
        if (strchr("\"\\\n", *word))
            text_add_char(out, '\\');
        text_add_bytes(out, *word == '\n' ? "n" : word, 1);
    }
    text_add_char(out, '"');
}

bool word_to_integer(const char *word, long least, long most, long *number) {
    char *end;
    errno = 0;
    *number = strtol(word, &end, 10);
    return end != word && !*end && !errno && *number >= least && *number <= most;
}

int word_index(const char *word, const char *const *list) {
    for (int i = 0; list[i]; i++)
        if (strcmp(word, list[i]) == 0)
            return i;
    return -1;
}

void word_add_list(Text *out, const char *const *list) {
    for (size_t i = 0; list[i]; i++)
        text_format(out, "%s%s", i == 0 ? "" : list[i + 1] ? ", " : " or ", list[i]);
}
