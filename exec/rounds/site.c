// Runs a site's traversal: evaluates its inputs, has it prepared once, and reuses an outcome where
// the same inputs come again.
#include <stdlib.h>
#include <string.h>

#include "exec/rounds/levels.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"

enum {
    MOST_KEPT_BYTES = 512 << 20,
    // Beyond this many sets of parameters, a kernel that can run as it is does so.
    MOST_OPTIONAL_VARIANTS = 4,
};

// The inputs of a traversal are a tuple with a tuple of these for each part.
enum { INPUT_SOURCES, INPUT_TARGETS, INPUT_PARAMETERS, INPUT_COUNT };

struct Variant {
    Value parameters; // a tuple for each part, with none for a part that was not specialized
    Traversal *traversal;
    Variant *next;
};

struct Held {
    size_t holders;
    const Site *family;
    Value inputs;
    Outcome *outcome;
    Arena arena;
    Held *next_kept;
};

Held *held_share(Held *held) {
    if (held)
        __atomic_add_fetch(&held->holders, 1, __ATOMIC_RELAXED);
    return held;
}

void held_release(Held *held) {
    if (!held || __atomic_sub_fetch(&held->holders, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    if (held->outcome)
        outcome_free(held->outcome);
    arena_free(&held->arena);
    free(held);
}

static Value *evaluate_all(Worker *worker, size_t count, const Term **terms, const Scope *scope) {
    Value *values = ARENA_ARRAY(worker_scratch(worker), Value, count);
    for (size_t index = 0; index < count; index++)
        values[index] = interpret(&worker->interpreter, terms[index], scope);
    return values;
}

static Value as_tuple(size_t count, const Value *items) {
    return (Value){.kind = TYPE_TUPLE, .count = (uint32_t)count, .items = items};
}

Value part_sources(Worker *worker, const PartSite *part, const Scope *scope) {
    if (!part->sources)
        return value_none();
    Value sources = interpret(&worker->interpreter, part->sources, scope);
    return sources.kind == TYPE_SET ? sources : value_set(worker_scratch(worker), 1, &sources);
}

static Value evaluate_inputs(Worker *worker, const Site *site, const Scope *scope) {
    Arena *scratch = worker_scratch(worker);
    Value *parts = ARENA_ARRAY(scratch, Value, site->part_count);
    for (size_t index = 0; index < site->part_count; index++) {
        const PartSite *part = &site->parts[index];
        Value *inputs = ARENA_ARRAY(scratch, Value, INPUT_COUNT);
        inputs[INPUT_SOURCES] = part_sources(worker, part, scope);
        if (part->targeted)
            inputs[INPUT_TARGETS] =
                value_set(scratch, part->target_count,
                          evaluate_all(worker, part->target_count, part->targets, scope));
        size_t count = site->kernels[index]->parameter_count;
        inputs[INPUT_PARAMETERS] =
            as_tuple(count, evaluate_all(worker, count, part->parameters, scope));
        parts[index] = as_tuple(INPUT_COUNT, inputs);
    }
    return as_tuple(site->part_count, parts);
}

// Variants.

bool kernel_wants_values(const Kernel *kernel) {
    for (size_t index = 0; index < kernel->parameter_count; index++)
        if (kernel->shape == SHAPE_REFUSED ||
            (kernel->shape == SHAPE_LABELS &&
             type_is_number(kernel->parameters[index].value->type)))
            return true;
    return false;
}

static Value specializing_values(Arena *arena, const Site *site, Value inputs, bool optional) {
    Value *values = ARENA_ARRAY(arena, Value, site->part_count);
    for (size_t index = 0; index < site->part_count; index++)
        if (kernel_wants_values(site->kernels[index]) &&
            (optional || site->kernels[index]->shape == SHAPE_REFUSED))
            values[index] = inputs.items[index].items[INPUT_PARAMETERS];
    return as_tuple(site->part_count, values);
}

static Variant *find_variant(const Site *site, Value parameters, size_t *passed) {
    Variant *variant = site->variants;
    for (; variant && value_compare(variant->parameters, parameters) != 0; variant = variant->next)
        ++*passed;
    return variant;
}

static Variant *add_variant(Worker *worker, Site *site, Value parameters) {
    const Run *run = worker->run;
    EngineContext context = *run->context;
    context.report = worker->report;
    context.statistics = worker->statistics;
    const Kernel **kernels =
        arena_copy(context.arena, site->kernels, site->part_count * sizeof *kernels);
    parameters = value_copy(context.arena, parameters);
    size_t repetitions = worker->repetitions;
    for (size_t index = 0; index < site->part_count; index++) {
        if (value_is_none(parameters.items[index]))
            continue;
        double start = clock_milliseconds();
        const Kernel *better =
            plan_specialize(run->prover, context.arena, run->plan, kernels[index],
                            parameters.items[index].items, context.report);
        context.statistics->synth_milliseconds += clock_milliseconds() - start;
        if (!better)
            return NULL;
        if (better->shape != SHAPE_REFUSED || kernels[index]->shape == SHAPE_REFUSED)
            kernels[index] = better;
        // Values that change from one element to the next are not worth a compilation each.
        repetitions = site->variants ? 1 : repetitions;
    }
    Traversal *traversal = traversal_prepare(&context, kernels, site->part_count, repetitions);
    if (!traversal)
        return NULL;
    Variant *variant = ARENA_NEW(context.arena, Variant);
    *variant = (Variant){parameters, traversal, site->variants};
    return site->variants = variant;
}

static const Variant *variant_for(Worker *worker, Site *site, Value inputs) {
    omp_set_lock(&worker->run->lock);
    size_t passed = 0;
    Value parameters = specializing_values(worker_scratch(worker), site, inputs, true);
    Variant *variant = find_variant(site, parameters, &passed);
    if (!variant && passed >= MOST_OPTIONAL_VARIANTS) {
        parameters = specializing_values(worker_scratch(worker), site, inputs, false);
        variant = find_variant(site, parameters, &passed);
    }
    if (!variant)
        variant = add_variant(worker, site, parameters);
    omp_unset_lock(&worker->run->lock);
    return variant;
}

// Running.

static const Vertex *vertices_of(Arena *arena, Value set, size_t *count) {
    Vertex *vertices =
        value_is_none(set) ? NULL : arena_request(arena, (set.count + 1) * sizeof *vertices);
    *count = vertices ? set.count : 0;
    for (size_t index = 0; index < *count; index++)
        vertices[index] = set.items[index].vertex;
    return vertices;
}

// A specialized kernel has the same variables.
static const Scope *kernel_scope(Arena *arena, const Kernel *kernel, const Value *parameters,
                                 const Scope *outer) {
    const Scope *scope = NULL;
    for (size_t index = 0; index < kernel->parameter_count; index++)
        scope = scope_bind(
            arena, (Scope){kernel->parameters[index].variable, parameters[index], .outer = scope});
    for (size_t index = 0; index < kernel->map_count; index++)
        scope = scope_bind(arena, (Scope){.variable = kernel->maps[index],
                                          .map = scope_find(outer, kernel->maps[index])->map,
                                          .outer = scope});
    return scope;
}

const Scope *part_scope(Worker *worker, const Site *site, size_t part, const Scope *scope) {
    const Kernel *kernel = site->kernels[part];
    const Value *values =
        evaluate_all(worker, kernel->parameter_count, site->parts[part].parameters, scope);
    return kernel_scope(worker_scratch(worker), kernel, values, scope);
}

static Held *traverse(Worker *worker, Site *family, Value inputs, const Scope *scope) {
    const Variant *variant = variant_for(worker, family, inputs);
    if (!variant)
        return NULL;
    Held *held = memory_require(NULL, sizeof *held);
    *held = (Held){.holders = 1, .family = family};
    held->inputs = value_copy(&held->arena, inputs);
    PartInput *parts = ARENA_ARRAY(&held->arena, PartInput, family->part_count);
    for (size_t index = 0; index < family->part_count; index++) {
        const Value *input = held->inputs.items[index].items;
        PartInput *part = &parts[index];
        part->scope = kernel_scope(&held->arena, family->kernels[index],
                                   input[INPUT_PARAMETERS].items, scope);
        part->sources = vertices_of(&held->arena, input[INPUT_SOURCES], &part->source_count);
        part->targets = vertices_of(&held->arena, input[INPUT_TARGETS], &part->target_count);
    }
    if (report_continue(worker->report))
        held->outcome = traversal_run(variant->traversal, parts, worker->threads,
                                      worker->statistics, worker->report);
    if (!held->outcome) {
        held_release(held);
        return NULL;
    }
    worker->interpreter.arithmetic.overflowed |= outcome_overflowed(held->outcome);
    return held;
}

// Keeping outcomes. Loops come back to them in the order that they were made, so that evicting any
// would only lose those needed next: once the cache is full it stays as it is.

static size_t bucket_of(Value inputs) {
    size_t hash = 0;
    for (size_t index = 0; index < inputs.count; index++) {
        Value sources = inputs.items[index].items[INPUT_SOURCES];
        if (sources.count > 0)
            hash = hash * 31 + sources.items[0].vertex;
    }
    return hash % KEPT_BUCKETS;
}

static bool holds(const Held *held, const Site *family, Value inputs) {
    return held && held->family == family && value_compare(held->inputs, inputs) == 0;
}

static Held *find_kept(Run *run, const Site *family, Value inputs) {
    omp_set_lock(&run->lock);
    Held *held = run->kept ? run->kept[bucket_of(inputs)] : NULL;
    while (held && !holds(held, family, inputs))
        held = held->next_kept;
    omp_unset_lock(&run->lock);
    return held_share(held);
}

static void keep(Run *run, Held *held) {
    size_t bytes = held->arena.bytes;
    for (size_t index = 0; index < held->family->part_count; index++)
        bytes += run->context->graph->schema.vertex_count * sizeof(Value) *
                 (held->family->kernels[index]->slot_count + 1);
    omp_set_lock(&run->lock);
    if (run->kept_bytes + bytes <= MOST_KEPT_BYTES) {
        if (!run->kept)
            run->kept = ARENA_ARRAY(run->context->arena, Held *, KEPT_BUCKETS);
        Held **bucket = &run->kept[bucket_of(held->inputs)];
        held->next_kept = *bucket;
        *bucket = held_share(held);
        run->kept_bytes += bytes;
    }
    omp_unset_lock(&run->lock);
}

void run_release_kept(Run *run) {
    for (size_t bucket = 0; run->kept && bucket < KEPT_BUCKETS; bucket++) {
        for (Held *held = run->kept[bucket], *next = NULL; held; held = next) {
            next = held->next_kept;
            held_release(held);
        }
    }
    run->kept = NULL;
}

static Held *obtain(Worker *worker, Site *site, Value inputs, const Scope *scope) {
    Site *family = site->first_twin;
    if (!site->repeats)
        return traverse(worker, family, inputs, scope);
    Held **recent = &worker->recent[site->twin_number % RECENT_OUTCOMES];
    if (holds(*recent, family, inputs))
        return held_share(*recent);
    held_release(*recent);
    bool revisited = site->asked_again || (site->idle_loops & ~worker->interchanged);
    *recent = revisited ? find_kept(worker->run, family, inputs) : NULL;
    if (!*recent) {
        *recent = traverse(worker, family, inputs, scope);
        if (*recent && revisited)
            keep(worker->run, *recent);
    }
    return held_share(*recent);
}

bool site_run(Worker *worker, Site *site, const Scope **scope, Held **held) {
    if (level_batch_serves(worker->batch, site))
        return level_batch_bind(worker, site, scope);
    Value inputs = evaluate_inputs(worker, site, *scope);
    if (worker->report->failed || !(*held = obtain(worker, site, inputs, *scope)))
        return false;
    for (size_t index = 0; index < site->part_count; index++)
        for (size_t result = 0; result < site->parts[index].result_count; result++)
            *scope = scope_bind(worker_scratch(worker),
                                (Scope){.variable = site->parts[index].results[result],
                                        .map = outcome_map((*held)->outcome, index, result),
                                        .outer = *scope});
    return true;
}
