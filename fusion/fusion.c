// The order in which rules are tried, and the record of those that applied.
//
// A first walk makes every subterm a chain of rounds around a core, from the leaves up. A second,
// from the root down, shares the work within each round. Rules see only their own subterm; the
// whole term after a step is the previous one with that subterm replaced.
#include "fusion/forms.h"
#include "fusion/rule.h"

enum {
    MOST_RECORDED_BYTES = 16 << 20, // past this, steps are taken but not kept
    MOST_BYTES = 256 << 20,
};

// The way from the root to the subterm being rewritten, last turn first.
typedef struct Position Position;
struct Position {
    size_t child;
    const Position *parent; // null for a child of the root
};

typedef struct {
    Fuser fuser;
    Derivation *derivation;
    size_t bytes_at_start, recorded_bytes;
} Driver;

const char *fuser_fresh_name(Fuser *fuser) {
    static const char LETTERS[] = "xyzw";
    size_t letter = fuser->name_count % 4, number = fuser->name_count / 4;
    fuser->name_count++;
    return number ? arena_format(fuser->arena, "%c%zu", LETTERS[letter], number)
                  : arena_string(fuser->arena, &LETTERS[letter], 1);
}

// One ancestor of the rewritten subterm in the previous whole term.
typedef struct {
    const Term *term;
    size_t child;
} Ancestor;

static const RuleDescription *context_of(const Rule *rule, const Term *before,
                                         const Ancestor *ancestors, size_t count) {
    if (rule->relation == RELATION_ILET)
        return rule_named(is_ilet(before) ? "FMInILet" : "FMInLets");
    if (rule->relation == RELATION_RLET)
        return rule_named("FRinLets");
    if (rule->relation == RELATION_VERTICES || count == 0)
        return NULL;
    for (size_t i = 0; i < count; i++)
        if (is_set_reduction(ancestors[i].term))
            return rule_named("FMInR");
    // The paper leaves the rows unwritten: an m term is one that has a value at each vertex.
    return count == 1 && ancestors[0].term->kind == TERM_ROWS ? NULL : rule_named("FMInM");
}

static void record(Driver *driver, const Position *position, const Rule *rule, const Term *after) {
    Derivation *derivation = driver->derivation;
    if (driver->recorded_bytes > MOST_RECORDED_BYTES) {
        derivation->omitted_count++;
        return;
    }
    size_t count = 0;
    for (const Position *turn = position; turn; turn = turn->parent)
        count++;
    Ancestor *ancestors = ARENA_ARRAY(&driver->fuser.places.scratch, Ancestor, count);
    for (size_t i = count; position; position = position->parent)
        ancestors[--i].child = position->child;
    const Term *before = derivation->result, *whole = after;
    for (size_t i = 0; i < count; i++) {
        ancestors[i].term = before;
        driver->recorded_bytes += sizeof *before + before->count * sizeof *before->children;
        before = before->children[ancestors[i].child];
    }
    for (size_t i = count; i-- > 0;)
        whole = term_with_child(driver->fuser.arena, ancestors[i].term, ancestors[i].child, whole);
    ARENA_PUSH(driver->fuser.arena, derivation->steps, derivation->step_count,
               (FusionStep){.rule = &rule->description,
                            .context = context_of(rule, before, ancestors, count),
                            .term = whole,
                            .before = before,
                            .after = after});
    derivation->result = whole;
}

static bool may_continue(Driver *driver) {
    Fuser *fuser = &driver->fuser;
    if (fuser->report->failed)
        return false;
    if (fuser->arena->bytes - driver->bytes_at_start + fuser->places.scratch.bytes > MOST_BYTES)
        return report_error(fuser->report, "the query is too large to fuse in %d MiB",
                            MOST_BYTES >> 20);
    return report_continue(fuser->report);
}

