// What every emitted program may use: its command line, the exported folder, sets, fused kernels,
// atomic updates and CSV. Only the paragraphs that a program mentions are printed.

#include <algorithm>
#include <errno.h>
#include <functional>
#include <map>
#include <math.h>
#include <memory>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <string>
#include <time.h>
#include <unistd.h>
#include <vector>

using Vertex = int32_t;

// Whether this process is the one that speaks for all ranks.
static bool is_root() {
    return true;
}

[[noreturn]] static void fail(const std::string &cause) {
    fprintf(stderr, "error: %s\n", cause.c_str());
    exit(1);
}

// An attribute as the manifest describes it.
struct Column {
    std::string file, type, name;
    int places;
    double low, high;
    bool has_gaps;
};

struct Input {
    std::string folder, output;
    double tolerance = 1e-10;
    bool numbers = false, stats = false;
    std::map<std::string, int64_t> facts;
    std::vector<Column> columns;
    std::vector<std::string> names;
    Vertex vertices = 0;
    int64_t arcs = 0;
};

static Input input;

struct Statistics {
    long long rounds = 0, iterations = 0, edges = 0;
    double seconds = 0;
};

static Statistics statistics;

static double seconds_now() {
    timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static double parse_number(const std::string &text) {
    char *end;
    const double number = strtod(text.c_str(), &end);
    if (text.empty() || *end || !isfinite(number))
        fail("'" + text + "' is not a finite number");
    return number + 0.0;
}

// Options come after the graph, the output and the query's `count` arguments.
static void read_command_line(int argc, char **argv, int count, const std::string &arguments) {
    if (argc < 3 + count)
        fail(std::string("usage: ") + argv[0] + " GRAPH OUTPUT" + arguments + " [OPTION...]");
    input.folder = argv[1];
    input.output = argv[2];
    for (int i = 3 + count; i < argc; i++) {
        const std::string option = argv[i];
        if (option == "--numbers")
            input.numbers = true;
        else if (option == "--stats")
            input.stats = true;
        else if (option.compare(0, 12, "--tolerance=") == 0)
            input.tolerance = parse_number(option.substr(12));
        else
            fail("'" + option + "' is not one of --numbers, --stats and --tolerance=X");
    }
}

// The path of a file of the exported graph, which must be readable.
static std::string path_of(const std::string &file) {
    const std::string path = input.folder + "/" + file;
    if (access(path.c_str(), R_OK) != 0)
        fail("cannot read " + path + ": " + strerror(errno));
    return path;
}

static std::vector<std::string> read_lines(const std::string &file) {
    FILE *stream = fopen(path_of(file).c_str(), "r");
    std::vector<std::string> lines;
    std::string line;
    for (int byte; stream && (byte = getc_unlocked(stream)) != EOF;) {
        if (byte == '\n') {
            lines.push_back(line);
            line.clear();
        } else {
            line += byte != '\\' ? byte : getc_unlocked(stream) == 'n' ? '\n' : '\\';
        }
    }
    if (!stream || fclose(stream) != 0)
        fail("cannot read " + path_of(file));
    return lines;
}

// The 8-byte cells of a file from `first` up to `last`.
static std::vector<int64_t> read_cells(const std::string &file, int64_t first, int64_t last) {
    FILE *stream = fopen(path_of(file).c_str(), "rb");
    std::vector<int64_t> cells(last - first);
    if (!stream || fseeko(stream, first * 8, SEEK_SET) != 0 ||
        fread(cells.data(), 8, cells.size(), stream) != cells.size())
        fail(path_of(file) + " is cut short");
    fclose(stream);
    return cells;
}

static void read_manifest() {
    for (const std::string &line : read_lines("manifest")) {
        char key[16], type[16];
        long long number;
        int gaps, name = 0;
        Column column;
        const int fields = sscanf(line.c_str(), "%15s %lld %15s %d %lf %lf %d%n", key, &number,
                                  type, &column.places, &column.low, &column.high, &gaps, &name);
        if (fields == 2)
            input.facts[key] = number;
        if (fields == 7 && line[name] == ' ') {
            column.file = key + ("." + std::to_string(number));
            column.type = type;
            column.name = line.substr(name + 1);
            column.has_gaps = gaps;
            input.columns.push_back(column);
        }
    }
    input.names = read_lines("names");
    if (input.facts["grafsh-graph"] != 1 || input.facts["vertices"] != (int64_t)input.names.size())
        fail(input.folder + " is not a whole graph as :export writes it");
    input.vertices = input.names.size();
    input.arcs = input.facts["arcs"];
}

static void assume(bool holds, const std::string &fact) {
    if (!holds)
        fail("this program assumes that " + fact + "; emit it again with this graph loaded");
}

static Vertex parse_vertex(const std::string &name) {
    if (input.numbers) {
        const long long number = atoll(name.c_str());
        if (number < 0 || number >= input.vertices || std::to_string(number) != name)
            fail("the graph has no vertex with the number '" + name + "'");
        return number;
    }
    const auto found = std::find(input.names.begin(), input.names.end(), name);
    if (found == input.names.end())
        fail("the graph has no vertex '" + name + "'");
    return found - input.names.begin();
}

static void require_distinct(std::vector<Vertex> vertices) {
    std::sort(vertices.begin(), vertices.end());
    const auto twice = std::adjacent_find(vertices.begin(), vertices.end());
    if (twice != vertices.end())
        fail("'" + input.names[*twice] + "' is given twice for the vertices of one set");
}

// `owner` is "edge" or "vertex".
static Column column_named(const std::string &owner, const std::string &name) {
    for (const Column &column : input.columns)
        if (column.name == name && column.file.compare(0, owner.size(), owner) == 0)
            return column;
    fail("the graph has no " + owner + " attribute '" + name + "'");
}

// `role` is "weight" or "capacity". Where the graph has none, it is 1 and has no file.
static Column column_serving_as(const std::string &role) {
    for (const Column &column : input.columns)
        if (column.file == "edge." + std::to_string(input.facts[role]))
            return column;
    return {"", "integer", "", 0, 1, 1, false};
}

static bool holds_numbers(const Column &column, double low, double high) {
    const bool numeric = column.type != "text" && column.type != "boolean";
    const bool empty = input.arcs == 0 && column.file[0] == 'e';
    return numeric && (empty || (low <= column.low && column.high <= high));
}

static bool holds_decimals(const Column &column, int places, double low, double high) {
    return column.type != "real" && column.places <= places && holds_numbers(column, low, high);
}

// Values as words with `places` decimal places.
static std::vector<int64_t> read_words(const Column &column, int places, bool finite, int64_t first,
                                       int64_t last) {
    std::vector<int64_t> words = read_cells(column.file, first, last);
    const int64_t scale = llround(pow(10, places - column.places));
    for (int64_t &word : words) {
        if (word_is_finite(word))
            word *= scale;
        else
            assume(!finite || word == WORD_NONE, column.name + " is finite");
    }
    return words;
}

static std::vector<double> read_reals(const Column &column, bool finite, int64_t first,
                                      int64_t last) {
    std::vector<double> reals(last - first, 1.0);
    if (column.file.empty())
        return reals;
    const std::vector<int64_t> cells = read_cells(column.file, first, last);
    const double scale = pow(10, column.places);
    for (size_t i = 0; i < cells.size(); i++) {
        if (column.type == "real")
            memcpy(&reals[i], &cells[i], 8);
        else
            reals[i] = real_of_word(cells[i]) / scale;
        if (isinf(reals[i]))
            assume(!finite, column.name + " is finite");
    }
    return reals;
}

static std::vector<long double> read_wides(const Column &column, int64_t first, int64_t last) {
    std::vector<long double> wides;
    for (int64_t word : read_cells(column.file, first, last))
        wides.push_back(wide_of_word(word));
    return wides;
}

// All the text that the query can meet, sorted. A text is computed with as its place here.
static std::vector<std::string> dictionary;

static void read_dictionary(const std::vector<Column> &columns, std::vector<std::string> literals) {
    dictionary = literals;
    for (const Column &column : columns)
        for (const std::string &text : read_lines(column.file + ".text"))
            dictionary.push_back(text);
    std::sort(dictionary.begin(), dictionary.end());
    dictionary.erase(std::unique(dictionary.begin(), dictionary.end()), dictionary.end());
}

static int64_t word_of_text(const std::string &text) {
    return std::lower_bound(dictionary.begin(), dictionary.end(), text) - dictionary.begin();
}

static std::vector<int64_t> read_texts(const Column &column, int64_t first, int64_t last) {
    std::vector<int64_t> places, words = read_cells(column.file, first, last);
    for (const std::string &text : read_lines(column.file + ".text"))
        places.push_back(word_of_text(text));
    for (int64_t &word : words)
        word = word == WORD_NONE ? word : places.at(word);
    return words;
}

template <class Row, class Field, class Cell>
static void fill_field(std::vector<Row> &rows, Field Row::*field, const std::vector<Cell> &cells) {
    for (size_t i = 0; i < rows.size(); i++)
        rows[i].*field = cells[i];
}

// Vertices, booleans and text are held as words, and numbers as long doubles.
template <class Item> struct Set {
    bool is_none;
    std::vector<Item> items; // ascending and distinct after settle()

    void add(Item item) {
        is_none = false;
        if (std::is_integral<Item>::value ? item != (Item)WORD_NONE : item == item)
            items.push_back(item);
    }
    template <class Other> void add_all(const Set<Other> &other) {
        is_none &= other.is_none;
        items.insert(items.end(), other.items.begin(), other.items.end());
    }
    void settle() {
        std::sort(items.begin(), items.end());
        items.erase(std::unique(items.begin(), items.end()), items.end());
    }
    bool contains(Item item) const {
        return std::binary_search(items.begin(), items.end(), item);
    }
    int64_t count() const {
        return is_none ? WORD_NONE : items.size();
    }
};

template <class Item> static void intersect_with(Set<Item> &set, const Set<Item> &other) {
    if (set.is_none) {
        set = other;
    } else if (!other.is_none) {
        const auto lacking = [&](Item item) { return !other.contains(item); };
        set.items.erase(std::remove_if(set.items.begin(), set.items.end(), lacking),
                        set.items.end());
    }
}

// As a boolean, which is none if either set is.
template <class Item> static int64_t sets_equal(const Set<Item> &a, const Set<Item> &b) {
    return a.is_none || b.is_none ? WORD_NONE : a.items == b.items;
}

static Set<int64_t> all_vertices() {
    Set<int64_t> set{};
    for (Vertex v = 0; v < input.vertices; v++)
        set.add(v);
    return set;
}

// Names between commas. A backslash keeps the character after it.
static Set<int64_t> parse_vertices(const std::string &list) {
    Set<int64_t> set{};
    for (size_t i = 0; i < list.size(); i++) {
        std::string name;
        for (; i < list.size() && list[i] != ','; i++)
            name += list[i] == '\\' && i + 1 < list.size() ? list[++i] : list[i];
        set.add(parse_vertex(name));
    }
    set.settle();
    return set;
}

template <class Visit> static void for_each_vertex(Visit visit) {
#pragma omp parallel for if (input.vertices > 4096)
    for (Vertex v = 0; v < input.vertices; v++)
        visit(v);
}

template <class Item> using VertexArray = std::unique_ptr<Item[]>;

// The array of `value` at each vertex.
template <class Function> static auto map_vertices(Function value) {
    using Item = decltype(value(0));
    VertexArray<Item> items(new Item[input.vertices]);
    for_each_vertex([&](Vertex v) { items[v] = value(v); });
    return items;
}

// Combines in fixed blocks, so that reals round alike on every rank and in every run.
template <class Total, class Function, class Combine>
static Total reduce_vertices(Total none, Function value, Combine combine) {
    const int64_t block = 4096, vertices = input.vertices;
    std::vector<Total> partial((vertices + block - 1) / block, none);
#pragma omp parallel for if (vertices > block)
    for (int64_t first = 0; first < vertices; first += block) {
        Total total = none;
        for (Vertex v = first; v < std::min(first + block, vertices); v++)
            total = combine(total, value(v));
        partial[first / block] = total;
    }
    for (const Total &total : partial)
        none = combine(none, total);
    return none;
}

// One atomic instruction, and only for an offer that changes the state.
template <class Kernel, class State>
static inline bool merge_by_swap(const Kernel &kernel, State &target, State offer) {
    State seen, merged;
    __atomic_load(&target, &seen, __ATOMIC_RELAXED);
    do {
        merged = kernel.reduce(seen, offer);
        if (Kernel::same(merged, seen))
            return false;
    } while (!__atomic_compare_exchange(&target, &seen, &merged, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED));
    return true;
}

// For states wider than a machine word. They share a few locks by address.
template <class Kernel, class State>
static inline bool merge_under_lock(const Kernel &kernel, State &target, State offer) {
    struct alignas(64) Lock {
        bool held;
    };
    static Lock locks[1024];
    bool &held = locks[(uintptr_t)&target / sizeof(State) % 1024].held;
    while (__atomic_test_and_set(&held, __ATOMIC_ACQUIRE))
        continue;
    const State seen = target, merged = kernel.reduce(seen, offer);
    target = merged;
    __atomic_clear(&held, __ATOMIC_RELEASE);
    return !Kernel::same(merged, seen);
}

// Two kernels that run in one iteration. Each keeps its own none.
template <class First, class Second> struct Fused {
    struct Pair {
        typename First::State first;
        typename Second::State second;
    };
    // A pair that fits a machine word is aligned as one, so that one swap can replace it.
    static constexpr bool PACKED = sizeof(Pair) <= 8;
    static constexpr size_t WORD = sizeof(Pair) <= 2 ? 2 : sizeof(Pair) <= 4 ? 4 : 8;
    struct alignas(PACKED ? WORD : alignof(Pair)) State {
        typename First::State first;
        typename Second::State second;
    };
    static constexpr bool BACKWARD = First::BACKWARD;
#if ATOMICS
    static constexpr bool TEARS = First::TEARS || Second::TEARS;
#endif
#if FUSED_RECOMPUTE
    static constexpr bool SOURCE_ONLY = false, ADDS_REALS = false;
#endif
    First first;
    Second second;

    static State none() {
        return {First::none(), Second::none()};
    }
    static bool is_none(State state) {
        return First::is_none(state.first) && Second::is_none(state.second);
    }
    static bool same(State a, State b) {
        return First::same(a.first, b.first) && Second::same(a.second, b.second);
    }
    static int64_t most_iterations() {
        return std::max(First::most_iterations(), Second::most_iterations());
    }
    State init(Vertex v) const {
        return {first.init(v), second.init(v)};
    }
    template <class Edge> State propagate(State state, Vertex from, Vertex to, Edge edge) const {
        return {first.propagate(state.first, from, to, edge),
                second.propagate(state.second, from, to, edge)};
    }
    State reduce(State a, State b) const {
        return {first.reduce(a.first, b.first), second.reduce(a.second, b.second)};
    }
#if ATOMICS
    bool merge(State &target, State offer) const {
        return merge(target, offer, std::integral_constant<bool, PACKED>());
    }
    bool merge(State &target, State offer, std::true_type) const {
        return merge_by_swap(*this, target, offer);
    }
    bool merge(State &target, State offer, std::false_type) const {
        return first.merge(target.first, offer.first) | second.merge(target.second, offer.second);
    }
#endif
#if FUSED_RECOMPUTE
    State update(Vertex v, State old, State gathered) const {
        return {first.update(v, old.first, gathered.first),
                second.update(v, old.second, gathered.second)};
    }
    static double change(State old, State updated) {
        return First::change(old.first, updated.first) + Second::change(old.second, updated.second);
    }
#endif
};

template <class First, class Second> static Fused<First, Second> fuse(First first, Second second) {
    return {first, second};
}

// Called before each iteration, which are numbered from 1.
template <class Kernel> static void count_iteration(const Kernel &, int64_t iteration) {
    if (iteration > Kernel::most_iterations())
        fail("the query does not converge: values still change after " +
             std::to_string(iteration - 1) + " iterations, round a cycle of the graph");
    statistics.rounds += iteration == 1;
    statistics.iterations++;
}

// Values that keep growing would end as inf, and seem to have settled there.
static bool converged(double change) {
    if (change > 1e300 && isfinite(change))
        fail("the query does not converge: its values grow without bound");
    return change == 0 || change < input.tolerance;
}

// Totals are added up anew in each iteration, in any order, so they may differ by rounding alone.
static inline bool totals_agree(double a, double b) {
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) < 1e-13 * fabs(a);
}

