#include "exec/system/whole_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_NAMES_TRIED = 100 };

static bool fail(const WholeFile *file, Report *report) {
    return report_error(report, "cannot write to %s: %s", file->path, strerror(errno));
}

// Unlike mkstemp, this leaves the permissions to the user's umask.
static void create_temporary(WholeFile *file) {
    char *resolved = realpath(file->path, NULL);
    text_add(&file->target, resolved ? resolved : file->path);
    free(resolved);
    const char *target = text_string(&file->target), *slash = strrchr(target, '/');
    int attempt = 0;
    do {
        text_truncate(&file->temporary, 0);
        text_format(&file->temporary, "%.*s.grafsh-%d-%d", slash ? (int)(slash + 1 - target) : 0,
                    target, getpid(), attempt);
        file->descriptor =
            open(text_string(&file->temporary), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file->descriptor < 0 && errno == EEXIST && ++attempt < MOST_NAMES_TRIED);
}

bool whole_file_open(WholeFile *file, const char *path, Report *report) {
    *file = (WholeFile){.descriptor = -1, .path = path};
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    if (exists && !S_ISREG(existing.st_mode))
        file->descriptor = open(path, O_WRONLY | O_CLOEXEC);
    else if (!exists || access(path, W_OK) == 0)
        create_temporary(file);
    if (file->descriptor < 0) {
        fail(file, report);
        text_free(&file->target);
        text_free(&file->temporary);
        return false;
    }
    if (exists && S_ISREG(existing.st_mode))
        fchmod(file->descriptor, existing.st_mode & ACCESSPERMS);
    return true;
}

bool whole_file_close(WholeFile *file, bool complete, Report *report) {
    const char *temporary = text_string(&file->temporary);
    if (close(file->descriptor) != 0 && complete)
        complete = fail(file, report);
    if (complete && *temporary && rename(temporary, text_string(&file->target)) != 0)
        complete = fail(file, report);
    if (!complete && *temporary)
        unlink(temporary);
    text_free(&file->target);
    text_free(&file->temporary);
    return complete;
}
