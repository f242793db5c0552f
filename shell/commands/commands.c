#include "shell/commands/commands.h"

#include <string.h>

#include "lang/base/suggest.h"

// clang-format off
static const ShellCommand table[] = {
    {":load", "PATH [OPTION]...", "read a graph from a file",
     .run = command_load, .arguments = {ARGUMENT_FILE, ARGUMENT_OPTIONS}, .words = load_options,
     .heading = "Graphs"},
    {":generate", "NAME [OPTION]...", "make a famous or a random graph",
     .run = command_generate, .arguments = {ARGUMENT_OPTIONS}, .words = generate_words},
    {":info", "", "describe the graph and its attributes",
     .run = command_info},
    {":export", "FORMAT PATH [QUERY]", "write the graph for another tool",
     .run = command_export, .arguments = {ARGUMENT_WORD, ARGUMENT_FILE, ARGUMENT_QUERY},
     .words = export_formats},
    {":add", "U V [A=X]... | PATH [OPTION]...", "add an edge, or those of a file",
     .run = command_add, .arguments = {ARGUMENT_VERTEX_OR_FILE, ARGUMENT_VERTEX}},
    {":remove", "U V", "remove the edges from U to V",
     .run = command_remove, .arguments = {ARGUMENT_VERTEX, ARGUMENT_VERTEX}},
    {":watch", "[QUERY]", "show how each edit changes an answer",
     .run = command_watch, .arguments = {ARGUMENT_QUERY}},
    {":unwatch", "[N]", "stop watching",
     .run = command_unwatch},

    {":top", "N [QUERY]", "the rows with the greatest values",
     .run = command_top, .arguments = {ARGUMENT_NONE, ARGUMENT_QUERY},
     .heading = "Answers"},
    {":bottom", "N [QUERY]", "the rows with the least values",
     .run = command_bottom, .arguments = {ARGUMENT_NONE, ARGUMENT_QUERY}},
    {":hist", "[QUERY]", "a histogram, with summary figures",
     .run = command_hist, .arguments = {ARGUMENT_QUERY}},
    {":route", "[QUERY]", "the edges of a path",
     .run = command_route, .arguments = {ARGUMENT_QUERY}},
    {":draw", "PATH [QUERY]", "a picture, coloured by the answer",
     .run = command_draw, .arguments = {ARGUMENT_FILE, ARGUMENT_QUERY}},
    {":output", "[PATH]", "send answers to a file",
     .run = command_output, .arguments = {ARGUMENT_FILE}},

    {":defs", "", "list the definitions",
     .run = command_defs, .heading = "Definitions"},
    {":show", "NAME", "print a definition",
     .run = command_show, .arguments = {ARGUMENT_DEFINITION}},
    {":type", "[QUERY]", "the type of an answer",
     .run = command_type, .arguments = {ARGUMENT_QUERY}},

    {":fuse", "[--latex] [QUERY]", "every fusion step",
     .run = command_fuse, .arguments = {ARGUMENT_QUERY}, .heading = "How a query is run"},
    {":step", "[QUERY]", "fusion, one rule at a time",
     .run = command_step, .arguments = {ARGUMENT_QUERY}},
    {":rule", "[--latex] [NAME]", "explain a fusion rule",
     .run = command_rule, .arguments = {ARGUMENT_WORD, ARGUMENT_WORD}, .words = rule_names},
    {":kernels", "[--search | --smt] [QUERY]", "the kernels, and what is proved of them",
     .run = command_kernels, .arguments = {ARGUMENT_QUERY}},
    {":plan", "[QUERY]", "the rounds, their schedules, and why",
     .run = command_plan, .arguments = {ARGUMENT_QUERY}},
    {":trace", "[QUERY]", "the values, iteration by iteration",
     .run = command_trace, .arguments = {ARGUMENT_QUERY}},
    {":verify", "[QUERY]", "check the plans against listing paths",
     .run = command_verify, .arguments = {ARGUMENT_QUERY}},
    {":compare", "[QUERY]", "work and time, fused against unfused",
     .run = command_compare, .arguments = {ARGUMENT_QUERY}},
    {":stats", "", "the work and time of the last query",
     .run = command_stats},
    {":emit", "FRAMEWORK [--push | --pull] [-o PATH] [QUERY]", "a program for a graph framework",
     .run = command_emit, .arguments = {ARGUMENT_WORD, ARGUMENT_QUERY}, .words = framework_names},

    {":set", "[NAME [VALUE]]", "show or change settings",
     .run = command_set, .arguments = {ARGUMENT_SETTING, ARGUMENT_SETTING_VALUE},
     .heading = "The shell"},
    {":timer", "[on | off]", "show how long each statement takes",
     .run = command_timer, .arguments = {ARGUMENT_WORD}, .words = timer_words},
    {":read", "SCRIPT", "run the statements in a file",
     .run = command_read, .arguments = {ARGUMENT_FILE}},
    {":save", "SCRIPT", "write a script that restores this session",
     .run = command_save, .arguments = {ARGUMENT_FILE}},
    {":tutorial", "[N]", "list the lessons, or play one",
     .run = command_tutorial},
    {":help", "[TOPIC]", "explain a command or a form",
     .run = command_help, .arguments = {ARGUMENT_WORD}, .words = help_topics, .alias = ":?"},
    {":quit", "", "leave; so does Ctrl-D",
     .run = command_quit, .alias = ":exit"},
    {0},
};
// clang-format on

