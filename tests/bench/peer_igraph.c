#include "tests/bench/peer_igraph.h"

#include <igraph.h>
#include <stdio.h>
#include <stdlib.h>

#include "lang/base/clock.h"
#include "lang/base/memory.h"

enum { PATIENCE_MILLISECONDS = 3000 }; // after which no further trial starts

struct PeerGraph {
    igraph_t graph;
    igraph_vector_t weights;
};

PeerGraph *peer_graph_new(const Graph *graph) {
    igraph_set_error_handler(igraph_error_handler_abort);
    PeerGraph *peer = memory_require(NULL, sizeof *peer);
    igraph_vector_int_t ends;
    igraph_vector_int_init(&ends, 0);
    igraph_vector_init(&peer->weights, 0);
    const Schema *schema = &graph->schema;
    for (Vertex from = 0; from < schema->vertex_count; from++) {
        for (uint64_t arc = graph->out.offsets[from]; arc < graph->out.offsets[from + 1]; arc++) {
            if (!schema->directed && graph->out.neighbours[arc] < from)
                continue;
            igraph_vector_int_push_back(&ends, from);
            igraph_vector_int_push_back(&ends, graph->out.neighbours[arc]);
            if (schema->weight != NO_ATTRIBUTE)
                igraph_vector_push_back(
                    &peer->weights,
                    value_number(column_value(&graph->out.columns[schema->weight], arc)));
        }
    }
    igraph_create(&peer->graph, &ends, (igraph_integer_t)schema->vertex_count, schema->directed);
    igraph_vector_int_destroy(&ends);
    return peer;
}

void peer_graph_free(PeerGraph *peer) {
    igraph_destroy(&peer->graph);
    igraph_vector_destroy(&peer->weights);
    free(peer);
}

static void find_components(const igraph_t *graph, igraph_vector_t *result) {
    igraph_vector_int_t membership;
    igraph_vector_int_init(&membership, 0);
    igraph_connected_components(graph, &membership, NULL, NULL, IGRAPH_WEAK);
    igraph_vector_resize(result, igraph_vcount(graph));
    for (igraph_integer_t vertex = 0; vertex < igraph_vcount(graph); vertex++)
        VECTOR(*result)[vertex] = (double)VECTOR(membership)[vertex];
    igraph_vector_int_destroy(&membership);
}

static void compute(const PeerGraph *peer, PeerTask task, Vertex source, bool weighted,
                    igraph_vector_t *result) {
    const igraph_t *graph = &peer->graph;
    const igraph_vector_t *weights = weighted ? &peer->weights : NULL;
    igraph_matrix_t row;
    igraph_matrix_init(&row, 0, 0);
    switch (task) {
    case PEER_HOPS:
        igraph_distances(graph, &row, igraph_vss_1(source), igraph_vss_all(), IGRAPH_OUT);
        igraph_matrix_get_row(&row, result, 0);
        break;
    case PEER_DISTANCES:
        igraph_distances_dijkstra(graph, &row, igraph_vss_1(source), igraph_vss_all(),
                                  &peer->weights, IGRAPH_OUT);
        igraph_matrix_get_row(&row, result, 0);
        break;
    case PEER_COMPONENTS:
        find_components(graph, result);
        break;
    case PEER_PAGERANK:
        igraph_pagerank(graph, IGRAPH_PAGERANK_ALGO_PRPACK, result, NULL, igraph_vss_all(), true,
                        0.85, NULL, NULL);
        break;
    case PEER_CLOSENESS:
        igraph_closeness(graph, result, NULL, NULL, igraph_vss_all(), IGRAPH_OUT, weights, true);
        break;
    case PEER_HARMONIC:
        igraph_harmonic_centrality(graph, result, igraph_vss_all(), IGRAPH_OUT, weights, false);
        break;
    case PEER_ECCENTRICITY:
        igraph_eccentricity_dijkstra(graph, weights, result, igraph_vss_all(), IGRAPH_OUT);
        break;
    }
    igraph_matrix_destroy(&row);
}

// igraph numbers components in order of their least vertex.
static void name_components(double *values, size_t count) {
    double *least = memory_require(NULL, count * sizeof *least);
    size_t seen = 0;
    for (size_t vertex = 0; vertex < count; vertex++) {
        if ((size_t)values[vertex] >= seen)
            least[seen++] = (double)vertex;
        values[vertex] = least[(size_t)values[vertex]];
    }
    free(least);
}

double peer_measure(const PeerGraph *peer, PeerTask task, Vertex source, bool weighted,
                    double *values) {
    igraph_vector_t result;
    igraph_vector_init(&result, 0);
    double samples[SLOW_TRIALS], spent = 0;
    size_t trials = 0;
    for (; trials < SLOW_TRIALS && spent < PATIENCE_MILLISECONDS; spent += samples[trials++]) {
        // Or it would answer from what it remembers of the last trial.
        igraph_invalidate_cache(&peer->graph);
        double start = clock_milliseconds();
        compute(peer, task, source, weighted, &result);
        samples[trials] = clock_milliseconds() - start;
    }
    igraph_vector_copy_to(&result, values);
    if (task == PEER_COMPONENTS)
        name_components(values, (size_t)igraph_vector_size(&result));
    igraph_vector_destroy(&result);
    return median(samples, trials);
}

double peer_read_edges(const char *path, size_t *edge_count) {
    igraph_set_error_handler(igraph_error_handler_abort);
    double start = clock_milliseconds();
    FILE *file = fopen(path, "re");
    *edge_count = 0;
    if (!file)
        return 0;
    igraph_t graph;
    igraph_read_graph_edgelist(&graph, file, 0, false);
    double elapsed = clock_milliseconds() - start;
    *edge_count = (size_t)igraph_ecount(&graph);
    igraph_destroy(&graph);
    fclose(file);
    return elapsed;
}
