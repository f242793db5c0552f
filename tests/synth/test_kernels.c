// The kernels that synthesis finds, what it proves of them, and what it refuses.
#include "synth/solver/prover.h"
#include "tests/synth/examples.h"

typedef void KernelPrinter(Text *out, const Kernel *kernel, const PrintStyle *style);

static const Kernel *first_kernel(Specimen *specimen, bool thorough) {
    return specimen_plan(specimen, thorough)->kernels[0];
}

static const char *printed(Specimen *specimen, KernelPrinter *print) {
    Text text = {0};
    print(&text, first_kernel(specimen, true), &(PrintStyle){.schema = &specimen->graph->schema});
    return text_finish(&text, &specimen->arena);
}

static void functions_are_found_for_unlisted_specs(void **state) {
    static const struct {
        const char *query;
        KernelShape shape;
        const char *lines[3];
    } CASES[] = {
        {"SSSP(0, v)", SHAPE_SINGLE, {"= 0\n", "= n + weight(e)\n", "= min(n, m)\n"}},
        {"CC(v)", SHAPE_SINGLE, {"I(v)          = v\n", "P(n, e)       = n\n"}},
        {"NSP(0, v)", SHAPE_SINGLE, {"= (n1 + weight(e), n2)\n", "B(n)          = (n1, -n2)\n"}},
        {"min p in Paths(0, v): weight(p) + 2 * length(p)", SHAPE_SINGLE, {"n + (", "2"}},
        {"max p in Paths(0, v): product e in p: e.open", SHAPE_SINGLE, {"= n * e.open\n"}},
        {"max p in Paths(0, v): 10 - weight(p)", SHAPE_SINGLE, {"= min(n, m)\n", "= 10 - n\n"}},
        {"max p in (argsmin q in (argsmin r in Paths(0, v): length(r)): weight(q)): capacity(p)",
         SHAPE_SINGLE,
         {"the lesser n1, then the lesser n2, then the greater n3"}},
        {"sum p in (argsmin q in Paths(0, v): length(q)): weight(p)",
         SHAPE_SINGLE,
         {"n2 + n3 * weight(e)", "also counts the paths"}},
        {"min p in Paths(0, v) where capacity(p) >= 6: length(p)",
         SHAPE_SINGLE,
         {"edges where     capacity(e) >= 6\n"}},
        {"min p in Paths(v) where head(p) != 2: weight(p)",
         SHAPE_SINGLE,
         {"start where     v != "}},
        {"min p in Paths(0, v) where weight(p) <= 9: weight(p)",
         SHAPE_SINGLE,
         {"keep where      n <= 9\n"}},
        {"min p in (argsmax q in Paths(0, v): capacity(q)): length(p)",
         SHAPE_LABELS,
         {"n2 >= m2 and n1 <= m1", "C4 fails for one value a vertex"}},
        {"min p in Paths(0, v) where length(p) >= 3: weight(p)",
         SHAPE_LABELS,
         {"min(length(p), 3)", "accept where"}},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Specimen specimen;
        example_open(&specimen, state, NETWORK, CASES[i].query);
        const char *text = printed(&specimen, kernel_print);
        for (size_t j = 0; j < COUNT_OF(CASES[i].lines) && CASES[i].lines[j]; j++)
            assert_contains(text, CASES[i].lines[j]);
        assert_int_equal(specimen.plans[true].kernels[0]->shape, CASES[i].shape);
        example_close(&specimen);
    }
}

static void a_function_that_is_mostly_none_still_gets_its_step(void **state) {
    Graph *graph = generate_graph("random vertices=60 edges=300 weights=1..30 seed=1 undirected");
    Specimen specimen;
    assert_true(specimen_parse(
        &specimen, *state, graph,
        "min p in Paths(v): (if outdeg(head(p)) > 12 then 0 else none) + weight(p)"));
    assert_int_equal(first_kernel(&specimen, false)->shape, SHAPE_SINGLE);
    example_close(&specimen);
}

