// GraphML. A node's id is the vertex's name.
#include "exec/graph/write/writer.h"
#include "exec/graph/write/xml.h"

static void add_keys(Writer *writer, const char *owner, const Attribute *attributes, size_t count) {
    static const char *const types[] = {[TYPE_BOOLEAN] = "boolean",
                                        [TYPE_INTEGER] = "long",
                                        [TYPE_REAL] = "double",
                                        [TYPE_TEXT] = "string"};
    for (size_t i = 0; i < count; i++) {
        text_format(&writer->text, "  <key id=\"%c%zu\" for=\"%s\" attr.name=\"", *owner, i, owner);
        xml_add_escaped(&writer->text, slice_of(attributes[i].name));
        text_format(&writer->text, "\" attr.type=\"%s\"/>\n", types[attributes[i].type->kind]);
    }
}

// Ends the start tag, adds the values and closes the element.
static void finish_element(Writer *writer, const char *element, const Column *columns, size_t count,
                           uint64_t row) {
    Text *text = &writer->text;
    text_add(text, "\">");
    for (size_t i = 0; i < count; i++) {
        const char *value = writer_spell_value(writer, &columns[i], row);
        if (!*value)
            continue;
        text_format(text, "<data key=\"%c%zu\">", *element, i);
        xml_add_escaped(text, slice_of(value));
        if (columns[i].storage == STORAGE_DOUBLE && strstr(value, "inf")) { // as Java reads it
            text_truncate(text, text->length - strlen("inf"));
            text_add(text, "Infinity");
        }
        text_add(text, "</data>");
    }
    text_format(text, "</%s>\n", element);
}

static void write_node(Writer *writer, Vertex vertex) {
    text_add(&writer->text, "    <node id=\"");
    xml_add_escaped(&writer->text, slice_of(writer_spell_vertex(writer, vertex)));
    finish_element(writer, "node", writer->graph->vertex_columns,
                   writer->graph->schema.vertex_attribute_count, vertex);
}

static void write_edge(Writer *writer, Vertex source, Vertex target, uint64_t arc) {
    text_add(&writer->text, "    <edge source=\"");
    xml_add_escaped(&writer->text, slice_of(writer_spell_vertex(writer, source)));
    text_add(&writer->text, "\" target=\"");
    xml_add_escaped(&writer->text, slice_of(writer_spell_vertex(writer, target)));
    finish_element(writer, "edge", writer->graph->out.columns,
                   writer->graph->schema.edge_attribute_count, arc);
}

bool graphml_write(Writer *writer) {
    const Schema *schema = &writer->graph->schema;
    text_add(&writer->text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                            "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
    add_keys(writer, "node", schema->vertex_attributes, schema->vertex_attribute_count);
    add_keys(writer, "edge", schema->edge_attributes, schema->edge_attribute_count);
    text_format(&writer->text, "  <graph edgedefault=\"%s\">\n",
                schema->directed ? "directed" : "undirected");
    bool done = writer_vertices(writer, write_node) && writer_edges(writer, write_edge);
    text_add(&writer->text, "  </graph>\n</graphml>\n");
    return done;
}
