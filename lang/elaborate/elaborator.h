// Elaboration: resolved syntax becomes a typed term, with every definition expanded.
//
// Arguments and lets are passed by name: their syntax is elaborated anew at each use. That gives
// fresh binders, and lets each use say what it wants, which is how 5 is a vertex in SSSP(5, v) and
// a number in 5 + 1. A want is only a hint; whoever gives it still checks the type it gets.
#pragma once

#include "lang/base/address_map.h"
#include "lang/schema.h"
#include "lang/syntax/syntax.h"
#include "lang/term.h"

// One name, linked to those outside it. The outermost of a query or a definition has no name.
typedef struct Scope Scope;
struct Scope {
    const char *name;
    Scope *outer;
    // Within a definition: its name, and the call in the query that led into it.
    const char *definition;
    const Syntax *call;

    // A bound variable, or what stands for `shared`.
    const Variable *variable;
    bool adaptable; // its domain may yet be read as vertices
    bool open;      // an argument of the query, typed by its use

    // A parameter or a let.
    const Syntax *syntax;
    Scope *origin;      // where `syntax` stands
    const Term *shared; // its value, if the uses have to share it
    bool used;
};

typedef struct {
    Arena *arena;
    Schema *schema;
    Report *report;
    const Variable *row;
    const Type *vertex_set;
    const Type *any_set; // as a want: a set of whatever it holds
    const Type *sources; // as a want: a vertex or a set of them

    size_t depth, work;
    size_t analyses;            // reductions and kernels made so far, folds aside
    AddressMap literal_sets[2]; // from syntax to term, as written and as vertices

    // A use can show that a type was guessed wrong. Null then comes back without an error, as far
    // as the binder `retry`, whose variable is to be a `retry_as`, or with `restart` to the top.
    Scope *retry;
    const Type *retry_as;
    bool restart;
} Elaborator;

// `want` may be null. This and all that follow return null on failure.
typedef const Term *Elaboration(Elaborator *elaborator, const Syntax *syntax, Scope *scope,
                                const Type *want);

// expression.c
Elaboration elaborate, elaborate_operation;
// An expression that has to be a vertex or a boolean. `role` names it in the error.
const Term *elaborate_as(Elaborator *elaborator, const Syntax *syntax, Scope *scope, TypeKind kind,
                         const char *role);
bool type_has_vertex(const Type *type);

// binding.c
Elaboration elaborate_name, elaborate_let;
Scope scope_inside(Scope *outer, const char *name, const Variable *variable);

// reduction.c
Elaboration elaborate_reduction, elaborate_paths;
const Term *reduction_new(Arena *arena, Reducer reducer, const Variable *variable,
                          const Term *domain, const Term *body);
// What to apply a function to for `path`, which may be a route that an argmin chooses...
const Term *path_open(Elaborator *elaborator, const Syntax *syntax, Scope *scope, const Term *path);
// ...and the function's result, `body`, under that choice.
const Term *path_close(Arena *arena, const Term *path, const Term *body);

// attribute.c
Elaboration elaborate_attribute, elaborate_length, elaborate_weight, elaborate_capacity;

// kernel.c: the kernel itself, with its parameters bound in `scope`.
const Term *elaborate_kernel(Elaborator *elaborator, const Declaration *kernel, Scope *scope);

// builtin.c
struct Builtin {
    const char *name, *signature;
    size_t least, most; // arguments
    Elaboration *elaborate;
    Operator operation; // for elaborate_operation
};
const Builtin *builtin_find(const char *name);

// diagnose.c
// Where in the query `syntax` comes from.
Span query_span(const Syntax *syntax, const Scope *scope);
// Both set the error and return null. `syntax` is not read inside a definition.
__attribute__((format(printf, 4, 5))) const Term *elaborator_fail(Elaborator *elaborator,
                                                                  const Syntax *syntax,
                                                                  const Scope *scope,
                                                                  const char *format, ...);
// "`demand`, but this is a real", of `term`.
const Term *elaborator_fail_type(Elaborator *elaborator, const Syntax *syntax, const Scope *scope,
                                 const char *demand, const Term *term);
// "an integer"; for text from an attribute, also why that attribute is not numeric.
const char *elaborator_describe(Elaborator *elaborator, const Term *term);

// budget.c
// Each returns false once a limit of lang/limits.h is passed or the user has asked to stop.
// Work and size are counted in literals of a set.
bool budget_spend(Elaborator *elaborator, size_t work);
bool budget_descend(Elaborator *elaborator);
bool budget_check_type(Elaborator *elaborator, const Type *type);
// The size of `term`; 0 on failure.
size_t budget_measure(Elaborator *elaborator, const Term *term);
