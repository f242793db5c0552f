// From fusion's last term to a program of nodes.
//
// A reduction rises to the outermost place where its variables are bound, though not out of a
// branch unless that takes it out of a loop. Reductions that meet there share a loop.
#include "exec/rounds/program.h"

#include <assert.h>

enum { LAST_LOOP_BIT = 63 };

typedef struct Group Group;
struct Group {
    Node *node;
    bool open; // one of its outputs is being lowered
    Group *next;
};

typedef enum { PLACE_PLAIN, PLACE_BRANCH, PLACE_LOOP } PlaceKind;

// The body of a binder, or a branch: loops can be put at its start.
typedef struct Place Place;
struct Place {
    PlaceKind kind;
    Place *outer;
    size_t depth, loop_depth;
    const Loop *loop; // the innermost around it
    Group *groups;    // in the order that they run
};

typedef struct Binding Binding;
struct Binding {
    const Variable *variable, *replacement;
    Place *place;
    const Group *group; // for a total
    LoopMask depends;
    const Binding *outer;
};

typedef struct {
    Arena *arena;
    const Plan *plan;
    bool share;
    Program *program;
} Lowering;

typedef struct {
    Lowering *lowering;
    Place *place;
    const Binding *bindings;
} Context;

static const Term *lower(Context context, const Term *term);

static LoopMask loop_bit(size_t loop_depth) {
    return (LoopMask)1 << (loop_depth < LAST_LOOP_BIT ? loop_depth : LAST_LOOP_BIT);
}

static const Binding *find_binding(const Binding *binding, const Variable *variable) {
    while (binding && binding->variable != variable)
        binding = binding->outer;
    return binding;
}

static Context bind(Context context, Binding binding) {
    binding.outer = context.bindings;
    binding.replacement = binding.replacement ? binding.replacement : binding.variable;
    binding.place = binding.place ? binding.place : context.place;
    context.bindings = arena_copy(context.lowering->arena, &binding, sizeof binding);
    return context;
}

static Context enter(Context context, PlaceKind kind) {
    assert(context.place);
    Place *place = ARENA_NEW(context.lowering->arena, Place);
    *place = (Place){.kind = kind,
                     .outer = context.place,
                     .depth = context.place->depth + 1,
                     .loop_depth = context.place->loop_depth + (kind == PLACE_LOOP),
                     .loop = context.place->loop};
    context.place = place;
    return context;
}

static const Term *list_of(Arena *arena, size_t count, const Term *const *items) {
    return term_new(arena, (Term){.kind = TERM_LIST,
                                  .type = type_simple(TYPE_NONE),
                                  .count = count,
                                  .children = items});
}

static const Term *finish_node(Arena *arena, Node *node, const Term *head, const Term *body) {
    const Term *children[] = {head, body};
    node->term = (Term){.kind = TERM_ROUND,
                        .type = body->type,
                        .count = 2,
                        .children = arena_copy(arena, children, sizeof children)};
    return &node->term;
}

static const Term *finish_loop(Arena *arena, Loop *loop, const Term *domain) {
    const Term **terms = NULL;
    size_t count = 0;
    if (domain)
        ARENA_PUSH(arena, terms, count, domain);
    for (size_t index = 0; index < loop->output_count; index++)
        ARENA_PUSH(arena, terms, count, loop->outputs[index].term);
    loop_analyze(arena, loop);
    loop_mark_sites(loop);
    return list_of(arena, count, terms);
}

static const Term *wrap_in_groups(Arena *arena, const Group *group, const Term *body) {
    if (!group)
        return body;
    body = wrap_in_groups(arena, group->next, body);
    Node *node = group->node;
    return finish_node(arena, node, finish_loop(arena, &node->loop, node->domain), body);
}

// `body`, which was lowered at the context's place, after the loops that rose to that place.
static const Term *leave(Context context, const Term *body) {
    return wrap_in_groups(context.lowering->arena, context.place->groups, body);
}

