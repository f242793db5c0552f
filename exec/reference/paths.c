// Reductions over paths. Each walk is offered to a row of stages, the filters and reductions of the
// path set from the inside out, and goes as far as it passes or ties.
//
// A graph with a cycle has walks without end, so the listing stops at a bound that follows from the
// graph and the functions, and then goes on for two windows, each as long as any simple cycle. An
// answer that still changes there, and again at twice the bound, diverges. One that does not change
// is final, unless the second window's best walk beats the first's: longer walks are then catching
// up, as round a slightly negative cycle, and the bound is doubled.
#include <math.h>

#include "exec/reference/walks.h"

typedef struct {
    const Term *function; // null for the constant 1
    const Variable *path;
    bool is_filter, keeps_none;
    Reducer reducer;
    const Type *type;
} Stage;

typedef struct {
    Value value;
    size_t changed_at; // the length of the last walk that changed it
    bool is_undefined; // a sum or a product has met inf - inf or 0 * inf
} Result;

// The first reduction over the walks of one length alone, at each vertex.
typedef const Value *Layer;

typedef struct {
    Stage *stages;
    size_t stage_count, first_reduction;
    Frame *frame;
    Walks walks;
    Result *results; // for each vertex, one for each stage
    Layer *layers;
    size_t layer_count;
} Listing;

static void add_stage(Evaluator *evaluator, Listing *listing, Stage stage) {
    if (stage.is_filter && listing->first_reduction == listing->stage_count)
        listing->first_reduction++;
    ARENA_PUSH(&evaluator->arena, listing->stages, listing->stage_count, stage);
}

static Stage reduction_stage(const Term *function, const Variable *path, Reducer reducer,
                             const Type *type) {
    return (Stage){.function = function, .path = path, .reducer = reducer, .type = type};
}

// `term` is a path set, or whatever ranges over one.
static void add_stages(Evaluator *evaluator, Listing *listing, const Term *term) {
    if (term->kind == TERM_PATHS)
        return;
    add_stages(evaluator, listing, term->children[0]);
    if (term->kind == TERM_OPERATION) {
        add_stage(evaluator, listing, reduction_stage(NULL, NULL, REDUCER_SUM, term->type));
        return;
    }
    for (size_t i = 1; i < term->count; i++) {
        const Term *child = term->children[i];
        Stage stage = reduction_stage(child, term->variable, REDUCER_MIN, child->type);
        if (term->kind == TERM_PART)
            stage =
                reduction_stage(child->children[0], term->variable, child->reducer, child->type);
        else if (term->kind == TERM_WHERE)
            stage.is_filter = true;
        else if (term->kind == TERM_REDUCTION && term->reducer < REDUCER_ARGMIN)
            stage = reduction_stage(child, term->variable, term->reducer, term->type);
        else if (term->kind == TERM_REDUCTION &&
                 (term->reducer == REDUCER_ARGMAX || term->reducer == REDUCER_ARGSMAX))
            stage.reducer = REDUCER_MAX;
        stage.keeps_none = child->keeps_none;
        add_stage(evaluator, listing, stage);
    }
}

// Compares either the routes in two values or everything else.
static int compare_some(Value a, Value b, bool routes) {
    if (a.kind != TYPE_TUPLE || b.kind != TYPE_TUPLE)
        return (a.kind == TYPE_PATH && b.kind == TYPE_PATH) == routes ? value_compare(a, b) : 0;
    int order = 0;
    for (size_t i = 0; order == 0 && i < a.count; i++)
        order = compare_some(a.items[i], b.items[i], routes);
    return order;
}

// Negative if `a` is better by a stage that is a min or a max. A route only breaks ties.
static int rank(const Stage *stage, Value a, Value b) {
    if (value_is_none(a) || value_is_none(b))
        return value_is_none(a) - value_is_none(b);
    int order = compare_some(a, b, false);
    order = order ? order : compare_some(a, b, true);
    return stage->reducer == REDUCER_MIN ? order : -order;
}

