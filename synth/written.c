// Kernels written by hand. There is no path function to hold them to, so what is decided is that
// the order of reduction cannot matter, and which schedules may stand in for plain iteration.
#include <math.h>

#include "synth/design.h"
#include "synth/lower.h"
#include "synth/sample.h"

static const double LARGEST_CONTRACTION = 0.999999;

typedef struct {
    Synthesis *synthesis;
    Kernel *kernel;
    Slot *slot;
    const Term *n, *m;     // the slot's two variables
    const Term *a, *b, *c; // any three values that are not none
} Written;

static const Term *lower_function(const Written *written, const Term *function, const Term *first,
                                  const Term *second) {
    Arena *arena = written->synthesis->arena;
    Replacements bound = {0};
    for (; function->kind == TERM_FUNCTION; function = function->children[0])
        logic_replacing(arena, &bound, term_variable(arena, function->variable),
                        bound.count == 0 ? first : second);
    const Term *body = lower_body(written->synthesis, function, bound);
    return body ? term_copy(arena, term_convert(arena, body, written->n->type)) : NULL;
}

static const Term *applied(const Written *written, const Term *function, const Term *n,
                           const Term *m) {
    Replacement arguments[] = {{written->n, n}, {written->m, m}};
    return logic_replace(written->synthesis->arena, function, (Replacements){arguments, m ? 2 : 1});
}

// As the engine applies them: R skips none, and P is not applied to it.
static const Term *reduced(const Written *written, const Term *a, const Term *b) {
    Arena *arena = written->synthesis->arena;
    return term_if(arena, logic_and(arena, logic_present(arena, a), logic_present(arena, b)),
                   applied(written, written->kernel->reduce, a, b),
                   term_binary(arena, OPERATOR_DEFAULT, a, b));
}

static const Term *propagated(const Written *written, const Term *a) {
    return applied(written, written->slot->propagate, a, NULL);
}

static const Term *finished(const Written *written, const Term *a) {
    return applied(written, written->kernel->epilogue, a, NULL);
}

static Range range_given(const Written *written, const Term *term, Range range) {
    const RangeScope n = {written->n->variable, range, written->synthesis->ranges};
    const RangeScope m = {written->m->variable, range, &n};
    return range_of(term, written->synthesis->schema, &m);
}

static Range present(Range range) {
    range.may_be_none = false;
    return range;
}

static bool contains(Range outer, Range inner) {
    return outer.low <= inner.low && outer.high >= inner.high &&
           outer.may_be_infinity >= inner.may_be_infinity &&
           outer.may_be_minus_infinity >= inner.may_be_minus_infinity;
}

// The least fixed point of all four functions over ranges. A bound that moves goes to zero and
// then to infinity, so this takes a few steps.
static Range reachable_range(const Written *written) {
    const Kernel *kernel = written->kernel;
    const Type *type = written->n->type;
    if (!type_is_number(type))
        return present(range_of_type(type, written->synthesis->schema));
    Range range = present(synthesis_range(written->synthesis, written->slot->init));
    for (;;) {
        Range or_none = range;
        or_none.may_be_none = true;
        Range next = range_join(range_join(range_given(written, written->slot->propagate, range),
                                           range_given(written, kernel->reduce, range)),
                                range_given(written, kernel->epilogue, or_none));
        if (contains(range, next))
            return range;
        if (next.low < range.low)
            next.low = next.low >= 0 ? 0 : -INFINITY;
        if (next.high > range.high)
            next.high = next.high <= 0 ? 0 : INFINITY;
        range = present(range_join(range, next));
    }
}

