#include "shell/render/picture.h"

#include <math.h>

#include "lang/base/memory.h"
#include "shell/render/display.h"
#include "shell/render/distribution.h"

enum {
    MOST_DRAWN_VERTICES = 2000,
    MOST_DRAWN_EDGES = 10000,
    MOST_NAMED_VERTICES = 150, // beyond which vertices are dots
    MOST_VERTICES_WITH_VALUES = 40,
    MOST_MARKED_NAMES = 60, // of highlighted dots
    MOST_LABELLED_EDGES = 40,
    WIDEST_LABEL = 24,
    WIDEST_TITLE = 90,
    LEGEND_STEPS = 7,
    UNCOLOURED = 0, // the answer says nothing of this vertex
    OUTLINE = 0x555555,
    PLAIN = 0xDCE6F2,
    NO_VALUE = 0xFFFFFF,
    OTHER_VALUE = 0xBBBBBB,
    HIGHLIGHT = 0xD55E00,
    INFINITE = 0xE7298A,
};

// Samples of viridis (van der Walt and Smith), and the colours of Okabe and Ito. Both can be told
// apart by colour-blind readers.
static const uint32_t ramp[] = {0xFDE725, 0x5EC962, 0x21918C, 0x3B528B, 0x440154};
static const uint32_t palette[] = {0x56B4E9, 0xE69F00, 0x009E73, 0xCC79A7,
                                   0xF0E442, 0x0072B2, 0xD55E00};

typedef struct {
    Graph *graph;
    const Rendering *answer;
    bool is_whole;                   // or else only the vertices that the answer colours are shown
    size_t vertex_count, edge_count; // of those shown
    uint32_t background;             // of uncoloured vertices
    uint32_t *fills;                 // of each vertex
    const char **values;             // of each vertex, or null
    size_t marked_count;             // of the vertices that are highlighted
    bool *highlighted;               // of each arc
    Text legend;                     // as an HTML-like label
    Arena *arena;
} Picture;

bool picture_can_show(bool per_vertex, const Type *type) {
    return per_vertex || type->kind == TYPE_VERTEX || type->kind == TYPE_PATH ||
           (type->kind == TYPE_SET && type->elements[0]->kind == TYPE_VERTEX);
}

// All text goes through here, into an HTML-like label. Graphviz expands backslashes even there.
static void add_label(Text *out, const char *shown, size_t width) {
    Text fitted = {0};
    display_add_fitted(&fitted, *shown ? shown : " ", width, "…");
    for (const char *at = text_string(&fitted); *at; at++) {
        if (*at == '\\')
            text_add(out, "\\\\");
        else if (*at == '&' || *at == '<' || *at == '>' || *at == '"' || *at == ']')
            text_format(out, "&#%d;", *at);
        else
            text_add_char(out, *at);
    }
    text_free(&fitted);
}

static const char *spelled(Picture *picture, Value value, const Type *type) {
    Text text = {0};
    render_value(&text, value, type, picture->answer);
    return text_finish(&text, picture->arena);
}

static void add_to_legend(Picture *picture, uint32_t colour, const char *meaning) {
    text_format(&picture->legend, "<font point-size=\"20\" color=\"#%06x\">%s</font> ",
                colour == NO_VALUE ? OUTLINE : colour, colour == NO_VALUE ? "○" : "●");
    add_label(&picture->legend, meaning, WIDEST_LABEL);
    text_add(&picture->legend, "    ");
}

static uint32_t ramp_colour(double position) {
    size_t last = COUNT_OF(ramp) - 1;
    double scaled = fmin(fmax(position, 0), 1) * (double)last;
    size_t below = scaled < (double)last ? (size_t)scaled : last - 1;
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double from = ramp[below] >> shift & 0xFF, to = ramp[below + 1] >> shift & 0xFF;
        colour |= (uint32_t)lround(from + (to - from) * (scaled - (double)below)) << shift;
    }
    return colour;
}

// Colours go by rank among the distinct values, so that one outlier does not wash out the rest.
static uint32_t rank_colour(const Distribution *finite, size_t rank) {
    return ramp_colour(
        finite->distinct_count > 1 ? (double)rank / (double)(finite->distinct_count - 1) : 0);
}

