// What is done when one value a vertex is not enough. The state is widened until P exists, and a
// vertex keeps every state that no other dominates: a set of labels, as in multi-criteria shortest
// paths. If dominance turns out to be a total order, one wider state is enough after all.
#include <math.h>

#include "synth/dominance.h"
#include "synth/paths.h"
#include "synth/widen.h"

// A cap that no accepted path reaches is as good as a bound.
static void keep_below_caps(Synthesis *synthesis, Design *design) {
    Arena *arena = synthesis->arena;
    for (size_t i = 0; design->accept && i < design->state.key_count; i++) {
        const Term *function = design->state.carriers[i].function;
        if (!design->state.carriers[i].saturated)
            continue;
        const Term *below = term_binary(arena, OPERATOR_LESS, function, function->children[1]);
        if (synthesis_proves(synthesis, "no accepted path reaches the cap",
                             synthesis_on(synthesis, synthesis->p, design->accept),
                             synthesis_on(synthesis, synthesis->p, below)))
            design->keep = logic_and(arena, design->keep, below);
    }
}

// Failing a P for the total, its function is made of keys and the paths are only counted.
static bool add_total(Widening *widening, Design *design, Criterion total) {
    Synthesis *synthesis = widening->synthesis;
    Arena *arena = synthesis->arena;
    State *state = &design->state;
    if (state_add_total(synthesis, state, total)) {
        design->total = state->carriers[state->key_count].variable;
        return true;
    }
    if (total.reducer == REDUCER_PRODUCT) // the language has no power
        return false;
    const Term *function = widen_saturate(widening, total.function);
    widen_state(widening, state, function);
    if (state_derive_keys(synthesis, state))
        return false;
    design->total = state_express(synthesis, state, function);
    if (total.reducer != REDUCER_SUM)
        return design->total != NULL;
    if (!design->total ||
        !state_add_total(synthesis, state, (Criterion){REDUCER_SUM, logic_integer(arena, 1)}))
        return false;
    design->total = term_binary(arena, OPERATOR_MULTIPLY,
                                state->carriers[state->key_count].variable, design->total);
    return true;
}

static bool widen(Synthesis *synthesis, Design *design, State *ranking, bool atoms_only) {
    Arena *arena = synthesis->arena;
    Widening widening = {.synthesis = synthesis, .atoms_only = atoms_only};
    const Criterion *total = state_total_criterion(synthesis);
    *design = (Design){0};
    State *state = &design->state;
    for (size_t i = 0; i < synthesis->criterion_count - (total != NULL); i++) {
        Criterion *criterion = &synthesis->criteria[i];
        criterion->function = widen_saturate(&widening, criterion->function);
        widen_state(&widening, state, criterion->function);
    }
    *ranking = state_of_criteria(synthesis);
    for (size_t i = 0; i < state->key_count; i++) // the direction to try first
        for (size_t j = 0; j < ranking->key_count; j++)
            if (term_equal(state->carriers[i].function, ranking->carriers[j].function))
                state->carriers[i].reducer = ranking->carriers[j].reducer;
    for (size_t i = 0; i < synthesis->conjunct_count; i++) {
        const Term *conjunct = synthesis->conjuncts[i];
        if (paths_prefix_closed(synthesis, conjunct)) {
            design->keep = logic_and(arena, design->keep, conjunct);
        } else {
            conjunct = widen_saturate(&widening, conjunct);
            design->accept = logic_and(arena, design->accept, conjunct);
        }
        widen_state(&widening, state, conjunct);
    }
    keep_below_caps(synthesis, design);
    return !state_derive_keys(synthesis, state) && (!total || add_total(&widening, design, *total));
}

// What decides whether the sets stay finite, for one key.
typedef struct {
    Drift drift;
    bool finite;  // of finitely many values
    bool bounds;  // every edge moves it towards a bound that `keep` sets
    bool watched; // `keep` reads it
} Habit;

static Habit habit_of(Synthesis *synthesis, const Design *design, const Carrier *key) {
    Habit habit = {.drift = design_drift(synthesis, design, key, key->reducer),
                   .finite = key->saturated || paths_finite_valued(synthesis, key->function)};
    if (!design->keep)
        return habit;
    habit.watched =
        term_mentions(state_express(synthesis, &design->state, design->keep), key->name);
    if (!habit.watched || !(key->saturated || widen_is_additive(synthesis, key->function)))
        return habit;
    Range range = range_narrow(synthesis_range(synthesis, key->function), key->function,
                               design->keep, synthesis->schema, synthesis->ranges);
    habit.bounds = (isfinite(range.high) && !range.may_be_infinity &&
                    design_drift(synthesis, design, key, REDUCER_MIN).always_worsens) ||
                   (isfinite(range.low) && !range.may_be_minus_infinity &&
                    design_drift(synthesis, design, key, REDUCER_MAX).always_worsens);
    return habit;
}

