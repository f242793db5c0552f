// Most lists are too short for vector instructions. So the arcs are taken a tile at a time, their
// sources are written out, and flat loops do the rest.
#include "exec/graph/survey.h"

#include "exec/graph/draft/array.h"

enum { TILE_ARCS = 4096, FILL_WIDTH = 32 };

// The vertex whose list holds `arc`.
static Vertex find_source(const Graph *graph, uint64_t arc) {
    size_t low = 0, high = graph->schema.vertex_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(graph->out.offsets[middle] <= arc ? &low : &high) = middle;
    }
    return (Vertex)low;
}

// Each list is written in whole strides, and the next one overwrites the excess.
VECTORIZED static void write_sources(const uint64_t *offsets, Vertex source, uint64_t start,
                                     size_t count, Vertex *sources) {
    for (size_t filled = 0; filled < count; source++) {
        size_t end = offsets[source + 1] - start < count ? offsets[source + 1] - start : count;
        do {
#pragma omp simd
            for (size_t i = 0; i < FILL_WIDTH; i++)
                sources[filled + i] = source;
        } while ((filled += FILL_WIDTH) < end);
        filled = end;
    }
}

// Looks at the arcs from `first`, which is 0 or 1, each beside the one before it.
VECTORIZED static Survey compare_arcs(const Vertex *sources, const Vertex *targets, size_t first,
                                      size_t count, Vertex limit) {
    uint32_t loops = !first && sources[0] == targets[0], repeated_loops = 0, repeats = 0,
             faults = targets[0] >= limit;
#pragma omp simd reduction(+ : loops, repeated_loops, repeats, faults)
    for (size_t i = 1; i < count; i++) {
        uint32_t loop = sources[i] == targets[i], same_list = sources[i] == sources[i - 1];
        uint32_t repeat = same_list & (targets[i] == targets[i - 1]);
        loops += loop;
        repeats += repeat;
        repeated_loops += loop & repeat;
        faults += (targets[i] >= limit) | (same_list & (targets[i] < targets[i - 1]));
    }
    return (Survey){loops, repeated_loops, repeats, faults != 0, 0};
}

static inline uint32_t scramble(uint32_t hash, uint32_t more) {
    hash = (hash ^ more) * 0x9E3779B1U;
    return hash ^ hash >> 15;
}

VECTORIZED static void hash_values(const Column *column, uint64_t start, size_t count,
                                   uint32_t *hashes) {
    size_t size = storage_size(column->storage);
    const void *data = (const char *)column->data + start * size;
#define HASH_EACH(value)                                                                           \
    _Pragma("omp simd") for (size_t i = 0; i < count; i++) hashes[i] = scramble(hashes[i], value)
    if (size == 1) { // NOLINT(bugprone-branch-clone): the types differ
        HASH_EACH(((const uint8_t *)data)[i]);
    } else if (size == 2) {
        HASH_EACH(((const uint16_t *)data)[i]);
    } else {
        for (size_t part = 0; part < size / 4; part++) {
            HASH_EACH(((const uint32_t *)data)[i * (size / 4) + part]);
        }
    }
    if (column->missing) {
        HASH_EACH(column_lacks(column, start + i));
    }
}

// An arc and its reverse have the same hash; one adds it and the other takes it away.
VECTORIZED static uint32_t weigh_arcs(const Vertex *sources, const Vertex *targets,
                                      const uint32_t *hashes, size_t count) {
    uint32_t balance = 0;
#pragma omp simd reduction(+ : balance)
    for (size_t i = 0; i < count; i++) {
        Vertex source = sources[i], target = targets[i], low = source < target ? source : target;
        uint32_t hash = scramble(scramble(hashes[i] + 1, low), source ^ target ^ low);
        balance += (hash & -(uint32_t)(source < target)) - (hash & -(uint32_t)(source > target));
    }
    return balance;
}

// A tile starts one arc early, so that every arc is seen beside the one before it.
static Survey survey_tile(const Graph *graph, uint64_t start, size_t count, bool pair_arcs) {
    Vertex sources[1 + TILE_ARCS + FILL_WIDTH];
    size_t early = start != 0;
    const Vertex *targets = graph->out.neighbours + start - early;
    write_sources(graph->out.offsets, find_source(graph, start - early), start - early,
                  count + early, sources);
    Survey survey =
        compare_arcs(sources, targets, early, count + early, (Vertex)graph->schema.vertex_count);
    if (pair_arcs) {
        uint32_t hashes[TILE_ARCS] = {0};
        for (size_t i = 0; i < graph->schema.edge_attribute_count; i++)
            hash_values(&graph->out.columns[i], start, count, hashes);
        survey.imbalance = weigh_arcs(sources + early, targets + early, hashes, count);
    }
    return survey;
}

Survey survey_lists(const Graph *graph, bool pair_arcs, const Report *report) {
    uint64_t arcs = graph->out.offsets[graph->schema.vertex_count], loops = 0, repeated_loops = 0,
             repeats = 0;
    uint32_t imbalance = 0;
    bool malformed = false;
#pragma omp parallel for schedule(guided) reduction(+ : loops, repeated_loops, repeats, imbalance) \
    reduction(|| : malformed) if (arcs >= PARALLEL_FROM)
    for (uint64_t start = 0; start < arcs; start += TILE_ARCS) {
        if (report_should_stop(report))
            continue;
        Survey tile = survey_tile(graph, start, arcs - start < TILE_ARCS ? arcs - start : TILE_ARCS,
                                  pair_arcs);
        loops += tile.loops;
        repeated_loops += tile.repeated_loops;
        repeats += tile.repeats;
        imbalance += tile.imbalance;
        malformed = malformed || tile.malformed;
    }
    return (Survey){loops, repeated_loops, repeats, malformed, imbalance};
}
