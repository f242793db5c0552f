// Collects edges, vertices and attributes.
#include "exec/graph/draft/draft.h"

#include "exec/graph/draft/array.h"

Key draft_key(Draft *draft, Slice name) {
    uint64_t number = 0;
    if (number_parse_count(name, &number) && number < KEY_TEXT &&
        (*name.start != '0' || slice_length(name) == 1))
        return (Key)number;
    uint32_t index = dictionary_add(&draft->names, name);
    return index == NO_ENTRY ? NO_KEY : KEY_TEXT + index;
}

Slice draft_name(const Draft *draft, Key key, Text *scratch) {
    if (key >= KEY_TEXT)
        return dictionary_string(&draft->names, key - KEY_TEXT);
    text_truncate(scratch, 0);
    number_print(scratch, number_integer(key));
    return (Slice){scratch->bytes, scratch->bytes + scratch->length};
}

bool keys_reserve(Keys *keys, size_t capacity) {
    return array_reserve(&keys->keys, &keys->capacity, keys->count, capacity, sizeof(Key));
}

bool draft_declare_range(Draft *draft, Key first, size_t count) {
    if (!keys_reserve(&draft->declared, draft->declared.count + count))
        return false;
    for (size_t i = 0; i < count; i++)
        draft->declared.keys[draft->declared.count++] = first + (Key)i;
    return true;
}

bool draft_reserve(Draft *draft, size_t edges) {
    bool done = keys_reserve(&draft->sources, edges) && keys_reserve(&draft->targets, edges);
    for (size_t i = 0; done && i < draft->edge_cells.count; i++)
        done = cells_reserve(draft->edge_cells.columns[i], edges);
    return done;
}

static Cells *find_with(const Sheet *sheet, const char *name,
                        int (*compare)(const char *, const char *)) {
    for (size_t i = 0; i < sheet->count; i++)
        if (compare(sheet->columns[i]->name, name) == 0)
            return sheet->columns[i];
    return NULL;
}

Cells *sheet_find(const Sheet *sheet, const char *name) {
    Cells *exact = find_with(sheet, name, strcmp);
    return exact ? exact : find_with(sheet, name, strcasecmp);
}

Cells *sheet_add(Sheet *sheet, Slice name, Report *report) {
    if (sheet->count == MOST_ATTRIBUTES) {
        report_error(report, "there are more than %d attributes", MOST_ATTRIBUTES);
        return NULL;
    }
    if (slice_is_empty(name)) // no query could read it, and no export write it
        name = slice_of("unnamed");
    Text unique = {0};
    text_add_bytes(&unique, name.start, slice_length(name));
    for (size_t suffix = 2; find_with(sheet, text_string(&unique), strcmp);
         suffix = suffix > sheet->count ? suffix + 1 : sheet->count + 1) {
        text_truncate(&unique, slice_length(name));
        text_format(&unique, "_%zu", suffix);
    }
    if (unique.length > slice_length(name))
        report_warning(report, "two attributes are called \"%.*s\"; the later one is now \"%s\"",
                       SLICE_QUOTE(name), unique.bytes);
    Cells *cells = memory_require(NULL, sizeof *cells);
    *cells = cells_start(slice_of(text_string(&unique)));
    text_free(&unique);
    sheet->columns = memory_require(sheet->columns, (sheet->count + 1) * sizeof *sheet->columns);
    return sheet->columns[sheet->count++] = cells;
}

void sheet_remove(Sheet *sheet, Cells *cells) {
    size_t kept = 0;
    for (size_t i = 0; i < sheet->count; i++)
        if (sheet->columns[i] != cells)
            sheet->columns[kept++] = sheet->columns[i];
    sheet->count = kept;
    cells_free(cells);
    free(cells);
}

static void sheet_free(Sheet *sheet) {
    for (size_t i = 0; i < sheet->count; i++) {
        cells_free(sheet->columns[i]);
        free(sheet->columns[i]);
    }
    free(sheet->columns);
}

void draft_free(Draft *draft) {
    free(draft->sources.keys);
    free(draft->targets.keys);
    free(draft->declared.keys);
    free(draft->two_way_rows.keys);
    dictionary_free(&draft->names);
    sheet_free(&draft->edge_cells);
    sheet_free(&draft->vertex_cells);
    *draft = (Draft){0};
}
