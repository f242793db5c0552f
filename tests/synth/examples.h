// A small graph with cycles, and the steps that the tests of synthesis share.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "lang/base/memory.h"
#include "synth/explain.h"
#include "tests/support/specimen.h"

// Nothing reaches 5. `gain` has both signs, and `open` is a probability.
#define NETWORK                                                                                    \
    "source,target,weight,capacity,km,open,kind,gain\n"                                            \
    "0,1,4,3,40,0.9,road,2\n0,2,1,9,10,0.5,rail,-1\n2,1,3,8,10,0.8,rail,3\n"                       \
    "1,3,5,2,15,0.5,road,-2\n2,3,8,6,22,0.95,rail,1\n3,4,2,7,30,0.7,ferry,4\n"                     \
    "4,0,6,5,8,1.0,road,1\n5,4,1,1,5,0.25,bus,0\n1,2,2,1,7,0.6,bus,2\n"

// Loads the graph and parses the query; example_close frees both.
static inline void example_open(Specimen *specimen, void **state, const char *graph,
                                const char *query) {
    if (!specimen_parse(specimen, *state, load_graph(graph), query))
        fail_msg("%s", text_string(&specimen->report.error));
}

static inline void example_close(Specimen *specimen) {
    specimen_free(specimen);
    graph_free(specimen->graph);
}

static inline void assert_contains(const char *text, const char *part) {
    if (!strstr(text, part))
        fail_msg("no `%s` in:\n%s", part, text);
}

// The first column of a table, with a comma after each cell. Frees the table.
static inline const char *example_cells(Specimen *specimen, Table *table) {
    Text cells = {0};
    for (size_t row = 0; row < table->row_count; row++) {
        value_print(&cells, table_cell(table, row, 0, &specimen->arena), &specimen->graph->schema);
        text_add_char(&cells, ',');
    }
    table_free(table);
    return text_finish(&cells, &specimen->arena);
}

static inline const char *example_reference(Specimen *specimen) {
    Table table = {0};
    assert_int_equal(reference_evaluate(specimen->graph, &specimen->query, specimen->query.term,
                                        1e-10, &table, &specimen->report),
                     REFERENCE_ANSWERED);
    return example_cells(specimen, &table);
}
