// Evaluates terms one value at a time: the engine's interpreted tier.
#pragma once

#include "exec/engine/tally.h"
#include "exec/engine/vertex_map.h"
#include "exec/graph/graph.h"
#include "lang/term.h"

typedef struct Scope Scope;
struct Scope {
    const Variable *variable;
    Value value;
    const VertexMap *map; // instead of `value`, for a variable of an ilet
    const Scope *outer;
};

typedef struct Interpreter Interpreter;
struct Interpreter {
    const Graph *graph;
    Arithmetic arithmetic;
    // Optional: evaluates rounds and reductions. Without it a reduction over a set or V is a plain
    // loop, and there must be no round.
    Value (*delegate)(Interpreter *interpreter, const Term *term, const Scope *scope);
    void *owner;
}; // one for each thread

// Literals, variables, operations, attributes, lets, TERM_AT of a map, and reductions as above.
// `if`, `and`, `or` and `??` evaluate only the operands they need. Before a term that mentions
// indeg, graph_incoming must have succeeded.
Value interpret(Interpreter *interpreter, const Term *term, const Scope *scope);

// The innermost entry for `variable`, or null.
const Scope *scope_find(const Scope *scope, const Variable *variable);

// A domain without the TERM_WHEREs around it, and whether one of its elements passes them all.
const Term *domain_base(const Term *domain);
bool domain_admits(Interpreter *interpreter, const Term *domain, Value element, const Scope *scope);

// The offsets whose differences are the in-degrees or the out-degrees.
const uint64_t *degree_offsets(const Graph *graph, Operator operation);
