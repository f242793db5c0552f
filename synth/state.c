// Sets up the searches for I, P and B, and states the conditions that their candidates must meet:
// C1 for I, C5 for P, and for the P of a total also C4, which says that it distributes.
#include "synth/state.h"

#include <math.h>

#include "synth/enumerate.h"

static Carrier *add(Synthesis *synthesis, State *state, Reducer reducer, const Term *function) {
    Arena *arena = synthesis->arena;
    Carrier carrier = {.reducer = reducer, .function = function};
    Variable name = {arena_format(arena, "n%zu", state->count + 1), function->type};
    carrier.name = arena_copy(arena, &name, sizeof name);
    carrier.other_name = arena_copy(arena, &name, sizeof name);
    carrier.variable = term_variable(arena, carrier.name);
    carrier.other = term_variable(arena, carrier.other_name);
    ARENA_PUSH(arena, state->carriers, state->count, carrier);
    return &state->carriers[state->count - 1];
}

Carrier *state_add_key(Synthesis *synthesis, State *state, Reducer reducer, const Term *function) {
    for (size_t i = 0; i < state->key_count; i++)
        if (term_equal(state->carriers[i].function, function))
            return &state->carriers[i];
    state->key_count++;
    return add(synthesis, state, reducer, function);
}

// The one operand of an arithmetic operation that reads the path, or null.
static const Term *wrapped(const Synthesis *synthesis, const Term *term) {
    bool arithmetic = term->kind == TERM_OPERATION &&
                      ((term->operation >= OPERATOR_ADD && term->operation <= OPERATOR_NEGATE) ||
                       term->operation == OPERATOR_CONVERT);
    const Term *inner = NULL;
    for (size_t i = 0; arithmetic && i < term->count; i++) {
        if (!synthesis_reads_path(synthesis, term->children[i]))
            continue;
        if (inner)
            return NULL;
        inner = term->children[i];
    }
    return inner;
}

static Criterion unwrapped(Synthesis *synthesis, Criterion key) {
    Arena *arena = synthesis->arena;
    const Term *core = key.function;
    for (const Term *inner = core; inner; inner = wrapped(synthesis, inner))
        core = inner;
    for (Reducer order = REDUCER_MIN; core != key.function && order <= REDUCER_MAX; order++) {
        Walk p = synthesis->p, q = synthesis->q;
        if (synthesis_proves(synthesis, "the wrapper keeps strict order",
                             logic_better(arena, order, synthesis_on(synthesis, p, core),
                                          synthesis_on(synthesis, q, core)),
                             logic_better(arena, key.reducer,
                                          synthesis_on(synthesis, p, key.function),
                                          synthesis_on(synthesis, q, key.function))))
            return (Criterion){order, core};
    }
    return key;
}

// Inside a tuple none is the greatest value, whereas a key puts it last.
static bool comes_apart(const Synthesis *synthesis, Criterion key) {
    if (!term_is_operation(key.function, OPERATOR_TUPLE))
        return false;
    for (size_t i = 0; key.reducer == REDUCER_MAX && i < key.function->count; i++)
        if (synthesis_range(synthesis, key.function->children[i]).may_be_none)
            return false;
    return true;
}

static void add_keys(Synthesis *synthesis, State *state, Criterion key) {
    if (comes_apart(synthesis, key)) {
        for (size_t i = 0; i < key.function->count; i++)
            add_keys(synthesis, state, (Criterion){key.reducer, key.function->children[i]});
        return;
    }
    key = unwrapped(synthesis, key);
    state_add_key(synthesis, state, key.reducer, key.function);
}

const Criterion *state_total_criterion(const Synthesis *synthesis) {
    const Criterion *last = &synthesis->criteria[synthesis->criterion_count - 1];
    return last->reducer == REDUCER_MIN || last->reducer == REDUCER_MAX ? NULL : last;
}

State state_of_criteria(Synthesis *synthesis) {
    State state = {0};
    for (size_t i = 0; i < synthesis->criterion_count; i++)
        if (&synthesis->criteria[i] != state_total_criterion(synthesis))
            add_keys(synthesis, &state, synthesis->criteria[i]);
    return state;
}

