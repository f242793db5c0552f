// Batches of sources: a batch for each thread if there are enough, or all threads on each in turn.
#include "exec/rounds/batches.h"

#include <stdlib.h>

#include "lang/base/clock.h"
#include "lang/base/memory.h"

bool batches_graph(Worker *worker, bool backward, bool attributes, LevelGraph *graph) {
    Graph *whole = worker->run->context->graph;
    const Adjacency *incoming = &whole->out;
    if (attributes ? backward : !whole->schema.symmetric) {
        omp_set_lock(&worker->run->lock);
        double start = clock_milliseconds();
        incoming = graph_incoming(whole, worker->report);
        worker->statistics->prepare_milliseconds += clock_milliseconds() - start;
        omp_unset_lock(&worker->run->lock);
    }
    *graph = (LevelGraph){.ahead = backward ? incoming : &whole->out,
                          .behind = attributes ? NULL
                                    : backward ? &whole->out
                                               : incoming,
                          .vertex_count = whole->schema.vertex_count};
    return incoming != NULL;
}

void batches_note(Worker *worker, const char *schedule, uint64_t arcs) {
    Statistics *statistics = worker->statistics;
    statistics_note_schedule(statistics, schedule);
    statistics->edges += arcs;
    // It is machine code, though it needs no compiler; no kernel is interpreted in it.
    statistics->native |= worker->run->context->settings->native != NATIVE_OFF;
    if (statistics->threads < worker->threads)
        statistics->threads = worker->threads;
}

bool batches_next(Batches *batches, Worker *worker, Batch *batch) {
    size_t start = __atomic_fetch_add(&batches->taken, batches->lanes, __ATOMIC_RELAXED);
    if (!report_continue(worker->report) || start >= batches->source_count)
        return false;
    if (batches->shown && omp_get_thread_num() == 0)
        report_progress(batches->shown, "sources", (double)start, (double)batches->source_count);
    size_t left = batches->source_count - start;
    *batch = (Batch){batches->sources + start, batches->order + start,
                     left < batches->lanes ? left : batches->lanes};
    return true;
}

static void deal(Batches *batches, Worker *worker, Arena *keep) {
    size_t enough =
        batches->shares_batch ? (size_t)worker->threads * batches->lanes : batches->lanes + 1;
    if (worker->threads == 1 || batches->source_count < enough) {
        Arena *scratch = worker_scratch(worker);
        worker->interpreter.arithmetic.arena = keep;
        batches->work(batches, worker);
        worker->interpreter.arithmetic.arena = scratch;
        return;
    }
    Helper *helpers = helpers_start(worker);
#pragma omp parallel num_threads(worker->threads)
    batches->work(batches, &helpers[omp_get_thread_num()].worker);
    helpers_finish(worker, helpers, keep);
}

bool batches_run(Batches *batches, Worker *worker, const Elements *sources, Arena *keep) {
    Vertex *vertices = memory_array(sources->count, sizeof *vertices);
    for (size_t index = 0; vertices && index < sources->count; index++)
        vertices[index] = element_at(sources, index).vertex;
    uint32_t *order = vertices ? level_order_sources(&batches->graph, vertices, sources->count,
                                                     batches->lanes, worker->report)
                               : NULL;
    if (order) {
        for (size_t index = 0; index < sources->count; index++)
            vertices[index] = element_at(sources, order[index]).vertex;
        batches->sources = vertices;
        batches->order = order;
        batches->source_count = sources->count;
        batches->shown = worker->repetitions == 1 ? worker->report : NULL;
        deal(batches, worker, keep);
    } else if (report_continue(worker->report)) {
        report_out_of_memory(worker->report, "searching from many sources");
    }
    free(order);
    free(vertices);
    return !worker->report->failed;
}
