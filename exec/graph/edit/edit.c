// Adds and removes edges, and keeps the schema's facts true of the result.
#include <math.h>

#include "exec/graph/draft/array.h"
#include "exec/graph/draft/draft.h"
#include "exec/graph/edit/overlay.h"
#include "exec/graph/load.h"
#include "exec/graph/read/utf8.h"

static bool give_up(bool *fact) {
    bool held = *fact;
    *fact = false;
    return held;
}

// Returns whether the range grew.
static bool widen(Range *range, Range other) {
    Range old = *range;
    *range =
        (Range){fmin(old.low, other.low), fmax(old.high, other.high),
                old.may_be_none || other.may_be_none, old.may_be_infinity || other.may_be_infinity,
                old.may_be_minus_infinity || other.may_be_minus_infinity};
    return range->low != old.low || range->high != old.high ||
           range->may_be_none != old.may_be_none || range->may_be_infinity != old.may_be_infinity ||
           range->may_be_minus_infinity != old.may_be_minus_infinity;
}

static bool widen_to(Range *range, double value) {
    return widen(range, (Range){.low = value, .high = value});
}

// Without in-lists the new in-degree is not known, so the worst is assumed.
static bool widen_degrees(Graph *graph, const Arc *arc, bool added) {
    Schema *schema = &graph->schema;
    double in = !schema->directed || graph->store->in.offsets
                    ? (double)graph_degree(graph, arc->target, true)
                : added ? schema->in_degree.high + 1
                        : fmax(schema->in_degree.low - 1, 0);
    bool grew = widen_to(&schema->out_degree, (double)graph_degree(graph, arc->source, false));
    return widen_to(&schema->in_degree, in) || grew;
}

static void finish_edit(Graph *graph, bool added, Edit *edit) {
    const Arc *arcs = edit->arcs = graph->store->overlay->changed;
    for (size_t i = 0; i < edit->arc_count; i++)
        edit->facts_changed |= widen_degrees(graph, &arcs[i], added);
    Vertex source = arcs[0].source, target = arcs[0].target;
    Schema *schema = &graph->schema;
    if (schema->directed && schema->symmetric &&
        (overlay_find(graph, target, source, NULL) != 0) != added)
        edit->facts_changed |= give_up(&schema->symmetric);
    if (added && schema->acyclic && overlay_may_close_cycle(graph))
        edit->facts_changed |= give_up(&schema->acyclic);
    graph_new_version(graph);
}

typedef struct {
    Slice name;
    const char *value;
    int attribute;
} Assignment;

static bool is_valid_text(const char *text) {
    while (*text && utf8_length(text))
        text += utf8_length(text);
    return !*text;
}

static bool parse_assignments(const Graph *graph, size_t count, const char *const *words,
                              Assignment *assignments, Report *report) {
    Text name = {0};
    for (size_t i = 0; i < count && !report->failed; i++) {
        const char *equals = strchr(words[i], '=');
        if (!equals || equals == words[i] || !equals[1]) {
            report_error(report, "expected ATTRIBUTE=VALUE, found \"%s\"", words[i]);
            break;
        }
        text_truncate(&name, 0);
        text_add_bytes(&name, words[i], (size_t)(equals - words[i]));
        Assignment *new = &assignments[i];
        *new = (Assignment){
            {words[i], equals}, equals + 1, graph_attribute_for(graph, text_string(&name))};
        for (size_t j = 0; j < i; j++)
            if (new->attribute == NO_ATTRIBUTE ? slice_is(assignments[j].name, text_string(&name))
                                               : assignments[j].attribute == new->attribute)
                report_error(report, "%s is given twice", text_string(&name));
        Number number;
        if (new->attribute != NO_ATTRIBUTE &&
            type_is_number(graph->schema.edge_attributes[new->attribute].type) &&
            !number_parse(slice_of(new->value), &number))
            report_error(report, "%s holds numbers, but \"%s\" is not one", text_string(&name),
                         new->value);
    }
    text_free(&name);
    return !report->failed;
}

static int compare_strings(const void *key, const void *entry) {
    return strcmp(key, *(const char *const *)entry);
}

