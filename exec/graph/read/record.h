// Splits a line of delimited text into fields.
#pragma once

#include "exec/graph/slice.h"
#include "lang/base/arena.h"

#define BLANKS ' ' // the delimiter that stands for any run of spaces and tabs

typedef struct {
    Slice *fields; // trimmed and unquoted
    size_t count, capacity;
    size_t filled;     // fields up to the last that is not empty
    Slice line;        // as written, perhaps several lines if a quoted field holds a newline
    const char *fault; // why it could not be split, or null
    Arena unquoted;
} Record; // {0} is ready to use

// Takes a record off `rest`. Its fields last until the next call.
void record_take(Record *record, Slice *rest, char delimiter);
void record_free(Record *record);
