// The definitions in force. Each is kept as resolved syntax, because its types, attributes and
// vertices depend on the graph and on the arguments of each use.
#include <stdlib.h>
#include <string.h>

#include "lang/base/embed.h"
#include "lang/base/memory.h"
#include "lang/elaborate/elaborator.h"
#include "lang/elaborate/resolve.h"

EMBED(library_text, "lang/library.grafsh");

typedef struct {
    Definition definition; // first, so that its address is the entry's
    const Declaration *declaration;
} Entry;

struct Definitions {
    Arena arena;
    Entry **entries;
    size_t count;
};

const Declaration *definition_declaration(const Definition *definition) {
    return ((const Entry *)definition)->declaration;
}

static Definition *find(const Definitions *definitions, const char *name) {
    for (size_t i = definitions->count; i > 0; i--)
        if (strcmp(definitions->entries[i - 1]->definition.name, name) == 0)
            return &definitions->entries[i - 1]->definition;
    return NULL;
}

static const char *signature_of(Arena *arena, const Declaration *declaration) {
    Text signature = {0};
    text_add(&signature, declaration->name);
    size_t arity = declaration_arity(declaration);
    for (size_t i = 0; i < arity; i++)
        text_format(&signature, "%s%s%s", i ? ", " : "(", declaration_parameter(declaration, i),
                    i + 1 == arity ? ")" : "");
    return text_finish(&signature, arena);
}

static Definition *add(Definitions *definitions, Span text, Report *report) {
    Arena arena = {0};
    Declaration *declaration = parse_only(&arena, text, report);
    if (declaration && !declaration->name)
        report_error_at(report, text, "expected a definition, such as F(s, v) = ...");
    if (!declaration || !declaration->name ||
        !resolve_names(&arena, definitions, declaration, report)) {
        arena_free(&arena);
        return NULL;
    }
    const Builtin *builtin = builtin_find(declaration->name);
    if (builtin && (declaration_arity(declaration) || !builtin->most))
        report_warning(report, "this hides the built-in %s; earlier definitions keep using that",
                       builtin->name);

    const char *written = text.source->text + text.start;
    Entry *entry = ARENA_NEW(&arena, Entry);
    entry->declaration = declaration;
    entry->definition =
        (Definition){.name = declaration->name,
                     .text = arena_string(&arena, written, strnlen(written, text.end - text.start)),
                     .signature = signature_of(&arena, declaration)};
    Definition *earlier = find(definitions, declaration->name);
    if (earlier)
        earlier->superseded = true;
    ARENA_PUSH(&definitions->arena, definitions->entries, definitions->count, entry);
    arena_adopt(&definitions->arena, &arena);
    return &entry->definition;
}

// The line above the one that starts at `start`, without its "# ", or null if it is no comment.
static const char *comment_above(Arena *arena, const char *text, uint32_t start) {
    if (start == 0)
        return NULL;
    const char *end = text + start - 1, *line = end;
    while (line > text && line[-1] != '\n')
        line--;
    return strncmp(line, "# ", 2) ? NULL : arena_string(arena, line + 2, (size_t)(end - line - 2));
}

Definitions *definitions_new(void) {
    Definitions *definitions = memory_require(NULL, sizeof *definitions);
    *definitions = (Definitions){0};
    Source source = {.name = "library.grafsh", .text = library_text, .first_line = 1};
    Report report = {0};
    for (Statement statement = statement_find(&source, 0); statement.kind != STATEMENT_EMPTY;
         statement = statement_find(&source, statement.next)) {
        Definition *definition = add(definitions, statement.span, &report);
        if (!definition)
            break;
        definition->from_library = true;
        definition->comment =
            comment_above(&definitions->arena, library_text, statement.span.start);
    }
    report_clear(&report);
    return definitions;
}

void definitions_free(Definitions *definitions) {
    if (definitions)
        arena_free(&definitions->arena);
    free(definitions);
}

const Definition *definitions_add(Definitions *definitions, Span text, Report *report) {
    return add(definitions, text, report);
}

const Definition *definitions_find(const Definitions *definitions, const char *name) {
    return find(definitions, name);
}

size_t definitions_count(const Definitions *definitions) {
    return definitions->count;
}

const Definition *definitions_at(const Definitions *definitions, size_t index) {
    return &definitions->entries[index]->definition;
}
