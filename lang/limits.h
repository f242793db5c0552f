// How large a statement may be. Every later stage relies on these to recurse over a term safely.
#pragma once

enum {
    // Levels of nesting, as written and once definitions are expanded. Each operator of a chain
    // such as `a or b or c` is a level.
    MOST_DEPTH = 1000,
    // Terms in a query once definitions are expanded.
    MOST_TERMS = 50000,
    // This many literals in a set count as one term: little is ever done to them.
    LITERALS_PER_TERM = 20,
    MOST_PARAMETERS = 255,
    // Components of one value, those of nested tuples included.
    MOST_COMPONENTS = 1000,
};
