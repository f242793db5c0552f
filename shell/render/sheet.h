// Tables that commands fill in themselves, to be rendered like any answer.
#pragma once

#include "exec/table.h"

// Adds a column to `sheet`, whose `row_count` is set, and returns its cells, all none. Null if
// there is no room for them. Free the sheet with table_free.
Value *sheet_add_column(Table *sheet, const char *name, const Type *type);
