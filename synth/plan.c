// Walks a fused term, giving each variable its range and each part its kernel.
#include "synth/plan.h"

#include <math.h>

#include "synth/design.h"
#include "synth/lower.h"
#include "synth/paths.h"
#include "synth/sample.h"

static Synthesis begin(Prover *prover, Arena *arena, const Term *part, Evidence evidence,
                       Report *report) {
    Kernel *kernel = ARENA_NEW(arena, Kernel);
    Synthesis synthesis = {.arena = arena,
                           .prover = prover,
                           .report = report,
                           .kernel = kernel,
                           .evidence = arena_copy(arena, &evidence, sizeof evidence),
                           .schema = evidence.schema,
                           .ranges = evidence.outer};
    *kernel = (Kernel){.shape = SHAPE_REFUSED,
                       .part = part,
                       .vertex = variable_new(arena, "v", type_simple(TYPE_VERTEX)),
                       .edge = variable_new(arena, "e", type_simple(TYPE_EDGE)),
                       .ranges = evidence.outer,
                       .evidence = synthesis.evidence};
    synthesis.vertex = term_variable(arena, kernel->vertex);
    synthesis.edge = term_variable(arena, kernel->edge);
    static const Condition OF_BOTTOM[] = {C2, C3, C6};
    for (size_t i = 0; i < COUNT_OF(OF_BOTTOM); i++)
        synthesis_find(&synthesis, OF_BOTTOM[i], STANDING_CONSTRUCTION, NULL);
    return synthesis;
}

static const Term *lower_on_path(Synthesis *synthesis, const Term *term, const Variable *name) {
    Arena *arena = synthesis->arena;
    const Variable *path = synthesis->kernel->part->variable;
    Replacement bound = {term_variable(arena, name), term_variable(arena, path)};
    const Term *lowered = lower_body(synthesis, term, (Replacements){&bound, 1});
    if (lowered)
        sample_collect_literals(synthesis, lowered);
    return lowered;
}

// A route is the last criterion `min length(p)`; any and all are max and min of booleans.
static bool lower_criteria(Synthesis *synthesis) {
    const Term *part = synthesis->kernel->part;
    for (size_t i = 1; i < part->count; i++) {
        const Term *function = part->children[i]->children[0];
        Reducer reducer = part->children[i]->reducer;
        Criterion criterion = {.reducer = reducer == REDUCER_ANY   ? REDUCER_MAX
                                          : reducer == REDUCER_ALL ? REDUCER_MIN
                                                                   : reducer};
        if (function->kind == TERM_VARIABLE && function->variable == part->variable) {
            synthesis->kernel->has_route = true;
            criterion = (Criterion){REDUCER_MIN, lower_length(synthesis)};
        } else {
            criterion.function = lower_on_path(synthesis, function, part->variable);
        }
        if (!criterion.function)
            return false;
        ARENA_PUSH(synthesis->arena, synthesis->criteria, synthesis->criterion_count, criterion);
    }
    return true;
}

// R skips a total that is none, so after inf - inf or 0 * inf it would start afresh, and the answer
// would depend on the order of the paths. Only paths that tie by the earlier criteria ever meet.
static bool total_is_defined(Synthesis *synthesis) {
    Arena *arena = synthesis->arena;
    const Criterion *total = state_total_criterion(synthesis);
    if (!total || !range_may_clash(total->reducer, synthesis_range(synthesis, total->function)))
        return true;
    const Term *premise = NULL;
    for (const Criterion *key = synthesis->criteria; key < total; key++)
        premise = logic_and(arena, premise,
                            logic_same(arena, synthesis_on(synthesis, synthesis->p, key->function),
                                       synthesis_on(synthesis, synthesis->q, key->function)));
    const Term *a = synthesis_on(synthesis, synthesis->p, total->function);
    const Term *b = synthesis_on(synthesis, synthesis->q, total->function);
    premise = logic_and(arena, premise,
                        logic_and(arena, logic_present(arena, a), logic_present(arena, b)));
    const Term *both = term_binary(arena, logic_step(total->reducer), a, b);
    return synthesis_proves(synthesis, "the total of two paths is a number", premise,
                            logic_present(arena, both)) ||
           synthesis_refuse(
               synthesis,
               "C8 fails: `%s` may be %s on another, and their %s has no value; keep "
               "it finite with `min` and `max`, or give `none` in place of an infinity",
               synthesis_spell(synthesis, total->function),
               total->reducer == REDUCER_SUM ? "inf on one path and -inf"
                                             : "zero on one path and infinite",
               reducer_name(total->reducer));
}

