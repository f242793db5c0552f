#include "shell/completion.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <readline/readline.h>

#include "shell/commands/commands.h"
#include "shell/commands/settings.h"

// With more matches than this, none is offered: a part of them could suggest a wrong prefix.
enum { MOST_MATCHES = 5000 };

// Where in a statement the cursor is.
typedef struct {
    bool at_command_name;
    const ShellCommand *command; // null in a query or a definition
    ArgumentKind kind;
    const char *previous_word;
} Position;

// Readline's callbacks take no argument of ours.
static struct {
    const Session *session;
    Arena arena;
    const char *prefix;
    const char **matches;
    size_t match_count, handed_over;
} completer;

static const char *current_statement(void) {
    size_t start = 0;
    bool quoted = false;
    for (size_t i = 0; i < (size_t)rl_point; i++) {
        char character = rl_line_buffer[i];
        quoted ^= character == '"';
        if (character == '\n' || (character == ';' && !quoted))
            start = i + 1;
    }
    // The letter makes sure that the word at the cursor is there, also if it is still empty.
    return arena_format(&completer.arena, "%.*sx", rl_point - (int)start, rl_line_buffer + start);
}

static Position locate(void) {
    const char *text = current_statement();
    bool has_open_quote = false;
    for (const char *at = text; *at; at++)
        has_open_quote ^= *at == '"';
    Source source = {.text =
                         arena_format(&completer.arena, "%s%s", text, has_open_quote ? "\"" : "")};
    Call call = {.rest = {.source = &source, .end = (uint32_t)strlen(source.text)}};
    size_t count;
    const char **words = call_words(&call, &count);
    arena_adopt(&completer.arena, &call.arena);
    if (!count || words[0][0] != ':')
        return (Position){.kind = ARGUMENT_QUERY};
    if (count == 1)
        return (Position){.at_command_name = true};

    Report ignored = {0};
    Position position = {.command = command_find(words[0], &ignored),
                         .previous_word = words[count - 2]};
    report_clear(&ignored);
    for (size_t i = 0; position.command && i < count - 1; i++) {
        position.kind = i < MOST_ARGUMENT_KINDS ? position.command->arguments[i] : ARGUMENT_NONE;
        if (position.kind == ARGUMENT_QUERY || position.kind == ARGUMENT_OPTIONS)
            break;
    }
    const char *word = words[count - 1];
    if (position.kind == ARGUMENT_OPTIONS && strchr(word, '='))
        position.kind = word == strstr(word, "vertices=") ? ARGUMENT_FILE : ARGUMENT_NONE;
    if (strcmp(position.previous_word, "-o") == 0)
        position.kind = ARGUMENT_FILE;
    return position;
}

static void offer(const char *word) {
    if (strncmp(word, completer.prefix, strlen(completer.prefix)) == 0)
        ARENA_PUSH(&completer.arena, completer.matches, completer.match_count,
                   arena_string(&completer.arena, word, strlen(word)));
}

static void offer_all(const char *const *words) {
    while (*words)
        offer(*words++);
}

// Offers a name from the graph as it has to be typed, unless it cannot be typed.
static void offer_name(const char *name, Text *typed) {
    text_truncate(typed, 0);
    for (; *name; name++) {
        if ((unsigned char)*name < ' ' || *name == '\177')
            return;
        if (strchr(rl_completion_quote_character ? "\"\\" : " \"", *name))
            text_add_char(typed, '\\');
        text_add_char(typed, *name);
    }
    offer(text_string(typed));
}

static void offer_vertices(void) {
    const Graph *graph = completer.session->graph;
    Text name = {0}, typed = {0};
    for (Vertex vertex = 0; graph && vertex < graph->schema.vertex_count; vertex++) {
        text_truncate(&name, 0);
        graph_print_vertex(graph, vertex, &name);
        offer_name(text_string(&name), &typed);
        if (completer.match_count > MOST_MATCHES ||
            report_should_stop(&completer.session->report)) {
            completer.match_count = 0;
            break;
        }
    }
    text_free(&name);
    text_free(&typed);
}

static void offer_attributes(void) {
    const Graph *graph = completer.session->graph;
    Text typed = {0};
    for (size_t i = 0; graph && i < graph->schema.edge_attribute_count; i++)
        offer_name(graph->schema.edge_attributes[i].name, &typed);
    for (size_t i = 0; graph && i < graph->schema.vertex_attribute_count; i++)
        offer_name(graph->schema.vertex_attributes[i].name, &typed);
    text_free(&typed);
}

