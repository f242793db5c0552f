// :trace: every vertex's value, iteration by iteration. Each traversal is a grid with a row for
// each vertex and a column for each iteration, in as many blocks as the width calls for.
#include <inttypes.h>
#include <string.h>

#include "shell/commands/commands.h"
#include "shell/render/display.h"
#include "shell/request.h"

enum {
    MOST_TRACED_VERTICES = 200,
    MOST_TRACED_ITERATIONS = 24, // the last of these is the traversal's last, however late
    MOST_TRACED_TRAVERSALS = 8,
    WIDEST_CELL = 36,
    GAP = 2,
};

typedef struct {
    uint64_t iteration;
    const char **cells; // one for each vertex; those that changed end in a star
    size_t width;
} Snapshot;

typedef struct {
    Call *call;
    Rendering rendering;
    PrintStyle style;
    size_t vertex_count, traversal_count;
    Snapshot snapshots[MOST_TRACED_ITERATIONS]; // of the traversal under way
    size_t snapshot_count;
    Value *latest;   // of each vertex, as a tuple
    Arena arenas[2]; // for the values of the even and of the odd iterations
} Tracer;

static Snapshot new_snapshot(Tracer *tracer, Arena *arena, uint64_t iteration) {
    return (Snapshot){.iteration = iteration,
                      .cells = ARENA_ARRAY(arena, const char *, tracer->vertex_count),
                      .width = strlen(arena_format(arena, "%" PRIu64, iteration))};
}

static void set_cell(Snapshot *snapshot, Arena *arena, Vertex vertex, Text *text, bool changed) {
    Text cell = {0};
    text_add(&cell, changed ? STYLE_CHANGE : "");
    size_t width =
        display_add_fitted(&cell, text_finish(text, arena), WIDEST_CELL, "...") + changed;
    text_add(&cell, changed ? "*" STYLE_END : "");
    snapshot->cells[vertex] = text_finish(&cell, arena);
    snapshot->width = width > snapshot->width ? width : snapshot->width;
}

static void add_block(Tracer *tracer, const Snapshot *names, const Snapshot *first,
                      const Snapshot *end) {
    Text *out = &tracer->call->out;
    text_add(out, STYLE_BOLD);
    display_add_padded(out, "iteration", names->width + GAP);
    for (const Snapshot *at = first; at < end; at++)
        text_format(out, "%-*" PRIu64, at + 1 < end ? (int)at->width + GAP : 0, at->iteration);
    text_add(out, STYLE_END "\n");
    for (size_t vertex = 0; vertex < tracer->vertex_count; vertex++) {
        display_add_padded(out, names->cells[vertex], names->width + GAP);
        for (const Snapshot *at = first; at < end; at++)
            display_add_padded(out, at->cells[vertex], at + 1 < end ? at->width + GAP : 0);
        text_add_char(out, '\n');
    }
}

static void finish_traversal(Tracer *tracer) {
    Arena *arena = &tracer->call->arena;
    if (!tracer->snapshot_count)
        return;
    Snapshot names = new_snapshot(tracer, arena, 0);
    names.width = strlen("iteration");
    for (Vertex vertex = 0; vertex < tracer->vertex_count; vertex++) {
        Text name = {0};
        render_value(&name, value_vertex(vertex), type_simple(TYPE_VERTEX), &tracer->rendering);
        set_cell(&names, arena, vertex, &name, false);
    }
    const Snapshot *first = tracer->snapshots, *last = first + tracer->snapshot_count;
    while (first < last) {
        const Snapshot *end = first + 1;
        for (size_t used = names.width + GAP + first->width;
             end < last && (used += GAP + end->width) <= tracer->style.width;)
            end++;
        add_block(tracer, &names, first, end);
        text_add(&tracer->call->out, end < last ? "\n" : "");
        first = end;
    }
    tracer->snapshot_count = 0;
}

static void start_traversal(Tracer *tracer, const Kernel *const *kernels, size_t kernel_count) {
    Text *out = &tracer->call->out;
    finish_traversal(tracer);
    if (++tracer->traversal_count > MOST_TRACED_TRAVERSALS)
        return;
    text_format(out, "%s" STYLE_BOLD "Traversal %zu" STYLE_END "\n", out->length ? "\n" : "",
                tracer->traversal_count);
    for (size_t i = 0; i < kernel_count; i++) {
        text_repeat(out, ' ', tracer->style.indent);
        term_print(out, kernels[i]->part, &tracer->style);
        text_add_char(out, '\n');
    }
    memset(tracer->latest, 0, tracer->vertex_count * sizeof *tracer->latest);
}

