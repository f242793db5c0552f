// A line on the terminal that says what long work is doing. A thread of its own draws it, so the
// clock also runs during work that cannot report, such as a compilation.
#pragma once

#include "shell/render/channel.h"

typedef struct Progress Progress;

// Null unless `channel` is a terminal. Every function takes null and then does nothing.
Progress *progress_new(const Channel *channel);
void progress_free(Progress *progress);

// The line appears once a second has passed since progress_begin.
void progress_begin(Progress *progress);
void progress_update(Progress *progress, const char *activity, double done, double total);
// Erases the line, and keeps it away until the next progress_begin.
void progress_end(Progress *progress);
// Prints `text` above the line.
void progress_print(Progress *progress, Channel *channel, Text *text);
