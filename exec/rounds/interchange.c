// Loop interchange. `for each v: reduce over s: traverse from s, read at v` would traverse from
// each source once for every v. Here the sources are outside, and each adds to a total for every v.
#include <stdlib.h>

#include "exec/rounds/hoist.h"
#include "exec/rounds/levels.h"
#include "exec/rounds/numbers.h"
#include "exec/rounds/sweep.h"
#include "lang/base/memory.h"

// One output's total for each element of the outer loop: numbers, and a tally for whatever did not
// fit in those.
typedef struct {
    Sweep sweep;
    const Output *output;
    Value source;
    double *numbers;
    Tally *tallies; // zeroed, and untouched until needed
} Accumulator;

static void accumulate(Sweep *sweep, const Block *block, size_t output, const Cells *cells) {
    (void)output;
    const Accumulator *accumulator = (Accumulator *)sweep;
    Reducer reducer = accumulator->output->reducer;
    const Type *type = accumulator->output->type;
    if (cells->numbers && numbers_accumulate(reducer, type, block->elements.count,
                                             accumulator->numbers + block->start, cells->numbers))
        return;
    for (size_t index = 0; index < block->elements.count; index++) {
        Tally *tally = &accumulator->tallies[block->start + index];
        if (!tally->type)
            *tally = tally_start(reducer, type);
        tally_add(tally, block->arithmetic, accumulator->source, cell_at(cells, index));
    }
}

static bool add_source(Worker *worker, const Loop *outer, const Elements *elements,
                       const Scope *scope, Accumulator *accumulator) {
    Arena scratch = {0}, *before = worker_scratch(worker);
    worker->interpreter.arithmetic.arena = &scratch;
    accumulator->source = scope->value;
    Chain chain = {.term = accumulator->output->term, .scope = scope};
    bool done = chain_advance(worker, &chain, outer->variable);
    if (done && !(chain.term->kind == TERM_LITERAL && value_is_none(chain.term->value)))
        done = sweep_run(worker, loop_of_term(&scratch, outer, chain.term), elements, chain.scope,
                         &accumulator->sweep);
    chain_release(&chain, NULL);
    worker->interpreter.arithmetic.arena = before;
    arena_free(&scratch);
    return done;
}

static bool add_sources(Worker *worker, const Loop *outer, const Elements *elements,
                        const Loop *inner, const Elements *sources, const Scope *scope,
                        Accumulator *accumulators) {
    bool by_levels = inner->has_levels && !sources->values &&
                     levels_are_chosen(worker->run->context, sources->count);
    bool done = true;
    for (size_t start = 0; done && start < sources->count; start += BATCH_SOURCES) {
        Elements batch = elements_slice(sources, start, BATCH_SOURCES);
        if (by_levels)
            level_batch_begin(worker, inner->variable, &batch);
        for (size_t at = 0; done && at < batch.count; at++) {
            if (outer->bit == 1)
                report_progress(worker->report, "sources", (double)(start + at),
                                (double)sources->count);
            Scope bound = {inner->variable, element_at(&batch, at), .outer = scope};
            for (size_t index = 0; done && index < inner->output_count; index++)
                done = add_source(worker, outer, elements, &bound, &accumulators[index]);
        }
        if (by_levels)
            level_batch_end(worker);
    }
    return done;
}

static Value total_at(const Accumulator *accumulator, size_t index, Arithmetic *arithmetic) {
    const Output *output = accumulator->output;
    Tally tally = accumulator->tallies[index];
    if (!tally.type)
        tally = tally_start(output->reducer, output->type);
    tally_add(&tally, arithmetic, value_none(),
              value_of_number(accumulator->numbers[index], output->type));
    return tally_finish(&tally, arithmetic);
}

bool interchange(Worker *worker, const Loop *outer, const Elements *elements, const Node *inner,
                 const Scope *scope, Arena *tables, Value *totals) {
    Elements sources;
    if (!node_elements(worker, inner, scope, &sources))
        return false;
    size_t outputs = inner->loop.output_count;
    Accumulator *accumulators = ARENA_ARRAY(tables, Accumulator, outputs);
    bool done = true;
    for (size_t index = 0; done && index < outputs; index++) {
        Accumulator *accumulator = &accumulators[index];
        *accumulator = (Accumulator){.sweep = {.take = accumulate, .keep = tables},
                                     .output = &inner->loop.outputs[index],
                                     .numbers = memory_array(elements->count, sizeof(double)),
                                     .tallies = calloc(elements->count, sizeof(Tally))};
        done = accumulator->numbers && accumulator->tallies;
        if (done)
            numbers_fill(elements->count, accumulator->numbers, NAN);
        else
            report_out_of_memory(worker->report, "reducing for many sources");
    }
    LoopMask before = worker->interchanged;
    size_t repetitions = worker->repetitions;
    worker->interchanged |= outer->bit;
    worker->repetitions = repetitions_times(repetitions, sources.count);
    done =
        done && add_sources(worker, outer, elements, &inner->loop, &sources, scope, accumulators);
    worker->interchanged = before;
    worker->repetitions = repetitions;

    Arithmetic arithmetic = {.arena = tables};
    for (size_t index = 0; index < outputs; index++) {
        for (size_t at = 0; done && at < elements->count; at++)
            totals[at * outputs + index] = total_at(&accumulators[index], at, &arithmetic);
        free(accumulators[index].numbers);
        free(accumulators[index].tallies);
    }
    worker->interpreter.arithmetic.overflowed |= arithmetic.overflowed;
    return done;
}
