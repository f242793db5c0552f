// A stable sort of arcs by source and target in two steps, neither of which misses the cache for
// each arc. First the arcs are dealt, straight into the final arrays, to buckets of consecutive
// sources. Then each bucket, which is about the size of the second-level cache, is radix sorted in
// place. Besides the result this takes two bytes an arc: the source's place within its bucket.
#include "exec/graph/draft/adjacency.h"

#include <omp.h>

#include "exec/graph/draft/array.h"

enum {
    BUCKET_ARCS = 1 << 15,
    MOST_BUCKETS = 1 << 12, // unless there are so many vertices that places outgrow 16 bits
    MOST_DIGIT_BITS = 11,
    TILE_EDGES = 2048,
};

// An array with an item for each edge, and the one with an item for each arc that is made of it.
typedef struct {
    const void *from;
    void *to;
    size_t size;
    bool from_bits; // of missing values, which travel as bytes so that threads share no word
} Cargo;

typedef struct {
    const EdgeList *edges;
    Adjacency *adjacency;
    const Report *report;
    unsigned shift; // a source's bucket is source >> shift
    size_t bucket_count, part_count, cargo_count;
    uint64_t *cursors; // where each part of the list writes next in each bucket
    uint64_t *starts;  // of each bucket, and the end of the last
    uint16_t *places;
    Cargo *cargo;
} Sorter;

static size_t part_start(const Sorter *sorter, size_t part) {
    return sorter->edges->edge_count * part / sorter->part_count;
}

static void count_tile(const Sorter *sorter, size_t start, size_t end, uint64_t *restrict counts) {
    const Vertex *sources = sorter->edges->sources, *targets = sorter->edges->targets;
    const unsigned shift = sorter->shift;
    const bool both_ways = sorter->edges->both_ways;
    for (size_t i = start; i < end; i++) {
        counts[sources[i] >> shift]++;
        if (both_ways)
            counts[targets[i] >> shift] += sources[i] != targets[i];
    }
}

#define FOR_ITEM_SIZE(size, LOOP)                                                                  \
    switch (size) {                                                                                \
    case 1:                                                                                        \
        LOOP(uint8_t);                                                                             \
        break;                                                                                     \
    case 2:                                                                                        \
        LOOP(uint16_t);                                                                            \
        break;                                                                                     \
    case 4:                                                                                        \
        LOOP(uint32_t);                                                                            \
        break;                                                                                     \
    default:                                                                                       \
        LOOP(uint64_t);                                                                            \
    }

// Edge `start` + i went to the arcs positions[i << twice] and, if `twice`, the one after.
static void deal_cargo(Cargo cargo, size_t start, size_t count, const uint64_t *positions,
                       unsigned twice) {
    if (cargo.from_bits) {
        const Column gaps = {.missing = (uint64_t *)cargo.from};
        for (size_t i = 0; i < count; i++)
            ((uint8_t *)cargo.to)[positions[i]] = column_lacks(&gaps, start + (i >> twice));
        return;
    }
#define DEAL(type)                                                                                 \
    for (size_t i = 0; i < count; i++)                                                             \
    ((type *)cargo.to)[positions[i]] = ((const type *)cargo.from)[start + (i >> twice)]
    FOR_ITEM_SIZE(cargo.size, DEAL)
}

static void deal_tile(const Sorter *sorter, size_t start, size_t end, uint64_t *restrict cursors) {
    const Vertex *sources = sorter->edges->sources, *targets = sorter->edges->targets;
    Vertex *neighbours = sorter->adjacency->neighbours;
    uint16_t *places = sorter->places;
    const unsigned shift = sorter->shift, mask = (1U << shift) - 1,
                   twice = sorter->edges->both_ways;
    uint64_t positions[2 * TILE_EDGES];
    size_t count = 0;
    for (size_t i = start; i < end; i++) {
        Vertex source = sources[i], target = targets[i];
        uint64_t position = positions[count++] = cursors[source >> shift]++;
        neighbours[position] = target;
        places[position] = (uint16_t)(source & mask);
        if (twice) { // a loop is written to the same arc again
            position = positions[count++] =
                source == target ? position : cursors[target >> shift]++;
            neighbours[position] = source;
            places[position] = (uint16_t)(target & mask);
        }
    }
    for (size_t i = 0; i < sorter->cargo_count; i++)
        deal_cargo(sorter->cargo[i], start, count, positions, twice);
}

