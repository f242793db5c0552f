// The steps of a level search, for words of WORDS times 64 lanes. A file defines WORDS and STEPS,
// the name of the table to define, and includes this once.
#pragma once

#include <string.h>

#include "exec/rounds/clones.h"
#include "exec/rounds/level_state.h"

typedef uint64_t Lanes __attribute__((vector_size(WORDS * sizeof(uint64_t)), may_alias));

enum {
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

// Lanes that have seen the neighbour already are weeded out when it is settled, which costs one
// visit to `seen` for each vertex instead of one for each arc.
VECTOR_CLONES static void push(LevelSearch *search, size_t first, size_t end, StepResult *result) {
    const Adjacency *ahead = search->graph.ahead;
    const Vertex *neighbours = ahead->neighbours;
    const Lanes *frontier = search->frontier;
    Lanes *next = search->next;
    uint8_t *is_candidate = search->is_candidate;
    Vertex *candidates = search->candidates;
    size_t count = search->candidate_count;
    for (size_t index = first; index < end; index++) {
        Vertex vertex = search->list[index];
        Lanes lanes = frontier[vertex];
        uint64_t start = ahead->offsets[vertex], stop = ahead->offsets[vertex + 1];
        for (uint64_t arc = start; arc < stop; arc++) {
            Vertex neighbour = neighbours[arc];
            next[neighbour] |= lanes;
            candidates[count] = neighbour;
            count += !is_candidate[neighbour];
            is_candidate[neighbour] = 1;
        }
        result->arcs += stop - start;
    }
    search->candidate_count = count;
}

// Whether `next` had none of the lanes that this call adds, and the caller must list the vertex.
static inline bool offer(LevelSearch *search, Vertex vertex, const uint64_t *lanes) {
    const uint64_t *seen = (const uint64_t *)search->seen + (size_t)vertex * WORDS;
    uint64_t *next = (uint64_t *)search->next + (size_t)vertex * WORDS;
    bool first = false;
    for (size_t word = 0; word < WORDS; word++) {
        uint64_t fresh = lanes[word] & ~seen[word];
        if (fresh && (fresh & ~__atomic_load_n(&next[word], __ATOMIC_RELAXED)))
            first |= __atomic_fetch_or(&next[word], fresh, __ATOMIC_RELAXED) == 0;
    }
    return first &&
           (WORDS == 1 || !__atomic_exchange_n(&search->is_candidate[vertex], 1, __ATOMIC_RELAXED));
}

static void push_shared(LevelSearch *search, size_t first, size_t end, StepResult *result) {
    const Adjacency *ahead = search->graph.ahead;
    Vertex found[CHUNK_VERTICES];
    size_t count = 0;
    for (size_t index = first; index < end; index++) {
        Vertex vertex = search->list[index];
        const uint64_t *lanes = (const uint64_t *)search->frontier + (size_t)vertex * WORDS;
        uint64_t start = ahead->offsets[vertex], stop = ahead->offsets[vertex + 1];
        for (uint64_t arc = start; arc < stop; arc++) {
            if (offer(search, ahead->neighbours[arc], lanes))
                found[count++] = ahead->neighbours[arc];
            if (count == CHUNK_VERTICES) {
                append(search->candidates, &search->candidate_count, found, count);
                count = 0;
            }
        }
        result->arcs += stop - start;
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
    Vertex found[CHUNK_VERTICES];
    size_t count = 0;
    uint64_t arcs = 0, open_arcs = 0;
    for (size_t vertex = first; vertex < end; vertex++) {
        Lanes wanted = active & ~seen[vertex], missing = wanted;
        uint64_t start = offsets[vertex], stop = offsets[vertex + 1], arc = start;
        if (start == stop || !any(&wanted))
            continue;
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
        found[count] = (Vertex)vertex;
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
    uint8_t *is_candidate = search->is_candidate;
    Lanes *frontier = search->frontier, *seen = search->seen, active = {0};
    Vertex found[CHUNK_VERTICES];
    size_t count = 0;
    uint64_t arcs = 0;
    for (size_t index = first; index < end; index++) {
        Vertex vertex = candidates[index];
        Lanes fresh = frontier[vertex] & ~seen[vertex];
        frontier[vertex] = fresh;
        seen[vertex] |= fresh;
        active |= fresh;
        is_candidate[vertex] = 0;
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

const Steps STEPS = {push, push_shared, pull, clear, settle, count_lanes};