static size_t position_of(const Distribution *values, size_t count, Value value) {
    size_t position = 0;
    while (position < count && value_compare(values->frequencies[position].value, value) != 0)
        position++;
    return position;
}

static void add_ramp_legend(Picture *picture, const Distribution *all, const Distribution *finite) {
    size_t steps = finite->distinct_count < LEGEND_STEPS ? finite->distinct_count : LEGEND_STEPS;
    for (size_t i = 0; i < steps; i++) {
        size_t rank = i ? i * (finite->distinct_count - 1) / (steps - 1) : 0;
        add_to_legend(picture, rank_colour(finite, rank),
                      spelled(picture, finite->frequencies[rank].value, finite->type));
    }
    if (finite->distinct_count < all->distinct_count)
        add_to_legend(picture, INFINITE, "infinite");
}

static bool colour_by_value(Picture *picture) {
    const Table *table = picture->answer->table;
    Distribution all;
    if (!distribution_of(table, picture->arena, &all, picture->answer->report))
        return false;
    bool numeric = type_is_number(all.type);
    Distribution keyed = numeric ? distribution_finite(&all) : all;
    size_t key_count = keyed.distinct_count;
    if (numeric) {
        add_ramp_legend(picture, &all, &keyed);
    } else {
        key_count = distribution_front_most_frequent(&keyed, COUNT_OF(palette));
        for (size_t i = 0; i < key_count; i++)
            add_to_legend(picture, palette[i],
                          spelled(picture, keyed.frequencies[i].value, all.type));
        if (key_count < all.distinct_count)
            add_to_legend(picture, OTHER_VALUE, "others");
    }
    if (all.none_count ||
        (picture->is_whole && table->row_count < picture->graph->schema.vertex_count))
        add_to_legend(picture, NO_VALUE, all.none_count ? "none" : "not selected");
    picture->background = NO_VALUE;
    for (size_t row = 0; row < table->row_count; row++) {
        Value value = table_cell(table, row, 0, picture->arena);
        size_t key = position_of(&keyed, key_count, value);
        uint32_t *fill = &picture->fills[table_vertex(table, row)];
        if (!value_is_none(value))
            picture->values[table_vertex(table, row)] = spelled(picture, value, all.type);
        if (key < key_count)
            *fill = numeric ? rank_colour(&keyed, key) : palette[key];
        else
            *fill = value_is_none(value) ? NO_VALUE : numeric ? INFINITE : OTHER_VALUE;
    }
    return true;
}

// An undirected edge is drawn as its arc from the lesser end. Parallel arcs have the same order in
// every list that holds them.
static uint64_t drawn_arc(Picture *picture, const Arc *arc) {
    Graph *graph = picture->graph;
    const Adjacency *lists =
        arc->incoming ? graph_incoming(graph, picture->answer->report) : &graph->out;
    uint64_t start = lists->offsets[arc->incoming ? arc->target : arc->source], first = arc->index;
    while (first > start && lists->neighbours[first - 1] == lists->neighbours[arc->index])
        first--;
    bool reversed = !graph->schema.directed && arc->source > arc->target;
    uint64_t drawn = graph->out.offsets[reversed ? arc->target : arc->source];
    while (graph->out.neighbours[drawn] != (reversed ? arc->source : arc->target))
        drawn++;
    return drawn + (arc->index - first);
}

static void highlight(Picture *picture, Value value) {
    if (value.kind == TYPE_VERTEX)
        picture->fills[value.vertex] = HIGHLIGHT;
    for (size_t i = 0; value.kind == TYPE_SET && i < value.count; i++)
        highlight(picture, value.items[i]);
    if (value.kind != TYPE_PATH)
        return;
    picture->fills[value.path->head] = HIGHLIGHT;
    for (size_t i = 0; i < value.path->length; i++) {
        picture->fills[value.path->arcs[i].target] = HIGHLIGHT;
        picture->highlighted[drawn_arc(picture, &value.path->arcs[i])] = true;
    }
}

