// Anderson mixing, which speeds up a contraction on one real a vertex. Each sweep moves the values
// by a residual. The affine combination of the last three residuals that is shortest says which
// combination of the last three results is nearest the fixed point, and the next sweep starts
// there.
//
// A contraction converges from any start, so single precision is enough for all that is kept here.
#pragma once

#include <math.h>

#include "exec/engine/schedules/common.h"

enum { MIXED = 3 };

typedef struct {
    float *residuals[MIXED];       // the latest first
    float *offsets[MIXED - 1];     // of the earlier results, from where the latest sweep started
    double products[MIXED][MIXED]; // of the residuals
    double weights[MIXED - 1];     // of the earlier results
    int count;                     // sweeps so far
} Mixing;

HELPER void mixing_open(Run *run, Mixing *mixing) {
    *mixing = (Mixing){0};
    for (int i = 0; i < MIXED; i++)
        mixing->residuals[i] = run->allocate(run, NULL, run->vertex_count, sizeof(float));
    for (int i = 0; i < MIXED - 1; i++)
        mixing->offsets[i] = run->allocate(run, NULL, run->vertex_count, sizeof(float));
    if (run->status != RUN_FINE)
        return;
#pragma omp parallel for num_threads(threads_for(run, run->vertex_count / 16))
    for (size_t vertex = 0; vertex < run->vertex_count; vertex++)
        mixing->residuals[1][vertex] = mixing->residuals[2][vertex] = mixing->offsets[0][vertex] =
            mixing->offsets[1][vertex] = 0;
}

// Adds the products of some vertices' latest residuals with each of theirs.
KERNEL void mixing_measure(const Mixing *mixing, size_t first, size_t end, double sums[MIXED]) {
    const float *latest = mixing->residuals[0], *last = mixing->residuals[1];
    const float *earliest = mixing->residuals[2];
    double own = 0, with_last = 0, with_earliest = 0;
#pragma omp simd reduction(+ : own, with_last, with_earliest)
    for (size_t vertex = first; vertex < end; vertex++) {
        own += (double)latest[vertex] * latest[vertex];
        with_last += (double)latest[vertex] * last[vertex];
        with_earliest += (double)latest[vertex] * earliest[vertex];
    }
    sums[0] += own;
    sums[1] += with_last;
    sums[2] += with_earliest;
}

// Chooses the weights by least squares, given those sums over all vertices.
HELPER void mixing_solve(Mixing *mixing, const double sums[MIXED]) {
    double(*products)[MIXED] = mixing->products;
    products[2][2] = products[1][1];
    products[1][2] = products[0][1];
    products[1][1] = products[0][0];
    memcpy(products[0], sums, sizeof products[0]);
    // The normal equations, in the differences between the latest residual and the other two.
    double first = sums[0] - sums[1], second = sums[0] - sums[2];
    double first_square = first - sums[1] + products[1][1];
    double second_square = second - sums[2] + products[2][2];
    double cross = first - sums[2] + products[1][2];
    double determinant = first_square * second_square - cross * cross;
    mixing->count++;
    bool both = mixing->count > 2 && determinant > 1e-8 * first_square * second_square;
    mixing->weights[0] = both ? (first * second_square - second * cross) / determinant
                         : mixing->count > 1 ? first / first_square
                                             : 0;
    mixing->weights[1] = both ? (second * first_square - first * cross) / determinant : 0;
}

// Puts in offsets[0] how far back from its mixed value the latest result of each vertex lies.
KERNEL void mixing_apply(const Mixing *mixing, size_t first, size_t end) {
    const float *latest = mixing->residuals[0];
    float *last = mixing->offsets[0], *earliest = mixing->offsets[1];
    const float last_weight = (float)mixing->weights[0];
    const float earliest_weight = (float)mixing->weights[1];
#pragma omp simd
    for (size_t vertex = first; vertex < end; vertex++) {
        float to_last = last[vertex] - latest[vertex];
        float move = last_weight * to_last + earliest_weight * (earliest[vertex] - latest[vertex]);
        last[vertex] = -move;
        earliest[vertex] = to_last - move;
    }
}

// Makes room for the next residual.
KERNEL void mixing_advance(Mixing *mixing) {
    float *spent = mixing->residuals[2];
    mixing->residuals[2] = mixing->residuals[1];
    mixing->residuals[1] = mixing->residuals[0];
    mixing->residuals[0] = spent;
}