// The result of the first rule of the phase, from `*next` on, that applies; null if none does.
static const Term *step_from(Driver *driver, const Position *position, const Term *term,
                             Phase phase, size_t *next) {
    while (*next < fusion_rule_count() && !driver->fuser.report->failed) {
        const Rule *rule = rule_at((*next)++);
        const Term *after = rule->phases & phase ? rule->rewrite(&driver->fuser, term) : NULL;
        if (after) {
            record(driver, position, rule, after);
            return after;
        }
    }
    return NULL;
}

// `term` after at most one step.
static const Term *step(Driver *driver, const Position *position, const Term *term, Phase phase) {
    size_t next = 0;
    const Term *after = step_from(driver, position, term, phase, &next);
    return after ? after : term;
}

// Factors what is left of `original` behind the links that were lifted out of it.
static const Term *factor_core(Driver *driver, const Position *position, const Term *term,
                               const Term *original) {
    if (!is_link(term) || (term->kind == TERM_LET && term->variable == original->variable))
        return step(driver, position, term, PHASE_FACTOR);
    Position inside = {.child = term->count - 1, .parent = position};
    return term_with_child(driver->fuser.arena, term, inside.child,
                           factor_core(driver, &inside, link_body(term), original));
}

static const Term *factor(Driver *driver, const Position *position, const Term *term) {
    Fuser *fuser = &driver->fuser;
    for (bool expanded = true; expanded && term->count && may_continue(driver);) {
        const Term *after = step(driver, position, term, PHASE_EXPAND);
        expanded = after != term;
        term = after;
    }
    if (term->count == 0 || fuser->report->failed)
        return term;

    const Term **children = ARENA_ARRAY(&fuser->places.scratch, const Term *, term->count);
    for (size_t i = 0; i < term->count; i++) {
        bool binds = binds_in_child(term, i);
        if (term->kind == TERM_LET && i == 1)
            place_variable(&fuser->places, term->variable,
                           place_of_term(&fuser->places, chain_core(children[0]), fuser->depth));
        else if (binds)
            place_variable(&fuser->places, term->variable, (Place){.level = fuser->depth + 1});
        fuser->depth += binds;
        children[i] = factor(driver, &(Position){.child = i, .parent = position}, //
                             term->children[i]);
        fuser->depth -= binds;
    }
    term = term_with_children(fuser->arena, term, children);
    if (is_fragment(term) || !may_continue(driver))
        return term;
    const Term *lifted = step(driver, position, term, PHASE_LIFT);
    return step(driver, position, factor_core(driver, position, lifted, term), PHASE_ARRANGE);
}

static const Term *share_work(Driver *driver, const Position *position, const Term *term) {
    Fuser *fuser = &driver->fuser;
    for (size_t next = 0; is_link(term) && may_continue(driver);) {
        const Term *after = step_from(driver, position, term, PHASE_SHARE, &next);
        if (!after)
            break;
        // When a link is eliminated whole, the one behind it has every rule still to try.
        if (!is_triple_let(term) && chain_length(after) < chain_length(term))
            next = 0;
        term = after;
    }
    if (term->count == 0 || fuser->report->failed)
        return term;

    const Visible *outer = fuser->visible;
    const Term **children = ARENA_ARRAY(&fuser->places.scratch, const Term *, term->count);
    for (size_t i = 0; i < term->count; i++) {
        if (is_link(term) && i == 1)
            fuser_show(fuser, term);
        children[i] =
            share_work(driver, &(Position){.child = i, .parent = position}, term->children[i]);
    }
    fuser->visible = outer;
    return term_with_children(fuser->arena, term, children);
}

bool fuse(Arena *arena, const Term *term, bool share, Derivation *derivation, Report *report) {
    *derivation = (Derivation){.start = term, .result = term};
    Driver driver = {.fuser = {.arena = arena, .report = report, .share = share},
                     .derivation = derivation,
                     .bytes_at_start = arena->bytes};
    const Term *result = factor(&driver, NULL, term);
    if (share && !report->failed)
        result = share_work(&driver, NULL, result);
    if (derivation->omitted_count)
        derivation->result = result;
    arena_free(&driver.fuser.places.scratch);
    return !report->failed;
}
