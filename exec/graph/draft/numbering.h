// Puts the vertices of a draft in vertex order.
#pragma once

#include "exec/graph/draft/draft.h"
#include "exec/graph/store.h"

// Replaces each key of the draft by its vertex and fills `names`.
bool draft_number_vertices(Draft *draft, Names *names, Report *report);

// After that, and with a row of vertex cells for each vertex: names the vertices by `attribute`,
// or if that is null by `name` or `label` where they can be, and renumbers them.
bool draft_rename_vertices(Draft *draft, const char *attribute, GraphStore *store, Report *report);

void names_print(const Names *names, Vertex vertex, Text *out);
Vertex names_find(const Names *names, const char *name);
void names_free(Names *names);
