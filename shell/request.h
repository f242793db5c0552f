// A query on its way through the stages, for a statement or a command that takes one.
#pragma once

#include "shell/call.h"

typedef struct {
    Call *call;
    Schema *schema; // the graph's, or an open one
    Query query;
    EngineSettings settings; // the session's, for a command to vary
    Statistics statistics;
    EngineContext context;
    Plan plan;
    Table table;
} Request; // points into itself, so it must stay where it is

// Both take the rest of the call as the query, or the last query if nothing is left. The first is
// for running it. The second is for looking at it: it needs no graph, and also takes a definition.
bool request_parse(Request *request, Call *call);
bool request_parse_open(Request *request, Call *call);

bool request_plan(Request *request, bool thorough);
// Plans and runs on the built-in engine. Free the table afterwards, also after a failure.
bool request_run(Request *request);
// The same on the engine that the user chose, keeping the figures for :stats.
bool request_execute(Request *request);
// Parses and executes.
bool request_answer(Request *request, Call *call);
// The same for a query that must have a row for each vertex.
bool request_answer_rows(Request *request, Call *call);
