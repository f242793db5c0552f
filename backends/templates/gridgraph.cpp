// GridGraph's side of a program: its loader, and the traversals as passes over the stream of arcs.
// Arcs stay on disk and states in memory. Threads share targets, so every update is atomic.

// @headers

#include "core/graph.hpp"

namespace grafsh {

static Graph *graph;

// @shared

template <class Visit> static void for_each_vertex(Visit visit) {
    graph->stream_vertices<VertexId>([&](VertexId v) {
        visit(v);
        return 0;
    });
}

static void load_graph() {
    path_of(PAYLOAD + ".grid/meta"); // GridGraph does not check that it is there
    graph = new Graph(path_of(PAYLOAD + ".grid"));
    if (graph->vertices != input.vertices || graph->edges != input.arcs ||
        graph->edge_type != (PAYLOAD != "plain"))
        fail(graph->path + " does not match its manifest");
}

// GridGraph's bitmap does not free its words.
struct Subset : Bitmap {
    Subset() : Bitmap(input.vertices) {
        clear();
    }
    ~Subset() {
        delete[] data;
    }
};

template <class Test> static void add_vertices_where(Subset &subset, Test test) {
#pragma omp parallel for
    for (int64_t first = 0; first < input.vertices; first += 64)
        for (int64_t v = first; v < std::min<int64_t>(first + 64, input.vertices); v++)
            subset.data[v / 64] |= uint64_t(test(v)) << v % 64;
}

// Calls `visit` on the arcs that leave `active`, or on all, and counts the calls that give true.
template <class Kernel, class Visit> static EdgeId stream(Bitmap *active, Visit visit) {
    const auto process = [=](Edge &arc) -> EdgeId {
        int32_t payload = 0;
#if !PAYLOAD_PLAIN
        memcpy(&payload, &arc.weight, sizeof payload); // its bits travel as a float
#endif
#if ANY_BACKWARD
        if (Kernel::BACKWARD)
            return (!active || active->get_bit(arc.target)) &&
                   visit(arc.target, arc.source, edge_of(payload));
#endif
        return visit(arc.source, arc.target, edge_of(payload));
    };
    // GridGraph's own filter looks at sources only.
    return graph->stream_edges<EdgeId>(process, Kernel::BACKWARD ? nullptr : active);
}

// Vertices whose state changed offer it to their neighbours, until none changes.
template <class Kernel> static auto relax(const Kernel &kernel) {
    using State = typename Kernel::State;
    auto result = map_vertices([&](Vertex v) { return kernel.init(v); });
    State *const states = result.get();
#if ANY_TEARS
    // A state that is wider than a word is sent from a copy, which no thread is writing.
    VertexArray<State> copies(Kernel::TEARS ? new State[input.vertices] : nullptr);
    State *const sent = Kernel::TEARS ? copies.get() : states;
#else
    const State *const sent = states;
#endif
    Subset active, next;
    add_vertices_where(active, [&](Vertex v) { return !Kernel::is_none(states[v]); });
    for (int64_t iteration = 1, changes = 1; changes > 0; iteration++) {
        count_iteration(kernel, iteration);
#if ANY_TEARS
        if (Kernel::TEARS)
            for_each_vertex([=](Vertex v) { sent[v] = states[v]; });
#endif
        changes = stream<Kernel>(&active, [=, &next](Vertex from, Vertex to, EdgeData edge) {
            if (!kernel.merge(states[to], kernel.propagate(sent[from], from, to, edge)))
                return false;
            next.set_bit(to);
            return true;
        });
        std::swap(active.data, next.data);
        next.clear();
    }
    return result;
}

// Level by level: a vertex is final after the level that first reaches it.
template <class Kernel> static auto sweep(const Kernel &kernel) {
    auto result = map_vertices([&](Vertex v) { return kernel.init(v); });
    typename Kernel::State *const states = result.get();
    Subset active, next, final;
    add_vertices_where(active, [&](Vertex v) { return !Kernel::is_none(states[v]); });
    for (int64_t iteration = 1, changes = 1; changes > 0; iteration++) {
        count_iteration(kernel, iteration);
        for (Vertex word = 0; word <= input.vertices / 64; word++)
            final.data[word] |= active.data[word];
        changes =
            stream<Kernel>(&active, [=, &next, &final](Vertex from, Vertex to, EdgeData edge) {
                if (final.get_bit(to) ||
                    !kernel.merge(states[to], kernel.propagate(states[from], from, to, edge)))
                    return false;
                next.set_bit(to);
                return true;
            });
        std::swap(active.data, next.data);
        next.clear();
    }
    return result;
}

// Every vertex is computed anew from its neighbours, until the states settle.
template <class Kernel> static auto recompute(const Kernel &kernel) {
    using State = typename Kernel::State;
    auto result = map_vertices([&](Vertex v) { return kernel.init(v); });
    auto sums = map_vertices([](Vertex) { return Kernel::none(); });
    State *const states = result.get(), *const gathered = sums.get();
#if ANY_SOURCE_ONLY
    // What a vertex sends along all of its arcs is computed once.
    const auto send = [=](Vertex v) {
        return Kernel::SOURCE_ONLY ? kernel.propagate(states[v], v, v, EdgeData()) : states[v];
    };
    auto shares = map_vertices(send);
    State *const sent = shares.get();
#else
    const State *const sent = states;
#endif
    const auto gather = [=](Vertex from, Vertex to, EdgeData edge) {
        kernel.merge(gathered[to], Kernel::SOURCE_ONLY
                                       ? sent[from]
                                       : kernel.propagate(sent[from], from, to, edge));
        return false;
    };
    const auto update = [=](VertexId v) {
        const State old = states[v];
        states[v] = kernel.update(v, old, gathered[v]);
        gathered[v] = Kernel::none();
#if ANY_SOURCE_ONLY
        sent[v] = send(v);
#endif
        return Kernel::change(old, states[v]);
    };
    int64_t iteration = 0;
    do {
        count_iteration(kernel, ++iteration);
        stream<Kernel>(nullptr, gather);
    } while (!converged(graph->stream_vertices<double>(update)));
    return result;
}

// @query

} // namespace grafsh

int main(int argc, char **argv) {
    grafsh::read_input(argc, argv);
#if PAYLOAD_NUMBERED
    grafsh::read_edge_data(0, grafsh::input.arcs);
#endif
    grafsh::load_graph();
    grafsh::answer();
}
