// CombBLAS's side of a program: an iteration is the product of the distributed matrix of arcs with
// a vector of states, over the semiring whose sum is R and whose product is P.

#include <CombBLAS/CombBLAS.h>
#include <sys/stat.h>
#include <unordered_map>

// @headers

namespace grafsh {

static int rank;

static int ranks;

static MPI_Comm failing; // where ranks that fail meet

static bool is_root() {
    return rank == 0;
}

static std::vector<std::string> scratch; // a temporary folder, and then the files in it

static void remove_scratch() {
    for (; !scratch.empty(); scratch.pop_back())
        remove(scratch.back().c_str());
}

// Most failures strike all ranks alike, and one reports. A rank that stays alone ends the job.
[[noreturn]] static void fail(const std::string &cause) {
    remove_scratch();
    MPI_Request meeting;
    int everyone = 0;
    MPI_Ibarrier(failing, &meeting);
    for (const double limit = MPI_Wtime() + 2; !everyone && MPI_Wtime() < limit; usleep(1000))
        MPI_Test(&meeting, &everyone, MPI_STATUS_IGNORE);
    if (is_root() || !everyone)
        fprintf(stderr, "error: %s\n", cause.c_str());
    if (!everyone)
        MPI_Abort(MPI_COMM_WORLD, 1);
    MPI_Finalize();
    _exit(1); // CombBLAS's destructors would call MPI
}

// @shared

template <class Item> static void reduce_across_ranks(Item *items, int count, MPI_Op operation) {
    MPI_Allreduce(MPI_IN_PLACE, items, count, combblas::MPIType<Item>(), operation, MPI_COMM_WORLD);
}

// Where each rank's part starts, and then the total.
static std::vector<int> offsets_of(const std::vector<int> &counts) {
    std::vector<int> offsets(1);
    for (int count : counts) {
        if (count > INT_MAX - offsets.back())
            fail("a rank would hold 2^31 items or more, which MPI cannot count");
        offsets.push_back(offsets.back() + count);
    }
    return offsets;
}

// Fills `make_room(total)` with the items of all ranks, in the order of the ranks.
template <class Item, class Room>
static void concatenate(const Item *own, int count, Room make_room) {
    std::vector<int> counts(ranks);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
    const std::vector<int> offsets = offsets_of(counts);
    const MPI_Datatype type = combblas::MPIType<Item>();
    MPI_Allgatherv(own, count, type, make_room(offsets.back()), counts.data(), offsets.data(), type,
                   MPI_COMM_WORLD);
}

// This rank reads the arcs from here up to last_arc.
static int64_t first_arc;

static int64_t last_arc;

struct Entry : EdgeData {
#if ANY_ENDS
    Vertex from, to;
#endif
};

using Block = combblas::SpDCCols<Vertex, Entry>;

using Matrix = combblas::SpParMat<Vertex, Entry, Block>;

static std::shared_ptr<combblas::CommGrid> grid;

// Row `to` of column `from` holds the arc. The matrix is put together from its blocks, because
// CombBLAS's constructors would merge parallel arcs; its products take each of them in turn.
static Matrix *load_matrix(bool backward) {
    using Triple = std::tuple<Vertex, Vertex, Entry>;
    if (last_arc - first_arc > INT_MAX)
        fail("a rank would read 2^31 arcs or more; use more ranks");
    std::vector<int64_t> arcs = read_cells("plain.bin", first_arc, last_arc);
    const Matrix layout(grid);
    const auto place = [&](size_t i, Triple &triple) {
        Vertex ends[2];
        memcpy(ends, &arcs[i], sizeof ends);
        const Vertex from = ends[backward], to = ends[!backward];
        if (std::min(from, to) < 0 || std::max(from, to) >= input.vertices)
            fail(path_of("plain.bin") + " does not match its manifest");
#if !PAYLOAD_PLAIN
        static_cast<EdgeData &>(std::get<2>(triple)) = edge_data[i];
#endif
#if ANY_ENDS
        std::get<2>(triple).from = from;
        std::get<2>(triple).to = to;
#endif
        return layout.Owner(input.vertices, input.vertices, to, from, std::get<0>(triple),
                            std::get<1>(triple));
    };

    Triple triple;
    std::vector<int> sent(ranks), received(ranks);
    for (size_t i = 0; i < arcs.size(); i++)
        sent[place(i, triple)]++;
    MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, MPI_COMM_WORLD);
    const std::vector<int> sent_at = offsets_of(sent), received_at = offsets_of(received);
    std::vector<int> next = sent_at;
    Triple *outgoing = new Triple[arcs.size()];
    for (size_t i = 0; i < arcs.size(); i++) {
        const int owner = place(i, triple);
        outgoing[next[owner]++] = triple;
    }
    arcs = std::vector<int64_t>();
    Triple *incoming = new Triple[received_at.back()];
    const MPI_Datatype type = combblas::MPIType<Triple>();
    MPI_Alltoallv(outgoing, sent.data(), sent_at.data(), type, incoming, received.data(),
                  received_at.data(), type, MPI_COMM_WORLD);
    delete[] outgoing;

