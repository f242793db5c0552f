#include "exec/engine/schedule.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "lang/base/memory.h"

enum {
    // Below this, updating in place saves nothing that anyone would notice, and lockstep keeps the
    // values of like vertices exactly alike.
    IN_PLACE_ARCS = 1 << 18,
    SPARE_ITERATIONS = 10000,
    LONGEST_DENSE_CHAIN = 100000,
};

typedef struct {
    const Kernel *kernel;
    const Properties *proved;
    const Schema *schema;
} Facts;

static bool has_ordered_key(const Facts *facts) {
    return kernel_has_keys(facts->kernel) && facts->kernel->key_count > 0 &&
           facts->proved->key_is_closed;
}

static bool needs_labels(const Facts *facts) {
    return facts->kernel->shape == SHAPE_LABELS;
}

static bool fits_union_find(const Facts *facts) {
    return kernel_has_keys(facts->kernel) && facts->proved->identity && facts->proved->idempotent &&
           facts->schema->symmetric && !facts->kernel->edge_filter && !facts->kernel->keep;
}

static bool fits_levels(const Facts *facts) {
    return has_ordered_key(facts) && facts->proved->same_step && facts->proved->always_worsens;
}

static bool fits_best_first(const Facts *facts) {
    return has_ordered_key(facts) && facts->proved->selective && facts->proved->never_improves &&
           facts->proved->terminates;
}

// Rounding can swallow a step that is positive on paper, and ranks tell only 53 bits apart.
static bool key_ranks_exactly(const Slot *key) {
    const Type *type = key->variable->type;
    return type_is_number(type) && !slot_is_inexact(key) &&
           fmax(-key->range.low, key->range.high) * decimal_scale(type->places) < 0x1p50;
}

// Totals merge during the search if that is harmless to repeat, or if a label is final in its turn.
static bool fits_labels(const Facts *facts) {
    return needs_labels(facts) &&
           (facts->proved->idempotent ||
            (facts->proved->always_worsens && key_ranks_exactly(facts->kernel->slots)));
}

static bool fits_settling_order(const Facts *facts) {
    return has_ordered_key(facts) && !facts->proved->selective && facts->proved->always_worsens &&
           key_ranks_exactly(facts->kernel->slots);
}

static bool fits_sweep(const Facts *facts) {
    return kernel_has_keys(facts->kernel) && facts->schema->acyclic;
}

static bool fits_ordered_sweep(const Facts *facts) {
    return has_ordered_key(facts) && !facts->proved->idempotent && facts->proved->never_improves &&
           (facts->kernel->key_count == 1 || facts->proved->always_worsens);
}

static bool fits_guarded_sweep(const Facts *facts) {
    return kernel_has_keys(facts->kernel) && !facts->proved->idempotent;
}

static bool fits_frontier(const Facts *facts) {
    return facts->proved->idempotent && !kernel_is_dense(facts->kernel) &&
           (facts->proved->terminates || !facts->proved->selective ||
            !kernel_has_keys(facts->kernel));
}

static bool fits_guarded(const Facts *facts) {
    return kernel_has_keys(facts->kernel) && facts->proved->selective;
}

static bool fits_hoisted(const Facts *facts) {
    return facts->kernel->shape == SHAPE_WRITTEN && facts->proved->source_only;
}

static bool fits_anything(const Facts *facts) {
    (void)facts;
    return true;
}

// The first row that fits is the fastest.
static const struct {
    bool (*fits)(const Facts *facts);
    Schedule schedule;
} SCHEDULES[] = {
    {fits_labels,
     {"labels",
      "one state a vertex is not enough, and P preserves a dominance order",
      {ALGORITHM_LABELS},
      .passes = 8,
      .in_order = true,
      .may_diverge = true}},
    {needs_labels,
     {"label sweep",
      "one state a vertex is not enough, and totals follow the arcs between the labels once",
      {ALGORITHM_LABELS, ALGORITHM_LABEL_SWEEP},
      .passes = 24,
      .may_diverge = true}},
    {fits_union_find,
     {"union-find",
      "P is the identity, R is idempotent, and the graph is symmetric",
      {ALGORITHM_UNION_FIND},
      .passes = 1}},
    {fits_levels,
     {"level by level",
      "R orders by a key that every edge worsens by the same step",
      {ALGORITHM_LEVELS},
      .passes = 1}},
    {fits_best_first,
     {"best first",
      "R selects by a total order, and P never improves the key",
      {ALGORITHM_BEST_FIRST},
      .passes = 1}},
    {fits_settling_order,
     {"tight edges",
      "P always worsens an exact key, so totals add up as vertices settle",
      {ALGORITHM_BEST_FIRST},
      .passes = 1,
      .in_order = true}},
    {fits_sweep, {"topological sweep", "the graph is acyclic", {ALGORITHM_SWEEP}, .passes = 1}},
    {fits_ordered_sweep,
     {"tight sweep",
      "P never improves the key, which goes best first; totals then follow the tight edges",
      {ALGORITHM_BEST_FIRST, ALGORITHM_SWEEP},
      .passes = 3,
      .may_diverge = true}},
    {fits_guarded_sweep,
     {"guarded sweep",
      "R is not idempotent, so totals follow the tight edges once; a cycle of them is an error",
      {ALGORITHM_GUARDED, ALGORITHM_SWEEP},
      .passes = 6,
      .may_diverge = true}},
    {fits_frontier,
     {"frontier",
      "R is idempotent (C9), so only vertices that changed need to push",
      {ALGORITHM_PUSH},
      .passes = 4,
      .asynchronous = true}},
    {fits_guarded,
     {"guarded",
      "R selects, and the search watches for a cycle that keeps improving a value",
      {ALGORITHM_GUARDED},
      .passes = 4,
      .may_diverge = true}},
    {fits_hoisted,
     {"hoisted pull",
      "P reads only the source of an edge, so it is computed once a vertex",
      {ALGORITHM_HOISTED},
      .passes = 20}},
    {fits_anything,
     {"dense pull",
      "every vertex is recomputed from all its predecessors, as the kernel is written",
      {ALGORITHM_PULL},
      .passes = 40}},
};

