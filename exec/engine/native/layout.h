// How compiled code stores one part's state: as many leading keys as fit go into one word, each as
// narrow as its proved range allows, and the other slots follow as they are.
#pragma once

#include "backends/c_expression.h"
#include "exec/engine/bundle.h"

typedef struct {
    const Kernel *kernel;
    size_t part;
    Form forms[MOST_SLOTS];
    size_t packed_count; // slots in the word; with none, it only says whether the state is present
    bool is_word;        // there is nothing but the word
    bool is_real;        // and it is the bits of a written kernel's double
} Layout;

// Prints the type `PartN`, and for it partN_absent, _present, _pack, _slotI, _order, _equal,
// _may_change and _rank. False if a slot has no form in C.
bool part_layout_print(Text *out, const CPrinter *printer, const Kernel *kernel, size_t part,
                       Layout *layout);

// The C for none in a form.
const char *none_in(Form form);