static const char *proved_of(void **state, const char *graph, const char *query, Text *out) {
    Specimen specimen;
    example_open(&specimen, state, graph, query);
    Properties proved = first_kernel(&specimen, false)->properties;
    example_close(&specimen);
    text_truncate(out, 0);
#define NAME_IF_PROVED(property) text_add(out, proved.property ? " " #property : "")
    NAME_IF_PROVED(selective);
    NAME_IF_PROVED(terminates);
    NAME_IF_PROVED(never_improves);
    NAME_IF_PROVED(always_worsens);
    NAME_IF_PROVED(cancellative);
    NAME_IF_PROVED(same_step);
    NAME_IF_PROVED(contracts);
    return text_string(out);
}

// One prover sees them all, so a proof that outlived its facts would show here.
static void proofs_follow_the_facts_of_the_graph(void **state) {
    static const struct {
        const char *graph, *query, *proved;
    } CASES[] = {
        {"0 1 2\n1 0 3\n", "SSSP(0, v)",
         " selective terminates never_improves always_worsens cancellative"},
        {"0 1 0\n1 0 3\n", "SSSP(0, v)", " selective terminates never_improves cancellative"},
        {"0 1 -1\n1 0 3\n", "SSSP(0, v)", " selective cancellative"},
        {"0 1 -1\n1 2 3\n", "SSSP(0, v)", " selective terminates cancellative"},
        {"0 1 -1\n1 0 3\n", "min p in Paths(0, v) where all e in p: weight(e) > 0: weight(p)",
         " selective terminates never_improves always_worsens cancellative"},
        {NETWORK, "Hops(0, v)",
         " selective terminates never_improves always_worsens cancellative same_step"},
        {NETWORK, "WP(0, v)", " selective terminates never_improves"},
        {NETWORK, "min p in Paths(0, v): capacity(p)", " selective terminates"},
        {"0 1 0\n1 0 3\n", "NSP(0, v)", " never_improves cancellative"},
        {NETWORK, "Dist(0, v)", " selective terminates never_improves always_worsens cancellative"},
        {NETWORK, "Rank(0.85, v)", " contracts"},
        {NETWORK, "Rank(1.0, v)", ""},
    };
    Text proved = {0};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        assert_string_equal(proved_of(state, CASES[i].graph, CASES[i].query, &proved),
                            CASES[i].proved);
    text_free(&proved);
}

// The graph that is shown must bear out the answer that is claimed for it.
static void counterexamples_are_real(void **state) {
    static const struct {
        const char *query, *condition;
        KernelShape shape;
    } CASES[] = {
        {"min p in Paths(0, v): weight(p) / length(p)", "C5", SHAPE_REFUSED},
        {"min p in Paths(0, v): abs(weight(p) - 10)", "C5", SHAPE_REFUSED},
        {"product p in (argsmin q in Paths(0, v): weight(q)): length(p)", "C4", SHAPE_REFUSED},
        {"min p in (argsmax q in Paths(0, v): capacity(q)): length(p)", "C4", SHAPE_LABELS},
        {"min p in Paths(0, v) where (sum e in p: e.km) <= 40: weight(p)", "C4", SHAPE_LABELS},
        {"min p in Paths(0, v): weight(p) / capacity(p)", "C5", SHAPE_LABELS},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Specimen specimen, shown;
        example_open(&specimen, state, NETWORK, CASES[i].query);
        const Kernel *kernel = first_kernel(&specimen, true);
        const Counterexample *example = kernel_counterexample(kernel);
        assert_int_equal(kernel->shape, CASES[i].shape);
        assert_non_null(example);
        assert_string_equal(example->condition, CASES[i].condition);
        assert_string_not_equal(example->right, example->iterated);
        if (kernel->shape == SHAPE_REFUSED)
            assert_contains(kernel->refusal, example->right);
        Arena *arena = &specimen.arena;
        example_open(&shown, state, example->edges,
                     arena_format(arena, "(%s) where v == %s", CASES[i].query, example->target));
        assert_string_equal(example_reference(&shown), arena_format(arena, "%s,", example->right));
        example_close(&shown);
        example_close(&specimen);
    }
}