static void visit_tiles(const Sorter *sorter,
                        void (*visit)(const Sorter *, size_t, size_t, uint64_t *)) {
#pragma omp parallel for if (sorter->part_count > 1)
    for (size_t part = 0; part < sorter->part_count; part++) {
        size_t end = part_start(sorter, part + 1);
        for (size_t start = part_start(sorter, part);
             start < end && !report_should_stop(sorter->report); start += TILE_EDGES)
            visit(sorter, start, end - start < TILE_EDGES ? end : start + TILE_EDGES,
                  sorter->cursors + part * sorter->bucket_count);
    }
}

static uint32_t counts_to_starts(uint32_t *counts, size_t count) {
    uint32_t total = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t here = counts[i];
        counts[i] = total;
        total += here;
    }
    return total;
}

// A thread's room for one bucket. An item is a target above the arc's index within the bucket.
typedef struct {
    uint64_t *items, *spare;
    size_t capacity;
    uint32_t *counts; // for each source
    Vertex *latest;   // likewise
} Workspace;

static uint64_t item_of(const Vertex *neighbours, size_t index) {
    return (uint64_t)neighbours[index] << 32 | index;
}

static void sort_by_target(const Sorter *sorter, const Vertex *neighbours, Workspace *space,
                           size_t count) {
    for (size_t i = 0; i < count; i++)
        space->items[i] = item_of(neighbours, i);
    unsigned bits = 64 - (unsigned)__builtin_clzll((sorter->edges->vertex_count - 1) | 1);
    unsigned passes = (bits + MOST_DIGIT_BITS - 1) / MOST_DIGIT_BITS;
    unsigned width = (bits + passes - 1) / passes, mask = (1U << width) - 1;
    for (unsigned shift = 32; shift < 32 + bits && !report_should_stop(sorter->report);
         shift += width) {
        uint64_t *from = space->items, *to = space->spare;
        uint32_t cursors[1 << MOST_DIGIT_BITS];
        memset(cursors, 0, sizeof *cursors << width);
        for (size_t i = 0; i < count; i++)
            cursors[from[i] >> shift & mask]++;
        counts_to_starts(cursors, (size_t)1 << width);
        for (size_t i = 0; i < count; i++)
            to[cursors[from[i] >> shift & mask]++] = from[i];
        space->items = to;
        space->spare = from;
    }
}

static void reorder_cargo(Cargo cargo, uint64_t start, size_t count, const uint64_t *order,
                          void *scratch) {
    void *bucket = (char *)cargo.to + start * cargo.size;
    memcpy(scratch, bucket, count * cargo.size);
#define GATHER(type)                                                                               \
    for (size_t i = 0; i < count; i++)                                                             \
    ((type *)bucket)[i] = ((const type *)scratch)[(uint32_t)order[i]]
    FOR_ITEM_SIZE(cargo.size, GATHER)
}

// Counts the arcs of each source, and says whether each one's targets already ascend. They do in a
// file that is sorted by either end, and when arcs are reversed.
static bool count_arcs(const Vertex *neighbours, const uint16_t *places, size_t count,
                       size_t sources, const Workspace *space) {
    uint32_t *restrict counts = memset(space->counts, 0, sources * sizeof *counts);
    Vertex *restrict latest = memset(space->latest, 0, sources * sizeof *latest);
    bool ascend = true;
    for (size_t i = 0; i < count; i++) {
        counts[places[i]]++;
        ascend &= latest[places[i]] <= neighbours[i];
        latest[places[i]] = neighbours[i];
    }
    return ascend;
}