static void offer_definitions(void) {
    const Definitions *definitions = completer.session->definitions;
    for (size_t i = 0; i < definitions_count(definitions); i++)
        offer(definitions_at(definitions, i)->name);
}

static void offer_commands(void) {
    for (const ShellCommand *command = commands(); command->name; command++)
        offer(command->name);
}

static void offer_flags(const char *usage) {
    for (const char *flag = usage; (flag = strstr(flag, "--")); flag += 2)
        offer(arena_string(&completer.arena, flag, strcspn(flag, " ]")));
}

static void offer_in_query(int start) {
    int before = start - 1 - (rl_completion_quote_character != 0);
    rl_completion_suppress_append = 1;
    if (before >= 0 && rl_line_buffer[before] == '.') {
        offer_attributes();
    } else if (rl_completion_quote_character) {
        offer_vertices();
    } else if (*completer.prefix >= '0' && *completer.prefix <= '9') {
        if (completer.session->graph && completer.session->graph->schema.numeric_names)
            offer_vertices();
    } else {
        offer_definitions();
        offer_all(language_words());
    }
}

static void offer_argument(Position position, int start) {
    Arena *arena = &completer.arena;
    switch (position.kind) {
    case ARGUMENT_QUERY:
        offer_in_query(start);
        break;
    case ARGUMENT_VERTEX:
    case ARGUMENT_VERTEX_OR_FILE:
        offer_vertices();
        break;
    case ARGUMENT_DEFINITION:
        offer_definitions();
        break;
    case ARGUMENT_SETTING:
        offer_all(settings_names(arena));
        break;
    case ARGUMENT_SETTING_VALUE:
        offer_all(settings_choices(arena, completer.session, position.previous_word));
        break;
    case ARGUMENT_WORD:
    case ARGUMENT_OPTIONS:
        offer_all(position.command->words(arena));
        rl_completion_suppress_append = completer.match_count && strchr(*completer.matches, '=');
        break;
    case ARGUMENT_FILE:
    case ARGUMENT_NONE:
        break;
    }
}

static char *hand_over(const char *prefix, int asked_before) {
    (void)prefix, (void)asked_before;
    return completer.handed_over < completer.match_count
               ? strdup(completer.matches[completer.handed_over++])
               : NULL;
}

static char **complete(const char *prefix, int start, int end) {
    (void)end;
    Position position = locate();
    completer.prefix = prefix;
    completer.matches = NULL;
    completer.match_count = completer.handed_over = 0;
    if (position.at_command_name)
        offer_commands();
    else if (!position.command && position.kind == ARGUMENT_QUERY)
        offer_in_query(start);
    else if (position.command && *prefix == '-')
        offer_flags(position.command->usage);
    else if (position.command)
        offer_argument(position, start);
    // Unless this is set, readline turns to files when nothing here matches.
    rl_attempted_completion_over =
        position.kind != ARGUMENT_FILE && position.kind != ARGUMENT_VERTEX_OR_FILE;
    char **matches = rl_completion_matches(prefix, hand_over);
    arena_free(&completer.arena);
    return matches;
}

static char *choose_word_breaks(void) {
    static char in_query[] = " \t\n\";(){},|:.+-*/<>=!?", in_flag[] = " ",
                in_command[] = " \t\n\";=";
    ArgumentKind kind = locate().kind;
    arena_free(&completer.arena);
    int start = rl_point;
    while (start > 0 && rl_line_buffer[start - 1] != ' ')
        start--;
    if (strncmp(rl_line_buffer + start, "--", 2) == 0)
        return in_flag;
    return kind == ARGUMENT_QUERY ? in_query : in_command;
}

static int is_escaped(char *line, int index) {
    return index > 0 && line[index - 1] == '\\';
}

// Readline finds the word's start with is_escaped, but leaves its backslashes to us.
static char *unescape(char *word, int quote) {
    Call call = {0};
    const char *typed = arena_format(&call.arena, quote ? "\"%s\"" : "%s", word);
    call.rest = (Span){.source = &(Source){.text = typed}, .end = (uint32_t)strlen(typed)};
    const char *meant = call_word(&call);
    char *copy = strdup(meant ? meant : word);
    arena_free(&call.arena);
    return copy;
}

void completion_use(const Session *session) {
    completer.session = session;
    rl_attempted_completion_function = complete;
    rl_completion_word_break_hook = choose_word_breaks;
    rl_completer_quote_characters = "\"";
    rl_filename_quote_characters = " ;#'";
    rl_char_is_quoted_p = is_escaped;
    rl_filename_dequoting_function = unescape;
}