static void what_no_kernel_can_do_is_refused(void **state) {
    static const char *const KERNELS[] = {
        "kernel Left { init(v) = 1; propagate(n, e) = n + 1; reduce(a, b) = a - b }",
        "kernel Middle { init(v) = 1 / 1; propagate(n, e) = n + 1; reduce(a, b) = (a + b) / 2 }"};
    static const char *const CASES[][2] = {
        {"Left(v)", "C7 fails: `reduce` must be commutative"},
        {"Middle(v)", "C8 fails: `reduce` must be associative"},
        {"min p in Paths(0, v): sum e in p: weight(e) * length(p)", "C5 fails"},
    };
    for (size_t i = 0; i < COUNT_OF(KERNELS); i++)
        workbench_define(*state, KERNELS[i]);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Specimen specimen;
        example_open(&specimen, state, NETWORK, CASES[i][0]);
        const Kernel *kernel = first_kernel(&specimen, false);
        assert_int_equal(kernel->shape, SHAPE_REFUSED);
        assert_contains(kernel->refusal, CASES[i][1]);
        example_close(&specimen);
    }
}

static void a_written_sum_that_grows_to_infinity_is_an_error(void **state) {
    workbench_define(*state, "kernel Echo(d) { init(v) = 1; propagate(n, e) = n; "
                             "reduce(a, b) = a + b; epilogue(n) = 1 + d * (n ?? 0) }");
    static const char *const QUERIES[] = {"Echo(1 / 4, v)", "Echo(3 / 4, v)", "Echo(2, v)",
                                          "Echo(-3 / 4, v)"};
    EngineSettings settings = engine_default_settings();
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        Specimen specimen;
        Table table;
        example_open(&specimen, state, "0 1\n1 0\n0 0\n1 1\n", QUERIES[i]);
        assert_int_equal(specimen_run(&specimen, &settings, &table), i == 0);
        assert_contains(text_string(&specimen.report.error), i == 0 ? "" : "does not converge");
        table_free(&table);
        example_close(&specimen);
    }
}

static void a_refusal_for_want_of_time_names_the_limit(void **state) {
    for (int seconds = 0; seconds <= MOST_PLAN_SECONDS; seconds += MOST_PLAN_SECONDS) {
        Specimen specimen;
        example_open(&specimen, state, NETWORK, "min p in Paths(0, v): weight(p) + 77 * length(p)");
        prover_allow(workbench_prover(*state), seconds);
        const Kernel *kernel = first_kernel(&specimen, false);
        assert_int_equal(kernel->shape, seconds ? SHAPE_SINGLE : SHAPE_REFUSED);
        if (!seconds)
            assert_contains(kernel->refusal, "the limit is 10 s for a query");
        example_close(&specimen);
    }
}

static void a_kernel_has_a_limit_on_its_folds(void **state) {
    Text query = {0};
    text_add(&query, "min p in Paths(0, v): 0");
    for (int i = 0; i < 30; i++)
        text_format(&query, " + (sum e in p: weight(e) + %d)", i);
    Specimen specimen;
    example_open(&specimen, state, NETWORK, text_string(&query));
    assert_contains(first_kernel(&specimen, false)->refusal, "24 distinct folds");
    example_close(&specimen);
    text_free(&query);
}

static void the_search_and_the_obligations_can_be_shown(void **state) {
    Specimen specimen;
    example_open(&specimen, state, NETWORK, "WP(0, v)");
    const char *search = printed(&specimen, kernel_print_search);
    assert_contains(search, "n + capacity(e)                 gives ");
    assert_contains(search, "min(n, capacity(e))             passes the samples and is proved");
    Text script = {0};
    kernel_print_smt(&script, specimen.plans[true].kernels[0]);
    assert_contains(text_string(&script), "; C4: the better path stays better along an edge\n");
    assert_contains(text_string(&script), "(check-sat)");
    text_free(&script);
    example_close(&specimen);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_are_found_for_unlisted_specs),
        cmocka_unit_test(a_function_that_is_mostly_none_still_gets_its_step),
        cmocka_unit_test(proofs_follow_the_facts_of_the_graph),
        cmocka_unit_test(counterexamples_are_real),
        cmocka_unit_test(what_no_kernel_can_do_is_refused),
        cmocka_unit_test(a_written_sum_that_grows_to_infinity_is_an_error),
        cmocka_unit_test(a_refusal_for_want_of_time_names_the_limit),
        cmocka_unit_test(a_kernel_has_a_limit_on_its_folds),
        cmocka_unit_test(the_search_and_the_obligations_can_be_shown),
    };
    return cmocka_run_group_tests(tests, workbench_set_up, workbench_tear_down);
}
