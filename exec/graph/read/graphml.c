// GraphML, through igraph. The document is first checked and rewritten in the plainest form, with
// every attribute as text: igraph would round long integers, take a missing boolean for false,
// skip nested graphs, and give every edge the graph's direction.
#include "exec/graph/read/format.h"
#include "exec/graph/read/igraph.h"
#include "exec/graph/read/xml.h"
#include "exec/graph/write/xml.h"

enum { MOST_KEYS = 2 * MOST_ATTRIBUTES };

typedef enum { FOR_NODES = 1, FOR_EDGES = 2 } Owner;

typedef struct {
    unsigned owners, booleans; // for whom it is declared, and for whom as a boolean
} Declaration;

typedef struct {
    const Reader *reader;
    Tidy tidy;
    Text pending; // the key, node or edge being rewritten
    Dictionary key_ids, node_ids;
    Declaration keys[MOST_KEYS];
    Text key_name, key_default;
    uint32_t key;        // being declared or given a value; NO_ENTRY if it is of no interest
    unsigned key_owners; // of the one being declared
    unsigned owner;      // of the open element; 0 if there is none
    size_t depth, graphs, edges; // depth counts graphs only
    bool started; // the graph's start tag, which must follow the keys, has been written
} Graphml;

static bool graphml_recognize(Slice text) {
    return xml_has_root(text, "graphml");
}

static void flush(Graphml *graphml) {
    if (graphml->owner)
        text_add(&graphml->pending, graphml->owner == FOR_NODES ? "</node>" : "</edge>");
    graphml->owner = 0;
    tidy_put(&graphml->tidy, text_string(&graphml->pending));
    text_truncate(&graphml->pending, 0);
}

// Old versions of Gephi declare their keys inside the graph.
static void start_graph(Graphml *graphml) {
    if (!graphml->started)
        text_add(&graphml->pending, "<graph edgedefault=\"directed\">");
    graphml->started = true;
}

static void copy_attribute(Graphml *graphml, const Xml *xml, const char *element,
                           const char *name) {
    Slice value = xml_attribute(xml, name);
    if (slice_is_empty(value))
        xml_error(xml, "<%s> has no %s", element, name);
    text_format(&graphml->pending, " %s=\"", name);
    xml_add_escaped(&graphml->pending, value);
    text_add_char(&graphml->pending, '"');
}

static void open_key(Graphml *graphml, const Xml *xml) {
    Slice id = xml_attribute(xml, "id"), name = xml_attribute(xml, "attr.name"),
          owner = xml_attribute(xml, "for");
    bool drawing = slice_is(xml_attribute(xml, "yfiles.type"), "nodegraphics"),
         all = slice_is(owner, "all") || slice_is_empty(owner);
    unsigned owners = (all || slice_is(owner, "node") ? FOR_NODES : 0U) |
                      (all || slice_is(owner, "edge") ? FOR_EDGES : 0U);
    // Of yEd's drawing instructions, only a node's label is kept.
    graphml->key_owners = drawing || slice_is_empty(xml_attribute(xml, "yfiles.type")) ? owners : 0;
    graphml->key = dictionary_add(&graphml->key_ids, id);
    if (graphml->key == NO_ENTRY)
        reader_out_of_memory(graphml->reader);
    const char *fault = graphml->key >= MOST_KEYS                     ? "is one too many"
                        : graphml->keys[graphml->key].owners & owners ? "is declared twice"
                        : graphml->started                            ? "follows a node or an edge"
                                                                      : NULL;
    if (fault) {
        xml_error(xml, "the key \"%.*s\" %s", SLICE_QUOTE(id), fault);
        return;
    }
    graphml->keys[graphml->key].owners |= graphml->key_owners;
    if (slice_is(xml_attribute(xml, "attr.type"), "boolean"))
        graphml->keys[graphml->key].booleans |= owners;
    text_truncate(&graphml->key_name, 0);
    text_truncate(&graphml->key_default, 0);
    xml_add_escaped(&graphml->key_name, drawing                ? slice_of("label")
                                        : slice_is_empty(name) ? id
                                                               : name);
}

static Slice spell_value(const Graphml *graphml, Slice text) {
    if (graphml->keys[graphml->key].booleans &
            (graphml->started ? graphml->owner : graphml->key_owners) &&
        (slice_is(text, "0") || slice_is(text, "1")))
        return slice_of(*text.start == '1' ? "true" : "false");
    return text;
}

static void close_key(Graphml *graphml) {
    for (unsigned owner = FOR_NODES; owner <= FOR_EDGES; owner++)
        if (graphml->key_owners & owner)
            text_format(&graphml->pending,
                        "<key id=\"k%u.%u\" for=\"%s\" attr.name=\".%s\" "
                        "attr.type=\"string\"><default>%s</default></key>",
                        owner, graphml->key, owner == FOR_NODES ? "node" : "edge",
                        text_string(&graphml->key_name), text_string(&graphml->key_default));
    graphml->key = NO_ENTRY;
}

