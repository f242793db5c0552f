// GEXF, Gephi's format. Times and hints for drawing are passed over.
#include <stdlib.h>

#include "exec/graph/read/format.h"
#include "exec/graph/read/xml.h"

// The declared attributes of nodes or of edges.
typedef struct {
    Sheet *sheet;
    Dictionary ids;
    Cells *cells[MOST_ATTRIBUTES];
    const char *defaults[MOST_ATTRIBUTES];
    Cells *label;
} Class;

typedef struct {
    const Reader *reader;
    Class nodes, edges;
    Class *declaring, *filling; // each null outside its elements
    size_t row;                 // of the node or edge being filled
    Cells *weights, *kinds;
    Arena arena;
} Gexf;

static bool gexf_recognize(Slice text) {
    return xml_has_root(text, "gexf");
}

static void put(const Gexf *gexf, Cells *cells, Slice value) {
    if (cells && !cells_put_text(cells, gexf->row, value, NULL))
        reader_out_of_memory(gexf->reader);
}

// An attribute of the element itself becomes a column when it is first seen.
static void put_own(Gexf *gexf, const Xml *xml, const char *name, Cells **cells) {
    Slice value = xml_attribute(xml, name);
    if (!slice_is_empty(value) && !*cells)
        *cells = sheet_find(gexf->filling->sheet, name);
    if (!slice_is_empty(value) && !*cells)
        *cells = sheet_add(gexf->filling->sheet, slice_of(name), gexf->reader->report);
    put(gexf, *cells, value);
}

static void start_row(Gexf *gexf, const Xml *xml, Class *class, size_t row) {
    gexf->filling = class;
    gexf->row = row;
    for (size_t i = 0; i < class->ids.count; i++)
        if (class->defaults[i])
            put(gexf, class->cells[i], slice_of(class->defaults[i]));
    put_own(gexf, xml, "label", &class->label);
}

static Key required_key(const Gexf *gexf, const Xml *xml, const char *element, const char *name) {
    Slice id = xml_attribute(xml, name);
    if (slice_is_empty(id))
        xml_error(xml, "<%s> has no %s", element, name);
    return draft_key(gexf->reader->draft, id);
}

static void open_edge(Gexf *gexf, const Xml *xml) {
    Draft *draft = gexf->reader->draft;
    Slice type = xml_attribute(xml, "type");
    bool two_way = slice_is_empty(type) ? draft->undirected : !slice_is(type, "directed");
    start_row(gexf, xml, &gexf->edges, draft->sources.count);
    put_own(gexf, xml, "weight", &gexf->weights);
    put_own(gexf, xml, "kind", &gexf->kinds);
    if ((two_way && !keys_add(&draft->two_way_rows, (Key)gexf->row)) ||
        !draft_add_edge(draft, required_key(gexf, xml, "edge", "source"),
                        required_key(gexf, xml, "edge", "target")))
        reader_out_of_memory(gexf->reader);
}

static void declare_attribute(Gexf *gexf, const Xml *xml) {
    Class *class = gexf->declaring;
    Slice id = xml_attribute(xml, "id"), title = xml_attribute(xml, "title");
    Cells *cells =
        sheet_add(class->sheet, slice_is_empty(title) ? id : title, gexf->reader->report);
    uint32_t index = cells ? dictionary_add(&class->ids, id) : NO_ENTRY;
    if (index == NO_ENTRY)
        reader_out_of_memory(gexf->reader);
    else if (class->cells[index])
        xml_error(xml, "two attributes have the id \"%.*s\"", SLICE_QUOTE(id));
    else
        class->cells[index] = cells;
}

static void put_value(Gexf *gexf, const Xml *xml) {
    Class *class = gexf->filling;
    Slice id = xml_attribute(xml, "for");
    id = slice_is_empty(id) ? xml_attribute(xml, "id") : id;
    uint32_t index = dictionary_find(&class->ids, id);
    if (index == NO_ENTRY) {
        xml_error(xml, "the attribute \"%.*s\" is not declared", SLICE_QUOTE(id));
        return;
    }
    put(gexf, class->cells[index], xml_attribute(xml, "value"));
}

static void on_open(void *state, Xml *xml, const char *name) {
    Gexf *gexf = state;
    Draft *draft = gexf->reader->draft;
    if (strcmp(name, "attvalue") == 0 && gexf->filling) {
        put_value(gexf, xml);
    } else if (strcmp(name, "edge") == 0) {
        open_edge(gexf, xml);
    } else if (strcmp(name, "node") == 0) {
        start_row(gexf, xml, &gexf->nodes, draft->declared.count);
        if (!keys_add(&draft->declared, required_key(gexf, xml, name, "id")))
            reader_out_of_memory(gexf->reader);
    } else if (strcmp(name, "attribute") == 0 && gexf->declaring) {
        declare_attribute(gexf, xml);
    } else if (strcmp(name, "attributes") == 0) {
        Slice class = xml_attribute(xml, "class");
        gexf->declaring = slice_is(class, "node")   ? &gexf->nodes
                          : slice_is(class, "edge") ? &gexf->edges
                                                    : NULL;
    } else if (strcmp(name, "graph") == 0) {
        draft->undirected = !slice_is(xml_attribute(xml, "defaultedgetype"), "directed");
        if (slice_is(xml_attribute(xml, "mode"), "dynamic"))
            report_warning(
                gexf->reader->report,
                "%s changes over time; it was read with all its edges and the last of each value",
                gexf->reader->input->name);
    }
}

static void on_close(void *state, Xml *xml, const char *name, Slice text) {
    (void)xml;
    Gexf *gexf = state;
    Class *class = gexf->declaring;
    if (strcmp(name, "default") == 0 && class && class->ids.count)
        class->defaults[class->ids.count - 1] =
            arena_string(&gexf->arena, text.start, slice_length(text));
    else if (strcmp(name, "attributes") == 0)
        gexf->declaring = NULL;
    else if (strcmp(name, "node") == 0 || strcmp(name, "edge") == 0)
        gexf->filling = NULL;
}

static bool gexf_read(const Reader *reader) {
    Draft *draft = reader->draft;
    Gexf gexf = {
        .reader = reader, .nodes.sheet = &draft->vertex_cells, .edges.sheet = &draft->edge_cells};
    bool done = xml_walk(reader, &(XmlHandlers){on_open, on_close}, &gexf);
    // The format gives an edge the weight 1 unless it says otherwise.
    for (gexf.row = 0; done && gexf.weights && gexf.row < draft->sources.count; gexf.row++)
        if (slice_is_empty(cells_spelling(gexf.weights, gexf.row, NULL)))
            put(&gexf, gexf.weights, slice_of("1"));
    draft->undirected &= !draft->sources.count; // otherwise each edge has said what it is
    draft->declares_all = true;
    dictionary_free(&gexf.nodes.ids);
    dictionary_free(&gexf.edges.ids);
    arena_free(&gexf.arena);
    return !reader->report->failed;
}

const Format gexf_format = {
    .name = "gexf",
    .title = "GEXF",
    .trusts_suffix = true,
    .recognize = gexf_recognize,
    .read = gexf_read,
};