// Stores `text` in a row, if the column can hold it as it is.
static bool store_value(Column *column, uint64_t row, const char *text) {
    static const int64_t lowest[] = {0, 0, INT32_MIN, INT64_MIN},
                         highest[] = {UINT8_MAX, UINT16_MAX, INT32_MAX, INT64_MAX};
    int64_t stored = 0;
    bool boolean = false;
    Number number;
    if (column->type->kind == TYPE_TEXT) {
        const char *const *entry = bsearch(text, column->dictionary, column->dictionary_count,
                                           sizeof *entry, compare_strings);
        stored = entry ? entry - column->dictionary : 0;
        if (!entry)
            return false;
    } else if (column->type->kind == TYPE_BOOLEAN) {
        if (!boolean_parse(slice_of(text), &boolean))
            return false;
        stored = boolean;
    } else {
        if (!number_parse(slice_of(text), &number))
            return false;
        if (column->storage == STORAGE_DOUBLE) {
            ((double *)column->data)[row] = number_to_double(number);
            return true;
        }
        if (!number_scale(number, column->type->places, &stored))
            return false;
    }
    column_store(column, row, stored);
    return stored >= lowest[column->storage] && stored <= highest[column->storage];
}

// Fills the overlay's next row, if every value fits.
static bool store_values(Overlay *overlay, size_t count, const Assignment *assignments) {
    size_t row = overlay->added_count;
    for (size_t i = 0; i < overlay->column_count; i++) {
        column_store(&overlay->columns[i], row, 0);
        bit_assign(overlay->columns[i].missing, row, true);
    }
    for (size_t i = 0; i < count; i++) {
        int attribute = assignments[i].attribute;
        if (attribute == NO_ATTRIBUTE ||
            !store_value(&overlay->columns[attribute], row, assignments[i].value))
            return false;
        bit_assign(overlay->columns[attribute].missing, row, false);
    }
    return true;
}

static bool widen_attribute(Attribute *attribute, const Column *column, uint64_t row) {
    Value value = column_value(column, row);
    Column alone = {.type = column->type,
                    .storage = column->storage,
                    .data = (char *)column->data + row * storage_size(column->storage)};
    Range range = value_is_none(value) ? (Range){.may_be_none = true} : column_range(&alone, 1);
    if (range.may_be_none || range.may_be_infinity || range.may_be_minus_infinity)
        range.low = range.high = attribute->range.low;
    return widen(&attribute->range, range);
}

static void add_to_overlay(Graph *graph, Vertex source, Vertex target, Edit *edit) {
    Overlay *overlay = graph->store->overlay;
    size_t row = overlay->added_count;
    *edit = (Edit){.edge_count = 1};
    for (size_t i = 0; i < overlay->column_count; i++) {
        edit->facts_changed |=
            widen_attribute(&graph->schema.edge_attributes[i], &overlay->columns[i], row);
        column_copy(&overlay->columns[i], row + 1, &overlay->columns[i], row, 1);
    }
    graph->store->repeats += overlay_find(graph, source, target, NULL) != 0;
    graph->store->loops += source == target;
    overlay->changed[edit->arc_count++] = overlay_add(graph, source, target);
    if (!graph->schema.directed && source != target)
        overlay->changed[edit->arc_count++] = overlay_add(graph, target, source);
    finish_edit(graph, true, edit);
}

// Frees `addition`, which is null after an error.
static bool absorb(Graph *graph, Graph *addition, Edit *edit, Report *report) {
    uint64_t before = graph_edge_count(graph);
    bool done = addition && graph_absorb(graph, addition, report);
    if (done)
        *edit = (Edit){
            .rebuilt = true, .facts_changed = true, .edge_count = graph_edge_count(graph) - before};
    graph_free(addition);
    return done;
}