static void synthesize_part(Synthesis *synthesis) {
    Kernel *kernel = synthesis->kernel;
    const Term *paths = kernel->part->children[0];
    while (paths->kind == TERM_WHERE)
        paths = paths->children[0];
    kernel->backward = paths->children[0]->kind == TERM_EACH;
    kernel->sources = paths->children[kernel->backward];
    if (!lower_criteria(synthesis))
        return;
    const Term *filter = NULL;
    for (const Term *where = kernel->part->children[0]; where != paths;
         where = where->children[0]) {
        const Term *condition = lower_on_path(synthesis, where->children[1], where->variable);
        if (!condition)
            return;
        filter = logic_and(synthesis->arena, condition, filter);
    }
    for (size_t i = 0; i < synthesis->atom_count; i++)
        sample_collect_literals(synthesis, synthesis->atoms[i].step);
    paths_model(synthesis);
    if (filter)
        paths_split_filter(synthesis, filter);
    if (!total_is_defined(synthesis) ||
        (!single_synthesize(synthesis) && !labels_synthesize(synthesis)))
        return;
    if (!synthesis->breakage)
        return;
    Evidence *evidence = synthesis->evidence;
    evidence->breakage = arena_format(synthesis->arena, "C%d fails for one value a vertex: %s.",
                                      synthesis->broken + 1, synthesis->breakage);
    if (evidence->thorough)
        evidence->counterexample = counterexample_find(synthesis);
}

static const Kernel *synthesize(Synthesis *synthesis) {
    Kernel *kernel = synthesis->kernel;
    if (kernel->part->kind == TERM_PART) {
        synthesize_part(synthesis);
    } else {
        kernel->sources = term_operation(synthesis->arena, OPERATOR_VERTICES, 0, NULL);
        written_synthesize(synthesis, kernel->part->children[0]);
    }
    if (!report_continue(synthesis->report))
        return NULL;
    if (kernel->shape == SHAPE_REFUSED && !prover_is_available(synthesis->prover)) {
        report_error(synthesis->report, "the solver could not be started");
        return NULL;
    }
    // The reason that was found may rest on obligations that were never tried.
    if (kernel->shape == SHAPE_REFUSED && !prover_has_time(synthesis->prover))
        synthesis_refuse(synthesis,
                         "the solver ran out of time before this reduction was proved: the limit "
                         "is %d s for a query",
                         MOST_PLAN_SECONDS);
    return kernel;
}

typedef struct {
    Prover *prover;
    Arena *arena;
    Plan *plan;
    bool thorough;
    Report *report;
} Planner;

static void bind_range(const Planner *planner, const Variable *variable, Range range) {
    planner->plan->ranges = range_bind(planner->arena, planner->plan->ranges, variable, range);
}

static Range range_here(const Planner *planner, const Term *term) {
    return range_of(term, planner->plan->schema, planner->plan->ranges);
}

static Range range_of_result(const Planner *planner, const Kernel *kernel, size_t index,
                             const Term *criterion) {
    const Schema *schema = planner->plan->schema;
    const Type *type = criterion->variable->type;
    if (kernel->shape == SHAPE_REFUSED || type->kind == TYPE_PATH)
        return range_of_type(type, schema);
    Range range = range_of(kernel->results[index], schema, kernel->ranges);
    if (kernel->shape == SHAPE_LABELS)
        range = range_reduce(criterion->reducer, type, range, INFINITY);
    bool reaches_all = kernel->shape == SHAPE_SINGLE && !kernel->start_filter && !kernel->keep &&
                       term_is_operation(kernel->sources, OPERATOR_VERTICES);
    range.may_be_none |= !reaches_all;
    return range;
}

