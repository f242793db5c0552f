// What the shape of a program allows: which sites can share outcomes, and what a loop can hoist.
#include "exec/rounds/program.h"

bool term_holds_node(const Term *term) {
    for (size_t index = 0; index < term->count; index++)
        if (term_holds_node(term->children[index]))
            return true;
    return node_of(term) != NULL;
}

static bool is_result(const Site *site, const Variable *variable) {
    for (size_t index = 0; index < site->part_count; index++)
        for (size_t at = 0; at < site->parts[index].result_count; at++)
            if (site->parts[index].results[at] == variable)
                return true;
    return false;
}

static bool term_mentions_results(const Term *term, const Site *site) {
    for (size_t index = 0; index < term->count; index++)
        if (term_mentions_results(term->children[index], site))
            return true;
    return term->kind == TERM_VARIABLE && is_result(site, term->variable);
}

static bool is_variable(const Term *term, const Variable *variable) {
    return term->kind == TERM_VARIABLE && term->variable == variable;
}

static bool selects_by_one_key(const Kernel *kernel) {
    return kernel->shape == SHAPE_SINGLE && kernel->slot_count == 1 && kernel->key_count == 1 &&
           kernel->properties.selective && !kernel->start_filter && !kernel->keep &&
           !kernel->has_route && kernel->map_count == 0;
}

// Whether the best state at a vertex is the one that the fewest edges give.
static bool follows_levels(const Kernel *kernel) {
    return selects_by_one_key(kernel) && kernel->properties.same_step &&
           kernel->properties.always_worsens && !kernel->edge_filter;
}

const Term *kernel_summand(const Kernel *kernel) {
    if (!selects_by_one_key(kernel) || !kernel->properties.never_improves ||
        kernel->result_count != 1)
        return NULL;
    const Slot *slot = &kernel->slots[0];
    const Type *type = slot->variable->type;
    if (slot->reducer != REDUCER_MIN || !type_is_number(type) || type->places == PLACES_INEXACT ||
        slot->init->kind != TERM_LITERAL ||
        value_compare(slot->init->value, value_integer(0)) != 0 ||
        !is_variable(kernel->results[0], slot->variable) ||
        !term_is_operation(slot->propagate, OPERATOR_ADD))
        return NULL;
    for (size_t side = 0; side < 2; side++)
        if (is_variable(slot->propagate->children[side], slot->variable) &&
            !term_mentions(slot->propagate->children[1 - side], slot->variable))
            return slot->propagate->children[1 - side];
    return NULL;
}

void site_find_source(Site *site) {
    const Term *source = site->parts[0].sources;
    if (!source || source->kind != TERM_VARIABLE || source->type->kind != TYPE_VERTEX)
        return;
    bool levels = true;
    for (size_t index = 0; index < site->part_count; index++)
        levels = levels && follows_levels(site->kernels[index]) && site->parts[index].sources &&
                 is_variable(site->parts[index].sources, source->variable);
    if (levels)
        site->level_source = source->variable;
    else if (site->part_count == 1 && kernel_summand(site->kernels[0]))
        site->sum_source = source->variable;
}

// Twins.

// The traversal under a binder for each of its free variables, so that their names do not count.
static const Term *closed(Arena *arena, const Term *traversal) {
    size_t count = 0;
    const Variable **free = term_free_variables(arena, traversal, &count);
    for (size_t index = 0; index < count; index++)
        traversal = term_new(arena, (Term){.kind = TERM_FUNCTION,
                                           .type = free[index]->type,
                                           .variable = free[index],
                                           .count = 1,
                                           .children = (const Term *[]){traversal}});
    return traversal;
}

// Twins all run the kernels of the first, whose proofs and storage hold only for parameters in the
// ranges that they were made for.
static bool same_kernel_inputs(const Site *a, const Site *b) {
    for (size_t index = 0; index < a->part_count; index++) {
        const Kernel *left = a->kernels[index], *right = b->kernels[index];
        if (left->parameter_count != right->parameter_count)
            return false;
        for (size_t at = 0; at < left->parameter_count; at++)
            if (!range_equal(left->parameters[at].range, right->parameters[at].range))
                return false;
    }
    return true;
}

