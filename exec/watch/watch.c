// The list of watches: hands each edit to every standing query, and starts those again that cannot
// follow it.
#include "exec/watch/watch.h"

#include <stdlib.h>
#include <string.h>

#include "exec/rounds/rows.h"
#include "exec/watch/standing.h"
#include "lang/base/clock.h"
#include "lang/base/memory.h"

typedef struct {
    size_t number;
    Arena arena;
    Span text;
    Definitions *definitions; // as they were when it was added
    Standing standing;
    bool failed; // the standing query is void, and the answer is the last that there was
    Answer answer;
} Watch;

struct Watchlist {
    Watch **watches;
    size_t count, added;
    // The graph as of the last update.
    size_t vertex_count, arc_count;
    Text names; // each terminated
};

Watchlist *watchlist_new(void) {
    return memset(memory_require(NULL, sizeof(Watchlist)), 0, sizeof(Watchlist));
}

static void watch_free(Watch *watch) {
    standing_free(&watch->standing);
    answer_free(&watch->answer);
    definitions_free(watch->definitions);
    arena_free(&watch->arena);
    free(watch);
}

void watchlist_free(Watchlist *list) {
    if (!list)
        return;
    for (size_t index = 0; index < list->count; index++)
        watch_free(list->watches[index]);
    free(list->watches);
    text_free(&list->names);
    free(list);
}

static Span span_of_copy(Arena *arena, const char *text, size_t length) {
    Source source = {.text = arena_string(arena, text, length), .first_line = 1};
    return (Span){arena_copy(arena, &source, sizeof source), 0, (uint32_t)length};
}

static Definitions *copy_definitions(const Definitions *definitions) {
    Definitions *copy = definitions_new();
    Arena arena = {0};
    Report quiet = {0}; // each was accepted, and warned of, when it was first made
    for (size_t index = 0; index < definitions_count(definitions); index++) {
        const Definition *definition = definitions_at(definitions, index);
        if (!definition->from_library)
            definitions_add(copy, span_of_copy(&arena, definition->text, strlen(definition->text)),
                            &quiet);
    }
    report_clear(&quiet);
    arena_free(&arena);
    return copy;
}

static bool remember_names(Watchlist *list, const Graph *graph, Report *report) {
    list->vertex_count = graph->schema.vertex_count;
    text_truncate(&list->names, 0);
    for (Vertex vertex = 0; vertex < list->vertex_count; vertex++) {
        graph_print_vertex(graph, vertex, &list->names);
        text_add_bytes(&list->names, "", 1);
    }
    return !memory_is_exhausted() || report_out_of_memory(report, "keeping the vertices' names");
}

// The time from `start` on, less what is reported apart, is running time.
static void charge(Statistics *statistics, const Statistics *before, double start) {
    double aside = statistics->fuse_milliseconds - before->fuse_milliseconds +
                   milliseconds_aside(statistics) - milliseconds_aside(before);
    statistics->run_milliseconds = before->run_milliseconds + clock_milliseconds() - start - aside;
    statistics->threads = statistics->threads ? statistics->threads : 1;
}

size_t watchlist_add(Watchlist *list, const WatchContext *context, const Definitions *definitions,
                     Span query) {
    Statistics before = *context->statistics;
    double start = clock_milliseconds();
    Watch *watch = memory_require(NULL, sizeof *watch);
    *watch = (Watch){.definitions = copy_definitions(definitions)};
    watch->text =
        span_of_copy(&watch->arena, query.source->text + query.start, query.end - query.start);
    if (!standing_start(&watch->standing, context, watch->definitions, watch->text,
                        &watch->answer) ||
        !standing_prepare_removals(&watch->standing, context) ||
        (list->count == 0 && !remember_names(list, context->graph, context->report))) {
        watch_free(watch);
        return 0;
    }
    list->arc_count = context->graph->schema.arc_count;
    list->watches = memory_require(list->watches, (list->count + 1) * sizeof *list->watches);
    list->watches[list->count++] = watch;
    charge(context->statistics, &before, start);
    return watch->number = ++list->added;
}

bool watchlist_remove(Watchlist *list, size_t number) {
    for (size_t index = 0; index < list->count; index++) {
        if (list->watches[index]->number == number) {
            watch_free(list->watches[index]);
            memmove(&list->watches[index], &list->watches[index + 1],
                    (--list->count - index) * sizeof *list->watches);
            return true;
        }
    }
    return false;
}

size_t watchlist_count(const Watchlist *list) {
    return list->count;
}

size_t watchlist_number(const Watchlist *list, size_t index) {
    return list->watches[index]->number;
}

const char *watchlist_query(const Watchlist *list, size_t index) {
    return list->watches[index]->text.source->text;
}

size_t watchlist_definition_count(const Watchlist *list, size_t index) {
    return definitions_count(list->watches[index]->definitions);
}

bool watchlist_answer(const Watchlist *list, size_t index, Table *table, Report *report) {
    return answer_to_table(&list->watches[index]->answer, table, report);
}

