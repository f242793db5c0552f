// Divides the vertices into regions of consecutive numbers, and deals those out to threads in turn.
// Where a graph's numbering follows its shape, as on a road map, few arcs leave a region.
#pragma once

#include "exec/engine/schedules/common.h"

enum {
    BLOCKS = 1024,        // of vertices; a region is whole blocks
    LEAST_BLOCK_BITS = 6, // so that owners share no word of a bitmap
    LEAST_REGIONS = 32,
    REGIONS_AN_OWNER = 8,
    CACHED_VERTICES = 1 << 17, // whose states fit a core's own cache
    SAMPLED_ARCS = 128,
};

typedef struct {
    int owner_count, block_bits;
    bool are_local;          // most arcs lead to a state that is in cache
    uint16_t owners[BLOCKS]; // of each block
} Regions;

KERNEL int owner_of(const Regions *regions, uint32_t vertex) {
    return regions->owners[vertex >> regions->block_bits];
}

// Whether most arcs are shorter than half a region.
HELPER bool arcs_are_short(const Run *run) {
    int long_arcs = 0;
    for (uint64_t i = 0; i < SAMPLED_ARCS; i++) {
        uint32_t from = (uint32_t)((i * UINT64_C(0x9E3779B97F4A7C15) >> 32) % run->vertex_count);
        uint64_t degree = degree_in(&run->ahead, from);
        uint32_t to = degree ? run->ahead.neighbours[run->ahead.offsets[from] + i % degree] : from;
        long_arcs += (to > from ? to - from : from - to) > run->vertex_count / LEAST_REGIONS / 2;
    }
    return long_arcs < SAMPLED_ARCS / 8;
}

// Each region has about as many arcs and vertices. Small ones balance better, and cost nothing
// where the arcs are long anyway.
HELPER void regions_divide(const Run *run, Regions *regions) {
    const uint64_t owners = (uint64_t)run->threads;
    const bool is_flat = run->vertex_count > 0 && arcs_are_short(run);
    uint64_t count = REGIONS_AN_OWNER * owners, least = is_flat ? LEAST_REGIONS : BLOCKS / 4;
    count = count > least ? count : least;
    regions->owner_count = run->threads;
    regions->are_local = is_flat || run->vertex_count <= CACHED_VERTICES;
    regions->block_bits = LEAST_BLOCK_BITS;
    while (run->vertex_count >> regions->block_bits >= BLOCKS)
        regions->block_bits++;
    uint64_t share = (run->arc_count + run->vertex_count) / count + 1, filled = 0, owner = 0;
    for (size_t block = 0; block << regions->block_bits < run->vertex_count; block++) {
        size_t first = block << regions->block_bits;
        if (run->ahead.offsets[first] + first >= filled + share) {
            filled = run->ahead.offsets[first] + first;
            owner = (owner + 1) % owners;
        }
        regions->owners[block] = (uint16_t)owner;
    }
}

// At least as many as an owner has.
HELPER size_t regions_vertex_bound(const Run *run, const Regions *regions, int owner) {
    size_t blocks = 0;
    for (size_t block = 0; block << regions->block_bits < run->vertex_count; block++)
        blocks += regions->owners[block] == owner;
    return blocks << regions->block_bits;
}
