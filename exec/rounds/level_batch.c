// The levels of 64 sources at a time, for passes and rows that look at single vertices. They are
// kept as bit planes: plane b has, at each vertex, bit b of one more than its level in each lane.
#include <stdlib.h>
#include <string.h>

#include "exec/rounds/batches.h"
#include "exec/rounds/clones.h"
#include "exec/rounds/levels.h"
#include "lang/base/memory.h"

enum { MOST_PLANES = 33 };

typedef struct Planes Planes;
struct Planes {
    const Site *site; // the first that asked
    uint64_t *planes[MOST_PLANES];
    size_t plane_count, level_count;
    size_t lane_levels[BATCH_SOURCES];
    Planes *next;
};

struct LevelBatch {
    const Variable *variable;
    Elements sources;
    Planes *searched;
    LevelBatch *outer;
};

// What a VertexMap of one lane reads.
typedef struct {
    const Planes *planes;
    size_t lane;
    const void *cells; // for no path, then for each level
} Lane;

void level_batch_begin(Worker *worker, const Variable *variable, const Elements *sources) {
    LevelBatch *batch = memory_require(NULL, sizeof *batch);
    *batch = (LevelBatch){.variable = variable, .sources = *sources, .outer = worker->batch};
    worker->batch = batch;
}

void level_batch_end(Worker *worker) {
    LevelBatch *batch = worker->batch;
    for (Planes *planes = batch->searched, *next = NULL; planes; planes = next) {
        next = planes->next;
        for (size_t plane = 0; plane < planes->plane_count; plane++)
            free(planes->planes[plane]);
        free(planes);
    }
    worker->batch = batch->outer;
    free(batch);
}

bool level_batch_serves(const LevelBatch *batch, const Site *site) {
    while (batch && batch->variable != site->level_source)
        batch = batch->outer;
    return batch != NULL;
}

static bool record_level(Planes *planes, const LevelSearch *search, size_t vertex_count) {
    size_t code = ++planes->level_count;
    if (code >> planes->plane_count) {
        uint64_t *plane = memory_zeroed_array(vertex_count, sizeof *plane);
        if (!plane)
            return false;
        planes->planes[planes->plane_count++] = plane;
    }
    for (size_t plane = 0; plane < planes->plane_count; plane++)
        if (code >> plane & 1)
            level_search_mark(search, planes->planes[plane]);
    for (uint64_t lanes = level_search_lanes(search); lanes; lanes &= lanes - 1)
        planes->lane_levels[__builtin_ctzll(lanes)] = code;
    return true;
}

static bool search_levels(Worker *worker, const LevelBatch *batch, Planes *planes) {
    LevelGraph graph;
    if (!batches_graph(worker, planes->site->kernels[0]->backward, false, &graph))
        return false;
    LevelSearch *search = level_search_new(&graph, NARROW_LANES, worker->threads, worker->report);
    bool room = search != NULL;
    if (search) {
        Vertex sources[BATCH_SOURCES];
        for (size_t lane = 0; lane < batch->sources.count; lane++)
            sources[lane] = element_at(&batch->sources, lane).vertex;
        level_search_start(search, sources, batch->sources.count);
        do
            room = record_level(planes, search, graph.vertex_count);
        while (room && level_search_advance(search));
        worker->statistics->iterations += planes->level_count;
        batches_note(worker, BIT_PARALLEL, level_search_arcs(search));
        level_search_free(search);
    }
    return room ? report_continue(worker->report)
                : report_out_of_memory(worker->report, "searching from many sources");
}

static const Planes *planes_for(Worker *worker, LevelBatch *batch, const Site *site) {
    bool share = worker->run->context->settings->fusion;
    for (const Planes *planes = batch->searched; planes; planes = planes->next)
        if (share ? planes->site->kernels[0]->backward == site->kernels[0]->backward
                  : planes->site == site)
            return planes;
    Planes *planes = memory_require(NULL, sizeof *planes);
    *planes = (Planes){.site = site, .next = batch->searched};
    batch->searched = planes;
    return search_levels(worker, batch, planes) ? planes : NULL;
}

