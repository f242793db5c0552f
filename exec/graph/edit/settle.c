// Merges an overlay into new arrays. What lies between edited vertices is copied in whole runs.
#include "exec/graph/draft/array.h"
#include "exec/graph/edit/overlay.h"

enum { MOST_RUN_ARCS = 1 << 22 }; // between polls

typedef struct {
    const Graph *graph;
    const Overlay *overlay;
    Adjacency merged;
    uint64_t copied, written; // the next arc of the old arrays and of the new
} Merge;

// Copies the old arcs up to `end`.
static void copy_run(Merge *merge, uint64_t end) {
    const Adjacency *old = &merge->graph->out;
    uint64_t count = end - merge->copied;
    memcpy(merge->merged.neighbours + merge->written, old->neighbours + merge->copied,
           count * sizeof(Vertex));
    for (size_t i = 0; i < merge->overlay->column_count; i++)
        column_copy(&merge->merged.columns[i], merge->written, &old->columns[i], merge->copied,
                    count);
    merge->copied = end;
    merge->written += count;
}

static void copy_survivors(Merge *merge, uint64_t start, uint64_t end) {
    for (uint64_t arc = start > merge->copied ? start : merge->copied; arc < end; arc++) {
        if (overlay_has_removed(merge->overlay, arc)) {
            copy_run(merge, arc);
            merge->copied++;
        }
    }
    copy_run(merge, end);
}

static int compare_words(const void *a, const void *b) {
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

// An added arc comes after those that it is parallel to. `order` is scratch.
static void merge_vertex(Merge *merge, Vertex vertex, uint64_t *order) {
    const Overlay *overlay = merge->overlay;
    const Adjacency *old = &merge->graph->out;
    size_t count = 0;
    for (uint32_t link = overlay->vertices[vertex].first_added[0]; link;
         link = overlay->added[link - 1].next[0])
        if (!overlay->added[link - 1].removed)
            order[count++] = (uint64_t)overlay->added[link - 1].target << 32 | (link - 1);
    qsort(order, count, sizeof *order, compare_words);
    for (size_t k = 0; k < count; k++) {
        Vertex target = (Vertex)(order[k] >> 32);
        copy_survivors(merge, old->offsets[vertex], adjacency_search(old, vertex, target + 1));
        for (size_t i = 0; i < overlay->column_count; i++)
            column_copy(&merge->merged.columns[i], merge->written, &overlay->columns[i],
                        (uint32_t)order[k], 1);
        merge->merged.neighbours[merge->written++] = target;
    }
    copy_survivors(merge, old->offsets[vertex], old->offsets[vertex + 1]);
}

static bool allocate(Merge *merge) {
    const Schema *schema = &merge->graph->schema;
    Adjacency *merged = &merge->merged;
    *merged =
        (Adjacency){.offsets = memory_array(schema->vertex_count + 1, sizeof(uint64_t)),
                    .neighbours = memory_array(schema->arc_count, sizeof(Vertex)),
                    .columns = memory_zeroed_array(schema->edge_attribute_count, sizeof(Column))};
    bool done = merged->offsets && merged->neighbours && merged->columns;
    for (size_t i = 0; done && i < schema->edge_attribute_count; i++)
        done = column_create(&merged->columns[i], &merge->graph->out.columns[i], schema->arc_count,
                             schema->edge_attributes[i].range.may_be_none);
    return done;
}

static bool merge_overlay(Graph *graph, Report *report) {
    GraphStore *store = graph->store;
    Merge merge = {.graph = graph, .overlay = store->overlay};
    uint64_t *order = memory_array(store->overlay->added_count, sizeof *order);
    const uint64_t *offsets = graph->out.offsets;
    size_t vertex_count = graph->schema.vertex_count;
    bool done = order && allocate(&merge);
    if (!done)
        report_out_of_memory(report, "applying the edits");
    for (Vertex vertex = 0; done && vertex < vertex_count; vertex++) {
        const VertexEdits *edits = &store->overlay->vertices[vertex];
        merge.merged.offsets[vertex] = merge.written + offsets[vertex] - merge.copied;
        if (edits->first_added[0] || edits->lost_arcs[0] ||
            offsets[vertex] - merge.copied > MOST_RUN_ARCS) {
            merge_vertex(&merge, vertex, order);
            done = report_continue(report);
        }
    }
    free(order);
    if (!done) {
        graph_free_adjacency(graph, &merge.merged);
        return false;
    }
    copy_run(&merge, offsets[vertex_count]);
    merge.merged.offsets[vertex_count] = merge.written;
    graph_free_adjacency(graph, &graph->out);
    graph_free_adjacency(graph, &store->in);
    graph->out = merge.merged;
    overlay_free(store->overlay);
    store->overlay = NULL;
    store->facts_are_loose = true;
    return true;
}

bool graph_settle(Graph *graph, Report *report) {
    return (!graph->store->overlay || merge_overlay(graph, report)) &&
           (!graph->store->facts_are_loose || graph_find_facts(graph, report));
}

bool graph_is_settled(const Graph *graph) {
    return !graph->store->overlay && !graph->store->facts_are_loose;
}
