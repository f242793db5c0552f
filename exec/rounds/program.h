// Fusion's last term, in the form that is run.
//
// Each round is split into nodes: one for each traversal, and one for each loop that reduces. Every
// reduction, over V or over a set, is an output of such a loop, and with fusion on the reductions
// over one domain share theirs. A node is a TERM_ROUND to the interpreter, which hands it back.
#pragma once

#include "lang/base/report.h"
#include "synth/plan.h"

typedef struct Node Node;
typedef struct Variant Variant; // a traversal as the engine has prepared it

// A bit for each loop around a term, the outermost lowest.
typedef uint64_t LoopMask;

typedef struct {
    const Term *sources; // null for every vertex
    const Term **parameters;
    const Variable **results;
    size_t result_count;
    // If `targeted`, the results are read at these vertices alone, which are known beforehand.
    bool targeted;
    const Term **targets;
    size_t target_count;
} PartSite;

// One traversal, at one place in the term.
typedef struct Site Site;
struct Site {
    const Term *traversal;
    const Kernel **kernels;
    PartSite *parts;
    size_t part_count;

    Site *first_twin;   // the first site whose kernels serve this one too; perhaps itself
    size_t twin_number; // the same for all twins
    bool reads_maps;
    bool repeats;        // it, or a twin, may be asked for the same inputs twice in a row
    LoopMask idle_loops; // those around it on which its inputs do not depend
    bool asked_again;    // a twin in another loop may want its outcomes much later
    const void *loop;    // identifies the innermost loop around it

    // The variable that it starts from: the first if breadth-first levels determine its results, or
    // else the second if they are least sums of a function of the edges.
    const Variable *level_source, *sum_source;
    bool batched;      // some loop needs only the totals of the pass after it
    bool interchanged; // some loop has it run outside

    Variant *variants; // guarded by the run's lock
};

typedef struct {
    const Term *term;
    const Type *type; // of the total
    Reducer reducer;
    const Variable *total;
    bool nests; // the term holds a node
} Output;

// A node inside a loop whose totals are cheaper to find for all elements at once.
typedef struct {
    const Node *node;
    const Term *demand; // true wherever the node is reached; null for everywhere
} Hoist;

typedef struct {
    const Variable *variable;
    LoopMask bit;
    Output *outputs;
    size_t output_count;

    // Filled in by loop_analyze.
    bool nests, traverses;
    bool traverses_unhoisted;
    bool has_levels;     // a site inside has `variable` as its level source
    Hoist *batched;      // traversals that many sources can share, read by one pass alone
    Hoist *interchanged; // loops whose traversals do not depend on `variable`
    size_t batched_count, interchanged_count;
} Loop;

// Children: a list of whatever the node itself evaluates, then the body.
struct Node {
    Term term;
    Site *site;         // a traversal, or else
    Loop loop;          // a loop over
    const Term *domain; // a set; null for V
};

static inline const Node *node_of(const Term *term) {
    return term->kind == TERM_ROUND ? (const Node *)term : NULL;
}

static inline const Term *node_head(const Node *node) {
    return node->term.children[0];
}

static inline const Term *node_body(const Node *node) {
    return node->term.children[1];
}

// What stands in place of a TERM_ROWS, whose children are the two loops' outputs.
typedef struct {
    Term term;
    Loop condition; // no outputs if every vertex has a row
    Loop columns;   // an output for each column, or one that is a tuple of them all
} Rows;

typedef struct {
    const Term *term;
    Site **sites;
    size_t site_count;
} Program;

// Without `share`, no two reductions share a loop and no two sites an outcome.
void program_lower(Arena *arena, const Plan *plan, bool share, Program *program);

// Finds the twins among the program's sites.
void program_match_twins(Arena *arena, Program *program, bool share);
void loop_analyze(Arena *arena, Loop *loop);
// Notes in the sites what the loop has in store for them, for :plan.
void loop_mark_sites(const Loop *loop);

bool term_holds_node(const Term *term);
// Sets its level source or sum source, if its kernels allow.
void site_find_source(Site *site);
// What P adds to the state, if that is all it does and the least sum is wanted; or null.
const Term *kernel_summand(const Kernel *kernel);

// Of a batched hoist.
static inline const Node *hoist_pass(const Hoist *hoist) {
    return node_of(node_body(hoist->node));
}

// The longest chain of rounds in fusion's term in which each waits for the one before.
uint64_t rounds_depth(const Term *term);
