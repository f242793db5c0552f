// Turns a design into a kernel: its slots with their ranges, its results, and its properties.
#include "synth/design.h"

#include <math.h>

#include "synth/paths.h"

const Term *design_kept(const Synthesis *synthesis, const Design *design, Walk extended) {
    return synthesis_stepping(synthesis, synthesis_on(synthesis, extended, design->keep));
}

Drift design_function_drift(Synthesis *synthesis, const Design *design, const Term *function,
                            Reducer order) {
    Arena *arena = synthesis->arena;
    const Term *before = synthesis_on(synthesis, synthesis->p, function);
    const Term *after = synthesis_on(synthesis, synthesis->pe, function);
    const Term *kept = design_kept(synthesis, design, synthesis->pe);
    if (synthesis_proves(synthesis, "an edge always makes the key worse", kept,
                         logic_better(arena, order, before, after)))
        return (Drift){true, true};
    return (Drift){.never_improves =
                       synthesis_proves(synthesis, "an edge never makes the key better", kept,
                                        logic_as_good(arena, order, before, after))};
}

Drift design_drift(Synthesis *synthesis, const Design *design, const Carrier *key, Reducer order) {
    if (key->propagate == key->variable)
        return (Drift){.never_improves = true};
    return design_function_drift(synthesis, design, key->function, order);
}

static bool is_idempotent(Reducer reducer) {
    return reducer != REDUCER_SUM && reducer != REDUCER_PRODUCT;
}

bool design_totals_settle(const Synthesis *synthesis, const Design *design) {
    const State *state = &design->state;
    for (size_t i = state->key_count; i < state->count; i++)
        if (!is_idempotent(state->carriers[i].reducer) ||
            !paths_finite_valued(synthesis, state->carriers[i].function))
            return false;
    return true;
}

static Range intersection(Range a, Range b) {
    Range both = {fmax(a.low, b.low), fmin(a.high, b.high), a.may_be_none && b.may_be_none,
                  a.may_be_infinity && b.may_be_infinity,
                  a.may_be_minus_infinity && b.may_be_minus_infinity};
    return both.low <= both.high ? both : a;
}

// A kept state is within the bounds that `keep` sets, and P goes at most one edge beyond them.
static void tighten_by_keep(const Synthesis *synthesis, Kernel *kernel) {
    const Schema *schema = synthesis->schema;
    const RangeScope *kept = kernel->ranges;
    for (size_t i = 0; i < kernel->slot_count; i++) {
        const Slot *slot = &kernel->slots[i];
        Range range = range_narrow(slot->range, term_variable(synthesis->arena, slot->variable),
                                   kernel->keep, schema, kernel->ranges);
        kept = range_bind(synthesis->arena, kept, slot->variable, range);
    }
    for (size_t i = 0; i < kernel->key_count; i++) {
        Slot *slot = &kernel->slots[i];
        slot->range =
            intersection(slot->range, range_join(range_of(slot->init, schema, kept),
                                                 range_of(slot->propagate, schema, kept)));
    }
}

// A term of the kernel shares no binder with another.
static const Term *exported(const Synthesis *synthesis, const Term *term) {
    return term ? term_copy(synthesis->arena, term) : NULL;
}

static const Term *expressed(const Synthesis *synthesis, const Design *design,
                             const Term *function) {
    return function ? exported(synthesis, state_express(synthesis, &design->state, function))
                    : NULL;
}

static void make_slots(Synthesis *synthesis, Design *design) {
    Arena *arena = synthesis->arena;
    Kernel *kernel = synthesis->kernel;
    const State *state = &design->state;
    kernel->slots = ARENA_ARRAY(arena, Slot, state->count);
    kernel->slot_count = state->count;
    kernel->key_count = state->key_count;
    for (size_t i = 0; i < state->count; i++) {
        Carrier *carrier = &state->carriers[i];
        carrier->name->name = state->count == 1 ? "n" : arena_format(arena, "n%zu", i + 1);
        carrier->other_name->name = state->count == 1 ? "m" : arena_format(arena, "m%zu", i + 1);
        bool simple = i < design->simple_count || synthesis->schema->acyclic;
        double most = simple ? (double)synthesis->schema->vertex_count + 1 : INFINITY;
        Range range = paths_range(synthesis, carrier->function, most);
        if (i >= state->key_count) {
            range = state_total_range(synthesis, carrier);
            if (!is_idempotent(carrier->reducer))
                carrier->rollback =
                    state_find_rollback(synthesis, carrier->reducer, carrier->variable, range);
        }
        kernel->slots[i] = (Slot){.variable = carrier->name,
                                  .other = carrier->other_name,
                                  .reducer = carrier->reducer,
                                  .meaning = synthesis_meaning(synthesis, carrier->function),
                                  .init = exported(synthesis, carrier->init),
                                  .propagate = exported(synthesis, carrier->propagate),
                                  .rollback = carrier->rollback,
                                  .range = range};
    }
    if (kernel->keep)
        tighten_by_keep(synthesis, kernel);
    for (size_t i = 0; i < state->count; i++) {
        const Slot *slot = &kernel->slots[i];
        kernel->ranges = range_bind(arena, kernel->ranges, slot->variable, slot->range);
        kernel->ranges = range_bind(arena, kernel->ranges, slot->other, slot->range);
    }
}