const char *const *engine_schedule_names(void) {
    // These two serve many traversals at once, so they live with the rounds.
    static const char *names[COUNT_OF(SCHEDULES) + 3] = {"bit parallel", "source lanes"};
    for (size_t i = 0; i < COUNT_OF(SCHEDULES); i++)
        names[i + 2] = SCHEDULES[i].schedule.name;
    return names;
}

// Whether the order of updates cannot change the answer.
static bool may_run_in_place(const Kernel *kernel) {
    return kernel_has_keys(kernel) || kernel->properties.contracts ||
           (kernel->properties.monotone && !kernel_is_dense(kernel));
}

Schedule schedule_for_kernel(const Kernel *kernel, const Schema *schema,
                             const EngineSettings *settings) {
    Facts facts = {kernel, &kernel->properties, schema};
    size_t row = 0;
    while (!SCHEDULES[row].fits(&facts))
        row++;
    bool forced = false;
    for (size_t i = row; settings->schedule && !needs_labels(&facts) && i < COUNT_OF(SCHEDULES);
         i++) {
        // Plain pull looks for no cycle, so it takes a synthesized kernel only with C10.
        bool unguarded = SCHEDULES[i].fits == fits_anything && kernel_has_keys(kernel) &&
                         !kernel->properties.terminates;
        if (strcmp(SCHEDULES[i].schedule.name, settings->schedule) == 0 &&
            SCHEDULES[i].fits(&facts) && !unguarded) {
            row = i;
            forced = true;
        }
    }

    Schedule schedule = SCHEDULES[row].schedule;
    if (kernel_is_dense(kernel))
        schedule.asynchronous =
            forced || settings->asynchronous || schema->arc_count >= IN_PLACE_ARCS;
    schedule.asynchronous &= may_run_in_place(kernel);
    if (schedule.asynchronous && schedule.steps[0] == ALGORITHM_HOISTED && kernel_is_dense(kernel))
        schedule.reason = "P reads only the source of an edge, so it is computed once a vertex; a "
                          "step is a contraction, so it runs in place";
    return schedule;
}

static const struct {
    const char *name, *asynchronous_name;
    Algorithm algorithm;
    bool needs_idempotence;
} MODELS[] = {
    [MODEL_PULL_IDEMPOTENT] = {"pull+", "pull+ async", ALGORITHM_PULL, true},
    [MODEL_PULL] = {"pull-", "pull- async", ALGORITHM_PULL, false},
    [MODEL_PUSH_IDEMPOTENT] = {"push+", "push+ async", ALGORITHM_PUSH, true},
    [MODEL_PUSH] = {"push-", "push- async", ALGORITHM_PUSH_ALL, false},
    [MODEL_ROLLBACK] = {"rollback", "rollback async", ALGORITHM_ROLLBACK, false},
};

bool model_admits(Model model, const Kernel *kernel, Report *report) {
    if (MODELS[model].needs_idempotence && !kernel->properties.idempotent)
        return report_error(report,
                            "model %s needs C9, but this R is not idempotent: it would count a "
                            "path again in every iteration. Use pull-, push-, rollback or auto",
                            MODELS[model].name);
    if (model == MODEL_ROLLBACK && !kernel->properties.idempotent &&
        !kernel->properties.has_rollback && kernel->shape != SHAPE_LABELS)
        return report_error(report, "model rollback needs C9 or a rollback function B, and this R "
                                    "has neither. Use pull-, push- or auto");
    return true;
}

