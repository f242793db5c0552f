// A text format is a file in this folder that defines a Format, and a row in the list in format.c.
#pragma once

#include "exec/graph/read/reader.h"

typedef struct {
    const char *name, *title;
    const char *suffixes[8];       // besides the name; `format=` takes these too
    bool trusts_suffix;            // its files cannot always be recognized, so the name may decide
    bool (*recognize)(Slice text); // null if nothing marks it
    bool (*read)(const Reader *reader);
} Format;

// The format that the options name, or else the one that the input has. Null with an error.
const Format *format_choose(const Reader *reader);
// Whether an option is given that only a list of edges takes.
bool options_describe_list(const LoadOptions *options);
