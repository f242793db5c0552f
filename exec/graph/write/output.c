// Replaces a file by renaming, so that a reader sees the old contents or the new, never a part.
#include "exec/graph/write/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STEP_BYTES = 4 << 20, WRITE_BACK_BYTES = 1 << 20, MOST_ATTEMPTS = 100 };

static bool refuse(const Output *output, Report *report) {
    int cause = errno ? errno : EIO;
    return report_continue(report) &&
           report_error(report, "cannot write %s: %s", text_string(&output->name), strerror(cause));
}

static bool is_open_as(const struct stat *status, int descriptor) {
    struct stat other;
    return fstat(descriptor, &other) == 0 && other.st_dev == status->st_dev &&
           other.st_ino == status->st_ino;
}

// It does not wait for a pipe to get a reader, since that wait could not be interrupted.
static int open_directly(const char *path) {
    int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (file >= 0)
        fcntl(file, F_SETFL, O_APPEND);
    return file;
}

// `replaced` is null if there is no such file yet.
static int open_temporary(Output *output, const struct stat *replaced) {
    char *resolved = realpath(output->name.bytes, NULL);
    text_add(&output->path, resolved ? resolved : output->name.bytes);
    free(resolved);
    const char *path = output->path.bytes;
    if (replaced && access(path, W_OK) != 0)
        return -1;
    int file = -1;
    errno = EEXIST;
    for (int attempt = 0; file < 0 && errno == EEXIST && attempt < MOST_ATTEMPTS; attempt++) {
        text_truncate(&output->temporary, 0);
        text_format(&output->temporary, "%.*s.grafsh-%d-%d.part", (int)(basename(path) - path),
                    path, getpid(), attempt);
        file = open(output->temporary.bytes, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                    replaced ? 0600 : 0666);
    }
    if (file < 0)
        text_truncate(&output->temporary, 0);
    else if (replaced)
        fchmod(file, replaced->st_mode & 0777);
    return file;
}

static int open_destination(Output *output) {
    const char *path = output->name.bytes;
    struct stat status;
    bool exists = stat(path, &status) == 0;
    // Replacing the file that output is redirected to would lose everything else that goes there.
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (strcmp(path, "-") == 0 || (exists && is_open_as(&status, descriptor))) {
            fflush(NULL);
            return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
        }
    }
    if (exists && (!S_ISREG(status.st_mode) || strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0))
        return open_directly(path);
    return open_temporary(output, exists ? &status : NULL);
}

bool output_open(Output *output, const char *path, Report *report) {
    *output = (Output){0};
    if (!*path)
        return report_error(report, "name a file to write");
    text_add(&output->name, path);
    int file = open_destination(output);
    output->stream = file < 0 ? NULL : fdopen(file, "w");
    if (output->stream)
        return true;
    refuse(output, report);
    if (file >= 0)
        close(file);
    output_abandon(output);
    return false;
}

bool output_write(Output *output, const void *bytes, size_t size, Report *report) {
    for (size_t done = 0; done < size && report_continue(report); done += STEP_BYTES) {
        size_t step = size - done < STEP_BYTES ? size - done : STEP_BYTES;
        if (fwrite((const char *)bytes + done, 1, step, output->stream) < step)
            return refuse(output, report);
        // Writing back as we go keeps the last wait, which cannot be interrupted, short.
        if (size >= WRITE_BACK_BYTES && output->temporary.length)
            sync_file_range(fileno(output->stream), 0, 0, SYNC_FILE_RANGE_WRITE);
    }
    return !report->failed;
}

bool output_commit(Output *output, Report *report) {
    bool replaces = output->temporary.length;
    // A full disk may show only when the data is flushed, synced or closed.
    bool done = fflush(output->stream) == 0 && !ferror(output->stream) &&
                (!replaces || fsync(fileno(output->stream)) == 0);
    if (done) {
        done = fclose(output->stream) == 0;
        output->stream = NULL;
    }
    done = done && (!replaces || rename(output->temporary.bytes, output->path.bytes) == 0);
    if (done)
        text_truncate(&output->temporary, 0);
    else
        refuse(output, report);
    output_abandon(output);
    return done;
}

void output_abandon(Output *output) {
    if (output->stream)
        fclose(output->stream);
    if (output->temporary.length)
        unlink(output->temporary.bytes);
    text_free(&output->name);
    text_free(&output->path);
    text_free(&output->temporary);
    output->stream = NULL;
}

bool output_whole_file(const char *path, const void *bytes, size_t size, Report *report) {
    Output output;
    if (!output_open(&output, path, report))
        return false;
    if (output_write(&output, bytes, size, report))
        return output_commit(&output, report);
    output_abandon(&output);
    return false;
}