static bool sort_bucket(const Sorter *sorter, size_t bucket, Workspace *space) {
    uint64_t start = sorter->starts[bucket];
    size_t count = sorter->starts[bucket + 1] - start, first = bucket << sorter->shift;
    size_t sources = sorter->edges->vertex_count - first, capacity = space->capacity;
    sources = sources >> sorter->shift ? (size_t)1 << sorter->shift : sources;
    if (count > UINT32_MAX ||
        !array_reserve(&space->items, &capacity, 0, count + 1, sizeof(uint64_t)) ||
        !array_reserve(&space->spare, &space->capacity, 0, count + 1, sizeof(uint64_t)))
        return false;
    Vertex *neighbours = sorter->adjacency->neighbours + start;
    const uint16_t *places = sorter->places + start;
    bool ascend = count_arcs(neighbours, places, count, sources, space);
    uint32_t *cursors = space->counts;
    counts_to_starts(cursors, sources);
    for (size_t i = 0; i < sources; i++)
        sorter->adjacency->offsets[first + i] = start + cursors[i];
    if (!ascend)
        sort_by_target(sorter, neighbours, space, count);
    uint64_t *items = space->items, *sorted = space->spare;
    for (size_t i = 0; i < count; i++) {
        uint64_t item = ascend ? item_of(neighbours, i) : items[i];
        sorted[cursors[places[(uint32_t)item]]++] = item;
    }
    for (size_t i = 0; i < count; i++)
        neighbours[i] = (Vertex)(sorted[i] >> 32);
    for (size_t i = 0; i < sorter->cargo_count; i++)
        reorder_cargo(sorter->cargo[i], start, count, sorted, items);
    return true;
}

static bool sort_buckets(const Sorter *sorter) {
    bool done = true;
#pragma omp parallel reduction(&& : done) if (sorter->part_count > 1)
    {
        size_t sources = (size_t)1 << sorter->shift;
        Workspace space = {.counts = memory_array(sources, sizeof(uint32_t)),
                           .latest = memory_array(sources, sizeof(Vertex))};
#pragma omp for schedule(dynamic)
        for (size_t bucket = 0; bucket < sorter->bucket_count; bucket++)
            done = done && space.counts && space.latest && !report_should_stop(sorter->report) &&
                   sort_bucket(sorter, bucket, &space);
        free(space.items);
        free(space.spare);
        free(space.counts);
        free(space.latest);
    }
    return done;
}

static bool plan_buckets(Sorter *sorter) {
    const EdgeList *edges = sorter->edges;
    size_t wanted = (edges->edge_count << edges->both_ways) / BUCKET_ARCS + 1;
    wanted = wanted < MOST_BUCKETS ? wanted : MOST_BUCKETS;
    while (sorter->shift < 16 && edges->vertex_count >> sorter->shift > wanted)
        sorter->shift++;
    sorter->bucket_count = (edges->vertex_count + (1U << sorter->shift) - 1) >> sorter->shift;
    sorter->part_count = edges->edge_count < PARALLEL_FROM ? 1 : (size_t)omp_get_max_threads();
    sorter->cursors =
        memory_zeroed_array(sorter->part_count * sorter->bucket_count, sizeof(uint64_t));
    sorter->starts = memory_array(sorter->bucket_count + 1, sizeof(uint64_t));
    if (!sorter->cursors || !sorter->starts)
        return false;
    visit_tiles(sorter, count_tile);
    uint64_t total = 0;
    for (size_t bucket = 0; bucket < sorter->bucket_count; bucket++) {
        sorter->starts[bucket] = total;
        for (size_t part = 0; part < sorter->part_count; part++) {
            uint64_t *cursor = &sorter->cursors[part * sorter->bucket_count + bucket];
            total += *cursor;
            *cursor = total - *cursor;
        }
    }
    sorter->starts[sorter->bucket_count] = total;
    return !report_should_stop(sorter->report);
}

