// An arbitrary path is either empty, with every atom at its value for the empty path, or has an
// unknown for each atom within the range that one or more edges can give it. Those are the only
// invariants, and they are enough to know that a path of length 0 has infinite capacity.
#include "synth/paths.h"

#include <math.h>

static Range of_any_vertex(const Synthesis *synthesis) {
    return synthesis_range(synthesis, synthesis->vertex);
}

static const RangeScope *bind_atoms(const Synthesis *synthesis, double most) {
    const RangeScope *scope = synthesis->ranges;
    for (size_t i = 0; i < synthesis->atom_count; i++) { // a fold can read only earlier atoms
        const Atom *atom = &synthesis->atoms[i];
        Range range = atom->fold ? range_fold(atom->fold, synthesis->schema, scope, most)
                                 : of_any_vertex(synthesis);
        scope = range_bind(synthesis->arena, scope, atom->variable->variable, range);
    }
    return scope;
}

Range paths_range(const Synthesis *synthesis, const Term *function, double most) {
    return range_of(function, synthesis->schema, bind_atoms(synthesis, most));
}

static Walk any_path(Synthesis *synthesis) {
    Arena *arena = synthesis->arena;
    bool backward = synthesis->kernel->backward;
    const Term *end =
        term_unary(arena, backward ? OPERATOR_TARGET : OPERATOR_SOURCE, synthesis->edge);
    const Term *empty =
        synthesis_fresh(synthesis, "empty", type_simple(TYPE_BOOLEAN), (Range){.high = 1});
    Walk walk = {0};
    for (size_t i = 0; i < synthesis->atom_count; i++) {
        const Atom *atom = &synthesis->atoms[i];
        const Term *value = end;
        if (!backward || !term_is_operation(atom->meaning, OPERATOR_HEAD)) {
            Range range = synthesis_range(synthesis, atom->single);
            if (atom->fold)
                range = range_reduce(atom->fold->reducer, atom->fold->type, range, INFINITY);
            const Variable *variable = atom->variable->variable;
            value = term_if(arena, empty, atom->fold ? atom->empty : end,
                            synthesis_fresh(synthesis, variable->name, variable->type, range));
        }
        logic_replacing(arena, &walk, atom->variable, value);
    }
    return walk;
}

static Walk extended(const Synthesis *synthesis, Walk walk) {
    Walk longer = {0};
    for (size_t i = 0; i < synthesis->atom_count; i++)
        logic_replacing(synthesis->arena, &longer, synthesis->atoms[i].variable,
                        synthesis_on(synthesis, walk, synthesis->atoms[i].step));
    return longer;
}

void paths_model(Synthesis *synthesis) {
    Arena *arena = synthesis->arena;
    synthesis->ranges = bind_atoms(synthesis, INFINITY);
    synthesis->empty = synthesis->single = (Walk){0};
    for (size_t i = 0; i < synthesis->atom_count; i++) {
        const Atom *atom = &synthesis->atoms[i];
        logic_replacing(arena, &synthesis->empty, atom->variable, atom->empty);
        logic_replacing(arena, &synthesis->single, atom->variable,
                        synthesis_on(synthesis, synthesis->single, atom->single));
    }
    synthesis->step = extended(synthesis, (Walk){0});
    synthesis->p = any_path(synthesis);
    synthesis->q = any_path(synthesis);
    synthesis->pe = extended(synthesis, synthesis->p);
    synthesis->qe = extended(synthesis, synthesis->q);
}

static const Term *passes(const Synthesis *synthesis, Walk walk, const Term *conjunct) {
    return logic_holds(synthesis->arena, synthesis_on(synthesis, walk, conjunct));
}

static const Term *conjoin(Arena *arena, const Term *filter, const Term *condition) {
    condition = logic_simplify(arena, condition);
    return logic_is_true(condition) ? filter : logic_and(arena, filter, condition);
}

