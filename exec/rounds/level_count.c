// Passes that see only a vertex's level. For these it is enough to know how many vertices each
// source has in each level: the total is a reduction of value times count, and no pair of a source
// and a vertex is ever looked at.
#include <stdlib.h>

#include "exec/rounds/hoist.h"
#include "exec/rounds/levels.h"
#include "lang/base/memory.h"

typedef struct {
    const Hoist *hoists;
    size_t hoist_count;
    const Scope *scope;
    Value **totals;

    LevelGraph graph;
    const Vertex *sources;
    const uint32_t *order;
    size_t source_count, lanes;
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

static const Loop *pass_of(const Hoist *hoist) {
    return &node_of(node_body(hoist->node))->loop;
}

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
        const Loop *pass = pass_of(&counting->hoists[index]);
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

// The reduction of `count` copies of `value`.
static Value repeated(Arithmetic *arithmetic, const Tally *tally, Value value, uint32_t count) {
    if (tally->reducer == REDUCER_SUM)
        return operator_apply(arithmetic, OPERATOR_MULTIPLY, tally->type, 2,
                              (Value[]){value, value_integer(count)});
    if (tally->reducer != REDUCER_PRODUCT || count == 1)
        return value;
    Value half = repeated(arithmetic, tally, value, count / 2);
    Value power = reducer_combine(arithmetic, REDUCER_PRODUCT, tally->type, half, half);
    return count % 2 ? reducer_combine(arithmetic, REDUCER_PRODUCT, tally->type, power, value)
                     : power;
}

static void add_level(const Counting *counting, Counter *counter, size_t code,
                      const uint32_t *counts, size_t lanes) {
    while (counter->mapped_count <= code)
        map_next_level(counting, counter);
    Arithmetic *arithmetic = &counter->worker->interpreter.arithmetic;
    for (size_t output = 0; output < counting->output_count; output++) {
        Value value = counter->mapped[code][output];
        Tally *tallies = counter->tallies + output * counting->lanes;
        for (size_t lane = 0; !value_is_none(value) && lane < lanes; lane++)
            if (counts[lane] > 0)
                tally_add(&tallies[lane], arithmetic, value_none(),
                          repeated(arithmetic, &tallies[lane], value, counts[lane]));
    }
}

// Writes the totals of the batch from `start` on, and leaves the tallies empty.
static void finish_batch(const Counting *counting, Counter *counter, size_t start, size_t lanes) {
    Tally *tallies = counter->tallies;
    for (size_t index = 0; index < counting->hoist_count; index++) {
        const Loop *pass = pass_of(&counting->hoists[index]);
        for (size_t output = 0; output < pass->output_count; output++, tallies += counting->lanes) {
            for (size_t lane = 0; lane < counting->lanes; lane++) {
                if (lane < lanes)
                    counting->totals[index]
                                    [counting->order[start + lane] * pass->output_count + output] =
                        tally_finish(&tallies[lane], &counter->worker->interpreter.arithmetic);
                tallies[lane] =
                    tally_start(pass->outputs[output].reducer, pass->outputs[output].type);
            }
        }
    }
}

static void count_batch(const Counting *counting, Counter *counter, size_t start) {
    size_t left = counting->source_count - start;
    size_t lanes = left < counting->lanes ? left : counting->lanes, code = 0;
    Vertex sources[WIDE_LANES];
    uint32_t counts[WIDE_LANES], unreached[WIDE_LANES];
    for (size_t lane = 0; lane < lanes; lane++) {
        sources[lane] = counting->sources[counting->order[start + lane]];
        unreached[lane] = (uint32_t)counting->graph.vertex_count;
    }
    level_search_start(counter->search, sources, lanes);
    do {
        level_search_count(counter->search, counts);
        add_level(counting, counter, ++code, counts, lanes);
        for (size_t lane = 0; lane < lanes; lane++)
            unreached[lane] -= counts[lane];
    } while (level_search_advance(counter->search));
    add_level(counting, counter, 0, unreached, lanes);
    finish_batch(counting, counter, start, lanes);
    counter->worker->statistics->iterations += code;
}

// Takes batches until none is left.
static void count_batches(const Counting *counting, Worker *worker, size_t *taken, Report *shown) {
    size_t parts = 0;
    for (size_t index = 0; index < counting->hoist_count; index++)
        parts += counting->hoists[index].node->site->part_count;
    Arena *arena = worker_scratch(worker);
    Counter counter = {
        .worker = worker,
        .search =
            level_search_new(&counting->graph, counting->lanes, worker->threads, worker->report),
        .states = ARENA_ARRAY(arena, LevelState, parts),
        .tallies = ARENA_ARRAY(arena, Tally, counting->lanes * counting->output_count)};
    if (!counter.search) {
        report_out_of_memory(worker->report, "searching from many sources");
        return;
    }
    finish_batch(counting, &counter, 0, 0);
    while (report_continue(worker->report)) {
        size_t start = __atomic_fetch_add(taken, counting->lanes, __ATOMIC_RELAXED);
        if (start >= counting->source_count)
            break;
        if (shown)
            report_progress(shown, "sources", (double)start, (double)counting->source_count);
        count_batch(counting, &counter, start);
    }
    levels_retire(worker, counter.search);
}

// A batch for each thread if there are enough; otherwise all threads work on one at a time.
static void count_all(const Counting *counting, Worker *worker, Arena *tables) {
    size_t taken = 0;
    Report *shown = worker->repetitions == 1 ? worker->report : NULL;
    if (worker->threads == 1 ||
        counting->source_count < (size_t)worker->threads * counting->lanes) {
        Arena *scratch = worker_scratch(worker);
        worker->interpreter.arithmetic.arena = tables;
        count_batches(counting, worker, &taken, shown);
        worker->interpreter.arithmetic.arena = scratch;
        return;
    }
    Helper *helpers = helpers_start(worker);
#pragma omp parallel num_threads(worker->threads)
    {
        int thread = omp_get_thread_num();
        count_batches(counting, &helpers[thread].worker, &taken, thread == 0 ? shown : NULL);
    }
    helpers_finish(worker, helpers, tables);
}

bool count_levels(Worker *worker, const Hoist *hoists, size_t hoist_count, const Elements *sources,
                  const Scope *scope, Arena *tables, Value **totals) {
    Counting counting = {.hoists = hoists,
                         .hoist_count = hoist_count,
                         .scope = scope,
                         .totals = totals,
                         .source_count = sources->count,
                         .lanes = levels_batch_size(sources->count)};
    for (size_t index = 0; index < hoist_count; index++)
        counting.output_count += pass_of(&hoists[index])->output_count;
    if (!levels_graph(worker, hoists[0].node->site->kernels[0]->backward, &counting.graph))
        return false;
    Vertex *vertices = memory_array(sources->count, sizeof *vertices);
    for (size_t index = 0; vertices && index < sources->count; index++)
        vertices[index] = element_at(sources, index).vertex;
    uint32_t *order =
        vertices ? level_order_sources(&counting.graph, vertices, sources->count, counting.lanes)
                 : NULL;
    counting.sources = vertices;
    counting.order = order;
    if (order)
        count_all(&counting, worker, tables);
    else
        report_out_of_memory(worker->report, "searching from many sources");
    free(order);
    free(vertices);
    return !worker->report->failed;
}
