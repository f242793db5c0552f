// Decides which of a loop's hoists are made, and for which elements.
#include "exec/rounds/hoist.h"

#include "exec/rounds/levels.h"
#include "exec/rounds/sums.h"
#include "exec/rounds/sweep.h"

static Value *new_table(Worker *worker, Arena *tables, const Node *pass, const Elements *elements) {
    Value *totals =
        arena_try_allocate(tables, elements->count * pass->loop.output_count * sizeof *totals);
    if (!totals)
        report_out_of_memory(worker->report, "reducing for many sources");
    return totals;
}

static void publish(Worker *worker, Arena *tables, Hoisted hoisted) {
    hoisted.outer = worker->hoisted;
    worker->hoisted = arena_copy(tables, &hoisted, sizeof hoisted);
}

// Narrows `sources` to those at which one of the hoists is reached.
static bool select_demanded(Worker *worker, const Loop *loop, const Hoist *hoists, size_t count,
                            const Scope *scope, Elements *sources) {
    Arena *scratch = worker_scratch(worker);
    const Term *demand = NULL;
    for (size_t index = 0; index < count; index++) {
        if (!hoists[index].demand)
            return true;
        demand = demand ? term_binary(scratch, OPERATOR_OR, demand, hoists[index].demand)
                        : hoists[index].demand;
    }
    return sweep_select(worker, loop_of_term(scratch, loop, demand), sources, scope);
}

static bool hoist_together(Worker *worker, const Loop *loop, const Hoist *hoists, size_t count,
                           Elements sources, const Scope *scope, Arena *tables, bool *batched) {
    if (!select_demanded(worker, loop, hoists, count, scope, &sources))
        return false;
    if (sources.count == 0)
        return true;
    const EngineContext *context = worker->run->context;
    const Site *site = hoists[0].node->site;
    if (site->level_source
            ? !levels_are_chosen(context, sources.count)
            : !sums_are_chosen(context, &context->graph->schema, site, sources.count)) {
        *batched = false;
        return true;
    }
    Value **totals = ARENA_ARRAY(tables, Value *, count);
    for (size_t index = 0; index < count; index++)
        if (!(totals[index] = new_table(worker, tables, hoist_pass(&hoists[index]), &sources)))
            return false;
    if (!(site->level_source ? count_levels : sum_in_lanes)(worker, hoists, count, &sources, scope,
                                                            tables, totals))
        return false;
    for (size_t index = 0; index < count; index++)
        publish(worker, tables,
                (Hoisted){.node = hoist_pass(&hoists[index]),
                          .variable = loop->variable,
                          .elements = sources,
                          .totals = totals[index]});
    return true;
}

static bool one_search_serves(const Site *a, const Site *b) {
    if (a->level_source || b->level_source)
        return a->level_source && b->level_source &&
               a->kernels[0]->backward == b->kernels[0]->backward;
    for (size_t at = 0; a->first_twin == b->first_twin && at < a->kernels[0]->parameter_count; at++)
        if (!term_equal(a->parts[0].parameters[at], b->parts[0].parameters[at]))
            return false;
    return a->first_twin == b->first_twin;
}

static bool hoist_batched(Worker *worker, const Loop *loop, const Elements *elements,
                          const Scope *scope, Arena *tables, bool *batched) {
    bool share = worker->run->context->settings->fusion;
    bool *taken = ARENA_ARRAY(tables, bool, loop->batched_count);
    for (size_t first = 0; first < loop->batched_count; first++) {
        Hoist *hoists = NULL;
        size_t count = 0;
        for (size_t index = first; index < (share ? loop->batched_count : first + 1); index++) {
            if (!taken[index] && one_search_serves(loop->batched[first].node->site,
                                                   loop->batched[index].node->site)) {
                ARENA_PUSH(tables, hoists, count, loop->batched[index]);
                taken[index] = true;
            }
        }
        if (count &&
            !hoist_together(worker, loop, hoists, count, *elements, scope, tables, batched))
            return false;
    }
    return true;
}

bool hoist_all(Worker *worker, const Loop *loop, const Elements *elements, const Scope *scope,
               Arena *tables, bool *batched) {
    if (!hoist_batched(worker, loop, elements, scope, tables, batched))
        return false;
    for (size_t index = 0; index < loop->interchanged_count; index++) {
        const Node *inner = loop->interchanged[index].node;
        Value *totals = new_table(worker, tables, inner, elements);
        if (!totals || !interchange(worker, loop, elements, inner, scope, tables, totals))
            return false;
        publish(worker, tables,
                (Hoisted){.node = inner,
                          .variable = loop->variable,
                          .elements = *elements,
                          .totals = totals});
    }
    return true;
}
