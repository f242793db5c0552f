// Walks a graph for a writer, sending its text on in large pieces.
#include "exec/graph/write/writer.h"

enum { FLUSH_BYTES = 1 << 20 };

static bool flush_if_full(Writer *writer, size_t vertex) {
    if (writer->text.length < FLUSH_BYTES)
        return true;
    report_progress(writer->report, "writing", (double)vertex,
                    (double)writer->graph->schema.vertex_count);
    bool done =
        output_write(writer->output, writer->text.bytes, writer->text.length, writer->report);
    text_truncate(&writer->text, 0);
    return done;
}

bool writer_vertices(Writer *writer, VertexWriter *write) {
    for (Vertex vertex = 0; vertex < writer->graph->schema.vertex_count; vertex++) {
        write(writer, vertex);
        if (!flush_if_full(writer, vertex))
            return false;
    }
    return true;
}

bool writer_edges(Writer *writer, EdgeWriter *write) {
    const Graph *graph = writer->graph;
    for (Vertex source = 0; source < graph->schema.vertex_count; source++) {
        for (uint64_t arc = graph_first_edge(graph, source); arc < graph->out.offsets[source + 1];
             arc++) {
            write(writer, source, graph->out.neighbours[arc], arc);
            if (!flush_if_full(writer, source))
                return false;
        }
    }
    return true;
}

const char *writer_spell_vertex(Writer *writer, Vertex vertex) {
    text_truncate(&writer->scratch, 0);
    graph_print_vertex(writer->graph, vertex, &writer->scratch);
    return text_string(&writer->scratch);
}

const char *writer_spell_value(Writer *writer, const Column *column, uint64_t row) {
    return column_spelling(column, row, &writer->scratch);
}
