#include "fusion/place.h"

#include "fusion/forms.h"

enum { FIRST_CAPACITY = 32 };

// Open addressing, at most half full.
struct PlaceEntry {
    const Variable *variable, *heir;
    Place place;
};

static PlaceEntry *slot_of(const Places *places, const Variable *variable) {
    size_t index = (size_t)((uintptr_t)variable * 0x9E3779B97F4A7C15U >> 32);
    for (;; index++) {
        PlaceEntry *entry = &places->entries[index & (places->capacity - 1)];
        if (!entry->variable || entry->variable == variable)
            return entry;
    }
}

static PlaceEntry look_up(const Places *places, const Variable *variable) {
    return places->capacity ? *slot_of(places, variable) : (PlaceEntry){0};
}

static PlaceEntry *enter(Places *places, const Variable *variable) {
    if (2 * places->count >= places->capacity) {
        const PlaceEntry *old = places->entries;
        size_t old_capacity = places->capacity;
        places->capacity = old_capacity ? 2 * old_capacity : FIRST_CAPACITY;
        places->entries = ARENA_ARRAY(&places->scratch, PlaceEntry, places->capacity);
        for (size_t i = 0; i < old_capacity; i++)
            if (old[i].variable)
                *slot_of(places, old[i].variable) = old[i];
    }
    PlaceEntry *entry = slot_of(places, variable);
    places->count += !entry->variable;
    entry->variable = variable;
    return entry;
}

int place_compare(Place a, Place b) {
    if (a.level != b.level)
        return a.level < b.level ? -1 : 1;
    return (a.stage > b.stage) - (a.stage < b.stage);
}

void place_variable(Places *places, const Variable *variable, Place place) {
    enter(places, variable)->place = place;
}

void place_link(Places *places, const Term *link, Place place) {
    size_t count = 0;
    const Variable **variables = link_variables(&places->scratch, link, &count);
    for (size_t i = 0; i < count; i++)
        place_variable(places, variables[i], place);
}

Place place_of_link(const Places *places, const Term *link) {
    const Term *binder = link;
    if (link->kind == TERM_ROUND) {
        binder = link->children[is_ilet(link) ? ROUND_TRAVERSALS : ROUND_PASSES];
        binder = binder->children[0]->children[0];
        binder = binder->kind == TERM_PART ? binder->children[1] : binder;
    }
    return look_up(places, binder->variable).place;
}

Place place_of_term(const Places *places, const Term *term, size_t depth) {
    Place latest = {0};
    if (term->kind == TERM_VARIABLE) {
        // A deeper variable is bound within the term that was asked about.
        Place place = look_up(places, term->variable).place;
        return place.level <= depth ? place : latest;
    }
    for (size_t i = 0; i < term->count; i++) {
        Place place = place_of_term(places, term->children[i], depth);
        latest = place_compare(place, latest) > 0 ? place : latest;
    }
    return latest;
}

void place_replace(Places *places, const Variable *variable, const Variable *heir) {
    enter(places, variable)->heir = heir;
}

const Term *place_rename(Places *places, Arena *arena, const Term *term) {
    if (term->kind == TERM_VARIABLE) {
        const Variable *variable = term->variable;
        while (look_up(places, variable).heir)
            variable = look_up(places, variable).heir;
        return variable == term->variable ? term : term_variable(arena, variable);
    }
    const Term **children = NULL;
    for (size_t i = 0; i < term->count; i++) {
        const Term *child = place_rename(places, arena, term->children[i]);
        if (child != term->children[i] && !children)
            children = arena_copy(&places->scratch, term->children, term->count * sizeof *children);
        if (children)
            children[i] = child;
    }
    return children ? term_with_children(arena, term, children) : term;
}
