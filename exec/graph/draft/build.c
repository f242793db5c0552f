// From a draft to a graph: settles direction, names, types and the weight, then sorts the arcs.
#include "exec/graph/draft/adjacency.h"
#include "exec/graph/draft/array.h"
#include "exec/graph/draft/infer.h"
#include "exec/graph/draft/numbering.h"

static bool select_rows(Sheet *sheet, size_t old_count, const uint64_t *rows, size_t count) {
    for (size_t i = 0; i < sheet->count; i++) {
        Cells *cells = sheet->columns[i];
        if (!cells_pad(cells, old_count) || !column_select(&cells->column, rows, count))
            return false;
        cells->count = cells->capacity = count;
    }
    return true;
}

// Adds the reverse of some edges: of all if `which` is null.
static bool add_reverses(Draft *draft, const Keys *which) {
    size_t old_count = draft->sources.count, added = which ? which->count : old_count, count = 0;
    uint64_t *rows = memory_array(old_count + added, sizeof *rows);
    bool done = rows != NULL;
    for (; done && count < old_count; count++)
        rows[count] = count;
    for (size_t i = 0; done && i < added; i++) {
        size_t row = which ? which->keys[i] : i;
        Key source = draft->sources.keys[row], target = draft->targets.keys[row];
        if (source != target) {
            rows[count++] = row;
            done = draft_add_edge(draft, target, source);
        }
    }
    done = done && select_rows(&draft->edge_cells, old_count, rows, count);
    free(rows);
    return done;
}

static bool settle_direction(Draft *draft, Direction direction, Report *report) {
    size_t two_way = draft->two_way_rows.count;
    bool mixed = two_way && two_way < draft->sources.count, done = true;
    if (two_way)
        draft->undirected = !mixed;
    if (mixed && direction != DIRECTION_UNDIRECTED) {
        report_note(report,
                    "the graph is directed, and each of its undirected edges (%zu) is two arcs",
                    two_way);
        done = add_reverses(draft, &draft->two_way_rows);
    } else if (draft->undirected && draft->mirrored && direction == DIRECTION_DIRECTED) {
        done = add_reverses(draft, NULL);
    }
    if (direction != DIRECTION_AS_FOUND)
        draft->undirected = direction == DIRECTION_UNDIRECTED;
    return done || report_out_of_memory(report, "reversing edges");
}

static bool refuse_vertex(const Names *names, Vertex vertex, const char *attribute,
                          Report *report) {
    Text name = {0};
    names_print(names, vertex, &name);
    report_error(report, "the vertex %s is declared twice, with different values of %s",
                 text_string(&name), attribute);
    text_free(&name);
    return false;
}

// Puts the rows of a vertex attribute in vertex order. `rows` is scratch.
static bool align_cells(const Keys *declared, const Names *names, Cells *cells, uint64_t *rows,
                        Report *report) {
    Column *column = &cells->column;
    memset(rows, 0xFF, names->count * sizeof *rows);
    for (size_t row = 0; row < cells->count; row++) {
        uint64_t *known = &rows[declared->keys[row]];
        if (column_lacks(column, row))
            continue;
        if (*known != NO_ROW && column_stored(column, *known) != column_stored(column, row))
            return refuse_vertex(names, declared->keys[row], cells->name, report);
        *known = row;
    }
    if (!column_select(column, rows, names->count))
        return report_out_of_memory(report, "numbering the vertices");
    cells->count = cells->capacity = names->count;
    return report_continue(report);
}

static void warn_of_undeclared(const Draft *draft, const Names *names, uint64_t *declared,
                               Report *report) {
    memset(declared, 0, names->count * sizeof *declared);
    for (size_t row = 0; row < draft->declared.count; row++)
        declared[draft->declared.keys[row]] = true;
    Text first = {0};
    size_t count = 0;
    for (size_t vertex = 0; vertex < names->count; vertex++)
        if (!declared[vertex] && count++ == 0)
            names_print(names, (Vertex)vertex, &first);
    if (count)
        report_warning(report,
                       "edges name vertices that are not in the list of vertices: %zu, such as %s",
                       count, text_string(&first));
    text_free(&first);
}

static bool align_vertex_cells(Draft *draft, const Names *names, Report *report) {
    if (!draft->vertex_cells.count && !draft->declares_all)
        return true;
    uint64_t *rows = memory_array(names->count, sizeof *rows);
    if (!rows)
        return report_out_of_memory(report, "numbering the vertices");
    if (draft->declares_all)
        warn_of_undeclared(draft, names, rows, report);
    bool done = true;
    for (size_t i = 0; done && i < draft->vertex_cells.count; i++)
        done = align_cells(&draft->declared, names, draft->vertex_cells.columns[i], rows, report);
    free(rows);
    return done;
}

static const char *describe_stray(const Draft *draft, GraphStore *store, const Cells *cells,
                                  bool of_edges, const Inference *inference) {
    Text out = {0};
    text_format(&out, "\"%s\"", text_string(&inference->stray));
    if (of_edges && cells->stray_at >= draft->text.start && cells->stray_at < draft->text.end)
        text_format(&out, " on line %zu", slice_line_number(draft->text, cells->stray_at));
    else if (of_edges) {
        text_add(&out, " on the edge ");
        names_print(&store->names, draft->sources.keys[inference->stray_row], &out);
        text_add(&out, draft->undirected ? " -- " : " -> ");
        names_print(&store->names, draft->targets.keys[inference->stray_row], &out);
    } else {
        text_add(&out, " at the vertex ");
        names_print(&store->names, (Vertex)inference->stray_row, &out);
    }
    if (draft->file)
        text_format(&out, " of %s", draft->file);
    if (inference->ambiguous)
        text_add(&out, " (decimal=comma or decimal=point says how to read it)");
    return text_finish(&out, &store->arena);
}

