// Builds the terms that obligations and kernels are made of. Obligations are written in the
// language itself, so one encoder serves them all. A null condition stands for true.
#pragma once

#include "lang/term.h"

const Term *logic_boolean(Arena *arena, bool boolean);
const Term *logic_integer(Arena *arena, int64_t integer);
const Term *logic_and(Arena *arena, const Term *a, const Term *b);
// `term` where `condition` is true, else none.
const Term *logic_guard(Arena *arena, const Term *condition, const Term *term);

// None of these is ever none.
const Term *logic_holds(Arena *arena, const Term *condition);
const Term *logic_present(Arena *arena, const Term *a);
const Term *logic_same(Arena *arena, const Term *a, const Term *b);
// By min or max, with none last. Null if the type has no order.
const Term *logic_better(Arena *arena, Reducer reducer, const Term *a, const Term *b);
const Term *logic_as_good(Arena *arena, Reducer reducer, const Term *a, const Term *b);

// The operator that is one step of a reducer from min to intersect.
Operator logic_step(Reducer reducer);
// That step, skipping none on either side.
const Term *logic_combine(Arena *arena, Reducer reducer, const Term *a, const Term *b);

typedef struct {
    const Term *from, *to;
} Replacement;

typedef struct {
    Replacement *items;
    size_t count;
} Replacements;

void logic_replacing(Arena *arena, Replacements *replacements, const Term *from, const Term *to);
// All at once, outermost first. What is put in is shared, not copied. Null stays null.
const Term *logic_replace(Arena *arena, const Term *term, Replacements replacements);

// Computes the operations on literals, and drops additions of 0 and the like.
const Term *logic_simplify(Arena *arena, const Term *term);
bool logic_is_true(const Term *term);