// What a term waits for.
typedef struct {
    Place *place;
    const Group *group; // the last one at that place, or null
    LoopMask depends;
} Needs;

static bool runs_after(const Group *group, const Group *other) {
    if (!other)
        return true;
    while (other && other != group)
        other = other->next;
    return other != NULL;
}

static void add_needs(const Binding *bindings, const Term *term, Needs *needs) {
    const Binding *binding =
        term->kind == TERM_VARIABLE ? find_binding(bindings, term->variable) : NULL;
    if (binding) {
        needs->depends |= binding->depends;
        if (!needs->place || binding->place->depth > needs->place->depth) {
            needs->place = binding->place;
            needs->group = binding->group;
        } else if (binding->place == needs->place && binding->group &&
                   runs_after(binding->group, needs->group)) {
            needs->group = binding->group;
        }
    }
    for (size_t index = 0; index < term->count; index++)
        add_needs(bindings, term->children[index], needs);
}

static Needs needs_of(Context context, const Term *term) {
    Needs needs = {0};
    add_needs(context.bindings, term, &needs);
    return needs;
}

static Place *home_of(Place *place, const Place *needed) {
    Place *branch = NULL;
    for (; place != needed && place->outer; place = place->outer) {
        if (place->kind == PLACE_LOOP)
            branch = NULL;
        else if (place->kind == PLACE_BRANCH && !branch)
            branch = place;
    }
    return branch ? branch : place;
}

// A loop over `domain` at `home` that runs after `after` and before whatever waits for this one.
static Group *group_for(Lowering *lowering, Place *home, const Group *after, const Term *domain,
                        const Variable *variable) {
    Group **link = &home->groups;
    for (bool ready = !after; *link && !(*link)->open; link = &(*link)->next) {
        const Term *other = (*link)->node->domain;
        bool same = domain && other ? !term_holds_node(domain) && term_equal(domain, other)
                                    : domain == other;
        if (ready && same && lowering->share)
            return *link;
        ready = ready || *link == after;
    }
    Group *group = ARENA_NEW(lowering->arena, Group);
    *group = (Group){.node = ARENA_NEW(lowering->arena, Node), .next = *link};
    group->node->domain = domain;
    group->node->loop.variable = variable_new(lowering->arena, variable->name, variable->type);
    group->node->loop.bit = loop_bit(home->loop_depth);
    return *link = group;
}

static const Term *lower_in_loop(Context context, const Loop *loop, const Variable *variable,
                                 LoopMask domain_depends, const Term *body) {
    context = enter(context, PLACE_LOOP);
    context.place->loop = loop;
    context = bind(context, (Binding){.variable = variable,
                                      .replacement = loop->variable,
                                      .depends = loop->bit | domain_depends});
    return leave(context, lower(context, body));
}

static bool is_singleton_of(const Term *term, const Variable *variable) {
    return term_is_operation(term, OPERATOR_SET) && term->count == 1 &&
           term->children[0]->kind == TERM_VARIABLE && term->children[0]->variable == variable;
}

// The union of {x} where a condition holds is the set of the x that tie for the least 0 there,
// which needs no set for each element.
static Output without_singletons(Arena *arena, Output output, const Variable *variable) {
    const Term *term = output.term;
    if (output.reducer != REDUCER_UNION || !term_is_operation(term, OPERATOR_IF) ||
        !is_singleton_of(term->children[1], variable) || term->children[2]->kind != TERM_LITERAL ||
        term->children[2]->value.count > 0)
        return output;
    const Type *integer = type_simple(TYPE_INTEGER);
    output.reducer = REDUCER_ARGSMIN;
    output.term = term_if(arena, term->children[0], term_literal(arena, integer, value_integer(0)),
                          term_literal(arena, integer, value_none()));
    return output;
}