// Integers are exact up to 2^64. One that outgrows even a long double has not settled.
static inline bool totals_agree(long double a, long double b) {
    if (fabsl(a) < 18446744073709551616.0L || isnan(a))
        return a == b || (isnan(a) && isnan(b));
    return fabsl(a - b) < 1e-16 * fabsl(a);
}

static inline double real_change(double old, double updated) {
    const double change = fabs(updated - old); // NaN from a none, or from the same infinity twice
    return !isnan(change) ? change : isnan(old) == isnan(updated) ? 0 : INFINITY;
}

static std::string format_vertex(int64_t vertex) {
    return vertex == WORD_NONE ? "" : input.numbers ? std::to_string(vertex) : input.names[vertex];
}

static std::string format_boolean(int64_t truth) {
    return truth == WORD_NONE ? "" : truth ? "true" : "false";
}

// With --numbers it is quoted, to be told from none and from its neighbours in a set.
static std::string format_text(int64_t word) {
    if (word == WORD_NONE || !input.numbers)
        return word == WORD_NONE ? "" : dictionary[word];
    std::string quoted = "'";
    for (char byte : dictionary[word])
        quoted.append(byte == '\'' ? 2 : 1, byte);
    return quoted + "'";
}

// The fewest digits that read back as the same double.
static std::string format_real(double real) {
    char digits[32] = "";
    for (int precision = 15; precision <= 17 && !isnan(real); precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, real);
        if (strtod(digits, nullptr) == real)
            break;
    }
    return isfinite(real) && !strpbrk(digits, ".e") ? digits + std::string(".0") : digits;
}

