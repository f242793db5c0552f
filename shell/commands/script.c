// :read, :save, :output and :quit: where statements come from and answers go.
#include <string.h>

#include "shell/commands/commands.h"
#include "shell/commands/settings.h"
#include "shell/files.h"
#include "shell/input.h"

bool command_read(Call *call) {
    const char *path = call_path(call);
    if (!path)
        return call_misused(call);
    return call_expect_end(call) && input_run_file(call->session, path);
}

// A watch keeps the meaning that its names had, so it comes before the definitions made after it.
static void add_definitions_and_watches(Text *script, const Session *session) {
    const Watchlist *watches = session->watches;
    for (size_t made = 0, watch = 0; made < definitions_count(session->definitions);) {
        const Definition *definition = definitions_at(session->definitions, made++);
        if (!definition->from_library)
            text_format(script, "%s\n", definition->text);
        while (watch < watchlist_count(watches) &&
               watchlist_definition_count(watches, watch) == made)
            text_format(script, ":watch %s\n", watchlist_query(watches, watch++));
    }
}

bool command_save(Call *call) {
    static const char from_standard_input[] = ":load -";
    const Session *session = call->session;
    const char *path = call_path(call), *recipe = text_string(&session->recipe);
    if (!path)
        return call_misused(call);
    if (!call_expect_end(call))
        return false;
    size_t length = strlen(from_standard_input);
    if (strncmp(recipe, from_standard_input, length) == 0 && strchr(" \n", recipe[length]))
        report_warning(call->report, "the graph came from standard input, and the script will "
                                     "look for it there; :export snapshot PATH keeps a copy");
    Text script = {0};
    text_add(&script, SAVED_SESSION_MARK " Restore it with :read, or with grafsh -i -f.\n");
    settings_add_script(&script, session);
    text_add(&script, recipe);
    add_definitions_and_watches(&script, session);
    bool saved = file_save(path, &script, call->report);
    if (saved)
        report_note(call->report, "wrote %s", path);
    text_free(&script);
    return saved;
}

bool command_output(Call *call) {
    const char *path = call_path(call);
    if (path && strcmp(path, "-") == 0)
        path = NULL;
    return call_expect_end(call) &&
           redirection_set(&call->session->redirection, path, call->report);
}

bool command_quit(Call *call) {
    call->session->quitting = call_expect_end(call);
    return call->session->quitting;
}
