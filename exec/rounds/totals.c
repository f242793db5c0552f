// The sweeps that reduce and that select.
#include <stdlib.h>

#include "exec/rounds/numbers.h"
#include "exec/rounds/sweep.h"
#include "lang/base/memory.h"

typedef struct {
    Sweep sweep;
    const Loop *loop;
    Arithmetic *arithmetic;
    Tally *totals;   // of each output
    Tally *partials; // of each output of each block of the wave
} Totals;

static void tally_block(Sweep *sweep, const Block *block, size_t output, const Cells *cells) {
    Totals *totals = (Totals *)sweep;
    const Output *wanted = &totals->loop->outputs[output];
    Tally tally = tally_start(wanted->reducer, wanted->type);
    if (!cells->numbers || !numbers_tally(&tally, block->arithmetic, &block->elements, cells))
        for (size_t index = 0; index < block->elements.count; index++)
            tally_add(&tally, block->arithmetic, element_at(&block->elements, index),
                      cell_at(cells, index));
    totals->partials[block->number * totals->loop->output_count + output] = tally;
}

static void merge_wave(Sweep *sweep, size_t block_count) {
    Totals *totals = (Totals *)sweep;
    size_t outputs = totals->loop->output_count;
    for (size_t output = 0; output < outputs; output++) {
        Tally *total = &totals->totals[output];
        size_t items = 0;
        for (size_t block = 0; block < block_count; block++)
            items += totals->partials[block * outputs + output].item_count;
        if (total->reducer >= REDUCER_ARGSMIN)
            tally_reserve(total, totals->arithmetic->arena, items);
        for (size_t block = 0; block < block_count; block++)
            tally_merge(total, totals->arithmetic, &totals->partials[block * outputs + output]);
    }
}

const Value *sweep_totals(Worker *worker, const Loop *loop, const Elements *elements,
                          const Scope *scope) {
    Arena *scratch = worker_scratch(worker);
    size_t blocks = elements->count < WAVE_BLOCKS ? elements->count : WAVE_BLOCKS;
    Totals totals = {.sweep = {.take = tally_block, .merge = merge_wave},
                     .loop = loop,
                     .arithmetic = &worker->interpreter.arithmetic,
                     .totals = ARENA_ARRAY(scratch, Tally, loop->output_count),
                     .partials =
                         memory_require(NULL, (blocks + 1) * loop->output_count * sizeof(Tally))};
    for (size_t index = 0; index < loop->output_count; index++)
        totals.totals[index] = tally_start(loop->outputs[index].reducer, loop->outputs[index].type);
    bool done = sweep_run(worker, loop, elements, scope, &totals.sweep);
    free(totals.partials);
    if (!done)
        return NULL;
    Value *values = ARENA_ARRAY(scratch, Value, loop->output_count);
    for (size_t index = 0; index < loop->output_count; index++)
        values[index] = tally_finish(&totals.totals[index], totals.arithmetic);
    return values;
}

typedef struct {
    Sweep sweep;
    bool *passes;
} Selection;

static void select_block(Sweep *sweep, const Block *block, size_t output, const Cells *cells) {
    (void)output;
    bool *passes = ((Selection *)sweep)->passes + block->start;
    for (size_t index = 0; index < block->elements.count; index++)
        passes[index] =
            cells->numbers ? cells->numbers[index] == 1 : value_is_true(cells->values[index]);
}

static bool keep_passing(Arena *arena, Elements *vertices, const bool *passes) {
    size_t count = 0;
    for (size_t index = 0; index < vertices->count; index++)
        count += passes[index];
    if (count == vertices->count)
        return true;
    Vertex *kept = arena_try_allocate(arena, (count + 1) * sizeof *kept);
    if (!kept)
        return false;
    for (size_t index = 0, at = 0; at < count; at += passes[index++])
        kept[at] = vertices->vertices ? vertices->vertices[index] : vertices->first + (Vertex)index;
    *vertices = (Elements){.count = count, .vertices = kept};
    return true;
}

bool sweep_select(Worker *worker, const Loop *loop, Elements *vertices, const Scope *scope) {
    Selection selection = {.sweep.take = select_block,
                           .passes = memory_array(vertices->count + 1, sizeof(bool))};
    bool done = selection.passes && sweep_run(worker, loop, vertices, scope, &selection.sweep) &&
                keep_passing(worker_scratch(worker), vertices, selection.passes);
    free(selection.passes);
    // An earlier error stands.
    return done || report_out_of_memory(worker->report, "selecting vertices");
}
