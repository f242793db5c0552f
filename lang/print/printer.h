// What the parts of the term printer share: the spelling of each notation, and variables' names.
#pragma once

#include "lang/base/address_map.h"
#include "lang/print/layout.h"
#include "lang/syntax/syntax.h"

typedef struct {
    const char *name, *stem;
    size_t number; // 1 for the stem itself
} GivenName;

typedef struct {
    GivenName *names;
    size_t count;
} GivenNames;

typedef struct {
    Arena *arena;
    const PrintStyle *style;
    Layout layout;
    bool has_rounds;
    AddressMap names;           // from variables
    GivenNames lasting, scoped; // taken for the whole term, and by the binders now open
} Printer;

// notation.c
// Punctuation, an operator or a reducer, given in ASCII and printed in the style's notation.
void print_symbol(Printer *printer, const char *ascii);
// A keyword, or the name of a function or an attribute.
void print_word(Printer *printer, const char *word);
// The same between blanks; the second lets the line end after it.
void print_spaced_word(Printer *printer, const char *word);
void print_word_then_break(Printer *printer, const char *word);
void print_reducer(Printer *printer, Reducer reducer);
void print_quoted(Printer *printer, const char *text);
void print_variable(Printer *printer, const Variable *variable);
// Gives `variable` a name that nothing visible has. A scoped one is free again once
// `scoped.count` is set back.
void name_variable(Printer *printer, const Variable *variable, GivenNames *among);

// term.c
// In parentheses if it binds more loosely than `context` allows.
void print_term(Printer *printer, const Term *term, Precedence context);
// "x in D where c", for a domain and the variable, not yet named, that runs over it.
void print_range(Printer *printer, const Variable *variable, const Term *domain);
// Call before and after whatever is printed of `term`.
void print_mark(Printer *printer, const Term *term, bool starts);

// let_form.c: a round, or any of its pieces.
void print_let_form(Printer *printer, const Term *term);