VECTOR_CLONES static void read_codes(const Lane *lane, Vertex first, size_t count,
                                     uint64_t *codes) {
    memset(codes, 0, count * sizeof *codes);
    size_t shift = lane->lane;
    for (size_t plane = 0; plane < lane->planes->plane_count; plane++) {
        const uint64_t *words = lane->planes->planes[plane] + first;
#pragma omp simd
        for (size_t index = 0; index < count; index++)
            codes[index] |= (words[index] >> shift & 1) << plane;
    }
}

static void read_lane(const VertexMap *map, Vertex first, size_t count, void *cells,
                      Arena *scratch) {
    (void)scratch;
    const Lane *lane = map->source;
    uint64_t codes[BLOCK_SIZE];
    for (size_t start = 0; start < count; start += BLOCK_SIZE) {
        size_t size = count - start < BLOCK_SIZE ? count - start : BLOCK_SIZE;
        read_codes(lane, first + (Vertex)start, size, codes);
        if (map->cells == CELLS_WORD)
            for (size_t index = 0; index < size; index++)
                ((int64_t *)cells)[start + index] = ((const int64_t *)lane->cells)[codes[index]];
        else if (map->cells == CELLS_REAL)
            for (size_t index = 0; index < size; index++)
                ((double *)cells)[start + index] = ((const double *)lane->cells)[codes[index]];
        else
            for (size_t index = 0; index < size; index++)
                ((Value *)cells)[start + index] = ((const Value *)lane->cells)[codes[index]];
    }
}

// Gives the lane the plainest cells that hold `values`.
static CellKind choose_cells(Arena *arena, const Type *type, size_t count, const Value *values,
                             Lane *lane) {
    if (type->kind == TYPE_REAL) {
        double *reals = ARENA_ARRAY(arena, double, count);
        for (size_t index = 0; index < count; index++)
            reals[index] = value_is_none(values[index]) ? NAN : value_number(values[index]);
        lane->cells = reals;
        return CELLS_REAL;
    }
    int64_t *words = ARENA_ARRAY(arena, int64_t, count);
    bool fit = true;
    for (size_t index = 0; fit && index < count; index++)
        fit = word_of_value(values[index], type, &words[index]);
    lane->cells = fit ? (const void *)words : values;
    return fit ? CELLS_WORD : CELLS_VALUE;
}

static const VertexMap *lane_map(Worker *worker, Lane lane, LevelState state, size_t result,
                                 const Type *type) {
    Arena *scratch = worker_scratch(worker);
    size_t count = lane.planes->lane_levels[lane.lane] + 1;
    Value *values = ARENA_ARRAY(scratch, Value, count);
    for (size_t code = 1; code < count; code++) {
        if (code > 1)
            level_state_advance(worker, &state);
        values[code] = level_state_result(worker, &state, result);
    }
    VertexMap *map = ARENA_NEW(scratch, VertexMap);
    *map = (VertexMap){.type = type,
                       .cells = choose_cells(scratch, type, count, values, &lane),
                       .read = read_lane};
    map->source = arena_copy(scratch, &lane, sizeof lane);
    return map;
}

bool level_batch_bind(Worker *worker, const Site *site, const Scope **scope) {
    LevelBatch *batch = worker->batch;
    while (batch->variable != site->level_source)
        batch = batch->outer;
    Lane lane = {.planes = planes_for(worker, batch, site),
                 .lane =
                     elements_find(&batch->sources, scope_find(*scope, batch->variable)->value)};
    if (!lane.planes)
        return false;
    for (size_t index = 0; index < site->part_count; index++) {
        LevelState state = level_state_start(worker, site, index, *scope);
        for (size_t result = 0; result < site->parts[index].result_count; result++) {
            const Variable *variable = site->parts[index].results[result];
            const VertexMap *map = lane_map(worker, lane, state, result, variable->type);
            *scope =
                scope_bind(worker_scratch(worker), (Scope){variable, .map = map, .outer = *scope});
        }
    }
    return true;
}