    const int side = grid->GetGridRows();
    const auto extent = [&](int position) {
        return input.vertices / side + (position == side - 1 ? input.vertices % side : 0);
    };
    const combblas::SpTuples<Vertex, Entry> triples(received_at.back(),
                                                    extent(grid->GetRankInProcCol()),
                                                    extent(grid->GetRankInProcRow()), incoming);
    return new Matrix(new Block(triples, false), grid);
}

static Matrix *matrices[2]; // forward and backward

static int64_t products; // on this rank

// An element of the vectors, and the semiring on such elements.
template <class Kernel> struct Element {
    typename Kernel::State state;
    static const Kernel *kernel;

    bool is_none() const {
        return Kernel::is_none(state);
    }
    static Element id() {
        return {Kernel::none()};
    }
    static Element add(const Element &a, const Element &b) {
        return {kernel->reduce(a.state, b.state)};
    }
    static Element multiply(const Entry &arc, const Element &sender) {
        products++;
#if ANY_ENDS
        return {kernel->propagate(sender.state, arc.from, arc.to, EdgeData(arc))};
#else
        return {kernel->propagate(sender.state, 0, 0, EdgeData(arc))};
#endif
    }
    static void axpy(const Entry &arc, const Element &sender, Element &sum) {
        if (!sender.is_none())
            sum = add(sum, multiply(arc, sender));
    }
    static bool returnedSAID() { // no product is withheld: none is the sum's identity
        return false;
    }
    void operator=(Vertex) { // CombBLAS compiles this for its BFS, which is never asked for
    }
    Element operator()(const Element &a, const Element &b) const {
        return add(a, b);
    }
    static MPI_Op mpi_op() {
        return combblas::MPIOp<Element, Element>::op();
    }
};

template <class Kernel> const Kernel *Element<Kernel>::kernel;

} // namespace grafsh

template <class Kernel> struct combblas::promote_trait<grafsh::Entry, grafsh::Element<Kernel>> {
    using T_promote = grafsh::Element<Kernel>;
};

