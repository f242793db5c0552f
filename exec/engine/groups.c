#include "exec/engine/groups.h"

static bool mentions_later_slots(const Kernel *kernel, const Term *term) {
    for (size_t i = 1; term && i < kernel->slot_count; i++)
        if (term_mentions(term, kernel->slots[i].variable))
            return true;
    return false;
}

// Whether the best paths have the best key at every vertex on their way, so that it can guide them.
static bool can_be_staged(const Kernel *kernel) {
    const Properties *proved = &kernel->properties;
    return kernel->shape == SHAPE_SINGLE && kernel->result_count > 1 && kernel->key_count > 0 &&
           kernel->slot_count > 1 && !kernel->slots->range.may_be_none && proved->key_is_closed &&
           (proved->always_worsens || (proved->never_improves && proved->cancellative)) &&
           !mentions_later_slots(kernel, kernel->slots->propagate) &&
           !mentions_later_slots(kernel, kernel->keep);
}

static const Kernel *key_stage(Arena *arena, const Kernel *kernel) {
    Kernel *stage = arena_copy(arena, kernel, sizeof *kernel);
    stage->slot_count = stage->key_count = stage->result_count = 1;
    stage->results = ARENA_NEW(arena, const Term *);
    stage->results[0] = term_variable(arena, kernel->slots->variable);
    stage->has_route = false;
    stage->properties.idempotent = stage->properties.selective = true;
    stage->properties.terminates = stage->properties.has_rollback = true;
    return stage;
}

static const Kernel *guided_stage(Arena *arena, const Kernel *kernel, const Variable *guide) {
    const Term *place[] = {term_variable(arena, guide), term_variable(arena, kernel->vertex)};
    const Term *best = term_new(
        arena, (Term){.kind = TERM_AT, .type = guide->type, .count = 2, .children = place});
    const Term *tight =
        term_binary(arena, OPERATOR_EQUAL, term_variable(arena, kernel->slots->variable), best);
    Kernel *stage = arena_copy(arena, kernel, sizeof *kernel);
    stage->keep = kernel->keep ? term_binary(arena, OPERATOR_AND, kernel->keep, tight) : tight;
    return stage;
}

static Group *add_group(const EngineContext *context, Groups *groups, const Kernel *kernel,
                        size_t part) {
    ARENA_PUSH(context->arena, groups->groups, groups->count, (Group){.parts = {part}});
    Group *group = &groups->groups[groups->count - 1];
    bundle_add(&group->job.bundle, kernel);
    return group;
}

// Whether it can share an iteration with others.
static bool is_sociable(const Kernel *kernel) {
    return kernel->shape == SHAPE_SINGLE && kernel->properties.terminates;
}

static bool join_group(Groups *groups, const Kernel *kernel, size_t part) {
    for (Group *group = groups->groups; group < groups->groups + groups->count; group++) {
        Bundle *bundle = &group->job.bundle;
        if (!group->is_guide && !group->guide && is_sociable(bundle->kernels[0]) &&
            bundle_add(bundle, kernel)) {
            group->parts[bundle->count - 1] = part;
            return true;
        }
    }
    return false;
}

static void choose_schedule(const EngineContext *context, Model model, Group *group) {
    const Kernel *kernel = group->job.bundle.kernels[0];
    Job *job = &group->job;
    job->schedule = schedule_for_kernel(kernel, &context->graph->schema, context->settings);
    if (model == MODEL_AUTO || kernel->shape == SHAPE_LABELS)
        return;
    if (!kernel->properties.terminates && job->schedule.may_diverge)
        group->check = arena_copy(context->arena, job, sizeof *job);
    job->schedule = schedule_for_model(model, &job->bundle, context->settings);
}

// Iterations can be watched only in a model, so `auto` takes the plainest that is valid.
static Model model_in_force(const EngineContext *context, const Kernel *const *kernels,
                            size_t kernel_count) {
    if (context->settings->model != MODEL_AUTO || !context->observer)
        return context->settings->model;
    for (size_t part = 0; part < kernel_count; part++)
        if (!kernels[part]->properties.idempotent)
            return MODEL_PULL;
    return MODEL_PUSH_IDEMPOTENT;
}

bool groups_form(const EngineContext *context, const Kernel *const *kernels, size_t kernel_count,
                 Groups *groups) {
    *groups = (Groups){0};
    Arena *arena = context->arena;
    Model model = model_in_force(context, kernels, kernel_count);
    for (size_t part = 0; part < kernel_count; part++) {
        const Kernel *kernel = kernels[part];
        if (kernel->shape == SHAPE_REFUSED)
            return report_error(context->report, "%s", kernel->refusal);
        if (kernel->slot_count > MOST_SLOTS || kernel->result_count > MOST_SLOTS)
            return report_error(context->report,
                                "this reduction needs more than %d values for each path, which is "
                                "the limit",
                                MOST_SLOTS);
        if (model != MODEL_AUTO && !model_admits(model, kernel, context->report))
            return false;

        if (!context->settings->fusion && !context->observer && can_be_staged(kernel)) {
            const Variable *guide = variable_new(arena, "best", kernel->slots->variable->type);
            add_group(context, groups, key_stage(arena, kernel), part)->is_guide = true;
            add_group(context, groups, guided_stage(arena, kernel, guide), part)->guide = guide;
        } else if (model == MODEL_AUTO || !is_sociable(kernel) ||
                   !join_group(groups, kernel, part)) {
            // Each schedule of `auto` follows one part's own order, and reads an arc about once.
            // An iteration that parts could share reads it many times, so apart is cheaper.
            add_group(context, groups, kernel, part);
        }
    }
    for (size_t i = 0; i < groups->count; i++)
        choose_schedule(context, model, &groups->groups[i]);
    return true;
}
