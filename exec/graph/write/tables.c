// The two CSV tables that Gephi imports: one of edges and one of vertices.
#include "exec/graph/write/csv.h"
#include "exec/graph/write/writer.h"

static void add_names(Writer *writer, const Attribute *attributes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_add_char(&writer->text, ',');
        // Gephi refuses a second column called Id.
        bool is_id = attributes == writer->graph->schema.vertex_attributes &&
                     strcasecmp(attributes[i].name, "id") == 0;
        csv_add_field(&writer->text, is_id ? "original_id" : attributes[i].name,
                      writer->guard_formulas);
    }
    text_add_char(&writer->text, '\n');
}

static void add_values(Writer *writer, const Column *columns, size_t count, uint64_t row) {
    for (size_t i = 0; i < count; i++) {
        text_add_char(&writer->text, ',');
        const char *value = writer_spell_value(writer, &columns[i], row);
        if (columns[i].type->kind == TYPE_TEXT)
            csv_add_field(&writer->text, value, writer->guard_formulas);
        else
            text_add(&writer->text, value);
    }
    text_add_char(&writer->text, '\n');
}

static void add_name(Writer *writer, Vertex vertex) {
    if (writer->graph->schema.numeric_names)
        graph_print_vertex(writer->graph, vertex, &writer->text);
    else
        csv_add_field(&writer->text, writer_spell_vertex(writer, vertex), writer->guard_formulas);
}

static void write_edge(Writer *writer, Vertex source, Vertex target, uint64_t arc) {
    const Graph *graph = writer->graph;
    add_name(writer, source);
    text_add_char(&writer->text, ',');
    add_name(writer, target);
    if (!graph->schema.directed)
        text_add(&writer->text, ",Undirected");
    add_values(writer, graph->out.columns, graph->schema.edge_attribute_count, arc);
}

bool csv_write_edges(Writer *writer) {
    const Schema *schema = &writer->graph->schema;
    if (schema->vertex_attribute_count ||
        (schema->out_degree.low == 0 && schema->in_degree.low == 0))
        report_note(writer->report, "a table of edges has no vertex attributes or isolated "
                                    "vertices; the format vertices writes those");
    text_add(&writer->text, schema->directed ? "source,target" : "source,target,Type");
    add_names(writer, schema->edge_attributes, schema->edge_attribute_count);
    return writer_edges(writer, write_edge);
}

static void write_vertex(Writer *writer, Vertex vertex) {
    add_name(writer, vertex);
    add_values(writer, writer->graph->vertex_columns, writer->graph->schema.vertex_attribute_count,
               vertex);
}

bool csv_write_vertices(Writer *writer) {
    const Schema *schema = &writer->graph->schema;
    text_add(&writer->text, "id");
    add_names(writer, schema->vertex_attributes, schema->vertex_attribute_count);
    return writer_vertices(writer, write_vertex);
}
