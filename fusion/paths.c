// The rules that turn a reduction over paths, a choice or a written kernel into an ilet.
#include "fusion/forms.h"
#include "fusion/rule.h"

// A part under construction.
typedef struct {
    Fuser *fuser;
    const Term *origin; // the term that it stands for
    const Variable *path;
    const Term *paths;  // the TERM_PATHS at the bottom
    const Term *filter; // on those paths, or null
    const Term *guard;  // on the paths that the criteria so far leave, or null
    const Term *vertex; // at which the results are read
    const Term **children;
    size_t count;
    const Term *route; // reads the route, once there is one
    bool keeps_none;   // the criteria from here on are the components of a tuple
} Part;

static const Term *read_at(Arena *arena, const Variable *map, const Term *vertex, Span span) {
    return term_new(arena, (Term){.kind = TERM_AT,
                                  .type = map->type,
                                  .span = span,
                                  .count = 2,
                                  .children = (const Term *[]){term_variable(arena, map), vertex}});
}

// Returns the term that reads its result.
static const Term *add_criterion(Part *part, Reducer reducer, const Type *type,
                                 const Term *function) {
    Arena *arena = part->fuser->arena;
    if (part->guard)
        function = make_guarded(arena, part->guard, function);
    part->guard = NULL;
    const Variable *result = variable_new(arena, fuser_fresh_name(part->fuser), type);
    ARENA_PUSH(arena, part->children, part->count,
               term_new(arena, (Term){.kind = TERM_CRITERION,
                                      .reducer = reducer,
                                      .keeps_none = part->keeps_none,
                                      .type = type,
                                      .span = part->origin->span,
                                      .variable = result,
                                      .count = 1,
                                      .children = &function}));
    return read_at(arena, result, term_copy(arena, part->vertex), part->origin->span);
}

// A traversal serves every value of the end that it is indexed by, so that end should be the one
// that changes more often.
static void set_ends(Part *part, const Term *paths) {
    Fuser *fuser = part->fuser;
    const Term *source = paths->children[0], *target = paths->children[1];
    bool backward = source->type->kind == TYPE_VERTEX &&
                    place_of_term(&fuser->places, source, fuser->depth).level >
                        place_of_term(&fuser->places, target, fuser->depth).level;
    const Term *each =
        term_new(fuser->arena, (Term){.kind = TERM_EACH, .type = type_simple(TYPE_VERTEX)});
    part->vertex = backward ? source : target;
    part->paths = term_with_child(fuser->arena, paths, backward ? 0 : 1, each);
}

// Adds the filters and criteria of a path set, innermost first. Returns what reads the last
// criterion, or the vertex if there is none yet; null on an error.
static const Term *add_path_set(Part *part, const Term *set) {
    Arena *arena = part->fuser->arena;
    if (set->kind == TERM_PATHS) {
        set_ends(part, set);
        return part->vertex;
    }
    if (set->kind != TERM_WHERE && set->kind != TERM_REDUCTION) {
        report_error_at(part->fuser->report, set->span,
                        "a path set must be made of Paths, where, argsmin and argsmax");
        return NULL;
    }
    const Term *last = add_path_set(part, set->children[0]);
    if (!last)
        return NULL;
    const Term *body = body_with_variable(arena, set, part->path);
    if (set->kind == TERM_REDUCTION) {
        bool least = set->reducer == REDUCER_ARGMIN || set->reducer == REDUCER_ARGSMIN;
        return add_criterion(part, least ? REDUCER_MIN : REDUCER_MAX, body->type, body);
    }
    const Term **condition = part->count > 1 ? &part->guard : &part->filter;
    *condition = *condition ? term_binary(arena, OPERATOR_AND, *condition, body) : body;
    return last;
}

static const Term *start_part(Part *part, Fuser *fuser, const Term *term) {
    *part = (Part){.fuser = fuser, .origin = term, .path = term->variable};
    ARENA_PUSH(fuser->arena, part->children, part->count, NULL); // for the path set
    return add_path_set(part, term->children[0]);
}

static bool is_round(const Term *term) {
    return term->kind == TERM_ROUND;
}

