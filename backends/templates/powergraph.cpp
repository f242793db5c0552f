// PowerGraph's side of a program: its loader, and the traversals as vertex programs on the
// synchronous engine.

#include <graphlab.hpp>
#include <graphlab/parallel/cache_line_pad.hpp>

// @headers

namespace grafsh {

static graphlab::distributed_control *control;

static bool is_root() {
    return control->procid() == 0;
}

// Most failures strike all ranks alike. The root then speaks, and the launcher ends the others.
[[noreturn]] static void fail(const std::string &cause) {
    if (!is_root())
        sleep(3);
    fprintf(stderr, "error: %s\n", cause.c_str());
    fflush(nullptr);
    _exit(1); // PowerGraph's threads are still running, so no destructor may
}

// @shared

template <class Kernel> static VertexArray<typename Kernel::State> relax(const Kernel &kernel);

template <class Kernel> static VertexArray<typename Kernel::State> sweep(const Kernel &kernel);

template <class Kernel> static VertexArray<typename Kernel::State> recompute(const Kernel &kernel);

// @query

// A graph has one type of vertex data, so the traversals take turns in the same bytes.
struct VertexData : graphlab::IS_POD_TYPE {
    unsigned char bytes[LARGEST_STATE];
};

#if PAYLOAD_PLAIN
using ArcData = graphlab::empty;
#else
struct ArcData : graphlab::IS_POD_TYPE {
    EdgeData attributes;
};
#endif

using Graph = graphlab::distributed_graph<VertexData, ArcData>;

static Graph *graph;

// PowerGraph drops loops, so they are kept here, on every rank, and followed in `apply`.
static std::vector<std::pair<Vertex, int32_t>> loops; // the vertex and the payload, sorted

static EdgeData edge_with(int32_t payload) {
#if PAYLOAD_PLAIN
    return EdgeData();
#else
    return edge_of(payload);
#endif
}

static bool parse_arc(Graph &into, const std::string &, const std::string &line) {
    char *rest;
    const Vertex source = strtol(line.c_str(), &rest, 10), target = strtol(rest, &rest, 10);
    const int32_t payload = strtol(rest, &rest, 10);
    if (*rest || std::min(source, target) < 0 || std::max(source, target) >= input.vertices)
        return false;
    ArcData data;
#if !PAYLOAD_PLAIN
    data.attributes = edge_with(payload);
#endif
    if (source == target)
        loops.emplace_back(source, payload); // one thread reads a file
    else
        into.add_edge(source, target, data);
    return true;
}

static void load_graph() {
    graph = new Graph(*control);
    for (int64_t v = control->procid(); v < input.vertices; v += control->numprocs())
        graph->add_vertex(v); // an isolated vertex would not exist otherwise
    graph->load(path_of(PAYLOAD + ".tsv"), parse_arc);
    graph->finalize();

    std::vector<decltype(loops)> found(control->numprocs());
    found[control->procid()].swap(loops);
    control->all_gather(found);
    for (const auto &some : found)
        loops.insert(loops.end(), some.begin(), some.end());
    std::sort(loops.begin(), loops.end());
    if ((int64_t)(graph->num_edges() + loops.size()) != input.arcs)
        fail(path_of(PAYLOAD + ".tsv") + " does not match its manifest");
}

// A kernel on this graph. As a value it is a state whose += is R, for messages and gathers.
template <class Kernel> struct Offer {
    using State = typename Kernel::State;
    static const Kernel *kernel;
    static constexpr graphlab::edge_dir_type AHEAD = Kernel::BACKWARD ? graphlab::IN_EDGES
                                                                      : graphlab::OUT_EDGES,
                                             BEHIND = Kernel::BACKWARD ? graphlab::OUT_EDGES
                                                                       : graphlab::IN_EDGES;
    State state;

    Offer(State offered = Kernel::none()) : state(offered) {
    }
    Offer &operator+=(const Offer &other) {
        state = kernel->reduce(state, other.state);
        return *this;
    }
    // Not a POD type: those are assigned at any offset of a buffer, where a long double faults.
    void save(graphlab::oarchive &archive) const {
        archive.write((const char *)&state, sizeof state);
    }
    void load(graphlab::iarchive &archive) {
        archive.read((char *)&state, sizeof state);
    }

    static State state_of(const VertexData &data) {
        State stored;
        memcpy(&stored, data.bytes, sizeof stored);
        return stored;
    }
    static void store(VertexData &data, State stored) {
        memcpy(data.bytes, &stored, sizeof stored);
    }
    static Graph::vertex_type sender(const Graph::edge_type &edge) {
        return Kernel::BACKWARD ? edge.target() : edge.source();
    }
    static Graph::vertex_type receiver(const Graph::edge_type &edge) {
        return Kernel::BACKWARD ? edge.source() : edge.target();
    }
    static State propagate(State sent, Vertex from, Vertex to, EdgeData edge) {
        return Kernel::is_none(sent) ? sent : kernel->propagate(sent, from, to, edge);
    }
    static State along(const Graph::edge_type &edge) {
        const Graph::vertex_type from = sender(edge);
#if PAYLOAD_PLAIN
        const EdgeData attributes{};
#else
        const EdgeData attributes = edge.data().attributes;
#endif
        return propagate(state_of(from.data()), from.id(), receiver(edge).id(), attributes);
    }
    static State along_loops(Vertex v, State sent) {
        Offer total;
        auto loop = std::lower_bound(loops.begin(), loops.end(), std::make_pair(v, INT32_MIN));
        for (; loop != loops.end() && loop->first == v; ++loop)
            total += propagate(sent, v, v, edge_with(loop->second));
        return total.state;
    }

    static void initialize(const Kernel &running) {
        kernel = &running;
        graph->transform_vertices(
            [](Graph::vertex_type vertex) { store(vertex.data(), kernel->init(vertex.id())); });
    }
    // Each rank fills in the vertices that it masters, and the zeros of the others add nothing.
    static VertexArray<State> share_states() {
        VertexArray<State> all(new State[input.vertices]());
        for (graphlab::lvid_type i = 0; i < graph->num_local_vertices(); i++)
            if (graph->l_is_master(i))
                all[graph->global_vid(i)] = state_of(graph->l_vertex(i).data());
        const size_t size = input.vertices * sizeof(State), piece = 1 << 30;
        for (size_t done = 0; done < size; done += piece)
            MPI_Allreduce(MPI_IN_PLACE, (char *)all.get() + done, std::min(piece, size - done),
                          MPI_BYTE, MPI_BOR, MPI_COMM_WORLD);
        return all;
    }
};

template <class Kernel> const Kernel *Offer<Kernel>::kernel;

static graphlab::graphlab_options at_most(int64_t iterations) {
    graphlab::graphlab_options options;
    options.get_engine_args().set_option("max_iterations", iterations);
    return options;
}

// Whether a state takes an offer, and what it then becomes. In `Improve` any better offer counts.
struct Improve {
    static constexpr bool ONCE = false;
    template <class Kernel, class State>
    static bool take(const Kernel &kernel, State &state, State offer) {
        const State old = state;
        state = kernel.reduce(old, offer);
        return !Kernel::same(state, old);
    }
};

// Only the offers of the level that first reaches a vertex count.
struct Settle {
    static constexpr bool ONCE = true;
    template <class Kernel, class State>
    static bool take(const Kernel &, State &state, State offer) {
        if (!Kernel::is_none(state) || Kernel::is_none(offer))
            return false;
        state = offer;
        return true;
    }
};

#if VARIANT_PULL
// A signalled vertex gathers from all its predecessors and, if it changed, signals its successors.
template <class Kernel, class Rule>
class Spread : public graphlab::ivertex_program<Graph, Offer<Kernel>> {
#else
// A vertex takes the reduction of its messages and, if it changed, sends to its successors.
template <class Kernel, class Rule>
class Spread : public graphlab::ivertex_program<Graph, graphlab::empty, Offer<Kernel>> {
#endif
    using Arcs = Offer<Kernel>;
    using State = typename Kernel::State;
    using Context = typename Spread::icontext_type;
#if VARIANT_PUSH
    Arcs received;
#endif
    bool changed = false;