static bool colour(Picture *picture) {
    const Table *table = picture->answer->table;
    bool has_routes = table->columns[0].type->kind == TYPE_PATH;
    if (table->per_vertex && !has_routes)
        return colour_by_value(picture);
    for (size_t row = 0; row < table->row_count; row++)
        highlight(picture, table_cell(table, row, 0, picture->arena));
    for (size_t vertex = 0; vertex < picture->graph->schema.vertex_count; vertex++)
        picture->marked_count += picture->fills[vertex] == HIGHLIGHT;
    add_to_legend(picture, HIGHLIGHT, has_routes ? "on a route" : "in the answer");
    return true;
}

static bool is_dark(uint32_t colour) {
    return 0.299 * (colour >> 16) + 0.587 * (colour >> 8 & 0xFF) + 0.114 * (colour & 0xFF) < 140;
}

// A dot has no room for its name, so an SVG shows that under the pointer.
static void add_vertex(Text *out, Picture *picture, Vertex vertex) {
    size_t vertex_count = picture->vertex_count;
    uint32_t fill =
        picture->fills[vertex] == UNCOLOURED ? picture->background : picture->fills[vertex];
    const char *name = spelled(picture, value_vertex(vertex), type_simple(TYPE_VERTEX)),
               *value = picture->values[vertex];
    text_format(out, "  v%u [fillcolor=\"#%06x\", tooltip=<", vertex, fill);
    add_label(out, value ? arena_format(picture->arena, "%s: %s", name, value) : name,
              WIDEST_TITLE);
    if (vertex_count <= MOST_NAMED_VERTICES) {
        text_format(out, ">, fontcolor=%s, label=<", is_dark(fill) ? "white" : "black");
        add_label(out, name, WIDEST_LABEL);
    } else if (fill == HIGHLIGHT && picture->marked_count &&
               picture->marked_count <= MOST_MARKED_NAMES) {
        text_add(out, ">, fontsize=18, xlabel=<");
        add_label(out, name, WIDEST_LABEL);
    }
    if (value && vertex_count <= MOST_VERTICES_WITH_VALUES) {
        text_add(out, "<br/><font point-size=\"9\">");
        add_label(out, value, WIDEST_LABEL);
        text_add(out, "</font>");
    }
    text_add(out, ">]\n");
}

static void add_arc(Text *out, Picture *picture, Arc arc) {
    const Schema *schema = &picture->graph->schema;
    text_format(out, "  v%u %s v%u [", arc.source, schema->directed ? "->" : "--", arc.target);
    if (picture->highlighted[arc.index])
        text_format(out, "color=\"#%06x\" penwidth=3 ", HIGHLIGHT);
    if (schema->weight != NO_ATTRIBUTE && picture->edge_count <= MOST_LABELLED_EDGES) {
        Value weight = graph_arc_value(picture->graph, &arc, (size_t)schema->weight);
        text_add(out, "len=1.5 label=<<table border=\"0\" cellspacing=\"0\" cellpadding=\"1\" "
                      "bgcolor=\"white\"><tr><td>");
        add_label(out, spelled(picture, weight, schema->edge_attributes[schema->weight].type),
                  WIDEST_LABEL);
        text_add(out, "</td></tr></table>>");
    }
    text_add(out, "]\n");
}

static void add_legend(Text *out, Picture *picture) {
    Text title = {0};
    display_add_escaped(&title, picture->answer->table->columns[0].name);
    text_add(out, "  label=<<table border=\"0\" cellpadding=\"2\"><tr><td> </td></tr><tr><td><b>");
    add_label(out, text_finish(&title, picture->arena), WIDEST_TITLE);
    text_format(out, "</b></td></tr><tr><td>    %s</td></tr></table>>\n",
                text_string(&picture->legend));
}

static bool is_shown(const Picture *picture, Vertex vertex) {
    return picture->is_whole || picture->fills[vertex] != UNCOLOURED;
}

