// The meaning of a term, found by listing paths. It is slow, fit for small graphs only, and shares
// no code with fusion, synthesis or the engine, so it is what they are tested against.
#pragma once

#include "exec/graph/graph.h"
#include "exec/table.h"
#include "lang/language.h"

typedef enum {
    REFERENCE_ANSWERED,
    REFERENCE_DIVERGES, // longer paths keep changing the answer
    REFERENCE_GAVE_UP,  // too many paths to list, or interrupted
} ReferenceOutcome;

// `term` is the query's own or any that fusion made of it. Sets an error unless it answers.
ReferenceOutcome reference_evaluate(Graph *graph, const Query *query, const Term *term,
                                    double tolerance, Table *table, Report *report);

// The same with a budget of its own, in steps of evaluation, past which it gives up.
ReferenceOutcome reference_evaluate_within(Graph *graph, const Query *query, const Term *term,
                                           double tolerance, uint64_t budget, Table *table,
                                           Report *report);

// Whether two answers agree, inexact reals within a relative `tolerance`. Routes agree if they have
// the same ends and length. If not, describes the first difference.
bool tables_agree(const Table *expected, const Table *actual, const Schema *schema,
                  double tolerance, Text *difference);
