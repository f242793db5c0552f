// The table of commands. A new one is a function in this folder, a row in commands.c and a
// section in help.txt.
#pragma once

#include "shell/call.h"

// What Tab completes at an argument.
typedef enum {
    ARGUMENT_NONE,
    ARGUMENT_QUERY, // from here to the end
    ARGUMENT_FILE,
    ARGUMENT_VERTEX,
    ARGUMENT_SETTING,
    ARGUMENT_SETTING_VALUE,
    ARGUMENT_DEFINITION,
    ARGUMENT_FRAMEWORK,
    ARGUMENT_EXPORT_FORMAT,
    ARGUMENT_RULE,
    ARGUMENT_TOPIC,
    ARGUMENT_SWITCH,
} ArgumentKind;

enum { MOST_ARGUMENT_KINDS = 3 };

typedef struct {
    const char *name;  // with its colon
    const char *usage; // of what follows the name
    const char *summary;
    bool (*run)(Call *call);
    ArgumentKind arguments[MOST_ARGUMENT_KINDS];
    const char *heading; // in :help, for the first of a group
} Command;

// Ended by one without a name.
const Command *commands(void);
// By its name, or a prefix of no other's. Null with an error.
const Command *command_find(const char *name, Report *report);
// Reads a command's name from the call, and runs it.
bool command_run(Call *call);

// graph.c
bool command_load(Call *call);
bool command_generate(Call *call);
bool command_info(Call *call);
// explain.c
bool command_fuse(Call *call);
bool command_kernels(Call *call);
bool command_plan(Call *call);
bool command_stats(Call *call);
// settings.c
bool command_set(Call *call);
bool command_timer(Call *call);
// script.c
bool command_read(Call *call);
bool command_quit(Call *call);
