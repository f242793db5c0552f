// The search is label-correcting, so the order of its queue affects only its speed. That queue is a
// ring of buckets, each a circular list whose head follows the vertices in the same arrays.
#include "exec/rounds/sum_search.h"

#include <stdlib.h>

#include "exec/rounds/clones.h"
#include "lang/base/memory.h"

enum { BUCKETS = 1024, VISITS_BETWEEN_POLLS = 1 << 12 };
#define UNQUEUED UINT32_MAX

typedef struct {
    uint32_t next, previous;
    uint32_t bucket; // counted from the start of the search, or UNQUEUED
} Entry;

struct SumSearch {
    SumGraph graph;
    uint32_t *sums;
    Entry *entries;
};

SumSearch *sum_search_new(const SumGraph *graph) {
    SumSearch *search = memory_require(NULL, sizeof *search);
    *search = (SumSearch){.graph = *graph,
                          .sums = memory_array(graph->vertex_count, SUM_LANES * sizeof(uint32_t)),
                          .entries = memory_array(graph->vertex_count + BUCKETS, sizeof(Entry))};
    if (search->sums && search->entries)
        return search;
    sum_search_free(search);
    return NULL;
}

void sum_search_free(SumSearch *search) {
    if (search) {
        free(search->sums);
        free(search->entries);
    }
    free(search);
}

// An entry that is in no list is a ring of its own, so that taking it out needs no test.
static inline void unlink_entry(Entry *entries, uint32_t entry) {
    entries[entries[entry].previous].next = entries[entry].next;
    entries[entries[entry].next].previous = entries[entry].previous;
}

static inline void enqueue(Entry *entries, uint32_t heads, Vertex vertex, uint32_t bucket) {
    unlink_entry(entries, vertex);
    uint32_t head = heads + bucket % BUCKETS, last = entries[head].previous;
    entries[vertex] = (Entry){.next = head, .previous = last, .bucket = bucket};
    entries[last].next = entries[head].previous = vertex;
}

// The least of the sums that improve, or UINT32_MAX. The second loop is apart because the compiler
// reduces a plain one with shuffles, and one under `omp simd` through memory.
static inline __attribute__((always_inline)) uint32_t
relax(uint32_t *restrict sums, const uint32_t *restrict from, uint32_t step) {
    uint32_t changed[SUM_LANES], least = UINT32_MAX;
#pragma omp simd
    for (size_t lane = 0; lane < SUM_LANES; lane++) {
        uint32_t offered = from[lane] + step, held = sums[lane];
        changed[lane] = offered < held ? offered : UINT32_MAX;
        sums[lane] = offered < held ? offered : held;
    }
    for (size_t lane = 0; lane < SUM_LANES; lane++)
        least = changed[lane] < least ? changed[lane] : least;
    return least;
}

VECTOR_CLONES const uint32_t *sum_search_run(SumSearch *search, const Vertex *sources, size_t count,
                                             uint64_t *arcs, const Report *report) {
    const SumGraph graph = search->graph;
    const uint64_t *offsets = graph.lists->offsets;
    const Vertex *neighbours = graph.lists->neighbours;
    uint32_t *sums = search->sums, heads = (uint32_t)graph.vertex_count;
    Entry *entries = search->entries;
#pragma omp simd
    for (size_t index = 0; index < graph.vertex_count * SUM_LANES; index++)
        sums[index] = SUM_UNREACHED;
    for (uint32_t entry = 0; entry < heads + BUCKETS; entry++)
        entries[entry] = (Entry){entry, entry, UNQUEUED};
    for (size_t lane = 0; lane < count; lane++) {
        sums[(size_t)sources[lane] * SUM_LANES + lane] = 0;
        enqueue(entries, heads, sources[lane], 0);
    }
    uint32_t current = 0;
    for (size_t queued = count, visits = 1; queued > 0; queued--, visits++) {
        if (visits % VISITS_BETWEEN_POLLS == 0 && report_should_stop(report))
            break;
        while (entries[heads + current % BUCKETS].next >= heads)
            current++;
        Vertex vertex = entries[heads + current % BUCKETS].next;
        unlink_entry(entries, vertex);
        entries[vertex] = (Entry){vertex, vertex, UNQUEUED};
        uint32_t from[SUM_LANES];
        __builtin_memcpy(from, sums + (size_t)vertex * SUM_LANES, sizeof from);
        for (uint64_t arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
            Vertex neighbour = neighbours[arc];
            uint32_t least = relax(sums + (size_t)neighbour * SUM_LANES, from, graph.steps[arc]);
            uint32_t bucket = least >> graph.bucket_shift;
            bucket = bucket < current + BUCKETS ? bucket : current + BUCKETS - 1;
            if (least != UINT32_MAX && bucket < entries[neighbour].bucket) {
                queued += entries[neighbour].bucket == UNQUEUED;
                enqueue(entries, heads, neighbour, bucket);
            }
        }
        *arcs += offsets[vertex + 1] - offsets[vertex];
    }
    return sums;
}