    static bool would_take(State state, State offer) {
        return Rule::take(*Arcs::kernel, state, offer);
    }

  public:
    // A mirror only scatters, and needs nothing else.
    void save(graphlab::oarchive &archive) const {
        archive << changed;
    }
    void load(graphlab::iarchive &archive) {
        archive >> changed;
    }
#if VARIANT_PULL
    graphlab::edge_dir_type gather_edges(Context &context, const Graph::vertex_type &) const {
        return context.iteration() == 0 ? graphlab::NO_EDGES : Arcs::BEHIND;
    }
    Arcs gather(Context &, const Graph::vertex_type &, Graph::edge_type &edge) const {
        return Arcs::along(edge);
    }
    void apply(Context &context, Graph::vertex_type &vertex, const Arcs &gathered) {
        State state = Arcs::state_of(vertex.data());
        Arcs received = gathered;
        received += Arcs::along_loops(vertex.id(), state);
#else
    void init(Context &, const Graph::vertex_type &, const Arcs &message) {
        received = message;
    }
    graphlab::edge_dir_type gather_edges(Context &, const Graph::vertex_type &) const {
        return graphlab::NO_EDGES;
    }
    void apply(Context &context, Graph::vertex_type &vertex, const graphlab::empty &) {
        State state = Arcs::state_of(vertex.data());
#endif
        changed = context.iteration() == 0 || Rule::take(*Arcs::kernel, state, received.state);
        if (!changed)
            return;
        Arcs::store(vertex.data(), state);
        offer(context, vertex, Arcs::along_loops(vertex.id(), state));
    }
    graphlab::edge_dir_type scatter_edges(Context &, const Graph::vertex_type &) const {
        return changed ? Arcs::AHEAD : graphlab::NO_EDGES;
    }
    void scatter(Context &context, const Graph::vertex_type &, Graph::edge_type &edge) const {
        offer(context, Arcs::receiver(edge), Arcs::along(edge));
    }
    static void offer(Context &context, const Graph::vertex_type &receiver, State offered) {
        if (would_take(Arcs::state_of(receiver.data()), offered))
#if VARIANT_PULL
            context.signal(receiver);
#else
            context.signal(receiver, offered);
#endif
    }
};

template <class Rule, class Kernel> static auto spread(const Kernel &kernel) {
    using Arcs = Offer<Kernel>;
    Arcs::initialize(kernel);
    const int64_t most = std::min<int64_t>(Kernel::most_iterations(), INT_MAX - 1);
    graphlab::synchronous_engine<Spread<Kernel, Rule>> engine(*control, *graph, at_most(most + 1));
    engine.signal_vset(graph->select([](const Graph::vertex_type &vertex) {
        return !Kernel::is_none(Arcs::state_of(vertex.data()));
    }));
    engine.start();
    for (int64_t iteration = 1; iteration <= engine.iteration(); iteration++)
        count_iteration(kernel, iteration);
    control->full_barrier();
    return Arcs::share_states();
}

// Vertices whose state changed offer it to their neighbours, until none changes.
template <class Kernel> static VertexArray<typename Kernel::State> relax(const Kernel &kernel) {
    return spread<Improve>(kernel);
}

// Level by level: a vertex is final after the level that first reaches it.
template <class Kernel> static VertexArray<typename Kernel::State> sweep(const Kernel &kernel) {
    return spread<Settle>(kernel);
}

// How much the vertices of this rank changed in one iteration, by the worker that applied them.
static std::vector<graphlab::cache_line_pad<double>> changes;

template <class Kernel>
class Recompute : public graphlab::ivertex_program<Graph, Offer<Kernel>>,
                  public graphlab::IS_POD_TYPE {
    using Arcs = Offer<Kernel>;
    using State = typename Kernel::State;
    using Context = typename Recompute::icontext_type;

  public:
    // The masters keep the states here. The graph holds what each vertex sends, which for some
    // kernels is the same share along all of its arcs.
    static State *states;

    static void publish(Graph::vertex_type &vertex, State state) {
        const Vertex v = vertex.id();
        states[v] = state;
        Arcs::store(vertex.data(),
                    Kernel::SOURCE_ONLY ? Arcs::propagate(state, v, v, EdgeData()) : state);
    }
    graphlab::edge_dir_type gather_edges(Context &, const Graph::vertex_type &) const {
        return Arcs::BEHIND;
    }
    Arcs gather(Context &, const Graph::vertex_type &, Graph::edge_type &edge) const {
        return Kernel::SOURCE_ONLY ? Arcs::state_of(Arcs::sender(edge).data()) : Arcs::along(edge);
    }
    void apply(Context &, Graph::vertex_type &vertex, const Arcs &gathered) {
        const State old = states[vertex.id()];
        Arcs total = gathered;
        total += Arcs::along_loops(vertex.id(), old);
        const State updated = Arcs::kernel->update(vertex.id(), old, total.state);
        publish(vertex, updated);
        changes[graphlab::fiber_control::get_worker_id()].value += Kernel::change(old, updated);
    }
    graphlab::edge_dir_type scatter_edges(Context &, const Graph::vertex_type &) const {
        return graphlab::NO_EDGES;
    }
};
template <class Kernel> typename Kernel::State *Recompute<Kernel>::states;

// Every vertex is computed anew from its neighbours, until the states settle.
template <class Kernel> static VertexArray<typename Kernel::State> recompute(const Kernel &kernel) {
    using Program = Recompute<Kernel>;
    VertexArray<typename Kernel::State> states(new typename Kernel::State[input.vertices]);
    Offer<Kernel>::kernel = &kernel;
    Program::states = states.get();
    graph->transform_vertices(
        [&](Graph::vertex_type vertex) { Program::publish(vertex, kernel.init(vertex.id())); });
    graphlab::synchronous_engine<Program> engine(*control, *graph, at_most(1));
    int64_t iteration = 0;
    double change;
    do {
        count_iteration(kernel, ++iteration);
        changes.assign(graphlab::fiber_control::get_instance().num_workers(), 0.0);
        engine.signal_all();
        engine.start();
        change = 0;
        for (const auto &part : changes)
            change += part.value;
        control->all_reduce(change);
    } while (!converged(change));
    control->full_barrier();
    graph->transform_vertices([&](Graph::vertex_type vertex) {
        Offer<Kernel>::store(vertex.data(), states[vertex.id()]);
    });
    return Offer<Kernel>::share_states();
}

} // namespace grafsh

int main(int argc, char **argv) {
    graphlab::mpi_tools::init(argc, argv);
    global_logger().set_log_level(LOG_ERROR);
    std::cout.rdbuf(nullptr); // the engine's chatter
    grafsh::control = new graphlab::distributed_control;
    grafsh::read_input(argc, argv);
#if PAYLOAD_NUMBERED
    grafsh::read_edge_data(0, grafsh::input.arcs);
#endif
    grafsh::load_graph();
    grafsh::answer();
    // The control is never destroyed: a rank can wait for ever in its destructor's last barrier.
    MPI_Barrier(MPI_COMM_WORLD);
    graphlab::mpi_tools::finalize();
    _exit(0);
}