// Whether a long enough path must go round a cycle that the clause makes needless.
static bool clause_settles(const Order *orders, const Habit *habits, size_t count) {
    for (size_t i = 0; i < count; i++) {
        bool settles = orders[i] == ORDER_BETTER
                           ? habits[i].drift.always_worsens
                           : orders[i] == ORDER_IGNORED || habits[i].finite ||
                                 (orders[i] == ORDER_AS_GOOD && habits[i].drift.never_improves);
        if (!settles)
            return false;
    }
    return true;
}

// Whether the clause makes every cycle needless.
static bool clause_forbids_cycles(const Order *orders, const Habit *habits, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (orders[i] == ORDER_EQUAL ||
            (orders[i] == ORDER_AS_GOOD && !habits[i].drift.never_improves) ||
            (orders[i] == ORDER_BETTER && !habits[i].drift.always_worsens))
            return false;
    return true;
}

// Why the sets of labels are finite, or null if that is not known.
static const char *termination(const Synthesis *synthesis, const Design *design,
                               Dominance dominance, const Habit *habits) {
    size_t count = design->state.key_count;
    bool all_finite = design_totals_settle(synthesis, design);
    for (size_t i = 0; i < count; i++) {
        if (habits[i].bounds)
            return "the filter bounds the length of a path";
        all_finite &= habits[i].finite;
    }
    for (size_t i = 0; i < dominance.count; i++)
        if (clause_settles(dominance.clauses[i], habits, count))
            return "going round a cycle soon gives a dominated state";
    if (all_finite)
        return "there are finitely many states";
    return synthesis->schema->acyclic ? "the graph has no cycle" : NULL;
}

// A key that makes a new, undominated state on every lap of every cycle; or null.
static const Carrier *runaway_key(Synthesis *synthesis, const Design *design, Dominance dominance,
                                  const Habit *habits) {
    for (size_t i = 0; i < design->state.key_count; i++)
        if (habits[i].watched && !habits[i].finite)
            return NULL; // the bound may well hold it; the engine limits the sets
    for (size_t i = 0; i < design->state.key_count; i++) {
        const Carrier *key = &design->state.carriers[i];
        bool ignored = false, ordered = false;
        for (size_t clause = 0; clause < dominance.count; clause++) {
            ignored |= dominance.clauses[clause][i] == ORDER_IGNORED;
            ordered |= dominance.clauses[clause][i] != ORDER_EQUAL;
        }
        Reducer reverse = key->reducer == REDUCER_MIN ? REDUCER_MAX : REDUCER_MIN;
        bool decides = false; // a criterion that always improves is for the engine to report
        for (size_t j = 0; j < synthesis->criterion_count; j++)
            decides |= term_equal(synthesis->criteria[j].function, key->function);
        if (!habits[i].finite && !ignored &&
            (!ordered ||
             (!decides && design_drift(synthesis, design, key, reverse).always_worsens)))
            return key;
    }
    return NULL;
}

// The engine settles labels in the order of their keys, so the steadiest key goes first.
static void lead_with_steadiest(const Synthesis *synthesis, State *state, const Habit *habits) {
    size_t best = 0;
    int best_rank = -1;
    for (size_t i = 0; i < state->key_count; i++) {
        Drift drift = habits[i].drift;
        bool uniform = !term_mentions(state->carriers[i].propagate, synthesis->kernel->edge);
        int rank =
            drift.always_worsens ? 3 + uniform : drift.never_improves * (2 - habits[i].finite);
        if (rank > best_rank) {
            best = i;
            best_rank = rank;
        }
    }
    Carrier lead = state->carriers[best];
    for (size_t i = best; i > 0; i--)
        state->carriers[i] = state->carriers[i - 1];
    state->carriers[0] = lead;
}

static const char *refusal(Synthesis *synthesis, const char *why) {
    Evidence *evidence = synthesis->evidence;
    Text text = {0};
    text_format(&text, "C%d fails: %s; %s", synthesis->broken + 1, synthesis->breakage, why);
    evidence->counterexample = counterexample_find(synthesis);
    if (evidence->counterexample) {
        text_add_char(&text, '\n');
        counterexample_print(&text, evidence->counterexample, synthesis->kernel->backward, "  ");
        text_truncate(&text, text.length - 1);
    }
    return text_finish(&text, synthesis->arena);
}

static bool refuse(Synthesis *synthesis, const char *why) {
    synthesis_find(synthesis, synthesis->broken, STANDING_FAILS, NULL);
    return synthesis_refuse(synthesis, "%s", refusal(synthesis, why));
}