// The sum or the product of `times` equal values.
static Value repeat(Evaluator *evaluator, const Stage *stage, Value value, Value times) {
    Arithmetic *arithmetic = &evaluator->arithmetic;
    if (stage->reducer == REDUCER_SUM)
        return operator_apply(arithmetic, OPERATOR_MULTIPLY, stage->type, 2,
                              (Value[]){value, times});
    if (stage->reducer != REDUCER_PRODUCT)
        return value;
    if (times.kind == TYPE_REAL)
        return value_real(pow(value_number(value), times.real));
    Value power = value_none();
    for (int64_t left = times.integer; left > 0; left /= 2) {
        if (left % 2)
            power = reducer_combine(arithmetic, REDUCER_PRODUCT, stage->type, power, value);
        value = reducer_combine(arithmetic, REDUCER_PRODUCT, stage->type, value, value);
    }
    return power;
}

static void offer(Evaluator *evaluator, Listing *listing, const Walk *walk, Value *layer) {
    Result *results = &listing->results[walk->end * listing->stage_count];
    for (size_t i = 0; i < listing->stage_count; i++) {
        const Stage *stage = &listing->stages[i];
        Frame frame = {.variable = stage->path,
                       .outer = listing->frame,
                       .walk = walk,
                       .measures = &listing->walks.measures};
        Value value =
            stage->function ? evaluate(evaluator, stage->function, &frame) : value_integer(1);
        if (stage->is_filter ? !value_is_true(value) : value_is_none(value) && !stage->keeps_none)
            return;
        if (stage->is_filter)
            continue;
        if (stage->reducer > REDUCER_MAX) {
            if (results[i].is_undefined)
                return;
            value = reducer_combine(&evaluator->arithmetic, stage->reducer, stage->type,
                                    results[i].value,
                                    repeat(evaluator, stage, value, walk->multiplicity));
            if (value_compare(value, results[i].value) != 0)
                results[i] = (Result){value, walk->length, value_is_none(value)};
            return;
        }
        if (i == listing->first_reduction && rank(stage, value, layer[walk->end]) < 0)
            layer[walk->end] = value;
        int order = rank(stage, value, results[i].value);
        if (order > 0)
            return;
        for (size_t later = i; order < 0 && later < listing->stage_count; later++)
            results[later] =
                (Result){.value = later == i ? value : value_none(), .changed_at = walk->length};
    }
}

static void offer_longest(Evaluator *evaluator, Listing *listing) {
    Value *layer = ARENA_ARRAY(&evaluator->arena, Value, evaluator->vertex_count);
    evaluator_spend(evaluator, evaluator->vertex_count);
    for (const Walk *walk = listing->walks.longest; walk && evaluator_spend(evaluator, 1);
         walk = walk->next)
        offer(evaluator, listing, walk, layer);
    ARENA_PUSH(&evaluator->arena, listing->layers, listing->layer_count, layer);
}

// Whether there are walks of this length, which are then listed.
static bool list_up_to(Evaluator *evaluator, Listing *listing, size_t length) {
    while (listing->walks.longest && listing->walks.length < length &&
           evaluator_spend(evaluator, 1)) {
        walks_lengthen(evaluator, &listing->walks);
        offer_longest(evaluator, listing);
    }
    return listing->walks.longest && evaluator->outcome == REFERENCE_ANSWERED;
}

// The innermost frame that the functions of a path set, or of what ranges over it, mention.
static Frame *anchor_of(Frame *frame, const Term *term) {
    for (; frame->outer; frame = frame->outer)
        for (const Term *set = term; set->kind != TERM_PATHS; set = set->children[0])
            for (size_t i = 1; i < set->count; i++)
                if (term_mentions(set->children[i], frame->variable))
                    return frame;
    return frame;
}

static Listing *listing_of(Evaluator *evaluator, const Term *term, Frame *frame, Value source) {
    frame = anchor_of(frame, term);
    void **memo = frame_memo(evaluator, frame, term, source);
    if (*memo)
        return *memo;
    Listing *listing = *memo = ARENA_NEW(&evaluator->arena, Listing);
    listing->frame = frame;
    add_stages(evaluator, listing, term);
    listing->walks.distinct_only = true;
    for (size_t i = 0; i < listing->stage_count; i++) {
        const Stage *stage = &listing->stages[i];
        if (stage->function)
            measures_add(evaluator, &listing->walks.measures, stage->function, stage->path, frame);
        if (stage->reducer == REDUCER_SUM || stage->reducer == REDUCER_PRODUCT)
            listing->walks.distinct_only = false;
    }
    listing->results =
        ARENA_ARRAY(&evaluator->arena, Result, evaluator->vertex_count * listing->stage_count);
    if (source.kind == TYPE_VERTEX)
        walks_start(evaluator, &listing->walks, 1, &source);
    else
        walks_start(evaluator, &listing->walks, source.count, source.items);
    offer_longest(evaluator, listing);
    return listing;
}

