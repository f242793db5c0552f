// Takes path functions apart into keys that P can carry. The atoms always will do; a weighted sum
// is kept whole because fewer keys leave fewer incomparable states, and a sum that is only compared
// with a constant is capped because that leaves finitely many.
#include "synth/widen.h"

// The number of sums in a weighted sum of them, or -1 if it is anything else.
static int sums_in(const Synthesis *synthesis, const Term *term) {
    const Atom *atom = synthesis_atom(synthesis, term);
    if (atom)
        return atom->fold && atom->fold->reducer == REDUCER_SUM ? 1 : -1;
    if (synthesis_is_constant(synthesis, term))
        return 0;
    if (term_is_operation(term, OPERATOR_NEGATE) || term_is_operation(term, OPERATOR_CONVERT))
        return sums_in(synthesis, term->children[0]);
    bool product = term_is_operation(term, OPERATOR_MULTIPLY);
    if (!product && !term_is_operation(term, OPERATOR_ADD) &&
        !term_is_operation(term, OPERATOR_SUBTRACT))
        return -1;
    int left = sums_in(synthesis, term->children[0]), right = sums_in(synthesis, term->children[1]);
    return left < 0 || right < 0 || (product && left > 0 && right > 0) ? -1 : left + right;
}

bool widen_is_additive(const Synthesis *synthesis, const Term *function) {
    return sums_in(synthesis, function) > 0;
}

static bool is_comparison(const Term *term) {
    return term->kind == TERM_OPERATION && term->operation >= OPERATOR_EQUAL &&
           term->operation <= OPERATOR_AT_LEAST;
}

static const Term *saturate_side(Widening *widening, const Term *comparison, size_t side) {
    Synthesis *synthesis = widening->synthesis;
    Arena *arena = synthesis->arena;
    const Term *sum = comparison->children[side], *bound = comparison->children[1 - side];
    int sums = sums_in(synthesis, sum);
    if (sums < 1 || (widening->atoms_only && !synthesis_atom(synthesis, sum)) ||
        !synthesis_is_constant(synthesis, bound) ||
        synthesis_range(synthesis, bound).may_be_infinity ||
        !synthesis_proves(synthesis, "the sum never falls", synthesis_stepping(synthesis, NULL),
                          term_binary(arena, OPERATOR_AT_MOST,
                                      synthesis_on(synthesis, synthesis->p, sum),
                                      synthesis_on(synthesis, synthesis->pe, sum))))
        return NULL;
    for (int64_t margin = 0; margin < 2; margin++) {
        const Term *cap = term_binary(arena, OPERATOR_ADD, bound, logic_integer(arena, margin));
        cap = logic_simplify(arena, cap);
        if (synthesis_range(synthesis, cap).may_be_none) // min would skip it
            cap = term_binary(arena, OPERATOR_DEFAULT, cap, logic_integer(arena, 0));
        const Term *capped = term_binary(arena, OPERATOR_MIN, sum, cap);
        const Term *changed = term_with_child(arena, comparison, side, capped);
        if (synthesis_proves(synthesis, "the cap changes no comparison", NULL,
                             logic_same(arena, synthesis_on(synthesis, synthesis->p, comparison),
                                        synthesis_on(synthesis, synthesis->p, changed)))) {
            ARENA_PUSH(arena, widening->capped, widening->capped_count, capped);
            return changed;
        }
    }
    return NULL;
}

static const Term *saturate(Arena *arena, const Term *term, void *widening) {
    for (size_t side = 0; is_comparison(term) && side < 2; side++) {
        const Term *changed = saturate_side(widening, term, side);
        if (changed)
            return changed;
    }
    return term_map_children(arena, term, saturate, widening);
}

const Term *widen_saturate(Widening *widening, const Term *function) {
    return saturate(widening->synthesis->arena, function, widening);
}

static bool is_capped(const Widening *widening, const Term *term) {
    for (size_t i = 0; i < widening->capped_count; i++)
        if (term_equal(widening->capped[i], term))
            return true;
    return false;
}

// An atom whose step reads other atoms needs those in the state too.
static void add_needs(Widening *widening, State *state, const Term *function) {
    Synthesis *synthesis = widening->synthesis;
    for (size_t i = 0; i < synthesis->atom_count; i++) {
        const Atom *atom = &synthesis->atoms[i];
        if (!term_mentions(function, atom->variable->variable))
            continue;
        Replacements own = {0};
        logic_replacing(synthesis->arena, &own, atom->variable, atom->empty);
        widen_state(widening, state,
                    widen_saturate(widening, synthesis_on(synthesis, own, atom->step)));
    }
}

void widen_state(Widening *widening, State *state, const Term *function) {
    Synthesis *synthesis = widening->synthesis;
    bool capped = is_capped(widening, function);
    if (capped || synthesis_atom(synthesis, function) ||
        (!widening->atoms_only && sums_in(synthesis, function) > 1)) {
        size_t before = state->key_count;
        state_add_key(synthesis, state, REDUCER_MIN, function)->saturated = capped;
        if (state->key_count > before)
            add_needs(widening, state, function);
        return;
    }
    for (size_t i = 0; i < function->count; i++)
        widen_state(widening, state, function->children[i]);
}
