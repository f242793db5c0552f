// :defs, :show and :type.
#include <string.h>

#include "lang/base/suggest.h"
#include "shell/commands/commands.h"
#include "shell/render/display.h"
#include "shell/request.h"

enum { SIGNATURE_WIDTH = 18 };

// The library's are told by their comment, the user's by their first line.
static void add_entry(Call *call, const Definition *definition) {
    const char *gist =
        definition->from_library ? definition->comment : strchr(definition->text, '=');
    gist = !gist ? "" : gist + (definition->from_library ? strspn(gist, "# ") : 0);
    if (!definition->from_library && strncmp(definition->text, "kernel ", strlen("kernel ")) == 0)
        gist = "a kernel";
    Text line = {0};
    text_add(&line, "  " STYLE_NAME);
    display_add_padded(&line, definition->signature, SIGNATURE_WIDTH);
    int length = (int)strcspn(gist, "\n");
    text_format(&line, STYLE_END " %.*s%s", length, gist,
                gist[length] && gist[length + 1] ? " ..." : "");
    display_add_fitted(&call->out, text_finish(&line, &call->arena),
                       session_style(call->session, NULL).width, "...");
    text_add_char(&call->out, '\n');
}

static void add_group(Call *call, const char *heading, bool from_library) {
    const Definitions *definitions = call->session->definitions;
    for (size_t i = 0; i < definitions_count(definitions); i++) {
        const Definition *definition = definitions_at(definitions, i);
        if (definition->superseded || definition->from_library != from_library)
            continue;
        if (heading)
            text_format(&call->out, STYLE_BOLD "%s" STYLE_END "\n", heading);
        heading = NULL;
        add_entry(call, definition);
    }
}

bool command_defs(Call *call) {
    add_group(call, "The library", true);
    add_group(call, "Yours", false);
    return call_expect_end(call);
}

bool command_show(Call *call) {
    const Definitions *definitions = call->session->definitions;
    const char *name = call_word(call);
    if (!name)
        return call_misused(call);
    const Definition *definition = definitions_find(definitions, name);
    if (!definition) {
        Suggestion suggestion = {.wanted = name};
        for (size_t i = 0; i < definitions_count(definitions); i++)
            suggestion_offer(&suggestion, definitions_at(definitions, i)->name);
        return report_error(call->report, "%s is not defined%s", name,
                            suggestion.nearest ? suggestion_text(&call->arena, &suggestion)
                                               : "; :defs lists what is");
    }
    for (const char *line = definition->comment; line && *(line += strspn(line, "# \n"));
         line += strcspn(line, "\n"))
        text_format(&call->out, STYLE_FAINT "# %.*s" STYLE_END "\n", (int)strcspn(line, "\n"),
                    line);
    text_format(&call->out, "%s\n", definition->text);
    return call_expect_end(call);
}

bool command_type(Call *call) {
    Request request;
    if (!request_parse_open(&request, call))
        return false;
    const Query *query = &request.query;
    for (size_t i = 0; i < query->argument_count; i++) {
        text_format(&call->out, "%s%s: ", i ? ", " : "(", query->arguments[i]->name);
        type_print(&call->out, query->arguments[i]->type);
    }
    text_add(&call->out, query->argument_count ? ") -> " : "");
    bool has_rows = query->term->kind == TERM_ROWS;
    type_print(&call->out, (has_rows ? query->term->children[1] : query->term)->type);
    text_add(&call->out, has_rows ? ", for each vertex\n" : "\n");
    return true;
}