namespace grafsh {

// Each rank holds the states of a range of vertices.
template <class Kernel> using Vector = combblas::FullyDistVec<Vertex, Element<Kernel>>;

template <class Kernel> static Vector<Kernel> initial_states(const Kernel &kernel) {
    Element<Kernel>::kernel = &kernel;
    Vector<Kernel> states(grid, input.vertices, Element<Kernel>::id());
    const Vertex first = states.LengthUntil();
    for (Vertex i = 0; i < states.LocArrSize(); i++)
        states.SetLocalElement(i, {kernel.init(first + i)});
    return states;
}

template <class Kernel> static auto share_states(const Vector<Kernel> &states) {
    using State = typename Kernel::State;
    VertexArray<State> all(new State[input.vertices]);
    concatenate(states.GetLocArr(), states.LocArrSize(), [&](int) { return all.get(); });
    reduce_across_ranks(&products, 1, MPI_SUM);
    statistics.edges += products;
    products = 0;
    return all;
}

// Multiplies by the states that have just changed until there are none. `take` is given a state
// and the sum of what is offered to it, and says whether it changed the state.
template <class Kernel, class Take> static auto spread(const Kernel &kernel, Take take) {
    using Semiring = Element<Kernel>;
    const Matrix &arcs = *matrices[Kernel::BACKWARD];
    Vector<Kernel> states = initial_states(kernel), changed = states;
    const Vertex own = states.LocArrSize();
    int64_t active = 0;
    for (Vertex i = 0; i < own; i++)
        active += !states.GetLocArr()[i].is_none();
    const auto offer = [&](Vertex i, const Semiring &sum) {
        Semiring element = states.GetLocArr()[i];
        if (sum.is_none() || !take(element.state, sum.state))
            return;
        states.SetLocalElement(i, element);
        changed.SetLocalElement(i, element);
        active++;
    };
    for (int64_t iteration = 1; reduce_across_ranks(&active, 1, MPI_SUM), active; iteration++) {
        count_iteration(kernel, iteration);
        // The sparse product merges columns through a heap, which pays only for a few of them.
        const bool few = active < input.vertices / 64;
        active = 0;
        if (few) {
            combblas::FullyDistSpVec<Vertex, Semiring> sums(
                changed, [](const Semiring &element) { return !element.is_none(); });
            for (Vertex i : sums.GetLocalInd())
                changed.SetLocalElement(i, Semiring::id());
            combblas::SpMV<Semiring>(arcs, sums, sums, false);
            const std::vector<Vertex> reached = sums.GetLocalInd();
            const std::vector<Semiring> offers = sums.GetLocalNum();
            for (size_t i = 0; i < reached.size(); i++)
                offer(reached[i], offers[i]);
        } else {
            const Vector<Kernel> sums = combblas::SpMV<Semiring>(arcs, changed);
            for (Vertex i = 0; i < own; i++) {
                changed.SetLocalElement(i, Semiring::id());
                offer(i, sums.GetLocArr()[i]);
            }
        }
    }
    return share_states<Kernel>(states);
}

// Vertices whose state changed offer it to their neighbours, until none changes.
template <class Kernel> static auto relax(const Kernel &kernel) {
    using State = typename Kernel::State;
    return spread(kernel, [&](State &state, State offer) {
        const State old = state;
        state = kernel.reduce(old, offer);
        return !Kernel::same(state, old);
    });
}

// Level by level: a vertex is final after the level that first reaches it.
template <class Kernel> static auto sweep(const Kernel &kernel) {
    using State = typename Kernel::State;
    return spread(kernel, [](State &state, State offer) {
        const bool first = Kernel::is_none(state);
        state = offer;
        return first;
    });
}

// Every vertex is computed anew from its neighbours, until the states settle.
template <class Kernel> static auto recompute(const Kernel &kernel) {
    Vector<Kernel> states = initial_states(kernel);
    const Vertex first = states.LengthUntil();
    int64_t iteration = 0;
    double change;
    do {
        count_iteration(kernel, ++iteration);
        const Vector<Kernel> sums =
            combblas::SpMV<Element<Kernel>>(*matrices[Kernel::BACKWARD], states);
        change = 0;
        for (Vertex i = 0; i < states.LocArrSize(); i++) {
            const auto old = states.GetLocArr()[i].state;
            const auto updated = kernel.update(first + i, old, sums.GetLocArr()[i].state);
            states.SetLocalElement(i, {updated});
            change += Kernel::change(old, updated);
        }
        reduce_across_ranks(&change, 1, MPI_SUM);
    } while (!converged(change));
    return share_states<Kernel>(states);
}

// @query

// The lines of an edge list that start in this rank's share of its bytes. A line is a source, a
// target and any attributes, between commas or else blanks. The first may be a header.
class EdgeList {
  public:
    using Fields = std::vector<std::string>;
    Fields attributes;

