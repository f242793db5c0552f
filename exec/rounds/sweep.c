// The one parallel loop behind passes, computed columns and lanes.
#include "exec/rounds/sweep.h"

#include "exec/rounds/hoist.h"
#include "exec/rounds/levels.h"

enum {
    NESTING_BLOCK_SIZE = 32,
    FEWEST_FOR_VECTORS = 4,
    FEWEST_PARALLEL_BLOCKS = 12, // of plain arithmetic, which takes microseconds a block
};

typedef struct {
    const Loop *loop;
    const Elements *elements;
    const Scope *scope;
    Sweep *sweep;
    size_t block_size, block_count;
    bool traverses; // at each element
    bool by_levels; // a block's elements share a breadth-first search
} Job;

static void take_vectors(Worker *worker, const Job *job, const Block *block, Value **values) {
    const Loop *loop = job->loop;
    bool usable = !block->elements.values && block->elements.count >= FEWEST_FOR_VECTORS;
    if (usable && !worker->vectors)
        worker->vectors = vectors_new();
    usable = usable && worker->vectors;
    if (usable)
        vectors_begin(worker->vectors, &worker->interpreter, job->scope, loop->variable,
                      &block->elements);
    for (size_t index = 0; index < loop->output_count; index++) {
        const Output *output = &loop->outputs[index];
        Cells cells = {.type = output->term->type};
        if (usable && !output->nests)
            cells.numbers = vectors_evaluate(worker->vectors, output->term);
        if (cells.numbers)
            job->sweep->take(job->sweep, block, index, &cells);
        else
            values[index] = ARENA_ARRAY(worker_scratch(worker), Value, block->elements.count);
    }
}

// Element by element, so that twins in different outputs find each other's outcome.
static void take_values(Worker *worker, const Job *job, const Block *block, Value **values) {
    const Loop *loop = job->loop;
    Scope inner = {.variable = loop->variable, .outer = job->scope};
    for (size_t at = 0; at < block->elements.count && report_continue(worker->report); at++) {
        inner.value = element_at(&block->elements, at);
        for (size_t index = 0; index < loop->output_count; index++)
            if (values[index])
                values[index][at] =
                    interpret(&worker->interpreter, loop->outputs[index].term, &inner);
    }
    for (size_t index = 0; index < loop->output_count && !worker->report->failed; index++)
        if (values[index])
            job->sweep->take(job->sweep, block, index,
                             &(Cells){loop->outputs[index].term->type, .values = values[index]});
}

static bool run_block(Worker *worker, const Job *job, size_t number, Arena *lasting) {
    Arena scratch = {0}, *outer = worker_scratch(worker);
    worker->interpreter.arithmetic.arena = &scratch;
    Arithmetic arithmetic = {.arena = lasting};
    Block block = {.start = number * job->block_size,
                   .number = number % WAVE_BLOCKS,
                   .arithmetic = &arithmetic};
    block.elements = elements_slice(job->elements, block.start, job->block_size);
    Value **values = ARENA_ARRAY(&scratch, Value *, job->loop->output_count);
    take_vectors(worker, job, &block, values);
    bool left = false;
    for (size_t index = 0; index < job->loop->output_count; index++)
        left = left || values[index];
    if (job->by_levels)
        level_batch_begin(worker, job->loop->variable, &block.elements);
    if (left)
        take_values(worker, job, &block, values);
    if (job->by_levels)
        level_batch_end(worker);
    worker->interpreter.arithmetic.overflowed |= arithmetic.overflowed;
    worker->interpreter.arithmetic.arena = outer;
    arena_free(&scratch);
    return report_continue(worker->report);
}

static void show_progress(Report *report, const Job *job, size_t number) {
    if (job->loop->nests && job->loop->bit == 1)
        report_progress(report, job->traverses ? "sources" : "vertices",
                        (double)(number * job->block_size), (double)job->elements->count);
}