// Binds `output.total` to the reduction of `output.term` over `domain`, or over V if that is null.
static Context lower_total(Context context, const Term *domain, const Variable *variable,
                           Output output) {
    Lowering *lowering = context.lowering;
    LoopMask domain_depends = domain ? needs_of(context, domain).depends : 0;
    Needs needs = needs_of(context, output.term);
    if (domain)
        add_needs(context.bindings, domain, &needs);
    Context home = context;
    home.place = home_of(context.place, needs.place);
    const Group *after = home.place == needs.place ? needs.group : NULL;
    if (domain) {
        domain = lower(home, domain);
        // The domain may have put loops of its own here.
        for (const Group *group = home.place->groups; group && !group->open; group = group->next)
            for (size_t index = 0; index < group->node->loop.output_count; index++)
                if (term_mentions(domain, group->node->loop.outputs[index].total) &&
                    runs_after(group, after))
                    after = group;
    }
    Group *group = group_for(lowering, home.place, after, domain, variable);
    Loop *loop = &group->node->loop;
    output = without_singletons(lowering->arena, output, variable);
    group->open = true;
    output.term = lower_in_loop(home, loop, variable, domain_depends, output.term);
    group->open = false;
    ARENA_PUSH(lowering->arena, loop->outputs, loop->output_count, output);
    return bind(context, (Binding){.variable = output.total,
                                   .place = home.place,
                                   .group = group,
                                   .depends = needs.depends});
}

static const Term *let_in(Arena *arena, const Variable *variable, const Term *value,
                          const Term *body) {
    return term_new(arena, (Term){.kind = TERM_LET,
                                  .type = body->type,
                                  .variable = variable,
                                  .count = 2,
                                  .children = (const Term *[]){value, body}});
}

static const Term *lower_reduction(Context context, const Term *term) {
    Arena *arena = context.lowering->arena;
    const Term *domain = term->children[0], *body = term->children[1];
    for (; domain->kind == TERM_WHERE; domain = domain->children[0])
        body = term_if(arena,
                       let_in(arena, domain->variable, term_variable(arena, term->variable),
                              domain->children[1]),
                       body, term_literal(arena, body->type, value_none()));
    Output output = {.term = body,
                     .type = term->type,
                     .reducer = term->reducer,
                     .total = variable_new(arena, "total", term->type)};
    lower_total(context, term_is_operation(domain, OPERATOR_VERTICES) ? NULL : domain,
                term->variable, output);
    return term_variable(arena, output.total);
}

// What a total reduces, with the bindings of the mlet that it needs.
static const Term *mapped_term(Arena *arena, const Term *maps, const Term *term) {
    for (size_t index = maps->count; index-- > 0;) {
        const Term *binding = maps->children[index];
        if (term->kind == TERM_VARIABLE && term->variable == binding->variable)
            term = binding->children[0];
        else if (term_mentions(term, binding->variable))
            term = let_in(arena, binding->variable, binding->children[0], term);
    }
    return term;
}

static const Term *lower_passes(Context context, const Term *round) {
    const Term *passes = round->children[ROUND_PASSES];
    for (size_t pass = 0; pass < passes->count; pass++) {
        for (size_t index = 0; index < passes->children[pass]->count; index++) {
            const Term *total = passes->children[pass]->children[index];
            Output output = {.term = mapped_term(context.lowering->arena,
                                                 round->children[ROUND_MAPS], total->children[0]),
                             .type = total->variable->type,
                             .reducer = total->reducer,
                             .total = total->variable};
            context = lower_total(context, NULL, round->variable, output);
        }
    }
    return lower(context, round->children[ROUND_BODY]);
}

// Whether every variable of a lowered term is among `bindings`, and it holds no node.
static bool is_known(const Binding *bindings, const Term *term) {
    if (term->kind == TERM_VARIABLE) {
        while (bindings && bindings->replacement != term->variable)
            bindings = bindings->outer;
        return bindings != NULL;
    }
    for (size_t index = 0; index < term->count; index++)
        if (!is_known(bindings, term->children[index]))
            return false;
    return !node_of(term);
}

