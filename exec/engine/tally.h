// A reduction in progress, by any of the twelve reducers.
#pragma once

#include "lang/operator.h"

typedef struct {
    Reducer reducer;
    const Type *type; // of the result
    union {
        Accumulation total; // of a sum or a product
        Value best; // otherwise the result so far; for the arg reducers, the best value of the body
    };
    // What union or an arg reducer has collected. A union sorts once, at the end.
    Value *items;
    size_t item_count, capacity;
    bool unsorted; // the items may repeat or be out of order
} Tally;

static inline Tally tally_start(Reducer reducer, const Type *type) {
    return (Tally){.reducer = reducer, .type = type};
}

// Takes in the body's `value` at an `element` of the domain. The tally copies what it keeps into
// the arithmetic's arena. Ties of argmin and argmax go to the least element.
void tally_add(Tally *tally, Arithmetic *arithmetic, Value element, Value value);
// The same for `count` > 0 elements with one value, and a reducer that gives no elements.
void tally_add_repeated(Tally *tally, Arithmetic *arithmetic, Value value, uint32_t count);
// Takes in everything that `later` has.
void tally_merge(Tally *tally, Arithmetic *arithmetic, const Tally *later);
// Makes room for so many more items. False if there is none, as with value_elements.
bool tally_reserve(Tally *tally, Arena *arena, size_t count);
// The result may point into the tally's arena.
Value tally_finish(const Tally *tally, Arithmetic *arithmetic);
