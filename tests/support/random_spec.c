// A grammar with weights, expanded at random. In a production, `$Name` is a nonterminal, `!x` binds
// a fresh variable of sort x from the next `:` or `where` on, and `#x` mentions one: a vertex (u),
// path (p), edge (e) or number (n). A let's `in:` prints as `in`. A leading `=` puts the row's
// vertex in scope. `[` and `]` enclose text that a later `@` of the production repeats, in order.
//
// Inexact reals depend on the order of their sums, so they never decide anything: no comparison or
// tie sees one. They appear only under $Inexact and as the last criterion.
#include "tests/support/random_spec.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

const char *const SPEC_DEFINITIONS[] = {
    "kernel Dist(s) { init(v) = if v == s then 0 else none; propagate(n, e) = n + weight(e); "
    "reduce(a, b) = min(a, b) }",
    "kernel Label { init(v) = v; propagate(n, e) = n; reduce(a, b) = max(a, b) }",
    "kernel Flood(s) { init(v) = v == s; propagate(n, e) = n and capacity(e) > 1; "
    "reduce(a, b) = a or b }",
    "kernel Depth { init(v) = 0; propagate(n, e) = min(n + 1, 5); "
    "reduce(a, b) = if a > b then a else b }",
    "kernel Katz(d) { init(v) = 1 / 1; propagate(n, e) = n / (1 + outdeg(src(e))); "
    "reduce(a, b) = a + b; epilogue(n) = 1 + d * (n ?? 0) }",
    "Km(p) = sum e in p: e.km",
    "Cost(p) = weight(p) + 2 * length(p)",
    "Both(p) = (length(p), capacity(p))",
    "Summary(p) = (head(p), weight(p), penultimate(p))",
    "Priced(p) = (p, weight(p))",
    "Mean(p) = (weight(p) / length(p), length(p))",
    "Fewest(P) = argsmin q in P: length(q)",
    NULL};

typedef enum {
    ALWAYS = 0,
    NESTS = 1,     // left out once the query is deep enough
    EDGE_DATA = 2, // the graph has edges, and so their attributes
    VERTEX_DATA = 4,
    IN_VERTEX = 8, // a vertex variable is in scope
    IN_NUMBER = 16,
} Needs;

typedef struct {
    const char *symbol;
    int weight;
    unsigned needs;
    const char *text;
} Production;