static Value best_in_window(const Listing *listing, Vertex target, size_t after, size_t window) {
    const Stage *stage = &listing->stages[listing->first_reduction];
    Value best = value_none();
    for (size_t length = after + 1; length <= after + window; length++)
        if (rank(stage, listing->layers[length][target], best) < 0)
            best = listing->layers[length][target];
    return best;
}

static bool is_catching_up(const Listing *listing, Vertex target, size_t bound, size_t window) {
    Value earlier = best_in_window(listing, target, bound, window);
    return !value_is_none(earlier) &&
           rank(&listing->stages[listing->first_reduction],
                best_in_window(listing, target, bound + window, window), earlier) < 0;
}

// A real stops changing when it runs out of range, which is not convergence.
static bool is_saturated(Value value) {
    return value.kind == TYPE_REAL && (isinf(value.real) || fabs(value.real) < 1e-300);
}

static Value settled_result(Evaluator *evaluator, Listing *listing, size_t stage, Vertex target) {
    const Result *results = &listing->results[target * listing->stage_count];
    size_t window = evaluator->vertex_count + 1;
    list_up_to(evaluator, listing, window); // which shows the steps that the bound depends on
    bool changed_before = false;
    for (size_t bound = measures_length_bound(evaluator, &listing->walks.measures);
         list_up_to(evaluator, listing, bound + 2 * window); bound = 2 * bound + window) {
        // Another target may have had longer walks listed; these count against the same bound.
        bool changed = false;
        for (size_t i = 0; i <= stage; i++)
            changed |= results[i].changed_at > bound ||
                       (changed_before && is_saturated(results[i].value) &&
                        results[i].changed_at > bound / 2);
        if (changed && changed_before)
            evaluator_stop(evaluator, REFERENCE_DIVERGES,
                           "the query does not converge: longer paths keep changing its answer");
        if (!changed && !is_catching_up(listing, target, bound, window))
            break;
        changed_before = changed;
    }
    return evaluator->outcome == REFERENCE_ANSWERED ? results[stage].value : value_none();
}

// The result of the last stage but `from_last`. `each` is the vertex that a TERM_EACH stands for.
static Value result_of(Evaluator *evaluator, const Term *term, size_t from_last, Frame *frame,
                       Value each) {
    const Term *paths = term;
    while (paths->kind != TERM_PATHS)
        paths = paths->children[0];
    Value ends[2];
    for (size_t i = 0; i < 2; i++)
        ends[i] = paths->children[i]->kind == TERM_EACH
                      ? each
                      : evaluate(evaluator, paths->children[i], frame);
    if (value_is_none(ends[0]) || value_is_none(ends[1]))
        return value_none();
    Listing *listing = listing_of(evaluator, term, frame, ends[0]);
    return settled_result(evaluator, listing, listing->stage_count - 1 - from_last, ends[1].vertex);
}

static Value or_nothing_reduced(Value result, const Term *term) {
    if (!value_is_none(result) || term->kind == TERM_CHOICE)
        return result;
    if (term->kind == TERM_OPERATION)
        return value_integer(0);
    return term->reducer == REDUCER_UNION ? (Value){.kind = TYPE_SET} : result;
}

Value paths_reduce(Evaluator *evaluator, const Term *term, Frame *frame) {
    return or_nothing_reduced(result_of(evaluator, term, 0, frame, value_none()), term);
}

Value paths_read(Evaluator *evaluator, const Term *part, size_t criterion, Frame *frame,
                 Vertex vertex) {
    Value result =
        result_of(evaluator, part, part->count - 2 - criterion, frame, value_vertex(vertex));
    return or_nothing_reduced(result, part->children[criterion + 1]);
}
