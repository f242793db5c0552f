// Lowering. Besides the atoms themselves this says how each changes when a path grows by an edge,
// which is all that synthesis knows about paths.
#include "synth/lower.h"

typedef struct Local Local;
struct Local {
    const Variable *variable;
    const Term *value;
    size_t size; // of the value
    const Local *outer;
};

typedef struct {
    Synthesis *synthesis;
    const Local *locals;
    size_t nodes;
} Lowering;

static const Term *lower_term(Arena *arena, const Term *term, void *context);

static const Local *find_local(const Local *locals, const Variable *variable) {
    while (locals && locals->variable != variable)
        locals = locals->outer;
    return locals;
}

static bool is_local(const Lowering *lowering, const Term *term) {
    if (term->kind == TERM_VARIABLE)
        return find_local(lowering->locals, term->variable) != NULL;
    for (size_t i = 0; i < term->count; i++)
        if (is_local(lowering, term->children[i]))
            return true;
    return false;
}

static const Term *refuse(const Lowering *lowering, const char *why, const Term *term) {
    synthesis_refuse(lowering->synthesis, "%s: %s", why,
                     synthesis_spell(lowering->synthesis, term));
    return NULL;
}

// Whether it is made of literals alone, none of which names a vertex.
static bool is_plain_constant(const Term *term) {
    for (size_t i = 0; i < term->count; i++)
        if (!is_plain_constant(term->children[i]))
            return false;
    if (term->kind == TERM_LITERAL)
        return term->value.kind != TYPE_VERTEX && term->value.count == 0;
    return term->kind == TERM_OPERATION && term->count > 0;
}

static const Term *hoist(Synthesis *synthesis, const Term *term) {
    Arena *arena = synthesis->arena;
    Kernel *kernel = synthesis->kernel;
    if (is_plain_constant(term)) {
        const Term *computed = logic_simplify(arena, term);
        if (computed->kind == TERM_LITERAL)
            return computed;
    }
    for (size_t i = 0; i < kernel->parameter_count; i++)
        if (term_equal(kernel->parameters[i].value, term))
            return term_variable(arena, kernel->parameters[i].variable);
    size_t index = kernel->parameter_count;
    const Kernel *general = synthesis->general;
    bool known = general && index < general->parameter_count &&
                 term_equal(general->parameters[index].value, term);
    Range range = synthesis_range(
        synthesis, known ? term_literal(arena, term->type, synthesis->arguments[index]) : term);
    if (term->type->kind == TYPE_VERTEX) { // what is proved and compiled must serve any vertex
        Range any = range_of_type(term->type, synthesis->schema);
        range = (Range){.low = any.low, .high = any.high, .may_be_none = range.may_be_none};
    }
    const Variable *variable =
        known ? general->parameters[index].variable
              : variable_new(arena, arena_format(arena, "k%zu", index + 1), term->type);
    synthesis->ranges = range_bind(arena, synthesis->ranges, variable, range);
    kernel->ranges = range_bind(arena, kernel->ranges, variable, range);
    ARENA_PUSH(arena, kernel->parameters, kernel->parameter_count,
               (Parameter){variable, term, range});
    return term_variable(arena, variable);
}

static const Term *lower_with(Lowering *lowering, const Variable *variable, const Term *value,
                              const Term *body) {
    Local local = {variable, value, term_size(value), lowering->locals};
    lowering->locals = &local;
    const Term *lowered = lower_term(lowering->synthesis->arena, body, lowering);
    lowering->locals = local.outer;
    return lowered;
}

static const Term *the_path(const Synthesis *synthesis) {
    return term_variable(synthesis->arena, synthesis->kernel->part->variable);
}

static bool is_the_path(const Lowering *lowering, const Term *term) {
    return term->kind == TERM_VARIABLE && find_local(lowering->locals, term->variable);
}

static const Term *add_atom(Synthesis *synthesis, Atom atom, const char *name) {
    atom.variable =
        term_variable(synthesis->arena, variable_new(synthesis->arena, name, atom.meaning->type));
    ARENA_PUSH(synthesis->arena, synthesis->atoms, synthesis->atom_count, atom);
    return atom.variable;
}

