// Typed terms: what a query is once its definitions are expanded, what fusion rewrites, and what
// kernels are made of. Terms are immutable trees in an arena and may share subtrees. All structure
// is in `children`, so that one walk serves substitution, comparison and rewriting.
//
// A variable is its address. No binder occurs twice in a term, so nothing is ever captured; a rule
// that repeats a subterm takes a term_copy of it.
#pragma once

#include "lang/base/report.h"
#include "lang/operator.h"

typedef struct {
    const char *name; // for printing only; the printer tells equal names apart
    const Type *type; // for a variable of an ilet, the type of its value at one vertex
} Variable;

// Each kind is followed by its children. x is the term's `variable`.
typedef enum {
    TERM_LITERAL,   // `value`
    TERM_VARIABLE,  // x
    TERM_OPERATION, // `operation` of [operand...]
    TERM_ATTRIBUTE, // `attribute` of [an edge or a vertex]; none where it is lacking
    TERM_LET,       // let x = [value] in [body]; never of a path or a path set

    // `reducer` x in [domain]: [body]. The domain is V, a set, a path set, or a path, whose edges x
    // then runs over. length(p), weight(p) and capacity(p) are such folds; see `spelling`.
    TERM_REDUCTION,
    TERM_WHERE, // the x in [domain] for which [condition] is true; only as a domain or a path set
    TERM_PATHS, // from [source], a vertex, a set of them or V, to the vertex [target]
    // G(argmin ...): with x one of the paths that [the argmin or argmax] ties between, the least
    // [body]; none if there is no path. A bare route is the body x, which may also be a component
    // of a tuple. Every argmin or argmax over paths stands in one of these.
    TERM_CHOICE,

    TERM_FUNCTION, // x -> [body], nested for two parameters; only in a kernel
    TERM_KERNEL,   // written by hand: [init] [propagate] [reduce] [epilogue], all functions
    TERM_AT,       // [a kernel, or the variable of an ilet] at [vertex]

    // For each vertex x at which [condition] is true, a row [body]. Only rounds stand above it.
    TERM_ROWS,

    // The let forms, which only fusion makes. A round is the paper's triple let:
    //     ilet [list of traversals] in mlet [list of bindings] in rlet [list of passes] in [body]
    // x is the vertex that the mlet maps; it is null when there is only an ilet. The ilet's
    // variables are in scope in the mlet and the body, the rlet's in the body.
    TERM_ROUND,
    TERM_LIST,      // [item...]
    TERM_TRAVERSAL, // [part...] computed by one iteration; or one binding of a kernel
    // Over the paths x in [path set], [criterion...] in order: each reduces its function over the
    // paths that are best by all criteria before it, so all but the last are min or max. Those
    // skip none, and after one that finds nothing but none, the rest find no paths, unless it
    // `keeps_none`.
    TERM_PART,
    // x at each vertex := `reducer` of [function of the part's path]. The function may be the path
    // itself, in the last criterion only: x is then a route.
    TERM_CRITERION,
    // In a part's TERM_PATHS, the end that the results are indexed by. As the source, it makes
    // the part run backward from the target.
    TERM_EACH,
    TERM_BINDING, // x := [value]
    TERM_PASS,    // [total...] computed in one pass over the vertices
    TERM_TOTAL,   // x := `reducer` of [a variable of the mlet] over V; any of the twelve reducers
} TermKind;

enum { ROUND_TRAVERSALS, ROUND_MAPS, ROUND_PASSES, ROUND_BODY };
enum { KERNEL_INIT, KERNEL_PROPAGATE, KERNEL_REDUCE, KERNEL_EPILOGUE };

typedef struct Term Term;
struct Term {
    TermKind kind;
    bool keeps_none; // of a criterion: none is a value that comes last, as it is in a tuple
    const Type *type;
    Span span;
    const Variable *variable;
    Operator operation;
    Reducer reducer;
    Value value;
    size_t attribute; // among the schema's edge or vertex attributes, by the child's type
    // How the user wrote it, for printing only: "weight" for a fold or an attribute, a kernel's
    // name.
    const char *spelling;
    size_t count;
    const Term *const *children;
};

// A copy of `model`, and of its array of children, in the arena.
const Term *term_new(Arena *arena, Term model);
// `term` with other children, as many as before; `term` itself if they are the same.
const Term *term_with_children(Arena *arena, const Term *term, const Term *const *children);
const Term *term_with_child(Arena *arena, const Term *term, size_t index, const Term *child);
// `term` with each child replaced by what `map` makes of it, in order. Null as soon as that is.
typedef const Term *TermMapper(Arena *arena, const Term *child, void *context);
const Term *term_map_children(Arena *arena, const Term *term, TermMapper *map, void *context);

const Variable *variable_new(Arena *arena, const char *name, const Type *type);
const Term *term_literal(Arena *arena, const Type *type, Value value);
const Term *term_variable(Arena *arena, const Variable *variable);
// Typed by operator_type, with conversions where `if`, `??`, min, max or a set mix integers and
// reals. Null if the operands do not fit.
const Term *term_operation(Arena *arena, Operator operation, size_t count,
                           const Term *const *operands);
const Term *term_unary(Arena *arena, Operator operation, const Term *operand);
const Term *term_binary(Arena *arena, Operator operation, const Term *left, const Term *right);
const Term *term_if(Arena *arena, const Term *condition, const Term *then, const Term *otherwise);
// `term` at a type that its own joins into; `term` itself if it has that type.
const Term *term_convert(Arena *arena, const Term *term, const Type *type);

bool term_is_operation(const Term *term, Operator operation);
size_t term_size(const Term *term);
bool term_mentions(const Term *term, const Variable *variable);
// Those it mentions and does not bind, each once, in order of appearance.
const Variable **term_free_variables(Arena *arena, const Term *term, size_t *count);
// Equal but for positions, spellings and the names of bound variables.
bool term_equal(const Term *a, const Term *b);
// The same term with fresh bound variables.
const Term *term_copy(Arena *arena, const Term *term);
// `term` with a term_copy of `replacement` for each mention of `variable`.
const Term *term_substitute(Arena *arena, const Term *term, const Variable *variable,
                            const Term *replacement);
