// On random queries and graphs, every step of fusion keeps the reference evaluator's answer, and
// the last term has the form that the later stages rely on.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "fusion/forms.h"
#include "lang/base/address_map.h"
#include "tests/support/trial.h"

enum { DEFAULT_CASES = 600, MOST_RULES = 64 };

typedef struct {
    size_t steps, compared;
    size_t uses[MOST_RULES];
} Counts;

static bool binds_once(const Term *term, AddressMap *bound) {
    if (term->variable && term->kind != TERM_VARIABLE) {
        if (address_map_get(bound, term->variable))
            return false;
        address_map_put(bound, term->variable, term);
    }
    for (size_t i = 0; i < term->count; i++)
        if (!binds_once(term->children[i], bound))
            return false;
    return true;
}

static bool is_unfactored(const Term *term) {
    return term->kind == TERM_CHOICE || is_vertex_reduction(term) ||
           (term->kind == TERM_AT && term->children[0]->kind == TERM_KERNEL) ||
           (term->count && is_path_set(term->children[0]) && term->kind != TERM_PART &&
            (term->kind != TERM_WHERE || term->children[0]->kind != TERM_PATHS));
}

// Whether a round stands directly under a binder although nothing in it depends on that.
static bool keeps_invariant_round(const Term *term) {
    for (size_t i = 0; i < term->count; i++) {
        const Term *round = term->children[i];
        if (binds_in_child(term, i) && round->kind == TERM_ROUND &&
            !term_mentions(round->children[ROUND_TRAVERSALS], term->variable) &&
            !term_mentions(round->children[ROUND_MAPS], term->variable))
            return true;
    }
    return false;
}

static const char *flaw_of(Arena *arena, const Term *term, const Term *start) {
    AddressMap bound = {0};
    bool once = binds_once(term, &bound);
    address_map_free(&bound);
    size_t free_count = 0;
    term_free_variables(arena, term, &free_count);
    return !once                                  ? "a variable is bound twice"
           : free_count                           ? "a variable is unbound"
           : !type_equal(term->type, start->type) ? "the type has changed"
                                                  : NULL;
}

static void check_step(Trial *trial, Counts *counts, const Term *term) {
    const char *flaw = flaw_of(&trial->specimen.arena, term, trial->specimen.query.term);
    Table table = {0};
    ReferenceOutcome outcome = flaw ? REFERENCE_GAVE_UP : trial_evaluate(trial, term, &table);
    if (flaw)
        text_add(&trial->failure, flaw);
    else if (outcome == REFERENCE_ANSWERED)
        trial_expect(trial, &table);
    else if (outcome == REFERENCE_DIVERGES && trial->outcome != outcome)
        text_add(&trial->failure, "the term now diverges");
    counts->steps++;
    counts->compared += outcome != REFERENCE_GAVE_UP;
    table_free(&table);
}

static void check_derivation(Trial *trial, Counts *counts, bool share) {
    Specimen *specimen = &trial->specimen;
    Derivation derivation;
    if (!fuse(&specimen->arena, specimen->query.term, share, &derivation, &specimen->report)) {
        text_add(&trial->failure, text_string(&specimen->report.error));
        return;
    }
    for (size_t i = 0; i < derivation.step_count; i++) {
        const FusionStep *step = &derivation.steps[i];
        for (size_t rule = 0; rule < fusion_rule_count(); rule++)
            counts->uses[rule] +=
                step->rule == fusion_rule_at(rule) || step->context == fusion_rule_at(rule);
        check_step(trial, counts, step->term);
        if (trial->failure.length) {
            text_format(&trial->failure, " after step %zu, %s", i + 1, step->rule->name);
            return;
        }
    }
    if (find_subterm(derivation.result, is_unfactored))
        text_add(&trial->failure, "a reduction is left outside the rounds");
    else if (find_subterm(derivation.result, keeps_invariant_round))
        text_add(&trial->failure, "a round is left under a binder that it does not depend on");
}

static void check(Trial *trial, void *state) {
    Counts unused = {0}, *counts = trial->shrinking ? &unused : state;
    check_derivation(trial, counts, true);
    if (!trial->failure.length) {
        text_add(&trial->commands, " -c ':set fusion off'");
        check_derivation(trial, counts, false);
    }
}

static void every_step_keeps_the_answer(void **state) {
    (void)state;
    assert_true(fusion_rule_count() <= MOST_RULES);
    Counts counts = {0};
    TrialCounts trials = trials_run(DEFAULT_CASES, check, &counts);
    print_message("%zu cases: %zu answered, %zu diverged; %zu of %zu steps compared\n",
                  trials.cases, trials.answered, trials.diverged, counts.compared, counts.steps);
    assert_int_equal(trials.failed, 0);
    if (trials.cases < DEFAULT_CASES)
        return; // too few for shares to mean anything
    assert_true(trials.answered > trials.cases * 3 / 4);
    assert_true(counts.compared > counts.steps * 9 / 10);
    size_t used = 0;
    for (size_t rule = 0; rule < fusion_rule_count(); rule++) {
        used += counts.uses[rule] > 0;
        if (!counts.uses[rule])
            print_message("%s never applied\n", fusion_rule_at(rule)->name);
    }
    // Two equal reductions over a large set are too rare to count on; test_rules.c has them.
    assert_true(used + 1 >= fusion_rule_count());
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_step_keeps_the_answer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
