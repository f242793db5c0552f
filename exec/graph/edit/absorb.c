// The general edit: both graphs are poured into one draft, and what is built from it takes the
// place of the first.
#include "exec/graph/draft/array.h"
#include "exec/graph/draft/draft.h"
#include "exec/graph/edit/overlay.h"

enum { POLL_EVERY = 1 << 12 };

int graph_attribute_for(const Graph *graph, const char *name) {
    const Schema *schema = &graph->schema;
    int index = attribute_find(schema->edge_attributes, schema->edge_attribute_count, name);
    if (index == NO_ATTRIBUTE && strcasecmp(name, "weight") == 0)
        return schema->weight;
    if (index == NO_ATTRIBUTE && strcasecmp(name, "capacity") == 0 && graph->store->capacity_chosen)
        return schema->capacity;
    return index;
}

// Text is copied as text. So is a boolean, which the build recognizes again.
static bool copy_value(Cells *cells, size_t row, const Column *column, uint64_t from,
                       Text *scratch) {
    if (column_lacks(column, from))
        return true;
    if (type_is_number(column->type) && !cells->keeps_type)
        return cells_put_number(cells, row, column_number(column, from));
    return cells_put_text(cells, row, slice_of(column_spelling(column, from, scratch)), NULL);
}

// Declares the vertices and adds the edges of `graph`, whose attribute i goes to `cells[i]`.
static bool pour(Draft *draft, const Graph *graph, Cells *const *cells, Report *report) {
    const Adjacency *out = &graph->out;
    size_t first = draft->declared.count, vertex_count = graph->schema.vertex_count;
    Text scratch = {0};
    bool done = true;
    for (Vertex vertex = 0; done && vertex < vertex_count; vertex++) {
        text_truncate(&scratch, 0);
        graph_print_vertex(graph, vertex, &scratch);
        done = keys_add(&draft->declared, draft_key(draft, slice_of(text_string(&scratch)))) &&
               (vertex % POLL_EVERY != 0 || report_continue(report));
    }
    const Key *keys = draft->declared.keys + first;
    for (Vertex source = 0; done && source < vertex_count; source++) {
        uint64_t arc = draft->undirected ? graph_first_edge(graph, source) : out->offsets[source];
        for (; done && arc < out->offsets[source + 1]; arc++) {
            for (size_t i = 0; done && i < graph->schema.edge_attribute_count; i++)
                done = copy_value(cells[i], draft->sources.count, &out->columns[i], arc, &scratch);
            done = done && draft_add_edge(draft, keys[source], keys[out->neighbours[arc]]) &&
                   (draft->sources.count % POLL_EVERY != 0 || report_continue(report));
        }
    }
    text_free(&scratch);
    return done || report_out_of_memory(report, "editing the graph");
}

static Cells *add_cells(Sheet *sheet, const Attribute *attribute, Report *report) {
    Cells *cells = sheet_add(sheet, slice_of(attribute->name), report);
    if (cells)
        cells->keeps_type = attribute->type->kind == TYPE_TEXT;
    return cells;
}

static bool pour_original(Draft *draft, const Graph *graph, Report *report) {
    const Schema *schema = &graph->schema;
    Text scratch = {0};
    bool done = true;
    for (size_t i = 0; done && i < schema->vertex_attribute_count; i++) {
        Cells *cells = add_cells(&draft->vertex_cells, &schema->vertex_attributes[i], report);
        done = cells && report_continue(report);
        for (size_t row = 0; done && row < schema->vertex_count; row++)
            done = copy_value(cells, row, &graph->vertex_columns[i], row, &scratch);
    }
    text_free(&scratch);
    for (size_t i = 0; done && i < schema->edge_attribute_count; i++)
        done = add_cells(&draft->edge_cells, &schema->edge_attributes[i], report);
    return done ? pour(draft, graph, draft->edge_cells.columns, report)
                : report_out_of_memory(report, "editing the graph");
}

