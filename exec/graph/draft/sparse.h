// Numbers vertices whose names are integers too far apart to index a table.
#pragma once

#include "exec/graph/draft/draft.h"
#include "exec/graph/store.h"

// Every key must be below KEY_TEXT. Replaces each by its vertex and fills `names`.
bool number_sparse_keys(Keys *const *lists, size_t list_count, Names *names, Report *report);
