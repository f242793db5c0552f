#include "exec/engine/bundle.h"

bool bundle_add(Bundle *bundle, const Kernel *kernel) {
    if (bundle->count == MOST_SLOTS || bundle->slot_count + kernel->slot_count > MOST_SLOTS)
        return false;
    bundle->first_slots[bundle->count] = bundle->slot_count;
    bundle->kernels[bundle->count++] = kernel;
    bundle->slot_count += kernel->slot_count;
    return true;
}

static bool reads_in_degree(const Term *term) {
    for (size_t i = 0; term && i < term->count; i++)
        if (reads_in_degree(term->children[i]))
            return true;
    return term && term_is_operation(term, OPERATOR_IN_DEGREE);
}

bool bundle_reads_in_degree(const Bundle *bundle) {
    for (size_t part = 0; part < bundle->count; part++)
        if (reads_in_degree(bundle->kernels[part]->part))
            return true;
    return false;
}

static bool is_slot(const Term *term, const Slot *slot) {
    return term->kind == TERM_VARIABLE && term->variable == slot->variable;
}

bool kernel_is_dense(const Kernel *kernel) {
    return kernel->shape == SHAPE_WRITTEN &&
           (!kernel->properties.idempotent ||
            (kernel->epilogue && !is_slot(kernel->epilogue, kernel->slots)));
}

bool kernel_has_keys(const Kernel *kernel) {
    return kernel->shape != SHAPE_WRITTEN ||
           (kernel->key_count == 1 && kernel->properties.monotone && !kernel_is_dense(kernel));
}

bool kernel_is_approximate(const Kernel *kernel) {
    return !kernel_has_keys(kernel) && slot_is_inexact(kernel->slots);
}

bool slot_descends(const Slot *slot) {
    return slot->reducer == REDUCER_MAX || slot->reducer == REDUCER_ANY;
}

bool slot_is_inexact(const Slot *slot) {
    return slot->variable->type->places == PLACES_INEXACT;
}

size_t kernel_result_slot(const Kernel *kernel, size_t result) {
    for (size_t slot = 0; slot < kernel->slot_count; slot++)
        if (is_slot(kernel->results[result], &kernel->slots[slot]))
            return slot;
    return SIZE_MAX;
}
