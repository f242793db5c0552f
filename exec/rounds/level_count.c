// Passes that see only a vertex's level. For these it is enough to know how many vertices each
// source has in each level: the total is a reduction of value times count, and no pair of a source
// and a vertex is ever looked at.
#include "exec/rounds/batches.h"
#include "exec/rounds/hoist.h"
#include "exec/rounds/levels.h"

typedef struct {
    Batches batches;
    const Hoist *hoists;
    size_t hoist_count;
    const Scope *scope;
    Value **totals;
    size_t output_count; // of all the passes
} Counting;

// One thread's work. What the passes map a level to is found when a search first gets that far.
typedef struct {
    Worker *worker;
    LevelSearch *search;
    LevelState *states;   // of every part, at the last level mapped
    const Value **mapped; // for no path, then for each level: the value of every output
    size_t mapped_count;
    Tally *tallies; // of each lane's outputs
} Counter;

static void read_constant(const VertexMap *map, Vertex first, size_t count, void *cells,
                          Arena *scratch) {
    (void)first;
    (void)scratch;
    for (size_t index = 0; index < count; index++)
        ((Value *)cells)[index] = *(const Value *)map->source;
}

static const Scope *bind_constant(Arena *arena, const Variable *variable, Value value,
                                  const Scope *outer) {
    VertexMap map = {.type = variable->type,
                     .cells = CELLS_VALUE,
                     .read = read_constant,
                     .source = arena_copy(arena, &value, sizeof value)};
    return scope_bind(
        arena, (Scope){variable, .map = arena_copy(arena, &map, sizeof map), .outer = outer});
}

static void map_next_level(const Counting *counting, Counter *counter) {
    Worker *worker = counter->worker;
    Arena *arena = worker_scratch(worker);
    size_t code = counter->mapped_count, done = 0;
    Value *values = ARENA_ARRAY(arena, Value, counting->output_count);
    LevelState *state = counter->states;
    for (size_t index = 0; index < counting->hoist_count; index++) {
        const Site *site = counting->hoists[index].node->site;
        const Loop *pass = &hoist_pass(&counting->hoists[index])->loop;
        // The pass can only compare these two, which are equal at level 0 alone.
        Scope source = {site->level_source, value_vertex(code != 1), .outer = counting->scope};
        Scope vertex = {pass->variable, value_vertex(0), .outer = &source};
        const Scope *scope = &vertex;
        for (size_t part = 0; part < site->part_count; part++, state++) {
            if (code == 1)
                *state = level_state_start(worker, site, part, counting->scope);
            else if (code > 1)
                level_state_advance(worker, state);
            for (size_t result = 0; result < site->parts[part].result_count; result++)
                scope = bind_constant(
                    arena, site->parts[part].results[result],
                    code ? level_state_result(worker, state, result) : value_none(), scope);
        }
        for (size_t output = 0; output < pass->output_count; output++)
            values[done++] = interpret(&worker->interpreter, pass->outputs[output].term, scope);
    }
    ARENA_PUSH(arena, counter->mapped, counter->mapped_count, values);
}

static void add_level(const Counting *counting, Counter *counter, size_t code,
                      const uint32_t *counts, size_t lanes) {
    while (counter->mapped_count <= code)
        map_next_level(counting, counter);
    Arithmetic *arithmetic = &counter->worker->interpreter.arithmetic;
    for (size_t output = 0; output < counting->output_count; output++) {
        Value value = counter->mapped[code][output];
        Tally *tallies = counter->tallies + output * counting->batches.lanes;
        for (size_t lane = 0; !value_is_none(value) && lane < lanes; lane++)
            if (counts[lane] > 0)
                tally_add_repeated(&tallies[lane], arithmetic, value, counts[lane]);
    }
}

// Writes the batch's totals, and leaves the tallies empty.
static void finish_batch(const Counting *counting, Counter *counter, const Batch *batch) {
    Arithmetic *arithmetic = &counter->worker->interpreter.arithmetic;
    Tally *tally = counter->tallies;
    for (size_t index = 0; index < counting->hoist_count; index++) {
        const Loop *pass = &hoist_pass(&counting->hoists[index])->loop;
        for (size_t output = 0; output < pass->output_count; output++) {
            Value *totals = counting->totals[index] + output;
            for (size_t lane = 0; lane < counting->batches.lanes; lane++, tally++) {
                if (lane < batch->count)
                    totals[batch->indices[lane] * pass->output_count] =
                        tally_finish(tally, arithmetic);
                *tally = tally_start(pass->outputs[output].reducer, pass->outputs[output].type);
            }
        }
    }
}

static void count_batch(const Counting *counting, Counter *counter, const Batch *batch) {
    size_t code = 0;
    uint32_t counts[WIDE_LANES], unreached[WIDE_LANES];
    for (size_t lane = 0; lane < batch->count; lane++)
        unreached[lane] = (uint32_t)counting->batches.graph.vertex_count;
    level_search_start(counter->search, batch->sources, batch->count);
    do {
        level_search_count(counter->search, counts);
        add_level(counting, counter, ++code, counts, batch->count);
        for (size_t lane = 0; lane < batch->count; lane++)
            unreached[lane] -= counts[lane];
    } while (level_search_advance(counter->search));
    add_level(counting, counter, 0, unreached, batch->count);
    finish_batch(counting, counter, batch);
    counter->worker->statistics->iterations += code;
}

static void count_batches(Batches *batches, Worker *worker) {
    const Counting *counting = (Counting *)batches;
    size_t parts = 0;
    for (size_t index = 0; index < counting->hoist_count; index++)
        parts += counting->hoists[index].node->site->part_count;
    Arena *arena = worker_scratch(worker);
    Counter counter = {
        .worker = worker,
        .search =
            level_search_new(&batches->graph, batches->lanes, worker->threads, worker->report),
        .states = ARENA_ARRAY(arena, LevelState, parts),
        .tallies = ARENA_ARRAY(arena, Tally, batches->lanes * counting->output_count)};
    if (!counter.search) {
        report_out_of_memory(worker->report, "searching from many sources");
        return;
    }
    Batch batch = {0};
    finish_batch(counting, &counter, &batch);
    while (batches_next(batches, worker, &batch))
        count_batch(counting, &counter, &batch);
    batches_note(worker, BIT_PARALLEL, level_search_arcs(counter.search));
    level_search_free(counter.search);
}

bool count_levels(Worker *worker, const Hoist *hoists, size_t hoist_count, const Elements *sources,
                  const Scope *scope, Arena *tables, Value **totals) {
    Counting counting = {.batches = {.lanes = levels_batch_size(sources->count),
                                     .shares_batch = true,
                                     .work = count_batches},
                         .hoists = hoists,
                         .hoist_count = hoist_count,
                         .scope = scope,
                         .totals = totals};
    for (size_t index = 0; index < hoist_count; index++)
        counting.output_count += hoist_pass(&hoists[index])->loop.output_count;
    return batches_graph(worker, hoists[0].node->site->kernels[0]->backward, false,
                         &counting.batches.graph) &&
           batches_run(&counting.batches, worker, sources, tables);
}
