// Runs the passes of many sources over the lanes of a search for least sums.
#include "exec/rounds/sums.h"

#include <stdlib.h>
#include <string.h>

#include "backends/scalar.h"
#include "exec/engine/frame.h"
#include "exec/rounds/batches.h"
#include "exec/rounds/clones.h"
#include "exec/rounds/hoist.h"
#include "exec/rounds/sweep.h"
#include "lang/base/memory.h"

enum {
    FEWEST_SOURCES = 4 * SUM_LANES,
    // Sparser sources have no neighbours to share a batch with, and would each visit every vertex.
    MOST_VERTICES_TO_A_SOURCE = 8,
};

typedef struct {
    Batches batches;
    SumGraph graph;
    const Hoist *hoists;
    size_t hoist_count;
    const Scope *scope;
    Value **totals;
} Summing;

bool sums_are_chosen(const EngineContext *context, const Schema *schema, const Site *site,
                     size_t source_count) {
    const EngineSettings *settings = context->settings;
    const Kernel *kernel = site->kernels[0];
    Range step = range_of(kernel_summand(kernel), schema, kernel->ranges);
    double scale = decimal_scale(kernel->slots[0].variable->type->places);
    if (settings->model != MODEL_AUTO || context->observer || step.low < 0 || step.may_be_none ||
        step.may_be_infinity || step.may_be_minus_infinity ||
        step.high * scale * (double)schema->vertex_count >= SUM_UNREACHED)
        return false;
    if (settings->schedule)
        return strcmp(settings->schedule, SOURCE_LANES) == 0;
    return source_count >= FEWEST_SOURCES &&
           source_count * MOST_VERTICES_TO_A_SOURCE >= schema->vertex_count;
}

// The step of an arc is what P makes of zero.
static bool find_steps(Worker *worker, const Site *site, const Scope *scope, uint32_t *steps,
                       SumGraph *graph) {
    const Kernel *kernel = site->kernels[0];
    const Adjacency *lists = graph->lists;
    Arena scratch = {0};
    Interpreter interpreter = {.graph = worker->interpreter.graph, .arithmetic.arena = &scratch};
    Frame frame;
    frame_open(&frame, kernel, &interpreter, part_scope(worker, site, 0, scope));
    uint64_t total = 0, usable = 0;
    for (Vertex from = 0; from < graph->vertex_count && report_continue(worker->report); from++) {
        for (uint64_t arc = lists->offsets[from]; arc < lists->offsets[from + 1]; arc++) {
            Value step;
            int64_t word = SUM_UNREACHED;
            if (frame_propagate(&frame, &kernel->slots[0].init->value, from, lists->neighbours[arc],
                                arc, kernel->backward, &step) &&
                word_of_value(step, kernel->slots[0].variable->type, &word)) {
                total += (uint64_t)word;
                usable++;
            }
            steps[arc] = (uint32_t)word;
        }
        arena_free(&scratch);
    }
    // A bucket is as wide as the lightest arc of a typical vertex, the mean step over the degree.
    double width =
        usable ? (double)total / (double)usable * (double)graph->vertex_count / (double)usable : 0;
    while ((double)(UINT64_C(2) << graph->bucket_shift) <= width && graph->bucket_shift < 30)
        graph->bucket_shift++;
    graph->steps = steps;
    return !worker->report->failed;
}

VECTOR_CLONES static void read_sums(const uint32_t *sums, size_t count, int64_t *words) {
#pragma omp simd
    for (size_t index = 0; index < count; index++) {
        int64_t sum = sums[index * SUM_LANES];
        words[index] = sum == SUM_UNREACHED ? WORD_NONE : sum;
    }
}

static void read_lane(const VertexMap *map, Vertex first, size_t count, void *cells,
                      Arena *scratch) {
    (void)scratch;
    read_sums((const uint32_t *)map->source + (size_t)first * SUM_LANES + map->index, count, cells);
}

static void run_passes(const Summing *summing, Worker *worker, const uint32_t *sums,
                       const Batch *batch, size_t lane) {
    Arena scratch = {0}, *lasting = worker_scratch(worker);
    worker->interpreter.arithmetic.arena = &scratch;
    Elements vertices = {.count = summing->graph.vertex_count};
    for (size_t index = 0; index < summing->hoist_count; index++) {
        const Site *site = summing->hoists[index].node->site;
        const Loop *pass = &hoist_pass(&summing->hoists[index])->loop;
        const Variable *result = site->parts[0].results[0];
        VertexMap map = {result->type, CELLS_WORD, read_lane, sums, lane};
        Scope source = {site->sum_source, value_vertex(batch->sources[lane]),
                        .outer = summing->scope};
        const Value *totals =
            sweep_totals(worker, pass, &vertices, &(Scope){result, .map = &map, .outer = &source});
        for (size_t output = 0; totals && output < pass->output_count; output++)
            summing->totals[index][batch->indices[lane] * pass->output_count + output] =
                value_copy(lasting, totals[output]);
    }
    worker->interpreter.arithmetic.arena = lasting;
    arena_free(&scratch);
}

static void sum_batches(Batches *batches, Worker *worker) {
    const Summing *summing = (Summing *)batches;
    SumSearch *search = sum_search_new(&summing->graph);
    if (!search)
        report_out_of_memory(worker->report, "searching from many sources");
    uint64_t arcs = 0;
    for (Batch batch; search && batches_next(batches, worker, &batch);) {
        const uint32_t *sums =
            sum_search_run(search, batch.sources, batch.count, &arcs, worker->report);
        for (size_t lane = 0; lane < batch.count && report_continue(worker->report); lane++)
            run_passes(summing, worker, sums, &batch, lane);
        worker->statistics->iterations++;
    }
    batches_note(worker, SOURCE_LANES, arcs);
    sum_search_free(search);
}

bool sum_in_lanes(Worker *worker, const Hoist *hoists, size_t hoist_count, const Elements *sources,
                  const Scope *scope, Arena *tables, Value **totals) {
    const Site *site = hoists[0].node->site;
    Summing summing = {.batches = {.lanes = SUM_LANES, .work = sum_batches},
                       .hoists = hoists,
                       .hoist_count = hoist_count,
                       .scope = scope,
                       .totals = totals};
    LevelGraph *lists = &summing.batches.graph;
    if (!batches_graph(worker, site->kernels[0]->backward, true, lists))
        return false;
    summing.graph = (SumGraph){.lists = lists->ahead, .vertex_count = lists->vertex_count};
    uint32_t *steps = memory_array(lists->ahead->offsets[lists->vertex_count] + 1, sizeof *steps);
    bool done = steps ? find_steps(worker, site, scope, steps, &summing.graph) &&
                            batches_run(&summing.batches, worker, sources, tables)
                      : report_out_of_memory(worker->report, "searching from many sources");
    free(steps);
    return done;
}
