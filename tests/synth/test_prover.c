// Verdicts of the solver, its memory of them, and its limits.
#include <float.h>
#include <math.h>

#include "synth/logic.h"
#include "synth/solver/prover.h"
#include "tests/synth/examples.h"

typedef struct {
    Arena arena;
    Prover *prover;
    Schema schema;
    const RangeScope *ranges;
    Report report;
} Bench;

static int set_up(void **state) {
    static Bench bench;
    bench = (Bench){.prover = prover_start()};
    *state = &bench;
    return 0;
}

static int tear_down(void **state) {
    Bench *bench = *state;
    prover_free(bench->prover);
    arena_free(&bench->arena);
    return 0;
}

static const Term *unknown(Bench *bench, Range range) {
    const Variable *variable = variable_new(&bench->arena, "x", type_simple(TYPE_REAL));
    bench->ranges = range_bind(&bench->arena, bench->ranges, variable, range);
    return term_variable(&bench->arena, variable);
}

static const Term *real(Bench *bench, double number) {
    return term_literal(&bench->arena, type_simple(TYPE_REAL), value_real(number));
}

static Decision decide(Bench *bench, Obligation obligation) {
    obligation.premise = logic_holds(&bench->arena, obligation.premise);
    obligation.schema = &bench->schema;
    obligation.ranges = bench->ranges;
    return prover_decide(bench->prover, &bench->arena, &obligation, false, &bench->report);
}

static Verdict verdict_on(Bench *bench, const Term *claim) {
    return decide(bench, (Obligation){.claim = claim}).verdict;
}

#define OF(operation, a, b) term_binary(&bench->arena, OPERATOR_##operation, a, b)

static Verdict grows_by_one(Bench *bench, Range range) {
    const Term *x = unknown(bench, range);
    return verdict_on(bench, OF(LESS, x, OF(ADD, x, real(bench, 1))));
}

static void none_and_infinity_count_where_a_range_allows_them(void **state) {
    assert_int_equal(grows_by_one(*state, (Range){.high = INFINITY}), VERDICT_PROVED);
    assert_int_equal(grows_by_one(*state, (Range){.may_be_infinity = true}), VERDICT_REFUTED);
    assert_int_equal(grows_by_one(*state, (Range){.may_be_none = true}), VERDICT_REFUTED);
}

static void a_verdict_is_remembered_with_its_ranges(void **state) {
    Bench *bench = *state;
    assert_int_equal(grows_by_one(bench, (Range){.high = 5}), VERDICT_PROVED);
    size_t checks = prover_check_count(bench->prover);
    assert_int_equal(grows_by_one(bench, (Range){.high = 5}), VERDICT_PROVED);
    assert_int_equal(prover_check_count(bench->prover), checks);
    assert_int_equal(grows_by_one(bench, (Range){.high = 6}), VERDICT_PROVED);
    assert_int_equal(prover_check_count(bench->prover), checks + 1);
}

static void a_refutation_has_a_witness(void **state) {
    Bench *bench = *state;
    const Term *x = unknown(bench, (Range){.high = 9});
    Decision decision = decide(
        bench,
        (Obligation){.claim = OF(UNEQUAL, x, real(bench, 2.5)), .watched = &x, .watched_count = 1});
    assert_int_equal(decision.verdict, VERDICT_REFUTED);
    assert_true(decision.witness && value_number(decision.witness[0]) == 2.5);
}

// Z3 4.8.12 divided by zero on a bound such as 1 / |V| when it was written with an exponent.
static void small_numbers_reach_the_solver_exactly(void **state) {
    Bench *bench = *state;
    const Term *x = unknown(bench, (Range){.low = 2.7254e-5, .high = 1});
    const Term *square = OF(MULTIPLY, x, x);
    assert_int_equal(verdict_on(bench, OF(GREATER, square, real(bench, 7.4e-10))), VERDICT_PROVED);
    assert_int_equal(verdict_on(bench, OF(GREATER, square, real(bench, 7.5e-10))), VERDICT_REFUTED);
}

// That `count` pigeons do not fit one hole fewer: true, and exponential for any such solver.
static Verdict pigeons_share_a_hole(Bench *bench, int count, bool nonlinear) {
    const Term **pigeons = ARENA_ARRAY(&bench->arena, const Term *, (size_t)count);
    const Term *housed = NULL, *shared = logic_boolean(&bench->arena, false);
    for (int i = 0; i < count; i++) {
        pigeons[i] = unknown(bench, (Range){.high = count});
        const Term *somewhere = logic_boolean(&bench->arena, false);
        const Term *hole = nonlinear ? OF(MULTIPLY, pigeons[i], pigeons[i]) : pigeons[i];
        for (int j = 1; j < count; j++)
            somewhere = OF(OR, somewhere, OF(EQUAL, hole, real(bench, j)));
        housed = logic_and(&bench->arena, housed, somewhere);
        for (int j = 0; j < i; j++)
            shared = OF(OR, shared, OF(EQUAL, pigeons[i], pigeons[j]));
    }
    return decide(bench, (Obligation){.premise = housed, .claim = shared}).verdict;
}

static void a_check_that_runs_out_of_time_is_not_proved(void **state) {
    for (int nonlinear = 0; nonlinear < 2; nonlinear++) {
        assert_int_equal(pigeons_share_a_hole(*state, 20, nonlinear), VERDICT_UNKNOWN);
        assert_int_equal(pigeons_share_a_hole(*state, 3, nonlinear), VERDICT_PROVED);
    }
}

// The least allowance is spent by any one check, however fast the machine.
static void past_its_allowance_a_plan_proves_nothing_new(void **state) {
    Bench *bench = *state;
    prover_allow(bench->prover, DBL_MIN);
    prover_begin(bench->prover);
    assert_int_equal(pigeons_share_a_hole(bench, 5, false), VERDICT_PROVED);
    size_t checks = prover_check_count(bench->prover);
    assert_int_equal(grows_by_one(bench, (Range){.high = 7}), VERDICT_UNKNOWN);
    assert_int_equal(pigeons_share_a_hole(bench, 5, false), VERDICT_PROVED);
    assert_int_equal(prover_check_count(bench->prover), checks);
    prover_begin(bench->prover);
    assert_int_equal(grows_by_one(bench, (Range){.high = 7}), VERDICT_PROVED);
    prover_allow(bench->prover, MOST_PLAN_SECONDS);
}

static void a_stopped_check_leaves_no_verdict_behind(void **state) {
    Bench *bench = *state;
    volatile sig_atomic_t stop = 1;
    bench->report.stop = &stop;
    assert_int_equal(pigeons_share_a_hole(bench, 4, false), VERDICT_UNKNOWN);
    bench->report.stop = NULL;
    assert_int_equal(pigeons_share_a_hole(bench, 4, false), VERDICT_PROVED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(none_and_infinity_count_where_a_range_allows_them),
        cmocka_unit_test(a_verdict_is_remembered_with_its_ranges),
        cmocka_unit_test(a_refutation_has_a_witness),
        cmocka_unit_test(small_numbers_reach_the_solver_exactly),
        cmocka_unit_test(a_check_that_runs_out_of_time_is_not_proved),
        cmocka_unit_test(past_its_allowance_a_plan_proves_nothing_new),
        cmocka_unit_test(a_stopped_check_leaves_no_verdict_behind),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
