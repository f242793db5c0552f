// Drives a level search: chooses between push and pull, and spreads a step over threads.
#include <stdlib.h>
#include <string.h>

#include "exec/rounds/level_state.h"
#include "lang/base/memory.h"

enum {
    PUSH_COST = 3,                   // of an arc, where pulling it costs 1
    FEWEST_PARALLEL_WORK = 32 << 10, // arcs or vertices
};

LevelSearch *level_search_new(const LevelGraph *graph, size_t lanes, int threads,
                              const Report *report) {
    size_t count = graph->vertex_count + 1, bytes = lanes / 8;
    LevelSearch *search = memory_require(NULL, sizeof *search);
    *search = (LevelSearch){.graph = *graph,
                            .steps = lanes == WIDE_LANES ? &WIDE_STEPS : &NARROW_STEPS,
                            .words = lanes / 64,
                            .threads = threads,
                            .report = report,
                            .seen = memory_array(count, bytes),
                            .frontier = memory_zeroed_array(count, bytes),
                            .next = memory_zeroed_array(count, bytes),

                            .list = memory_array(count, sizeof(Vertex)),
                            .candidates = memory_array(count, sizeof(Vertex))};
    if (search->seen && search->frontier && search->next && search->list && search->candidates)
        return search;
    level_search_free(search);
    return NULL;
}

void level_search_free(LevelSearch *search) {
    if (!search)
        return;
    free(search->seen);
    free(search->frontier);
    free(search->next);

    free(search->list);
    free(search->candidates);
    free(search);
}

static bool is_parallel(const LevelSearch *search, uint64_t work) {
    return search->threads > 1 && work >= FEWEST_PARALLEL_WORK;
}

static StepResult run_step(LevelSearch *search, Step *step, size_t count, size_t chunk,
                           bool parallel) {
    StepResult total = {0};
    if (!parallel) {
        for (size_t first = 0; first < count && !report_should_stop(search->report); first += chunk)
            step(search, first, first + chunk < count ? first + chunk : count, &total);
        return total;
    }
#pragma omp parallel num_threads(search->threads)
    {
        StepResult own = {0};
#pragma omp for schedule(dynamic) nowait
        for (size_t first = 0; first < count; first += chunk)
            if (!report_should_stop(search->report))
                step(search, first, first + chunk < count ? first + chunk : count, &own);
#pragma omp critical
        {
            total.arcs += own.arcs;
            total.open_arcs += own.open_arcs;
            total.next_arcs += own.next_arcs;
            for (size_t word = 0; word < MOST_WORDS; word++)
                total.active[word] |= own.active[word];
        }
    }
    return total;
}

// Makes the candidates in `next` the new level.
static void settle(LevelSearch *search) {
    run_step(search, search->steps->clear, search->list_count, CHUNK_VERTICES,
             is_parallel(search, search->list_count));
    void *cleared = search->frontier;
    search->frontier = search->next;
    search->next = cleared;
    search->list_count = 0;
    StepResult result = run_step(search, search->steps->settle, search->candidate_count,
                                 CHUNK_VERTICES, is_parallel(search, search->candidate_count));
    search->candidate_count = 0;
    search->frontier_arcs = result.next_arcs;
    memcpy(search->active, result.active, sizeof search->active);
}

void level_search_start(LevelSearch *search, const Vertex *sources, size_t count) {
    size_t vertices = search->graph.vertex_count;
    memset(search->seen, 0, vertices * search->words * sizeof(uint64_t));
    uint64_t *next = search->next;
    for (size_t lane = 0; lane < count; lane++) {
        next[sources[lane] * search->words + lane / 64] = UINT64_C(1) << (lane % 64);
        search->candidates[lane] = sources[lane];
    }
    search->candidate_count = count;
    search->open_arcs = search->graph.ahead->offsets[vertices];
    settle(search);
}

bool level_search_advance(LevelSearch *search) {
    const Steps *steps = search->steps;
    size_t vertices = search->graph.vertex_count;
    StepResult result;
    if (search->frontier_arcs * PUSH_COST > search->open_arcs + vertices) {
        result = run_step(search, steps->pull, vertices, CHUNK_VERTICES,
                          is_parallel(search, search->open_arcs + vertices));
        search->open_arcs = result.open_arcs;
    } else {
        bool parallel = is_parallel(search, search->frontier_arcs);
        size_t shares = parallel ? (size_t)search->threads : 1;
        result =
            run_step(search, steps->push, vertices, (vertices + shares - 1) / shares, parallel);
    }
    search->arcs += result.arcs;
    settle(search);
    return search->list_count > 0 && !report_should_stop(search->report);
}

void level_search_count(const LevelSearch *search, uint32_t *counts) {
    search->steps->count(search, counts);
}

void level_search_mark(const LevelSearch *search, uint64_t *words) {
    const uint64_t *frontier = search->frontier;
    for (size_t index = 0; index < search->list_count; index++)
        words[search->list[index]] |= frontier[search->list[index]];
}

uint64_t level_search_arcs(const LevelSearch *search) {
    return search->arcs;
}

uint64_t level_search_lanes(const LevelSearch *search) {
    return search->active[0];
}
