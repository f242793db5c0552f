// The file that :output sends answers to. The first answer replaces it and later ones are added,
// each whole or not at all.
#pragma once

#include "exec/graph/write/output.h"
#include "shell/render/render.h"

typedef struct {
    Text path; // empty while answers go to standard output
    bool has_format;
    Format format; // that the file's name calls for
    bool has_answers;

    // Of the answer being written.
    Channel channel;
    Output first;
    int64_t length_before;
} Redirection; // {0} is none

// Fails if the file could not be written. A null path ends the redirection.
bool redirection_set(Redirection *redirection, const char *path, Report *report);

// Null with an error.
Channel *redirection_begin_answer(Redirection *redirection, Report *report);
bool redirection_end_answer(Redirection *redirection, bool complete, Report *report);