// None while all of the results are none.
static Value read_results(const VertexMap *maps, size_t count, Vertex vertex, Arena *arena) {
    Value *items = ARENA_ARRAY(arena, Value, count);
    bool reached = false;
    for (size_t i = 0; i < count; i++) {
        items[i] = value_copy(arena, vertex_map_value(&maps[i], vertex, arena));
        reached |= !value_is_none(items[i]);
    }
    return reached ? value_tuple(arena, count, items) : value_none();
}

static void add_results(Tracer *tracer, Text *out, Value results, const VertexMap *maps) {
    const char *nothing = tracer->rendering.unicode ? "⊥" : ".";
    if (value_is_none(results))
        text_add(out, nothing);
    for (size_t i = 0; i < results.count; i++) {
        text_add(out, i ? "," : "");
        if (value_is_none(results.items[i]))
            text_add(out, nothing);
        else
            render_value(out, results.items[i], maps[i].type, &tracer->rendering);
    }
}

static void observe(void *listener, const Kernel *const *kernels, size_t kernel_count,
                    uint64_t iteration, const VertexMap *maps, size_t map_count) {
    Tracer *tracer = listener;
    if (iteration == 0)
        start_traversal(tracer, kernels, kernel_count);
    if (tracer->traversal_count > MOST_TRACED_TRAVERSALS)
        return;
    Arena *brief = &tracer->arenas[iteration % 2];
    arena_free(brief);
    tracer->snapshot_count += tracer->snapshot_count < MOST_TRACED_ITERATIONS;
    Arena *arena = tracer->snapshot_count < MOST_TRACED_ITERATIONS ? &tracer->call->arena : brief;
    Snapshot *snapshot = &tracer->snapshots[tracer->snapshot_count - 1];
    *snapshot = new_snapshot(tracer, arena, iteration);
    for (Vertex vertex = 0; vertex < tracer->vertex_count; vertex++) {
        Value results = read_results(maps, map_count, vertex, brief);
        Text text = {0};
        add_results(tracer, &text, results, maps);
        set_cell(snapshot, arena, vertex, &text,
                 value_compare(results, tracer->latest[vertex]) != 0);
        tracer->latest[vertex] = results;
    }
}

static void add_footer(Tracer *tracer, const Statistics *statistics) {
    Text *out = &tracer->call->out;
    if (!tracer->traversal_count) {
        report_note(tracer->call->report, "this query follows no paths, so nothing iterates");
        return;
    }
    text_add(out, STYLE_FAINT "(* marks a change");
    for (size_t i = 0; i < statistics->schedule_count; i++)
        text_format(out, "%s%s", i ? ", " : "; ", statistics->schedules[i]);
    text_format(out, "; %" PRIu64 " edges examined", statistics->edges);
    if (tracer->traversal_count > MOST_TRACED_TRAVERSALS)
        text_format(out, "; %zu more traversals not shown",
                    tracer->traversal_count - MOST_TRACED_TRAVERSALS);
    text_add(out, ")" STYLE_END "\n");
}

bool command_trace(Call *call) {
    Request request;
    if (!call_expect_graph(call) || !request_parse(&request, call))
        return false;
    size_t vertex_count = request.schema->vertex_count;
    if (vertex_count > MOST_TRACED_VERTICES)
        return report_error(call->report,
                            ":trace shows every vertex, so it takes graphs of at most %d; this one "
                            "has %zu. :stats counts the iterations of the last query",
                            MOST_TRACED_VERTICES, vertex_count);
    Tracer tracer = {.call = call,
                     .rendering = session_rendering(call->session, NULL, request.schema),
                     .style = session_style(call->session, request.schema),
                     .vertex_count = vertex_count,
                     .latest = ARENA_ARRAY(&call->arena, Value, vertex_count)};
    tracer.style.indent = 4;
    request.settings.threads = 1; // so that traversals come one after another
    request.context.observer = &(Observer){.observe = observe, .listener = &tracer};
    bool traced = request_run(&request);
    finish_traversal(&tracer);
    if (traced)
        add_footer(&tracer, &request.statistics);
    else if (call->session->console->at_prompt && !report_should_stop(call->report))
        session_print(call->session, &call->out); // how it failed to converge is the lesson
    table_free(&request.table);
    arena_free(&tracer.arenas[0]);
    arena_free(&tracer.arenas[1]);
    return traced;
}
