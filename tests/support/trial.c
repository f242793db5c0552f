#include "tests/support/trial.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { REFERENCE_BUDGET = 1000 * 1000, MOST_FAILURES = 10 };

static const double ITERATION_TOLERANCE = 1e-10, ANSWER_TOLERANCE = 1e-6;

typedef struct {
    Workbench bench;
    void (*check)(Trial *trial, void *state);
    void *state;
    TrialCounts counts;
} Series;

ReferenceOutcome trial_evaluate(Trial *trial, const Term *term, Table *table) {
    Report report = {0};
    ReferenceOutcome outcome =
        reference_evaluate_within(trial->specimen.graph, &trial->specimen.query, term,
                                  ITERATION_TOLERANCE, REFERENCE_BUDGET, table, &report);
    report_clear(&report);
    return outcome;
}

bool trial_expect(Trial *trial, const Table *table) {
    if (trial->outcome == REFERENCE_DIVERGES)
        text_add(&trial->failure, "an answer, where the reference diverges");
    else
        tables_agree(&trial->expected, table, &trial->specimen.graph->schema, ANSWER_TOLERANCE,
                     &trial->failure);
    return trial->failure.length == 0;
}

static void describe(const Trial *trial, const GraphSketch *sketch, const char *query, Text *out) {
    Text file = {0};
    const char *options = sketch_print(sketch, &file);
    text_format(out, "seed %" PRIu64 ": %s\n  printf '", trial->seed, text_string(&trial->failure));
    for (size_t i = 0; i < file.length; i++)
        text_add_bytes(out, file.bytes[i] == '\n' ? "\\n" : &file.bytes[i],
                       file.bytes[i] == '\n' ? 2 : 1);
    text_format(out, "' | ./grafsh -c ':load - %s'", options);
    for (const char *const *text = SPEC_DEFINITIONS; *text; text++) {
        const char *start = *text + (strncmp(*text, "kernel ", 7) == 0 ? 7 : 0);
        text_truncate(&file, 0);
        text_format(&file, "%.*s(", (int)strcspn(start, "( "), start);
        if (strstr(query, text_string(&file)))
            text_format(out, " -c '%s'", *text);
    }
    text_format(out, "%s -c '%s'\n", text_string(&trial->commands), query);
    text_free(&file);
}

// Replaces `description` and returns true if the case fails.
static bool fails(Series *series, Trial trial, const GraphSketch *sketch, const char *query,
                  Text *description) {
    Report report = {0};
    Graph *graph = sketch_load(sketch, &report);
    if (graph && specimen_parse(&trial.specimen, &series->bench, graph, query)) {
        trial.outcome = trial_evaluate(&trial, trial.specimen.query.term, &trial.expected);
        series->counts.answered += !trial.shrinking && trial.outcome == REFERENCE_ANSWERED;
        series->counts.diverged += !trial.shrinking && trial.outcome == REFERENCE_DIVERGES;
        if (trial.outcome != REFERENCE_GAVE_UP)
            series->check(&trial, series->state);
    } else if (!trial.shrinking) {
        text_add(&trial.failure, text_string(graph ? &trial.specimen.report.error : &report.error));
    }
    bool failed = trial.failure.length > 0;
    if (failed) {
        text_truncate(description, 0);
        describe(&trial, sketch, query, description);
    }
    table_free(&trial.expected);
    specimen_free(&trial.specimen);
    text_free(&trial.failure);
    text_free(&trial.commands);
    report_clear(&report);
    if (graph)
        graph_free(graph);
    return failed;
}

// Drops each edge that the failure does not need.
static void shrink(Series *series, Trial trial, GraphSketch sketch, const char *query,
                   Text *description) {
    trial.shrinking = true;
    trial.verbose = false;
    for (int i = sketch.edge_count - 1; i >= 0; i--) {
        GraphSketch smaller = sketch;
        smaller.edges[i] = smaller.edges[--smaller.edge_count];
        if (fails(series, trial, &smaller, query, description))
            sketch = smaller;
    }
}

uint64_t trial_setting(const char *name, uint64_t otherwise) {
    const char *text = getenv(name);
    return text && *text ? strtoull(text, NULL, 10) : otherwise;
}

TrialCounts trials_run(size_t default_count, void (*check)(Trial *trial, void *state),
                       void *state) {
    Series series = {.bench = workbench_new(), .check = check, .state = state};
    uint64_t first = trial_setting("GRAFSH_SEED", 1),
             count = trial_setting("GRAFSH_CASES", default_count);
    for (; series.counts.cases < count && series.counts.failed < MOST_FAILURES;
         series.counts.cases++) {
        Trial trial = {.seed = first + series.counts.cases,
                       .verbose = trial_setting("GRAFSH_VERBOSE", 0)};
        Dice dice = {trial.seed};
        GraphSketch sketch = sketch_random(&dice);
        Text query = {0}, description = {0};
        spec_random(&dice, &sketch, &query);
        if (trial.verbose) {
            describe(&trial, &sketch, text_string(&query), &description);
            fputs(text_string(&description), stderr);
        }
        if (fails(&series, trial, &sketch, text_string(&query), &description)) {
            if (trial_setting("GRAFSH_SHRINK", 1))
                shrink(&series, trial, sketch, text_string(&query), &description);
            fprintf(stderr, "FAILED %s", text_string(&description));
            series.counts.failed++;
        }
        text_free(&query);
        text_free(&description);
    }
    workbench_free(&series.bench);
    return series.counts;
}
