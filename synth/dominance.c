// Searches for the weakest order on states that is a simulation: extension by an edge preserves
// it, and the dominating path is accepted and at least as good whenever the other is accepted.
// Under a total it must be strictly better, since tied paths all count.
#include "synth/dominance.h"

#include <string.h>

// Null if the key's type has no order.
static const Term *compare(Arena *arena, const Carrier *key, Order order, const Term *a,
                           const Term *b) {
    return order == ORDER_EQUAL     ? logic_same(arena, a, b)
           : order == ORDER_AS_GOOD ? logic_as_good(arena, key->reducer, a, b)
                                    : logic_better(arena, key->reducer, a, b);
}

static bool simulates(Synthesis *synthesis, const Design *design, const State *ranking,
                      const Term *before, const Term *after) {
    Arena *arena = synthesis->arena;
    Walk p = synthesis->p, q = synthesis->q;
    const Term *filter = logic_and(arena, design->keep, design->accept);
    bool strictly = state_total_criterion(synthesis) != NULL;
    return before &&
           synthesis_proves(synthesis, "a dominating path is accepted and no worse",
                            logic_and(arena, before, synthesis_on(synthesis, q, filter)),
                            logic_and(arena, synthesis_on(synthesis, p, filter),
                                      state_precedes(synthesis, ranking, p, q, strictly))) &&
           synthesis_proves(synthesis, "C4: dominance is preserved along an edge",
                            logic_and(arena, before, design_kept(synthesis, design, synthesis->qe)),
                            after);
}

static const Term *clause_on(const Synthesis *synthesis, const State *state, const Order *orders,
                             Walk a, Walk b) {
    const Term *all = NULL;
    for (size_t i = 0; i < state->key_count; i++) {
        const Carrier *key = &state->carriers[i];
        if (orders[i] == ORDER_IGNORED)
            continue;
        const Term *one =
            compare(synthesis->arena, key, orders[i], synthesis_on(synthesis, a, key->function),
                    synthesis_on(synthesis, b, key->function));
        if (!one)
            return NULL;
        all = logic_and(synthesis->arena, all, one);
    }
    return all;
}

typedef struct {
    Synthesis *synthesis;
    Design *design;
    const State *ranking;
    bool *directed; // by key: some clause relies on its reducer
} Finder;

static bool is_valid(const Finder *finder, const Order *orders) {
    Synthesis *synthesis = finder->synthesis;
    const State *state = &finder->design->state;
    return simulates(synthesis, finder->design, finder->ranking,
                     clause_on(synthesis, state, orders, synthesis->p, synthesis->q),
                     clause_on(synthesis, state, orders, synthesis->pe, synthesis->qe));
}

// Leaves the clause as it was if the order does not hold in either direction.
static bool try_order(const Finder *finder, Order *orders, size_t index, Order order) {
    Carrier *key = &finder->design->state.carriers[index];
    Order before = orders[index];
    orders[index] = order;
    bool may_turn = order != ORDER_IGNORED && !finder->directed[index];
    for (int attempt = 0; attempt < (may_turn ? 2 : 1); attempt++) {
        if (is_valid(finder, orders)) {
            finder->directed[index] |= order != ORDER_IGNORED;
            return true;
        }
        if (may_turn)
            key->reducer = key->reducer == REDUCER_MIN ? REDUCER_MAX : REDUCER_MIN;
    }
    orders[index] = before;
    return false;
}

// Saturated keys go last: while the sum behind one is held equal, any order on it would pass.
static void weaken(const Finder *finder, Order *orders, bool may_ignore) {
    const State *state = &finder->design->state;
    for (int saturated = 0; saturated < 2; saturated++)
        for (size_t i = 0; i < state->key_count; i++)
            if (state->carriers[i].saturated == saturated && orders[i] == ORDER_EQUAL &&
                !(may_ignore && try_order(finder, orders, i, ORDER_IGNORED)))
                try_order(finder, orders, i, ORDER_AS_GOOD);
}

static bool ignores_any(const Order *orders, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (orders[i] == ORDER_IGNORED)
            return true;
    return false;
}

Dominance dominance_find(Synthesis *synthesis, Design *design, const State *ranking) {
    Arena *arena = synthesis->arena;
    size_t count = design->state.key_count;
    Finder finder = {synthesis, design, ranking, ARENA_ARRAY(arena, bool, count)};
    Dominance dominance = {0};
    bool has_total = state_total_criterion(synthesis) != NULL;
    if (!has_total) {
        // No key is ignored here, so that two unequal states never dominate each other.
        Order *orders = ARENA_ARRAY(arena, Order, count);
        weaken(&finder, orders, false);
        if (memchr(finder.directed, true, count))
            ARENA_PUSH(arena, dominance.clauses, dominance.count, orders);
    }
    // A strict lead in one key may let others be ignored. Without a total, that can only be the
    // first criterion's key over those of later criteria.
    size_t leads = has_total && ranking->key_count > 0 ? count : ranking->key_count > 1;
    for (size_t lead = 0; lead < leads && lead < count; lead++) {
        Order *orders = ARENA_ARRAY(arena, Order, count);
        if (design->state.carriers[lead].saturated && lead > 0)
            continue;
        if (!try_order(&finder, orders, lead, ORDER_BETTER))
            continue;
        weaken(&finder, orders, true);
        if (has_total || ignores_any(orders, count))
            ARENA_PUSH(arena, dominance.clauses, dominance.count, orders);
    }
    return dominance;
}

bool dominance_is_total(Synthesis *synthesis, const Design *design, const State *ranking) {
    const State *state = &design->state;
    bool strictly = state_total_criterion(synthesis) != NULL;
    for (size_t i = 0; i < state->key_count; i++) {
        const Carrier *key = &state->carriers[i];
        if (!logic_better(synthesis->arena, key->reducer, key->variable, key->other))
            return false;
    }
    return simulates(synthesis, design, ranking,
                     state_precedes(synthesis, state, synthesis->p, synthesis->q, strictly),
                     state_precedes(synthesis, state, synthesis->pe, synthesis->qe, strictly));
}

// The engine's form spells out none only for a key that can be none.
static const Term *comparison(const Synthesis *synthesis, const Carrier *key, Order order) {
    const Term *full = compare(synthesis->arena, key, order, key->variable, key->other);
    return synthesis_range(synthesis, key->function).may_be_none ? full : full->children[0];
}

const Term *dominance_term(const Synthesis *synthesis, const State *state, Dominance dominance) {
    Arena *arena = synthesis->arena;
    const Term *any = NULL;
    for (size_t clause = 0; clause < dominance.count; clause++) {
        const Order *orders = dominance.clauses[clause];
        const Term *all = NULL;
        for (size_t i = 0; i < state->key_count; i++)
            if (orders[i] != ORDER_IGNORED)
                all = logic_and(arena, all, comparison(synthesis, &state->carriers[i], orders[i]));
        any = any ? term_binary(arena, OPERATOR_OR, any, all) : all;
    }
    return any;
}
