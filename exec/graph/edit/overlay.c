// Keeps added arcs in lists by vertex and removed ones as bits, and reads a graph through them.
#include "exec/graph/edit/overlay.h"

#include "exec/graph/draft/array.h"

enum { MOST_SEARCHED_ARCS = 1 << 16, MOST_SEARCH_DEPTH = 1000 };

void overlay_free(Overlay *overlay) {
    if (!overlay)
        return;
    for (size_t i = 0; overlay->columns && i < overlay->column_count; i++)
        column_free(&overlay->columns[i]);
    free(overlay->columns);
    free(overlay->vertices);
    free(overlay->removed);
    free(overlay->added);
    free(overlay->changed);
    free(overlay);
}

static Overlay *overlay_create(const Graph *graph) {
    const Schema *schema = &graph->schema;
    Overlay *overlay = memory_require(NULL, sizeof *overlay);
    *overlay = (Overlay){.base = schema->arc_count,
                         .vertices = calloc(schema->vertex_count, sizeof(VertexEdits)),
                         .removed = calloc(bit_words(schema->arc_count), sizeof(uint64_t)),
                         .columns = calloc(schema->edge_attribute_count + 1, sizeof(Column)),
                         .column_count = schema->edge_attribute_count};
    if (overlay->vertices && overlay->removed && overlay->columns)
        return overlay;
    overlay_free(overlay);
    return NULL;
}

static bool grow(const Graph *graph, Overlay *overlay, size_t wanted) {
    size_t capacity = array_next_capacity(overlay->capacity, wanted);
    if (capacity > INT32_MAX ||
        !array_resize(&overlay->added, overlay->added_count, capacity, sizeof(AddedArc)))
        return false;
    for (size_t i = 0; i < overlay->column_count; i++) {
        Column larger;
        if (!column_create(&larger, &graph->out.columns[i], capacity, true))
            return false;
        column_copy(&larger, 0, &overlay->columns[i], 0, overlay->added_count);
        column_free(&overlay->columns[i]);
        overlay->columns[i] = larger;
    }
    overlay->capacity = capacity;
    return true;
}

bool overlay_prepare(Graph *graph, size_t added, size_t changed, Report *report) {
    if (!graph->store->overlay)
        graph->store->overlay = overlay_create(graph);
    Overlay *overlay = graph->store->overlay;
    return (overlay &&
            (overlay->added_count + added <= overlay->capacity ||
             grow(graph, overlay, overlay->added_count + added)) &&
            array_reserve(&overlay->changed, &overlay->changed_capacity, 0, changed,
                          sizeof(Arc))) ||
           report_out_of_memory(report, "editing the graph");
}

Arc overlay_add(Graph *graph, Vertex source, Vertex target) {
    Overlay *overlay = graph->store->overlay;
    AddedArc *added = &overlay->added[overlay->added_count++];
    *added = (AddedArc){.source = source, .target = target};
    for (int side = 0; side < 2; side++) {
        VertexEdits *edits = &overlay->vertices[side ? target : source];
        added->next[side] = edits->first_added[side];
        edits->first_added[side] = (uint32_t)overlay->added_count;
        edits->degree_change[side]++;
    }
    graph->schema.arc_count++;
    return (Arc){source, target, overlay->base + overlay->added_count - 1, false};
}

size_t overlay_find(const Graph *graph, Vertex source, Vertex target, Arc *arcs) {
    ArcCursor cursor = graph_arcs(graph, source, false);
    cursor.next = adjacency_search(&graph->out, source, target);
    cursor.end = adjacency_search(&graph->out, source, target + 1);
    size_t count = 0;
    for (Arc arc; graph_next_arc(&cursor, &arc);) {
        if (arc.target == target && arcs)
            arcs[count] = arc;
        count += arc.target == target;
    }
    return count;
}

