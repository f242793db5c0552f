// Where printed text goes: standard output, standard error, or a file of the user's.
#pragma once

#include "lang/base/report.h"

typedef struct {
    int descriptor;
    const char *name; // for errors
    bool is_terminal, colour;
    bool reader_gone; // the other end of a pipe was closed
} Channel;

Channel channel_open(int descriptor, const char *name);

// Both write `text` at once and empty it. The first is for people: styles take effect and control
// characters are escaped. The second is for programs, and changes nothing but on a terminal.
bool channel_print(Channel *channel, Text *text, Report *report);
bool channel_write(Channel *channel, Text *text, Report *report);

// Both 0 unless it is a terminal.
void channel_size(const Channel *channel, size_t *columns, size_t *lines);
