// Numbers vertices. Integer names that lie close together are ranked through a table indexed by
// name, and other small ones through a hash table. Any other names are sorted as text.
#include "exec/graph/draft/numbering.h"

#include "exec/graph/draft/array.h"
#include "exec/graph/draft/sparse.h"

enum { KEY_LISTS = 3, MOST_TABLE_SLOTS_A_KEY = 2, POLL_EVERY = 1 << 16 };

static void map_keys(Keys *list, const Vertex *table, Key base, const Report *report) {
    Key *keys = list->keys;
#pragma omp parallel for schedule(dynamic) if (list->count >= PARALLEL_FROM)
    for (size_t start = 0; start < list->count; start += POLL_EVERY) {
        size_t end = start + POLL_EVERY < list->count ? start + POLL_EVERY : list->count;
        if (!report_should_stop(report))
            for (size_t i = start; i < end; i++)
                keys[i] = table[keys[i] - base];
    }
}

static Key largest_key(const Keys *list) {
    Key largest = 0;
    const Key *keys = list->keys;
    size_t count = list->count;
#pragma omp parallel for simd reduction(max : largest) if (parallel : count >= PARALLEL_FROM)
    for (size_t i = 0; i < count; i++)
        largest = keys[i] > largest ? keys[i] : largest;
    return largest;
}

static void mark_keys(const Keys *list, uint64_t *marks, const Report *report) {
    const Key *keys = list->keys;
#pragma omp parallel for schedule(dynamic) if (list->count >= PARALLEL_FROM)
    for (size_t start = 0; start < list->count; start += POLL_EVERY) {
        size_t end = start + POLL_EVERY < list->count ? start + POLL_EVERY : list->count;
        if (report_should_stop(report))
            continue;
        for (size_t i = start; i < end; i++) {
            uint64_t *word = &marks[keys[i] / 64], bit = UINT64_C(1) << keys[i] % 64;
            if (!(__atomic_load_n(word, __ATOMIC_RELAXED) & bit))
                __atomic_fetch_or(word, bit, __ATOMIC_RELAXED);
        }
    }
}

static bool list_marks(const uint64_t *marks, size_t words, Names *names) {
    for (size_t i = 0; i < words; i++)
        names->count += (size_t)__builtin_popcountll(marks[i]);
    names->numbers = memory_array(names->count, sizeof *names->numbers);
    size_t next = 0;
    for (size_t i = 0; names->numbers && i < words; i++)
        for (uint64_t rest = marks[i]; rest; rest &= rest - 1)
            names->numbers[next++] = (uint32_t)(64 * i) + (uint32_t)__builtin_ctzll(rest);
    return names->numbers != NULL;
}

static bool number_by_table(Keys *const *lists, Key largest, Names *names, Report *report) {
    uint64_t *marks = memory_zeroed_array(bit_words(largest), sizeof *marks);
    Vertex *table = memory_array((size_t)largest + 1, sizeof *table);
    for (size_t i = 0; marks && i < KEY_LISTS; i++)
        mark_keys(lists[i], marks, report);
    names->numeric = true;
    bool done = marks && table && list_marks(marks, bit_words(largest), names);
    if (done && names->count) {
        for (size_t vertex = 0; vertex < names->count; vertex++)
            table[names->numbers[vertex]] = (Vertex)vertex;
        for (size_t i = 0; i < KEY_LISTS && names->count <= largest; i++)
            map_keys(lists[i], table, 0, report);
        names->first = names->numbers[0];
    }
    if (done && (!names->count || largest - names->first + (size_t)1 == names->count)) {
        free(names->numbers);
        names->numbers = NULL;
    }
    free(marks);
    free(table);
    return done ? report_continue(report) : report_out_of_memory(report, "numbering the vertices");
}

