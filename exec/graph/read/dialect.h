// Works out from its first lines how a delimited file is written.
#pragma once

#include "exec/graph/read/reader.h"
#include "exec/graph/read/record.h"

enum { SAMPLE_ROWS = 200 };

typedef struct {
    char delimiter;
    const char *comments;
    Slice preamble;  // the comments and titles before the header or the first row
    Slice header;    // empty if there is none
    bool in_comment; // the header is the last comment, as in SNAP's files
    Slice body;
} Dialect;

typedef enum { ROLE_SOURCE, ROLE_TARGET, ROLE_VERTEX } Role;

bool dialect_detect(const Reader *reader, bool of_vertices, Dialect *dialect);
// Takes the next row that is neither empty nor a comment off `rest`. False at the end.
bool dialect_take_row(const Dialect *dialect, Slice *rest, Record *record);

// A column's name without the marks of graph databases: ~from, dist:int, :START_ID.
Slice header_name(Slice field);
// The column whose name says that it has this role, or that is called `wanted` if that is not
// null. SIZE_MAX if there is none.
size_t header_find(const Record *header, Role role, const char *wanted);