static bool plan_kernel_of(const Planner *planner, const Term *part) {
    Plan *plan = planner->plan;
    Evidence evidence = {
        .schema = plan->schema, .outer = plan->ranges, .thorough = planner->thorough};
    Synthesis synthesis = begin(planner->prover, planner->arena, part, evidence, planner->report);
    const Kernel *kernel = synthesize(&synthesis);
    if (!kernel)
        return false;
    ARENA_PUSH(planner->arena, plan->kernels, plan->kernel_count, kernel);
    if (part->kind == TERM_BINDING)
        bind_range(planner, part->variable, range_of_result(planner, kernel, 0, part));
    for (size_t i = 1; part->kind == TERM_PART && i < part->count; i++)
        bind_range(planner, part->children[i]->variable,
                   range_of_result(planner, kernel, i - 1, part->children[i]));
    return true;
}

// An element of a set is never none, and one of a literal set is one of those listed.
static Range range_of_element(const Planner *planner, const Term *binder) {
    const Term *domain = binder->children[0];
    while (domain->kind == TERM_WHERE)
        domain = domain->children[0];
    Range range = range_of_type(binder->variable->type, planner->plan->schema);
    if (term_is_operation(domain, OPERATOR_SET) && type_is_number(binder->variable->type))
        for (size_t i = 0; i < domain->count; i++) {
            Range element = range_here(planner, domain->children[i]);
            range = i ? range_join(range, element) : element;
        }
    range.may_be_none = false;
    return range;
}

static Range range_of_total(const Planner *planner, const Term *total) {
    const Schema *schema = planner->plan->schema;
    if (total->reducer >= REDUCER_ARGMIN)
        return range_of_type(total->variable->type, schema);
    Range range =
        range_reduce(total->reducer, total->variable->type, range_here(planner, total->children[0]),
                     (double)schema->vertex_count);
    range.may_be_none |= schema->vertex_count == 0;
    return range;
}

// Scopes run forward through the children, and no binder occurs twice, so one growing list of
// ranges serves the whole term.
static bool visit(const Planner *planner, const Term *term) {
    for (size_t i = 0; i < term->count; i++) {
        if (!visit(planner, term->children[i]))
            return false;
        if (i == 0 && term->kind == TERM_LET)
            bind_range(planner, term->variable, range_here(planner, term->children[0]));
        if (i == 0 && (term->kind == TERM_REDUCTION || term->kind == TERM_WHERE) &&
            term->variable->type->kind != TYPE_PATH && term->variable->type->kind != TYPE_EDGE)
            bind_range(planner, term->variable, range_of_element(planner, term));
    }
    if (term->kind == TERM_PART ||
        (term->kind == TERM_BINDING && term->children[0]->kind == TERM_KERNEL))
        return plan_kernel_of(planner, term);
    if (term->kind == TERM_BINDING)
        bind_range(planner, term->variable, range_here(planner, term->children[0]));
    if (term->kind == TERM_TOTAL)
        bind_range(planner, term->variable, range_of_total(planner, term));
    return true;
}

bool plan_synthesize(Prover *prover, Arena *arena, const Term *term, const Schema *schema,
                     bool thorough, Plan *plan, Report *report) {
    *plan = (Plan){.term = term, .schema = schema};
    prover_begin(prover);
    return visit(&(Planner){prover, arena, plan, thorough, report}, term);
}

const Kernel *plan_kernel(const Plan *plan, const Term *part) {
    for (size_t i = 0; i < plan->kernel_count; i++)
        if (plan->kernels[i]->part == part)
            return plan->kernels[i];
    return NULL;
}

const Kernel *plan_specialize(Prover *prover, Arena *arena, const Plan *plan, const Kernel *kernel,
                              const Value *parameters, Report *report) {
    Evidence evidence = {.schema = plan->schema, .outer = kernel->evidence->outer};
    Synthesis synthesis = begin(prover, arena, kernel->part, evidence, report);
    synthesis.general = kernel;
    synthesis.arguments = parameters;
    prover_begin(prover);
    return synthesize(&synthesis);
}
