// Gemini's side of a program: its loader, and the traversals as signals and slots. A rank computes
// the states of the vertices that it owns, and all ranks share theirs when a traversal ends.

// @headers

#include "core/graph.hpp"

namespace grafsh {

#if PAYLOAD_PLAIN
using Payload = Empty;
#else
using Payload = int32_t;
#endif

static Graph<Payload> *graph;

static bool is_root() {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0;
}

// Most failures strike all ranks alike. The root then speaks, and the launcher ends the others.
[[noreturn]] static void fail(const std::string &cause) {
    if (!is_root())
        sleep(3);
    fprintf(stderr, "error: %s\n", cause.c_str());
    exit(1);
}

// @shared

using Neighbours = VertexAdjList<Payload>;

static inline EdgeData data_of(const AdjUnit<Payload> *arc) {
#if PAYLOAD_PLAIN
    return {};
#else
    return edge_of(arc->edge_data);
#endif
}

// Lets a level stop at the first neighbour that it reaches.
static void sort_incoming() {
    for (int socket = 0; socket < graph->sockets; socket++) {
        AdjUnit<Payload> *arcs = graph->incoming_adj_list[socket];
        const CompressedAdjIndexUnit *lists = graph->compressed_incoming_adj_index[socket];
#pragma omp parallel for schedule(dynamic, 256)
        for (VertexId i = 0; i < graph->compressed_incoming_adj_vertices[socket]; i++)
            std::sort(
                arcs + lists[i].index, arcs + lists[i + 1].index,
                [](AdjUnit<Payload> a, AdjUnit<Payload> b) { return a.neighbour < b.neighbour; });
    }
}

static void load_graph() {
    graph = new Graph<Payload>();
    graph->load_directed(path_of(PAYLOAD + ".bin"), input.vertices);
    if (int64_t(graph->edges) != input.arcs)
        fail(path_of(PAYLOAD + ".bin") + " does not match its manifest");
#if ANY_FIRST_WINS
    sort_incoming();
#if ANY_BACKWARD
    graph->transpose();
    sort_incoming();
    graph->transpose();
#endif
#endif
}

// Turns the graph the way that a kernel runs, for as long as it lives.
struct Direction {
    const bool backward;
    explicit Direction(bool backward) : backward(backward) {
        if (backward)
            graph->transpose();
    }
    ~Direction() {
        if (backward)
            graph->transpose();
    }
};

using Subset = std::unique_ptr<VertexSubset>;

// Of the vertices that this rank owns.
template <class Test> static Subset vertices_where(Test test) {
    Subset subset(graph->alloc_vertex_subset());
    const VertexId *owned = &graph->partition_offset[graph->partition_id];
#pragma omp parallel for
    for (VertexId first = owned[0]; first < owned[1]; first += 64)
        for (VertexId v = first; v < std::min(first + 64, owned[1]); v++)
            subset->data[WORD_OFFSET(v)] |= uint64_t(test(v)) << BIT_OFFSET(v);
    return subset;
}

static inline bool is_owned(VertexId v) {
    const VertexId *owned = &graph->partition_offset[graph->partition_id];
    return owned[0] <= v && v < owned[1];
}

static bool is_empty_everywhere(const VertexSubset &subset) {
    const auto *words = subset.data, *end = words + WORD_OFFSET(input.vertices) + 1;
    int empty = std::all_of(words, end, [](uint64_t word) { return word == 0; });
    MPI_Allreduce(MPI_IN_PLACE, &empty, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    return empty;
}

// Gives every rank the states that the others own.
template <class State> static void share(State *states) {
    if (graph->partitions == 1)
        return;
    MPI_Datatype type;
    MPI_Type_contiguous(sizeof(State), MPI_BYTE, &type);
    MPI_Type_commit(&type);
    for (int rank = 0; rank < graph->partitions; rank++) {
        const VertexId *owned = &graph->partition_offset[rank];
        MPI_Bcast(states + owned[0], owned[1] - owned[0], type, rank, MPI_COMM_WORLD);
    }
    MPI_Type_free(&type);
}

// One iteration from the active vertices, in which Gemini either pushes their states or calls
// `pull` on every target. Either way `receive` gets the offers, and counts those that it takes.
template <class Kernel, class State, class Pull, class Receive>
static uint64_t advance(const Kernel &kernel, const State *states, Pull pull, Receive receive,
                        VertexSubset *active, VertexSubset *skipped) {
    const auto signal = [=](VertexId from) { graph->emit(from, states[from]); };
    const auto push = [=](VertexId from, State state, Neighbours out) {
        uint64_t changes = 0;
        for (auto *arc = out.begin; arc != out.end; arc++) {
            const Vertex to = arc->neighbour;
            changes += receive(to, kernel.propagate(state, from, to, data_of(arc)));
        }
        return changes;
    };
    return graph->process_edges<uint64_t, State>(signal, push, pull, receive, active, skipped);
}

// Vertices whose state changed offer it to their neighbours, until none changes.
template <class Kernel> static auto relax(const Kernel &kernel) {
    using State = typename Kernel::State;
#if ANY_BACKWARD
    const Direction direction(Kernel::BACKWARD);
#endif
    auto result = map_vertices([&](Vertex v) { return kernel.init(v); });
    State *const states = result.get();
    Subset active = vertices_where([&](Vertex v) { return !Kernel::is_none(states[v]); });
    Subset next(graph->alloc_vertex_subset());
    const auto receive = [&](VertexId to, State offer) -> uint64_t {
        if (!kernel.merge(states[to], offer))
            return 0;
        next->set_bit(to);
        return 1;
    };
    // R is idempotent, so offering an unchanged state again costs less than testing it. A vertex of
    // this rank takes its offer at once, which saves iterations, unless a reader could see it torn.
    const auto pull = [=](VertexId to, Neighbours in) {
        State best = states[to];
        for (auto *arc = in.begin; arc != in.end; arc++) {
            const Vertex from = arc->neighbour;
            best = kernel.reduce(best, kernel.propagate(states[from], from, to, data_of(arc)));
        }
        if (Kernel::same(best, states[to]))
            return;
        if (!Kernel::TEARS && is_owned(to))
            receive(to, best);
        else
            graph->emit(to, best);
    };
    int64_t iteration = 0;
    do {
        count_iteration(kernel, ++iteration);
        advance(kernel, states, pull, receive, active.get(), nullptr);
        std::swap(active, next);
        next->clear();
    } while (!is_empty_everywhere(*active));
    share(states);
    return result;
}

// Level by level: a vertex is final after the level that first reaches it.
template <class Kernel> static auto sweep(const Kernel &kernel) {
    using State = typename Kernel::State;
#if ANY_BACKWARD
    const Direction direction(Kernel::BACKWARD);
#endif
    auto result = map_vertices([&](Vertex v) { return kernel.init(v); });
    State *const states = result.get();
    Subset active = vertices_where([&](Vertex v) { return !Kernel::is_none(states[v]); });
    Subset next(graph->alloc_vertex_subset()), final(graph->alloc_vertex_subset());
    const auto pull = [&](VertexId to, Neighbours in) {
        if (final->get_bit(to))
            return;
        State best = Kernel::none();
        for (auto *arc = in.begin; arc != in.end; arc++) {
            const Vertex from = arc->neighbour;
            if (!active->get_bit(from))
                continue;
            best = kernel.reduce(best, kernel.propagate(states[from], from, to, data_of(arc)));
            if (Kernel::FIRST_WINS && !Kernel::is_none(best))
                break;
        }
        if (!Kernel::is_none(best))
            graph->emit(to, best);
    };
    const auto receive = [&](VertexId to, State offer) -> uint64_t {
        if (final->get_bit(to) || !kernel.merge(states[to], offer))
            return 0;
        next->set_bit(to);
        return 1;
    };
    for (uint64_t iteration = 1, changes = 1; changes > 0; iteration++) {
        count_iteration(kernel, iteration);
        for (Vertex word = 0; word <= WORD_OFFSET(input.vertices); word++)
            final->data[word] |= active->data[word];
        changes = advance(kernel, states, pull, receive, active.get(), final.get());
        std::swap(active, next);
        next->clear();
    }
    share(states);
    return result;
}

template <class Kernel, class Offer>
static inline auto reduce_offers(const Kernel &kernel, Neighbours in, Offer offer) {
    auto total = Kernel::none();
    for (auto *arc = in.begin; arc != in.end; arc++)
        total = kernel.reduce(total, offer(arc));
    return total;
}

// Reals are first added with no test for none, since one would show as a sum that is NaN.
template <class Kernel, class Offer>
static inline auto gather(const Kernel &kernel, Neighbours in, Offer offer, std::true_type) {
    double even = 0, odd = 0; // so that an addition need not wait for the one before
    auto *arc = in.begin;
    for (; in.end - arc >= 2; arc += 2) {
        even += offer(arc);
        odd += offer(arc + 1);
    }
    const double sum = even + odd + (arc != in.end ? offer(arc) : 0);
    return isnan(sum) || in.begin == in.end ? reduce_offers(kernel, in, offer) : sum;
}
template <class Kernel, class Offer>
static inline auto gather(const Kernel &kernel, Neighbours in, Offer offer, std::false_type) {
    return reduce_offers(kernel, in, offer);
}

// Every vertex is computed anew from its neighbours, until the states settle.
template <class Kernel> static auto recompute(const Kernel &kernel) {
    using State = typename Kernel::State;
#if ANY_BACKWARD
    const Direction direction(Kernel::BACKWARD);
#endif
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
    const auto carry = [=](State state, Vertex from, Vertex to, EdgeData edge) {
        return Kernel::SOURCE_ONLY ? state : kernel.propagate(state, from, to, edge);
    };
    const auto receive = [=](VertexId to, State offer) {
        kernel.merge(gathered[to], offer);
        return 0;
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
    const Subset all = vertices_where([](Vertex) { return true; });
    int64_t iteration = 0;
    do {
        count_iteration(kernel, ++iteration);
        graph->process_edges<int, State>(
            [=](VertexId from) { graph->emit(from, sent[from]); },
            [=](VertexId from, State state, Neighbours out) {
                for (auto *arc = out.begin; arc != out.end; arc++)
                    receive(arc->neighbour, carry(state, from, arc->neighbour, data_of(arc)));
                return 0;
            },
            [=](VertexId to, Neighbours in) {
                const auto offer = [=](const AdjUnit<Payload> *arc) {
                    return carry(sent[arc->neighbour], arc->neighbour, to, data_of(arc));
                };
#if ANY_ADDS_REALS
                const State sum =
                    gather(kernel, in, offer, std::integral_constant<bool, Kernel::ADDS_REALS>());
#else
                const State sum = reduce_offers(kernel, in, offer);
#endif
                if (is_owned(to))
                    receive(to, sum);
                else
                    graph->emit(to, sum);
            },
            receive, all.get());
    } while (!converged(graph->process_vertices<double>(update, all.get())));
    share(states);
    return result;
}

// @query

} // namespace grafsh

int main(int argc, char **argv) {
    MPI_Instance mpi(&argc, &argv);
    grafsh::read_input(argc, argv);
#if PAYLOAD_NUMBERED
    grafsh::read_edge_data(0, grafsh::input.arcs);
#endif
    grafsh::load_graph();
    grafsh::answer();
}
