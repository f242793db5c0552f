// What the parts of the reference evaluator share.
//
// Evaluation is lazy: a let, a total or a value of an ilet is found when it is first read. So
// moving a round never makes a term diverge that did not, and every step of fusion can be expected
// to keep the outcome as well as the answer.
#pragma once

#include "exec/reference/reference.h"

typedef struct {
    const Graph *graph;
    const Arc *arcs; // all of them, in the order of the out-lists
    size_t vertex_count, arc_count;
    Value vertices; // V
    const size_t *in_degrees;
    double tolerance;
    Arena arena;
    Arithmetic arithmetic;
    uint64_t steps, budget;
    ReferenceOutcome outcome; // once it is not REFERENCE_ANSWERED, every value is none
    Report *report;
} Evaluator;

typedef struct Memo Memo;
typedef struct Walk Walk;
typedef struct Measures Measures;

// The value of one variable, and through `outer` of all that are in scope.
typedef struct Frame Frame;
struct Frame {
    const Variable *variable;
    Value value;
    Frame *outer;
    Memo *memos; // of terms that mention this variable and none bound within its scope

    // For a variable of a let or a round: what gives it, and the scope of that.
    const Term *definition; // a let, a part, a kernel's binding or a total
    const Term *round;
    size_t criterion; // of the part
    Frame *home;

    // For a path that stands for all the walks that measure alike.
    const Walk *walk;
    const Measures *measures;
};

Value evaluate(Evaluator *evaluator, const Term *term, Frame *frame);
Value evaluate_with(Evaluator *evaluator, const Term *term, Frame *frame, const Variable *variable,
                    Value value);
// One step of a fold over a path's edges; none for an edge that its filters reject.
Value evaluate_edge(Evaluator *evaluator, const Term *fold, Frame *frame, const Arc *arc);
// The fold of a path with one more edge, which contributes `step`.
Value fold_step(Evaluator *evaluator, const Term *fold, Value so_far, Value step);
// The scope of the body of a let or a round.
Frame *enter_link(Evaluator *evaluator, const Term *link, Frame *frame);

// Counts work against the budget. False once the evaluation is over.
bool evaluator_spend(Evaluator *evaluator, uint64_t steps);
// Ends it with this outcome, unless it is over already.
void evaluator_stop(Evaluator *evaluator, ReferenceOutcome outcome, const char *reason);

// The innermost frame that one of the terms mentions; the outermost if they mention none.
Frame *frame_anchor(Frame *frame, size_t count, const Term *const *terms);
// Where a result for `term` and `key` is kept for as long as `anchor` lasts. Null at first.
void **frame_memo(Evaluator *evaluator, Frame *anchor, const Term *term, Value key);

// The domain under any filters.
const Term *unfiltered(const Term *domain);

// paths.c: the value of a reduction over paths, a count of them or a choice; and of one criterion
// of a part at a vertex.
Value paths_reduce(Evaluator *evaluator, const Term *term, Frame *frame);
Value paths_read(Evaluator *evaluator, const Term *part, size_t criterion, Frame *frame,
                 Vertex vertex);

// iteration.c: the value of a written kernel at a vertex.
Value kernel_read(Evaluator *evaluator, const Term *kernel, Frame *frame, Vertex vertex);
