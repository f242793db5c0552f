// Interval analysis: which values a term can take on a graph. Always an over-approximation.
#pragma once

#include "lang/schema.h"
#include "lang/term.h"

typedef struct RangeScope RangeScope;
struct RangeScope {
    const Variable *variable;
    Range range; // for a variable of an ilet, of its value at any vertex
    const RangeScope *outer;
};

// A variable that is not in scope may be anything of its type; a vertex or an edge is not none.
Range range_of(const Term *term, const Schema *schema, const RangeScope *scope);

const RangeScope *range_bind(Arena *arena, const RangeScope *outer, const Variable *variable,
                             Range range);