// With one state a vertex, the results themselves apply `accept`, and the rule that a criterion
// finds no paths after one that found only none. With labels the engine does both.
static void make_results(Synthesis *synthesis, const Design *design) {
    Arena *arena = synthesis->arena;
    Kernel *kernel = synthesis->kernel;
    bool single = kernel->shape == SHAPE_SINGLE;
    const Term *guard = single ? expressed(synthesis, design, design->accept) : NULL;
    kernel->accept = single ? NULL : expressed(synthesis, design, design->accept);
    kernel->result_count = synthesis->criterion_count;
    kernel->results = ARENA_ARRAY(arena, const Term *, kernel->result_count);
    for (size_t i = 0; i < kernel->result_count; i++) {
        const Criterion *criterion = &synthesis->criteria[i];
        const Term *result = criterion == state_total_criterion(synthesis)
                                 ? design->total
                                 : expressed(synthesis, design, criterion->function);
        kernel->results[i] = exported(synthesis, logic_guard(arena, guard, result));
        if (single && !kernel->part->children[1 + i]->keeps_none &&
            synthesis_range(synthesis, criterion->function).may_be_none)
            guard = logic_and(arena, guard, term_binary(arena, OPERATOR_EQUAL, result, result));
    }
}

static bool reads_only_end(const Term *term, const Variable *edge, Operator end) {
    if (!term || (term_is_operation(term, end) && term->children[0]->kind == TERM_VARIABLE))
        return true;
    for (size_t i = 0; i < term->count; i++)
        if (!reads_only_end(term->children[i], edge, end))
            return false;
    return term->kind != TERM_VARIABLE || term->variable != edge;
}

void design_read_properties(Kernel *kernel) {
    Properties *properties = &kernel->properties;
    Operator leaves = kernel->backward ? OPERATOR_TARGET : OPERATOR_SOURCE;
    properties->identity = true;
    properties->source_only = reads_only_end(kernel->edge_filter, kernel->edge, leaves);
    for (size_t i = 0; i < kernel->slot_count; i++) {
        const Slot *slot = &kernel->slots[i];
        properties->identity &=
            slot->propagate->kind == TERM_VARIABLE && slot->propagate->variable == slot->variable;
        properties->source_only &= reads_only_end(slot->propagate, kernel->edge, leaves);
    }
    properties->same_step = properties->key_is_closed &&
                            !term_mentions(kernel->slots[0].init, kernel->vertex) &&
                            !term_mentions(kernel->slots[0].propagate, kernel->edge);
}

static bool keeps_order(Synthesis *synthesis, const Carrier *key, bool strictly) {
    const State first = {.carriers = (Carrier *)key, .count = 1, .key_count = 1};
    const Term *before = state_precedes(synthesis, &first, synthesis->p, synthesis->q, strictly);
    return key->propagate == key->variable ||
           synthesis_proves(
               synthesis, strictly ? "a better key stays better" : "P is monotone in the key",
               synthesis_stepping(synthesis, before),
               state_precedes(synthesis, &first, synthesis->pe, synthesis->qe, strictly));
}