static const Term *express(const Synthesis *synthesis, const State *state, size_t count,
                           const Term *function) {
    Replacements slots = {0};
    for (size_t i = 0; i < count; i++) {
        const Carrier *carrier = &state->carriers[i];
        if (term_equal(carrier->function, function))
            return carrier->variable;
        if (synthesis_reads_path(synthesis, carrier->function))
            logic_replacing(synthesis->arena, &slots, carrier->function, carrier->variable);
    }
    const Term *expressed = logic_replace(synthesis->arena, function, slots);
    return synthesis_reads_path(synthesis, expressed) ? NULL : expressed;
}

const Term *state_express(const Synthesis *synthesis, const State *state, const Term *function) {
    return express(synthesis, state, state->key_count, function);
}

// Puts each slot's function of `walk` for its variable.
static Replacements state_on(const Synthesis *synthesis, const State *state, Walk walk) {
    Replacements values = {0};
    for (size_t i = 0; i < state->count; i++)
        logic_replacing(synthesis->arena, &values, state->carriers[i].variable,
                        synthesis_on(synthesis, walk, state->carriers[i].function));
    return values;
}

static const Term *same_keys(const Synthesis *synthesis, const State *state, Walk a, Walk b) {
    Arena *arena = synthesis->arena;
    const Term *same = NULL;
    for (size_t i = 0; i < state->key_count; i++) {
        const Term *function = state->carriers[i].function;
        same = logic_and(arena, same,
                         logic_same(arena, synthesis_on(synthesis, a, function),
                                    synthesis_on(synthesis, b, function)));
    }
    return same ? same : logic_boolean(arena, true);
}

const Term *state_precedes(const Synthesis *synthesis, const State *state, Walk a, Walk b,
                           bool strictly) {
    Arena *arena = synthesis->arena;
    const Term *rest = logic_boolean(arena, !strictly);
    for (size_t i = state->key_count; i-- > 0;) {
        const Carrier *key = &state->carriers[i];
        const Term *left = synthesis_on(synthesis, a, key->function);
        const Term *right = synthesis_on(synthesis, b, key->function);
        const Term *better = logic_better(arena, key->reducer, left, right);
        rest = logic_and(arena, logic_same(arena, left, right), rest);
        if (better)
            rest = term_binary(arena, OPERATOR_OR, better, rest);
    }
    return rest;
}

static void offer_units(const Synthesis *synthesis, Search *search) {
    search_offer(search, logic_integer(synthesis->arena, 1));
    search_offer(search, logic_integer(synthesis->arena, 0));
}

// Offers each subterm of `function` as it is on `walk`, largest first.
static void offer_subterms(const Synthesis *synthesis, Search *search, Walk walk,
                           const Term *function) {
    if (search->terminal_count == MOST_TERMINALS)
        return;
    bool reads_path = synthesis_reads_path(synthesis, function);
    if (!reads_path && !synthesis_is_constant(synthesis, function))
        return;
    search_offer(search, logic_simplify(synthesis->arena, synthesis_on(synthesis, walk, function)));
    for (size_t i = 0; reads_path && !function->variable && i < function->count; i++)
        if (function->kind != TERM_AT || i > 0)
            offer_subterms(synthesis, search, walk, function->children[i]);
}

static Decision verify_init(Synthesis *synthesis, const Search *search, const Term *candidate,
                            const char **condition) {
    *condition = "C1";
    Obligation obligation = {.claim = candidate, .equal_to = search->wanted};
    search_watched(synthesis, search, search->inputs, search->wanted, &obligation);
    return synthesis_decide(synthesis, "C1: I(v) is F of the empty path", obligation);
}

static bool derive_init(Synthesis *synthesis, Carrier *carrier) {
    Search search = {.function = "I",
                     .meaning = carrier->function,
                     .type = carrier->function->type,
                     .most_size = SMALL_SEARCH,
                     .wanted = synthesis_on(synthesis, synthesis->empty, carrier->function),
                     .verify = verify_init};
    search.unfolded = search.wanted;
    offer_units(synthesis, &search);
    search_offer(&search, synthesis->vertex);
    offer_subterms(synthesis, &search, synthesis->empty, carrier->function);
    carrier->init = search_run(synthesis, &search);
    return carrier->init != NULL;
}

static Decision verify_step(Synthesis *synthesis, const Search *search, const Term *candidate,
                            const char **condition) {
    *condition = "C5";
    Replacements inputs = state_on(synthesis, search->context, synthesis->p);
    Obligation obligation = {.premise = synthesis_stepping(synthesis, NULL),
                             .claim = synthesis_on(synthesis, inputs, candidate),
                             .equal_to = synthesis_on(synthesis, synthesis->pe, search->meaning)};
    search_watched(synthesis, search, inputs, obligation.equal_to, &obligation);
    return synthesis_decide(synthesis, "C5: P(F(p), e) = F(p.e)", obligation);
}

