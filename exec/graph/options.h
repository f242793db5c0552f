// The `name=value` words and flags that follow `:load` and `:generate`.
#pragma once

#include <stddef.h>

#include "exec/graph/draft/draft.h"

typedef struct {
    const char *name;
    const char **value; // receives what follows the equals sign
} Option;

// Reads `directed`, `undirected` and `simple` into `build`, and the rest by the table.
bool options_parse(size_t count, const char *const *words, const Option *table, size_t table_count,
                   BuildOptions *build, Report *report);
// Leaves `*count` alone if `value` is null.
bool option_count(const char *name, const char *value, uint64_t least, uint64_t most,
                  uint64_t *count, Report *report);
