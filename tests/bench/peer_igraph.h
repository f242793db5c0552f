// igraph's C functions as a peer. Each returns the median time and fills a value for each vertex.
#pragma once

#include "tests/bench/harness.h"

typedef struct PeerGraph PeerGraph;

PeerGraph *peer_graph_new(const Graph *graph);
void peer_graph_free(PeerGraph *peer);

typedef enum {
    PEER_HOPS,
    PEER_DISTANCES,
    PEER_COMPONENTS, // the least vertex of each
    PEER_PAGERANK,
    PEER_CLOSENESS,
    PEER_HARMONIC,
    PEER_ECCENTRICITY,
} PeerTask;

// `weighted` is for the three centralities.
double peer_measure(const PeerGraph *peer, PeerTask task, Vertex source, bool weighted,
                    double *values);

// The time that its reader takes on a file of "source target" lines.
double peer_read_edges(const char *path, size_t *edge_count);