static Verdict check_law(const Written *written, Condition law, const char *name, const Term *left,
                         const Term *right, size_t operand_count) {
    Synthesis *synthesis = written->synthesis;
    Arena *arena = synthesis->arena;
    const Term *watched[] = {written->a, written->b, written->c};
    Obligation obligation = {
        .claim = left, .equal_to = right, .watched = watched, .watched_count = operand_count};
    Decision decision =
        synthesis_decide(synthesis, arena_format(arena, "C%d: R is %s", law + 1, name), obligation);
    synthesis_find(synthesis, law, standing_of(decision.verdict), NULL);
    if (law == C9 || decision.verdict == VERDICT_PROVED)
        return decision.verdict;
    const Value *witness = sample_refute(synthesis, &obligation);
    witness = witness ? witness : decision.witness;
    const char *example = "";
    for (size_t i = 0; witness && i < operand_count; i++)
        example = arena_format(arena, "%s%s%s", example, i ? ", " : "; it is not for ",
                               synthesis_spell_value(synthesis, witness[i]));
    synthesis_refuse(synthesis,
                     "C%d %s: `reduce` must be %s, or the answer would depend on the order of "
                     "edges%s",
                     law + 1, decision.verdict == VERDICT_REFUTED ? "fails" : "is not proved", name,
                     example);
    return decision.verdict;
}

static bool proves_equal(const Written *written, const char *name, const Term *premise,
                         const Term *left, const Term *right) {
    Obligation obligation = {.premise = premise, .claim = left, .equal_to = right};
    return synthesis_decide(written->synthesis, name, obligation).verdict == VERDICT_PROVED;
}

static void recognise_reducer(const Written *written) {
    static const Reducer REDUCERS[] = {REDUCER_MIN,     REDUCER_MAX,   REDUCER_SUM,
                                       REDUCER_PRODUCT, REDUCER_UNION, REDUCER_INTERSECT};
    Arena *arena = written->synthesis->arena;
    Properties *properties = &written->kernel->properties;
    for (size_t i = 0; i < COUNT_OF(REDUCERS) && !properties->reduce_is_reducer; i++) {
        const Term *step = term_binary(arena, logic_step(REDUCERS[i]), written->a, written->b);
        if (step &&
            proves_equal(written, arena_format(arena, "R is %s", reducer_name(REDUCERS[i])), NULL,
                         applied(written, written->kernel->reduce, written->a, written->b), step)) {
            written->slot->reducer = REDUCERS[i];
            properties->reduce_is_reducer = true;
        }
    }
}

// An idempotent R orders values: a is as good as b when R(a, b) = a. Any order of updates reaches
// the same fixed point if P and the epilogue preserve that order and the epilogue worsens nothing.
static bool is_monotone(const Written *written, bool plain_epilogue) {
    Arena *arena = written->synthesis->arena;
    const Term *b = written->b, *best = reduced(written, written->a, b);
    const Term *sent = logic_guard(arena, logic_present(arena, best), propagated(written, best));
    if (!proves_equal(written, "P preserves the order of R", NULL,
                      reduced(written, sent, propagated(written, b)), sent))
        return false;
    const Term *kept = finished(written, best);
    const Term *from_nothing = finished(written, term_literal(arena, b->type, value_none()));
    const Term *others =
        reduced(written, reduced(written, finished(written, b), from_nothing), best);
    return plain_epilogue || proves_equal(written, "the epilogue preserves the order of R", NULL,
                                          reduced(written, kept, others), kept);
}

// A cycle keeps an infinity, and a none that the epilogue passes on, however the finite values
// shrink. If those come from I, the limit depends on the start and on the order of updates.
static bool forgets_its_start(const Written *written) {
    Synthesis *synthesis = written->synthesis;
    const Term *nothing = term_literal(synthesis->arena, written->n->type, value_none());
    Range start = synthesis_range(synthesis, written->slot->init);
    return !start.may_be_infinity && !start.may_be_minus_infinity &&
           !(start.may_be_none &&
             synthesis_range(synthesis, finished(written, nothing)).may_be_none);
}

