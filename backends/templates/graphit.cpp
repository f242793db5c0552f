// The externs of a GraphIt program: all that its language cannot say. GraphIt owns main and runs
// the traversals; the query runs beside it as a coroutine, and waits whenever it needs one.

#include <fstream>
#include <omp.h>
#include <ucontext.h>

// @headers

namespace grafsh {

// @shared

static void answer();

// GraphIt keeps the command line to itself, so it is read back from the system.
static std::vector<std::string> command_line() {
    std::ifstream stream("/proc/self/cmdline");
    std::vector<std::string> words;
    for (std::string word; std::getline(stream, word, '\0');)
        words.push_back(word);
    if (words.empty())
        fail("cannot read /proc/self/cmdline");
    return words;
}

static int standard_output; // set aside while GraphIt prints how long loading took

static std::string prepare_input() {
    std::vector<std::string> words = command_line();
    std::vector<char *> argv;
    for (std::string &word : words)
        argv.push_back(&word[0]);
    read_input(argv.size(), argv.data());
#if PAYLOAD_NUMBERED
    read_edge_data(0, input.arcs);
#endif
    standard_output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
#if PAYLOAD_PLAIN
    return path_of(PAYLOAD + ".sg");
#else
    return path_of(PAYLOAD + ".wsg");
#endif
}

static struct { ucontext_t graphit, query; } contexts;

// Runs the query until it needs a traversal, or to its end.
static void resume_query() {
    static char stack[8 << 20];
    if (!contexts.query.uc_link) {
        fflush(stdout);
        dup2(standard_output, STDOUT_FILENO);
        getcontext(&contexts.query);
        contexts.query.uc_stack = {stack, 0, sizeof stack};
        contexts.query.uc_link = &contexts.graphit;
        makecontext(&contexts.query, answer, 0);
    }
    swapcontext(&contexts.graphit, &contexts.query);
}

static std::function<void()> begin_iteration;

// The traversal that the query waits for, if it is of this kernel.
template <class Kernel> struct Running {
    using State = typename Kernel::State;
    static const Kernel *kernel;
    static State *states;
    static State *spare; // what each vertex sends, or under recompute what it has gathered

    static VertexArray<State> await(const Kernel &wanted) {
        VertexArray<State> result(new State[input.vertices]), second(new State[input.vertices]);
        kernel = &wanted;
        states = result.get();
        spare = second.get();
        int64_t iteration = 0;
        begin_iteration = [&] { count_iteration(wanted, ++iteration); };
        swapcontext(&contexts.query, &contexts.graphit);
        kernel = nullptr;
        return result;
    }

    // Whether the vertex is a source.
    static bool start(Vertex v) {
        states[v] = kernel->init(v);
        return !Kernel::is_none(states[v]);
    }
    // A state that is wider than a word is sent from a copy, which no thread is writing.
    static void prepare(Vertex v) {
        if (Kernel::TEARS)
            spare[v] = states[v];
    }
    static bool merge(Vertex from, Vertex to, EdgeData edge) {
        const State sent = (Kernel::TEARS ? spare : states)[from];
        return kernel->merge(states[to], kernel->propagate(sent, from, to, edge));
    }

    static void reset(Vertex v) {
        states[v] = kernel->init(v);
        spare[v] = Kernel::none();
    }
    static void gather(Vertex from, Vertex to, EdgeData edge) {
        spare[to] = kernel->reduce(spare[to], kernel->propagate(states[from], from, to, edge));
    }
    // Returns how much the state changed.
    static double update(Vertex v, State gathered) {
        const State old = states[v];
        states[v] = kernel->update(v, old, gathered);
        return Kernel::change(old, states[v]);
    }
    static double update(Vertex v) {
        const State gathered = spare[v];
        spare[v] = Kernel::none();
        return update(v, gathered);
    }
};

template <class Kernel> const Kernel *Running<Kernel>::kernel;
template <class Kernel> typename Kernel::State *Running<Kernel>::states;
template <class Kernel> typename Kernel::State *Running<Kernel>::spare;

template <class Kernel> static auto relax(const Kernel &kernel) {
    return Running<Kernel>::await(kernel);
}

template <class Kernel> static auto sweep(const Kernel &kernel) {
    return Running<Kernel>::await(kernel);
}

template <class Kernel> static auto recompute(const Kernel &kernel) {
    return Running<Kernel>::await(kernel);
}

// A key as an element of a GraphIt vector, where less is better: SIGN is -1 for a maximum. The
// largest element stands for none, and its negation for the infinity that beats all.
template <class Cell, int SIGN> struct Coding {
    static constexpr Cell WORST = std::is_integral<Cell>::value ? Cell(INT32_MAX) : Cell(INFINITY);

    static Cell encode(int64_t word) {
        return word == WORD_NONE ? WORST : word_is_finite(word) ? Cell(SIGN * word) : -WORST;
    }
    static Cell encode(double real) {
        return isnan(real) ? WORST : SIGN * real;
    }
    static int64_t word(Cell cell) {
        return cell != -WORST ? SIGN * int64_t(cell)
               : SIGN > 0     ? WORD_MINUS_INFINITY
                              : WORD_INFINITY;
    }
    static double real(Cell cell) {
        return SIGN * cell + 0.0;
    }
};

// In a sum that GraphIt takes, -0.0 stands for none: it adds nothing, and no value is written so.
static double summand_of(double real) {
    return isnan(real) ? -0.0 : real + 0.0;
}

static double real_of_sum(double sum) {
    const double none = -0.0;
    return memcmp(&sum, &none, sizeof sum) == 0 ? NAN : sum;
}

// The size of a frontier plus its arcs, which each thread adds up for itself.
struct Reach {
    static constexpr int SPACING = 16; // cache lines are fetched in pairs
    std::vector<int64_t> counts = std::vector<int64_t>(omp_get_max_threads() * SPACING);

    void add(int degree) {
        counts[omp_get_thread_num() * SPACING] += 1 + degree;
    }
    // By the rule of GraphIt's own hybrid schedules. Starts the next count.
    bool is_dense() {
        int64_t total = 0;
        for (int64_t &count : counts) {
            total += count;
            count = 0;
        }
        return total > input.arcs / 20;
    }
};

static Reach reach;

// @query
