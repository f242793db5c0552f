// :add and :remove.
#include <string.h>
#include <unistd.h>

#include "exec/graph/edit.h"
#include "shell/commands/commands.h"
#include "shell/commands/watch.h"
#include "shell/files.h"

// `:add a b` is an edge. It is a file if nothing follows the first word, or an option of :load does
// and there is such a file but no such vertex.
static bool names_a_file(const Graph *graph, size_t count, const char *const *words) {
    static const char *const options[] = {"directed", "undirected", "simple", NULL};
    return count == 1 ||
           ((strchr(words[1], '=') || word_index(words[1], options) >= 0) &&
            graph_find_vertex(graph, words[0]) == NO_VERTEX && access(words[0], F_OK) == 0);
}

bool command_add(Call *call) {
    Graph *graph = call->session->graph;
    size_t count;
    const char **words = call_words(call, &count);
    if (!count)
        return call_misused(call);
    if (!call_expect_graph(call))
        return false;
    bool from_file = names_a_file(graph, count, words);
    Edit edit;
    if (!(from_file ? graph_add_file : graph_add_edge)(graph, count, words, &edit, call->report))
        return false;
    if (from_file) {
        report_note(call->report, "added %zu edge%s", edit.edge_count,
                    edit.edge_count == 1 ? "" : "s");
        words[0] = file_absolute_path(&call->arena, words[0]);
    }
    call_record(call, ":add", count, words);
    return watches_update(call, &edit);
}

bool command_remove(Call *call) {
    const char *source = call_word(call), *target = call_word(call);
    if (!target)
        return call_misused(call);
    Edit edit;
    if (!call_expect_end(call) || !call_expect_graph(call) ||
        !graph_remove_edges(call->session->graph, source, target, &edit, call->report))
        return false;
    if (edit.edge_count > 1)
        report_note(call->report, "removed %zu parallel edges", edit.edge_count);
    call_record(call, ":remove", 2, (const char *[]){source, target});
    return watches_update(call, &edit);
}
