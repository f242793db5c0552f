// A graph in Graphviz's DOT language, coloured by an answer.
#pragma once

#include "exec/graph/graph.h"
#include "shell/render/render.h"

// Whether a query with such a first column can colour a picture: any value for each vertex, or
// else one vertex, a set of them, or a route.
bool picture_can_show(bool per_vertex, const Type *type);

// Whether all of the graph can be drawn. If not, a picture shows only the vertices of its answer.
bool picture_holds(const Graph *graph);
// The error for `what` is too large, with what to do instead.
bool picture_refuse(Report *report, const char *what);

// `answer->table` may be null for a plain picture of a graph that it holds.
bool picture_describe(Text *out, Graph *graph, const Rendering *answer, Arena *arena);
