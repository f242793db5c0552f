// Recognising and building the terms that fusion works on.
#pragma once

#include "lang/term.h"

// A link is a round or a let, and a chain is links nested in each other's bodies around a core.
bool is_link(const Term *term);
const Term *link_body(const Term *link);
const Term *link_with_body(Arena *arena, const Term *link, const Term *body);
const Term *chain_core(const Term *term);
size_t chain_length(const Term *term);

// A round is one or the other.
bool is_ilet(const Term *term);
bool is_triple_let(const Term *term);

bool is_path_set(const Term *term);
// A reduction over paths that gives a value, not paths.
bool is_path_reduction(const Term *term);
bool is_vertex_reduction(const Term *term);
// Over V or any other set, filtered or not.
bool is_set_reduction(const Term *term);
// A path set, a filtered domain, a kernel, or the argmin of a choice. These have no value of their
// own, so no round can stand around them.
bool is_fragment(const Term *term);
// Whether the variable of `term` takes many values in that child.
bool binds_in_child(const Term *term, size_t index);

// The first subterm that passes, or null.
const Term *find_subterm(const Term *term, bool (*passes)(const Term *term));
// The variables that a link binds for its body.
const Variable **link_variables(Arena *arena, const Term *link, size_t *count);

// A node that only holds others: a list, a traversal or a pass.
const Term *make_group(Arena *arena, TermKind kind, size_t count, const Term *const *items);
const Term *make_let(Arena *arena, const Variable *variable, const Term *value, const Term *body);
// `if condition then value else none`
const Term *make_guarded(Arena *arena, const Term *condition, const Term *value);
// `value == value`, which is true unless the value is none.
const Term *make_is_present(Arena *arena, const Term *value);
// The body of `binder` in terms of another variable.
const Term *body_with_variable(Arena *arena, const Term *binder, const Variable *variable);
