// Rounds a schema's sizes and ranges outward.
#include "backends/generality.h"

#include <float.h>
#include <math.h>

#include "lang/base/memory.h"

// With the first of each, the weight of a path fits 32 bits.
static const double VERTEX_COUNTS[] = {0x1p22, 0x1p26, INT32_MAX};
static const double MAGNITUDES[] = {UINT8_MAX, UINT16_MAX, INT32_MAX, 0x1p49};
#define MOST_ARCS 0x1p48

static double step_above(double number, const double *steps, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (number <= steps[i])
            return steps[i];
    return number;
}

// Proofs turn on signs, and for products on how values compare with 1.
static double rounded_up(double bound, const Type *type) {
    bool inexact = type->places == PLACES_INEXACT;
    double scale = inexact ? 1 : pow(10, type->places);
    if (bound <= -1)
        return -1;
    if (bound < 0)
        return inexact ? -DBL_TRUE_MIN : -1 / scale;
    if (bound == 0 || (bound <= 1 && scale < MAGNITUDES[COUNT_OF(MAGNITUDES) - 1]))
        return ceil(bound);
    return fmax(bound, step_above(round(bound * scale), MAGNITUDES, COUNT_OF(MAGNITUDES)) / scale);
}

static Attribute *generalized(Arena *arena, const Attribute *attributes, size_t count) {
    Attribute *copies = ARENA_ARRAY(arena, Attribute, count);
    for (size_t i = 0; i < count; i++) {
        copies[i] = attributes[i];
        Range *range = &copies[i].range;
        if (type_is_number(copies[i].type)) {
            range->low = 0 - rounded_up(-range->low, copies[i].type);
            range->high = rounded_up(range->high, copies[i].type);
        } else if (copies[i].type->kind == TYPE_BOOLEAN) {
            range->low = 0;
            range->high = 1;
        }
    }
    return copies;
}

const Schema *schema_generalize(Arena *arena, const Schema *schema, bool keep_ranges) {
    Schema *general = arena_copy(arena, schema, sizeof *schema);
    general->open = true; // the sizes are now bounds
    general->vertex_count =
        (size_t)step_above((double)schema->vertex_count, VERTEX_COUNTS, COUNT_OF(VERTEX_COUNTS));
    general->arc_count = (size_t)MOST_ARCS;
    general->in_degree = general->out_degree = (Range){.high = MOST_ARCS};
    general->directed = true;
    general->symmetric = false;
    if (keep_ranges)
        return general;
    general->acyclic = false;
    general->edge_attributes =
        generalized(arena, schema->edge_attributes, schema->edge_attribute_count);
    general->vertex_attributes =
        generalized(arena, schema->vertex_attributes, schema->vertex_attribute_count);
    return general;
}
