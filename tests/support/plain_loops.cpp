// A template with no framework under it: the three traversals as loops over a list of arcs. It
// relies on everything that backends/framework.h promises of a kernel.

// @headers

namespace grafsh {

// @shared

struct Arc {
    Vertex source, target;
#if !PAYLOAD_PLAIN
    int32_t payload;
#endif
};

static std::vector<Arc> arcs;

static void load_graph() {
    arcs.resize(input.arcs);
    FILE *stream = fopen(path_of(PAYLOAD + ".bin").c_str(), "rb");
    if (fread(arcs.data(), sizeof(Arc), arcs.size(), stream) != arcs.size())
        fail("the arcs are cut short");
    fclose(stream);
}

// Arcs are sorted by source and then target, so a vertex meets its senders in ascending order.
template <class Kernel, class Visit> static void for_each_arc(Visit visit) {
    for (const Arc &arc : arcs) {
#if PAYLOAD_PLAIN
        const EdgeData edge = edge_of(0);
#else
        const EdgeData edge = edge_of(arc.payload);
#endif
        if (Kernel::BACKWARD)
            visit(arc.target, arc.source, edge);
        else
            visit(arc.source, arc.target, edge);
    }
}

template <class Kernel> static auto relax(const Kernel &kernel) {
    auto states = map_vertices([&](Vertex v) { return kernel.init(v); });
    for (int64_t iteration = 1, changes = 1; changes > 0; iteration++) {
        count_iteration(kernel, iteration);
        changes = 0;
        for_each_arc<Kernel>([&](Vertex from, Vertex to, EdgeData edge) {
            changes += kernel.merge(states[to], kernel.propagate(states[from], from, to, edge));
        });
    }
    return states;
}

template <class Kernel> static auto sweep(const Kernel &kernel) {
    auto states = map_vertices([&](Vertex v) { return kernel.init(v); });
    auto levels = map_vertices([&](Vertex v) { return Kernel::is_none(states[v]) ? -1 : 0; });
    for (int level = 1, changes = 1; changes > 0; level++) {
        count_iteration(kernel, level);
        changes = 0;
        for_each_arc<Kernel>([&](Vertex from, Vertex to, EdgeData edge) {
            const bool open = levels[to] < 0 || (levels[to] == level && !Kernel::FIRST_WINS);
            if (levels[from] == level - 1 && open &&
                kernel.merge(states[to], kernel.propagate(states[from], from, to, edge))) {
                levels[to] = level;
                changes++;
            }
        });
    }
    return states;
}

template <class Kernel> static auto recompute(const Kernel &kernel) {
    auto states = map_vertices([&](Vertex v) { return kernel.init(v); });
    double change;
    int64_t iteration = 0;
    do {
        count_iteration(kernel, ++iteration);
        auto gathered = map_vertices([](Vertex) { return Kernel::none(); });
        for_each_arc<Kernel>([&](Vertex from, Vertex to, EdgeData edge) {
            kernel.merge(gathered[to], Kernel::SOURCE_ONLY
                                           ? kernel.propagate(states[from], from, from, EdgeData())
                                           : kernel.propagate(states[from], from, to, edge));
        });
        change = 0;
        for (Vertex v = 0; v < input.vertices; v++) {
            const auto old = states[v];
            states[v] = kernel.update(v, old, gathered[v]);
            change += Kernel::change(old, states[v]);
        }
    } while (!converged(change));
    return states;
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