// Over one step the L1 distance between two vectors of values grows by at most the out-degree
// times the slope of P, times the slope of the epilogue.
static bool is_contraction(const Written *written) {
    Synthesis *synthesis = written->synthesis;
    Arena *arena = synthesis->arena;
    const Term *a = written->a, *b = written->b, *c = written->c;
    const Term *d = synthesis_fresh(synthesis, "d", a->type, present(written->slot->range));
    const Term *degree =
        term_unary(arena, OPERATOR_OUT_DEGREE, term_unary(arena, OPERATOR_SOURCE, synthesis->edge));
    const Term *rises[] = {
        term_binary(arena, OPERATOR_SUBTRACT, propagated(written, a), propagated(written, b)),
        term_binary(arena, OPERATOR_SUBTRACT, finished(written, c), finished(written, d))};
    const Term *runs[] = {term_binary(arena, OPERATOR_SUBTRACT, a, b),
                          term_binary(arena, OPERATOR_SUBTRACT, c, d)};
    const Term *gain = degree;
    const Term *limit =
        term_literal(arena, type_simple(TYPE_REAL), value_real(LARGEST_CONTRACTION));
    for (size_t i = 0; i < 2; i++) {
        gain = term_binary(arena, OPERATOR_MULTIPLY, gain, rises[i]);
        limit = term_binary(arena, OPERATOR_MULTIPLY, limit, runs[i]);
    }
    return synthesis_proves(
        synthesis, "a step is a contraction",
        logic_and(arena, term_binary(arena, OPERATOR_LESS, b, a),
                  term_binary(arena, OPERATOR_LESS, d, c)),
        term_binary(arena, OPERATOR_AT_MOST, term_unary(arena, OPERATOR_ABSOLUTE, gain), limit));
}

// With P = n + x that never improves, a value is that of a path that repeats no vertex.
static void bound_by_simple_paths(const Written *written) {
    const Synthesis *synthesis = written->synthesis;
    Slot *slot = written->slot;
    const Term *step = slot->propagate;
    for (size_t side = 0; term_is_operation(step, OPERATOR_ADD) && side < 2; side++) {
        const Term *addend = step->children[1 - side];
        if (!term_equal(step->children[side], written->n) || term_mentions(addend, slot->variable))
            continue;
        Range walked = range_reduce(REDUCER_SUM, step->type, synthesis_range(synthesis, addend),
                                    (double)synthesis->schema->vertex_count + 1);
        Range start = synthesis_range(synthesis, slot->init);
        slot->range.low = fmax(slot->range.low, floor(start.low + fmin(walked.low, 0)));
        slot->range.high = fmin(slot->range.high, ceil(start.high + fmax(walked.high, 0)));
    }
}

// The kernel is then a path problem like any that is synthesized.
static void decide_key(const Written *written) {
    Synthesis *synthesis = written->synthesis;
    Arena *arena = synthesis->arena;
    Properties *properties = &written->kernel->properties;
    Reducer order = written->slot->reducer;
    const Term *a = written->a, *b = written->b, *after = propagated(written, a);
    written->kernel->key_count = 1;
    properties->key_is_closed = true;
    properties->always_worsens = synthesis_proves(synthesis, "an edge always makes the value worse",
                                                  NULL, logic_better(arena, order, a, after));
    properties->never_improves =
        properties->always_worsens || synthesis_proves(synthesis, "C10: R(n, P(n, e)) = n", NULL,
                                                       logic_as_good(arena, order, a, after));
    properties->cancellative =
        synthesis_proves(synthesis, "a better value stays better", logic_better(arena, order, a, b),
                         logic_better(arena, order, after, propagated(written, b)));
    properties->terminates = properties->never_improves || synthesis->schema->acyclic;
    if (properties->terminates)
        bound_by_simple_paths(written);
}

static void decide_properties(const Written *written) {
    Synthesis *synthesis = written->synthesis;
    Kernel *kernel = written->kernel;
    Properties *properties = &kernel->properties;
    Slot *slot = written->slot;
    bool plain_epilogue = term_equal(kernel->epilogue, written->n);
    bool known = properties->reduce_is_reducer;
    properties->selective = known && (slot->reducer == REDUCER_MIN || slot->reducer == REDUCER_MAX);
    properties->monotone = properties->idempotent && is_monotone(written, plain_epilogue);
    if (properties->selective && properties->monotone && plain_epilogue)
        decide_key(written);
    if (known && slot->reducer == REDUCER_SUM) {
        slot->rollback =
            state_find_rollback(synthesis, REDUCER_SUM, written->n, present(slot->range));
        properties->contracts = forgets_its_start(written) && is_contraction(written);
    }
    properties->has_rollback = properties->idempotent || slot->rollback;
    design_read_properties(kernel);
    properties->terminates |= properties->identity && properties->monotone && plain_epilogue;

    if (properties->never_improves)
        synthesis_find(synthesis, C10, STANDING_PROVED, NULL);
    else if (properties->contracts)
        synthesis_find(synthesis, C10, STANDING_ARGUED,
                       "each step is proved to bring the values closer to their limit");
    else if (properties->terminates)
        synthesis_find(synthesis, C10, STANDING_ARGUED,
                       properties->identity ? "P makes no new values" : "the graph has no cycle");
    else
        synthesis_find(synthesis, C10, STANDING_UNPROVED, "the number of iterations is limited");
}

