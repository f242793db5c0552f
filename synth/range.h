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

// Every value of a type, none included.
Range range_of_type(const Type *type, const Schema *schema);
Range range_join(Range a, Range b);
bool range_equal(Range a, Range b);
// Whether a sum of values of `each` may meet both infinities, or a product zero and an infinity.
bool range_may_clash(Reducer reducer, Range each);
// Of `reducer` (min to intersect) over at most `most` values of `each`, or of at least one. `most`
// may be infinite. The result is none only where `each` may be, or may clash.
Range range_reduce(Reducer reducer, const Type *type, Range each, double most);
// Of a fold over a path of at most `most` edges, the empty path included.
Range range_fold(const Term *fold, const Schema *schema, const RangeScope *scope, double most);
// The part of `range`, which holds `subject`, that is left where `condition` is true.
Range range_narrow(Range range, const Term *subject, const Term *condition, const Schema *schema,
                   const RangeScope *scope);