// `fold` is over the kernel's edge.
static const Term *fold_atom(Synthesis *synthesis, const Term *fold, const Term *meaning) {
    Arena *arena = synthesis->arena;
    const Term *body = fold->children[1];
    const Term *identity =
        term_literal(arena, fold->type, reducer_identity(fold->reducer, fold->type));
    if (fold->type->kind == TYPE_NONE)
        return identity;
    for (size_t i = 0; i < synthesis->atom_count; i++) {
        const Term *known = synthesis->atoms[i].fold;
        if (known && known->reducer == fold->reducer && term_equal(known->children[1], body))
            return synthesis->atoms[i].variable;
    }
    if (synthesis_range(synthesis, body).may_be_none && !value_is_none(identity->value))
        body = term_binary(arena, OPERATOR_DEFAULT, body, identity);
    Atom atom = {.meaning = meaning,
                 .fold = fold,
                 .empty = identity,
                 .single = term_convert(arena, body, fold->type)};
    const Term *variable = add_atom(synthesis, atom, fold->spelling ? fold->spelling : "fold");
    synthesis->atoms[synthesis->atom_count - 1].step =
        term_binary(arena, logic_step(fold->reducer), variable, body);
    return variable;
}

const Term *lower_length(Synthesis *synthesis) {
    Arena *arena = synthesis->arena;
    const Term *children[] = {the_path(synthesis), logic_integer(arena, 1)};
    const Term *fold =
        term_new(arena, (Term){.kind = TERM_REDUCTION,
                               .type = type_simple(TYPE_INTEGER),
                               .variable = variable_new(arena, "e", type_simple(TYPE_EDGE)),
                               .reducer = REDUCER_SUM,
                               .spelling = "length",
                               .count = 2,
                               .children = children});
    return fold_atom(synthesis, fold, fold);
}

static const Term *vertex_atom(Synthesis *synthesis, Operator which) {
    Arena *arena = synthesis->arena;
    for (size_t i = 0; i < synthesis->atom_count; i++)
        if (term_is_operation(synthesis->atoms[i].meaning, which))
            return synthesis->atoms[i].variable;
    bool backward = synthesis->kernel->backward;
    const Term *length = backward && which == OPERATOR_PENULTIMATE ? lower_length(synthesis) : NULL;
    const Term *source = term_unary(arena, OPERATOR_SOURCE, synthesis->edge);
    Atom atom = {.meaning = term_unary(arena, which, the_path(synthesis)),
                 .empty = synthesis->vertex,
                 .single = source,
                 .step = source};
    const Term *variable = add_atom(synthesis, atom, operator_name(which));
    Atom *added = &synthesis->atoms[synthesis->atom_count - 1];
    if (length)
        added->step =
            term_if(arena, term_binary(arena, OPERATOR_EQUAL, length, logic_integer(arena, 0)),
                    source, variable);
    else if (!backward && which == OPERATOR_HEAD)
        added->step = variable;
    return variable;
}

// Whether a fold's term for one edge stays the same as the path grows.
static bool is_settled(const Lowering *lowering, const Term *body) {
    const Synthesis *synthesis = lowering->synthesis;
    for (size_t i = 0; i < synthesis->atom_count; i++) {
        const Atom *atom = &synthesis->atoms[i];
        if (atom->step != atom->variable && term_mentions(body, atom->variable->variable))
            return false;
    }
    for (const Local *local = lowering->locals; local; local = local->outer)
        if (local->value->variable == local->variable && term_mentions(body, local->variable))
            return false;
    return true;
}

static const Term *lower_fold(Lowering *lowering, const Term *term) {
    Synthesis *synthesis = lowering->synthesis;
    Arena *arena = synthesis->arena;
    const Term *body = lower_with(lowering, term->variable, synthesis->edge, term->children[1]);
    if (!body)
        return NULL;
    if (term->reducer >= REDUCER_ARGMIN || !is_the_path(lowering, term->children[0]))
        return refuse(lowering, "no kernel can carry an edge or a path as a value", term);
    if (!is_settled(lowering, body))
        return refuse(lowering,
                      "C5 fails, since what an edge adds to this fold depends on more than the "
                      "edge and the path's head",
                      term);
    const Term *fold = term_with_child(arena, term, 1, body);
    const Term *meaning = term;
    for (const Local *local = lowering->locals; local; local = local->outer)
        meaning = term_substitute(arena, meaning, local->variable,
                                  synthesis_meaning(synthesis, local->value));
    return fold_atom(synthesis, fold, meaning);
}