static void draw_operands(Written *written, Range range) {
    written->a = synthesis_fresh(written->synthesis, "a", written->n->type, range);
    written->b = synthesis_fresh(written->synthesis, "b", written->n->type, range);
    written->c = synthesis_fresh(written->synthesis, "c", written->n->type, range);
}

// Whether R is idempotent decides what the kernel means, so that is asked of the whole type. The
// other laws need hold only of the values that can arise; and the language's own sum and product
// are let off inf - inf and 0 * inf, as they are off rounding.
static bool check_laws(Written *written) {
    Properties *properties = &written->kernel->properties;
    draw_operands(written, present(range_of_type(written->n->type, written->synthesis->schema)));
    recognise_reducer(written);
    properties->idempotent =
        check_law(written, C9, "idempotent", reduced(written, written->a, written->a), written->a,
                  1) == VERDICT_PROVED;
    Range range = written->slot->range;
    bool arithmetic = properties->reduce_is_reducer && !properties->idempotent;
    draw_operands(written, arithmetic ? (Range){.low = range.low, .high = range.high} : range);
    const Term *a = written->a, *b = written->b, *c = written->c, *ab = reduced(written, a, b);
    return check_law(written, C7, "commutative", ab, reduced(written, b, a), 2) == VERDICT_PROVED &&
           check_law(written, C8, "associative", reduced(written, ab, c),
                     reduced(written, a, reduced(written, b, c)), 3) == VERDICT_PROVED;
}

void written_synthesize(Synthesis *synthesis, const Term *term) {
    Arena *arena = synthesis->arena;
    Kernel *kernel = synthesis->kernel;
    const Type *type = kernel->part->variable->type;
    Slot *slot = ARENA_NEW(arena, Slot);
    *slot =
        (Slot){.variable = variable_new(arena, "n", type), .other = variable_new(arena, "m", type)};
    Written written = {.synthesis = synthesis,
                       .kernel = kernel,
                       .slot = slot,
                       .n = term_variable(arena, slot->variable),
                       .m = term_variable(arena, slot->other)};
    const Term *const *functions = term->children;
    slot->init = lower_function(&written, functions[KERNEL_INIT], synthesis->vertex, NULL);
    slot->propagate =
        lower_function(&written, functions[KERNEL_PROPAGATE], written.n, synthesis->edge);
    kernel->reduce = lower_function(&written, functions[KERNEL_REDUCE], written.n, written.m);
    kernel->epilogue = lower_function(&written, functions[KERNEL_EPILOGUE], written.n, NULL);
    if (!slot->init || !slot->propagate || !kernel->reduce || !kernel->epilogue)
        return;

    kernel->shape = SHAPE_WRITTEN;
    kernel->slots = slot;
    kernel->slot_count = kernel->result_count = 1;
    kernel->results = arena_copy(arena, &written.n, sizeof written.n);
    static const Condition OF_PATHS[] = {C1, C2, C4, C5};
    for (size_t i = 0; i < COUNT_OF(OF_PATHS); i++)
        synthesis_find(synthesis, OF_PATHS[i], STANDING_INAPPLICABLE, "there is no path function");

    slot->range = reachable_range(&written);
    if (!check_laws(&written))
        return;
    draw_operands(&written, slot->range);
    decide_properties(&written);
    slot->range.may_be_none = true; // the epilogue sees the bottom as none
    kernel->ranges = range_bind(arena, kernel->ranges, slot->variable, slot->range);
    kernel->ranges = range_bind(arena, kernel->ranges, slot->other, slot->range);
}
