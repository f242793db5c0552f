// What the fuzzers of the readers share. A load must give either an error or a graph that survives
// the strictest check there is: being saved as a snapshot and loaded again.
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "exec/graph/export.h"
#include "exec/graph/load.h"
#include "lang/base/memory.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MOST_CHECKED_VERTICES = 10000 };

static inline void check_graph(Graph *graph, Report *report) {
    char path[32];
    int file = memfd_create("snapshot", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    Text description = {0};
    graph_describe(graph, &description);
    text_free(&description);
    if (!graph_incoming(graph, report) ||
        !graph_export(graph, "snapshot", path, &(ExportOptions){0}, report))
        abort();
    Graph *again = graph_load(1, (const char *[]){path}, report);
    if (!again || again->schema.arc_count != graph->schema.arc_count)
        abort();
    graph_free(again);
    close(file);
}

// Loads the bytes without options, and again with the one option that their size picks.
static inline void fuzz_load(const void *bytes, size_t size, const char *const *options,
                             size_t option_count) {
    for (size_t count = 0; count < 2; count++) {
        Report report = {0};
        Graph *graph = graph_load_bytes(bytes, size, count, &options[size % option_count], &report);
        if (!graph != report.failed)
            abort();
        if (graph && graph->schema.vertex_count <= MOST_CHECKED_VERTICES)
            check_graph(graph, &report);
        graph_free(graph);
        report_clear(&report);
    }
}