// `ilet item in body`, for a part or the binding of a kernel.
static const Term *make_ilet(Fuser *fuser, const Term *item, const Term *body) {
    Arena *arena = fuser->arena;
    const Term *stuck = find_subterm(item, is_round);
    if (stuck) {
        report_error_at(fuser->report, stuck->span,
                        "this needs a pass over the whole graph for each %s, which is not "
                        "supported; only one end of its paths may vary, as in Hops(0, dst(e))",
                        item->kind == TERM_PART ? "path or edge" : "step of the kernel");
        return NULL;
    }
    const Term *traversal = make_group(arena, TERM_TRAVERSAL, 1, &item);
    const Term *empty = make_group(arena, TERM_LIST, 0, NULL);
    const Term *children[] = {make_group(arena, TERM_LIST, 1, &traversal), empty, empty, body};
    const Term *round = term_new(arena, (Term){.kind = TERM_ROUND,
                                               .type = body->type,
                                               .span = item->span,
                                               .count = ROUND_BODY + 1,
                                               .children = children});
    Place place = place_of_term(&fuser->places, item, fuser->depth);
    place.stage++;
    place_link(&fuser->places, round, place);
    return round;
}

static const Term *finish_part(Part *part, const Term *body) {
    Arena *arena = part->fuser->arena;
    part->children[0] = part->paths;
    if (part->filter) {
        const Variable *path = variable_new(arena, part->path->name, part->path->type);
        const Term *filter =
            term_substitute(arena, part->filter, part->path, term_variable(arena, path));
        part->children[0] =
            term_new(arena, (Term){.kind = TERM_WHERE,
                                   .type = part->paths->type,
                                   .span = part->filter->span,
                                   .variable = path,
                                   .count = 2,
                                   .children = (const Term *[]){part->paths, filter}});
    }
    const Term *item = term_new(arena, (Term){.kind = TERM_PART,
                                              .type = type_simple(TYPE_NONE),
                                              .span = part->origin->span,
                                              .variable = part->path,
                                              .count = part->count,
                                              .children = part->children});
    return make_ilet(part->fuser, item, body);
}

static const Term *factor_reduction(Fuser *fuser, const Term *term) {
    Part part;
    if (!start_part(&part, fuser, term))
        return NULL;
    const Term *result = add_criterion(&part, term->reducer, term->type, term->children[1]);
    if (term->reducer == REDUCER_UNION) {
        const Term *empty = term_literal(fuser->arena, term->type, value_empty_set());
        result = term_binary(fuser->arena, OPERATOR_DEFAULT, result, empty);
    }
    return finish_part(&part, result);
}

static bool is_flat(const Term *set) {
    while (set->kind == TERM_WHERE)
        set = set->children[0];
    return set->kind == TERM_PATHS;
}

const Term *factor_flat_paths(Fuser *fuser, const Term *term) {
    return is_path_reduction(term) && is_flat(term->children[0]) ? factor_reduction(fuser, term)
                                                                 : NULL;
}

const Term *factor_nested_paths(Fuser *fuser, const Term *term) {
    return is_path_reduction(term) && !is_flat(term->children[0]) ? factor_reduction(fuser, term)
                                                                  : NULL;
}

static bool is_route(const Term *term) {
    return term->kind == TERM_VARIABLE && term->type->kind == TYPE_PATH;
}

// `term` with each component read from a criterion: either the routes, or all the others.
static const Term *add_components(Part *part, const Term *term, bool routes) {
    if (term_is_operation(term, OPERATOR_TUPLE)) {
        for (size_t i = 0; i < term->count; i++)
            term = term_with_child(part->fuser->arena, term, i,
                                   add_components(part, term->children[i], routes));
        return term;
    }
    if (is_route(term) != routes)
        return term;
    if (!routes)
        return add_criterion(part, REDUCER_MIN, term->type, term);
    if (!part->route)
        part->route = add_criterion(part, REDUCER_MIN, term->type, term);
    return term_copy(part->fuser->arena, part->route);
}

const Term *factor_choice(Fuser *fuser, const Term *term) {
    if (term->kind != TERM_CHOICE)
        return NULL;
    Part part;
    const Term *key = start_part(&part, fuser, term), *body = term->children[1];
    if (!key)
        return NULL;
    if (!term_is_operation(body, OPERATOR_TUPLE))
        return finish_part(&part, add_criterion(&part, REDUCER_MIN, term->type, body));
    part.keeps_none = true;
    body = add_components(&part, add_components(&part, body, false), true);
    return finish_part(&part, make_guarded(fuser->arena, make_is_present(fuser->arena, key), body));
}

const Term *factor_kernel(Fuser *fuser, const Term *term) {
    if (term->kind != TERM_AT || term->children[0]->kind != TERM_KERNEL)
        return NULL;
    const Variable *result = variable_new(fuser->arena, fuser_fresh_name(fuser), term->type);
    const Term *binding = term_new(fuser->arena, (Term){.kind = TERM_BINDING,
                                                        .type = term->type,
                                                        .span = term->span,
                                                        .variable = result,
                                                        .count = 1,
                                                        .children = term->children});
    return make_ilet(fuser, binding, read_at(fuser->arena, result, term->children[1], term->span));
}