// False if `result` is read anywhere but at a vertex that is known before the traversal.
static bool collect_targets(Context context, const Term *term, const Variable *result,
                            PartSite *part) {
    if (term->kind == TERM_VARIABLE)
        return term->variable != result;
    if (term->kind == TERM_AT && term->children[0]->variable == result) {
        ARENA_PUSH(context.lowering->arena, part->targets, part->target_count, term->children[1]);
        return is_known(context.bindings, term->children[1]);
    }
    for (size_t index = 0; index < term->count; index++)
        if (!collect_targets(context, term->children[index], result, part))
            return false;
    return true;
}

static void find_targets(Context context, Site *site, const Term *body) {
    for (size_t index = 0; index < site->part_count; index++) {
        PartSite *part = &site->parts[index];
        // An outcome that serves many elements of a loop must hold every vertex.
        part->targeted = !site->idle_loops;
        for (size_t result = 0; part->targeted && result < part->result_count; result++)
            part->targeted = collect_targets(context, body, part->results[result], part);
    }
}

// The terms that give the site's inputs, as a list.
static const Term *lower_parts(Context context, Site *site) {
    Arena *arena = context.lowering->arena;
    const Term **inputs = NULL;
    size_t input_count = 0;
    for (size_t index = 0; index < site->part_count; index++) {
        const Term *term = site->traversal->children[index];
        const Kernel *kernel = site->kernels[index] = plan_kernel(context.lowering->plan, term);
        PartSite *part = &site->parts[index];
        if (kernel->sources && !term_is_operation(kernel->sources, OPERATOR_VERTICES)) {
            part->sources = lower(context, kernel->sources);
            ARENA_PUSH(arena, inputs, input_count, part->sources);
        }
        part->parameters = ARENA_ARRAY(arena, const Term *, kernel->parameter_count);
        for (size_t at = 0; at < kernel->parameter_count; at++) {
            part->parameters[at] = lower(context, kernel->parameters[at].value);
            ARENA_PUSH(arena, inputs, input_count, part->parameters[at]);
        }
        for (size_t at = 0; at < kernel->map_count; at++)
            ARENA_PUSH(arena, inputs, input_count, term_variable(arena, kernel->maps[at]));
        site->reads_maps = site->reads_maps || kernel->map_count > 0;
        part->result_count = term->kind == TERM_PART ? term->count - 1 : 1;
        part->results = ARENA_ARRAY(arena, const Variable *, part->result_count);
        for (size_t at = 0; at < part->result_count; at++)
            part->results[at] = (term->kind == TERM_PART ? term->children[at + 1] : term)->variable;
    }
    return list_of(arena, input_count, inputs);
}

// The round from its traversal number `first` on.
static const Term *lower_round(Context context, const Term *round, size_t first) {
    const Term *traversals = round->children[ROUND_TRAVERSALS];
    if (first == traversals->count)
        return lower_passes(context, round);
    Arena *arena = context.lowering->arena;
    Node *node = ARENA_NEW(arena, Node);
    Site *site = node->site = ARENA_NEW(arena, Site);
    site->traversal = traversals->children[first];
    site->part_count = site->traversal->count;
    site->parts = ARENA_ARRAY(arena, PartSite, site->part_count);
    site->kernels = ARENA_ARRAY(arena, const Kernel *, site->part_count);
    site->loop = context.place->loop;
    Program *program = context.lowering->program;
    ARENA_PUSH(arena, program->sites, program->site_count, site);
    const Term *inputs = lower_parts(context, site);
    LoopMask depends = needs_of(context, site->traversal).depends;
    site->idle_loops = (loop_bit(context.place->loop_depth) - 1) & ~depends;
    site_find_source(site);

    Context inner = enter(context, PLACE_PLAIN);
    for (size_t index = 0; index < site->part_count; index++)
        for (size_t at = 0; at < site->parts[index].result_count; at++)
            inner = bind(inner,
                         (Binding){.variable = site->parts[index].results[at], .depends = depends});
    const Term *body = leave(inner, lower_round(inner, round, first + 1));
    find_targets(context, site, body);
    return finish_node(arena, node, inputs, body);
}

