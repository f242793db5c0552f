// What the engine hands to a schedule, and what it gets back. Compiled code sees this file too, so
// it stands on the C library alone.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NOBODY UINT32_MAX // no vertex, or no label

typedef struct {
    const void *data;
    const uint64_t *missing;
} RawColumn;

// Adjacency lists, sorted by neighbour. One neighbour past the last may be read, and means nothing.
typedef struct {
    const uint64_t *offsets;
    const uint32_t *neighbours;
    const RawColumn *columns;
    bool incoming;
} Lists;

// Ascending and distinct.
typedef struct {
    const uint32_t *vertices; // null for all of them
    size_t count;
} VertexList;

// A value that compiled kernels take at run time: a parameter, or the cells of an earlier result.
typedef union {
    int64_t word;
    double real;
    long double wide;
    const void *cells;
} Argument;

typedef enum {
    RUN_FINE,
    RUN_INTERRUPTED,
    RUN_OUT_OF_MEMORY,
    RUN_OVERFLOWED, // a word was too narrow; the engine runs again with wide numbers
    RUN_DIVERGES,   // see `cycle`
    RUN_UNSETTLED,  // `most_iterations` were not enough
    RUN_BLOWN_UP,   // values grew until they were infinite
    RUN_CROWDED,    // too many labels at `crowded`
} RunStatus;

enum {
    MOST_CYCLE_SHOWN = 12,
    MOST_LABELS = 4096,         // at a vertex
    MOST_UNPROVED_LABELS = 256, // if nothing proves them finite: the time grows with their square
};

typedef struct Run Run;
struct Run {
    uint32_t vertex_count;
    uint64_t arc_count;
    Lists ahead;  // the way that states travel
    Lists behind; // the way that they come from; only for schedules that pull
    const uint64_t *out_offsets, *in_offsets;
    const RawColumn *vertex_columns;
    const Argument *arguments;

    const VertexList *sources; // one for each part
    size_t part_count;
    VertexList targets;     // the vertices that will be read
    const uint8_t *allowed; // if not null, guarded search and sweeps stay on these vertices

    int threads;
    double tolerance;
    double least, greatest; // finite; between them lie the starts from which it `contracts`
    uint64_t most_iterations;
    bool asynchronous;  // an update is seen within its own iteration
    bool keeps_old;     // a vertex's old state takes part in its reduction
    bool restarts;      // otherwise, whether I(v) does
    bool dense;         // a vertex may change although no predecessor did
    bool contracts;     // a kernel on reals that reaches one fixed point from any start
    bool has_totals;    // states with equal keys combine
    bool idempotent;    // and do so harmlessly when repeated
    bool in_order;      // best first: expand a vertex only once it is final
    bool looks_ahead;   // best first: may expand vertices a little before their turn
    bool rank_is_all;   // best first: states of one rank are equal
    bool first_parent;  // by levels: a vertex's first predecessor in the frontier decides its state
    bool tight;         // sweep: `states` has the best keys already
    bool cancellative;  // a key that gains once round a cycle gains every time
    bool inexact;       // the key is a real that rounding can bring to rest
    bool key_is_ranked; // labels: P never improves the key
    bool staircase, terminates, criterion_worsens; // labels: see Kernel and Properties

    // A state for each vertex; or with labels, for each label, chained from `first_label`.
    void *states;
    const uint32_t *first_label, *next_label;
    size_t label_count;

    RunStatus status;
    uint64_t iterations, edges;
    double last_change;               // of an iteration
    uint32_t cycle[MOST_CYCLE_SHOWN]; // in the order that states travel
    size_t cycle_length;
    bool endless_total; // labels: the cycle adds to an answer, and does not just make new labels
    uint32_t crowded;

    // The host's services. Memory lasts for the run, so a schedule can return at any point.
    // `allocate` is thread-safe and moves `old`, if given, into the new block. It sets the status
    // when it returns null.
    void *(*allocate)(Run *run, void *old, size_t count, size_t item_size);
    void (*poll)(Run *run);    // sets the status if the user wants to stop
    void (*observe)(Run *run); // optional: shown `states` after each iteration
    // Labels: whether an answer that is read is made from this one, and optionally whether it is
    // worse already than every such answer.
    bool (*is_chosen)(Run *run, uint32_t vertex, uint32_t label);
    bool (*is_hopeless)(Run *run, uint32_t label);
    uint64_t polled_at;
    void *host, *tier;
};

static inline size_t run_most_labels(const Run *run) {
    return run->terminates ? MOST_LABELS : MOST_UNPROVED_LABELS;
}

static inline bool list_contains(const VertexList *list, uint32_t vertex) {
    if (!list->vertices)
        return true;
    size_t low = 0, high = list->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (list->vertices[middle] < vertex)
            low = middle + 1;
        else
            high = middle;
    }
    return low < list->count && list->vertices[low] == vertex;
}

static inline uint32_t list_at(const VertexList *list, size_t index) {
    return list->vertices ? list->vertices[index] : (uint32_t)index;
}

static inline bool bit_test(const uint64_t *bits, uint64_t index) {
    return bits[index / 64] >> (index % 64) & 1;
}

typedef union {
    double real;
    uint64_t bits;
} RealBits;

static inline uint64_t bits_of_real(double real) {
    return (RealBits){.real = real}.bits;
}

static inline double real_of_bits(uint64_t bits) {
    return (RealBits){.bits = bits}.real;
}

// The bits of a double, changed so that they compare as the numbers do.
static inline uint64_t rank_of_real(double real) {
    uint64_t bits = bits_of_real(real);
    return bits ^ (-(bits >> 63) | (uint64_t)1 << 63);
}

static inline double real_of_rank(uint64_t rank) {
    return real_of_bits(rank ^ (((rank >> 63) - 1) | (uint64_t)1 << 63));
}

// The first failure stands, except that nothing computed after an overflow can be trusted.
static inline void run_fail(Run *run, RunStatus status) {
    RunStatus now = __atomic_load_n(&run->status, __ATOMIC_RELAXED);
    if (now == RUN_FINE || (status == RUN_OVERFLOWED && now > RUN_OVERFLOWED))
        __atomic_store_n(&run->status, status, __ATOMIC_RELAXED);
}
