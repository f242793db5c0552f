// The steps of a level search, for words of WORDS times 64 lanes. A file defines WORDS and STEPS,
// the name of the table to define, and includes this once.
#pragma once

#include <string.h>

#include "exec/rounds/clones.h"
#include "exec/rounds/level_state.h"

typedef uint64_t Lanes __attribute__((vector_size(WORDS * sizeof(uint64_t)), may_alias));

enum {
    PREFETCH_DISTANCE = 24,
    PULL_STRIDE = 8, // arcs between two looks at whether a vertex is finished
    LOW_BITS = 4,    // of the counters, which are added to the rest only when they are full
};

static inline __attribute__((always_inline)) bool any(const Lanes *lanes) {
    uint64_t merged = 0;
    for (size_t word = 0; word < WORDS; word++)
        merged |= (*lanes)[word];
    return merged != 0;
}

static void append(Vertex *list, size_t *count, const Vertex *more, size_t more_count) {
    size_t at = __atomic_fetch_add(count, more_count, __ATOMIC_RELAXED);
    memcpy(list + at, more, more_count * sizeof *more);
}

static inline uint64_t first_arc_to(const Vertex *neighbours, uint64_t low, uint64_t high,
                                    size_t least) {
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        if (neighbours[middle] < least)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Along the frontier's arcs into a range of vertices, which no other thread then writes to. Lanes
// that have seen a vertex already are weeded out when it is settled, which costs one visit to
// `seen` for each vertex instead of one for each arc.
VECTOR_CLONES static void push(LevelSearch *search, size_t first, size_t end, StepResult *result) {
    const uint64_t *offsets = search->graph.ahead->offsets;
    const Vertex *neighbours = search->graph.ahead->neighbours, *list = search->list;
    const Lanes *frontier = search->frontier;
    Lanes *next = search->next;
    Vertex found[CHUNK_VERTICES];
    size_t count = 0, listed = search->list_count;
    for (size_t index = 0; index < listed; index++) {
        if (index % CHUNK_VERTICES == 0 && report_should_stop(search->report))
            break;
        uint64_t arc = offsets[list[index]], stop = offsets[list[index] + 1];
        if (first > 0)
            arc = first_arc_to(neighbours, arc, stop, first);
        Lanes lanes = frontier[list[index]];
        uint64_t start = arc;
        for (; arc < stop && neighbours[arc] < end; arc++) {
            if (arc + PREFETCH_DISTANCE < stop)
                __builtin_prefetch(&next[neighbours[arc + PREFETCH_DISTANCE]]);
            Lanes before = next[neighbours[arc]];
            next[neighbours[arc]] = before | lanes;
            found[count] = neighbours[arc];
            count += !any(&before);
            if (count == CHUNK_VERTICES) {
                append(search->candidates, &search->candidate_count, found, count);
                count = 0;
            }
        }
        result->arcs += arc - start;
    }
    append(search->candidates, &search->candidate_count, found, count);
}

// A vertex is finished once every active lane has reached it, and then reads no more arcs.
VECTOR_CLONES static void pull(LevelSearch *search, size_t first, size_t end, StepResult *result) {
    const uint64_t *offsets = search->graph.behind->offsets;
    const Vertex *neighbours = search->graph.behind->neighbours;
    const Lanes *frontier = search->frontier, *seen = search->seen;
    Lanes *next = search->next, active;
    memcpy(&active, search->active, sizeof active);
    // Listing the open vertices first takes an unpredictable branch out of the loop, and tells
    // which arcs to fetch ahead.
    Vertex open[CHUNK_VERTICES], found[CHUNK_VERTICES];
    size_t open_count = 0, count = 0;
    for (size_t vertex = first; vertex < end; vertex++) {
        Lanes wanted = active & ~seen[vertex];
        open[open_count] = (Vertex)vertex;
        open_count += any(&wanted) & (offsets[vertex] != offsets[vertex + 1]);
    }
    uint64_t arcs = 0, open_arcs = 0;
    for (size_t index = 0; index < open_count; index++) {
        if (index + PREFETCH_DISTANCE < open_count) {
            __builtin_prefetch(&neighbours[offsets[open[index + PREFETCH_DISTANCE]]]);
            Vertex later = open[index + PREFETCH_DISTANCE / 2];
            uint64_t last = offsets[later + 1] - 1;
#pragma GCC unroll 4
            for (uint64_t step = 0; step < PULL_STRIDE / 2; step++)
                __builtin_prefetch(
                    &frontier[neighbours[offsets[later] + step < last ? offsets[later] + step
                                                                      : last]]);
        }
        Vertex vertex = open[index];
        Lanes wanted = active & ~seen[vertex], missing = wanted;
        uint64_t start = offsets[vertex], stop = offsets[vertex + 1], arc = start;
        for (; arc + PULL_STRIDE <= stop && any(&missing); arc += PULL_STRIDE) {
            Lanes offered = frontier[neighbours[arc]];
#pragma GCC unroll 8
            for (size_t step = 1; step < PULL_STRIDE; step++)
                offered |= frontier[neighbours[arc + step]];
            missing &= ~offered;
        }
        if (arc + PULL_STRIDE > stop)
            for (; arc < stop; arc++)
                missing &= ~frontier[neighbours[arc]];
        Lanes fresh = wanted & ~missing;
        next[vertex] = fresh;
        found[count] = vertex;
        count += any(&fresh);
        arcs += arc - start;
        open_arcs += any(&missing) ? stop - start : 0;
    }
    result->arcs += arcs;
    result->open_arcs += open_arcs;
    append(search->candidates, &search->candidate_count, found, count);
}

VECTOR_CLONES static void clear(LevelSearch *search, size_t first, size_t end, StepResult *result) {
    (void)result;
    Lanes *frontier = search->frontier;
    const Vertex *list = search->list;
    for (size_t index = first; index < end; index++)
        frontier[list[index]] = (Lanes){0};
}

// `frontier` holds the candidates' words by now. Lists those that some lane reaches for the first
// time.
VECTOR_CLONES static void settle(LevelSearch *search, size_t first, size_t end,
                                 StepResult *result) {
    const uint64_t *offsets = search->graph.ahead->offsets;
    const Vertex *candidates = search->candidates;

    Lanes *frontier = search->frontier, *seen = search->seen, active = {0};
    Vertex found[CHUNK_VERTICES];
    size_t count = 0;
    uint64_t arcs = 0;
    for (size_t index = first; index < end; index++) {
        Vertex vertex = candidates[index],
               later =
                   candidates[index + PREFETCH_DISTANCE < end ? index + PREFETCH_DISTANCE : index];
        __builtin_prefetch(&frontier[later]);
        __builtin_prefetch(&seen[later]);
        __builtin_prefetch(&offsets[later]);
        Lanes fresh = frontier[vertex] & ~seen[vertex];
        frontier[vertex] = fresh;
        seen[vertex] |= fresh;
        active |= fresh;

        bool reached = any(&fresh);
        found[count] = vertex;
        count += reached;
        arcs += (offsets[vertex + 1] - offsets[vertex]) * reached;
    }
    result->next_arcs += arcs;
    for (size_t word = 0; word < WORDS; word++)
        result->active[word] |= active[word];
    append(search->list, &search->list_count, found, count);
}

// The counters are vertical: plane b holds bit b of every lane's count, so that adding a vertex to
// all lanes takes a few operations on whole words.
VECTOR_CLONES static void count_lanes(const LevelSearch *search, uint32_t *counts) {
    const Lanes *frontier = search->frontier;
    const Vertex *list = search->list;
    size_t total = search->list_count, bits = LOW_BITS, group = (1 << LOW_BITS) - 1;
    while (bits < COUNTER_BITS && total >> bits)
        bits++;
    Lanes planes[COUNTER_BITS];
    memset(planes, 0, bits * sizeof *planes);
    for (size_t start = 0; start < total; start += group) {
        Lanes low[LOW_BITS] = {{0}}, carry = {0};
        for (size_t index = start; index < start + group && index < total; index++) {
            Lanes added = frontier[list[index]];
#pragma GCC unroll 4
            for (size_t bit = 0; bit < LOW_BITS; bit++) {
                Lanes carried = low[bit] & added;
                low[bit] ^= added;
                added = carried;
            }
        }
#pragma GCC unroll 4
        for (size_t bit = 0; bit < LOW_BITS; bit++) {
            Lanes either = planes[bit] ^ low[bit], both = planes[bit] & low[bit];
            planes[bit] = either ^ carry;
            carry = both | (either & carry);
        }
        for (size_t bit = LOW_BITS; bit < bits; bit++) {
            Lanes carried = planes[bit] & carry;
            planes[bit] ^= carry;
            carry = carried;
        }
    }
    memset(counts, 0, (size_t)WORDS * 64 * sizeof *counts);
    for (size_t bit = 0; bit < bits; bit++)
        for (size_t word = 0; word < WORDS; word++)
            for (uint64_t set = planes[bit][word]; set; set &= set - 1)
                counts[word * 64 + (size_t)__builtin_ctzll(set)] |= UINT32_C(1) << bit;
}

const Steps STEPS = {push, pull, clear, settle, count_lanes};