// Types the attributes and moves their columns out of the draft.
static bool finish_sheet(Draft *draft, Graph *graph, bool of_edges, Column *columns,
                         Report *report) {
    Sheet *sheet = of_edges ? &draft->edge_cells : &draft->vertex_cells;
    Attribute *attributes =
        of_edges ? graph->schema.edge_attributes : graph->schema.vertex_attributes;
    GraphStore *store = graph->store;
    for (size_t i = 0; i < sheet->count; i++) {
        Cells *cells = sheet->columns[i];
        Inference inference = {0};
        if (!cells_pad(cells, of_edges ? draft->sources.count : store->names.count))
            return report_out_of_memory(report, "reading an attribute");
        bool done = cells_finish(cells, draft->point, &inference, report);
        attributes[i] = (Attribute){.name = arena_format(&store->arena, "%s", cells->name),
                                    .type = cells->column.type};
        if (done && inference.stray_row != NO_ROW)
            attributes[i].stray = describe_stray(draft, store, cells, of_edges, &inference);
        if (done && inference.local_point)
            report_note(report, "the numbers of %s were read with a decimal %s", cells->name,
                        inference.local_point == ',' ? "comma" : "point");
        text_free(&inference.stray);
        if (!done)
            return false;
        columns[i] = cells->column;
        columns[i].data = columns[i].missing = NULL;
        cells->column.dictionary = NULL;
    }
    return true;
}

// Text in a column that is called the weight is a fault in the file. In a column that only might
// be the weight, it is one if most values are numbers.
static const char *default_weight(const Draft *draft, const Schema *schema) {
    const char *const candidates[] = {"weight", "value",
                                      draft->edge_value ? draft->edge_value->name : "weight"};
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        int index =
            attribute_find(schema->edge_attributes, schema->edge_attribute_count, candidates[i]);
        if (index != NO_ATTRIBUTE && (i == 0 || schema->edge_attributes[index].stray ||
                                      type_is_number(schema->edge_attributes[index].type)))
            return candidates[i];
    }
    return NULL;
}

static bool choose_roles(const Draft *draft, const BuildOptions *options, Graph *graph,
                         Report *report) {
    const Schema *schema = &graph->schema;
    const char *weight =
        options->weight || draft->roles_are_given ? options->weight : default_weight(draft, schema);
    const char *capacity = options->capacity;
    if (!capacity && !draft->roles_are_given && sheet_find(&draft->edge_cells, "capacity"))
        capacity = "capacity";
    return (!weight || graph_set_weight(graph, weight, report)) &&
           (!capacity || graph_set_capacity(graph, capacity, report));
}

static bool sort_arcs(Draft *draft, Graph *graph, Report *report) {
    size_t count = draft->edge_cells.count;
    Column *columns = graph->out.columns; // these own the dictionaries, and borrow the rows
    for (size_t i = 0; i < count; i++) {
        columns[i].data = draft->edge_cells.columns[i]->column.data;
        columns[i].missing = draft->edge_cells.columns[i]->column.missing;
    }
    EdgeList edges = {.vertex_count = graph->schema.vertex_count,
                      .edge_count = draft->sources.count,
                      .column_count = count,
                      .sources = draft->sources.keys,
                      .targets = draft->targets.keys,
                      .columns = columns,
                      .both_ways = draft->undirected};
    report_progress(report, "sorting edges", 0, 0);
    bool done = adjacency_build(&edges, &graph->out, report);
    for (size_t i = 0; i < count; i++)
        graph->out.columns[i].dictionary = columns[i].dictionary;
    free(columns);
    return done;
}

static bool fill(Draft *draft, const BuildOptions *options, Graph *graph, Report *report) {
    Schema *schema = &graph->schema;
    GraphStore *store = graph->store;
    if (!settle_direction(draft, options->direction, report) ||
        !draft_number_vertices(draft, &store->names, report) ||
        !align_vertex_cells(draft, &store->names, report) ||
        !draft_rename_vertices(draft, options->names, store, report))
        return false;
    schema->vertex_count = store->names.count;
    schema->numeric_names = store->names.numeric;
    schema->directed = !draft->undirected;
    schema->vertex_attribute_count = draft->vertex_cells.count;
    if (!finish_sheet(draft, graph, false, graph->vertex_columns, report))
        return false;
    for (size_t i = 0; i < draft->vertex_cells.count; i++) {
        Column *column = &draft->vertex_cells.columns[i]->column;
        graph->vertex_columns[i].data = column->data;
        graph->vertex_columns[i].missing = column->missing;
        *column = (Column){0};
    }
    return finish_sheet(draft, graph, true, graph->out.columns, report) &&
           choose_roles(draft, options, graph, report) && sort_arcs(draft, graph, report);
}

Graph *draft_build(Draft *draft, const BuildOptions *options, Report *report) {
    // Renaming the vertices may add one attribute.
    Graph *graph = graph_create(draft->edge_cells.count, draft->vertex_cells.count + 1);
    bool done = fill(draft, options, graph, report);
    draft_free(draft);
    if (done && options->simple)
        adjacency_simplify(&graph->out, graph->schema.vertex_count,
                           graph->schema.edge_attribute_count, report);
    if (done && report_continue(report) && graph_find_facts(graph, report))
        return graph;
    graph_free(graph);
    return NULL;
}
