#include "shell/redirection.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "shell/call.h"
#include "shell/files.h"

// Opening a named pipe and closing it again would tell its reader that all has been sent.
static bool can_write(const char *path, Report *report) {
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode))
        return true;
    Output trial;
    if (!output_open(&trial, path, report))
        return false;
    output_abandon(&trial);
    return true;
}

bool redirection_set(Redirection *redirection, const char *path, Report *report) {
    if (path && !can_write(path, report))
        return false;
    text_free(&redirection->path);
    *redirection = (Redirection){0};
    if (!path)
        return true;
    Arena arena = {0};
    int format = word_index(file_extension(&arena, path), render_format_names());
    arena_free(&arena);
    redirection->has_format = format >= 0;
    redirection->format = format >= 0 ? (Format)format : FORMAT_TABLE;
    text_add(&redirection->path, path);
    return true;
}

static bool fail(const Redirection *redirection, Report *report) {
    return report_error(report, "cannot write to %s: %s", text_string(&redirection->path),
                        strerror(errno));
}

Channel *redirection_begin_answer(Redirection *redirection, Report *report) {
    const char *path = text_string(&redirection->path);
    int descriptor = -1;
    if (redirection->has_answers)
        descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    else if (output_open(&redirection->first, path, report))
        descriptor = fileno(redirection->first.stream);
    if (descriptor < 0) {
        fail(redirection, report);
        return NULL;
    }
    redirection->length_before = lseek(descriptor, 0, SEEK_END);
    redirection->channel = channel_open(descriptor, path);
    return &redirection->channel;
}

bool redirection_end_answer(Redirection *redirection, bool complete, Report *report) {
    if (!redirection->has_answers) {
        if (complete)
            redirection->has_answers = output_commit(&redirection->first, report);
        else
            output_abandon(&redirection->first);
        return redirection->has_answers;
    }
    int descriptor = redirection->channel.descriptor;
    if (!complete && redirection->length_before > 0 &&
        ftruncate(descriptor, redirection->length_before) != 0)
        report_warning(report, "%s ends in part of an answer", text_string(&redirection->path));
    return (close(descriptor) == 0 || fail(redirection, report)) && complete;
}
