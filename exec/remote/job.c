// Building a command line without a shell, running it, and understanding what it says.
#include "exec/remote/job.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "exec/system/process.h"

enum { EXCERPT_LINES = 12, EXCERPT_WIDTH = 200, SIGNALLED = 128 };

void job_add_word(Job *job, const char *word) {
    ARENA_PUSH(job->context->arena, job->words, job->word_count, word);
}

bool job_add_setting(Job *job, const char *setting, const char *command) {
    for (const char *next = command; *(next += strspn(next, " \t"));) {
        Text word = {0};
        char quote = 0;
        for (; *next && (quote || !isblank((unsigned char)*next)); next++) {
            if (quote ? *next == quote : *next == '"' || *next == '\'')
                quote = (char)(quote ? '\0' : *next);
            else
                text_add_char(&word, *next);
        }
        job_add_word(job, text_finish(&word, job->context->arena));
        if (quote)
            return report_error(job->context->report, "the %s has an unclosed %c", setting, quote);
    }
    return job->word_count || report_error(job->context->report, "the %s is blank", setting);
}

void job_set_variable(Job *job, const char *name, const char *value) {
    Arena *arena = job->context->arena;
    ARENA_PUSH(arena, job->environment, job->variable_count,
               arena_format(arena, "%s=%s", name, value));
}

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

// What follows `prefix`, or null if the line starts otherwise.
static const char *after(const char *line, const char *prefix) {
    return strncmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

const char *job_cache_entry(const Job *job, const char *options, const char *suffix) {
    Text content = {0};
    text_add(&content, options);
    for (size_t i = 0; i < job->program.file_count; i++) {
        const ProgramFile *file = &job->program.files[i];
        const char *comment = strcmp(file->suffix, ".gt") == 0 ? "%" : "//";
        for (const char *line = file->text; *line; line = next_line(line))
            if (!after(line + strspn(line, " "), comment))
                text_add_bytes(&content, line, (size_t)(next_line(line) - line));
    }
    const char *entry = cache_entry(job->cache, job->context->arena, text_string(&content), suffix);
    text_free(&content);
    return entry;
}

bool job_write_source(const Job *job, size_t index, const char *path) {
    const char *draft = arena_format(job->context->arena, "%s/draft", job->scratch);
    return (cache_write(draft, job->program.files[index].text) && rename(draft, path) == 0) ||
           report_error(job->context->report, "cannot write %s: %s", path, strerror(errno));
}

// Blank lines and the rules that Open MPI draws round its messages say nothing.
static bool says_something(const char *line) {
    return strspn(line, " -") < strcspn(line, "\n");
}

const char *job_excerpt(Arena *arena, const char *printed) {
    size_t count = 0, first = SIZE_MAX;
    for (const char *line = printed; *line; line = next_line(line)) {
        if (first == SIZE_MAX && memmem(line, strcspn(line, "\n"), " error: ", strlen(" error: ")))
            first = count;
        count += says_something(line);
    }
    if (first == SIZE_MAX)
        first = count > EXCERPT_LINES ? count - EXCERPT_LINES : 0;
    Text excerpt = {0};
    count = 0;
    for (const char *line = printed; *line; line = next_line(line)) {
        size_t length = strcspn(line, "\n");
        if (says_something(line) && count++ >= first && count <= first + EXCERPT_LINES)
            text_format(&excerpt, "\n    %.*s",
                        length < EXCERPT_WIDTH ? (int)length : EXCERPT_WIDTH, line);
    }
    return text_finish(&excerpt, arena);
}

static void note_statistic(Statistics *statistics, const char *line) {
    const char *value;
    if ((value = after(line, "rounds ")))
        statistics->rounds = strtoull(value, NULL, 10);
    else if ((value = after(line, "iterations ")))
        statistics->iterations = strtoull(value, NULL, 10);
    else if ((value = after(line, "edges ")))
        statistics->edges = strtoull(value, NULL, 10);
    else if ((value = after(line, "run_ms ")))
        statistics->run_milliseconds = strtod(value, NULL);
}

// False if the program gave an error.
static bool relay(const EngineContext *context, const char *printed) {
    for (const char *line = printed, *rest; *line; line = next_line(line)) {
        if ((rest = after(line, "stat: ")))
            note_statistic(context->statistics, rest);
        else if ((rest = after(line, "warning: ")))
            report_warning(context->report, "%.*s", (int)strcspn(rest, "\n"), rest);
        else if ((rest = after(line, "error: ")))
            return report_error(context->report, "%.*s", (int)strcspn(rest, "\n"), rest);
    }
    return true;
}

static bool explain_failure(const EngineContext *context, const char *what, int status,
                            const char *printed) {
    const char *excerpt = job_excerpt(context->arena, printed);
    if (status > SIGNALLED && status < SIGNALLED + NSIG)
        return report_error(context->report, "%s died of signal %d (%s)%s", what,
                            status - SIGNALLED, strsignal(status - SIGNALLED), excerpt);
    return report_error(context->report, "%s failed with exit status %d%s", what, status, excerpt);
}

bool job_run(Job *job, const char *what) {
    const EngineContext *context = job->context;
    job_add_word(job, NULL);
    ARENA_PUSH(context->arena, job->environment, job->variable_count, NULL);
    Text errors = {0};
    Command command = {
        .arguments = job->words,
        .environment = job->environment,
        .errors = &errors,
        .activity = arena_format(context->arena, "running on %s", job->settings->engine),
    };
    int status;
    ProcessResult result = process_run(&command, &status, context->report);
    const char *printed = text_finish(&errors, context->arena);
    if (result == PROCESS_NOT_STARTED)
        return report_error(context->report, "cannot start %s: %s", job->words[0],
                            strerror(status));
    if (result == PROCESS_INTERRUPTED || !relay(context, printed))
        return false;
    return result == PROCESS_SUCCEEDED || explain_failure(context, what, status, printed);
}
