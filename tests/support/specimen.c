#include "tests/support/specimen.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include <sys/time.h>

#include <cmocka.h>

#include "tests/support/random_spec.h"

static Span span_of(Arena *arena, const char *text) {
    size_t length = strlen(text);
    Source source = {.text = arena_string(arena, text, length), .first_line = 1};
    return (Span){arena_copy(arena, &source, sizeof source), 0, (uint32_t)length};
}

void workbench_define(Workbench *bench, const char *text) {
    Arena arena = {0};
    Report report = {0};
    if (!definitions_add(bench->definitions, span_of(&arena, text), &report))
        fail_msg("%s", text_string(&report.error));
    arena_free(&arena);
}

Workbench workbench_new(void) {
    Workbench bench = {.definitions = definitions_new()};
    for (const char *const *text = SPEC_DEFINITIONS; *text; text++)
        workbench_define(&bench, *text);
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

int workbench_set_up(void **state) {
    static Workbench bench;
    bench = workbench_new();
    *state = &bench;
    return 0;
}

int workbench_tear_down(void **state) {
    workbench_free(*state);
    return 0;
}

bool specimen_parse(Specimen *specimen, Workbench *bench, Graph *graph, const char *text) {
    *specimen = (Specimen){.bench = bench, .graph = graph};
    return query_parse(&specimen->arena, bench->definitions, &graph->schema,
                       span_of(&specimen->arena, text), &specimen->query, &specimen->report);
}

const Plan *specimen_plan(Specimen *specimen, bool thorough) {
    Derivation derivation;
    Plan *plan = &specimen->plans[true];
    if (!fuse(&specimen->arena, specimen->query.term, true, &derivation, &specimen->report) ||
        !plan_synthesize(workbench_prover(specimen->bench), &specimen->arena, derivation.result,
                         &specimen->graph->schema, thorough, plan, &specimen->report))
        fail_msg("%s", text_string(&specimen->report.error));
    return plan;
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

static volatile sig_atomic_t out_of_time;

static void run_out_of_time(int signal_number) {
    (void)signal_number;
    out_of_time = 1;
}

bool specimen_run_within(Specimen *specimen, const EngineSettings *settings, uint64_t seconds,
                         Table *table, bool *timed_out) {
    out_of_time = 0;
    specimen->report.stop = &out_of_time;
    signal(SIGPROF, run_out_of_time);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = (time_t)seconds}, NULL);
    bool answered = specimen_run(specimen, settings, table);
    setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
    *timed_out = !answered && out_of_time;
    out_of_time = 0;
    return answered;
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

Graph *load_graph(const char *text) {
    Report report = {0};
    Graph *graph = graph_load_text(text, 0, NULL, &report);
    if (!graph)
        fail_msg("%s", text_string(&report.error));
    report_clear(&report);
    return graph;
}

void settings_print(Text *out, const EngineSettings *settings) {
    static const char *const MODEL_NAMES[] = {"auto",  "pull+", "pull-",
                                              "push+", "push-", "rollback"};
    if (settings->model != MODEL_AUTO)
        text_format(out, " -c ':set model %s'", MODEL_NAMES[settings->model]);
    if (settings->schedule)
        text_format(out, " -c ':set schedule %s'", settings->schedule);
    text_add(out, settings->asynchronous ? " -c ':set async on'" : "");
    text_add(out, settings->fusion ? "" : " -c ':set fusion off'");
    text_add(out, settings->native == NATIVE_ON ? " -c ':set native on'" : "");
    text_format(out, " -c ':set threads %d'", settings->threads);
}
