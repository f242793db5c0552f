// The kernels of one part of a traversal, with what has been proved about them.
//
// A vertex holds a state, or nothing (the paper's bottom); no term here ever sees that nothing. A
// state is a row of slots: keys, then totals. The terms mention only this kernel's own variables:
// its slots, `vertex`, `edge`, its parameters, and its maps, which they read with TERM_AT.
#pragma once

#include "synth/range.h"

typedef enum {
    // One state a vertex. R compares keys in order, each by its reducer (min or max, with none
    // last); the better state wins, and on a tie totals combine by their reducers.
    SHAPE_SINGLE,
    // A set of states a vertex. States with equal keys merge as above, and one that another
    // `dominates` is dropped. Each criterion is then reduced over the states that `accept` passes.
    SHAPE_LABELS,
    // Written by hand: one slot, `reduce` and `epilogue`. A none from any term is the bottom.
    SHAPE_WRITTEN,
    SHAPE_REFUSED, // see `refusal`
} KernelShape;

typedef struct {
    const Variable *variable; // in the state that is propagated, or the left one of two
    const Variable *other;    // in the right one of two
    Reducer reducer;          // written kernels: only if `reduce_is_reducer`
    const Term *meaning;      // the path function that it carries; null in a written kernel
    const Term *init;         // I: of `vertex`, at a source
    const Term *propagate;    // P: of the slots and `edge`
    const Term *rollback;     // B: of the slots, the total that undoes this one; or null
    // Holds every value that I and P give in any order of iteration, so storage may rely on it.
    // Where the bounds are infinite, arithmetic must be checked.
    Range range;
} Slot;

// A term that does not depend on the path, evaluated once before the traversal. Every vertex
// literal is one, so that the same compiled code serves any source.
typedef struct {
    const Variable *variable;
    const Term *value;
    Range range; // all that is assumed of the value
} Parameter;

// Each is true only if proved. "The key" is the first slot.
typedef struct {
    bool idempotent;     // C9
    bool selective;      // R returns one of its arguments, by a total order
    bool terminates;     // C10, or an argument that stands in for it
    bool has_rollback;   // R is idempotent, or every total has its B
    bool key_is_closed;  // P computes the key from the key and the edge alone, and monotonically
    bool never_improves; // P never makes the key better
    bool always_worsens; // P always makes the key strictly worse
    bool cancellative;   // P keeps a strictly better key strictly better
    bool same_step;      // the key starts alike at all sources, and P changes it alike on all edges
    bool identity;       // P returns the state unchanged
    bool source_only;    // P and the edge filter read nothing of an edge but the vertex it leaves
    // Labels only: the same of the first criterion, which need not be a key. A path that is worse
    // by it than the answers found need not be extended.
    bool criterion_never_improves, criterion_always_worsens;
    // Labels only: in the order of keys, a state that any label dominates is dominated by the one
    // just before it.
    bool staircase;
    // Written kernels only.
    bool reduce_is_reducer; // `reduce` is the slot's reducer
    bool monotone;          // P and the epilogue preserve R's order, so any order of updates agrees
    bool contracts;         // a step shrinks L1 distances, so any order of updates converges alike
} Properties;

typedef struct Evidence Evidence; // verdicts, candidates and obligations; see synth/explain.h

typedef struct {
    KernelShape shape;
    const Term *part; // the TERM_PART, or the TERM_BINDING of a written kernel
    // Where states start: a vertex, a set of them, or V. Backward, they start at the paths' target
    // and move from dst(e) to src(e); `edge` is always the arc as the graph has it.
    const Term *sources;
    bool backward;

    const Variable *vertex, *edge;
    Slot *slots;
    size_t slot_count, key_count;
    Parameter *parameters;
    size_t parameter_count;
    const Variable **maps; // variables of earlier ilets
    size_t map_count;

    // Each optional; anything but true means no.
    const Term *start_filter; // of `vertex`: whether the empty path there counts
    const Term *edge_filter;  // of `edge`: whether it may be used
    const Term *keep;         // of the slots: whether a state can still lead to an accepted path
    const Term *accept;       // labels: of the slots, whether its paths pass the filter
    const Term *dominates;    // labels: whether the left state makes the unequal right one needless
    const Term *reduce;       // written: of the slot's two variables
    const Term *epilogue;     // written: of the slot's variable, which may be none here

    // E: of the slots, one for each criterion of the part; a written kernel has one. A route's is
    // the length of its path, from which the engine walks back.
    const Term **results;
    size_t result_count;
    bool has_route;

    Properties properties;
    const RangeScope *ranges; // of all its variables
    // The condition that failed, and a counterexample. With labels: set if only the answers found
    // can end the search, for when they do not.
    const char *refusal;
    const Evidence *evidence;
} Kernel;