static const Production GRAMMAR[] = {
    {"Query", 30, ALWAYS, "$Row"},
    {"Query", 5, ALWAYS, "($Row, $Row)"},
    {"Query", 2, ALWAYS, "($Row, $Row, $Column)"},
    {"Query", 6, ALWAYS, "$Column"},
    {"Query", 2, ALWAYS, "($Column, $Column)"},
    {"Query", 4, ALWAYS, "=$Column where v != $Literal and $Truth"},
    {"Query", 1, ALWAYS, "=$Column where v == $Literal"},
    {"Query", 2, ALWAYS, "=$Arithmetic !u in V: min !p in Paths(v, #u): $Cost"},
    {"Query", 5, ALWAYS, "$Route"},
    {"Query", 2, ALWAYS, "$Siblings"},
    {"Query", 1, ALWAYS, "=$Siblings"},
    {"Query", 3, ALWAYS, "=$Unbounded"},
    {"Query", 1, ALWAYS, "$Unbounded"},
    {"Row", 1, ALWAYS, "=$Column"},
    {"Column", 14, ALWAYS, "$Measure"},
    {"Column", 6, ALWAYS, "$Number"},
    {"Column", 3, ALWAYS, "$Inexact"},
    {"Column", 3, ALWAYS, "$Found"},
    {"Column", 1, ALWAYS, "$Set"},
    {"Column", 1, ALWAYS, "$Reached"},

    {"Route", 4, ALWAYS, "=($Pick)"},
    {"Route", 2, ALWAYS, "($Pick)"},
    {"Route", 1, ALWAYS, "=Priced($Pick)"},
    {"Route", 1, ALWAYS, "=(let !p = $Pick in: ($Function, #p, length(#p) + 1))"},
    {"Route", 1, ALWAYS, "=Both($Pick)"},
    {"Route", 1, ALWAYS, "=Summary($Pick)"},
    {"Route", 1, ALWAYS, "=Mean($Pick)"},

    // Loops that are too long to unroll and read alike, though a proof about one fails of the
    // other.
    {"Siblings", 1, ALWAYS, "([$Arithmetic !n in ]$Positives[: $Scaled], @$Negatives@)"},
    {"Siblings", 1, ALWAYS, "([$Arithmetic !n in ]$Negatives[: $Scaled], @$Positives@)"},
    {"Positives", 1, ALWAYS, "{1, 2, 3, 4, 5}"},
    {"Positives", 1, ALWAYS, "{1, 3, 5, 6, 7, 9}"},
    {"Negatives", 1, ALWAYS, "{-1, -2, -3, -4, -5}"},
    {"Negatives", 1, ALWAYS, "{-2, -3, -4, -6, -8, -9}"},
    {"Scaled", 3, ALWAYS, "($Extreme !p in Paths($Ends) where length(#p) <= 3: #n * $Cost)"},
    {"Scaled", 2, ALWAYS, "($Extreme !p in Paths($Ends): #n * $Cost)"},
    {"Scaled", 2, ALWAYS, "($Extreme !p in Paths($Ends): #n * capacity(#p))"},
    {"Scaled", 1, ALWAYS, "count(argsmin !p in Paths($Ends) where length(#p) <= 3: #n * $Cost)"},

    // Sums that may meet both infinities, and products that may meet zero and an infinity.
    {"Unbounded", 4, ALWAYS, "($Total !u in $Domain: $Spike)"},
    {"Unbounded", 2, ALWAYS, "($Total !n in {0, 1, 2, 3}: if #n < 2 then $Pole else $Spike)"},
    {"Unbounded", 1, ALWAYS,
     "($Total !n in {0, 1, 2, 3, 4}: if #n == $Small then $Pole else $Spike)"},
    {"Unbounded", 2, ALWAYS,
     "($Total !u in V: if Hops(#u, $Target) == $Small then $Pole else $Spike)"},
    {"Unbounded", 2, ALWAYS,
     "($Extreme !p in $Paths where length(#p) <= 4: $Total !e in #p: $Jolt)"},
    {"Unbounded", 1, ALWAYS, "(let !p = $Pick in: ($Total !e in #p: $Jolt, length(#p)))"},
    {"Unbounded", 1, ALWAYS, "($Total !p in $Best: if $Filter then $Pole else $Pole)"},
    {"Spike", 2, ALWAYS, "(if $Truth then $Pole else if $Truth then $Pole else 2)"},
    {"Spike", 2, ALWAYS, "(if Hops($Ends) == 1 then $Pole else if $Truth then $Pole else 2)"},
    {"Spike", 1, ALWAYS, "(Hops($Ends) - 1) * inf"},
    {"Jolt", 1, ALWAYS, "(if $Test then $Pole else if $Test then $Pole else 2)"},

    // Exact numbers that need a traversal.
    {"Measure", 3, ALWAYS, "Hops($Ends)"},
    {"Measure", 3, ALWAYS, "SSSP($Ends)"},
    {"Measure", 2, ALWAYS, "WP($Ends)"},
    {"Measure", 1, ALWAYS, "WSP($Ends)"},
    {"Measure", 2, ALWAYS, "NSP($Ends)"},
    {"Measure", 9, ALWAYS, "(min !p in $Paths: $Cost)"},
    {"Measure", 3, ALWAYS, "(max !p in $Paths: $Gain)"},
    {"Measure", 3, ALWAYS, "($Extreme !p in $Paths: $Function)"},
    {"Measure", 2, ALWAYS, "(min !p in $Paths where $Filter: $Cost)"},
    {"Measure", 2, ALWAYS, "($Arithmetic !p in $Paths where $Filter: $Function)"},
    {"Measure", 2, ALWAYS, "($Arithmetic !p in $Best: $Function)"},
    {"Measure", 2, ALWAYS, "count($Best)"},
    {"Measure", 1, ALWAYS, "|$Paths|"},
    {"Measure", 1, ALWAYS, "(sum !p in $Paths where length(#p) <= $Small: $Function)"},
    {"Measure", 1, ALWAYS, "(product !p in $Best: 1 + outdeg(head(#p)))"},
    {"Measure", 2, ALWAYS, "$Reading($Pick)"},
    {"Measure", 1, ALWAYS, "Dist($Ends)"},
    {"Measure", 1, ALWAYS, "Depth($Target)"},
    {"Measure", 2, ALWAYS, "Eccentricity($Target)"},
    {"Measure", 2, NESTS, "($Arithmetic !u in $Domain: $Measure)"},
    {"Measure", 1, NESTS, "($Arithmetic !u in $Domain where $Truth: $Measure)"},

    {"Number", 8, NESTS, "$Measure"},
    {"Number", 2, ALWAYS, "$Small"},
    {"Number", 1, ALWAYS, "$Degree($Target)"},
    {"Number", 1, VERTEX_DATA | IN_VERTEX, "#u.size"},
    {"Number", 8, IN_NUMBER, "#n"},
    {"Number", 4, NESTS, "($Measure $Operator $Number)"},
    {"Number", 1, NESTS, "$Extreme($Measure, $Number)"},
    {"Number", 1, NESTS, "($Measure ?? $Number)"},
    {"Number", 1, NESTS, "abs(-$Measure)"},
    {"Number", 1, NESTS, "(if $Truth then $Measure else $Number)"},
    {"Number", 2, NESTS, "(let !n = $Measure in: $Number + #n)"},
    {"Number", 1, NESTS, "(let !u = $Found in: $Measure)"},
    {"Number", 4, NESTS, "($Arithmetic !u in $Domain: $Number)"},
    {"Number", 2, NESTS, "($Arithmetic !u in $Domain where $Truth: $Number)"},
    {"Number", 1, NESTS, "(product !u in $Domain: 1 + Hops($Ends))"},
    {"Number", 1, NESTS, "(sum !n in {1, 2, $Small}: $Measure * #n)"},
    {"Number", 1, NESTS, "count($Set)"},
    {"Number", 1, NESTS, "Radius($Domain)"},
    {"Number", 1, NESTS, "(Diameter($Domain) - Radius($Domain))"},
    {"Number", 1, NESTS, "RDS($Vertex, $Domain)"},

    {"Inexact", 2, ALWAYS, "($Measure / $Number)"},
    {"Inexact", 2, ALWAYS, "NWR($Ends)"},
    {"Inexact", 2, ALWAYS, "Trust($Domain, $Target)"},
    {"Inexact", 2, ALWAYS, "DRR($Domain)"},
    {"Inexact", 2, ALWAYS, "Closeness($Target)"},
    {"Inexact", 2, ALWAYS, "Harmonic($Target)"},
    {"Inexact", 2, ALWAYS, "PageRank(0.85, $Target)"},
    {"Inexact", 1, ALWAYS, "Katz(0.5, $Target)"},
    {"Inexact", 1, ALWAYS, "(min !p in $Paths: weight(#p) / capacity(#p))"},
    {"Inexact", 2, ALWAYS, "(max !p in $Paths: product !e in #p: capacity(#e) / 5)"},
    {"Inexact", 1, NESTS, "(sum !u in $Domain: abs($Inexact))"},

    {"Truth", 6, NESTS, "$Measure $Relation $Number"},
    {"Truth", 3, ALWAYS, "$Target $Relation $Literal"},
    {"Truth", 1, NESTS, "$Reached"},
    {"Truth", 1, NESTS, "($Truth $Connective $Truth)"},
    {"Truth", 1, NESTS, "(not $Truth)"},
    {"Reached", 2, ALWAYS, "(any !p in $Paths: true)"},
    {"Reached", 3, ALWAYS, "($Quantifier !p in $Paths: $Filter)"},
    {"Reached", 1, ALWAYS, "Flood($Ends)"},
    {"Reached", 2, NESTS, "($Quantifier !u in $Domain: $Truth)"},

    // Vertices. A literal takes its type from where it stands, so it is not always allowed.
    {"Vertex", 10, ALWAYS, "$Literal"},
    {"Vertex", 4, IN_VERTEX, "#u"},
    {"Vertex", 1, NESTS, "$Found"},
    {"Target", 30, IN_VERTEX, "#u"},
    {"Target", 2, ALWAYS, "(min !u in V where #u >= $Literal: #u)"},
    {"Found", 3, ALWAYS, "BFS($Ends)"},
    {"Found", 3, ALWAYS, "CC($Target)"},
    {"Found", 1, ALWAYS, "Label($Target)"},
    {"Found", 3, ALWAYS, "$End($Pick)"},
    {"Found", 2, ALWAYS, "($Extreme !p in $Paths: $End(#p))"},
    {"Found", 3, NESTS, "(arg$Extreme !u in $Domain: $Measure)"},
    {"Found", 1, NESTS, "(if $Truth then $Found else $Target)"},
    {"Ends", 12, IN_VERTEX, "$Vertex, #u"},
    {"Ends", 4, IN_VERTEX, "#u, $Vertex"},
    {"Ends", 1, ALWAYS, "$Vertex, $Vertex"},

    {"Domain", 8, ALWAYS, "V"},
    {"Domain", 5, ALWAYS, "$Sources"},
    {"Domain", 2, NESTS, "$Set"},
    {"Sources", 1, ALWAYS, "{$Literal}"},
    {"Sources", 4, ALWAYS, "{$Literal, $Literal}"},
    {"Sources", 1, ALWAYS, "{$Vertex, $Vertex, $Literal}"},
    {"Sources", 1, ALWAYS, "{$Every}"},
    {"Set", 1, ALWAYS, "DS($Vertex)"},
    {"Set", 3, ALWAYS, "(union !u in V where $Truth: {#u})"},
    {"Set", 2, ALWAYS, "(args$Extreme !u in $Domain: $Measure)"},
    {"Set", 2, ALWAYS, "(union !p in $Paths: {$End(#p)})"},
    {"Set", 1, ALWAYS, "(intersect !p in $Best: {head(#p), penultimate(#p)})"},
    {"Set", 1, NESTS, "(union !u in $Domain: $Set)"},
    {"Set", 1, NESTS, "(intersect !u in $Domain: $Set)"},

    {"Paths", 16, ALWAYS, "Paths($Ends)"},
    {"Paths", 2, ALWAYS, "Paths($Domain, $Target)"},
    {"Paths", 2, ALWAYS, "Paths($Target)"},
    {"Paths", 5, NESTS, "$Best"},
    {"Best", 8, ALWAYS, "(argsmin !p in $Paths: $Cost)"},
    {"Best", 2, ALWAYS, "(argsmax !p in $Paths: $Gain)"},
    {"Best", 2, ALWAYS, "(argsmin !p in $Paths where $Filter: $Cost)"},
    {"Best", 1, ALWAYS, "(args$Extreme !p in $Paths: $Function)"},
    {"Best", 1, ALWAYS, "(argsmax !p in $Paths where $Filter: $Gain)"},
    {"Best", 2, ALWAYS, "Fewest($Paths)"},
    {"Pick", 6, ALWAYS, "argmin !p in $Paths: $Cost"},
    {"Pick", 1, ALWAYS, "argmax !p in $Paths where $Filter: $Gain"},
    {"Pick", 2, ALWAYS, "argmax !p in $Paths: $Gain"},
    {"Pick", 2, ALWAYS, "argmin !p in $Paths where $Filter: $Cost"},
    {"Reading", 1, ALWAYS, "length"},
    {"Reading", 1, ALWAYS, "weight"},
    {"Reading", 1, ALWAYS, "capacity"},
    {"Reading", 1, ALWAYS, "Cost"},
    {"Reading", 1, EDGE_DATA, "Km"},

    // Functions of a path: those that longer paths make larger, make smaller, and any.
    {"Cost", 6, ALWAYS, "length(#p)"},
    {"Cost", 8, ALWAYS, "weight(#p)"},
    {"Cost", 2, ALWAYS, "weight(#p) + $Small * length(#p)"},
    {"Cost", 4, ALWAYS, "(sum !e in #p: $Step)"},
    {"Cost", 2, ALWAYS, "(max !e in #p: $Step)"},
    {"Cost", 1, ALWAYS, "(product !e in #p: 1 + outdeg(src(#e)))"},
    {"Cost", 1, ALWAYS, "(sum !e in #p where $Test: $Step)"},
    {"Cost", 1, ALWAYS, "weight(#p) * length(#p)"},
    {"Cost", 1, ALWAYS, "(max !e in #p: $Step) - capacity(#p)"},
    {"Cost", 1, EDGE_DATA, "count(union !e in #p: {#e.kind})"},
    {"Cost", 1, NESTS, "(if $Filter then $Cost else $Cost)"},
    {"Cost", 1, NESTS, "$Cost + $Cost"},
    {"Cost", 1, NESTS, "max($Cost, $Cost)"},
    {"Cost", 1, NESTS, "$Cost + $Number"},
    {"Cost", 1, NESTS, "(if $Filter then $Cost else none)"},
    {"Gain", 6, ALWAYS, "capacity(#p)"},
    {"Gain", 2, ALWAYS, "(min !e in #p: $Step)"},
    {"Gain", 2, ALWAYS, "-($Cost)"},
    {"Gain", 1, ALWAYS, "capacity(#p) - length(#p)"},
    {"Function", 6, ALWAYS, "$Cost"},
    {"Function", 3, ALWAYS, "$Gain"},
    {"Function", 1, ALWAYS, "$Small"},
    {"Function", 1, ALWAYS, "outdeg($End(#p))"},
    {"Function", 1, NESTS, "(if $Filter then $Function else $Small)"},
    {"Function", 1, NESTS, "min($Cost, $Small)"},
    {"Function", 1, NESTS, "(let !n = $Cost in: #n + #n)"},
    {"Step", 4, ALWAYS, "weight(#e)"},
    {"Step", 2, ALWAYS, "capacity(#e)"},
    {"Step", 3, EDGE_DATA, "#e.km"},
    {"Step", 2, EDGE_DATA, "(#e.toll ?? $Small)"},
    {"Step", 1, ALWAYS, "$Small"},
    {"Step", 1, ALWAYS, "$Degree($Tip(#e))"},
    {"Step", 2, VERTEX_DATA, "(let !u = $Tip(#e) in: #u.size)"},
    {"Step", 1, NESTS, "$Step + $Step"},
    {"Step", 1, NESTS, "$Step * $Small"},
    {"Step", 2, NESTS, "(if $Test then $Step else $Small)"},
    {"Step", 1, NESTS, "weight(#e) * (Hops($Literal, $Tip(#e)) ?? 1)"},
    {"Step", 1, NESTS, "Hops($Tip(#e), $Literal)"},
    {"Test", 3, EDGE_DATA, "#e.kind == \"rail\""},
    {"Test", 1, EDGE_DATA, "(#e.toll ?? 9) < 3"},
    {"Test", 3, ALWAYS, "$Tip(#e) != $Vertex"},
    {"Test", 3, ALWAYS, "capacity(#e) $Relation $Small"},
    {"Test", 1, ALWAYS, "weight(#e) $Relation $Small"},
    {"Test", 1, ALWAYS, "src(#e) < dst(#e)"},
    {"Filter", 5, ALWAYS, "(all !e in #p: $Test)"},
    {"Filter", 3, ALWAYS, "(any !e in #p: $Test)"},
    {"Filter", 4, ALWAYS, "length(#p) <= $Small"},
    {"Filter", 2, ALWAYS, "length(#p) $Relation $Small"},
    {"Filter", 2, ALWAYS, "capacity(#p) $Relation $Small"},
    {"Filter", 2, EDGE_DATA, "Km(#p) <= 2 * $Small"},
    {"Filter", 1, ALWAYS, "weight(#p) $Relation $Small"},
    {"Filter", 1, EDGE_DATA, "(sum !e in #p: #e.km - 2) $Relation $Small"},
    {"Filter", 1, ALWAYS, "(sum !e in #p where $Test: 1) $Relation $Small"},
    {"Filter", 1, ALWAYS, "(product !e in #p: if $Test then -1 else 1) > 0"},
    {"Filter", 1, NESTS, "weight(#p) <= $Measure + $Small"},
    {"Filter", 1, ALWAYS, "$End(#p) != $Vertex"},
    {"Filter", 2, NESTS, "($Filter $Connective $Filter)"},
    {"Filter", 1, NESTS, "(not $Filter)"},
};