// An attribute that becomes the weight or the capacity keeps what that was on the edges so far.
static bool fill_role(Draft *draft, Cells *cells, const Cells *before, Report *report) {
    bool done = true;
    for (size_t row = 0; done && row < draft->sources.count; row++)
        if (!before)
            done = cells_put_number(cells, row, number_integer(1));
        else if (row < before->count && !column_lacks(&before->column, row))
            done = cells_put_number(cells, row, column_number(&before->column, row));
    return done || report_out_of_memory(report, "editing the graph");
}

// Finds or makes the cells for attribute `index` of the addition.
static Cells *place_attribute(Draft *draft, const Graph *graph, const Graph *addition, int index,
                              BuildOptions *options, Report *report) {
    const Schema *schema = &graph->schema;
    const Attribute *attribute = &addition->schema.edge_attributes[index];
    bool is_weight = index == addition->schema.weight;
    int known = graph_attribute_for(graph, attribute->name);
    known = known == NO_ATTRIBUTE && is_weight ? schema->weight : known;
    if (known != NO_ATTRIBUTE) {
        const Attribute *own = &schema->edge_attributes[known];
        if (own->type->kind == TYPE_TEXT || own->type == attribute->type ||
            (type_is_number(own->type) && type_is_number(attribute->type)))
            return sheet_find(&draft->edge_cells, own->name);
        report_error(report, "the attribute %s holds %s, so it cannot take %s", own->name,
                     type_is_number(own->type) ? "numbers" : "true or false",
                     attribute->stray ? attribute->stray : "other values");
        return NULL;
    }
    Cells *cells = add_cells(&draft->edge_cells, attribute, report);
    bool is_capacity = index == addition->schema.capacity && addition->store->capacity_chosen &&
                       !graph->store->capacity_chosen;
    if (!cells || !(is_weight || is_capacity))
        return cells;
    *(is_weight ? &options->weight : &options->capacity) = attribute->name;
    const Cells *before =
        schema->weight == NO_ATTRIBUTE
            ? NULL
            : sheet_find(&draft->edge_cells, schema->edge_attributes[schema->weight].name);
    return fill_role(draft, cells, before, report) ? cells : NULL;
}

static bool pour_addition(Draft *draft, const Graph *graph, const Graph *addition,
                          BuildOptions *options, Report *report) {
    size_t count = addition->schema.edge_attribute_count;
    Cells **cells = memory_require(NULL, count * sizeof *cells);
    bool done = true;
    for (size_t i = 0; done && i < count; i++)
        done = (cells[i] = place_attribute(draft, graph, addition, (int)i, options, report));
    done = done && pour(draft, addition, cells, report);
    free(cells);
    return done;
}

static const char *copy_string(Graph *graph, const char *string) {
    return string ? arena_format(&graph->store->arena, "%s", string) : NULL;
}

bool graph_absorb(Graph *graph, const Graph *addition, Report *report) {
    if (!graph_settle(graph, report))
        return false;
    const Schema *schema = &graph->schema;
    Draft draft = {.undirected = !schema->directed, .roles_are_given = true};
    BuildOptions options = {.names = "id"};
    if (schema->weight != NO_ATTRIBUTE)
        options.weight = schema->edge_attributes[schema->weight].name;
    if (graph->store->capacity_chosen)
        options.capacity = schema->edge_attributes[schema->capacity].name;
    bool done = pour_original(&draft, graph, report) &&
                pour_addition(&draft, graph, addition, &options, report);
    Graph *built = done ? draft_build(&draft, &options, report) : NULL;
    draft_free(&draft);
    if (!built)
        return false;
    built->store->origin = copy_string(built, graph->store->origin);
    built->store->named_by = copy_string(built, graph->store->named_by);
    built->load_milliseconds = graph->load_milliseconds;
    for (size_t i = 0; i < schema->edge_attribute_count; i++)
        built->schema.edge_attributes[i].stray =
            copy_string(built, schema->edge_attributes[i].stray);
    Graph old = *graph;
    *graph = *built;
    *built = old;
    graph_free(built);
    return true;
}
