// What makes a framework: a record, and a template in backends/templates/.
//
// A template is a C++14 program with three marker lines, the last two in `namespace grafsh`:
//
//   // @headers  becomes the standard headers that the rest needs
//   // @shared   becomes scalar.h, templates/runtime.hpp, `EdgeData`, `PAYLOAD` (the name of the
//                arcs' file), read_input(argc, argv), edge_of(payload) and, for numbered arcs,
//                read_edge_data(first, last)
//   // @query    becomes the kernels and answer(), which computes and writes the result
//
// A paragraph starts at an unindented line after a blank one. One that defines a type or something
// static is printed only if the program mentions its name, and it takes the place of the runtime's
// paragraph of the same name. The opening comment is dropped. `#if FLAG` and `#if !FLAG`, with
// `#else` and `#endif`, are resolved for these flags:
//
//   PAYLOAD_PLAIN, PAYLOAD_WEIGHTED, PAYLOAD_NUMBERED, VARIANT_PUSH, VARIANT_PULL,
//   ANY_BACKWARD, ANY_FIRST_WINS, ANY_TEARS,
//   ANY_SOURCE_ONLY, ANY_ADDS_REALS            some kernel sets that constant
//   ATOMICS, FUSED_RECOMPUTE                   for the runtime
//   ANY_ENDS                                   some kernel reads `from` or `to`
//
// The template defines relax, recompute and, if it has `levels`, sweep. Each takes a kernel and
// returns an array that holds the final state of every vertex, on every rank. A kernel has:
//
//   State                           plain data
//   BACKWARD                        states move from an arc's target to its source
//   State none()                    static; the state of a vertex that is not reached
//   bool is_none(state)             static
//   State init(v)                   none but at a source
//   State propagate(state, from, to, edge)    none from none; `from` is where the state is
//   State reduce(a, b)              none is its identity
//   int64_t most_iterations()       static; pass the kernel to count_iteration before each
//   bool merge(State &, offer)      with `atomics`: reduces in place; whether that changed it
//   TEARS                           with `atomics`: a state must not be read during a merge
//
// relax: reduce is idempotent. Offer states along arcs in any order until none changes.
//   bool same(a, b)                 static
// sweep: a vertex is final after the level that first reaches it. Each of that level's arcs must be
// reduced in exactly once, and later ones never. Here propagate must not be given none.
//   FIRST_WINS                      the first offer is best if the senders come in ascending order
// recompute: reduce all arcs into `gathered` and update every vertex, until converged(change).
//   State update(v, old, gathered)
//   double change(old, updated)     static
//   SOURCE_ONLY                     propagate ignores `to` and `edge`
//   ADDS_REALS                      State is a double, none is NaN, and reduce adds
#pragma once

#include "backends/emit.h"

typedef enum {
    FLAG_PAYLOAD_PLAIN,
    FLAG_PAYLOAD_WEIGHTED,
    FLAG_PAYLOAD_NUMBERED,
    FLAG_VARIANT_PUSH,
    FLAG_VARIANT_PULL,
    FLAG_ANY_BACKWARD,
    FLAG_ANY_FIRST_WINS,
    FLAG_ANY_TEARS,
    FLAG_ANY_SOURCE_ONLY,
    FLAG_ANY_ADDS_REALS,
    FLAG_ANY_ENDS,
    FLAG_ATOMICS,
    FLAG_FUSED_RECOMPUTE,
    FLAG_COUNT,
} TemplateFlag;

typedef struct Driver Driver;

typedef struct {
    const char *name;  // as typed: "ligra"
    const char *title; // "Ligra"
    const char *template_text;
    const char *advice;   // for the opening comment: what building it needs; may have several lines
    bool variants;        // takes "push" and "pull"; without one, VARIANT_PUSH is set
    bool atomics;         // threads share states, so kernels need `merge`
    bool levels;          // the template defines sweep
    bool always_numbered; // reads attributes by arc number even if the weight could be inline
    // Both optional, and called once the driver has listed the traversals. The first prints more of
    // what `// @query` becomes; the second adds or changes files, given the C++ one in files[0].
    void (*after_query)(Driver *driver);
    void (*finish)(Driver *driver, Program *program);
} Framework;

extern const Framework LIGRA, GEMINI, GRIDGRAPH, POWERGRAPH, GRAPHIT, COMBBLAS;

// emit_program for a record, which need not be in the table.
bool framework_emit(Arena *arena, Prover *prover, const Framework *framework, const char *variant,
                    const Query *query, const Plan *plan, Program *program, Report *report);
