// What the benchmarks share: running a query as the shell does, and reporting ratios.
#pragma once

#include "exec/query.h"
#include "exec/system/cache.h"

typedef struct {
    Engine *engine;
    Prover *prover;
    Definitions *definitions;
    Report report;
    EngineSettings settings;
    Arena arena;
    const char *scratch; // a folder for the files that peers read
    const char *gap;     // the folder of GAP's programs, or null
    const char *data;    // the folder of public graph files, or null
    bool large;          // graphs of about ten times the size
    double hopeless;     // if not 0, a query whose first run takes more milliseconds gets no other
    int wrong;           // answers that differed from a peer's
} Bench;

typedef struct {
    double milliseconds; // the median run_ms
    Statistics first;    // of the run that compiled and prepared
    size_t row_count, column_count;
    double *cells; // column after column: numbers, vertices as their number, none as NaN
} Measurement;

enum { TRIALS = 7, SLOW_TRIALS = 3, SLOW_MILLISECONDS = 400 };
// A quick query gets more trials, until they fill this time.
enum { QUICK_TRIALS = 51, QUICK_MILLISECONDS = 100 };

// Ends the program, with the report's error, unless `succeeded`.
void require(const Bench *bench, bool succeeded);

Span span_of(Arena *arena, const char *text);
// `text` is what follows `:generate` or `:load`.
Graph *generate(Bench *bench, const char *text);
Graph *load(Bench *bench, const char *text);
Graph *generate_rmat(Bench *bench, int scale, const char *options);
int rmat_scale(const Bench *bench);
Graph *generate_lattice(Bench *bench);
// A file of the `data` folder; null, with a line saying so, if it is not there.
const char *data_file(Bench *bench, const char *name);
// Each edge once, as "source target weight" or without the weight. Returns the path.
const char *write_edges(Bench *bench, const Graph *graph, const char *name, bool weighted);

// The `index`th of a fixed sequence of vertices that have edges.
Vertex pick_source(const Graph *graph, size_t index);
const char *vertex_name(Bench *bench, const Graph *graph, Vertex vertex);

// One run to compile and prepare, then the trials.
__attribute__((format(printf, 3, 4))) Measurement measure(Bench *bench, Graph *graph,
                                                          const char *format, ...);
// The median of at least `trials` runs of a query that has been compiled.
double measure_again(Bench *bench, Graph *graph, const char *text, size_t trials);
void measurement_keep(Bench *bench, const Table *table, Measurement *measurement);
void measurement_free(Measurement *measurement);

double median(double *samples, size_t count);
// Compares within a relative `tolerance`; none and infinity both mean unreached.
void check_answer(Bench *bench, const char *what, const double *ours, const double *theirs,
                  size_t count, double tolerance);
// Compares within ten times the `tolerance` setting in all. That setting bounds the sum of the
// errors, and says little about any one small rank.
void check_ranks(Bench *bench, const char *what, const double *ours, const double *theirs,
                 size_t count);
// "met" or "MISSED".
const char *verdict(bool met);

void bench_classics(Bench *bench);
void bench_all_sources(Bench *bench);
void bench_variants(Bench *bench);
void bench_many_sources(Bench *bench);
void bench_fusion(Bench *bench);
void bench_settings(Bench *bench);
void bench_threads(Bench *bench);
void bench_labels(Bench *bench);
void bench_updates(Bench *bench);
void bench_startup(Bench *bench);
void bench_growth(Bench *bench);
void bench_loading(Bench *bench);