// Gives the integers of a list text keys, a batch at a time so that lookups overlap.
static bool spell_integers(Draft *draft, Keys *list, Report *report) {
    Text scratch = {0};
    Dictionary batch = {0};
    uint32_t *local = memory_array(POLL_EVERY, sizeof *local);
    bool done = local != NULL;
    for (size_t start = 0; done && start < list->count; start += POLL_EVERY) {
        size_t count = list->count - start < POLL_EVERY ? list->count - start : POLL_EVERY;
        Key *keys = list->keys + start;
        dictionary_clear(&batch);
        for (size_t i = 0; done && i < count; i++) {
            local[i] = keys[i] < KEY_TEXT
                           ? dictionary_add(&batch, draft_name(draft, keys[i], &scratch))
                           : 0;
            done = local[i] != NO_ENTRY;
        }
        uint32_t *indices = done ? dictionary_merge(&draft->names, &batch) : NULL;
        for (size_t i = 0; indices && i < count; i++)
            if (keys[i] < KEY_TEXT)
                keys[i] = KEY_TEXT + indices[local[i]];
        done = indices && report_continue(report);
        free(indices);
    }
    free(local);
    dictionary_free(&batch);
    text_free(&scratch);
    return done || report_out_of_memory(report, "numbering the vertices");
}

// Returns the vertex of each entry, to be freed; null on error.
static Vertex *sort_names(const Dictionary *dictionary, Names *names, Report *report) {
    bool numeric = true;
    for (size_t i = 0; numeric && i < dictionary->count; i++)
        numeric = is_plain_integer(dictionary_string(dictionary, i));
    SortedStrings sorted;
    if (!dictionary_sort(dictionary, numeric, &sorted, report))
        return NULL;
    names_free(names);
    *names = (Names){.count = dictionary->count, .texts = sorted.strings, .numeric = numeric};
    return sorted.ranks;
}

bool draft_number_vertices(Draft *draft, Names *names, Report *report) {
    Keys *lists[KEY_LISTS] = {&draft->declared, &draft->sources, &draft->targets};
    Key largest = 0;
    size_t total = 0;
    for (size_t i = 0; i < KEY_LISTS; i++) {
        Key key = largest_key(lists[i]);
        largest = key > largest ? key : largest;
        total += lists[i]->count;
    }
    if (largest < KEY_TEXT)
        return largest <= MOST_TABLE_SLOTS_A_KEY * total + POLL_EVERY
                   ? number_by_table(lists, largest, names, report)
                   : number_sparse_keys(lists, KEY_LISTS, names, report);
    for (size_t i = 0; i < KEY_LISTS; i++)
        if (!spell_integers(draft, lists[i], report))
            return false;
    Vertex *ranks = sort_names(&draft->names, names, report);
    for (size_t i = 0; ranks && i < KEY_LISTS; i++)
        map_keys(lists[i], ranks, KEY_TEXT, report);
    free(ranks);
    dictionary_free(&draft->names);
    return report_continue(report);
}

// Enters each vertex's label, so that entry v is that of vertex v. Returns the first vertex whose
// label is missing or repeated, or the count of vertices if there is none.
static size_t collect_labels(const Cells *cells, size_t count, Dictionary *labels, Report *report) {
    Text scratch = {0};
    size_t vertex = 0;
    for (; vertex < count; vertex++) {
        Slice label = cells_spelling(cells, vertex, &scratch);
        uint32_t index = slice_is_empty(label) ? (uint32_t)count : dictionary_add(labels, label);
        if (index == NO_ENTRY)
            report_out_of_memory(report, "naming the vertices");
        if (index != vertex || (vertex % POLL_EVERY == 0 && !report_continue(report)))
            break;
    }
    text_free(&scratch);
    return vertex;
}

// The file's ids stay within reach as the attribute `id`.
static bool keep_ids(Draft *draft, const Names *names, Report *report) {
    if (sheet_find(&draft->vertex_cells, "id"))
        return true;
    Cells *ids = sheet_add(&draft->vertex_cells, slice_of("id"), report);
    Text id = {0};
    bool done = ids != NULL;
    for (size_t vertex = 0; done && vertex < names->count; vertex++) {
        text_truncate(&id, 0);
        names_print(names, (Vertex)vertex, &id);
        done = cells_put_text(ids, vertex, slice_of(text_string(&id)), NULL);
    }
    text_free(&id);
    return done || report_out_of_memory(report, "naming the vertices");
}

