// What the functions of a query can see of a path, and how long a path they may therefore favour.
#include <math.h>

#include "exec/reference/walks.h"

enum { LONGEST_BOUND = 1 << 24 };

const Variable *measured_path(const Term *term) {
    if (term->kind != TERM_REDUCTION && !term_is_operation(term, OPERATOR_HEAD) &&
        !term_is_operation(term, OPERATOR_PENULTIMATE))
        return NULL;
    const Term *path = unfiltered(term->children[0]);
    return path->kind == TERM_VARIABLE && path->type->kind == TYPE_PATH ? path->variable : NULL;
}

// The path, and the variables bound within the function whose values may differ from path to path.
typedef struct Varying Varying;
struct Varying {
    const Variable *variable;
    const Varying *outer;
};

static bool varies(const Term *term, const Varying *varying) {
    for (; varying; varying = varying->outer)
        if (term_mentions(term, varying->variable))
            return true;
    return false;
}

static bool step_varies(const Term *fold, const Varying *varying) {
    for (; fold->kind == TERM_REDUCTION || fold->kind == TERM_WHERE; fold = fold->children[0])
        if (varies(fold->children[1], varying))
            return true;
    return false;
}

static bool compares(const Term *term) {
    Operator operation = term->operation;
    return term->kind == TERM_OPERATION &&
           ((operation >= OPERATOR_EQUAL && operation <= OPERATOR_AT_LEAST) ||
            operation == OPERATOR_ABSOLUTE || operation == OPERATOR_MIN ||
            operation == OPERATOR_MAX);
}

typedef struct {
    Evaluator *evaluator;
    Measures *measures;
    const Variable *path;
} Search;

static void add_measure(const Search *search, const Term *term, Frame *frame) {
    Arena *arena = &search->evaluator->arena;
    ARENA_PUSH(arena, search->measures->items, search->measures->count,
               (Measure){.term = term,
                         .frame = frame,
                         .steps = ARENA_ARRAY(arena, const Value *, search->evaluator->arc_count)});
}

static void search_term(const Search *search, const Term *term, Frame *frame,
                        const Varying *varying, bool compared) {
    Measures *measures = search->measures;
    if (!varies(term, varying)) {
        if (compared && type_is_number(term->type)) {
            Value constant = evaluate(search->evaluator, term, frame);
            if (!value_is_none(constant) && isfinite(value_number(constant)))
                measures->threshold = fmax(measures->threshold, fabs(value_number(constant)));
        }
    } else if (measured_path(term) == search->path) {
        if (step_varies(term, varying))
            measures->opaque = true;
        else
            add_measure(search, term, frame);
    } else if (term->kind == TERM_VARIABLE) {
        measures->shows_route |= term->variable == search->path;
    } else if (term->kind == TERM_ROUND || term->kind == TERM_LET) {
        bool constant = true;
        for (size_t i = 0; i + 1 < term->count; i++)
            constant &= !varies(term->children[i], varying);
        if (!constant && term->kind == TERM_ROUND) {
            measures->opaque = true;
            return;
        }
        if (!constant)
            search_term(search, term->children[0], frame, varying, compared);
        search_term(search, term->children[term->count - 1],
                    constant ? enter_link(search->evaluator, term, frame) : frame,
                    constant ? varying : &(Varying){term->variable, varying}, compared);
    } else {
        // A path that is computed, say by an `if`, and then measured shows all of itself.
        if (term->count && term->children[0]->type->kind == TYPE_PATH &&
            !term_is_operation(term, OPERATOR_TUPLE))
            measures->opaque = true;
        const Varying inner = {term->variable, varying};
        for (size_t i = 0; i < term->count; i++)
            search_term(search, term->children[i], frame, term->variable ? &inner : varying,
                        compared || compares(term));
    }
}

void measures_add(Evaluator *evaluator, Measures *measures, const Term *function,
                  const Variable *path, Frame *frame) {
    search_term(&(Search){evaluator, measures, path}, function, frame, &(Varying){path, NULL},
                false);
}

// How many arcs a sum may need to pass the threshold. Unless all steps go one way, it may take a
// whole cycle to gain one unit.
static double length_to_pass(const Evaluator *evaluator, const Measure *sum, double threshold) {
    double least = INFINITY;
    bool up = false, down = false, level = false;
    for (size_t i = 0; i < evaluator->arc_count; i++) {
        if (!sum->steps[i])
            continue;
        double step = value_is_none(*sum->steps[i]) ? 0 : value_number(*sum->steps[i]);
        up |= step > 0, down |= step < 0, level |= step == 0;
        least = step == 0 ? least : fmin(least, fabs(step));
    }
    if (up && down && sum->term->type->places != PLACES_INEXACT)
        least = pow(10, -sum->term->type->places);
    double arcs = threshold > 0 && (up || down) ? ceil(threshold / least) + 1 : 0;
    return level || (up && down) ? arcs * (double)evaluator->vertex_count : arcs;
}

// A path without repeats has fewer arcs than there are vertices. A sum gains nothing from a detour
// unless it is compared with something, but any other fold may need one to pick up an edge.
size_t measures_length_bound(const Evaluator *evaluator, const Measures *measures) {
    double stretches = measures->opaque ? 2 : 1, reach = measures->opaque ? measures->threshold : 0;
    for (size_t i = 0; i < measures->count; i++) {
        const Measure *measure = &measures->items[i];
        if (measure->term->kind != TERM_REDUCTION)
            continue;
        if (measure->term->reducer == REDUCER_SUM)
            reach = fmax(reach, length_to_pass(evaluator, measure, measures->threshold));
        else
            stretches++;
    }
    return (size_t)fmin(stretches * (double)evaluator->vertex_count + reach, LONGEST_BOUND);
}
