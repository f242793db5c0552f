// Terms and values as text.
#pragma once

#include "lang/schema.h"
#include "lang/term.h"

typedef enum {
    NOTATION_ASCII,   // the language itself, with the let forms added
    NOTATION_UNICODE, // the paper's
    NOTATION_LATEX,   // the paper's, for math mode
} Notation;

typedef struct {
    const Schema *schema; // names vertices and attributes
    Notation notation;
    size_t width;  // lines are broken to fit; 0 for a single line
    size_t indent; // of every line after the first
    // Optional: a subterm, by address, to enclose in the two marks. They take up no width.
    const Term *marked;
    const char *mark_start, *mark_end;
} PrintStyle;

// The ASCII of a query reads back as that query, unless it holds a kernel, which is shown in place.
// Any piece of a round can be printed by itself. `out` is taken to stand at column `indent`.
void term_print(Text *out, const Term *term, const PrintStyle *style);

// As a cell of a result: none is nothing, text and names are bare, a set is {3, 4}, a tuple (1, 2)
// and a path 0 -> 2 -> 3.
void value_print(Text *out, Value value, const Schema *schema);
