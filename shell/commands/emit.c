// :emit: a query as a program for a graph framework.
#include <string.h>

#include "backends/emit.h"
#include "shell/commands/commands.h"
#include "shell/files.h"
#include "shell/request.h"

const char *const *framework_names(Arena *arena) {
    (void)arena;
    return emit_frameworks();
}

static const char *variant_for(Model model) {
    if (model == MODEL_AUTO)
        return NULL;
    return model == MODEL_PULL || model == MODEL_PULL_IDEMPOTENT ? "pull" : "push";
}

// A second file takes the first one's name, with its own suffix in place of the first one's.
static const char *path_of_file(Arena *arena, const char *path, const Program *program,
                                size_t index) {
    if (index == 0)
        return path;
    size_t length = strlen(path), suffix = strlen(program->files[0].suffix);
    if (length > suffix && strcmp(path + length - suffix, program->files[0].suffix) == 0)
        length -= suffix;
    return arena_format(arena, "%.*s%s", (int)length, path, program->files[index].suffix);
}

static bool deliver(Call *call, const Program *program, const char *path) {
    Text text = {0};
    bool written = true;
    progress_end(call->session->console->progress);
    for (size_t i = 0; written && i < program->file_count; i++) {
        const char *name = path ? path_of_file(&call->arena, path, program, i) : NULL;
        if (i && !path)
            text_format(&text, "\n// ---- a second file, ending in %s ----\n",
                        program->files[i].suffix);
        text_add(&text, program->files[i].text);
        written = path ? file_save(name, &text, call->report)
                       : channel_write(&call->session->console->out, &text, call->report);
        if (written && path)
            report_note(call->report, "wrote %s", name);
    }
    text_free(&text);
    return written;
}

bool command_emit(Call *call) {
    const char *framework = call_word(call), *path = NULL;
    const char *variant = variant_for(call->session->settings.engine.model);
    if (!framework)
        return call_misused(call);
    if (word_index(framework, emit_frameworks()) < 0)
        return call_unknown(call, "framework", framework, emit_frameworks());
    for (;;) {
        if (call_flag(call, "--push"))
            variant = "push";
        else if (call_flag(call, "--pull"))
            variant = "pull";
        else if (!call_flag(call, "-o"))
            break;
        else if (!(path = call_path(call)))
            return call_misused(call);
    }
    Request request;
    Program program;
    return request_parse_open(&request, call) && request_plan(&request, false) &&
           emit_program(&call->arena, call->session->console->prover, framework, variant,
                        &request.query, &request.plan, &program, call->report) &&
           deliver(call, &program, path);
}
