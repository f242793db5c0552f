// What the language, the proofs and the back ends know about a graph: its attributes, facts that
// hold of it, and the names of its vertices.
#pragma once

#include "lang/value.h"

// The values that something may take. Numbers, booleans (0 and 1) and vertices have bounds.
typedef struct {
    double low, high; // of its finite values, inclusive; infinite where no bound is known
    bool may_be_none, may_be_infinity, may_be_minus_infinity;
} Range;

typedef struct {
    const char *name;
    const Type *type; // boolean, integer, real or text
    Range range;      // may_be_none: some edge or vertex lacks it
    // For text that is mostly numbers, the first value that is not and where it stands; or null.
    const char *stray;
} Attribute;

enum { NO_ATTRIBUTE = -1 };

typedef struct {
    // No graph is loaded. Attributes and vertex names are then taken on trust as a query mentions
    // them, and the facts below are assumptions that an emitted program checks on its input.
    bool open;

    size_t vertex_count; // when open, the most that is assumed
    size_t arc_count;    // likewise
    bool directed;
    bool symmetric; // every arc has a reverse, though perhaps with other attributes
    bool acyclic;
    Range out_degree, in_degree;

    Attribute *edge_attributes, *vertex_attributes;
    size_t edge_attribute_count, vertex_attribute_count;
    int weight, capacity; // among the edge attributes, or NO_ATTRIBUTE

    void *names; // handed to the two functions below
    // NO_VERTEX if there is no such vertex.
    Vertex (*find_vertex)(void *names, const char *name);
    void (*print_vertex)(const void *names, Vertex vertex, Text *out);
    bool numeric_names; // every name is a plain integer
} Schema;

// An attribute of an open schema: no edge or vertex lacks it, and a real is finite and above zero.
Attribute attribute_assumed(const char *name, TypeKind kind);
// Whether a vertex name is an integer as a program would print it: 7 or -7, but not 007 or +7.
bool name_is_plain_integer(const char *name);
