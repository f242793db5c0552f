// Written kernels, which mean what iterating them gives: every vertex pulls from all of its
// predecessors, all in step, as in the paper's definitions 1 and 2.
#include <math.h>

#include "exec/reference/evaluator.h"

enum { MOST_ITERATIONS = 5000 };

static Value call(Evaluator *evaluator, const Term *function, Frame *frame, Value argument) {
    return evaluate_with(evaluator, function->children[0], frame, function->variable, argument);
}

static Value call_with_two(Evaluator *evaluator, const Term *function, Frame *frame, Value first,
                           Value second) {
    Frame inner = {.variable = function->variable, .value = first, .outer = frame};
    return call(evaluator, function->children[0], &inner, second);
}

static Value reduce(Evaluator *evaluator, const Term *kernel, Frame *frame, Value a, Value b) {
    if (value_is_none(a) || value_is_none(b))
        return value_is_none(a) ? b : a;
    return call_with_two(evaluator, kernel->children[KERNEL_REDUCE], frame, a, b);
}

// Judged on the initial values and on samples of the type, since there is no solver here.
static bool is_idempotent(Evaluator *evaluator, const Term *kernel, Frame *frame,
                          const Value *initial) {
    static const int64_t NUMBERS[] = {-7, -1, 0, 1, 2, 3, 1000};
    size_t number_count = sizeof NUMBERS / sizeof *NUMBERS;
    TypeKind kind = kernel->children[KERNEL_REDUCE]->variable->type->kind;
    for (size_t i = 0; i < number_count + evaluator->vertex_count; i++) {
        Value sample = i >= number_count      ? initial[i - number_count]
                       : kind == TYPE_INTEGER ? value_integer(NUMBERS[i])
                       : kind == TYPE_REAL    ? value_real((double)NUMBERS[i])
                       : kind == TYPE_BOOLEAN ? value_boolean(NUMBERS[i] > 0)
                                              : value_none();
        if (value_compare(reduce(evaluator, kernel, frame, sample, sample), sample) != 0)
            return false;
    }
    return true;
}

// Infinite unless they are equal or both reals.
static double distance(Value a, Value b, const Type *type) {
    if (value_compare(a, b) == 0)
        return 0;
    return type->kind == TYPE_REAL && a.kind == TYPE_REAL && b.kind == TYPE_REAL
               ? fabs(a.real - b.real)
               : INFINITY;
}

static Value *iterate(Evaluator *evaluator, const Term *kernel, Frame *frame) {
    size_t count = evaluator->vertex_count;
    const Type *type = kernel->children[KERNEL_REDUCE]->variable->type;
    Value *values = ARENA_ARRAY(&evaluator->arena, Value, count);
    Value *reduced = ARENA_ARRAY(&evaluator->arena, Value, count);
    for (Vertex v = 0; v < count; v++)
        values[v] = call(evaluator, kernel->children[KERNEL_INIT], frame, value_vertex(v));
    bool idempotent = is_idempotent(evaluator, kernel, frame, values);

    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        for (size_t v = 0; v < count; v++)
            reduced[v] = idempotent ? values[v] : value_none();
        for (size_t i = 0; i < evaluator->arc_count; i++) {
            const Arc *arc = &evaluator->arcs[i];
            if (value_is_none(values[arc->source]))
                continue;
            Value sent = call_with_two(evaluator, kernel->children[KERNEL_PROPAGATE], frame,
                                       values[arc->source], value_edge(arc));
            reduced[arc->target] = reduce(evaluator, kernel, frame, reduced[arc->target], sent);
        }
        double change = 0;
        bool overflowed = false;
        for (size_t v = 0; v < count; v++) {
            Value next = call(evaluator, kernel->children[KERNEL_EPILOGUE], frame, reduced[v]);
            change += distance(next, values[v], type);
            overflowed |= next.kind == TYPE_REAL && isfinite(next.real) && fabs(next.real) > 1e300;
            values[v] = next;
        }
        if (overflowed)
            break;
        if (change == 0 || change < evaluator->tolerance || !evaluator_spend(evaluator, 1))
            return values;
    }
    evaluator_stop(evaluator, REFERENCE_DIVERGES,
                   "the kernel does not converge: its values keep changing");
    return values;
}

Value kernel_read(Evaluator *evaluator, const Term *kernel, Frame *frame, Vertex vertex) {
    frame = frame_anchor(frame, 1, &kernel);
    void **memo = frame_memo(evaluator, frame, kernel, value_none());
    if (!*memo)
        *memo = iterate(evaluator, kernel, frame);
    return ((const Value *)*memo)[vertex];
}