// By induction on the path, c(p.e) = c(p) and on_edge(e) makes c a filter on the start and edges.
static bool try_edge_filter(Synthesis *synthesis, const Term *conjunct, const Term *on_edge) {
    Arena *arena = synthesis->arena;
    Kernel *kernel = synthesis->kernel;
    const Term *stepwise =
        logic_and(arena, passes(synthesis, synthesis->p, conjunct), logic_holds(arena, on_edge));
    if (!synthesis_proves(synthesis, "the filter is decided edge by edge",
                          synthesis_stepping(synthesis, NULL),
                          logic_same(arena, passes(synthesis, synthesis->pe, conjunct), stepwise)))
        return false;
    kernel->start_filter =
        conjoin(arena, kernel->start_filter, synthesis_on(synthesis, synthesis->empty, conjunct));
    if (on_edge)
        kernel->edge_filter = conjoin(arena, kernel->edge_filter, on_edge);
    synthesis_note(synthesis, "The condition ", conjunct,
                   on_edge
                       ? " holds of a path just when it holds of each edge, so it filters edges."
                       : " is the same for a path and its extensions, so it filters sources.");
    return true;
}

static void split(Synthesis *synthesis, const Term *filter) {
    if (term_is_operation(filter, OPERATOR_AND)) {
        split(synthesis, filter->children[0]);
        split(synthesis, filter->children[1]);
    } else if (!try_edge_filter(synthesis, filter, NULL) &&
               !try_edge_filter(synthesis, filter,
                                synthesis_on(synthesis, synthesis->single, filter))) {
        ARENA_PUSH(synthesis->arena, synthesis->conjuncts, synthesis->conjunct_count, filter);
    }
}

static const Schema *narrowed_schema(const Synthesis *synthesis) {
    Arena *arena = synthesis->arena;
    Schema *schema = arena_copy(arena, synthesis->schema, sizeof *schema);
    schema->edge_attributes = arena_copy(arena, schema->edge_attributes,
                                         schema->edge_attribute_count * sizeof(Attribute));
    for (size_t i = 0; i < schema->edge_attribute_count; i++) {
        Attribute *attribute = &schema->edge_attributes[i];
        Term read = {.kind = TERM_ATTRIBUTE,
                     .type = attribute->type,
                     .attribute = i,
                     .count = 1,
                     .children = &synthesis->edge};
        attribute->range = range_narrow(attribute->range, &read, synthesis->kernel->edge_filter,
                                        synthesis->schema, synthesis->ranges);
    }
    return schema;
}

void paths_split_filter(Synthesis *synthesis, const Term *filter) {
    split(synthesis, filter);
    if (!synthesis->kernel->edge_filter)
        return;
    synthesis->schema = narrowed_schema(synthesis);
    paths_model(synthesis);
}

bool paths_prefix_closed(Synthesis *synthesis, const Term *conjunct) {
    return synthesis_proves(
        synthesis, "no extension of a rejected path passes",
        synthesis_stepping(synthesis, passes(synthesis, synthesis->pe, conjunct)),
        passes(synthesis, synthesis->p, conjunct));
}

const Term *paths_filter(const Synthesis *synthesis) {
    const Term *filter = NULL;
    for (size_t i = 0; i < synthesis->conjunct_count; i++)
        filter = logic_and(synthesis->arena, filter, synthesis->conjuncts[i]);
    return filter;
}

bool paths_finite_valued(const Synthesis *synthesis, const Term *function) {
    const Type *type = function->type;
    if (type->kind == TYPE_BOOLEAN || type->kind == TYPE_VERTEX)
        return true;
    Range range = synthesis_range(synthesis, function);
    if (type_is_number(type) && type->places != PLACES_INEXACT && isfinite(range.high - range.low))
        return true;
    const Atom *atom = synthesis_atom(synthesis, function);
    if (atom)
        return !atom->fold ||
               (atom->fold->reducer != REDUCER_SUM && atom->fold->reducer != REDUCER_PRODUCT);
    for (size_t i = 0; i < function->count; i++)
        if (!paths_finite_valued(synthesis, function->children[i]))
            return false;
    return true;
}
