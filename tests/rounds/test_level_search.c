// The bit-parallel search against a plain one from each source.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>

#include "exec/rounds/level_search.h"
#include "lang/base/memory.h"
#include "tests/support/specimen.h"

enum { MOST_LEVELS = 128 };

static void count_plainly(const LevelGraph *graph, Vertex source, uint32_t *sizes) {
    uint32_t *levels = calloc(graph->vertex_count, sizeof *levels); // from 1
    Vertex *queue = calloc(graph->vertex_count, sizeof *queue);
    size_t queued = 1;
    queue[0] = source;
    levels[source] = 1;
    for (size_t head = 0; head < queued; head++) {
        Vertex vertex = queue[head];
        assert_true(levels[vertex] < MOST_LEVELS);
        sizes[levels[vertex] - 1]++;
        for (uint64_t arc = graph->ahead->offsets[vertex]; arc < graph->ahead->offsets[vertex + 1];
             arc++) {
            Vertex neighbour = graph->ahead->neighbours[arc];
            if (!levels[neighbour]) {
                levels[neighbour] = levels[vertex] + 1;
                queue[queued++] = neighbour;
            }
        }
    }
    free(levels);
    free(queue);
}

static void check_batch(const LevelGraph *graph, LevelSearch *search, size_t count, size_t shift) {
    Vertex sources[WIDE_LANES];
    uint32_t(*expected)[MOST_LEVELS] = calloc(count, sizeof *expected), counts[WIDE_LANES];
    for (size_t lane = 0; lane < count; lane++) {
        sources[lane] =
            (Vertex)((lane * (graph->vertex_count / count) + shift) % graph->vertex_count);
        count_plainly(graph, sources[lane], expected[lane]);
    }
    size_t level = 0;
    level_search_start(search, sources, count);
    do {
        level_search_count(search, counts);
        for (size_t lane = 0; lane < count; lane++)
            assert_int_equal(counts[lane], expected[lane][level]);
        level++;
    } while (level_search_advance(search));
    for (size_t lane = 0; lane < count; lane++)
        assert_int_equal(expected[lane][level], 0);
    free(expected);
}

static const char *const GRAPHS[] = {"rmat scale=13 seed=3", "rmat scale=13 seed=4 undirected",
                                     "lattice rows=40 columns=30"};

static void levels_have_their_sizes(void **state) {
    (void)state;
    for (size_t index = 0; index < 4 * COUNT_OF(GRAPHS); index++) {
        Graph *whole = generate_graph(GRAPHS[index / 4]);
        Report report = {0};
        LevelGraph graph = {&whole->out, graph_incoming(whole, &report),
                            whole->schema.vertex_count};
        size_t lanes = index % 2 ? WIDE_LANES : NARROW_LANES;
        LevelSearch *search = level_search_new(&graph, lanes, index % 4 < 2 ? 1 : 3, &report);
        // The second batch finds whatever the first left behind.
        check_batch(&graph, search, lanes, 0);
        check_batch(&graph, search, lanes / 5, 1);
        level_search_free(search);
        graph_free(whole);
    }
}

static void a_batch_is_a_neighbourhood(void **state) {
    (void)state;
    enum { SIDE = 64, COUNT = SIDE * SIDE };
    Graph *whole = generate_graph("lattice rows=64 columns=64");
    LevelGraph graph = {&whole->out, &whole->out, COUNT};
    Vertex sources[COUNT];
    bool placed[COUNT] = {false};
    for (Vertex vertex = 0; vertex < COUNT; vertex++)
        sources[vertex] = vertex;
    uint32_t *order = level_order_sources(&graph, sources, COUNT, NARROW_LANES, &(Report){0});
    long distance = 0;
    for (size_t index = 0; index < COUNT; index++) {
        assert_false(placed[order[index]]);
        placed[order[index]] = true;
        long seed = order[index - index % NARROW_LANES], vertex = order[index];
        distance += labs(seed / SIDE - vertex / SIDE) + labs(seed % SIDE - vertex % SIDE);
    }
    // In vertex order a batch is a row, whose vertices lie 31.5 from the first on average.
    assert_true(distance / COUNT < 16);
    free(order);
    graph_free(whole);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(levels_have_their_sizes),
        cmocka_unit_test(a_batch_is_a_neighbourhood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
