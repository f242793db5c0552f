// The paper's method: a vertex holds the value of its best paths and nothing else. That is right
// when P exists (C5) and a better path stays better along any edge (C4).
#include "synth/design.h"
#include "synth/paths.h"
#include "synth/sample.h"

static bool breaks(Synthesis *synthesis, Condition condition, const char *how) {
    synthesis->broken = condition;
    synthesis->breakage = how;
    return false;
}

// Adds ", as when (9, 2) and (3, 1) become (2, 3) and (2, 2)", if samples can show the keys of two
// paths and of their extensions refuting the obligation.
static const char *illustrated(const Synthesis *synthesis, const State *state, const char *how,
                               Obligation obligation) {
    static const char *const JOINTS[] = {", as when ", " and ", " become ", " and "};
    const Walk walks[] = {synthesis->p, synthesis->q, synthesis->pe, synthesis->qe};
    Arena *arena = synthesis->arena;
    const Term *watched[COUNT_OF(walks)];
    const Term **keys = ARENA_ARRAY(arena, const Term *, state->key_count);
    for (size_t i = 0; i < COUNT_OF(walks); i++) {
        for (size_t key = 0; key < state->key_count; key++)
            keys[key] = synthesis_on(synthesis, walks[i], state->carriers[key].function);
        watched[i] = state->key_count == 1
                         ? keys[0]
                         : term_operation(arena, OPERATOR_TUPLE, state->key_count, keys);
    }
    obligation.watched = watched;
    obligation.watched_count = COUNT_OF(watched);
    const Value *witness = sample_refute(synthesis, &obligation);
    for (size_t i = 0; witness && i < COUNT_OF(walks); i++)
        how = arena_format(arena, "%s%s%s", how, JOINTS[i],
                           synthesis_spell_value(synthesis, witness[i]));
    return how;
}

// With a total, paths that did not tie must not come to tie, or one's share would be lost.
static bool keys_distribute(Synthesis *synthesis, const State *state, bool strictly) {
    const Term *before = state_precedes(synthesis, state, synthesis->p, synthesis->q, strictly);
    Obligation obligation = {
        .premise = synthesis_stepping(synthesis, before),
        .claim = state_precedes(synthesis, state, synthesis->pe, synthesis->qe, strictly)};
    Verdict verdict =
        synthesis_decide(synthesis, "C4: the better path stays better along an edge", obligation)
            .verdict;
    if (verdict == VERDICT_UNKNOWN)
        return breaks(synthesis, C4, "the solver could not prove it in the time allowed");
    return verdict == VERDICT_PROVED ||
           breaks(synthesis, C4,
                  illustrated(synthesis, state,
                              "the better of two paths need not stay better along an edge",
                              obligation));
}

static bool keys_propagate(Synthesis *synthesis, State *state) {
    const Carrier *stuck = state_derive_keys(synthesis, state);
    if (!stuck)
        return true;
    const char *how =
        arena_format(synthesis->arena, "no P gives `%s` of a longer path from its value so far",
                     synthesis_spell(synthesis, stuck->function));
    return breaks(
        synthesis, C5,
        illustrated(synthesis, state, how, state_determines(synthesis, state, stuck->function)));
}

// A bound on the keys themselves can prune a single state, if the best path is the last to break
// it.
static bool filter_fits(Synthesis *synthesis, Design *design) {
    for (size_t i = 0; i < synthesis->conjunct_count; i++) {
        const Term *conjunct = synthesis->conjuncts[i];
        const Term *better =
            state_precedes(synthesis, &design->state, synthesis->p, synthesis->q, false);
        if (!state_express(synthesis, &design->state, conjunct) ||
            !paths_prefix_closed(synthesis, conjunct) ||
            !synthesis_proves(synthesis, "a better path passes the filter too",
                              logic_and(synthesis->arena, better,
                                        synthesis_on(synthesis, synthesis->q, conjunct)),
                              synthesis_on(synthesis, synthesis->p, conjunct)))
            return breaks(synthesis, C4,
                          arena_format(synthesis->arena,
                                       "the best path may fail `%s` where a worse one passes",
                                       synthesis_spell(synthesis, conjunct)));
    }
    design->keep = paths_filter(synthesis);
    return true;
}

// Each key either has finitely many values or gains nothing from a cycle.
static bool keys_settle(Synthesis *synthesis, const Design *design) {
    for (size_t i = 0; i < design->state.key_count; i++) {
        const Carrier *key = &design->state.carriers[i];
        if (!key->saturated && !paths_finite_valued(synthesis, key->function) &&
            !design_drift(synthesis, design, key, key->reducer).never_improves)
            return false;
    }
    return true;
}

void single_finish(Synthesis *synthesis, Design *design) {
    const State *state = &design->state;
    bool has_totals = state->count > state->key_count;
    Drift drift = {0};
    if (state->key_count > 0)
        drift = design_drift(synthesis, design, &state->carriers[0], state->carriers[0].reducer);
    Verdict verdict = VERDICT_PROVED;
    if (!drift.always_worsens && !(drift.never_improves && state->count == 1)) {
        Obligation obligation = {
            .premise = design_kept(synthesis, design, synthesis->pe),
            .claim = state_precedes(synthesis, state, synthesis->p, synthesis->pe, has_totals)};
        verdict = synthesis_decide(synthesis, "C10: R(F(p), F(p.e)) = F(p)", obligation).verdict;
    }
    design->simple_count = verdict == VERDICT_PROVED ? state->key_count : drift.never_improves;

    bool terminates = true;
    if (verdict == VERDICT_PROVED) {
        synthesis_find(synthesis, C10, STANDING_PROVED, NULL);
    } else if (synthesis->schema->acyclic) {
        synthesis_find(synthesis, C10, STANDING_ARGUED, "the graph has no cycle");
    } else if (design_totals_settle(synthesis, design) && keys_settle(synthesis, design)) {
        synthesis_find(synthesis, C10, STANDING_ARGUED,
                       "what a cycle can improve has finitely many values");
    } else {
        terminates = false;
        synthesis_find(synthesis, C10, standing_of(verdict),
                       "a cycle that keeps changing the answer is reported when it is met");
    }
    design_assemble(synthesis, design, SHAPE_SINGLE);
    synthesis->kernel->properties.terminates = terminates;
}

bool single_synthesize(Synthesis *synthesis) {
    Arena *arena = synthesis->arena;
    Design design = {.state = state_of_criteria(synthesis)};
    State *state = &design.state;
    const Criterion *total = state_total_criterion(synthesis);
    if (!filter_fits(synthesis, &design) || !keys_propagate(synthesis, state))
        return false;
    if (state->key_count > 0 && !keys_distribute(synthesis, state, total != NULL))
        return false;
    if (total && !state_add_total(synthesis, state, *total))
        return breaks(synthesis, C4,
                      arena_format(arena, "no P takes the %s of `%s` along an edge",
                                   reducer_name(total->reducer),
                                   synthesis_spell(synthesis, total->function)));
    if (total)
        design.total = state->carriers[state->key_count].variable;
    if (total && state->count > state->key_count + 1) {
        breaks(synthesis, C4,
               "an edge adds to every path, and a sum does not say how many there are");
        synthesis_note(synthesis,
                       "The state also counts the paths, so that P can extend the sum of ",
                       total->function, ".");
    }
    if (design.keep)
        synthesis_note(synthesis, "A path that fails ", design.keep,
                       " is dropped: so would its extensions be, and every worse path.");
    single_finish(synthesis, &design);
    return true;
}
