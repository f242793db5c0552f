// The wording and the position of errors found during elaboration.
#include <string.h>

#include "lang/elaborate/elaborator.h"

Span query_span(const Syntax *syntax, const Scope *scope) {
    return scope->call ? scope->call->span : syntax->span;
}

const Term *elaborator_fail(Elaborator *elaborator, const Syntax *syntax, const Scope *scope,
                            const char *format, ...) {
    Text message = {0};
    if (scope->call) {
        text_format(&message, "in %s", scope->definition);
        if (strcmp(scope->definition, scope->call->name) != 0)
            text_format(&message, ", which %s uses", scope->call->name);
        text_add(&message, ": ");
    }
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&message, format, arguments);
    va_end(arguments);
    report_error_at(elaborator->report, query_span(syntax, scope), "%s", text_string(&message));
    text_free(&message);
    return NULL;
}

// The attribute that a text comes from, if it was nearly numeric.
static const Attribute *find_stray(const Schema *schema, const Term *term) {
    if (term->type->kind != TYPE_TEXT)
        return NULL;
    if (term->kind == TERM_ATTRIBUTE) {
        bool of_edge = term->children[0]->type->kind == TYPE_EDGE;
        const Attribute *attribute =
            &(of_edge ? schema->edge_attributes : schema->vertex_attributes)[term->attribute];
        return attribute->stray ? attribute : NULL;
    }
    const Attribute *found = NULL;
    for (size_t i = 0; !found && i < term->count; i++)
        found = find_stray(schema, term->children[i]);
    return found;
}

const char *elaborator_describe(Elaborator *elaborator, const Term *term) {
    static const char *const ARTICLES[] = {
        [TYPE_NONE] = "",  [TYPE_BOOLEAN] = "a ",  [TYPE_INTEGER] = "an ",   [TYPE_REAL] = "a ",
        [TYPE_TEXT] = "",  [TYPE_VERTEX] = "a ",   [TYPE_EDGE] = "an ",      [TYPE_PATH] = "a ",
        [TYPE_SET] = "a ", [TYPE_PATH_SET] = "a ", [TYPE_TUPLE] = "a tuple "};
    Text text = {0};
    text_add(&text, ARTICLES[term->type->kind]);
    type_print(&text, term->type);
    const Attribute *attribute = find_stray(elaborator->schema, term);
    if (attribute)
        text_format(&text, " (the attribute %s is not numeric because of %s)", attribute->name,
                    attribute->stray);
    return text_finish(&text, elaborator->arena);
}

const Term *elaborator_fail_type(Elaborator *elaborator, const Syntax *syntax, const Scope *scope,
                                 const char *demand, const Term *term) {
    return elaborator_fail(elaborator, syntax, scope, "%s, but %s %s", demand,
                           scope->call ? "it is given" : "this is",
                           elaborator_describe(elaborator, term));
}
