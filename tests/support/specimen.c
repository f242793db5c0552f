#include "tests/support/specimen.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#include "tests/support/random_spec.h"

static Span span_of(Arena *arena, const char *text) {
    size_t length = strlen(text);
    Source source = {.text = arena_string(arena, text, length), .first_line = 1};
    return (Span){arena_copy(arena, &source, sizeof source), 0, (uint32_t)length};
}

Workbench workbench_new(void) {
    Workbench bench = {.definitions = definitions_new()};
    Arena arena = {0};
    Report report = {0};
    for (const char *const *text = SPEC_DEFINITIONS; *text; text++)
        if (!definitions_add(bench.definitions, span_of(&arena, *text), &report))
            fail_msg("%s", text_string(&report.error));
    arena_free(&arena);
    return bench;
}

Prover *workbench_prover(Workbench *bench) {
    if (!bench->engine) {
        bench->prover = prover_start();
        bench->engine = engine_new();
    }
    return bench->prover;
}

void workbench_free(Workbench *bench) {
    if (bench->engine) {
        engine_free(bench->engine);
        prover_free(bench->prover);
    }
    definitions_free(bench->definitions);
}

bool specimen_parse(Specimen *specimen, Workbench *bench, Graph *graph, const char *text) {
    *specimen = (Specimen){.bench = bench, .graph = graph};
    return query_parse(&specimen->arena, bench->definitions, &graph->schema,
                       span_of(&specimen->arena, text), &specimen->query, &specimen->report);
}

bool specimen_run(Specimen *specimen, const EngineSettings *settings, Table *table) {
    Workbench *bench = specimen->bench;
    workbench_prover(bench);
    report_clear(&specimen->report);
    specimen->statistics = (Statistics){0};
    *table = (Table){0};
    EngineContext context = {.engine = bench->engine,
                             .graph = specimen->graph,
                             .settings = settings,
                             .arena = &specimen->arena,
                             .statistics = &specimen->statistics,
                             .report = &specimen->report};
    Plan *plan = &specimen->plans[settings->fusion];
    if (!plan->term && !query_plan(&context, bench->prover, &specimen->graph->schema,
                                   &specimen->query, false, plan)) {
        plan->term = NULL;
        return false;
    }
    return query_run(&context, bench->prover, &specimen->query, plan, table);
}

void specimen_free(Specimen *specimen) {
    report_clear(&specimen->report);
    arena_free(&specimen->arena);
}

Graph *generate_graph(const char *options) {
    Arena arena = {0};
    const char **words = NULL;
    size_t count = 0;
    for (const char *word = options; *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        ARENA_PUSH(&arena, words, count, arena_string(&arena, word, length));
        word += length;
    }
    Report report = {0};
    Graph *graph = graph_generate(count, words, &report);
    if (!graph)
        fail_msg("%s", text_string(&report.error));
    report_clear(&report);
    arena_free(&arena);
    return graph;
}