void program_match_twins(Arena *arena, Program *program, bool share) {
    const Term **shapes = ARENA_ARRAY(arena, const Term *, program->site_count);
    size_t numbered = 0;
    for (size_t index = 0; index < program->site_count; index++) {
        Site *site = program->sites[index];
        site->first_twin = site;
        if (!site->loop || site->reads_maps)
            continue;
        site->repeats = site->idle_loops != 0;
        site->twin_number = numbered++;
        shapes[index] = share ? closed(arena, site->traversal) : NULL;
        for (size_t earlier = 0; share && earlier < index; earlier++) {
            Site *twin = program->sites[earlier];
            if (!shapes[earlier] || !term_equal(shapes[earlier], shapes[index]) ||
                !same_kernel_inputs(twin, site))
                continue;
            site->first_twin = twin->first_twin;
            site->twin_number = twin->twin_number;
            site->repeats = twin->repeats = true;
            if (twin->loop != site->loop)
                site->asked_again = twin->asked_again = true;
        }
    }
}

// Hoisting.

// The variables bound between a loop and a term inside it.
typedef struct Between Between;
struct Between {
    const Variable *variable;
    const Site *site; // instead, all of its results
    const Loop *loop; // instead, all of its totals
    const Between *outer;
};

static bool mentions_between(const Term *term, const Between *between) {
    for (; between; between = between->outer) {
        if (between->variable ? term_mentions(term, between->variable)
                              : between->site && term_mentions_results(term, between->site))
            return true;
        for (size_t index = 0; between->loop && index < between->loop->output_count; index++)
            if (term_mentions(term, between->loop->outputs[index].total))
                return true;
    }
    return false;
}

// Whether a term of `vertex` is the same all over a level of the site's search. Comparing the
// vertex with the source is, since the source alone is at level 0.
static bool is_of_level(const Term *term, const Site *site, const Variable *vertex) {
    if (term->kind == TERM_AT && is_result(site, term->children[0]->variable))
        return is_variable(term->children[1], vertex);
    if (term_is_operation(term, OPERATOR_EQUAL) || term_is_operation(term, OPERATOR_UNEQUAL))
        for (size_t side = 0; side < 2; side++)
            if (is_variable(term->children[side], vertex) &&
                is_variable(term->children[1 - side], site->level_source))
                return true;
    for (size_t index = 0; index < term->count; index++)
        if (!is_of_level(term->children[index], site, vertex))
            return false;
    return !node_of(term) && !is_variable(term, vertex) && !is_variable(term, site->level_source);
}

static bool counts_levels(const Node *pass, const Site *site) {
    for (size_t index = 0; index < pass->loop.output_count; index++) {
        const Output *output = &pass->loop.outputs[index];
        if (output->reducer >= REDUCER_ARGMIN ||
            !is_of_level(output->term, site, pass->loop.variable))
            return false;
    }
    return true;
}

// Whether many sources can share the traversal, and only the pass right after it reads it.
static bool is_batched(const Node *node, const Loop *loop, const Between *between) {
    const Site *site = node->site;
    const Node *pass = node_of(node_body(node));
    if (!pass || pass->site || pass->domain || pass->loop.nests ||
        term_mentions_results(node_body(pass), site) || mentions_between(node_head(pass), between))
        return false;
    if (site->sum_source != loop->variable &&
        !(site->level_source == loop->variable && counts_levels(pass, site)))
        return false;
    for (size_t index = 0; index < site->part_count; index++) {
        for (size_t at = 0; at < site->kernels[index]->parameter_count; at++) {
            const Term *parameter = site->parts[index].parameters[at];
            if (term_mentions(parameter, loop->variable) || mentions_between(parameter, between))
                return false;
        }
    }
    return true;
}

static bool holds_idle_site(const Term *term, const Loop *loop) {
    const Node *node = node_of(term);
    if (node && node->site && (node->site->idle_loops & loop->bit))
        return true;
    for (size_t index = 0; index < term->count; index++)
        if (holds_idle_site(term->children[index], loop))
            return true;
    return false;
}

static bool is_interchanged(const Node *node, const Loop *loop, const Between *between) {
    return holds_idle_site(node_head(node), loop) && !mentions_between(node_head(node), between) &&
           !(node->domain && term_mentions(node->domain, loop->variable));
}