static bool rename_by(Draft *draft, const Dictionary *labels, Names *names, Report *report) {
    Vertex *ranks = keep_ids(draft, names, report) ? sort_names(labels, names, report) : NULL;
    uint64_t *rows = memory_array(names->count, sizeof *rows);
    bool done = ranks && rows;
    if (done) {
        map_keys(&draft->sources, ranks, 0, report);
        map_keys(&draft->targets, ranks, 0, report);
        for (size_t vertex = 0; vertex < names->count; vertex++)
            rows[ranks[vertex]] = vertex;
    }
    for (size_t i = 0; done && i < draft->vertex_cells.count; i++)
        done = column_select(&draft->vertex_cells.columns[i]->column, rows, names->count);
    free(ranks);
    free(rows);
    return done ? report_continue(report) : report_out_of_memory(report, "naming the vertices");
}

static void explain_refusal(const Cells *cells, const Names *names, Vertex vertex, bool asked,
                            Report *report) {
    Text scratch = {0}, reason = {0};
    Slice label = cells_spelling(cells, vertex, &scratch);
    text_add(&reason, "vertex ");
    names_print(names, vertex, &reason);
    if (slice_is_empty(label))
        text_format(&reason, " has no %s", cells->name);
    else
        text_format(&reason, " shares the %s \"%.*s\" with another", cells->name,
                    SLICE_QUOTE(label));
    if (asked)
        report_error(report, "names=%s cannot name the vertices: %s", cells->name, reason.bytes);
    else
        report_note(report, "vertices go by their ids, because %s", reason.bytes);
    text_free(&scratch);
    text_free(&reason);
}

bool draft_rename_vertices(Draft *draft, const char *attribute, GraphStore *store, Report *report) {
    if (attribute && strcasecmp(attribute, "id") == 0)
        return true;
    const char *const defaults[] = {"name", "label", NULL}, *const asked[] = {attribute, NULL};
    const Cells *refused = NULL;
    size_t culprit = 0;
    for (const char *const *name = attribute ? asked : defaults; *name; name++) {
        const Cells *cells = sheet_find(&draft->vertex_cells, *name);
        if (!cells)
            continue;
        Dictionary labels = {0};
        culprit = collect_labels(cells, store->names.count, &labels, report);
        bool usable = culprit == store->names.count;
        if (usable && rename_by(draft, &labels, &store->names, report))
            store->named_by = arena_format(&store->arena, "%s", cells->name);
        dictionary_free(&labels);
        if (usable || report->failed)
            return !report->failed;
        refused = cells;
    }
    if (refused)
        explain_refusal(refused, &store->names, (Vertex)culprit, attribute != NULL, report);
    else if (attribute)
        report_error(report, "names=%s: the vertices have no such attribute", attribute);
    return !report->failed;
}

void names_print(const Names *names, Vertex vertex, Text *out) {
    if (names->texts)
        text_add(out, names->texts[vertex]);
    else
        number_print(out, number_integer(names->numbers ? names->numbers[vertex]
                                                        : (int64_t)names->first + vertex));
}

Vertex names_find(const Names *names, const char *name) {
    uint64_t number = 0;
    if ((names->numeric && !is_plain_integer(slice_of(name))) ||
        (!names->texts && !number_parse_count(slice_of(name), &number)))
        return NO_VERTEX;
    if (!names->texts && !names->numbers)
        return number - names->first < names->count ? (Vertex)(number - names->first) : NO_VERTEX;
    for (size_t low = 0, high = names->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = names->texts
                        ? strings_compare(name, names->texts[middle], names->numeric)
                        : (number > names->numbers[middle]) - (number < names->numbers[middle]);
        if (order == 0)
            return (Vertex)middle;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NO_VERTEX;
}

void names_free(Names *names) {
    free((void *)names->texts);
    free(names->numbers);
    *names = (Names){0};
}