static const Term *lower_rows(Context context, const Term *term) {
    Arena *arena = context.lowering->arena;
    Rows *rows = ARENA_NEW(arena, Rows);
    rows->condition = rows->columns = (Loop){.variable = term->variable, .bit = loop_bit(0)};
    const Term *condition = term->children[0];
    if (condition->kind != TERM_LITERAL || !value_is_true(condition->value)) {
        condition = lower_in_loop(context, &rows->condition, term->variable, 0, condition);
        ARENA_PUSH(arena, rows->condition.outputs, rows->condition.output_count,
                   (Output){.term = condition});
    }
    const Term *body = lower_in_loop(context, &rows->columns, term->variable, 0, term->children[1]);
    bool split = term_is_operation(body, OPERATOR_TUPLE);
    for (size_t index = 0; index < (split ? body->count : 1); index++)
        ARENA_PUSH(arena, rows->columns.outputs, rows->columns.output_count,
                   (Output){.term = split ? body->children[index] : body});
    const Term *children[] = {finish_loop(arena, &rows->condition, NULL),
                              finish_loop(arena, &rows->columns, NULL)};
    rows->term = *term;
    rows->term.children = arena_copy(arena, children, sizeof children);
    return &rows->term;
}

// A let, or a filtered set: the second child sees the variable.
static const Term *lower_binder(Context context, const Term *term) {
    const Term *value = lower(context, term->children[0]);
    Context inner = bind(enter(context, PLACE_PLAIN),
                         (Binding){.variable = term->variable,
                                   .depends = needs_of(context, term->children[0]).depends});
    const Term *children[] = {value, leave(inner, lower(inner, term->children[1]))};
    return term_with_children(context.lowering->arena, term, children);
}

static bool is_lazy(const Term *term) {
    return term_is_operation(term, OPERATOR_IF) || term_is_operation(term, OPERATOR_AND) ||
           term_is_operation(term, OPERATOR_OR) || term_is_operation(term, OPERATOR_DEFAULT);
}

static const Term *lower(Context context, const Term *term) {
    Arena *arena = context.lowering->arena;
    switch (term->kind) {
    case TERM_VARIABLE: {
        const Binding *binding = find_binding(context.bindings, term->variable);
        bool renamed = binding && binding->replacement != term->variable;
        return renamed ? term_variable(arena, binding->replacement) : term;
    }
    case TERM_LET:
    case TERM_WHERE:
        return lower_binder(context, term);
    case TERM_REDUCTION:
        return lower_reduction(context, term);
    case TERM_ROUND:
        return lower_round(context, term, 0);
    case TERM_ROWS:
        return lower_rows(context, term);
    default:
        break;
    }
    const Term **children = ARENA_ARRAY(arena, const Term *, term->count);
    for (size_t index = 0; index < term->count; index++) {
        bool branch = index > 0 && is_lazy(term);
        Context inner = branch ? enter(context, PLACE_BRANCH) : context;
        children[index] = lower(inner, term->children[index]);
        if (branch)
            children[index] = leave(inner, children[index]);
    }
    return term_with_children(arena, term, children);
}

void program_lower(Arena *arena, const Plan *plan, bool share, Program *program) {
    *program = (Program){0};
    Lowering lowering = {.arena = arena, .plan = plan, .share = share, .program = program};
    Context context = {.lowering = &lowering, .place = ARENA_NEW(arena, Place)};
    program->term = leave(context, lower(context, plan->term));
    program_match_twins(arena, program, share);
}
