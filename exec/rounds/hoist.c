// Decides which of a loop's hoists are made, and for which elements.
#include "exec/rounds/hoist.h"

#include "exec/rounds/levels.h"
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
                           Elements sources, const Scope *scope, Arena *tables, bool *counted) {
    if (!select_demanded(worker, loop, hoists, count, scope, &sources))
        return false;
    if (sources.count == 0)
        return true;
    if (!levels_are_chosen(worker->run->context, sources.count)) {
        *counted = false;
        return true;
    }
    Value **totals = ARENA_ARRAY(tables, Value *, count);
    for (size_t index = 0; index < count; index++)
        if (!(totals[index] =
                  new_table(worker, tables, node_of(node_body(hoists[index].node)), &sources)))
            return false;
    if (!count_levels(worker, hoists, count, &sources, scope, tables, totals))
        return false;
    for (size_t index = 0; index < count; index++)
        publish(worker, tables,
                (Hoisted){.node = node_of(node_body(hoists[index].node)),
                          .variable = loop->variable,
                          .elements = sources,
                          .totals = totals[index]});
    return true;
}

// With fusion on, all that run the same way share their searches.
static bool hoist_counted(Worker *worker, const Loop *loop, const Elements *elements,
                          const Scope *scope, Arena *tables, bool *counted) {
    bool share = worker->run->context->settings->fusion;
    for (size_t group = 0; group < (share ? 2 : loop->counted_count); group++) {
        Hoist *hoists = NULL;
        size_t count = 0;
        for (size_t index = 0; index < loop->counted_count; index++)
            if (group == (share ? loop->counted[index].node->site->kernels[0]->backward : index))
                ARENA_PUSH(tables, hoists, count, loop->counted[index]);
        if (count &&
            !hoist_together(worker, loop, hoists, count, *elements, scope, tables, counted))
            return false;
    }
    return true;
}

bool hoist_all(Worker *worker, const Loop *loop, const Elements *elements, const Scope *scope,
               Arena *tables, bool *counted) {
    if (!hoist_counted(worker, loop, elements, scope, tables, counted))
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