// P may read the first `readable` slots.
static Search step_search(const Synthesis *synthesis, const State *state, const Carrier *carrier,
                          size_t readable) {
    const Term *function = carrier->function;
    Search search = {.function = "P",
                     .meaning = function,
                     .type = function->type,
                     .most_size = SMALL_SEARCH,
                     .unfolded = express(synthesis, state, readable,
                                         synthesis_on(synthesis, synthesis->step, function)),
                     .inputs = state_on(synthesis, state, synthesis->p),
                     .wanted = synthesis_on(synthesis, synthesis->pe, function),
                     .verify = verify_step,
                     .context = state};
    search_offer(&search, carrier->variable);
    offer_units(synthesis, &search);
    for (size_t i = 0; i < readable; i++)
        search_offer(&search, state->carriers[i].variable);
    offer_subterms(synthesis, &search, synthesis->single, function);
    if (carrier->init && synthesis_is_constant(synthesis, carrier->init))
        search_offer(&search, carrier->init);
    return search;
}

Obligation state_determines(const Synthesis *synthesis, const State *state, const Term *function) {
    const Term *tied = same_keys(synthesis, state, synthesis->p, synthesis->q);
    return (Obligation){.premise = synthesis_stepping(synthesis, tied),
                        .claim = synthesis_on(synthesis, synthesis->pe, function),
                        .equal_to = synthesis_on(synthesis, synthesis->qe, function)};
}

// No search can then succeed.
static bool is_undetermined(Synthesis *synthesis, const State *state, const Term *function) {
    return synthesis_decide(synthesis, "C5: the state decides F(p.e)",
                            state_determines(synthesis, state, function))
               .verdict == VERDICT_REFUTED;
}

const Carrier *state_derive_keys(Synthesis *synthesis, State *state) {
    for (size_t i = 0; i < state->key_count; i++) {
        Carrier *key = &state->carriers[i];
        if (!derive_init(synthesis, key))
            return key;
        Search search = step_search(synthesis, state, key, state->key_count);
        key->propagate = search_run(synthesis, &search);
        search.most_size = LARGE_SEARCH;
        if (!key->propagate && !is_undetermined(synthesis, state, key->function))
            key->propagate = search_run(synthesis, &search);
        if (!key->propagate)
            return key;
    }
    return NULL;
}

Range state_total_range(const Synthesis *synthesis, const Carrier *carrier) {
    return range_reduce(carrier->reducer, carrier->function->type,
                        synthesis_range(synthesis, carrier->function), INFINITY);
}

// Totals stand for any number of paths, so C4 must hold of any two values in their range.
static Decision verify_total(Synthesis *synthesis, const Search *search, const Term *candidate,
                             const char **condition) {
    Decision decision = verify_step(synthesis, search, candidate, condition);
    if (decision.verdict != VERDICT_PROVED)
        return decision;
    Arena *arena = synthesis->arena;
    const State *state = search->context;
    Replacements rows[3];
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        rows[i] = state_on(synthesis, state, synthesis->p);
    Reducer reducer = REDUCER_SUM;
    for (size_t i = state->key_count; i < state->count; i++) {
        const Carrier *total = &state->carriers[i];
        for (size_t side = 0; side < 2; side++)
            rows[side].items[i].to = synthesis_fresh(synthesis, "total", total->function->type,
                                                     state_total_range(synthesis, total));
        rows[2].items[i].to =
            logic_combine(arena, total->reducer, rows[0].items[i].to, rows[1].items[i].to);
        if (total->variable == search->terminals[0])
            reducer = total->reducer;
    }
    *condition = "C5 and C4";
    Obligation obligation = {
        .premise = synthesis_stepping(synthesis, NULL),
        .claim = synthesis_on(synthesis, rows[2], candidate),
        .equal_to = logic_combine(arena, reducer, synthesis_on(synthesis, rows[0], candidate),
                                  synthesis_on(synthesis, rows[1], candidate))};
    return synthesis_decide(synthesis, "C4: P distributes over the total", obligation);
}