    EdgeList(const char *file, int64_t size) : path(file), stream(fopen(file, "r")) {
        if (!stream)
            fail("cannot read " + path + ": " + strerror(errno));
        Fields head;
        if (!read_line(head, size) || head.size() < 2)
            fail(path + " does not start with an edge");
        bool titled = false;
        for (const char *title : {"source", "src", "from"})
            titled |= strcasecmp(head[0].c_str(), title) == 0;
        for (size_t i = 2; i < head.size(); i++)
            attributes.push_back(titled   ? head[i]
                                 : i == 2 ? "weight"
                                          : "c" + std::to_string(i + 1));
        const int64_t body = titled ? position : line_start;
        start = body + (size - body) * rank / ranks;
        end = body + (size - body) * (rank + 1) / ranks;
    }
    ~EdgeList() {
        free(line);
        fclose(stream);
    }

    template <class Visit> void for_each(Visit visit) {
        position = std::max<int64_t>(start - 1, 0);
        fseeko(stream, position, SEEK_SET);
        if (start > 0) // the rest of the line before is another rank's
            position += getline(&line, &capacity, stream);
        for (Fields fields; read_line(fields, end); visit(fields))
            if (fields.size() != attributes.size() + 2 || fields[0].empty() || fields[1].empty())
                reject("is not a source, a target and " + std::to_string(attributes.size()) +
                       " more fields, as the first line is");
    }

  private:
    const std::string path;
    FILE *const stream;
    char *line = nullptr;
    size_t capacity = 0;
    const char *separators = nullptr;
    int64_t position = 0, line_start = 0, start, end;

    [[noreturn]] void reject(const std::string &how) const {
        fail(path + ": the line at byte " + std::to_string(line_start) + " " + how);
    }

