// A temporary folder that is the working directory and the cache while a group of tests runs.
#pragma once

#include "tests/support/program.h"

// A cmocka group's setup and teardown. The folder starts with roads.csv and towns.csv, which
// LOAD_ROADS loads: a loop, parallel edges, a vertex that nothing reaches, an isolated one, and a
// name that CSV must quote.
int workspace_enter(void **state);
int workspace_leave(void **state);

#define LOAD_ROADS ":load roads.csv vertices=towns.csv"

// Files are made executable, so that they can be scripts.
void workspace_write(const char *path, const char *text);
// Empty if there is no such file.
Text workspace_read(const char *path);

// Both free the run. Numbers in `expected` may be off in the ninth digit.
void assert_answer(Run run, const char *expected);
// Exit status 1, nothing on standard output, and an error that contains `cause`.
void assert_refusal(Run run, const char *cause);
