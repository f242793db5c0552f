// The table of commands. A new one is a function in this folder, a row in commands.c and a
// section in help.txt.
#pragma once

#include "shell/call.h"

#define SAVED_SESSION_MARK "# A saved grafsh session." // what a script of :save starts with

// What Tab completes at an argument.
typedef enum {
    ARGUMENT_NONE,
    ARGUMENT_QUERY, // from here to the end
    ARGUMENT_FILE,
    ARGUMENT_VERTEX,
    ARGUMENT_VERTEX_OR_FILE,
    ARGUMENT_SETTING,
    ARGUMENT_SETTING_VALUE,
    ARGUMENT_DEFINITION,
    ARGUMENT_WORD,    // one of the command's `words`
    ARGUMENT_OPTIONS, // the same, from here to the end
} ArgumentKind;

enum { MOST_ARGUMENT_KINDS = 3 };

typedef struct {
    const char *name;  // with its colon
    const char *usage; // of what follows the name
    const char *summary;
    bool (*run)(Call *call);
    ArgumentKind arguments[MOST_ARGUMENT_KINDS];
    const char *const *(*words)(Arena *arena); // ended by null
    const char *heading;                       // in :help, for the first of a group
    const char *alias;                         // its name in other shells
} ShellCommand;

// Ended by one without a name.
const ShellCommand *commands(void);
bool command_is_called(const ShellCommand *command, const char *name);
// By its name, or a prefix of no other's. Null with an error.
const ShellCommand *command_find(const char *name, Report *report);
// Where the query starts in the text of a command; its end if it has none.
uint32_t command_query_start(Span text);
// Reads a command's name from the call, and runs it.
bool command_run(Call *call);

typedef bool CommandFunction(Call *call);
typedef const char *const *WordList(Arena *arena);

CommandFunction command_load, command_generate, command_info;               // graph.c
CommandFunction command_export;                                             // export.c
CommandFunction command_add, command_remove;                                // edit.c
CommandFunction command_watch, command_unwatch;                             // watch.c
CommandFunction command_top, command_bottom;                                // rank.c
CommandFunction command_hist;                                               // histogram.c
CommandFunction command_route;                                              // route.c
CommandFunction command_draw;                                               // draw.c
CommandFunction command_defs, command_show, command_type;                   // definitions.c
CommandFunction command_fuse, command_kernels, command_plan, command_stats; // explain.c
CommandFunction command_step, command_rule;                                 // step.c
CommandFunction command_trace;                                              // trace.c
CommandFunction command_verify, command_compare;                            // compare.c
CommandFunction command_emit;                                               // emit.c
CommandFunction command_set, command_timer;                                 // settings.c
CommandFunction command_read, command_save, command_output, command_quit;   // script.c
CommandFunction command_tutorial;                                           // tutorial.c
CommandFunction command_help;                                               // help.c

WordList load_options, generate_words, export_formats, framework_names, rule_names, timer_words,
    help_topics;