// On a sample, the total of one path or of two with the same keys.
static const Term *sampled_total(const Synthesis *synthesis, const Carrier *total,
                                 const Term *merged, const Term *tied, Walk p, Walk q) {
    Arena *arena = synthesis->arena;
    const Term *first = synthesis_on(synthesis, p, total->function);
    const Term *second = term_if(arena, tied, synthesis_on(synthesis, q, total->function), first);
    return term_if(arena, merged, logic_combine(arena, total->reducer, first, second), first);
}

static bool derive_total(Synthesis *synthesis, State *state, size_t index, size_t most_size) {
    Carrier *total = &state->carriers[index];
    if (!total->init && !derive_init(synthesis, total))
        return false;
    Search search = step_search(synthesis, state, total, state->count);
    search.verify = verify_total;
    search.most_size = most_size;
    const Term *merged =
        synthesis_fresh(synthesis, "merged", type_simple(TYPE_BOOLEAN), (Range){.high = 1});
    const Term *tied = same_keys(synthesis, state, synthesis->p, synthesis->q);
    for (size_t i = state->key_count; i < state->count; i++)
        search.inputs.items[i].to =
            sampled_total(synthesis, &state->carriers[i], merged, tied, synthesis->p, synthesis->q);
    search.wanted = sampled_total(synthesis, total, merged, tied, synthesis->pe, synthesis->qe);
    total->propagate = search_run(synthesis, &search);
    return total->propagate != NULL;
}

// A product of decimals is on no grid.
static Carrier *add_total(Synthesis *synthesis, State *state, Criterion total) {
    const Type *type = reducer_type(synthesis->arena, total.reducer, NULL, total.function->type);
    return add(synthesis, state, total.reducer,
               term_convert(synthesis->arena, total.function, type));
}

bool state_add_total(Synthesis *synthesis, State *state, Criterion total) {
    size_t index = state->key_count;
    add_total(synthesis, state, total);
    if (derive_total(synthesis, state, index, SMALL_SEARCH))
        return true;
    if (total.reducer == REDUCER_SUM)
        add(synthesis, state, REDUCER_SUM, logic_integer(synthesis->arena, 1));
    bool found = derive_total(synthesis, state, index, LARGE_SEARCH);
    if (found && state->count > index + 1 &&
        term_mentions(state->carriers[index].propagate, state->carriers[index + 1].name))
        found = derive_total(synthesis, state, index + 1, SMALL_SEARCH);
    else
        state->count = index + 1;
    if (!found)
        state->count = index;
    return found;
}

const Term *state_naive_total(Synthesis *synthesis, State *state, Criterion total) {
    Carrier *carrier = add_total(synthesis, state, total);
    Search search = step_search(synthesis, state, carrier, state->count);
    return search_run(synthesis, &search);
}

typedef struct {
    Reducer reducer;
    const Term *other;
} Undoing;

static Decision verify_rollback(Synthesis *synthesis, const Search *search, const Term *candidate,
                                const char **condition) {
    Arena *arena = synthesis->arena;
    const Undoing *undoing = search->context;
    *condition = "R(R(m, n), B(n)) = m";
    const Term *both =
        logic_combine(arena, undoing->reducer, undoing->other, search->inputs.items[0].to);
    Obligation obligation = {.claim =
                                 logic_combine(arena, undoing->reducer, both,
                                               synthesis_on(synthesis, search->inputs, candidate)),
                             .equal_to = undoing->other};
    return synthesis_decide(synthesis, "B undoes an update", obligation);
}

const Term *state_find_rollback(Synthesis *synthesis, Reducer reducer, const Term *variable,
                                Range range) {
    Arena *arena = synthesis->arena;
    const Type *type = variable->type;
    if (!type_is_number(type) || range.may_be_none || range.may_be_infinity ||
        range.may_be_minus_infinity)
        return NULL;
    const Term *update = synthesis_fresh(synthesis, "update", type, range);
    Undoing undoing = {reducer, synthesis_fresh(synthesis, "total", type, range)};
    // The wanted value is whatever takes the update back to the reducer's identity.
    const Term *wanted =
        term_binary(arena, reducer == REDUCER_SUM ? OPERATOR_SUBTRACT : OPERATOR_DIVIDE,
                    term_literal(arena, type, reducer_identity(reducer, type)), update);
    Search search = {.function = "B",
                     .meaning = variable,
                     .type = type,
                     .most_size = 3,
                     .wanted = wanted,
                     .verify = verify_rollback,
                     .context = &undoing};
    logic_replacing(arena, &search.inputs, variable, update);
    search_offer(&search, variable);
    offer_units(synthesis, &search);
    return search_run(synthesis, &search);
}