// `demand` and the outcome of an `if`, provided that its condition can be had beforehand.
static const Term *narrowed(Arena *arena, const Term *demand, const Term *condition, bool wanted,
                            const Between *between) {
    if (term_holds_node(condition) || mentions_between(condition, between))
        return demand;
    const Type *boolean = type_simple(TYPE_BOOLEAN);
    condition = term_if(arena, condition, term_literal(arena, boolean, value_boolean(wanted)),
                        term_literal(arena, boolean, value_boolean(!wanted)));
    return demand ? term_binary(arena, OPERATOR_AND, demand, condition) : condition;
}

static void find_hoists(Arena *arena, Loop *loop, const Term *term, const Term *demand,
                        const Between *between) {
    const Node *node = node_of(term);
    if (!node) {
        Between inner = {.variable = term->variable, .outer = between};
        for (size_t index = 0; index < term->count; index++) {
            bool branch = index > 0 && term_is_operation(term, OPERATOR_IF);
            if (term_holds_node(term->children[index]))
                find_hoists(arena, loop, term->children[index],
                            branch ? narrowed(arena, demand, term->children[0], index == 1, between)
                                   : demand,
                            &inner);
        }
        return;
    }
    if (node->site && is_batched(node, loop, between)) {
        ARENA_PUSH(arena, loop->batched, loop->batched_count, (Hoist){node, demand});
        node = node_of(node_body(node));
    } else if (node->site) {
        loop->traverses_unhoisted = true;
    } else if (is_interchanged(node, loop, between)) {
        ARENA_PUSH(arena, loop->interchanged, loop->interchanged_count, (Hoist){node, NULL});
    } else {
        Between inner = {.variable = node->loop.variable, .outer = between};
        find_hoists(arena, loop, node_head(node), demand, &inner);
    }
    Between inner = {.site = node->site, .loop = &node->loop, .outer = between};
    find_hoists(arena, loop, node_body(node), demand, &inner);
}

static void note_sites(Loop *loop, const Term *term) {
    const Node *node = node_of(term);
    if (node && node->site) {
        loop->traverses = true;
        loop->has_levels = loop->has_levels || node->site->level_source == loop->variable;
    }
    for (size_t index = 0; index < term->count; index++)
        note_sites(loop, term->children[index]);
}

void loop_analyze(Arena *arena, Loop *loop) {
    for (size_t index = 0; index < loop->output_count; index++) {
        Output *output = &loop->outputs[index];
        output->nests = term_holds_node(output->term);
        if (!output->nests)
            continue;
        loop->nests = true;
        note_sites(loop, output->term);
        find_hoists(arena, loop, output->term, NULL, NULL);
    }
}

static void mark_interchanged(const Term *term, const Loop *loop) {
    const Node *node = node_of(term);
    if (node && node->site && (node->site->idle_loops & loop->bit))
        node->site->interchanged = true;
    for (size_t index = 0; index < term->count; index++)
        mark_interchanged(term->children[index], loop);
}

void loop_mark_sites(const Loop *loop) {
    for (size_t index = 0; index < loop->batched_count; index++)
        loop->batched[index].node->site->batched = true;
    for (size_t index = 0; index < loop->interchanged_count; index++)
        mark_interchanged(node_head(loop->interchanged[index].node), loop);
}

uint64_t rounds_depth(const Term *term) {
    if (term->kind == TERM_ROUND) {
        uint64_t own = rounds_depth(term->children[ROUND_MAPS]);
        own += own == 0 || term->children[ROUND_TRAVERSALS]->count > 0;
        return own + rounds_depth(term->children[ROUND_BODY]);
    }
    uint64_t depth = 0;
    // Independent lets stand in a chain too, so a let adds only where its variable is waited for.
    if (term->kind == TERM_LET) {
        uint64_t value = rounds_depth(term->children[0]), body = rounds_depth(term->children[1]);
        const Term *next = term->children[1];
        bool waits = next->kind != TERM_LET || term_mentions(next->children[0], term->variable);
        return waits ? value + body : value > body ? value : body;
    }
    for (size_t index = 0; index < term->count; index++) {
        uint64_t child = rounds_depth(term->children[index]);
        depth = child > depth ? child : depth;
    }
    return depth;
}
