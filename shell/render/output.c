#include "shell/render/output.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "shell/render/display.h"

enum { USUAL_COLUMNS = 80, USUAL_LINES = 24 };

Output output_open(int descriptor, const char *name) {
    const char *refusal = getenv("NO_COLOR"), *kind = getenv("TERM");
    bool is_terminal = isatty(descriptor);
    return (Output){
        .descriptor = descriptor,
        .name = name,
        .is_terminal = is_terminal,
        .colour = is_terminal && !(refusal && *refusal) && kind && strcmp(kind, "dumb") != 0,
    };
}

static bool write_all(Output *output, const char *bytes, size_t length, Report *report) {
    while (length) {
        ssize_t written = write(output->descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            output->reader_gone = errno == EPIPE;
            return report_error(report, "cannot write to %s: %s", output->name, strerror(errno));
        }
        if (length && report_should_stop(report))
            return report_continue(report);
    }
    return true;
}

bool output_print(Output *output, Text *text, Report *report) {
    Text safe = {0};
    display_add_safely(&safe, text_string(text), output->colour);
    text_truncate(text, 0);
    bool written = write_all(output, safe.bytes, safe.length, report);
    text_free(&safe);
    return written;
}

bool output_write(Output *output, Text *text, Report *report) {
    if (output->is_terminal)
        return output_print(output, text, report);
    bool written = write_all(output, text->bytes, text->length, report);
    text_truncate(text, 0);
    return written;
}

void output_size(const Output *output, size_t *columns, size_t *lines) {
    struct winsize size = {0};
    *columns = *lines = 0;
    if (!output->is_terminal)
        return;
    ioctl(output->descriptor, TIOCGWINSZ, &size);
    *columns = size.ws_col ? size.ws_col : USUAL_COLUMNS;
    *lines = size.ws_row ? size.ws_row : USUAL_LINES;
}
