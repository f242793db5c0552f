// :load, :generate and :info.
#include <string.h>
#include <unistd.h>

#include "exec/graph/load.h"
#include "shell/commands/commands.h"
#include "shell/files.h"
#include "shell/lessons.h"

const char *const *load_options(Arena *arena) {
    static const char *const words[] = {
        "directed",   "undirected", "simple",    "weight=", "capacity=", "source=",
        "target=",    "names=",     "vertices=", "format=", "member=",   "encoding=",
        "delimiter=", "decimal=",   "header=",   "skip=",   "comments=", NULL};
    (void)arena;
    return words;
}

const char *const *generate_words(Arena *arena) {
    static const char *const words[] = {
        "karate",    "petersen", "rmat",     "scale=",      "degree=",  "random",
        "vertices=", "edges=",   "lattice",  "rows=",       "columns=", "directed",
        "simple",    "seed=",    "weights=", "capacities=", NULL};
    (void)arena;
    return words;
}

static bool adopt(Call *call, Graph *graph, const char *command, size_t count, const char **words) {
    if (!graph)
        return false;
    session_replace_graph(call->session, graph);
    call_record(call, command, count, words);
    Text summary = {0};
    graph_summarize(graph, &summary);
    session_say(call->session, "%s", text_finish(&summary, &call->arena));
    return true;
}

bool command_load(Call *call) {
    static const char vertices_option[] = "vertices=";
    size_t count;
    const char **words = call_words(call, &count);
    if (!count)
        return call_misused(call);
    if (count == 1 && strcmp(file_extension(&call->arena, words[0]), "grafsh") == 0)
        return report_error(
            call->report,
            "%s is named like a script; run it with :read or grafsh -f, or give its format=",
            words[0]);
    if (count == 1 && file_starts_with(words[0], SAVED_SESSION_MARK))
        return report_error(call->report,
                            "%s is a session written by :save; restore it with :read. "
                            ":export snapshot PATH writes a graph that :load opens",
                            words[0]);
    const char *sample = access(words[0], F_OK) == 0 ? NULL : lesson_sample(words[0]);
    engine_release_memory(call->session->engine); // the old graph stays until the new one is whole
    Graph *graph = sample ? graph_load_as(sample, count, words, call->report)
                          : graph_load(count, words, call->report);
    // The recipe should work from any folder.
    words[0] = file_absolute_path(&call->arena, words[0]);
    for (size_t i = 1; i < count; i++)
        if (strncmp(words[i], vertices_option, strlen(vertices_option)) == 0)
            words[i] =
                arena_format(&call->arena, "%s%s", vertices_option,
                             file_absolute_path(&call->arena, words[i] + strlen(vertices_option)));
    return adopt(call, graph, ":load", count, words);
}

bool command_generate(Call *call) {
    size_t count;
    const char **words = call_words(call, &count);
    return adopt(call, graph_generate(count, words, call->report), ":generate", count, words);
}

bool command_info(Call *call) {
    if (!call_expect_end(call) || !call_expect_settled_graph(call))
        return false;
    graph_describe(call->session->graph, &call->out);
    return true;
}