static Drift criterion_drift(Synthesis *synthesis, const Design *design) {
    const Criterion *first = synthesis->criteria;
    if (first == state_total_criterion(synthesis) ||
        !logic_better(synthesis->arena, first->reducer, first->function, first->function))
        return (Drift){0};
    return design_function_drift(synthesis, design, first->function, first->reducer);
}

static void explain(Synthesis *synthesis, const Design *design) {
    for (size_t i = 0; i < design->state.key_count; i++)
        if (design->state.carriers[i].saturated)
            synthesis_note(synthesis, "The state holds ", design->state.carriers[i].function,
                           ", since larger values all compare alike.");
    if (design->keep)
        synthesis_note(synthesis, "A path that fails ", design->keep,
                       " is dropped at once, since no extension of it could pass.");
}

// With two keys, undominated states get better in one as they get worse in the other.
static bool is_staircase(Dominance dominance, size_t key_count) {
    return dominance.count == 0 ||
           (dominance.count == 1 && key_count == 2 && dominance.clauses[0][0] == ORDER_AS_GOOD &&
            dominance.clauses[0][1] == ORDER_AS_GOOD);
}

static bool finish_labels(Synthesis *synthesis, Design *design, Dominance dominance) {
    State *state = &design->state;
    Habit *habits = ARENA_ARRAY(synthesis->arena, Habit, state->key_count);
    for (size_t i = 0; i < state->key_count; i++)
        habits[i] = habit_of(synthesis, design, &state->carriers[i]);
    const char *finite = termination(synthesis, design, dominance, habits);
    const Carrier *runaway = finite ? NULL : runaway_key(synthesis, design, dominance, habits);
    Drift drift = criterion_drift(synthesis, design);
    if (runaway) {
        const char *why =
            arena_format(synthesis->arena,
                         "keeping several values a vertex does not help, since each lap of a cycle "
                         "gives another with a new `%s` (a bound such as `where length(p) <= 6` "
                         "would make them finite)",
                         synthesis_spell(synthesis, runaway->function));
        if (!drift.always_worsens)
            return refuse(synthesis, why);
        synthesis->kernel->refusal = refusal(synthesis, why);
    }
    if (!finite && drift.always_worsens)
        synthesis_note(synthesis, "Every edge worsens ", synthesis->criteria->function,
                       ", so the search ends once each vertex that is read has an answer.");
    for (size_t i = 0; i < dominance.count; i++)
        if (clause_forbids_cycles(dominance.clauses[i], habits, state->key_count))
            design->simple_count = state->key_count;
    synthesis->kernel->dominates = dominance_term(synthesis, state, dominance);
    lead_with_steadiest(synthesis, state, habits);
    synthesis_note(synthesis,
                   dominance.count > 0
                       ? "A vertex keeps every state that no other dominates."
                       : "No state makes another needless, so a vertex keeps all that differ.",
                   NULL, "");
    design_assemble(synthesis, design, SHAPE_LABELS);
    Properties *properties = &synthesis->kernel->properties;
    properties->terminates = finite != NULL;
    properties->staircase = is_staircase(dominance, state->key_count);
    properties->criterion_never_improves = drift.never_improves;
    properties->criterion_always_worsens = drift.always_worsens;
    synthesis_find(synthesis, C4, dominance.count > 0 ? STANDING_PROVED : STANDING_CONSTRUCTION,
                   "for sets of states");
    synthesis_find(synthesis, C10, finite ? STANDING_ARGUED : STANDING_UNPROVED,
                   finite ? finite : "a set that keeps growing is reported when it is met");
    return true;
}

bool labels_synthesize(Synthesis *synthesis) {
    Design design;
    State ranking;
    size_t size = synthesis->criterion_count * sizeof(Criterion);
    Criterion *written = synthesis->criteria;
    bool widened = false;
    for (int atoms_only = 0; atoms_only < 2 && !widened; atoms_only++) {
        synthesis->criteria = arena_copy(synthesis->arena, written, size);
        widened = widen(synthesis, &design, &ranking, atoms_only);
    }
    if (!widened)
        return refuse(synthesis, "no wider state was found that P can carry");
    Dominance dominance = dominance_find(synthesis, &design, &ranking);
    explain(synthesis, &design);
    // A route is traced back through labels, whose results are their keys as they are.
    if (synthesis->kernel->has_route || !dominance_is_total(synthesis, &design, &ranking))
        return finish_labels(synthesis, &design, dominance);
    synthesis_note(synthesis,
                   "Of any two wider states one is always enough, so a vertex keeps one.", NULL,
                   "");
    single_finish(synthesis, &design);
    return true;
}