// Counts the edges that are shown, and also describes them if there is an `out`.
static size_t visit_edges(Text *out, Picture *picture) {
    const Graph *graph = picture->graph;
    size_t count = 0;
    for (Vertex from = 0; from < graph->schema.vertex_count; from++) {
        for (uint64_t i = graph->out.offsets[from];
             is_shown(picture, from) && i < graph->out.offsets[from + 1]; i++) {
            Vertex to = graph->out.neighbours[i];
            if (!is_shown(picture, to) || (!graph->schema.directed && from > to))
                continue;
            count++;
            if (out)
                add_arc(out, picture, (Arc){from, to, i, false});
        }
    }
    return count;
}

static bool fits(size_t vertex_count, size_t edge_count) {
    return vertex_count <= MOST_DRAWN_VERTICES && edge_count <= MOST_DRAWN_EDGES;
}

bool picture_holds(const Graph *graph) {
    const Schema *schema = &graph->schema;
    return fits(schema->vertex_count, schema->arc_count / (schema->directed ? 1 : 2));
}

bool picture_refuse(Report *report, const char *what) {
    return report_error(report,
                        "%s is too large to draw: the most is %d vertices and %d edges.\n"
                        "  :draw PATH QUERY where ...   draws only the rows that are left; so does "
                        "a route or a set\n"
                        "  :export graphml PATH QUERY   writes it all, for Gephi\n"
                        "  :hist QUERY, :top N QUERY    sum up the answer here",
                        what, MOST_DRAWN_VERTICES, MOST_DRAWN_EDGES);
}

// Decides what is shown, and in which colours.
static bool compose(Picture *picture) {
    const Schema *schema = &picture->graph->schema;
    const Table *table = picture->answer->table;
    Report *report = picture->answer->report;
    if (table && !fits(table->row_count, 0)) {
        picture_refuse(report, "this answer");
        return false;
    }
    picture->fills = arena_try_allocate(picture->arena, schema->vertex_count * sizeof(uint32_t));
    picture->values = arena_try_allocate(picture->arena, schema->vertex_count * sizeof(char *));
    picture->highlighted = arena_try_allocate(picture->arena, schema->arc_count * sizeof(bool));
    if (!picture->fills || !picture->values || !picture->highlighted) {
        report_out_of_memory(report, "drawing");
        return false;
    }
    if (table && !colour(picture))
        return false;
    for (Vertex vertex = 0; vertex < schema->vertex_count; vertex++)
        picture->vertex_count += is_shown(picture, vertex);
    picture->edge_count = visit_edges(NULL, picture);
    if (picture->is_whole)
        return true;
    if (!fits(picture->vertex_count, picture->edge_count))
        return picture_refuse(report, "this answer");
    report_note(report,
                "the graph is too large to draw whole, so this shows only the answer's vertices");
    return true;
}

bool picture_describe(Text *out, Graph *graph, const Rendering *answer, Arena *arena) {
    Picture picture = {.graph = graph,
                       .answer = answer,
                       .arena = arena,
                       .is_whole = picture_holds(graph),
                       .background = PLAIN};
    if (!compose(&picture)) {
        text_free(&picture.legend);
        return false;
    }
    bool named = picture.vertex_count <= MOST_NAMED_VERTICES;
    text_format(out,
                "%s {\n"
                "  graph [layout=%s, overlap=false, sep=\"+6\", outputorder=edgesfirst, pad=0.2,\n"
                "         size=\"16,16\", fontname=Helvetica, fontsize=13]\n"
                "  node [style=filled, color=\"#%06x\", fontname=Helvetica, fontsize=11,\n"
                "        %s]\n"
                "  edge [color=\"#999999\", fontname=Helvetica, fontsize=10, arrowsize=0.6]\n",
                graph->schema.directed ? "digraph" : "graph", named ? "neato" : "sfdp", OUTLINE,
                named ? "width=0.3, height=0.3, margin=0.03"
                      : "label=\"\", shape=circle, width=0.14, height=0.14, fixedsize=true");
    if (picture.legend.length)
        add_legend(out, &picture);
    for (Vertex vertex = 0; vertex < graph->schema.vertex_count; vertex++)
        if (is_shown(&picture, vertex))
            add_vertex(out, &picture, vertex);
    visit_edges(out, &picture);
    text_add(out, "}\n");
    text_free(&picture.legend);
    return true;
}
