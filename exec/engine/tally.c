// Reductions in progress.
#include "exec/engine/tally.h"

#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"

static bool gives_elements(Reducer reducer) {
    return reducer >= REDUCER_ARGMIN;
}

static bool gives_one_element(Reducer reducer) {
    return reducer == REDUCER_ARGMIN || reducer == REDUCER_ARGMAX;
}

static Value kept(Arena *arena, Value value) {
    return value.kind >= TYPE_EDGE ? value_copy(arena, value) : value;
}

static int compare_items(const void *a, const void *b) {
    return value_compare(*(const Value *)a, *(const Value *)b);
}

static void sort_items(Tally *tally) {
    qsort(tally->items, tally->item_count, sizeof *tally->items, compare_items);
    size_t count = 0;
    for (size_t index = 0; index < tally->item_count; index++)
        if (count == 0 || value_compare(tally->items[count - 1], tally->items[index]) != 0)
            tally->items[count++] = tally->items[index];
    tally->item_count = count;
    tally->unsorted = false;
}

bool tally_reserve(Tally *tally, Arena *arena, size_t count) {
    if (tally->item_count + count <= tally->capacity)
        return true;
    // Dropping repeats first keeps a union as small as its result, however much is poured in.
    if (tally->unsorted)
        sort_items(tally);
    size_t wanted = 2 * tally->item_count + count;
    if (wanted <= tally->capacity)
        return true;
    size_t capacity = wanted > 2 * tally->capacity ? wanted : 2 * tally->capacity;
    Value *items = value_elements(arena, capacity);
    if (!items)
        return false;
    if (tally->item_count > 0)
        memcpy(items, tally->items, tally->item_count * sizeof *items);
    tally->items = items;
    tally->capacity = capacity;
    return true;
}

static void collect(Tally *tally, Arena *arena, size_t count, const Value *items, bool unsorted) {
    if (count == 0 || !tally_reserve(tally, arena, count))
        return;
    tally->unsorted |=
        unsorted || (tally->item_count > 0 &&
                     value_compare(tally->items[tally->item_count - 1], items[0]) >= 0);
    // Compound items may take more, one by one, than the reserve has.
    bool compound = items[0].kind >= TYPE_EDGE;
    for (size_t index = 0; index < count && !(compound && memory_is_exhausted()); index++)
        tally->items[tally->item_count++] = kept(arena, items[index]);
}

// Whether elements at which the body is `value` belong in the result. Drops those that it beats.
static bool admits(Tally *tally, Arena *arena, Value value) {
    bool least = tally->reducer == REDUCER_ARGMIN || tally->reducer == REDUCER_ARGSMIN;
    int order = value_is_none(tally->best) ? -1
                : least                    ? value_compare(value, tally->best)
                                           : value_compare(tally->best, value);
    if (order < 0) {
        tally->best = kept(arena, value);
        tally->item_count = 0;
        tally->unsorted = false;
    }
    return order <= 0;
}

static void add_elements(Tally *tally, Arena *arena, size_t count, const Value *elements,
                         bool unsorted) {
    if (!gives_one_element(tally->reducer) || tally->item_count == 0)
        collect(tally, arena, count, elements, unsorted);
    else if (value_compare(elements[0], tally->items[0]) < 0)
        tally->items[0] = kept(arena, elements[0]);
}

void tally_add(Tally *tally, Arithmetic *arithmetic, Value element, Value value) {
    if (value_is_none(value))
        return;
    if (reducer_is_arithmetic(tally->reducer)) {
        accumulation_add(&tally->total, arithmetic, tally->reducer, tally->type, value);
    } else if (gives_elements(tally->reducer)) {
        if (admits(tally, arithmetic->arena, value))
            add_elements(tally, arithmetic->arena, 1, &element, false);
    } else if (tally->reducer == REDUCER_UNION) {
        collect(tally, arithmetic->arena, value.count, value.items, false);
    } else {
        Value best = reducer_combine(arithmetic, tally->reducer, tally->type, tally->best, value);
        bool same = best.kind >= TYPE_EDGE && !value_is_none(tally->best) &&
                    value_compare(best, tally->best) == 0;
        if (!same)
            tally->best = kept(arithmetic->arena, best);
    }
}

// By squaring. A power that leaves the range of a double is not taken for a zero or an infinity.
static void multiply_by_power(Tally *tally, Arithmetic *arithmetic, Value base, uint32_t exponent) {
    Accumulation power = {0};
    accumulation_add(&power, arithmetic, REDUCER_PRODUCT, tally->type, base);
    for (; exponent > 0; exponent /= 2) {
        const Accumulation factor = power;
        if (exponent % 2)
            accumulation_merge(&tally->total, arithmetic, REDUCER_PRODUCT, tally->type, &factor);
        if (exponent > 1)
            accumulation_merge(&power, arithmetic, REDUCER_PRODUCT, tally->type, &factor);
    }
}

void tally_add_repeated(Tally *tally, Arithmetic *arithmetic, Value value, uint32_t count) {
    if (tally->reducer == REDUCER_SUM)
        value = operator_apply(arithmetic, OPERATOR_MULTIPLY, tally->type, 2,
                               (Value[]){value, value_integer(count)});
    if (tally->reducer == REDUCER_PRODUCT)
        multiply_by_power(tally, arithmetic, value, count);
    else
        tally_add(tally, arithmetic, value_none(), value);
}

void tally_merge(Tally *tally, Arithmetic *arithmetic, const Tally *later) {
    if (reducer_is_arithmetic(tally->reducer))
        accumulation_merge(&tally->total, arithmetic, tally->reducer, tally->type, &later->total);
    else if (tally->reducer == REDUCER_UNION)
        collect(tally, arithmetic->arena, later->item_count, later->items, later->unsorted);
    else if (!gives_elements(tally->reducer))
        tally_add(tally, arithmetic, value_none(), later->best);
    else if (later->item_count > 0 && admits(tally, arithmetic->arena, later->best))
        add_elements(tally, arithmetic->arena, later->item_count, later->items, later->unsorted);
}

Value tally_finish(const Tally *tally, Arithmetic *arithmetic) {
    if (reducer_is_arithmetic(tally->reducer))
        return accumulation_result(&tally->total, tally->reducer, tally->type);
    if (gives_one_element(tally->reducer))
        return tally->item_count > 0 ? tally->items[0] : value_none();
    if (!gives_elements(tally->reducer) && tally->reducer != REDUCER_UNION)
        return tally->best;
    if (tally->unsorted)
        return value_set(arithmetic->arena, tally->item_count, tally->items);
    return (Value){.kind = TYPE_SET, .count = (uint32_t)tally->item_count, .items = tally->items};
}
