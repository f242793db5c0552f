// Loads a file: opens and decodes it, tells its format, has that read into a draft, and builds it.
#include "exec/graph/load.h"

#include "exec/graph/options.h"
#include "exec/graph/read/format.h"
#include "exec/graph/store.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"

static bool parse_options(size_t count, const char *const *words, LoadOptions *options,
                          Report *report) {
    const Option table[] = {
        {"format", &options->format},
        {"weight", &options->build.weight},
        {"capacity", &options->build.capacity},
        {"source", &options->source},
        {"target", &options->target},
        {"names", &options->build.names},
        {"vertices", &options->vertices},
        {"member", &options->member},
        {"encoding", &options->encoding},
        {"delimiter", &options->delimiter},
        {"decimal", &options->decimal},
        {"header", &options->header},
        {"skip", &options->skip},
        {"comments", &options->comments},
    };
    static const char *const marks[] = {"comma", "point", ",", ".", NULL};
    return options_parse(count, words, table, COUNT_OF(table), &options->build, report) &&
           (!options->decimal || slice_among(slice_of(options->decimal), marks) ||
            report_error(report, "decimal=%s: expected comma or point", options->decimal));
}

static bool read_vertices(const Reader *edges) {
    Input input;
    LoadOptions options = {.encoding = edges->options->encoding,
                           .comments = edges->options->comments};
    Reader reader = {&input, &options, edges->draft, edges->report};
    reader.draft->declares_all = true;
    bool done = input_open(&input, edges->options->vertices, reader.report) &&
                input_unpack(&input, NULL, reader.report) &&
                input_decode(&input, options.encoding, reader.report) &&
                delimited_read_vertices(&reader);
    input_close(&input);
    return done;
}

static void remark_on_direction(const Graph *graph, const LoadOptions *options, Report *report) {
    const Schema *schema = &graph->schema;
    uint64_t edges = graph_edge_count(graph), loops = graph->store->loops;
    if (schema->directed && schema->symmetric && edges > loops &&
        options->build.direction == DIRECTION_AS_FOUND)
        report_note(report, "every edge is there in both directions; to make each pair one edge, "
                            "load with: undirected simple");
    if (options->build.direction == DIRECTION_UNDIRECTED && edges > loops &&
        2 * graph->store->repeats >= edges - loops)
        report_warning(report, "the file seems to list each edge in both directions, so undirected "
                               "has doubled them; add simple to keep one of each");
}

static Graph *read_text(Input *input, const LoadOptions *options, Report *report) {
    if (!input_decode(input, options->encoding, report))
        return NULL;
    Draft draft = {.file = input->name, .text = input->text};
    if (options->decimal)
        draft.point = strchr("cC,", *options->decimal) ? ',' : '.';
    Reader reader = {input, options, &draft, report};
    const Format *format = format_choose(&reader);
    bool done = format && format->read(&reader) && (!options->vertices || read_vertices(&reader));
    if (done && !draft.sources.count && !draft.declared.count)
        done = reader_error(&reader, NULL, "the graph has no vertices and no edges");
    // Only the lines of stray values could still be wanted.
    bool has_strays = false;
    for (size_t i = 0; i < draft.edge_cells.count; i++)
        has_strays |= draft.edge_cells.columns[i]->stray_at != NULL;
    if (!has_strays)
        input_close(input);
    Graph *graph = done ? draft_build(&draft, &options->build, report) : NULL;
    draft_free(&draft);
    if (graph) {
        graph->store->origin =
            arena_format(&graph->store->arena, "%s (%s)", basename(input->name), format->title);
        remark_on_direction(graph, options, report);
    }
    return graph;
}

static Graph *read_snapshot(Input *input, const LoadOptions *options, Report *report) {
    const BuildOptions *build = &options->build;
    if (build->direction != DIRECTION_AS_FOUND || build->simple || build->names ||
        options->vertices || options->decimal || options->encoding ||
        options_describe_list(options)) {
        report_error(
            report,
            "%s is a snapshot, which is loaded as it was saved; only weight= and capacity= apply",
            input->name);
        return NULL;
    }
    Graph *graph = snapshot_read(input, report);
    if (!graph || (build->weight && !graph_set_weight(graph, build->weight, report)) ||
        (build->capacity && !graph_set_capacity(graph, build->capacity, report))) {
        graph_free(graph);
        return NULL;
    }
    graph->store->origin =
        arena_format(&graph->store->arena, "%s (snapshot)", basename(input->name));
    return graph;
}

static Graph *read_graph(Input *input, const LoadOptions *options, Report *report) {
    bool is_snapshot = options->format ? strcasecmp(options->format, "snapshot") == 0
                                       : snapshot_recognize(bytes_slice(&input->bytes));
    return is_snapshot ? read_snapshot(input, options, report) : read_text(input, options, report);
}

// From `contents` if it is not null, and `path` is then only a name.
static Graph *load(const char *path, Slice contents, size_t count, const char *const *words,
                   Report *report) {
    double start = clock_milliseconds();
    LoadOptions options = {0};
    Input input = {0};
    Graph *graph = NULL;
    bool opened = parse_options(count, words, &options, report) &&
                  (path && !contents.start ? input_open(&input, path, report)
                                           : input_from_memory(&input, contents, report));
    if (path && contents.start)
        input.name = path;
    if (opened && input_unpack(&input, options.member, report))
        graph = read_graph(&input, &options, report);
    input_close(&input);
    if (graph)
        graph->load_milliseconds = clock_milliseconds() - start;
    return graph;
}

Graph *graph_load(size_t count, const char *const *words, Report *report) {
    if (count)
        return load(words[0], (Slice){0}, count - 1, words + 1, report);
    report_error(report, "name a file to load");
    return NULL;
}

Graph *graph_load_as(const char *text, size_t count, const char *const *words, Report *report) {
    return load(words[0], slice_of(text), count - 1, words + 1, report);
}

Graph *graph_load_bytes(const void *bytes, size_t size, size_t count, const char *const *words,
                        Report *report) {
    return load(NULL, (Slice){bytes, (const char *)bytes + size}, count, words, report);
}

Graph *graph_load_text(const char *text, size_t count, const char *const *words, Report *report) {
    return graph_load_bytes(text, strlen(text), count, words, report);
}
