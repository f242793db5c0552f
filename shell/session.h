// Everything that lasts from one statement to the next.
#pragma once

#include "exec/query.h"
#include "exec/remote/remote.h"
#include "exec/watch/watch.h"
#include "shell/progress.h"
#include "shell/redirection.h"

// The process's ends, shared by every session.
typedef struct {
    Channel out, messages;
    Progress *progress;
    Prover *prover;
    bool at_prompt; // a person is typing, and can be asked things
} Console;

typedef enum {
    NOTATION_CHOICE_AUTO,
    NOTATION_CHOICE_ASCII,
    NOTATION_CHOICE_UNICODE
} NotationChoice;
enum { LIMIT_AUTO = -1, LIMIT_NONE = 0 };

typedef struct {
    EngineSettings engine;
    const char *framework; // that runs queries; null for the built-in engine
    int ranks;
    Text runner, launcher;

    Format format;
    NotationChoice notation;
    int rows, width, digits; // of aligned tables: a number or one of the LIMIT constants
    bool guard, timer, echo;
} Settings;

typedef struct {
    Console *console;
    Settings settings;
    Definitions *definitions;
    Engine *engine;
    Remote *remote;
    Redirection redirection;
    Report report;

    Graph *graph; // null until one is loaded
    Text recipe;  // the commands that make the graph as it is now, one a line
    Watchlist *watches;

    Text subject;          // the last query, or the name of the last definition
    Statistics statistics; // of the last query that was answered
    bool has_statistics;

    int script_depth;
    bool quitting;
} Session;

Console console_open(void);
void console_close(Console *console);

Settings session_default_settings(void);
// The session must stay where it is until it is closed.
void session_open(Session *session, Console *console);
void session_close(Session *session);

// Takes over `graph`, with an empty recipe and no watches.
void session_replace_graph(Session *session, Graph *graph);
void session_set_subject(Session *session, const char *subject);
void session_keep_statistics(Session *session, const Statistics *statistics);

// Writes a line to standard error.
__attribute__((format(printf, 2, 3))) void session_say(Session *session, const char *format, ...);
// Prints the report's error, if it has one, and clears it.
void session_show_error(Session *session);

// Prints and empties text for people.
bool session_print(Session *session, Text *text);
// Writes a table to where answers go, in the format that they have there.
bool session_render(Session *session, const Table *table, const Schema *schema);
Format session_format(const Session *session);

// How things are to look, given the settings and the terminal.
Rendering session_rendering(Session *session, const Table *table, const Schema *schema);
PrintStyle session_style(Session *session, const Schema *schema);
