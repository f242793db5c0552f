// What compiled kernels read from outside: attributes, degrees, parameters and earlier results.
// Each becomes a field of the generated Context, so that it stays in a register.
#pragma once

#include "backends/c_expression.h"
#include "exec/engine/bundle.h"
#include "exec/graph/graph.h"

// One entry of Run.arguments.
typedef struct {
    size_t part;
    const Variable *variable;
    Form form;
    bool is_map;
} ArgumentSpec;

typedef struct {
    const Graph *graph;
    Arena *arena;
    const Kernel *kernel; // whose terms are being printed
    size_t part;

    ArgumentSpec *arguments;
    size_t argument_count;
    Text fields, openers, prefetches;
} Inputs;

// A CPrinter's `leaf`, for one whose `owner` is an Inputs. In the generated code the slots are
// `slotI` and `otherI`, and `context`, `vertex`, `from`, `to` and `arc` are in scope.
bool inputs_print_leaf(CPrinter *printer, const Term *term, Text *out);

// Prints Context, context_open and kernel_prefetch for all that was read, and frees the texts.
void inputs_finish(Inputs *inputs, Text *out);
