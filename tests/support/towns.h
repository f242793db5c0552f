// A schema without a graph behind it, for testing the language by itself.
#pragma once

#include "lang/language.h"

// The vertices are every integer from 0 below a million, "Aru", "Bø \"north\"", 007 and -5. Edges
// have weight (one decimal place), km (integer), kind (text), open (boolean), "top speed" (real)
// and toll, which is text because of one stray value. Vertices have people (integer).
Schema towns_schema(void);

// Definitions, and the outcome of the last text run.
typedef struct {
    Definitions *definitions;
    Schema schema;
    Arena arena;
    Report report;
    Query query;
} Towns;

// For cmocka: the state is a Towns.
int towns_set_up(void **state);
int towns_tear_down(void **state);
#define TOWNS_TEST(test) cmocka_unit_test_setup_teardown(test, towns_set_up, towns_tear_down)

// Runs statements until one fails. `text` must outlive the query.
bool towns_run(Towns *towns, const char *text);
// The last query of `text` as printed on one line, or "error: " and the first error.
const char *towns_show(Towns *towns, const char *text);
