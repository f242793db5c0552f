// A libFuzzer target: any bytes as a script, each query with a graph's schema and without one.
// Beyond what the sanitizers see, statements must make progress, every failure must have an
// error, and every term must be closed, equal to its copy and printable.
#include <stdlib.h>

#include "lang/print.h"
#include "tests/support/towns.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds) {
    if (!holds)
        abort();
}

static void try_query(const Definitions *definitions, Span text, bool open) {
    Arena arena = {0};
    Report report = {0};
    Schema towns = towns_schema(), *schema = open ? schema_open(&arena) : &towns;
    Query query;
    bool parsed =
        (open ? query_parse_open : query_parse)(&arena, definitions, schema, text, &query, &report);
    require(parsed != report.failed);
    if (parsed) {
        size_t free_count = 0;
        term_free_variables(&arena, query.term, &free_count);
        require(free_count <= query.argument_count);
        require(term_equal(query.term, term_copy(&arena, query.term)));
        Text printed = {0};
        PrintStyle style = {.schema = schema, .notation = (Notation)(text.end % 3), .width = 40};
        term_print(&printed, query.term, &style);
        require(printed.length > 0);
        text_free(&printed);
    }
    report_clear(&report);
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Source source = {"fuzz", arena_string(&arena, (const char *)data, size), 1};
    // Reading the library is most of a short run, so inputs that define nothing share one copy.
    static Definitions *library;
    if (!library)
        library = definitions_new();
    Definitions *definitions = library;
    for (uint32_t offset = 0;;) {
        Statement statement = statement_find(&source, offset);
        if (statement.kind == STATEMENT_EMPTY)
            break;
        require(offset <= statement.span.start && statement.span.start < statement.span.end &&
                statement.span.end <= statement.next && statement.next <= size);
        offset = statement.next;
        if (statement.kind == STATEMENT_DEFINITION) {
            if (definitions == library)
                definitions = definitions_new();
            Report report = {0};
            bool added = definitions_add(definitions, statement.span, &report);
            require(added != report.failed);
            report_clear(&report);
        } else if (statement.kind != STATEMENT_COMMAND) {
            try_query(definitions, statement.span, false);
            try_query(definitions, statement.span, true);
        }
    }
    if (definitions != library)
        definitions_free(definitions);
    arena_free(&arena);
    return 0;
}
