// On random queries and graphs, the engine gives the reference evaluator's answer under every
// setting, or refuses. It never answers where the reference diverges.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "tests/support/trial.h"

enum {
    DEFAULT_CASES = 400,
    NATIVE_EVERY = 100, // cases, as each takes a compilation; GRAFSH_NATIVE_EVERY overrides it
    // Processor seconds after which a run on seven vertices is taken to hang; GRAFSH_PATIENCE.
    PATIENCE = 30,
    MODEL_COUNT = MODEL_ROLLBACK + 1,
    MOST_SCHEDULES = 32,
    MOST_VARIANTS = 64,
};

typedef struct {
    size_t answers, by_model[MODEL_COUNT], by_schedule[MOST_SCHEDULES];
} TierCounts;

typedef struct {
    uint64_t native_every, patience;
    size_t runs, routes;
    size_t refused;      // cases that the reference answers and the default settings do not
    TierCounts tiers[2]; // interpreted and compiled
} Counts;

static bool has_run(const Statistics *ran, const char *schedule) {
    for (size_t i = 0; i < ran->schedule_count; i++)
        if (strcmp(schedule, ran->schedules[i]) == 0)
            return true;
    return false;
}

// A run counts as compiled only if every one of its traversals was.
static void count_answer(Counts *counts, const EngineSettings *settings, const Specimen *specimen) {
    const Statistics *ran = &specimen->statistics;
    bool compiled = settings->native == NATIVE_ON && ran->native &&
                    !strstr(text_string(&specimen->report.said), "interpreting");
    if (settings->native == NATIVE_ON && !compiled)
        return;
    TierCounts *tier = &counts->tiers[compiled];
    tier->answers++;
    tier->by_model[settings->model] += ran->schedule_count > 0;
    const char *const *names = engine_schedule_names();
    for (size_t i = 0; names[i]; i++)
        tier->by_schedule[i] += has_run(ran, names[i]);
}

static bool visit_alike(const Path *a, const Path *b) {
    for (size_t i = 0; i < a->length; i++)
        if (a->arcs[i].target != b->arcs[i].target)
            return false;
    return true;
}

// The tables agree, which for routes means in their ends and lengths. One that is traced from its
// target is also the reference's own: the least of the best.
static void check_routes(Trial *trial, Counts *counts, const Plan *plan, const Table *table) {
    for (size_t i = 0; i < plan->kernel_count; i++)
        if (plan->kernels[i]->has_route && plan->kernels[i]->backward)
            return;
    Arena *arena = &trial->specimen.arena;
    for (size_t row = 0; row < table->row_count; row++) {
        Value route = table_cell(table, row, 0, arena);
        counts->routes += route.kind == TYPE_PATH;
        if (route.kind == TYPE_PATH &&
            !visit_alike(route.path, table_cell(&trial->expected, row, 0, arena).path))
            text_format(&trial->failure, "the route in row %zu is not the least; ", row + 1);
    }
}

// Whether the engine answered. Settings that only choose among algorithms are `expected` to, if the
// default ones do.
static bool check_run(Trial *trial, Counts *counts, EngineSettings settings, bool expected) {
    if (trial->failure.length)
        return false;
    Specimen *specimen = &trial->specimen;
    Table table;
    bool hangs = false;
    bool answered = specimen_run_within(specimen, &settings, counts->patience, &table, &hangs);
    counts->runs++;
    if (answered && trial_expect(trial, &table)) {
        check_routes(trial, counts, &specimen->plans[settings.fusion], &table);
        count_answer(counts, &settings, specimen);
    } else if (hangs) {
        text_add(&trial->failure, "the run does not end");
    } else if (!answered && !specimen->report.failed) {
        text_add(&trial->failure, "neither an answer nor an error");
    } else if (!answered && expected) {
        text_format(&trial->failure, "only these settings fail: %s",
                    text_string(&specimen->report.error));
    }
    if (trial->failure.length)
        settings_print(&trial->commands, &settings);
    table_free(&table);
    return answered;
}

// Every model, synchronous and not, every schedule, and fusion off.
static size_t list_variants(Dice *dice, EngineSettings plain, EngineSettings *variants) {
    size_t count = 0;
    variants[count++] = plain;
    variants[count] = plain;
    variants[count++].fusion = false;
    for (Model model = MODEL_AUTO; model <= MODEL_ROLLBACK; model++)
        for (int asynchronous = model == MODEL_AUTO; asynchronous < 2; asynchronous++) {
            variants[count] = plain;
            variants[count].model = model;
            variants[count].asynchronous = asynchronous;
            variants[count++].fusion = dice_chance(dice, 85);
        }
    for (const char *const *name = engine_schedule_names(); *name; name++) {
        variants[count] = plain;
        variants[count++].schedule = *name;
    }
    for (size_t i = 0; i < count; i++)
        variants[i].threads = i == 0 ? 2 : 1 + dice_roll(dice, 2);
    return count;
}