static std::string format_integer(int64_t word) {
    if (word_is_finite(word))
        return std::to_string(word);
    return word == WORD_NONE ? "" : word > 0 ? "inf" : "-inf";
}

static std::string format_wide(long double wide) {
    static bool warned = false;
    if (wide >= INT64_MIN && wide <= INT64_MAX)
        return std::to_string((long long)wide);
    if (isfinite(wide) && !warned && is_root())
        fputs("warning: an integer went past 64 bits and is approximate\n", stderr);
    warned |= isfinite(wide);
    return format_real(wide);
}

template <class Item, class Format>
static std::string format_set(const Set<Item> &set, Format format) {
    std::string text;
    for (size_t i = 0; i < set.items.size(); i++)
        text += (i ? ", " : "") + format(set.items[i]);
    return set.is_none ? "" : "{" + text + "}";
}

// A spreadsheet would run such a cell.
static bool looks_like_formula(const std::string &cell) {
    char *end;
    return !cell.empty() && strchr("=+-@\t\r", cell[0]) && (strtod(cell.c_str(), &end), *end);
}

static FILE *output;

static void write_row(std::initializer_list<std::string> cells) {
    if (!is_root())
        return;
    if (!output && !(output = input.output == "-" ? stdout : fopen(input.output.c_str(), "w")))
        fail("cannot write " + input.output + ": " + strerror(errno));
    std::string row;
    for (const std::string &cell : cells) {
        const bool guarded = !input.numbers && looks_like_formula(cell);
        const char *quote = guarded || cell.find_first_of(",\"\r\n") != cell.npos ? "\"" : "";
        row += guarded ? "\"'" : quote;
        for (char byte : cell)
            row.append(byte == '"' ? 2 : 1, byte);
        (row += quote) += ',';
    }
    row.back() = '\n';
    fwrite(row.data(), 1, row.size(), output);
}

static void finish_output() {
    if (!is_root())
        return;
    if (fflush(output) != 0 || ferror(output))
        fail("cannot write " + input.output + ": " + strerror(errno));
    if (!input.stats)
        return;
    fprintf(stderr, "stat: rounds %lld\nstat: iterations %lld\nstat: run_ms %.3f\n",
            statistics.rounds, statistics.iterations, statistics.seconds * 1000);
    if (statistics.edges)
        fprintf(stderr, "stat: edges %lld\n", statistics.edges);
}
