// One part's kernels on values: the variables that its terms mention, bound and ready to interpret.
#pragma once

#include "exec/engine/bundle.h"
#include "exec/engine/interpreter.h"

typedef struct {
    const Kernel *kernel;
    Interpreter *interpreter;
    Arc arc;
    Scope slots[MOST_SLOTS], others[MOST_SLOTS], edge, vertex;
    const Scope *one, *two; // with one state bound, and with two
} Frame;                    // points into itself, so it must not be moved

// `outer` binds the kernel's parameters and maps.
void frame_open(Frame *frame, const Kernel *kernel, Interpreter *interpreter, const Scope *outer);

// A term of one state's slots, or of two states'.
Value frame_evaluate(Frame *frame, const Term *term, const Value *slots);
Value frame_evaluate_pair(Frame *frame, const Term *term, const Value *left, const Value *right);

// I and P with the filters around them. False if they give no state.
bool frame_init(Frame *frame, Vertex vertex, Value *out);
bool frame_propagate(Frame *frame, const Value *slots, Vertex from, Vertex to, uint64_t arc,
                     bool incoming, Value *out);

// Whether the edge filter lets states travel along this arc.
bool frame_crosses(Frame *frame, Vertex from, Vertex to, uint64_t arc, bool incoming);
// E of one state. False if the filter does not accept its paths.
bool frame_results(Frame *frame, const Value *slots, Value *results);

// By one key, with none last: negative if `a` is better.
int key_order(bool descending, Value a, Value b);
// By all of a kernel's keys in turn.
int keys_order(const Kernel *kernel, const Value *a, const Value *b);
// By the first `count` criteria of two rows of results.
int results_order(const Kernel *kernel, size_t count, const Value *a, const Value *b);