// Whether the last run did what its settings force.
static bool took_effect(const EngineSettings *settings, const Statistics *ran) {
    return settings->schedule ? has_run(ran, settings->schedule) : ran->schedule_count > 0;
}

static bool is_yet_to_be_compiled(const Counts *counts, const EngineSettings *settings) {
    const char *const *names = engine_schedule_names();
    for (size_t i = 0; names[i]; i++)
        if (names[i] == settings->schedule)
            return counts->tiers[1].by_schedule[i] == 0;
    return counts->tiers[1].by_model[settings->model] == 0;
}

static void check_compiled(Trial *trial, Counts *counts, EngineSettings settings) {
    settings.native = NATIVE_ON;
    check_run(trial, counts, settings, true);
}

static void check(Trial *trial, void *state) {
    Counts unused = *(Counts *)state, *counts = trial->shrinking ? &unused : state;
    Dice dice = {trial->seed};
    EngineSettings plain = engine_default_settings(), variants[MOST_VARIANTS];
    plain.native = NATIVE_OFF;
    plain.threads = 1;
    bool answered = check_run(trial, counts, plain, false);
    if (!answered && trial->outcome == REFERENCE_ANSWERED) {
        counts->refused++;
        if (trial->verbose)
            fprintf(stderr, "refused: %s\n", text_string(&trial->specimen.report.error));
    }

    size_t count = list_variants(&dice, plain, variants), effective = 0;
    for (size_t i = 0; i < count; i++) {
        EngineSettings settings = variants[i];
        bool any_kernel = settings.model == MODEL_AUTO || settings.model == MODEL_PULL ||
                          settings.model == MODEL_PUSH;
        if (!check_run(trial, counts, settings, answered && any_kernel && settings.fusion) ||
            !took_effect(&settings, &trial->specimen.statistics))
            continue;
        variants[effective++] = settings;
        if (counts->native_every && is_yet_to_be_compiled(counts, &settings))
            check_compiled(trial, counts, settings);
    }
    if (effective && counts->native_every && trial->seed % counts->native_every == 0)
        check_compiled(trial, counts,
                       variants[dice_chance(&dice, 40) ? 0 : dice_roll(&dice, effective)]);
}

static void every_setting_gives_the_reference_answer(void **state) {
    (void)state;
    const char *const *names = engine_schedule_names();
    for (size_t i = 0; names[i]; i++)
        assert_true(i < MOST_SCHEDULES);
    Counts counts = {.native_every = trial_setting("GRAFSH_NATIVE_EVERY", NATIVE_EVERY),
                     .patience = trial_setting("GRAFSH_PATIENCE", PATIENCE)};
    TrialCounts trials = trials_run(DEFAULT_CASES, check, &counts);
    const TierCounts *interpreted = &counts.tiers[0], *compiled = &counts.tiers[1];
    print_message("%zu cases: %zu answered by the reference, of which %zu refused; %zu diverged\n"
                  "%zu runs: %zu interpreted and %zu compiled answers compared, and %zu routes\n",
                  trials.cases, trials.answered, counts.refused, trials.diverged, counts.runs,
                  interpreted->answers, compiled->answers, counts.routes);
    for (size_t i = 0; names[i]; i++)
        print_message("%s: %zu interpreted, %zu compiled\n", names[i], interpreted->by_schedule[i],
                      compiled->by_schedule[i]);
    assert_int_equal(trials.failed, 0);
    if (trials.cases < DEFAULT_CASES)
        return; // too few for shares to mean anything
    assert_true(trials.answered - counts.refused > trials.cases * 4 / 5);
    assert_true(counts.routes > 0);
    for (const TierCounts *tier = interpreted;
         tier <= (counts.native_every ? compiled : interpreted); tier++) {
        for (Model model = MODEL_AUTO; model <= MODEL_ROLLBACK; model++)
            assert_true(tier->by_model[model] > 0);
        for (size_t i = 0; names[i]; i++)
            assert_true(tier->by_schedule[i] > 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_setting_gives_the_reference_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