// Nonterminals that are a plain choice between words.
static const struct {
    const char *symbol;
    const char *words[6];
} WORDS[] = {
    {"Small", {"0", "1", "2", "2", "3", "4"}},
    {"Extreme", {"min", "max"}},
    {"Arithmetic", {"min", "max", "sum"}},
    {"Total", {"sum", "product"}},
    {"Pole", {"inf", "inf", "-inf", "-inf", "0"}},
    {"Quantifier", {"any", "all"}},
    {"Connective", {"and", "or"}},
    {"Operator", {"+", "-", "*"}},
    {"Relation", {"<", "<=", ">", ">=", "==", "!="}},
    {"Degree", {"indeg", "outdeg"}},
    {"End", {"head", "penultimate"}},
    {"Tip", {"src", "dst"}},
};

typedef struct Bound Bound;
struct Bound {
    char sort;
    int number; // 0 for the row's vertex, v
    const Bound *outer;
};

typedef struct {
    Dice *dice;
    const GraphSketch *graph;
    Text *out;
    int variable_count;
    int nestings_left;
} Generator;

// The innermost variable of a sort. For vertices, at times one further out.
static const Bound *choose_bound(Generator *generator, const Bound *scope, char sort) {
    const Bound *chosen = NULL;
    for (; scope; scope = scope->outer)
        if (scope->sort == sort && (!chosen || (sort == 'u' && dice_chance(generator->dice, 30))))
            chosen = scope;
    return chosen;
}