static const Term *lower_map(Lowering *lowering, const Term *term) {
    Arena *arena = lowering->synthesis->arena;
    Kernel *kernel = lowering->synthesis->kernel;
    const Variable *map = term->children[0]->variable;
    size_t index = 0;
    while (index < kernel->map_count && kernel->maps[index] != map)
        index++;
    if (index == kernel->map_count)
        ARENA_PUSH(arena, kernel->maps, kernel->map_count, map);
    const Term *vertex = lower_term(arena, term->children[1], lowering);
    return vertex ? term_with_child(arena, term, 1, vertex) : NULL;
}

static const Term *lower_operation(Lowering *lowering, const Term *term) {
    bool of_path = term->operation == OPERATOR_HEAD || term->operation == OPERATOR_PENULTIMATE;
    if (of_path && is_the_path(lowering, term->children[0]))
        return vertex_atom(lowering->synthesis, term->operation);
    return term_map_children(lowering->synthesis->arena, term, lower_term, lowering);
}

// A reduction over vertices or a set, or the `where` of its domain, stays as it is.
static const Term *lower_binder(Lowering *lowering, const Term *term) {
    Arena *arena = lowering->synthesis->arena;
    const Term *domain = lower_term(arena, term->children[0], lowering);
    const Term *body = domain ? lower_with(lowering, term->variable,
                                           term_variable(arena, term->variable), term->children[1])
                              : NULL;
    return body ? term_with_children(arena, term, (const Term *[]){domain, body}) : NULL;
}

static const Term *lower_term(Arena *arena, const Term *term, void *context) {
    Lowering *lowering = context;
    Synthesis *synthesis = lowering->synthesis;
    const Local *local =
        term->kind == TERM_VARIABLE ? find_local(lowering->locals, term->variable) : NULL;
    lowering->nodes += local ? local->size : 1;
    if (lowering->nodes > MOST_LOWERED_NODES || synthesis->atom_count > MOST_ATOMS) {
        synthesis_refuse(synthesis,
                         "this is too large for a kernel: the limits are %d operations and %d "
                         "distinct folds over the path",
                         MOST_LOWERED_NODES, MOST_ATOMS);
        return NULL;
    }
    if (term_is_operation(term, OPERATOR_VERTICES))
        return term;
    if (term->kind != TERM_WHERE && !is_local(lowering, term))
        return hoist(synthesis, term);
    if (term->type->kind == TYPE_PATH)
        return refuse(
            lowering,
            "a route that a `let` or a parameter names can be a result only by itself or "
            "in a tuple; to choose, put the `if` or `??` outside that `let` or definition",
            term);
    if (local)
        return term_convert(arena, local->value, term->type);
    if (term->kind == TERM_REDUCTION && term->children[0]->type->kind == TYPE_PATH)
        return lower_fold(lowering, term);
    if (term->kind == TERM_AT && term->children[0]->kind == TERM_VARIABLE)
        return lower_map(lowering, term);
    switch (term->kind) {
    case TERM_OPERATION:
        return lower_operation(lowering, term);
    case TERM_ATTRIBUTE:
        return term_map_children(arena, term, lower_term, lowering);
    case TERM_LET: {
        const Term *value = lower_term(arena, term->children[0], lowering);
        return value ? lower_with(lowering, term->variable, value, term->children[1]) : NULL;
    }
    case TERM_REDUCTION:
    case TERM_WHERE:
        return lower_binder(lowering, term);
    default:
        synthesis_refuse(synthesis, "a traversal cannot run inside another: here one depends on "
                                    "the path, an edge or the value being propagated");
        return NULL;
    }
}

const Term *lower_body(Synthesis *synthesis, const Term *term, Replacements bound) {
    Local *locals = ARENA_ARRAY(synthesis->arena, Local, bound.count);
    Lowering lowering = {.synthesis = synthesis};
    for (size_t i = 0; i < bound.count; i++) {
        locals[i] = (Local){bound.items[i].from->variable, bound.items[i].to, 1, lowering.locals};
        lowering.locals = &locals[i];
    }
    const Term *lowered = lower_term(synthesis->arena, term, &lowering);
    return lowered ? logic_simplify(synthesis->arena, lowered) : NULL;
}
