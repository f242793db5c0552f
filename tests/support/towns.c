// The vertices and attributes of towns.h, and a way to run statements against them.
#include "tests/support/towns.h"

#include <stdlib.h>
#include <string.h>

#include "lang/base/memory.h"
#include "lang/print.h"

enum { NUMBERED = 1000000 };

static const char *const NAMED[] = {"Aru", "Bø \"north\"", "007", "-5"};

static Vertex find_town(void *names, const char *name) {
    (void)names;
    for (Vertex i = 0; i < COUNT_OF(NAMED); i++)
        if (strcmp(NAMED[i], name) == 0)
            return NUMBERED + i;
    long number = name_is_plain_integer(name) ? strtol(name, NULL, 10) : -1;
    return number >= 0 && number < NUMBERED ? (Vertex)number : NO_VERTEX;
}

static void print_town(const void *names, Vertex vertex, Text *out) {
    (void)names;
    if (vertex < NUMBERED)
        text_format(out, "%u", vertex);
    else
        text_add(out, NAMED[vertex - NUMBERED]);
}

Schema towns_schema(void) {
    static const Type TENTHS = {.kind = TYPE_REAL, .places = 1}, INTEGER = {.kind = TYPE_INTEGER},
                      REAL = {.kind = TYPE_REAL, .places = PLACES_INEXACT},
                      TEXT = {.kind = TYPE_TEXT}, BOOLEAN = {.kind = TYPE_BOOLEAN};
    static Attribute of_edges[] = {
        {.name = "weight", .type = &TENTHS},
        {.name = "km", .type = &INTEGER},
        {.name = "kind", .type = &TEXT},
        {.name = "open", .type = &BOOLEAN},
        {.name = "top speed", .type = &REAL},
        {.name = "toll", .type = &TEXT, .stray = "\"free\" on line 4"},
    };
    static Attribute of_vertices[] = {{.name = "people", .type = &INTEGER}};
    return (Schema){.vertex_count = NUMBERED + COUNT_OF(NAMED),
                    .directed = true,
                    .edge_attributes = of_edges,
                    .edge_attribute_count = COUNT_OF(of_edges),
                    .vertex_attributes = of_vertices,
                    .vertex_attribute_count = COUNT_OF(of_vertices),
                    .weight = 0,
                    .capacity = NO_ATTRIBUTE,
                    .find_vertex = find_town,
                    .print_vertex = print_town};
}

int towns_set_up(void **state) {
    Towns *towns = memory_require(NULL, sizeof *towns);
    *towns = (Towns){.definitions = definitions_new(), .schema = towns_schema()};
    *state = towns;
    return 0;
}

int towns_tear_down(void **state) {
    Towns *towns = *state;
    definitions_free(towns->definitions);
    arena_free(&towns->arena);
    report_clear(&towns->report);
    free(towns);
    return 0;
}

bool towns_run(Towns *towns, const char *text) {
    report_clear(&towns->report);
    const Source *source = arena_copy(&towns->arena, &(Source){.text = text}, sizeof *source);
    for (Statement next = statement_find(source, 0);
         next.kind != STATEMENT_EMPTY && !towns->report.failed;
         next = statement_find(source, next.next)) {
        if (next.kind == STATEMENT_DEFINITION)
            definitions_add(towns->definitions, next.span, &towns->report);
        else
            query_parse(&towns->arena, towns->definitions, &towns->schema, next.span, &towns->query,
                        &towns->report);
    }
    return !towns->report.failed;
}

const char *towns_show(Towns *towns, const char *text) {
    if (!towns_run(towns, text))
        return arena_format(&towns->arena, "error: %s", text_string(&towns->report.error));
    Text printed = {0};
    term_print(&printed, towns->query.term, &(PrintStyle){.schema = &towns->schema});
    return text_finish(&printed, &towns->arena);
}
