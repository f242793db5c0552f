// Where a round or a let belongs. Each variable has a place, and a term's is the latest among the
// variables that it mentions. Sorting a chain by place therefore respects every dependency, and
// two rounds of one place are independent: no rule has to compare their free variables.
#pragma once

#include "lang/term.h"

typedef struct {
    size_t level; // the depth of the innermost binder that it depends on; 0 for none
    size_t stage; // how many rounds of that level must have run, one after another
} Place;

typedef struct PlaceEntry PlaceEntry;

typedef struct {
    Arena scratch; // freed when fusion ends
    PlaceEntry *entries;
    size_t count, capacity;
} Places;

int place_compare(Place a, Place b);

void place_variable(Places *places, const Variable *variable, Place place);
// Gives all the variables of a link this place.
void place_link(Places *places, const Term *link, Place place);
Place place_of_link(const Places *places, const Term *link);
// Of a term that stands under `depth` binders. Variables without a place are constants.
Place place_of_term(const Places *places, const Term *term, size_t depth);

// Notes that `variable` is no longer bound and that `heir` has its value.
void place_replace(Places *places, const Variable *variable, const Variable *heir);
// `term` with each such variable replaced by its heir.
const Term *place_rename(Places *places, Arena *arena, const Term *term);
