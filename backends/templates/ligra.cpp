// Ligra's side of a program: its loader, and the traversals as edgeMap functors.

#if !PAYLOAD_PLAIN
#define WEIGHTED 1
#endif
#undef LOWMEM // with it, Ligra would not keep the in-lists sorted
#define main inline ligra_main // the command line below replaces Ligra's
#include "ligra.h"
#undef main

// @headers

namespace grafsh {

// @shared

template <class Visit> static void for_each_vertex(Visit visit) {
    parallel_for(Vertex v = 0; v < input.vertices; v++) visit(v);
}

template <class Total, class Function, class Combine>
static Total reduce_vertices(Total, Function value, Combine combine) {
    return sequence::reduce<Total>(Vertex(0), input.vertices, combine, value);
}

static graph<asymmetricVertex> *network;

static void load_graph() {
    std::string path = path_of(PAYLOAD + ".adj");
    // Ligra cannot build the in-lists of a graph without arcs.
    network = new graph<asymmetricVertex>(
        readGraphFromFile<asymmetricVertex>(&path[0], input.arcs == 0, false));
    if (network->n != input.vertices || network->m != input.arcs)
        fail(path + " does not match its manifest");
    if (input.arcs == 0)
        for_each_vertex([](Vertex v) { network->V[v].setInDegree(0); });
}

// The form that edgeMap takes, of two functions on an arc and a test of its target.
template <class Pull, class Push, class Wanted> struct EdgeFunctor {
    Pull pull;
    Push push;
    Wanted cond;
#if PAYLOAD_PLAIN
    bool update(uintE from, uintE to) {
        return pull(from, to, EdgeData());
    }
    bool updateAtomic(uintE from, uintE to) {
        return push(from, to, EdgeData());
    }
#else
    bool update(uintE from, uintE to, intE payload) {
        return pull(from, to, edge_of(payload));
    }
    bool updateAtomic(uintE from, uintE to, intE payload) {
        return push(from, to, edge_of(payload));
    }
#endif
};

template <class Kernel, class Pull, class Push, class Wanted>
static vertexSubset map_edges(vertexSubset &frontier, Pull pull, Push push, Wanted wanted,
                              intT threshold, flags options) {
#if ANY_BACKWARD
    if (network->transposed != Kernel::BACKWARD)
        network->transpose();
#endif
    return edgeMap(*network, frontier, EdgeFunctor<Pull, Push, Wanted>{pull, push, wanted},
                   threshold, options);
}

static const auto always = [](Vertex) { return true; };

template <class Test> static vertexSubset vertices_where(Test test) {
    bool *members = newA(bool, input.vertices);
    for_each_vertex([=](Vertex v) { members[v] = test(v); });
    return vertexSubset(input.vertices, members);
}

// Vertices whose state changed offer it to their neighbours, until none changes.
template <class Kernel> static auto relax(const Kernel &kernel) {
    using State = typename Kernel::State;
    auto result = map_vertices([=](Vertex v) { return kernel.init(v); });
    State *const states = result.get();
#if ANY_TEARS
    // A state that is wider than a word is sent from a copy, which no thread is writing.
    VertexArray<State> copies(Kernel::TEARS ? new State[input.vertices] : nullptr);
    State *const sent = Kernel::TEARS ? copies.get() : states;
#endif
    const auto offer = [=](Vertex from, Vertex to, EdgeData edge) {
#if ANY_TEARS
        const State state = sent[from];
#else
        const State state = states[from];
#endif
        if (std::is_unsigned<State>::value && Kernel::is_none(state))
            __builtin_unreachable(); // a packed state only ever decreases
        return kernel.propagate(state, from, to, edge);
    };
    const auto pull = [=](Vertex from, Vertex to, EdgeData edge) {
        const State old = states[to], best = kernel.reduce(old, offer(from, to, edge));
        if (Kernel::same(best, old))
            return false;
        states[to] = best;
        return true;
    };
    const auto push = [=](Vertex from, Vertex to, EdgeData edge) {
        return kernel.merge(states[to], offer(from, to, edge));
    };
    vertexSubset frontier = vertices_where([=](Vertex v) { return !Kernel::is_none(states[v]); });
    for (int64_t iteration = 1; !frontier.isEmpty(); iteration++) {
        count_iteration(kernel, iteration);
#if ANY_TEARS
        if (Kernel::TEARS)
            vertexMap(frontier, [=](uintE v) { sent[v] = states[v]; });
#endif
        // A pull reads every arc, which pays only while nearly all vertices send.
        const flags direction = frontier.size() > input.vertices * 0.98 ? 0 : dense_forward;
        vertexSubset next = map_edges<Kernel>(frontier, pull, push, always, -1,
                                              direction | sparse_no_filter | remove_duplicates);
        frontier.del();
        frontier = next;
    }
    frontier.del();
    return result;
}

// Level by level: a vertex is final after the level that first reaches it.
template <class Kernel> static auto sweep(const Kernel &kernel) {
    using State = typename Kernel::State;
    const Vertex UNSEEN = INT32_MAX;
    auto result = map_vertices([=](Vertex v) { return kernel.init(v); });
    State *const states = result.get();
    auto marks = map_vertices([=](Vertex v) { return Kernel::is_none(states[v]) ? UNSEEN : 0; });
    Vertex *const open_until = marks.get(); // the last level whose offers a vertex takes
    vertexSubset frontier = vertices_where([=](Vertex v) { return open_until[v] == 0; });
    for (Vertex level = 1; !frontier.isEmpty(); level++) {
        count_iteration(kernel, level);
        const auto pull = [=](Vertex from, Vertex to, EdgeData edge) {
            const State offer = kernel.propagate(states[from], from, to, edge);
            if (Kernel::is_none(offer))
                return false;
            states[to] = Kernel::FIRST_WINS ? offer : kernel.reduce(states[to], offer);
            open_until[to] = Kernel::FIRST_WINS ? 0 : level; // in-lists are sorted
            return true;
        };
        const auto push = [=](Vertex from, Vertex to, EdgeData edge) {
            return kernel.merge(states[to], kernel.propagate(states[from], from, to, edge)) &&
                   open_until[to] == UNSEEN && CAS(&open_until[to], UNSEEN, level);
        };
        const auto is_open = [=](Vertex to) { return open_until[to] >= level; };
        // A threshold of 0 pulls without first counting the frontier's arcs.
        const intT threshold = frontier.size() > input.vertices / 20 ? 0 : -1;
        vertexSubset next =
            map_edges<Kernel>(frontier, pull, push, is_open, threshold, sparse_no_filter);
        frontier.del();
        frontier = next;
    }
    frontier.del();
    return result;
}

// Every vertex is computed anew from its neighbours, until the states settle.
template <class Kernel> static auto recompute(const Kernel &kernel) {
    using State = typename Kernel::State;
    auto result = map_vertices([&](Vertex v) { return kernel.init(v); });
    auto sums = map_vertices([](Vertex) { return Kernel::none(); });
    State *const states = result.get(), *const gathered = sums.get();
#if ANY_SOURCE_ONLY
    VertexArray<State> shares(Kernel::SOURCE_ONLY ? new State[input.vertices] : nullptr);
    State *const sent = shares.get();
#endif
    const auto gather = [=](Vertex from, Vertex to, EdgeData edge) {
#if ANY_SOURCE_ONLY
        const State offer =
            Kernel::SOURCE_ONLY ? sent[from] : kernel.propagate(states[from], from, to, edge);
#else
        const State offer = kernel.propagate(states[from], from, to, edge);
#endif
        gathered[to] = kernel.reduce(gathered[to], offer);
        return false;
    };
    const auto update = [=](Vertex v) {
        const State old = states[v];
        states[v] = kernel.update(v, old, gathered[v]);
        gathered[v] = Kernel::none();
        return Kernel::change(old, states[v]);
    };
    vertexSubset all = vertices_where(always);
    int64_t iteration = 0;
    do {
        count_iteration(kernel, ++iteration);
#if ANY_SOURCE_ONLY
        if (Kernel::SOURCE_ONLY)
            for_each_vertex(
                [=](Vertex v) { sent[v] = kernel.propagate(states[v], v, v, EdgeData()); });
#endif
        // A threshold of 0 always pulls, so no update needs to be atomic.
        map_edges<Kernel>(all, gather, gather, always, 0, no_output);
    } while (!converged(reduce_vertices(0.0, update, addF<double>())));
    all.del();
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
