// How a kernel's state is stored in a program, and the members that follow from that alone.
#pragma once

#include "backends/driver.h"

typedef enum {
    // One unsigned word. Each key is coded so that less is better, the first in the highest bits,
    // and all ones is none. R is then the minimum of two words.
    LAYOUT_PACKED,
    LAYOUT_STRUCT,
    LAYOUT_BARE, // the one value of a written kernel, whose none is the state's
} LayoutKind;

typedef struct {
    const Slot *slot;
    const char *name;
    Range range;
    Form form;
    bool is_key;
    unsigned bits, shift; // when packed
} Field;

typedef struct {
    LayoutKind kind;
    Field *fields;
    size_t count;
    size_t bytes;
} Layout;

// Of the slots from `first` on. Names them in the driver's scope.
Layout layout_choose(Driver *driver, const Kernel *kernel, size_t first);

// State, none, is_none and same.
void layout_print_type(Driver *driver, const Layout *layout);
// The state that holds the fields' names as values.
const char *layout_pack(Driver *driver, const Layout *layout);
// The value of a field in the state called `state`, in the field's form.
const char *layout_unpack(Driver *driver, const Layout *layout, size_t index, const char *state);
// The statements of reduce(a, b) and of change(a, b), but for a written kernel's.
void layout_print_reduce(Driver *driver, const Layout *layout);
void layout_print_change(Driver *driver, const Layout *layout);