static void open_node(Graphml *graphml, const Xml *xml) {
    size_t known = graphml->node_ids.count;
    Slice id = xml_attribute(xml, "id");
    uint32_t index = dictionary_add(&graphml->node_ids, id);
    graphml->tidy.out_of_memory |= index == NO_ENTRY;
    if (index < known)
        xml_error(xml, "two nodes have the id \"%.*s\"", SLICE_QUOTE(id));
    text_add(&graphml->pending, "<node");
    copy_attribute(graphml, xml, "node", "id");
    text_add_char(&graphml->pending, '>');
    graphml->owner = FOR_NODES;
}

static void open_edge(Graphml *graphml, const Xml *xml) {
    Draft *draft = graphml->reader->draft;
    Slice directed = xml_attribute(xml, "directed");
    bool two_way = slice_is_empty(directed)
                       ? draft->undirected
                       : slice_is(directed, "false") || slice_is(directed, "0");
    graphml->tidy.out_of_memory |= two_way && !keys_add(&draft->two_way_rows, (Key)graphml->edges);
    graphml->edges++;
    text_add(&graphml->pending, "<edge");
    copy_attribute(graphml, xml, "edge", "source");
    copy_attribute(graphml, xml, "edge", "target");
    text_add_char(&graphml->pending, '>');
    graphml->owner = FOR_EDGES;
}

static void open_data(Graphml *graphml, const Xml *xml) {
    Slice id = xml_attribute(xml, "key");
    graphml->key = dictionary_find(&graphml->key_ids, id);
    if (graphml->key == NO_ENTRY)
        xml_error(xml, "the key \"%.*s\" is not declared", SLICE_QUOTE(id));
    else if (!(graphml->keys[graphml->key].owners & graphml->owner))
        graphml->key = NO_ENTRY;
}

static void on_open(void *state, Xml *xml, const char *name) {
    Graphml *graphml = state;
    bool is_node = strcmp(name, "node") == 0;
    if (strcmp(name, "graph") == 0) {
        if (graphml->depth++ == 0 && graphml->graphs++ == 0)
            graphml->reader->draft->undirected =
                slice_is(xml_attribute(xml, "edgedefault"), "undirected");
    } else if (strcmp(name, "key") == 0) {
        open_key(graphml, xml);
    } else if (graphml->graphs != 1 || !graphml->depth) {
        return;
    } else if (is_node || strcmp(name, "edge") == 0) {
        start_graph(graphml);
        flush(graphml);
        graphml->key = NO_ENTRY;
        (is_node ? open_node : open_edge)(graphml, xml);
    } else if (strcmp(name, "data") == 0 && graphml->owner) {
        open_data(graphml, xml);
    } else if (strcmp(name, "hyperedge") == 0) {
        xml_error(xml, "hyperedges cannot be read");
    }
}

static void on_close(void *state, Xml *xml, const char *name, Slice text) {
    (void)xml;
    Graphml *graphml = state;
    bool keyed = graphml->key != NO_ENTRY;
    if (keyed && graphml->owner && (strcmp(name, "data") == 0 || strcmp(name, "NodeLabel") == 0)) {
        text_format(&graphml->pending, "<data key=\"k%u.%u\">", graphml->owner, graphml->key);
        xml_add_escaped(&graphml->pending, spell_value(graphml, text));
        text_add(&graphml->pending, "</data>");
        graphml->key = NO_ENTRY;
    } else if (keyed && strcmp(name, "default") == 0) {
        xml_add_escaped(&graphml->key_default, spell_value(graphml, text));
    } else if (keyed && strcmp(name, "key") == 0) {
        close_key(graphml);
    } else if (strcmp(name, "node") == 0 || strcmp(name, "edge") == 0) {
        flush(graphml);
    } else if (strcmp(name, "graph") == 0) {
        graphml->depth--;
    }
}

static bool graphml_read(const Reader *reader) {
    Draft *draft = reader->draft;
    Graphml graphml = {.reader = reader, .key = NO_ENTRY};
    text_add(&graphml.pending, "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">");
    if (xml_walk(reader, &(XmlHandlers){on_open, on_close}, &graphml) && !graphml.graphs)
        reader_error(reader, NULL, "there is no <graph>");
    if (graphml.graphs > 1)
        report_warning(reader->report, "%s holds %zu graphs; only the first was read",
                       reader->input->name, graphml.graphs);
    start_graph(&graphml);
    text_add(&graphml.pending, "</graph></graphml>");
    flush(&graphml);
    draft->undirected &= !graphml.edges; // otherwise each edge has said what it is
    size_t nodes = graphml.node_ids.count;
    text_free(&graphml.pending);
    text_free(&graphml.key_name);
    text_free(&graphml.key_default);
    dictionary_free(&graphml.key_ids);
    dictionary_free(&graphml.node_ids);
    if (!igraph_read_tidy(reader, VIA_GRAPHML, &graphml.tidy))
        return false;
    if (draft->declared.count > nodes)
        report_warning(reader->report, "%s: edges name %zu vertices that have no <node>",
                       reader->input->name, draft->declared.count - nodes);
    return true;
}

const Format graphml_format = {
    .name = "graphml",
    .title = "GraphML",
    .trusts_suffix = true,
    .recognize = graphml_recognize,
    .read = graphml_read,
};
