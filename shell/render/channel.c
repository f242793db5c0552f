#include "shell/render/channel.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "shell/render/display.h"

enum { USUAL_COLUMNS = 80, USUAL_LINES = 24 };

Channel channel_open(int descriptor, const char *name) {
    const char *refusal = getenv("NO_COLOR"), *kind = getenv("TERM");
    bool is_terminal = isatty(descriptor);
    return (Channel){
        .descriptor = descriptor,
        .name = name,
        .is_terminal = is_terminal,
        .colour = is_terminal && !(refusal && *refusal) && kind && strcmp(kind, "dumb") != 0,
    };
}

static bool write_all(Channel *channel, const char *bytes, size_t length, Report *report) {
    while (length) {
        ssize_t written = write(channel->descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = channel->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            channel->reader_gone = errno == EPIPE;
            return report_error(report, "cannot write to %s: %s", channel->name, strerror(errno));
        }
        if (length && report_should_stop(report))
            return report_continue(report);
    }
    return true;
}

bool channel_print(Channel *channel, Text *text, Report *report) {
    Text safe = {0};
    display_add_safely(&safe, text_string(text), channel->colour);
    text_truncate(text, 0);
    bool written = write_all(channel, safe.bytes, safe.length, report);
    text_free(&safe);
    return written;
}

bool channel_write(Channel *channel, Text *text, Report *report) {
    if (channel->is_terminal)
        return channel_print(channel, text, report);
    bool written = write_all(channel, text->bytes, text->length, report);
    text_truncate(text, 0);
    return written;
}

void channel_size(const Channel *channel, size_t *columns, size_t *lines) {
    struct winsize size = {0};
    *columns = *lines = 0;
    if (!channel->is_terminal)
        return;
    ioctl(channel->descriptor, TIOCGWINSZ, &size);
    *columns = size.ws_col ? size.ws_col : USUAL_COLUMNS;
    *lines = size.ws_row ? size.ws_row : USUAL_LINES;
}