// New vertices move the others, so the kept answers follow their names. Without room for that the
// watches are dropped, since their answers would be of other vertices.
static bool renumber(Watchlist *list, const Graph *graph, Report *report) {
    Vertex *numbers = memory_array(list->vertex_count + 1, sizeof *numbers);
    bool done = numbers != NULL;
    if (!done)
        report_out_of_memory(report, "updating the watches");
    const char *name = text_string(&list->names);
    for (size_t vertex = 0; done && vertex < list->vertex_count; vertex++, name += strlen(name) + 1)
        numbers[vertex] = graph_find_vertex(graph, name);
    for (size_t index = 0; done && index < list->count; index++)
        done = answer_renumber(&list->watches[index]->answer, numbers, graph->schema.vertex_count,
                               report);
    free(numbers);
    done = done && remember_names(list, graph, report);
    while (!done && list->count > 0)
        watch_free(list->watches[--list->count]);
    return done;
}

// What the watches need of an edit, which the first of them to settle the graph would void.
static ArcEdit copy_edit(Arena *arena, const Graph *graph, const Edit *edit, bool removes) {
    ArcEnds *arcs = ARENA_ARRAY(arena, ArcEnds, edit->arc_count);
    bool *lacking = ARENA_ARRAY(arena, bool, graph->schema.edge_attribute_count);
    for (size_t index = 0; index < edit->arc_count; index++) {
        const Arc *arc = &edit->arcs[index];
        arcs[index] = (ArcEnds){arc->source, arc->target};
        for (size_t attribute = 0; !removes && attribute < graph->schema.edge_attribute_count;
             attribute++)
            lacking[attribute] |= value_is_none(graph_arc_value(graph, arc, attribute));
    }
    return (ArcEdit){arcs, edit->arc_count, removes, lacking};
}

// Finds the changes; `fresh` receives the new answer unless the old one is patched.
static bool update_answer(Watch *watch, const WatchContext *context, bool restart, Answer *fresh,
                          Changes *changes) {
    Standing *standing = &watch->standing;
    if (restart) {
        standing_free(standing);
        if (!standing_start(standing, context, watch->definitions, watch->text, fresh))
            return false;
    } else if (standing->local_rows || standing->touched.count == 0) {
        standing_patch(standing, context, &watch->answer, changes);
        return true;
    } else if (!standing_answer(standing, context, fresh)) {
        return false;
    }
    for (size_t row = 0; row < fresh->row_count; row++)
        changes_compare(changes, &watch->answer, row,
                        fresh->present[row] ? fresh->cells + row * fresh->column_count : NULL);
    return true;
}

// `reason`, if given, says why the edit cannot be followed.
static void update_watch(Watch *watch, const WatchContext *outer, const ArcEdit *edit,
                         const char *reason, const WatchListener *listener) {
    Statistics before = *outer->statistics;
    double start = clock_milliseconds();
    Report report = *outer->report;
    report.error = report.said = (Text){0};
    WatchContext context = *outer;
    context.report = &report;
    if (!reason)
        reason =
            watch->failed ? "it had failed" : standing_follow(&watch->standing, &context, edit);

    Arena arena = {0};
    WatchUpdate update = {.number = watch->number,
                          .query = watch->text.source->text,
                          .kind = reason          ? UPDATE_RECOMPUTED
                                  : edit->removes ? UPDATE_REPAIRED
                                                  : UPDATE_RESUMED,
                          .reason = reason ? arena_format(&arena, "%s", reason) : NULL};
    if (!reason)
        statistics_note_schedule(context.statistics, edit->removes ? "repair" : "resume");
    Answer fresh = {0};
    Changes changes = {0};
    watch->failed =
        !report_continue(&report) || !update_answer(watch, &context, reason, &fresh, &changes);
    if (watch->failed) {
        update.kind = UPDATE_FAILED;
        update.reason = text_string(&report.error);
        standing_free(&watch->standing);
        answer_free(&fresh);
    }
    update.changes = changes_finish(&changes, fresh.cells ? &fresh : &watch->answer);
    update.milliseconds = clock_milliseconds() - start;
    charge(context.statistics, &before, start);
    if (!report_should_stop(&report))
        listener->show(listener->listener, &update);
    table_free(&changes.table);
    if (fresh.cells) {
        answer_free(&watch->answer);
        watch->answer = fresh;
    }
    report_clear(&report);
    arena_free(&arena);
}

bool watchlist_update(Watchlist *list, const WatchContext *context, const Edit *edit,
                      const WatchListener *listener) {
    if (list->count == 0)
        return true;
    const Graph *graph = context->graph;
    bool grew = graph->schema.vertex_count != list->vertex_count;
    if (grew && !renumber(list, graph, context->report))
        return false;
    const char *reason = grew            ? "there is a new vertex"
                         : !edit         ? "the graph was changed"
                         : edit->rebuilt ? "the graph was rebuilt"
                                         : NULL;
    Arena arena = {0};
    ArcEdit arcs = {0};
    if (!reason)
        arcs = copy_edit(&arena, graph, edit, graph->schema.arc_count < list->arc_count);
    list->arc_count = graph->schema.arc_count;
    for (size_t index = 0; index < list->count; index++)
        update_watch(list->watches[index], context, &arcs, reason, listener);
    arena_free(&arena);
    return report_continue(context->report);
}