static void run_in_parallel(Worker *worker, const Job *job, size_t first, size_t end,
                            Arena *lasting) {
    Helper *helpers = helpers_start(worker);
    size_t failed = SIZE_MAX;
#pragma omp parallel for num_threads(worker->threads) schedule(dynamic, job->loop->nests ? 1 : 8)
    for (size_t number = first; number < end; number++) {
        Helper *helper = &helpers[omp_get_thread_num()];
        // Earlier blocks still run, so that the error is that of the first element to fail.
        if (helper->report.failed || number > __atomic_load_n(&failed, __ATOMIC_RELAXED))
            continue;
        if (helper == helpers)
            show_progress(worker->report, job, number);
        if (!run_block(&helper->worker, job, number, &helper->arena)) {
            helper->failed = number;
            __atomic_store_n(&failed, number, __ATOMIC_RELAXED);
        }
    }
    helpers_finish(worker, helpers, lasting);
}

// A few large blocks are better served one at a time, with all threads inside each.
static bool is_parallel(const Worker *worker, const Job *job) {
    if (worker->threads == 1 || (job->loop->traverses && worker->run->context->observer))
        return false;
    return job->block_count > (job->traverses     ? 2 * (size_t)worker->threads
                               : job->loop->nests ? 2
                                                  : FEWEST_PARALLEL_BLOCKS);
}

static bool run_waves(Worker *worker, const Job *job) {
    bool parallel = is_parallel(worker, job);
    for (size_t first = 0; first < job->block_count && !worker->report->failed;
         first += WAVE_BLOCKS) {
        size_t end =
            first + WAVE_BLOCKS < job->block_count ? first + WAVE_BLOCKS : job->block_count;
        // The very first block runs here, where preparing its traversals can use every thread.
        size_t alone = !parallel ? end : first + (first == 0 && job->traverses);
        Arena lasting = {0};
        for (size_t number = first; number < alone && run_block(worker, job, number, &lasting);
             number++)
            show_progress(worker->report, job, number + 1);
        if (alone < end && !worker->report->failed)
            run_in_parallel(worker, job, alone, end, &lasting);
        if (job->sweep->merge && !worker->report->failed)
            job->sweep->merge(job->sweep, end - first);
        if (job->sweep->keep)
            arena_adopt(job->sweep->keep, &lasting);
        arena_free(&lasting);
    }
    return !worker->report->failed;
}

bool sweep_run(Worker *worker, const Loop *loop, const Elements *elements, const Scope *scope,
               Sweep *sweep) {
    if (elements->count == 0)
        return true;
    const Hoisted *outer_hoisted = worker->hoisted;
    size_t outer_repetitions = worker->repetitions;
    Arena tables = {0};
    bool batched = true;
    bool done = !loop->traverses || hoist_all(worker, loop, elements, scope, &tables, &batched);
    if (done) {
        Job job = {.loop = loop, .elements = elements, .scope = scope, .sweep = sweep};
        job.traverses = loop->traverses_unhoisted || !batched;
        job.by_levels = job.traverses && loop->has_levels && !elements->values &&
                        levels_are_chosen(worker->run->context, elements->count);
        job.block_size = job.by_levels   ? BATCH_SOURCES
                         : job.traverses ? 1
                         : loop->nests   ? NESTING_BLOCK_SIZE
                                         : BLOCK_SIZE;
        job.block_count = (elements->count + job.block_size - 1) / job.block_size;
        worker->repetitions = repetitions_times(outer_repetitions, elements->count);
        done = run_waves(worker, &job);
    }
    worker->repetitions = outer_repetitions;
    worker->hoisted = outer_hoisted;
    arena_free(&tables);
    return done;
}

const Loop *loop_of_term(Arena *arena, const Loop *model, const Term *term) {
    Loop *loop = ARENA_NEW(arena, Loop);
    *loop = (Loop){.variable = model->variable, .bit = model->bit};
    ARENA_PUSH(arena, loop->outputs, loop->output_count, (Output){.term = term});
    loop_analyze(arena, loop);
    return loop;
}
