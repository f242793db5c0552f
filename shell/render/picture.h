// A graph in Graphviz's DOT language, coloured by an answer.
#pragma once

#include "exec/graph/graph.h"
#include "shell/render/render.h"

// Whether a query with such a first column can colour a picture: any value for each vertex, or
// else one vertex, a set of them, or a route.
bool picture_can_show(bool per_vertex, const Type *type);

// `answer->table` may be null for a plain picture.
bool picture_describe(Text *out, Graph *graph, const Rendering *answer, Arena *arena);
