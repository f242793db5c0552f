// Queries whose answers are kept up to date while the graph is edited.
#pragma once

#include "exec/graph/edit.h"
#include "exec/query.h"

typedef struct Watchlist Watchlist; // of one graph; free it when that graph goes

typedef struct {
    Engine *engine;
    Prover *prover;
    Graph *graph;
    const EngineSettings *settings;
    Statistics *statistics; // the work of a call is added to these
    Report *report;
} WatchContext;

typedef enum {
    UPDATE_RESUMED,    // went on from the kept states
    UPDATE_REPAIRED,   // recomputed what had depended on a removed arc
    UPDATE_RECOMPUTED, // parsed, proved and ran the query again
    UPDATE_FAILED,     // keeps its last answer, and tries again after the next edit
} UpdateKind;

// What an edit did to one watch.
typedef struct {
    size_t number; // of the watch, from 1
    const char *query;
    UpdateKind kind;
    const char *reason; // why it was recomputed, or the error
    // The rows that differ, perhaps none. The first column, "change", says "changed", or "added" or
    // "removed" for a row that `where` now lets in or leaves out. Then come "old X" and "new X" for
    // each column X of the query.
    const Table *changes;
    double milliseconds;
} WatchUpdate;

typedef struct {
    // Nothing in `update` outlasts the call.
    void (*show)(void *listener, const WatchUpdate *update);
    void *listener;
} WatchListener;

Watchlist *watchlist_new(void);
void watchlist_free(Watchlist *list);

// Answers the query, with its names meaning from now on what they mean now, and starts to watch it.
// Returns its number, or 0 on an error.
size_t watchlist_add(Watchlist *list, const WatchContext *context, const Definitions *definitions,
                     Span query);
// False if no watch has this number. The others keep theirs.
bool watchlist_remove(Watchlist *list, size_t number);

size_t watchlist_count(const Watchlist *list);
// Of the watch at `index`, in the order added.
size_t watchlist_number(const Watchlist *list, size_t index);
const char *watchlist_query(const Watchlist *list, size_t index);
// How many definitions there were when it was added.
size_t watchlist_definition_count(const Watchlist *list, size_t index);
// Its last answer. Free the table before the list next changes.
bool watchlist_answer(const Watchlist *list, size_t index, Table *table, Report *report);

// Call it after every edit, before anything else is done to the graph; and with a null edit after
// any other change, such as another weight. Shows each watch's update in turn. A watch that fails
// is no error of this call, which returns false only if it is interrupted or out of memory.
bool watchlist_update(Watchlist *list, const WatchContext *context, const Edit *edit,
                      const WatchListener *listener);