static void add_variable(Generator *generator, const Bound *bound) {
    if (bound->number)
        text_format(generator->out, "%c%d", bound->sort, bound->number);
    else
        text_add_char(generator->out, 'v');
}

static void expand_symbol(Generator *generator, const char *symbol, const Bound *scope);

static void repeat_span(Text *out, size_t start, size_t end) {
    for (size_t at = start; at < end; at++)
        text_add_char(out, out->bytes[at]);
}

static void expand_text(Generator *generator, const char *text, const Bound *scope) {
    static const Bound ROW = {.sort = 'u'};
    Bound bounds[2];
    size_t bound_count = 0;
    const Bound *pending = NULL;
    size_t marks[4] = {0}, mark_count = 0, repeated = 0;
    if (*text == '=') {
        scope = &ROW;
        text++;
    }
    for (; *text; text++) {
        if (pending && (*text == ':' || strncmp(text, "where", 5) == 0)) {
            scope = pending;
            pending = NULL;
        }
        if (*text == '$') {
            char symbol[16] = {0};
            for (size_t i = 0; isalpha((unsigned char)text[1]); i++)
                symbol[i] = *++text;
            expand_symbol(generator, symbol, scope);
        } else if (*text == '!' && text[1] != '=') {
            bounds[bound_count] = (Bound){*++text, ++generator->variable_count, scope};
            pending = &bounds[bound_count++];
            add_variable(generator, pending);
        } else if (*text == '[' || *text == ']') {
            marks[mark_count++] = generator->out->length;
        } else if (*text == '@') {
            repeat_span(generator->out, marks[repeated], marks[repeated + 1]);
            repeated += 2;
        } else if (*text == '#') {
            add_variable(generator, choose_bound(generator, scope, *++text));
        } else if (*text != ':' || strncmp(text - 3, " in", 3) != 0) {
            text_add_char(generator->out, *text);
        }
    }
}

