// The one printer of terms as C expressions, for the engine and for every framework. What it prints
// is also C++, and calls only backends/scalar.h. It prints the plain operator wherever the ranges
// rule out none, infinity and overflow.
#pragma once

#include "synth/range.h"

typedef enum {
    FORM_WORD,  // int64_t, as backends/scalar.h describes
    FORM_REAL,  // double
    FORM_WIDE,  // long double, with NaN for none: exact to 64 bits and approximate beyond
    FORM_OTHER, // sets, tuples and paths, which have no form in C
} Form;

typedef struct CPrinter CPrinter;
struct CPrinter {
    const Schema *schema;
    const RangeScope *ranges;
    // Checked arithmetic on words sets this `bool` lvalue of the generated code when a result does
    // not fit. The code is then printed again `wide`, with integers as FORM_WIDE and decimals as
    // FORM_REAL, and needs no checks.
    const char *overflow_flag;
    bool wide;

    // Prints, in the form of its type and as a primary expression, a term that reads from outside:
    // a variable, an attribute, a TERM_AT, src, dst, a degree, the size of V, a vertex literal, or
    // the comparison of an attribute with a text literal. False if it cannot.
    bool (*leaf)(CPrinter *printer, const Term *term, Text *out);
    void *owner;

    const Term *unprintable; // the first term that had no form in C
};

Form c_form(const CPrinter *printer, const Type *type);
const char *c_form_name(Form form); // "int64_t"

// The value, in the form of its type. False, with `unprintable` set, if it has none.
bool c_print_value(CPrinter *printer, const Term *term, Text *out);
// A C condition that holds exactly when the boolean term is true.
bool c_print_condition(CPrinter *printer, const Term *term, Text *out);
