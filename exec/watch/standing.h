// A standing query: its plan, the facts that its proofs rest on, and its traversals' states.
#pragma once

#include "exec/rounds/program.h"
#include "exec/watch/answer.h"
#include "exec/watch/forest.h"
#include "exec/watch/watch.h"

typedef struct {
    Arena arena;
    Query query;
    Plan plan;
    Program program;
    Schema facts; // with a copy of the edge attributes

    const char *obstacle; // why its states are not kept; null if they are
    Forest **forests;     // one for each part
    size_t forest_count;
    bool can_repair;
    const Scope *maps; // binds every part's results to its forest
    Touched touched;
    const Rows *local_rows; // if each row reads the states of its own vertex alone
} Standing;                 // points into itself, so it must stay where it is

// Settles the graph, then parses, plans and answers. It must be freed either way.
bool standing_start(Standing *standing, const WatchContext *context, const Definitions *definitions,
                    Span query, Answer *answer);
void standing_free(Standing *standing);
// Does now what the first removal would have to.
bool standing_prepare_removals(Standing *standing, const WatchContext *context);

// An edit that did not rebuild the graph.
typedef struct {
    const ArcEnds *arcs;
    size_t arc_count;
    bool removes;
    const bool *lacking; // for each edge attribute, whether an added arc is without it
} ArcEdit;

// Brings the states up to date. Otherwise returns why it has to start again.
const char *standing_follow(Standing *standing, const WatchContext *context, const ArcEdit *edit);

// After that, for `local_rows`: changes the rows of the touched vertices in place.
void standing_patch(Standing *standing, const WatchContext *context, Answer *answer,
                    Changes *changes);
// Or in any case: the whole answer, from the states.
bool standing_answer(Standing *standing, const WatchContext *context, Answer *answer);
