#include "exec/reference/walks.h"

#include <string.h>

enum { FIRST_CAPACITY = 16 };

const Value *walk_measure(const Walk *walk, const Measures *measures, const Term *term) {
    for (size_t i = 0; i < measures->count; i++)
        if (measures->items[i].term == term)
            return &walk->values[i];
    return NULL;
}

Value walk_path(Evaluator *evaluator, const Walk *walk) {
    evaluator_spend(evaluator, walk->length);
    Arc *arcs = ARENA_ARRAY(&evaluator->arena, Arc, walk->length);
    Path *path = ARENA_NEW(&evaluator->arena, Path);
    *path = (Path){.head = walk->head, .length = walk->length, .arcs = arcs};
    for (; walk->shorter; walk = walk->shorter)
        arcs[walk->length - 1] = *walk->last;
    return (Value){.kind = TYPE_PATH, .path = path};
}

static uint64_t mix(uint64_t hash, uint64_t bits) {
    hash = (hash ^ bits) * 0x9E3779B97F4A7C15U;
    return hash ^ hash >> 32;
}

static uint64_t hash_value(uint64_t hash, Value value) {
    if (value.kind == TYPE_INTEGER || value.kind == TYPE_REAL) {
        double number = value_number(value);
        uint64_t bits = 0;
        memcpy(&bits, &number, sizeof bits);
        return mix(hash, bits ^ bits >> 32);
    }
    for (size_t i = 0; i < value.count; i++)
        hash = hash_value(hash, value.items[i]);
    return mix(hash, value.kind == TYPE_VERTEX ? value.vertex : value_is_true(value));
}

static bool measure_alike(const Walks *walks, const Walk *a, const Walk *b) {
    if (a->hash != b->hash || a->end != b->end)
        return false;
    for (size_t i = 0; i < walks->measures.count; i++)
        if (value_compare(a->values[i], b->values[i]) != 0)
            return false;
    return true;
}

static Walk **slot_of(const Walks *walks, const Walk *walk) {
    for (size_t index = walk->hash;; index++) {
        Walk **slot = &walks->table[index & (walks->table_capacity - 1)];
        if (!*slot || measure_alike(walks, *slot, walk))
            return slot;
    }
}

static void make_room(Evaluator *evaluator, Walks *walks) {
    if (2 * walks->table_count < walks->table_capacity)
        return;
    Walk **old = walks->table;
    size_t old_capacity = walks->table_capacity;
    walks->table_capacity = old_capacity ? 2 * old_capacity : FIRST_CAPACITY;
    walks->table = ARENA_ARRAY(&evaluator->arena, Walk *, walks->table_capacity);
    for (size_t i = 0; old && i < old_capacity; i++)
        if (old[i])
            *slot_of(walks, old[i]) = old[i];
}

static size_t size_of_walk(const Walks *walks) {
    return sizeof(Walk) + walks->measures.count * sizeof(Value);
}

// The least of the walks stands for them all, so that a route is the least of its kind.
static void merge(Evaluator *evaluator, const Walks *walks, Walk *kept, const Walk *other) {
    kept->multiplicity =
        reducer_combine(&evaluator->arithmetic, REDUCER_SUM, type_simple(TYPE_INTEGER),
                        kept->multiplicity, other->multiplicity);
    if (walks->measures.shows_route &&
        value_compare(walk_path(evaluator, other), walk_path(evaluator, kept)) < 0) {
        kept->shorter = other->shorter;
        kept->last = other->last;
        kept->head = other->head;
    }
}

// Adds a copy of `walk` to the longest, unless one that is listed stands for it.
static void add(Evaluator *evaluator, Walks *walks, Walk *walk) {
    Walk **slot = NULL;
    if (!walks->measures.opaque) {
        walk->hash = mix(0, walk->end);
        for (size_t i = 0; i < walks->measures.count; i++)
            walk->hash = hash_value(walk->hash, walk->values[i]);
        make_room(evaluator, walks);
        slot = slot_of(walks, walk);
        if (*slot) {
            if ((*slot)->length == walk->length)
                merge(evaluator, walks, *slot, walk);
            return;
        }
    }
    walk->next = walks->longest;
    walks->longest = arena_copy(&evaluator->arena, walk, size_of_walk(walks));
    if (slot) {
        *slot = walks->longest;
        walks->table_count++;
    }
}

void walks_start(Evaluator *evaluator, Walks *walks, size_t source_count, const Value *sources) {
    Walk *walk = arena_allocate(&evaluator->arena, size_of_walk(walks));
    for (size_t i = 0; i < source_count && evaluator_spend(evaluator, 1); i++) {
        walk->head = walk->end = sources[i].vertex;
        walk->multiplicity = value_integer(1);
        for (size_t j = 0; j < walks->measures.count; j++) {
            const Term *term = walks->measures.items[j].term;
            walk->values[j] = term->kind == TERM_REDUCTION
                                  ? reducer_identity(term->reducer, term->type)
                                  : sources[i];
        }
        add(evaluator, walks, walk);
    }
}

static Value measure_further(Evaluator *evaluator, const Measure *measure, Value so_far,
                             const Arc *arc) {
    const Term *term = measure->term;
    if (term->kind != TERM_REDUCTION)
        return term->operation == OPERATOR_HEAD ? so_far : value_vertex(arc->source);
    if (!measure->steps[arc->index]) {
        Value step = evaluate_edge(evaluator, term, measure->frame, arc);
        measure->steps[arc->index] = arena_copy(&evaluator->arena, &step, sizeof step);
    }
    return fold_step(evaluator, term, so_far, *measure->steps[arc->index]);
}

void walks_lengthen(Evaluator *evaluator, Walks *walks) {
    const Walk *shorter = walks->longest;
    walks->longest = NULL;
    walks->length++;
    if (!walks->distinct_only && walks->table) {
        memset((void *)walks->table, 0, walks->table_capacity * sizeof *walks->table);
        walks->table_count = 0;
    }
    const uint64_t *offsets = evaluator->graph->out.offsets;
    Walk *walk = arena_allocate(&evaluator->arena, size_of_walk(walks));
    for (; shorter; shorter = shorter->next)
        for (uint64_t i = offsets[shorter->end]; i < offsets[shorter->end + 1]; i++) {
            if (!evaluator_spend(evaluator, 1 + walks->measures.count))
                return;
            const Arc *arc = &evaluator->arcs[i];
            *walk = (Walk){.shorter = shorter,
                           .last = arc,
                           .head = shorter->head,
                           .end = arc->target,
                           .length = walks->length,
                           .multiplicity = shorter->multiplicity};
            for (size_t j = 0; j < walks->measures.count; j++)
                walk->values[j] =
                    measure_further(evaluator, &walks->measures.items[j], shorter->values[j], arc);
            add(evaluator, walks, walk);
        }
}