Schedule schedule_for_model(Model model, const Bundle *bundle, const EngineSettings *settings) {
    bool asynchronous = settings->asynchronous, dense = false, idempotent = true;
    for (size_t part = 0; part < bundle->count; part++) {
        asynchronous &= may_run_in_place(bundle->kernels[part]);
        dense |= kernel_is_dense(bundle->kernels[part]);
        idempotent &= bundle->kernels[part]->properties.idempotent;
    }
    Algorithm algorithm = MODELS[model].algorithm;
    // With an idempotent R there is nothing to undo; with an epilogue, every vertex may change.
    if (algorithm == ALGORITHM_ROLLBACK && idempotent)
        algorithm = ALGORITHM_PUSH;
    if (algorithm == ALGORITHM_PUSH && dense)
        algorithm = ALGORITHM_PUSH_ALL;
    return (Schedule){
        .name = asynchronous ? MODELS[model].asynchronous_name : MODELS[model].name,
        .reason = MODELS[model].needs_idempotence ? "the model is set, and C1 to C9 hold"
                                                  : "the model is set, and C1 to C8 hold",
        .steps = {algorithm},
        .passes = dense ? 40 : 8,
        .asynchronous = asynchronous,
        .keeps_old = MODELS[model].needs_idempotence,
    };
}

// Lists are sorted, so the first predecessor is the least. It decides a state whose slots after the
// key all ask for the least predecessor.
static bool first_parent_decides(const Kernel *kernel) {
    Operator sender = kernel->backward ? OPERATOR_TARGET : OPERATOR_SOURCE;
    for (size_t i = 1; i < kernel->slot_count; i++)
        if (i >= kernel->key_count || slot_descends(&kernel->slots[i]) ||
            !term_is_operation(kernel->slots[i].propagate, sender))
            return false;
    return true;
}

// A product of integers soon outgrows them, and then comes to rest at infinity.
static bool has_product(const Term *function) {
    for (size_t i = 0; function && i < function->count; i++)
        if (has_product(function->children[i]))
            return true;
    return function && function->kind == TERM_REDUCTION && function->reducer == REDUCER_PRODUCT;
}

void schedule_configure(const Schedule *schedule, const Bundle *bundle, Run *run) {
    const Kernel *kernel = bundle->kernels[0];
    bool written = kernel->shape == SHAPE_WRITTEN;
    run->asynchronous = schedule->asynchronous;
    run->contracts = kernel->properties.contracts && kernel_is_approximate(kernel);
    if (run->contracts) {
        run->least = fmax(kernel->slots->range.low, -DBL_MAX);
        run->greatest = fmin(kernel->slots->range.high, DBL_MAX);
    }
    run->in_order = schedule->in_order;
    run->looks_ahead = !schedule->in_order &&
                       (kernel->properties.cancellative || kernel->properties.always_worsens);
    run->rank_is_all = kernel->slot_count == 1 && kernel->key_count == 1 &&
                       (key_ranks_exactly(kernel->slots) || slot_is_inexact(kernel->slots));
    run->tight = schedule->steps[1] == ALGORITHM_SWEEP;
    run->keeps_old = written ? kernel->properties.idempotent : schedule->keeps_old;
    run->restarts = !written;
    run->dense = kernel_is_dense(kernel);
    run->has_totals = kernel->slot_count > kernel->key_count;
    run->idempotent = kernel->properties.idempotent;
    run->first_parent = first_parent_decides(kernel);
    run->cancellative = kernel->properties.cancellative && kernel->properties.key_is_closed;
    run->key_is_ranked = kernel->key_count > 0 && kernel->properties.never_improves;
    run->staircase = kernel->properties.staircase;
    run->terminates = kernel->properties.terminates;
    run->criterion_worsens = kernel->properties.criterion_always_worsens;
    for (size_t i = 0; i < kernel->key_count; i++)
        run->inexact |= slot_is_inexact(&kernel->slots[i]) || has_product(kernel->slots[i].meaning);
    if (!kernel_is_approximate(kernel))
        run->tolerance = 0;

    // A value may have to cross every vertex, an iteration each.
    uint64_t chain = run->vertex_count;
    run->most_iterations =
        SPARE_ITERATIONS +
        (run->dense && chain > LONGEST_DENSE_CHAIN ? LONGEST_DENSE_CHAIN : chain);
    bool proved = true, inexact_totals = false;
    for (size_t part = 0; part < bundle->count; part++) {
        const Kernel *each = bundle->kernels[part];
        proved &= each->properties.terminates;
        for (size_t i = each->key_count; !written && i < each->slot_count; i++)
            inexact_totals |= slot_is_inexact(&each->slots[i]);
    }
    if (proved && !written)
        run->most_iterations = UINT64_MAX;
    // Threads would add in a new order each time, and the last digit would never come to rest.
    if (inexact_totals && schedule->steps[0] == ALGORITHM_PUSH_ALL)
        run->threads = 1;
}

bool schedule_pulls(const Schedule *schedule) {
#define ALGORITHM_PULLS(constant, name, pulls) [constant] = (pulls),
    static const bool PULLS[ALGORITHM_COUNT] = {ALGORITHMS(ALGORITHM_PULLS)};
    return PULLS[schedule->steps[0]] || PULLS[schedule->steps[1]];
}
