#include "tests/bench/harness.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "exec/graph/load.h"
#include "lang/base/memory.h"

enum { RMAT_SCALE = 20, LARGE_RMAT_SCALE = 23, LATTICE_SIDE = 1400, LARGE_LATTICE_SIDE = 4427 };

void require(const Bench *bench, bool succeeded) {
    if (succeeded)
        return;
    fprintf(stderr, "bench: %s\n",
            bench->report.failed ? text_string(&bench->report.error) : "a file or a peer failed");
    cache_remove_scratch(bench->scratch);
    exit(EXIT_FAILURE);
}

Span span_of(Arena *arena, const char *text) {
    Source *source = ARENA_NEW(arena, Source);
    *source = (Source){.text = text, .first_line = 1};
    return (Span){source, 0, (uint32_t)strlen(text)};
}

static Graph *make_graph(Bench *bench, const char *text,
                         Graph *(*make)(size_t, const char *const *, Report *)) {
    const char **words = NULL;
    size_t count = 0;
    char *rest = arena_string(&bench->arena, text, strlen(text));
    for (const char *word = strtok_r(rest, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        ARENA_PUSH(&bench->arena, words, count, word);
    Graph *graph = make(count, words, &bench->report);
    require(bench, graph != NULL);
    return graph;
}

Graph *generate(Bench *bench, const char *text) {
    return make_graph(bench, text, graph_generate);
}

Graph *load(Bench *bench, const char *text) {
    return make_graph(bench, text, graph_load);
}

int rmat_scale(const Bench *bench) {
    return bench->large ? LARGE_RMAT_SCALE : RMAT_SCALE;
}

// Eight times the vertices at 20 edges each, not 16, is ten times the edges.
Graph *generate_rmat(Bench *bench, int scale, const char *options) {
    return generate(bench, arena_format(&bench->arena, "rmat scale=%d degree=%d weights=1..255 %s",
                                        scale, scale == LARGE_RMAT_SCALE ? 20 : 16, options));
}

Graph *generate_lattice(Bench *bench) {
    int side = bench->large ? LARGE_LATTICE_SIDE : LATTICE_SIDE;
    return generate(bench, arena_format(&bench->arena, "lattice rows=%d columns=%d weights=1..255",
                                        side, side));
}

const char *data_file(Bench *bench, const char *name) {
    const char *path = bench->data ? arena_format(&bench->arena, "%s/%s", bench->data, name) : NULL;
    if (path && access(path, R_OK) == 0)
        return path;
    printf("skipped: DATA names no folder that holds %s\n", name);
    return NULL;
}

const char *write_edges(Bench *bench, const Graph *graph, const char *name, bool weighted) {
    const char *path = arena_format(&bench->arena, "%s/%s", bench->scratch, name);
    FILE *file = fopen(path, "we");
    require(bench, file != NULL);
    const Adjacency *out = &graph->out;
    for (Vertex from = 0; from < graph->schema.vertex_count; from++) {
        for (uint64_t arc = out->offsets[from]; arc < out->offsets[from + 1]; arc++) {
            if (out->neighbours[arc] < from)
                continue;
            fprintf(file, "%u %u", from, out->neighbours[arc]);
            if (weighted)
                fprintf(file, " %" PRId64,
                        column_value(&out->columns[graph->schema.weight], arc).integer);
            fputc('\n', file);
        }
    }
    require(bench, fclose(file) == 0);
    return path;
}

Vertex pick_source(const Graph *graph, size_t index) {
    static const uint64_t GOLDEN = 0x9E3779B97F4A7C15;
    size_t count = graph->schema.vertex_count, vertex = (((index + 1) * GOLDEN) >> 32) % count;
    // Two edges make it all but certain that the vertex is in the largest component.
    while (graph->out.offsets[vertex + 1] - graph->out.offsets[vertex] < 2)
        vertex = (vertex + 1) % count;
    return (Vertex)vertex;
}

const char *vertex_name(Bench *bench, const Graph *graph, Vertex vertex) {
    Text name = {0};
    graph_print_vertex(graph, vertex, &name);
    return text_finish(&name, &bench->arena);
}

void measurement_keep(Bench *bench, const Table *table, Measurement *measurement) {
    measurement->row_count = table->row_count;
    measurement->column_count = table->column_count;
    measurement->cells = memory_array(table->row_count * table->column_count, sizeof(double));
    require(bench, measurement->cells != NULL);
    Arena scratch = {0};
    for (size_t column = 0; column < table->column_count; column++) {
        for (size_t row = 0; row < table->row_count; row++) {
            Value value = table_cell(table, row, column, &scratch);
            bool is_number = value.kind == TYPE_INTEGER || value.kind == TYPE_REAL;
            measurement->cells[column * table->row_count + row] = value.kind == TYPE_VERTEX
                                                                      ? value.vertex
                                                                  : is_number ? value_number(value)
                                                                              : NAN;
        }
    }
    arena_free(&scratch);
}

static Statistics run_once(Bench *bench, Graph *graph, const char *text, Measurement *keep) {
    Arena arena = {0};
    Statistics statistics = {0};
    EngineContext context = {.engine = bench->engine,
                             .graph = graph,
                             .settings = &bench->settings,
                             .arena = &arena,
                             .statistics = &statistics,
                             .report = &bench->report};
    Query query;
    Plan plan;
    Table table = {0};
    require(bench, query_parse(&arena, bench->definitions, &graph->schema, span_of(&arena, text),
                               &query, &bench->report) &&
                       query_plan(&context, bench->prover, &graph->schema, &query, false, &plan) &&
                       query_run(&context, bench->prover, &query, &plan, &table));
    if (keep)
        measurement_keep(bench, &table, keep);
    table_free(&table);
    arena_free(&arena);
    return statistics;
}

double measure_again(Bench *bench, Graph *graph, const char *text, size_t trials) {
    double samples[QUICK_TRIALS], spent = 0;
    size_t count = 0;
    for (; count < trials || (count < QUICK_TRIALS && spent < QUICK_MILLISECONDS); count++)
        spent += samples[count] = run_once(bench, graph, text, NULL).run_milliseconds;
    return median(samples, count);
}

Measurement measure(Bench *bench, Graph *graph, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);

    Measurement measurement = {0};
    measurement.first = run_once(bench, graph, text_string(&text), &measurement);
    double first = measurement.first.run_milliseconds;
    measurement.milliseconds =
        bench->hopeless > 0 && first > bench->hopeless
            ? first
            : measure_again(bench, graph, text_string(&text),
                            first > SLOW_MILLISECONDS ? SLOW_TRIALS : TRIALS);
    text_free(&text);
    return measurement;
}

void measurement_free(Measurement *measurement) {
    free(measurement->cells);
    measurement->cells = NULL;
}

static int compare_doubles(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

double median(double *samples, size_t count) {
    qsort(samples, count, sizeof *samples, compare_doubles);
    return (samples[(count - 1) / 2] + samples[count / 2]) / 2;
}

void check_answer(Bench *bench, const char *what, const double *ours, const double *theirs,
                  size_t count, double tolerance) {
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(ours[i]) && !isfinite(theirs[i]))
            continue;
        if (isfinite(theirs[i]) && fabs(ours[i] - theirs[i]) <= tolerance * fabs(theirs[i]))
            continue;
        printf("WRONG: %s: entry %zu is %.17g here and %.17g there\n", what, i, ours[i], theirs[i]);
        bench->wrong++;
        return;
    }
}

void check_ranks(Bench *bench, const char *what, const double *ours, const double *theirs,
                 size_t count) {
    double distance = 0;
    for (size_t i = 0; i < count; i++)
        distance += fabs(ours[i] - theirs[i]);
    if (distance <= 10 * bench->settings.tolerance)
        return;
    printf("WRONG: %s: the ranks differ by %g in all\n", what, distance);
    bench->wrong++;
}

const char *verdict(bool met) {
    return met ? "met" : "MISSED";
}
