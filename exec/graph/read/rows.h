// Reads a body of rows, an edge or a vertex each, on all threads.
#pragma once

#include "exec/graph/read/reader.h"
#include "exec/graph/read/record.h"

#define NO_FIELD SIZE_MAX

typedef struct {
    Cells *cells; // null for an end of the edge and for a field that is passed over
    bool is_text; // otherwise it is read as numbers until one turns out not to be
} Field;

typedef struct {
    char delimiter;
    Field *fields;
    size_t field_count;
    size_t source, target; // `target` is NO_FIELD if the rows are vertices
    const char *comments;  // the characters that start one
    bool marks_in_names;   // a row may start with one of those, if it looks like the other rows
    Slice header;          // a row just like it is passed over; empty if there is none
    const char *tag;       // what the first field must be, or null
    char terminator;       // may end a row; or 0
    uint64_t vertex_count; // unless it is 0, the ends are numbers from 1 to this
    bool numbers_only;     // text in an attribute is an error
    bool two_sided;        // sources and targets are numbered apart, and get an L or an R
    const char *advice;    // added to the error for a row of the wrong length, or null
} Layout;

// The cells of the fields must be empty.
bool rows_read(const Reader *reader, Layout *layout, Slice body);
