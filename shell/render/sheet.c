#include "shell/render/sheet.h"

Value *sheet_add_column(Table *sheet, const char *name, const Type *type) {
    Value *cells = arena_try_allocate(&sheet->arena, (sheet->row_count + 1) * sizeof *cells);
    if (cells)
        ARENA_PUSH(&sheet->arena, sheet->columns, sheet->column_count,
                   (TableColumn){.name = name, .type = type, .values = cells});
    return cells;
}
