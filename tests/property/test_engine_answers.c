// On random queries and graphs, the engine gives the reference evaluator's answer under every
// setting, or refuses. It never answers where the reference diverges.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>

#include <cmocka.h>

#include "tests/support/trial.h"

enum {
    DEFAULT_CASES = 200,
    NATIVE_EVERY = 50, // cases, as each takes a compilation; GRAFSH_NATIVE_EVERY overrides it
    // Processor seconds after which a run on seven vertices is taken to hang; GRAFSH_PATIENCE.
    PATIENCE = 30,
    MODEL_COUNT = MODEL_ROLLBACK + 1,
    MOST_SCHEDULES = 32,
};

static const char *const MODEL_NAMES[MODEL_COUNT] = {"auto",  "pull+", "pull-",
                                                     "push+", "push-", "rollback"};

typedef struct {
    uint64_t native_every, patience;
    size_t runs, compared, native;
    size_t refused; // cases that the reference answers and the default settings do not
    size_t by_model[MODEL_COUNT], by_schedule[MOST_SCHEDULES];
} Counts;

static void add_commands(Text *out, const EngineSettings *settings) {
    if (settings->model != MODEL_AUTO)
        text_format(out, " -c ':set model %s'", MODEL_NAMES[settings->model]);
    if (settings->schedule)
        text_format(out, " -c ':set schedule %s'", settings->schedule);
    text_add(out, settings->asynchronous ? " -c ':set async on'" : "");
    text_add(out, settings->fusion ? "" : " -c ':set fusion off'");
    text_add(out, settings->native == NATIVE_ON ? " -c ':set native on'" : "");
    text_format(out, " -c ':set threads %d'", settings->threads);
}

static void count_answer(Counts *counts, const EngineSettings *settings, const Statistics *ran) {
    counts->compared++;
    counts->native += ran->native;
    counts->by_model[settings->model] += ran->schedule_count > 0;
    const char *const *names = engine_schedule_names();
    for (size_t i = 0; names[i]; i++)
        for (size_t j = 0; j < ran->schedule_count; j++)
            counts->by_schedule[i] += strcmp(names[i], ran->schedules[j]) == 0;
}

static volatile sig_atomic_t out_of_patience;

static void lose_patience(int signal_number) {
    (void)signal_number;
    out_of_patience = 1;
}

static bool run_patiently(Specimen *specimen, const EngineSettings *settings, uint64_t seconds,
                          Table *table) {
    out_of_patience = 0;
    specimen->report.stop = &out_of_patience;
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = (time_t)seconds}, NULL);
    bool answered = specimen_run(specimen, settings, table);
    setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
    return answered;
}

// Whether the engine answered.
static bool check_run(Trial *trial, Counts *counts, EngineSettings settings) {
    if (trial->failure.length)
        return false;
    Table table;
    bool answered = run_patiently(&trial->specimen, &settings, counts->patience, &table);
    counts->runs++;
    if (answered && trial_expect(trial, &table))
        count_answer(counts, &settings, &trial->specimen.statistics);
    else if (!answered && out_of_patience)
        text_add(&trial->failure, "the run does not end");
    else if (!answered && !trial->specimen.report.failed)
        text_add(&trial->failure, "neither an answer nor an error");
    if (trial->failure.length)
        add_commands(&trial->commands, &settings);
    table_free(&table);
    return answered;
}

// Settings that only choose among algorithms must not lose an answer.
static void check_alternative(Trial *trial, Counts *counts, EngineSettings settings,
                              bool expected) {
    if (!check_run(trial, counts, settings) && expected && !trial->failure.length) {
        text_format(&trial->failure, "only these settings fail: %s",
                    text_string(&trial->specimen.report.error));
        add_commands(&trial->commands, &settings);
    }
}

static void check(Trial *trial, void *state) {
    Counts unused = *(Counts *)state, *counts = trial->shrinking ? &unused : state;
    Dice dice = {trial->seed};
    EngineSettings plain = engine_default_settings();
    plain.native = NATIVE_OFF;
    plain.threads = 1;
    bool answered = check_run(trial, counts, plain);
    if (!answered && trial->outcome == REFERENCE_ANSWERED) {
        counts->refused++;
        if (trial->verbose)
            fprintf(stderr, "refused: %s\n", text_string(&trial->specimen.report.error));
    }

    EngineSettings settings = plain;
    settings.threads = 2;
    check_alternative(trial, counts, settings, answered);
    settings.fusion = false;
    check_run(trial, counts, settings);
    for (Model model = MODEL_AUTO; model <= MODEL_ROLLBACK; model++)
        for (int asynchronous = model == MODEL_AUTO; asynchronous < 2; asynchronous++) {
            settings = plain;
            settings.model = model;
            settings.asynchronous = asynchronous;
            settings.threads = 1 + dice_roll(&dice, 2);
            settings.fusion = dice_chance(&dice, 85);
            check_run(trial, counts, settings);
        }
    for (const char *const *name = engine_schedule_names(); *name; name++) {
        settings = plain;
        settings.schedule = *name;
        settings.threads = 1 + dice_roll(&dice, 2);
        check_run(trial, counts, settings);
    }
    if (counts->native_every && trial->seed % counts->native_every == 0) {
        settings = plain;
        settings.native = NATIVE_ON;
        settings.threads = 2;
        if (dice_chance(&dice, 30))
            settings.model = (Model)dice_roll(&dice, MODEL_COUNT);
        check_alternative(trial, counts, settings, answered && settings.model == MODEL_AUTO);
    }
}

static void every_setting_gives_the_reference_answer(void **state) {
    (void)state;
    const char *const *names = engine_schedule_names();
    for (size_t i = 0; names[i]; i++)
        assert_true(i < MOST_SCHEDULES);
    Counts counts = {.native_every = trial_setting("GRAFSH_NATIVE_EVERY", NATIVE_EVERY),
                     .patience = trial_setting("GRAFSH_PATIENCE", PATIENCE)};
    signal(SIGPROF, lose_patience);
    TrialCounts trials = trials_run(DEFAULT_CASES, check, &counts);
    print_message("%zu cases: %zu answered by the reference, of which %zu refused; %zu diverged\n"
                  "%zu runs: %zu answers compared, %zu of them native\n",
                  trials.cases, trials.answered, counts.refused, trials.diverged, counts.runs,
                  counts.compared, counts.native);
    for (size_t i = 0; names[i]; i++)
        print_message("%s: %zu\n", names[i], counts.by_schedule[i]);
    assert_int_equal(trials.failed, 0);
    if (trials.cases < DEFAULT_CASES)
        return; // too few for shares to mean anything
    assert_true(trials.answered - counts.refused > trials.cases * 2 / 3);
    assert_true(counts.native > 0 || counts.native_every == 0);
    for (Model model = MODEL_AUTO; model <= MODEL_ROLLBACK; model++)
        assert_true(counts.by_model[model] > trials.cases / 10);
    for (size_t i = 0; names[i]; i++)
        assert_true(counts.by_schedule[i] > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_setting_gives_the_reference_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