static bool may_reach(Graph *graph, Vertex from, Vertex to, size_t depth, size_t *arcs) {
    Overlay *overlay = graph->store->overlay;
    if (from == to || depth > MOST_SEARCH_DEPTH)
        return true;
    if (overlay->vertices[from].searched_for == overlay->added_count)
        return false;
    overlay->vertices[from].searched_for = (uint32_t)overlay->added_count;
    Arc arc;
    for (ArcCursor cursor = graph_arcs(graph, from, false); graph_next_arc(&cursor, &arc);)
        if (++*arcs > MOST_SEARCHED_ARCS || may_reach(graph, arc.target, to, depth + 1, arcs))
            return true;
    return false;
}

bool overlay_may_close_cycle(Graph *graph) {
    const Overlay *overlay = graph->store->overlay;
    const AddedArc *last = &overlay->added[overlay->added_count - 1];
    size_t arcs = 0;
    return may_reach(graph, last->target, last->source, 0, &arcs);
}

void overlay_remove(Graph *graph, const Arc *arc) {
    Overlay *overlay = graph->store->overlay;
    if (arc->index < overlay->base)
        bit_assign(overlay->removed, arc->index, true);
    else
        overlay->added[arc->index - overlay->base].removed = true;
    for (int side = 0; side < 2; side++) {
        VertexEdits *edits = &overlay->vertices[side ? arc->target : arc->source];
        edits->degree_change[side]--;
        edits->lost_arcs[side] |= arc->index < overlay->base;
    }
    graph->schema.arc_count--;
}

static const Adjacency *lists_of(const Graph *graph, bool incoming) {
    return incoming && graph->schema.directed ? &graph->store->in : &graph->out;
}

Value graph_arc_value(const Graph *graph, const Arc *arc, size_t attribute) {
    const Overlay *overlay = graph->store->overlay;
    if (overlay && arc->index >= overlay->base)
        return column_value(&overlay->columns[attribute], arc->index - overlay->base);
    return column_value(&lists_of(graph, arc->incoming)->columns[attribute], arc->index);
}

ArcCursor graph_arcs(const Graph *graph, Vertex vertex, bool incoming) {
    const Adjacency *lists = lists_of(graph, incoming);
    const Overlay *overlay = graph->store->overlay;
    return (ArcCursor){.graph = graph,
                       .vertex = vertex,
                       .incoming = incoming,
                       .has_removals = overlay && overlay->vertices[vertex].lost_arcs[incoming],
                       .neighbours = lists->neighbours,
                       .next = lists->offsets[vertex],
                       .end = lists->offsets[vertex + 1],
                       .added = overlay ? overlay->vertices[vertex].first_added[incoming] : 0};
}

// Parallel arcs are removed together, so any of them in the out-lists speaks for an incoming one.
static bool is_removed(const Graph *graph, const Arc *arc) {
    bool in_out_lists = lists_of(graph, arc->incoming) == &graph->out;
    return overlay_has_removed(
        graph->store->overlay,
        in_out_lists ? arc->index : adjacency_search(&graph->out, arc->source, arc->target));
}

bool graph_next_arc(ArcCursor *cursor, Arc *arc) {
    while (cursor->next < cursor->end) {
        Vertex own = cursor->vertex, other = cursor->neighbours[cursor->next];
        *arc = (Arc){cursor->incoming ? other : own, cursor->incoming ? own : other, cursor->next++,
                     cursor->incoming};
        if (!cursor->has_removals || !is_removed(cursor->graph, arc))
            return true;
    }
    while (cursor->added) {
        const Overlay *overlay = cursor->graph->store->overlay;
        const AddedArc *added = &overlay->added[cursor->added - 1];
        *arc = (Arc){added->source, added->target, overlay->base + cursor->added - 1,
                     cursor->incoming};
        cursor->added = added->next[cursor->incoming];
        if (!added->removed)
            return true;
    }
    return false;
}

uint64_t graph_degree(const Graph *graph, Vertex vertex, bool incoming) {
    const uint64_t *offsets = lists_of(graph, incoming)->offsets;
    const Overlay *overlay = graph->store->overlay;
    int64_t change = overlay ? overlay->vertices[vertex].degree_change[incoming] : 0;
    return offsets[vertex + 1] - offsets[vertex] + (uint64_t)change;
}
