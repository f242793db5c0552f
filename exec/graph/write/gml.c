// GML, which is ASCII and has integer ids. A node's label is the vertex's name.
#include <ctype.h>

#include "exec/graph/draft/dictionary.h"
#include "exec/graph/read/utf8.h"
#include "exec/graph/write/writer.h"

static void add_string(Text *out, const char *string) {
    text_add_char(out, '"');
    for (size_t length = 0; *string; string += length) {
        length = utf8_length(string);
        unsigned code =
            !length ? 0xFFFD : (unsigned char)*string & (length == 1 ? 0x7FU : 0x7FU >> length);
        for (size_t i = 1; i < length; i++)
            code = code << 6 | (string[i] & 0x3FU);
        length += !length;
        if (code == '"' || code == '&')
            text_add(out, code == '"' ? "&quot;" : "&amp;");
        else if (code < ' ' || code > '~')
            text_format(out, "&#%u;", code);
        else
            text_add_char(out, *string);
    }
    text_add_char(out, '"');
}

// A key is a letter, then letters, digits and underscores; it is distinct and not reserved.
static const char **make_keys(Arena *arena, const Attribute *attributes, size_t count,
                              const char *const *reserved) {
    const char **keys = ARENA_ARRAY(arena, const char *, count);
    Dictionary taken = {0};
    for (size_t i = 0; i < count; i++) {
        Text key = {0};
        if (!isalpha((unsigned char)*attributes[i].name))
            text_add_char(&key, 'a');
        for (const char *at = attributes[i].name; *at; at++)
            if (isalnum((unsigned char)*at) || *at == '_')
                text_add_char(&key, *at);
            else if (text_string(&key)[key.length - 1] != '_' && at[1])
                text_add_char(&key, '_');
        while (slice_among(slice_of(text_string(&key)), reserved) ||
               dictionary_add(&taken, slice_of(text_string(&key))) < i)
            text_format(&key, "_%zu", i + 1);
        keys[i] = text_finish(&key, arena);
    }
    dictionary_free(&taken);
    return keys;
}

static void add_values(Writer *writer, const Column *columns, size_t count, uint64_t row) {
    const char *const *keys = writer->context;
    for (size_t i = 0; i < count; i++) {
        const char *value = writer_spell_value(writer, &columns[i], row);
        if (!*value || !keys[i])
            continue;
        text_format(&writer->text, " %s ", keys[i]);
        const char *exponent = strchr(value, 'e');
        if (!type_is_number(columns[i].type))
            add_string(&writer->text, value);
        else if (strchr(value, 'i'))
            text_add(&writer->text, *value == '-' ? "-INF" : "+INF");
        else if (exponent && !strchr(value, '.')) // a real must have a point
            text_format(&writer->text, "%.*s.0%s", (int)(exponent - value), value, exponent);
        else
            text_add(&writer->text, value);
    }
    text_add(&writer->text, " ]\n");
}

static void write_node(Writer *writer, Vertex vertex) {
    text_format(&writer->text, "  node [ id %u label ", vertex);
    add_string(&writer->text, writer_spell_vertex(writer, vertex));
    add_values(writer, writer->graph->vertex_columns, writer->graph->schema.vertex_attribute_count,
               vertex);
}

static void write_edge(Writer *writer, Vertex source, Vertex target, uint64_t arc) {
    text_format(&writer->text, "  edge [ source %u target %u", source, target);
    add_values(writer, writer->graph->out.columns, writer->graph->schema.edge_attribute_count, arc);
}

bool gml_write(Writer *writer) {
    const Schema *schema = &writer->graph->schema;
    const GraphStore *store = writer->graph->store;
    Arena arena = {0};
    text_format(&writer->text, "graph [\n  directed %d\n%s", schema->directed,
                store->repeats ? "  multigraph 1\n" : "");
    const char **keys = make_keys(&arena, schema->vertex_attributes, schema->vertex_attribute_count,
                                  (const char *const[]){"id", "label", "name", NULL});
    for (size_t i = 0; store->named_by && i < schema->vertex_attribute_count; i++)
        if (strcmp(schema->vertex_attributes[i].name, store->named_by) == 0 &&
            strcasecmp(store->named_by, "label") == 0)
            keys[i] = NULL; // it is there already
    writer->context = keys;
    bool done = writer_vertices(writer, write_node);
    writer->context = make_keys(&arena, schema->edge_attributes, schema->edge_attribute_count,
                                (const char *const[]){"source", "target", NULL});
    done = done && writer_edges(writer, write_edge);
    text_add(&writer->text, "]\n");
    arena_free(&arena);
    return done;
}
