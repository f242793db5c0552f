// Reductions in progress.
#include "exec/engine/tally.h"

static bool gives_elements(Reducer reducer) {
    return reducer >= REDUCER_ARGMIN;
}

static bool gives_one_element(Reducer reducer) {
    return reducer == REDUCER_ARGMIN || reducer == REDUCER_ARGMAX;
}

static void add_candidate(Tally *tally, Arena *arena, Value element, Value value) {
    bool least = tally->reducer == REDUCER_ARGMIN || tally->reducer == REDUCER_ARGSMIN;
    int order = value_is_none(tally->best) ? -1
                : least                    ? value_compare(value, tally->best)
                                           : value_compare(tally->best, value);
    if (order > 0)
        return;
    if (order < 0)
        tally->best = value;
    if (tally->item_count > 0 && gives_one_element(tally->reducer)) {
        if (order < 0 || value_compare(element, tally->items[0]) < 0)
            tally->items[0] = element;
    } else if (tally->item_count > 0 && order < 0) {
        tally->items[0] = element;
        tally->item_count = 1;
    } else {
        ARENA_PUSH(arena, tally->items, tally->item_count, element);
    }
}

void tally_add(Tally *tally, Arithmetic *arithmetic, Value element, Value value) {
    if (value_is_none(value))
        return;
    if (gives_elements(tally->reducer)) {
        add_candidate(tally, arithmetic->arena, element, value);
    } else if (tally->reducer == REDUCER_UNION) {
        for (size_t index = 0; index < value.count; index++)
            ARENA_PUSH(arithmetic->arena, tally->items, tally->item_count, value.items[index]);
    } else {
        tally->best = reducer_combine(arithmetic, tally->reducer, tally->type, tally->best, value);
    }
}

void tally_merge(Tally *tally, Arithmetic *arithmetic, const Tally *later) {
    if (gives_elements(tally->reducer)) {
        for (size_t index = 0; index < later->item_count; index++)
            add_candidate(tally, arithmetic->arena, later->items[index], later->best);
    } else if (tally->reducer == REDUCER_UNION) {
        for (size_t index = 0; index < later->item_count; index++)
            ARENA_PUSH(arithmetic->arena, tally->items, tally->item_count, later->items[index]);
    } else {
        tally_add(tally, arithmetic, value_none(), later->best);
    }
}

Value tally_finish(const Tally *tally, Arithmetic *arithmetic) {
    if (gives_one_element(tally->reducer))
        return tally->item_count > 0 ? tally->items[0] : value_none();
    if (gives_elements(tally->reducer) || tally->reducer == REDUCER_UNION)
        return value_set(arithmetic->arena, tally->item_count, tally->items);
    return tally->best;
}