    bool read_line(Fields &fields, int64_t limit) {
        for (fields.clear(); fields.empty() && position < limit;) {
            const ssize_t length = getline(&line, &capacity, stream);
            if (length < 0)
                fail("cannot read " + path);
            line_start = position;
            position += length;
            char *rest = line + (line_start == 0 && strncmp(line, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
            if (strchr("#%\r\n", rest[strspn(rest, " \t")]) && strlen(line) == (size_t)length)
                continue;
            if (strlen(line) != (size_t)length || strpbrk(rest, "\"\\"))
                reject("is not plain text without quotes; :load the file and :export it");
            if (!separators)
                separators = strchr(rest, ',') ? "," : " \t";
            while (const char *field = strsep(&rest, separators)) {
                size_t size = strlen(field += strspn(field, " \t"));
                while (size && strchr(" \t\r\n", field[size - 1]))
                    size--;
                if (size || *separators == ',')
                    fields.emplace_back(field, size);
            }
        }
        return !fields.empty();
    }
};

// What the values of one attribute of an edge list have in common. Each part merges by its maximum.
struct Survey {
    double minus_low = -INFINITY, high = -INFINITY, places = 0, has_gaps = 0, has_text = 0;

    void add(const std::string &field) {
        char *end;
        const double number = strtod(field.c_str(), &end);
        has_text = has_text || *end;
        has_gaps = has_gaps || field.empty() || isnan(number);
        if (field.empty() || !isfinite(number))
            return;
        minus_low = std::max(minus_low, -number);
        high = std::max(high, number);
        while (places <= 12 && round(number * scale()) / scale() != number)
            places++;
    }
    double scale() const {
        return pow(10, places);
    }
    bool is_exact() const {
        return places <= 12 && std::max(minus_low, high) * scale() < pow(2, 53);
    }
    int64_t cell(const std::string &field) const {
        const double number = field.empty() ? NAN : strtod(field.c_str(), nullptr);
        int64_t word = isnan(number) ? WORD_NONE : number > 0 ? WORD_INFINITY : WORD_MINUS_INFINITY;
        if (!is_exact())
            memcpy(&word, &number, sizeof word);
        else if (isfinite(number))
            word = llround(number * scale());
        return word;
    }
};

// Agrees with the other ranks on the numbers of all their names, and gives those in vertex order.
static std::vector<std::string> number_names(std::unordered_map<std::string, Vertex> &numbers) {
    std::string own, all;
    for (const auto &entry : numbers)
        own.append(entry.first.c_str(), entry.first.size() + 1);
    if (own.size() > INT_MAX)
        fail("the names of the vertices take 2^31 bytes or more");
    concatenate(own.data(), own.size(), [&](int size) { return all.resize(size), &all[0]; });
    for (size_t i = 0; i < all.size(); i += strlen(&all[i]) + 1)
        numbers[&all[i]];

    std::vector<std::string> names;
    bool integers = true;
    for (const auto &entry : numbers) {
        names.push_back(entry.first);
        integers &= std::to_string(atoll(entry.first.c_str())) == entry.first;
    }
    std::sort(names.begin(), names.end(), [=](const std::string &a, const std::string &b) {
        return integers ? atoll(a.c_str()) < atoll(b.c_str()) : a < b;
    });
    for (size_t v = 0; v < names.size(); v++)
        numbers[names[v]] = v;
    return names;
}

// A file in this rank's own folder in $TMPDIR, positioned at a cell. The hole takes no room.
static FILE *create_scratch(const std::string &file, int64_t cell = 0) {
    if (scratch.empty()) {
        const char *parent = getenv("TMPDIR");
        std::string folder = std::string(parent ? parent : "/tmp") + "/grafsh-XXXXXX";
        if (!mkdtemp(&folder[0]))
            fail("cannot make " + folder + ": " + strerror(errno));
        scratch.push_back(folder);
    }
    scratch.push_back(scratch[0] + "/" + file);
    FILE *stream = fopen(scratch.back().c_str(), "w");
    if (!stream || fseeko(stream, cell * 8, SEEK_SET) != 0)
        fail("cannot write " + scratch.back() + ": " + strerror(errno));
    return stream;
}

static void close_scratch(FILE *stream) {
    if (ferror(stream) || fclose(stream) != 0)
        fail("cannot write in " + scratch[0] + ": " + strerror(errno));
}

static void write_manifest(const EdgeList &list, const std::vector<Survey> &surveys,
                           long long vertices, long long arcs, bool undirected) {
    FILE *stream = create_scratch("manifest");
    int weight = -1, capacity = -1;
    for (int k = 0; k < (int)surveys.size(); k++) {
        const Survey &survey = surveys[k];
        const char *name = list.attributes[k].c_str();
        if (strcasecmp(name, "weight") == 0 || strcasecmp(name, "value") == 0)
            weight = k;
        if (strcasecmp(name, "capacity") == 0)
            capacity = k;
        const char *exact = survey.places ? "decimal" : "integer";
        fprintf(stream, "edge %d %s %d %.17g %.17g %d %s\n", k,
                survey.has_text     ? "text"
                : survey.is_exact() ? exact
                                    : "real",
                survey.is_exact() ? (int)survey.places : 0, -survey.minus_low, survey.high,
                (int)survey.has_gaps, name);
    }
    fprintf(stream, "grafsh-graph 1\nvertices %lld\narcs %lld\nweight %d\ncapacity %d\n", vertices,
            arcs, weight, capacity < 0 ? weight : capacity);
    fprintf(stream, "directed %d\nsymmetric %d\n", !undirected, undirected);
    close_scratch(stream);
}

// If GRAPH is a file, each rank exports its share of it for itself, and GRAPH becomes that export.
static bool export_edge_list(int &argc, char **argv) {
    struct stat about;
    if (argc < 2 || stat(argv[1], &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    const bool undirected = strcmp(argv[argc - 1], "--undirected") == 0;
    argc -= undirected;

    EdgeList list(argv[1], about.st_size);
    std::unordered_map<std::string, Vertex> numbers;
    std::vector<Survey> surveys(list.attributes.size());
    int64_t own = 0, arcs;
    list.for_each([&](const EdgeList::Fields &fields) {
        numbers[fields[0]] = numbers[fields[1]] = 0;
        for (size_t k = 0; k < surveys.size(); k++)
            surveys[k].add(fields[k + 2]);
        own += 1 + (undirected && fields[0] != fields[1]);
    });
    MPI_Scan(&own, &last_arc, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(&own, &arcs, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    first_arc = last_arc - own;
    for (Survey &survey : surveys)
        reduce_across_ranks(&survey.minus_low, sizeof survey / sizeof(double), MPI_MAX);
    const std::vector<std::string> names = number_names(numbers);
    write_manifest(list, surveys, names.size(), arcs, undirected);

    std::vector<FILE *> streams{create_scratch("plain.bin", first_arc)};
    for (size_t k = 0; k < surveys.size(); k++)
        streams.push_back(create_scratch("edge." + std::to_string(k), first_arc));
    std::vector<int64_t> degrees[2];
    degrees[0] = degrees[1] = std::vector<int64_t>(names.size());
    list.for_each([&](const EdgeList::Fields &fields) {
        Vertex ends[] = {numbers[fields[0]], numbers[fields[1]]};
        for (int way = undirected && ends[0] != ends[1]; way >= 0; way--) {
            fwrite(ends, sizeof ends, 1, streams[0]);
            for (size_t k = 0; k < surveys.size(); k++) {
                const int64_t cell = surveys[k].cell(fields[k + 2]);
                fwrite(&cell, sizeof cell, 1, streams[k + 1]);
            }
            degrees[0][ends[0]]++;
            degrees[1][ends[1]]++;
            std::swap(ends[0], ends[1]);
        }
    });
    for (int end : {0, 1}) {
        reduce_across_ranks(degrees[end].data(), names.size(), MPI_SUM);
        streams.push_back(create_scratch(end ? "indeg" : "outdeg"));
        fwrite(degrees[end].data(), sizeof(int64_t), names.size(), streams.back());
    }
    streams.push_back(create_scratch("names"));
    for (const std::string &name : names)
        fprintf(streams.back(), "%s\n", name.c_str());
    for (FILE *stream : streams)
        close_scratch(stream);
    argv[1] = &scratch[0][0];
    return true;
}

static void start_ranks(int *argc, char ***argv) {
    MPI_Init(argc, argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_dup(MPI_COMM_WORLD, &failing);
    if (pow(round(sqrt(ranks)), 2) != ranks)
        fail("CombBLAS needs a square number of ranks, not " + std::to_string(ranks));
    grid = std::make_shared<combblas::CommGrid>(MPI_COMM_WORLD, 0, 0);
}

static void load_graph(int argc, char **argv) {
#ifndef EXPORTED_GRAPHS_ONLY
    const bool listed = export_edge_list(argc, argv);
#else
    const bool listed = false;
#endif
    read_input(argc, argv);
    if (!listed) {
        first_arc = input.arcs * rank / ranks;
        last_arc = input.arcs * (rank + 1) / ranks;
    }
#if !PAYLOAD_PLAIN
    read_edge_data(first_arc, last_arc);
#endif
    matrices[0] = load_matrix(false);
#if ANY_BACKWARD
    matrices[1] = load_matrix(true);
#endif
#if !PAYLOAD_PLAIN
    edge_data = std::vector<EdgeData>();
#endif
    remove_scratch();
}

} // namespace grafsh

int main(int argc, char **argv) {
    std::cout.rdbuf(nullptr); // CombBLAS announces each operation that it defines
    grafsh::start_ranks(&argc, &argv);
    grafsh::load_graph(argc, argv);
    grafsh::answer();
    grafsh::grid.reset();
    MPI_Finalize();
}
