#include "shell/commands/commands.h"

#include <string.h>

#include "lang/base/suggest.h"

// clang-format off
static const Command table[] = {
    {":load", "PATH [OPTION]...", "read a graph from a file",
     command_load, {ARGUMENT_FILE}, "Graphs"},
    {":generate", "NAME [OPTION]...", "make a famous or a random graph",
     command_generate, {ARGUMENT_NONE}, NULL},
    {":info", "", "describe the graph and its attributes",
     command_info, {ARGUMENT_NONE}, NULL},

    {":fuse", "[--latex] [QUERY]", "every fusion step",
     command_fuse, {ARGUMENT_QUERY}, "How a query is run"},
    {":kernels", "[--search | --smt] [QUERY]", "the kernels, and what is proved of them",
     command_kernels, {ARGUMENT_QUERY}, NULL},
    {":plan", "[QUERY]", "the rounds, their schedules, and why",
     command_plan, {ARGUMENT_QUERY}, NULL},
    {":stats", "", "the work and time of the last query",
     command_stats, {ARGUMENT_NONE}, NULL},

    {":set", "[NAME [VALUE]]", "show or change settings",
     command_set, {ARGUMENT_SETTING, ARGUMENT_SETTING_VALUE}, "The shell"},
    {":timer", "[on | off]", "show how long each statement takes",
     command_timer, {ARGUMENT_SWITCH}, NULL},
    {":read", "SCRIPT", "run the statements in a file",
     command_read, {ARGUMENT_FILE}, NULL},
    {":quit", "", "leave; so does Ctrl-D",
     command_quit, {ARGUMENT_NONE}, NULL},
    {0},
};
// clang-format on

const Command *commands(void) {
    return table;
}

const Command *command_find(const char *name, Report *report) {
    const char *matches[sizeof table / sizeof *table] = {0};
    const Command *match = NULL;
    size_t match_count = 0;
    Suggestion suggestion = {.wanted = name};
    for (const Command *command = table; command->name; command++) {
        if (strcmp(command->name, name) == 0)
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

bool command_run(Call *call) {
    const Command *command = command_find(call_word(call), call->report);
    if (!command)
        return false;
    call->usage = arena_format(&call->arena, "%s%s%s", command->name, *command->usage ? " " : "",
                               command->usage);
    return command->run(call);
}
