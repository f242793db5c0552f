// Buffered writing that notices Ctrl-C and a full disk.
#include "exec/remote/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "lang/base/memory.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "exported files are little-endian");

static void fail(Sink *sink) {
    if (!sink->failed)
        report_error(sink->report, "cannot write %s: %s", text_string(&sink->path),
                     strerror(errno));
    sink->failed = true;
}

Sink *sink_open(Report *report, const char *folder, const char *name, ...) {
    Sink *sink = memory_require(NULL, sizeof *sink);
    sink->path = (Text){0};
    sink->report = report;
    sink->failed = false;
    sink->used = 0;

    text_format(&sink->path, "%s/", folder);
    va_list arguments;
    va_start(arguments, name);
    text_vformat(&sink->path, name, arguments);
    va_end(arguments);

    sink->descriptor =
        open(text_string(&sink->path), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (sink->descriptor < 0)
        fail(sink);
    return sink;
}

void sink_flush(Sink *sink) {
    if (!sink->failed && !report_continue(sink->report))
        sink->failed = true;
    for (size_t done = 0; done < sink->used && !sink->failed;) {
        ssize_t written = write(sink->descriptor, sink->buffer + done, sink->used - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            fail(sink);
    }
    sink->used = 0;
}

bool sink_close(Sink *sink) {
    sink_flush(sink);
    if (sink->descriptor >= 0) {
        if (close(sink->descriptor) != 0)
            fail(sink);
        if (sink->failed)
            unlink(text_string(&sink->path));
    }
    bool written = !sink->failed;
    text_free(&sink->path);
    free(sink);
    return written;
}

void sink_string(Sink *sink, const char *string) {
    for (; *string; string++)
        sink_bytes(sink, string, 1);
}

void sink_digits(Sink *sink, int64_t number, char separator) {
    char digits[24];
    char *first = digits + sizeof digits;
    *--first = separator;
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (number < 0)
        *--first = '-';
    sink_bytes(sink, first, (size_t)(digits + sizeof digits - first));
}

void sink_line(Sink *sink, const char *string) {
    for (; *string; string++) {
        if (*string == '\\')
            sink_string(sink, "\\\\");
        else if (*string == '\n')
            sink_string(sink, "\\n");
        else
            sink_bytes(sink, string, 1);
    }
    sink_string(sink, "\n");
}
