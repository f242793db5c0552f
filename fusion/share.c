// The rules that share work within a round: eliminating what is computed twice, and pairing.
#include "fusion/forms.h"
#include "fusion/rule.h"

// More parts in one traversal would only widen the state of a vertex past what a cache line holds.
enum { MOST_PAIRED = 16 };

// Equal for equal terms. It spares nearly all of the comparisons between unequal ones.
static uint64_t hash_of(const Term *term) {
    uint64_t hash = term->kind;
    if (term->kind == TERM_OPERATION)
        hash += (uint64_t)term->operation << 8;
    else if (term->kind == TERM_LITERAL && term->value.kind == TYPE_VERTEX)
        hash += (uint64_t)term->value.vertex << 8;
    else if (term->kind == TERM_LITERAL && term->value.kind == TYPE_INTEGER)
        hash += (uint64_t)term->value.integer << 8;
    for (size_t i = 0; i < term->count; i++)
        hash = (hash ^ hash_of(term->children[i])) * 0x9E3779B97F4A7C15U + (hash >> 29);
    return hash;
}

// Of a part, a binding, a total or a let; equal also for parts that only begin alike.
static uint64_t hash_of_item(const Term *item) {
    return hash_of(item->children[0]) + (item->kind == TERM_PART ? hash_of(item->children[1]) : 0);
}

static const Visible *show(Fuser *fuser, const Visible *outer, const Term *item) {
    Visible *visible = ARENA_NEW(&fuser->places.scratch, Visible);
    *visible = (Visible){.term = item, .hash = hash_of_item(item), .outer = outer};
    return visible;
}

void fuser_show(Fuser *fuser, const Term *link) {
    if (link->kind == TERM_LET) {
        fuser->visible = show(fuser, fuser->visible, link);
        return;
    }
    const Term *traversals = link->children[ROUND_TRAVERSALS];
    for (size_t i = 0; i < traversals->count; i++)
        for (size_t j = 0; j < traversals->children[i]->count; j++)
            fuser->visible = show(fuser, fuser->visible, traversals->children[i]->children[j]);
}

static Term function_of(const Term *part, size_t index) {
    const Term *criterion = part->children[index];
    return (Term){.kind = TERM_FUNCTION,
                  .type = criterion->type,
                  .variable = part->variable,
                  .count = 1,
                  .children = criterion->children};
}

// Whether `whole` computes every result of `item`.
static bool covers(const Term *whole, const Term *item) {
    if (whole->kind != item->kind || !term_equal(whole->children[0], item->children[0]))
        return false;
    if (item->kind != TERM_PART)
        return item->kind != TERM_TOTAL || whole->reducer == item->reducer;
    if (whole->count < item->count)
        return false;
    for (size_t i = 1; i < item->count; i++) {
        Term a = function_of(whole, i), b = function_of(item, i);
        if (whole->children[i]->reducer != item->children[i]->reducer || !term_equal(&a, &b))
            return false;
        if (i + 1 < item->count && whole->children[i]->keeps_none != item->children[i]->keeps_none)
            return false;
    }
    return true;
}

// If a visible item computes the results of this one, it inherits their uses.
static bool is_redundant(Fuser *fuser, const Visible *visible, const Term *item) {
    uint64_t hash = hash_of_item(item);
    while (visible && (visible->hash != hash || !covers(visible->term, item)))
        visible = visible->outer;
    if (!visible)
        return false;
    if (item->kind != TERM_PART)
        place_replace(&fuser->places, item->variable, visible->term->variable);
    for (size_t i = 1; item->kind == TERM_PART && i < item->count; i++)
        place_replace(&fuser->places, item->children[i]->variable,
                      visible->term->children[i]->variable);
    return true;
}

// Nothing is paired yet, so a traversal or a pass holds one item.
static const Term *item_of(const Term *entry) {
    return entry->kind == TERM_BINDING ? entry : entry->children[0];
}

