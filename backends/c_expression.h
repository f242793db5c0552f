// The one printer of terms as C expressions, for the engine and for every framework. What it prints
// is also C++, and calls only backends/scalar.h. It prints the plain operator wherever the ranges
// rule out none, infinity and overflow.
#pragma once

#include "synth/range.h"

typedef enum {
    FORM_WORD,  // int64_t, as backends/scalar.h describes
    FORM_REAL,  // double
    FORM_WIDE,  // long double, with NaN for none: exact to 64 bits and approximate beyond
    FORM_OTHER, // text, sets, tuples and paths, which have no form in C
} Form;

typedef struct CLocal CLocal;
typedef struct CPrinter CPrinter;
struct CPrinter {
    const Schema *schema;
    const RangeScope *ranges;
    // Checked arithmetic on words sets this `bool` lvalue of the generated code when a result does
    // not fit. The code is then printed again `wide`, with integers as FORM_WIDE and decimals as
    // FORM_REAL, and needs no checks.
    // Without a flag nothing is checked either: just those values whose range exceeds a word take
    // the wider form, as c_form_within says.
    const char *overflow_flag;
    bool wide;
    bool text_as_words; // text is a place in one sorted dictionary, and its literals are leaves
    bool narrow_leaves; // a leaf that is a word may have any signed type, such as `int`

    // Prints, in the form of its type and as a primary expression, a term that reads from outside:
    // a variable, an attribute, a TERM_AT, src, dst, a degree, the size of V, a vertex literal, or
    // a comparison of text. False if it cannot.
    bool (*leaf)(CPrinter *printer, const Term *term, Text *out);
    void *owner;

    const Term *unprintable; // the first term that had no form in C
    const CLocal *locals;    // the printer's own: the lets around the term in hand
};

Form c_form(const CPrinter *printer, const Type *type);
// The form of a value of which `range` is known. Differs from c_form only without a flag.
Form c_form_within(const CPrinter *printer, const Type *type, Range range);
const char *c_form_name(Form form); // "int64_t"

// The value, in the form of its type. False, with `unprintable` set, if it has none.
bool c_print_value(CPrinter *printer, const Term *term, Text *out);
// A C condition that holds exactly when the boolean term is true.
bool c_print_condition(CPrinter *printer, const Term *term, Text *out);
// The value converted to `type`, which its own joins into, in `form`, where it must fit.
bool c_print_as(CPrinter *printer, const Term *term, const Type *type, Form form, Text *out);

// A primary expression without effects, in the form that its range gives it.
typedef struct {
    const char *text;
    Range range;
} COperand;

// One step of a reducer from min to all, in `form`. None is skipped on either side. False if the
// reducer or the type has no form in C.
bool c_print_reduce(CPrinter *printer, Reducer reducer, const Type *type, Form form, COperand a,
                    COperand b, Text *out);
// Conditions on two keys in `form`: `a` is strictly better by min or max, with none last; and they
// tie, as two nones do. Either may stand beside && without parentheses.
void c_print_better(Reducer reducer, Form form, COperand a, COperand b, Text *out);
void c_print_tie(Form form, COperand a, COperand b, Text *out);