static bool expand_word(Generator *generator, const char *symbol) {
    int vertex_count = generator->graph->vertex_count;
    if (strcmp(symbol, "Literal") == 0) {
        text_format(generator->out, "%d", dice_roll(generator->dice, (size_t)vertex_count));
        return true;
    }
    if (strcmp(symbol, "Every") == 0) {
        for (int v = 0; v < vertex_count; v++)
            text_format(generator->out, v ? ", %d" : "%d", v);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (strcmp(symbol, WORDS[i].symbol) == 0) {
            const char *word = NULL;
            while (!word)
                word = DICE_PICK(generator->dice, WORDS[i].words);
            text_add(generator->out, word);
            return true;
        }
    return false;
}

static void expand_symbol(Generator *generator, const char *symbol, const Bound *scope) {
    if (expand_word(generator, symbol))
        return;
    unsigned met = (generator->nestings_left > 0 ? NESTS : 0) |
                   (generator->graph->edge_count ? EDGE_DATA : 0) |
                   (generator->graph->has_sizes ? VERTEX_DATA : 0) |
                   (choose_bound(generator, scope, 'u') ? IN_VERTEX : 0) |
                   (choose_bound(generator, scope, 'n') ? IN_NUMBER : 0);
    const Production *chosen = NULL;
    size_t total = 0;
    for (const Production *next = GRAMMAR; next < GRAMMAR + COUNT_OF(GRAMMAR); next++) {
        if ((next->needs & ~met) || strcmp(next->symbol, symbol) != 0)
            continue;
        total += (size_t)next->weight;
        if (dice_roll(generator->dice, total) < next->weight)
            chosen = next;
    }
    if (!chosen)
        abort(); // a mistake in the grammar above
    generator->nestings_left -= (chosen->needs & NESTS) != 0;
    expand_text(generator, chosen->text, scope);
}

void spec_random(Dice *dice, const GraphSketch *graph, Text *out) {
    Generator generator = {.dice = dice, .graph = graph, .out = out};
    generator.nestings_left = 1 + dice_roll(dice, 7);
    expand_symbol(&generator, "Query", NULL);
}