const ShellCommand *commands(void) {
    return table;
}

bool command_is_called(const ShellCommand *command, const char *name) {
    return strcmp(command->name, name) == 0 ||
           (command->alias && strcmp(command->alias, name) == 0);
}

const ShellCommand *command_find(const char *name, Report *report) {
    const char *matches[sizeof table / sizeof *table] = {0};
    const ShellCommand *match = NULL;
    size_t match_count = 0;
    Suggestion suggestion = {.wanted = name};
    for (const ShellCommand *command = table; command->name; command++) {
        if (command_is_called(command, name))
            return command;
        if (name[1] && strncmp(command->name, name, strlen(name)) == 0) {
            matches[match_count++] = command->name;
            match = command;
        }
        suggestion_offer(&suggestion, command->name);
    }
    if (match_count == 1)
        return match;
    if (match_count) {
        Text list = {0};
        word_add_list(&list, matches);
        report_error(report, "%s is ambiguous: it could be %s", name, text_string(&list));
        text_free(&list);
    } else if (suggestion.nearest) {
        report_error(report, "unknown command %s; did you mean %s?", name, suggestion.nearest);
    } else {
        report_error(report, "unknown command %s; :help lists the commands", name);
    }
    return NULL;
}

static void skip_flags(Call *call) {
    while (call_has_more(call)) {
        const char *next = call->rest.source->text + call->rest.start;
        if (!call_flag(call, "-o") && strncmp(next, "--", 2) != 0)
            return;
        call_word(call);
    }
}

uint32_t command_query_start(Span text) {
    Report ignored = {0};
    Call call = {.rest = text};
    const ShellCommand *command = command_find(call_word(&call), &ignored);
    uint32_t start = text.end;
    for (size_t i = 0; command && i < MOST_ARGUMENT_KINDS; i++) {
        if (command->arguments[i] == ARGUMENT_QUERY) {
            skip_flags(&call);
            start = call.rest.start;
            break;
        }
        call_word(&call);
    }
    report_clear(&ignored);
    arena_free(&call.arena);
    return start;
}

bool command_run(Call *call) {
    const ShellCommand *command = command_find(call_word(call), call->report);
    if (!command)
        return false;
    call->usage = arena_format(&call->arena, "%s%s%s", command->name, *command->usage ? " " : "",
                               command->usage);
    return command->run(call);
}