static Graph *build_one_edge(const Graph *graph, const char *const *ends, size_t count,
                             const Assignment *assignments, Report *report) {
    Draft draft = {.point = '.'};
    bool done = draft_add_edge(&draft, draft_key(&draft, slice_of(ends[0])),
                               draft_key(&draft, slice_of(ends[1])));
    for (size_t i = 0; done && i < count; i++) {
        Cells *cells = sheet_add(&draft.edge_cells, assignments[i].name, report);
        done = cells && cells_put_text(cells, 0, slice_of(assignments[i].value), NULL);
        if (done && assignments[i].attribute != NO_ATTRIBUTE)
            cells->keeps_type =
                graph->schema.edge_attributes[assignments[i].attribute].type->kind == TYPE_TEXT;
    }
    if (!done)
        report_out_of_memory(report, "editing the graph");
    Graph *built = done ? draft_build(&draft, &(BuildOptions){0}, report) : NULL;
    draft_free(&draft);
    return built;
}

static void warn_of_missing_role(const Graph *graph, int role, size_t count,
                                 const Assignment *assignments, Report *report) {
    for (size_t i = 0; i < count; i++)
        if (assignments[i].attribute == role)
            return;
    if (role != NO_ATTRIBUTE)
        report_warning(report, "the new edge has no %s, so a query that reads it needs a default",
                       graph->schema.edge_attributes[role].name);
}

bool graph_add_edge(Graph *graph, size_t count, const char *const *words, Edit *edit,
                    Report *report) {
    if (count < 2 || !*words[0] || !*words[1])
        return report_error(report, "an edge needs two vertices");
    if (count - 2 > MOST_ATTRIBUTES)
        return report_error(report, "there are more than %d attributes", MOST_ATTRIBUTES);
    for (size_t i = 0; i < count; i++)
        if (!is_valid_text(words[i]))
            return report_error(report, "names and values must be valid UTF-8");
    Vertex source = graph_find_vertex(graph, words[0]), target = graph_find_vertex(graph, words[1]);
    int weight = graph->schema.weight, capacity = graph->schema.capacity;
    count -= 2;
    Assignment *assignments = memory_require(NULL, count * sizeof *assignments);
    bool known = source != NO_VERTEX && target != NO_VERTEX;
    bool done = parse_assignments(graph, count, words + 2, assignments, report) &&
                (!known || overlay_prepare(graph, 2, 2, report));
    if (done && known && store_values(graph->store->overlay, count, assignments))
        add_to_overlay(graph, source, target, edit);
    else if (done)
        done =
            absorb(graph, build_one_edge(graph, words, count, assignments, report), edit, report);
    if (done) { // attributes keep their places
        warn_of_missing_role(graph, weight, count, assignments, report);
        warn_of_missing_role(graph, capacity, count, assignments, report);
    }
    free(assignments);
    return done;
}

bool graph_add_file(Graph *graph, size_t count, const char *const *words, Edit *edit,
                    Report *report) {
    Graph *addition = graph_load(count, words, report);
    if (addition && addition->schema.vertex_attribute_count)
        report_note(report,
                    "the file's vertices and edges are added, but not its vertex attributes");
    return absorb(graph, addition, edit, report);
}

bool graph_remove_edges(Graph *graph, const char *source_name, const char *target_name, Edit *edit,
                        Report *report) {
    Vertex source = graph_find_vertex(graph, source_name),
           target = graph_find_vertex(graph, target_name);
    if (source == NO_VERTEX || target == NO_VERTEX)
        return report_error(report, "there is no vertex \"%s\"",
                            source == NO_VERTEX ? source_name : target_name);
    size_t count = overlay_find(graph, source, target, NULL);
    bool directed = graph->schema.directed;
    if (!count)
        return report_error(report, "there is no edge %s \"%s\" %s \"%s\"",
                            directed ? "from" : "between", source_name, directed ? "to" : "and",
                            target_name);
    if (!overlay_prepare(graph, 0, 2 * count, report))
        return false;
    Arc *arcs = graph->store->overlay->changed;
    *edit = (Edit){.edge_count = count, .arc_count = overlay_find(graph, source, target, arcs)};
    if (!directed && source != target)
        edit->arc_count += overlay_find(graph, target, source, arcs + count);
    for (size_t i = 0; i < edit->arc_count; i++)
        overlay_remove(graph, &arcs[i]);
    graph->store->repeats -= count - 1;
    graph->store->loops -= source == target ? count : 0;
    finish_edit(graph, false, edit);
    return true;
}