static bool allocate(Sorter *sorter, uint64_t arcs) {
    const EdgeList *edges = sorter->edges;
    Adjacency *adjacency = sorter->adjacency;
    adjacency->offsets = memory_array(edges->vertex_count + 1, sizeof(uint64_t));
    adjacency->neighbours = memory_array(arcs, sizeof(Vertex));
    sorter->places = memory_array(arcs, sizeof(uint16_t));
    sorter->cargo = memory_require(NULL, 2 * edges->column_count * sizeof(Cargo));
    for (size_t i = 0; i < edges->column_count; i++) {
        const Column *from = &edges->columns[i];
        Column *to = &adjacency->columns[i];
        if (!column_create(to, from, arcs, from->missing != NULL))
            return false;
        sorter->cargo[sorter->cargo_count++] =
            (Cargo){from->data, to->data, storage_size(from->storage), false};
        if (from->missing) {
            Cargo gaps = {from->missing, memory_array(arcs, 1), 1, true};
            sorter->cargo[sorter->cargo_count++] = gaps;
            if (!gaps.to)
                return false;
        }
    }
    return adjacency->offsets && adjacency->neighbours && sorter->places;
}

static void pack_gaps(const Sorter *sorter, uint64_t arcs) {
    const Cargo *cargo = sorter->cargo;
    for (size_t i = 0; i < sorter->edges->column_count; i++, cargo++) {
        uint64_t *missing = sorter->adjacency->columns[i].missing;
        if (!missing)
            continue;
        const uint8_t *gaps = (++cargo)->to;
        for (uint64_t arc = 0; arc < arcs; arc++)
            missing[arc / 64] |= (uint64_t)gaps[arc] << arc % 64;
    }
}

bool adjacency_build(const EdgeList *edges, Adjacency *adjacency, Report *report) {
    Sorter sorter = {.edges = edges, .adjacency = adjacency, .report = report};
    size_t column_bytes = edges->column_count * sizeof(Column);
    *adjacency =
        (Adjacency){.columns = memset(memory_require(NULL, column_bytes), 0, column_bytes)};
    bool done = plan_buckets(&sorter) && allocate(&sorter, sorter.starts[sorter.bucket_count]);
    if (done) {
        visit_tiles(&sorter, deal_tile);
        done = sort_buckets(&sorter);
    }
    if (done) {
        adjacency->offsets[edges->vertex_count] = sorter.starts[sorter.bucket_count];
        pack_gaps(&sorter, sorter.starts[sorter.bucket_count]);
    }
    for (size_t i = 0; i < sorter.cargo_count; i++)
        if (sorter.cargo[i].from_bits)
            free(sorter.cargo[i].to);
    free(sorter.cargo);
    free(sorter.cursors);
    free(sorter.starts);
    free(sorter.places);
    return report_continue(report) && (done || report_out_of_memory(report, "sorting the edges"));
}

void adjacency_simplify(Adjacency *adjacency, size_t vertex_count, size_t column_count,
                        const Report *report) {
    Vertex *neighbours = adjacency->neighbours;
    uint64_t kept = 0, arc = 0;
    uint64_t run = 0; // the `run` arcs before `arc` stay; their columns must move
    for (size_t vertex = 0; vertex < vertex_count; vertex++) {
        if (vertex % TILE_EDGES == 0 && report_should_stop(report))
            return;
        adjacency->offsets[vertex] = kept;
        for (Vertex previous = NO_VERTEX; arc < adjacency->offsets[vertex + 1]; arc++) {
            if (neighbours[arc] != previous && neighbours[arc] != vertex) {
                previous = neighbours[kept++] = neighbours[arc];
                run++;
                continue;
            }
            for (size_t i = 0; i < column_count; i++)
                column_copy(&adjacency->columns[i], kept - run, &adjacency->columns[i], arc - run,
                            run);
            run = 0;
        }
    }
    for (size_t i = 0; i < column_count; i++)
        column_copy(&adjacency->columns[i], kept - run, &adjacency->columns[i], arc - run, run);
    adjacency->offsets[vertex_count] = kept;
}