static void decide_properties(Synthesis *synthesis, const Design *design) {
    Kernel *kernel = synthesis->kernel;
    const State *state = &design->state;
    Properties *properties = &kernel->properties;
    properties->idempotent = properties->has_rollback = true;
    for (size_t i = state->key_count; i < state->count; i++) {
        const Carrier *total = &state->carriers[i];
        properties->idempotent &= is_idempotent(total->reducer);
        properties->has_rollback &= is_idempotent(total->reducer) || total->rollback;
    }
    properties->selective = kernel->shape == SHAPE_SINGLE && state->count == state->key_count;
    if (state->key_count > 0) {
        const Carrier *key = &state->carriers[0];
        Drift drift = design_drift(synthesis, design, key, key->reducer);
        properties->never_improves = drift.never_improves;
        properties->always_worsens = drift.always_worsens;
        properties->cancellative = keeps_order(synthesis, key, true);
        bool alone = true;
        for (size_t i = 1; i < state->count; i++)
            alone &= !term_mentions(key->propagate, state->carriers[i].name);
        properties->key_is_closed =
            alone && (properties->cancellative || keeps_order(synthesis, key, false));
    }
    design_read_properties(kernel);
}

// The slots of R(a, b).
static const Term **reduced(Arena *arena, const State *state, const Term **a, const Term **b) {
    const Term **result = ARENA_ARRAY(arena, const Term *, state->count);
    for (size_t i = 0; i < state->count; i++) {
        result[i] = i < state->key_count
                        ? a[i]
                        : logic_combine(arena, state->carriers[i].reducer, a[i], b[i]);
        for (size_t key = state->key_count; key-- > 0;) {
            Reducer order = state->carriers[key].reducer;
            const Term *left_wins = logic_better(arena, order, a[key], b[key]);
            const Term *right_wins = logic_better(arena, order, b[key], a[key]);
            if (left_wins)
                result[i] =
                    term_if(arena, left_wins, a[i], term_if(arena, right_wins, b[i], result[i]));
        }
    }
    return result;
}

static void check_law(Synthesis *synthesis, const State *state, Condition law, const char *name,
                      const Term **left, const Term **right) {
    Verdict verdict = VERDICT_PROVED;
    for (size_t i = 0; i < state->count && verdict == VERDICT_PROVED; i++)
        verdict =
            synthesis_decide(synthesis, name, (Obligation){.claim = left[i], .equal_to = right[i]})
                .verdict;
    synthesis_find(synthesis, law, standing_of(verdict), NULL);
}

static void check_laws(Synthesis *synthesis, const State *state) {
    Arena *arena = synthesis->arena;
    static const char *const NAMES[] = {"a", "b", "c"};
    const Term **rows[COUNT_OF(NAMES)];
    for (size_t row = 0; row < COUNT_OF(rows); row++) {
        rows[row] = ARENA_ARRAY(arena, const Term *, state->count);
        for (size_t i = 0; i < state->count; i++)
            rows[row][i] = synthesis_fresh(synthesis, NAMES[row], state->carriers[i].name->type,
                                           synthesis->kernel->slots[i].range);
    }
    const Term **a = rows[0], **b = rows[1], **c = rows[2], **ab = reduced(arena, state, a, b);
    check_law(synthesis, state, C7, "C7: R is commutative", ab, reduced(arena, state, b, a));
    check_law(synthesis, state, C8, "C8: R is associative", reduced(arena, state, ab, c),
              reduced(arena, state, a, reduced(arena, state, b, c)));
    check_law(synthesis, state, C9, "C9: R is idempotent", reduced(arena, state, a, a), a);
}

void design_assemble(Synthesis *synthesis, Design *design, KernelShape shape) {
    Kernel *kernel = synthesis->kernel;
    kernel->shape = shape;
    kernel->start_filter = exported(synthesis, kernel->start_filter);
    kernel->edge_filter = exported(synthesis, kernel->edge_filter);
    kernel->keep = expressed(synthesis, design, design->keep);
    make_slots(synthesis, design);
    make_results(synthesis, design);
    decide_properties(synthesis, design);

    const char *widened = synthesis->breakage ? "for the wider state" : NULL;
    synthesis_find(synthesis, C1, STANDING_PROVED, NULL);
    synthesis_find(synthesis, C5, STANDING_PROVED, widened);
    if (shape == SHAPE_SINGLE)
        synthesis_find(synthesis, C4, STANDING_PROVED, widened);
    // R is made of the language's reducers, whose laws no query can change.
    synthesis_find(synthesis, C7, STANDING_CONSTRUCTION, NULL);
    synthesis_find(synthesis, C8, STANDING_CONSTRUCTION, NULL);
    synthesis_find(synthesis, C9,
                   kernel->properties.idempotent ? STANDING_CONSTRUCTION : STANDING_FAILS, NULL);
    if (shape == SHAPE_SINGLE && synthesis->evidence->thorough)
        check_laws(synthesis, &design->state);
}
