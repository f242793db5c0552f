#include "exec/engine/frame.h"

void frame_open(Frame *frame, const Kernel *kernel, Interpreter *interpreter, const Scope *outer) {
    frame->kernel = kernel;
    frame->interpreter = interpreter;
    frame->vertex = (Scope){.variable = kernel->vertex, .outer = outer};
    frame->edge = (Scope){
        .variable = kernel->edge, .value = value_edge(&frame->arc), .outer = &frame->vertex};
    const Scope *chain = &frame->edge;
    for (size_t i = 0; i < kernel->slot_count; chain = &frame->slots[i++])
        frame->slots[i] = (Scope){.variable = kernel->slots[i].variable, .outer = chain};
    frame->one = chain;
    for (size_t i = 0; i < kernel->slot_count; chain = &frame->others[i++])
        frame->others[i] = (Scope){.variable = kernel->slots[i].other, .outer = chain};
    frame->two = chain;
}

static void bind(const Frame *frame, Scope *scopes, const Value *slots) {
    for (size_t i = 0; i < frame->kernel->slot_count; i++)
        scopes[i].value = slots[i];
}

Value frame_evaluate(Frame *frame, const Term *term, const Value *slots) {
    bind(frame, frame->slots, slots);
    return interpret(frame->interpreter, term, frame->one);
}

Value frame_evaluate_pair(Frame *frame, const Term *term, const Value *left, const Value *right) {
    bind(frame, frame->slots, left);
    bind(frame, frame->others, right);
    return interpret(frame->interpreter, term, frame->two);
}

static bool passes(Frame *frame, const Term *filter) {
    return !filter || value_is_true(interpret(frame->interpreter, filter, frame->one));
}

static bool is_kept(Frame *frame, const Value *slots) {
    const Kernel *kernel = frame->kernel;
    if (kernel->shape == SHAPE_WRITTEN && value_is_none(slots[0]))
        return false;
    return !kernel->keep || value_is_true(frame_evaluate(frame, kernel->keep, slots));
}

bool frame_init(Frame *frame, Vertex vertex, Value *out) {
    const Kernel *kernel = frame->kernel;
    frame->vertex.value = value_vertex(vertex);
    if (!passes(frame, kernel->start_filter))
        return false;
    for (size_t i = 0; i < kernel->slot_count; i++)
        out[i] = interpret(frame->interpreter, kernel->slots[i].init, frame->one);
    return is_kept(frame, out);
}

bool frame_crosses(Frame *frame, Vertex from, Vertex to, uint64_t arc, bool incoming) {
    const Kernel *kernel = frame->kernel;
    frame->arc = (Arc){.source = kernel->backward ? to : from,
                       .target = kernel->backward ? from : to,
                       .index = arc,
                       .incoming = incoming};
    frame->vertex.value = value_vertex(to);
    return passes(frame, kernel->edge_filter);
}

bool frame_propagate(Frame *frame, const Value *slots, Vertex from, Vertex to, uint64_t arc,
                     bool incoming, Value *out) {
    const Kernel *kernel = frame->kernel;
    if (!frame_crosses(frame, from, to, arc, incoming))
        return false;
    bind(frame, frame->slots, slots);
    for (size_t i = 0; i < kernel->slot_count; i++)
        out[i] = interpret(frame->interpreter, kernel->slots[i].propagate, frame->one);
    return is_kept(frame, out);
}

bool frame_results(Frame *frame, const Value *slots, Value *results) {
    const Kernel *kernel = frame->kernel;
    bind(frame, frame->slots, slots);
    if (!passes(frame, kernel->accept))
        return false;
    for (size_t i = 0; i < kernel->result_count; i++)
        results[i] = interpret(frame->interpreter, kernel->results[i], frame->one);
    return true;
}

int key_order(bool descending, Value a, Value b) {
    int order = value_compare(a, b);
    return descending && !value_is_none(a) && !value_is_none(b) ? -order : order;
}

int keys_order(const Kernel *kernel, const Value *a, const Value *b) {
    int order = 0;
    for (size_t i = 0; i < kernel->key_count && order == 0; i++)
        order = key_order(slot_descends(&kernel->slots[i]), a[i], b[i]);
    return order;
}

int results_order(const Kernel *kernel, size_t count, const Value *a, const Value *b) {
    int order = 0;
    for (size_t i = 0; i < count && order == 0; i++) {
        Reducer reducer = kernel->part->children[1 + i]->reducer;
        order = key_order(reducer == REDUCER_MAX || reducer == REDUCER_ANY, a[i], b[i]);
    }
    return order;
}
