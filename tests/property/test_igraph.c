// The engine's answers against igraph's own algorithms, on graphs too large for the reference.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <igraph.h>

#include "lang/base/memory.h"
#include "tests/support/specimen.h"

static const char *const GRAPHS[] = {
    "zachary weights=1..7 seed=1",
    "random vertices=400 edges=900 weights=1..50 seed=2 directed",
    "rmat scale=9 weights=1..255 seed=3 undirected",
    "lattice rows=25 columns=16 weights=1..9 seed=4",
};

// The same arcs as a directed graph of igraph's.
typedef struct {
    igraph_t graph;
    igraph_vector_t weights;
} Peer;

static void peer_copy(Peer *peer, const Graph *graph) {
    igraph_vector_int_t ends;
    igraph_vector_int_init(&ends, 0);
    igraph_vector_init(&peer->weights, 0);
    for (Vertex v = 0; v < graph->schema.vertex_count; v++)
        for (uint64_t i = graph->out.offsets[v]; i < graph->out.offsets[v + 1]; i++) {
            Arc arc = {.source = v, .target = graph->out.neighbours[i], .index = i};
            igraph_vector_int_push_back(&ends, arc.source);
            igraph_vector_int_push_back(&ends, arc.target);
            igraph_vector_push_back(
                &peer->weights,
                value_number(graph_arc_value(graph, &arc, (size_t)graph->schema.weight)));
        }
    igraph_create(&peer->graph, &ends, (igraph_integer_t)graph->schema.vertex_count,
                  IGRAPH_DIRECTED);
    igraph_vector_int_destroy(&ends);
}

// Each gives a value for every vertex, with NaN for none.
typedef void Algorithm(const Peer *peer, igraph_vector_t *values);

static void distances(const Peer *peer, const igraph_vector_t *weights, igraph_neimode_t mode,
                      igraph_vector_t *values) {
    igraph_matrix_t matrix;
    igraph_matrix_init(&matrix, 0, 0);
    igraph_distances_dijkstra(&peer->graph, &matrix, igraph_vss_1(0), igraph_vss_all(), weights,
                              mode);
    igraph_matrix_get_row(&matrix, values, 0);
    igraph_matrix_destroy(&matrix);
}

static void hops(const Peer *peer, igraph_vector_t *values) {
    distances(peer, NULL, IGRAPH_OUT, values);
}

static void distances_from(const Peer *peer, igraph_vector_t *values) {
    distances(peer, &peer->weights, IGRAPH_OUT, values);
}

static void distances_to(const Peer *peer, igraph_vector_t *values) {
    distances(peer, &peer->weights, IGRAPH_IN, values);
}

static void widths(const Peer *peer, igraph_vector_t *values) {
    igraph_matrix_t matrix;
    igraph_matrix_init(&matrix, 0, 0);
    igraph_widest_path_widths_dijkstra(&peer->graph, &matrix, igraph_vss_1(0), igraph_vss_all(),
                                       &peer->weights, IGRAPH_OUT);
    igraph_matrix_get_row(&matrix, values, 0);
    igraph_matrix_destroy(&matrix);
}

static void shortest_path_counts(const Peer *peer, igraph_vector_t *values) {
    igraph_vector_int_t counts;
    igraph_vector_int_init(&counts, 0);
    igraph_get_all_shortest_paths_dijkstra(&peer->graph, NULL, NULL, &counts, 0, igraph_vss_all(),
                                           &peer->weights, IGRAPH_OUT);
    igraph_vector_resize(values, igraph_vector_int_size(&counts));
    for (igraph_integer_t v = 0; v < igraph_vector_int_size(&counts); v++)
        VECTOR(*values)[v] = (double)VECTOR(counts)[v];
    igraph_vector_int_destroy(&counts);
}

// The least vertex of each vertex's component.
static void components(const Peer *peer, igraph_vector_t *values) {
    igraph_vector_int_t membership;
    igraph_vector_int_init(&membership, 0);
    igraph_connected_components(&peer->graph, &membership, NULL, NULL, IGRAPH_WEAK);
    igraph_vector_resize(values, igraph_vcount(&peer->graph));
    for (igraph_integer_t v = 0; v < igraph_vcount(&peer->graph); v++) {
        igraph_integer_t least = 0;
        igraph_vector_int_search(&membership, 0, VECTOR(membership)[v], &least);
        VECTOR(*values)[v] = (double)least;
    }
    igraph_vector_int_destroy(&membership);
}