// The round without the redundant entries of one of its three lists.
static const Term *eliminate(Fuser *fuser, const Term *round, size_t section,
                             const Visible *visible) {
    if (round->kind != TERM_ROUND)
        return NULL;
    const Term *list = round->children[section];
    const Term **entries =
        arena_copy(&fuser->places.scratch, list->children, list->count * sizeof *entries);
    size_t most_children = 0, kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (item_of(entries[i])->count > most_children)
            most_children = item_of(entries[i])->count;
    // A part can only be covered by one with as many criteria or more, so those come first.
    for (size_t children = most_children; children > 0; children--)
        for (size_t i = 0; i < list->count && report_continue(fuser->report); i++) {
            const Term *item = item_of(list->children[i]);
            if (item->count != children)
                continue;
            if (is_redundant(fuser, visible, item))
                entries[i] = NULL;
            else
                visible = show(fuser, visible, item);
        }
    for (size_t i = 0; i < list->count; i++)
        if (entries[i])
            entries[kept++] = entries[i];
    if (kept == list->count)
        return NULL;
    const Term *result = kept == 0 && is_ilet(round)
                             ? link_body(round)
                             : term_with_child(fuser->arena, round, section,
                                               make_group(fuser->arena, TERM_LIST, kept, entries));
    return place_rename(&fuser->places, fuser->arena, result);
}

const Term *eliminate_parts(Fuser *fuser, const Term *term) {
    return eliminate(fuser, term, ROUND_TRAVERSALS, fuser->visible);
}

const Term *eliminate_maps(Fuser *fuser, const Term *term) {
    return eliminate(fuser, term, ROUND_MAPS, NULL);
}

const Term *eliminate_totals(Fuser *fuser, const Term *term) {
    return eliminate(fuser, term, ROUND_PASSES, NULL);
}

const Term *eliminate_let(Fuser *fuser, const Term *term) {
    if (term->kind != TERM_LET || !is_redundant(fuser, fuser->visible, term))
        return NULL;
    return place_rename(&fuser->places, fuser->arena, link_body(term));
}

// Items of one family can be paired.
typedef enum { FAMILY_FORWARD, FAMILY_BACKWARD, FAMILY_TOTAL, FAMILY_ALONE } Family;

static Family family_of(const Term *item) {
    if (item->kind != TERM_PART)
        return item->kind == TERM_TOTAL ? FAMILY_TOTAL : FAMILY_ALONE;
    const Term *paths = item->children[0];
    paths = paths->kind == TERM_WHERE ? paths->children[0] : paths;
    return paths->children[0]->kind == TERM_EACH ? FAMILY_BACKWARD : FAMILY_FORWARD;
}

typedef struct {
    const Term **items;
    size_t count;
} Group;

static const Term *pair(Fuser *fuser, const Term *round, size_t section) {
    if (round->kind != TERM_ROUND)
        return NULL;
    Arena *scratch = &fuser->places.scratch;
    const Term *list = round->children[section];
    Group *groups = ARENA_ARRAY(scratch, Group, list->count);
    size_t count = 0, open[FAMILY_ALONE + 1] = {0}; // each family's latest group, from 1
    for (size_t i = 0; i < list->count; i++) {
        const Term *item = item_of(list->children[i]);
        Family family = family_of(item);
        if (!open[family] || family == FAMILY_ALONE ||
            (family != FAMILY_TOTAL && groups[open[family] - 1].count == MOST_PAIRED))
            open[family] = ++count;
        Group *group = &groups[open[family] - 1];
        ARENA_PUSH(scratch, group->items, group->count, item);
    }
    if (count == list->count)
        return NULL;
    const Term **entries = ARENA_ARRAY(scratch, const Term *, count);
    for (size_t i = 0; i < count; i++)
        entries[i] =
            make_group(fuser->arena, list->children[0]->kind, groups[i].count, groups[i].items);
    return term_with_child(fuser->arena, round, section,
                           make_group(fuser->arena, TERM_LIST, count, entries));
}

const Term *pair_traversals(Fuser *fuser, const Term *term) {
    return pair(fuser, term, ROUND_TRAVERSALS);
}

const Term *pair_passes(Fuser *fuser, const Term *term) {
    return pair(fuser, term, ROUND_PASSES);
}
