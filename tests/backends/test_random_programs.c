// Programs emitted for random queries on random graphs give the reference evaluator's answers.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "exec/remote/answer.h"
#include "exec/system/cache.h"
#include "tests/support/plain_loops.h"
#include "tests/support/trial.h"

enum { DEFAULT_CASES = 12 }; // each is compiled

static void compare(Trial *trial, const LoopProgram *built, const char *csv) {
    Specimen *specimen = &trial->specimen;
    const char *path = arena_format(&specimen->arena, "%s/answer.csv", built->folder);
    assert_true(cache_write(path, csv));
    Table table;
    if (answer_read(path, &specimen->query, specimen->graph, &table, &specimen->report))
        trial_expect(trial, &table);
    else
        text_add(&trial->failure, text_string(&specimen->report.error));
    table_free(&table);
}

static void check(Trial *trial, void *state) {
    size_t *compared = state;
    Specimen *specimen = &trial->specimen;
    Arena *arena = &specimen->arena;
    report_clear(&specimen->report);
    LoopProgram built;
    if (trial->shrinking) // a compilation for each step would take minutes
        return;
    if (!loop_program_build(arena, workbench_prover(specimen->bench), &specimen->graph->schema,
                            &specimen->query, &built, &specimen->report)) {
        if (trial->verbose)
            fprintf(stderr, "refused: %s\n", text_string(&specimen->report.error));
        return;
    }
    const char **arguments = ARENA_ARRAY(arena, const char *, built.program.argument_count + 2);
    for (size_t i = 0; i < built.program.argument_count; i++)
        arguments[i] = built.program.arguments[i];
    arguments[built.program.argument_count] = "--numbers";
    Run run = loop_program_run(arena, &built, specimen->graph, arguments);
    // A program iterates at every vertex, so it may meet a cycle that cannot change the answer.
    bool diverged = run.status == 1 && strstr(text_string(&run.errors), "does not converge");
    if (run.status == 0 && trial->outcome == REFERENCE_ANSWERED) {
        compare(trial, &built, text_string(&run.out));
        ++*compared;
    } else if (!diverged) {
        text_format(&trial->failure, "the program ended with status %d: %s", run.status,
                    text_string(&run.errors));
    } else if (trial->verbose && trial->outcome == REFERENCE_ANSWERED) {
        fputs("the program alone diverged\n", stderr);
    }
    run_free(&run);
    loop_program_remove(&built);
}

static void programs_give_the_reference_answer(void **state) {
    (void)state;
    size_t compared = 0;
    TrialCounts trials = trials_run(DEFAULT_CASES, check, &compared);
    print_message("%zu cases: %zu answered by the reference, %zu of them by a program\n",
                  trials.cases, trials.answered, compared);
    assert_int_equal(trials.failed, 0);
    assert_true(trials.cases < DEFAULT_CASES || compared * 2 >= trials.answered);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(programs_give_the_reference_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