static void page_rank(const Peer *peer, igraph_vector_t *values) {
    igraph_pagerank(&peer->graph, IGRAPH_PAGERANK_ALGO_PRPACK, values, NULL, igraph_vss_all(),
                    IGRAPH_DIRECTED, 0.85, NULL, NULL);
}

static void closeness(const Peer *peer, igraph_vector_t *values) {
    igraph_closeness(&peer->graph, values, NULL, NULL, igraph_vss_all(), IGRAPH_OUT, NULL, true);
}

static void harmonic(const Peer *peer, igraph_vector_t *values) {
    igraph_harmonic_centrality(&peer->graph, values, igraph_vss_all(), IGRAPH_OUT, NULL, false);
}

static void eccentricity(const Peer *peer, igraph_vector_t *values) {
    igraph_eccentricity(&peer->graph, values, igraph_vss_all(), IGRAPH_OUT);
}

typedef struct {
    const char *query;
    Algorithm *algorithm;
    bool undirected_only;
} Comparison;

static void compare(Workbench *bench, Graph *graph, const Peer *peer,
                    const Comparison *comparison) {
    igraph_vector_t values;
    igraph_vector_init(&values, 0);
    comparison->algorithm(peer, &values);
    EngineSettings settings = engine_default_settings();
    Specimen specimen;
    Table table = {0};
    if (!specimen_parse(&specimen, bench, graph, comparison->query) ||
        !specimen_run(&specimen, &settings, &table))
        fail_msg("%s: %s", comparison->query, text_string(&specimen.report.error));
    assert_int_equal(table.row_count, igraph_vector_size(&values));
    for (size_t row = 0; row < table.row_count; row++) {
        Value cell = table_cell(&table, row, 0, &specimen.arena);
        double wanted = VECTOR(values)[row];
        double found = value_is_none(cell)        ? NAN
                       : cell.kind == TYPE_VERTEX ? cell.vertex
                                                  : value_number(cell);
        if (found != wanted && !(isnan(found) && isnan(wanted)) &&
            !(isfinite(wanted) && fabs(found - wanted) <= 1e-6 * fabs(wanted)))
            fail_msg("%s at vertex %zu is %g, but igraph has %g", comparison->query, row, found,
                     wanted);
    }
    table_free(&table);
    specimen_free(&specimen);
    igraph_vector_destroy(&values);
}

static void answers_agree_with_igraph(void **state) {
    (void)state;
    static const Comparison COMPARISONS[] = {
        {"Hops(min u in V: u, v) ?? inf", hops, false},
        {"SSSP(min u in V: u, v) ?? inf", distances_from, false},
        {"SSSP(v, min u in V: u) ?? inf", distances_to, false},
        {"Dist(min u in V: u, v) ?? inf", distances_from, false},
        {"WP(min u in V: u, v) ?? -inf", widths, false},
        {"NSP(min u in V: u, v)", shortest_path_counts, false},
        {"CC(v)", components, true},
        {"PageRank(0.85, v)", page_rank, false},
        {"Closeness(v)", closeness, false},
        {"Harmonic(v)", harmonic, false},
        {"Eccentricity(v)", eccentricity, false},
    };
    Workbench bench = workbench_new();
    for (size_t i = 0; i < COUNT_OF(GRAPHS); i++) {
        Graph *graph = generate_graph(GRAPHS[i]);
        Peer peer;
        peer_copy(&peer, graph);
        for (size_t j = 0; j < COUNT_OF(COMPARISONS); j++)
            if (!COMPARISONS[j].undirected_only || !graph->schema.directed)
                compare(&bench, graph, &peer, &COMPARISONS[j]);
        igraph_destroy(&peer.graph);
        igraph_vector_destroy(&peer.weights);
        graph_free(graph);
    }
    workbench_free(&bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(answers_agree_with_igraph)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
