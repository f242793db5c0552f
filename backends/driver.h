// The state of printing one program, shared by the files that print its sections: input.c (facts
// and arguments), part.c and layout.c (kernels), round.c, reduction.c and expression.c (the query).
//
// Printing goes on after a refusal with harmless stand-ins, so that callers need not check each
// step; the Report says at the end whether the text is any good.
#pragma once

#include "backends/c_expression.h"
#include "backends/framework.h"

// A name in scope in the generated code, and what it stands for.
typedef struct Binding Binding;
struct Binding {
    const char *name;
    const Variable *variable;
    const Term *alias;    // in place of a name: the variable is this term
    const char *computed; // the call that gave it, so that an equal one can share it
    const Binding *outer;
};

typedef struct {
    const Binding *bindings;
    const RangeScope *ranges;
} DriverScope;

// Something that the program reads before it starts. `name` is its member in the generated code.
typedef struct {
    const char *name;
    const Term *term;
} Input;

typedef struct {
    Input *items;
    size_t count;
    const Binding *names;
} Inputs;

typedef struct ProgramTraversal ProgramTraversal;

struct Driver {
    Arena *arena;
    Report *report;
    const Framework *framework;
    const Query *query;
    const Plan *plan;
    bool by_role; // no graph is loaded: weight and capacity are whichever the input has
    const char *const *reserved; // by the runtime and the template
    CPrinter printer;

    Text *out;
    size_t indent;
    const Binding *bindings;
    const Kernel *kernel; // whose struct is being printed, or null

    Text kernels;
    const char **kernel_bodies; // of Kernel1, Kernel2 and so on
    size_t kernel_count;
    ProgramTraversal *traversals;
    size_t traversal_count;
    Inputs arguments, edge_attributes, vertex_attributes, texts;
    bool reads_in_degree, reads_out_degree;
    bool flags[FLAG_COUNT];
};

// driver.c: lines, names and scalar expressions.

// Sets the error: the framework cannot run the query, for this reason.
__attribute__((format(printf, 2, 3))) void driver_refuse(Driver *driver, const char *format, ...);
const char *driver_show(Driver *driver, const Term *term);  // as the language writes it
const char *driver_quote(Driver *driver, const char *text); // as a C++ string literal

// One line, indented by the braces that it closes and opens, and broken if it is long.
__attribute__((format(printf, 2, 3))) void driver_line(Driver *driver, const char *format, ...);
// Any text as comment lines.
void driver_comment(Driver *driver, const char *text);
// Makes the text that follows go to `out`, or back to where it went before.
Text *driver_divert(Driver *driver, Text *out);

DriverScope driver_enter(const Driver *driver);
void driver_leave(Driver *driver, DriverScope scope);
// Adds a binding to the scope and returns its name: `wish`, made a valid and unused identifier.
const char *driver_bind(Driver *driver, const char *wish, Binding binding);
void driver_alias(Driver *driver, const Variable *variable, const Term *term);
const Binding *driver_find(const Driver *driver, const Variable *variable);
// A term that prints as `name`.
const Term *driver_named(Driver *driver, const char *name, const Type *type, Range range);
// The name of `term` among `inputs`, to which it is added if it is new.
const char *driver_input(Driver *driver, Inputs *inputs, const Term *term, const char *wish);

Range driver_range(const Driver *driver, const Term *term);
Form driver_form(const Driver *driver, const Term *term);
const char *form_none(Form form);
bool driver_leaf(CPrinter *printer, const Term *term, Text *out);

// expression.c. All of these first print the statements that the term needs.

// A term with the same value and no binder, which for a set is a variable.
const Term *lower(Driver *driver, const Term *term);
// The same, but a variable or a literal.
const Term *lower_to_name(Driver *driver, const Term *term, const char *wish);
// Prints the rounds and lets that the term starts with, and returns what they enclose.
const Term *lower_prefix(Driver *driver, const Term *term);
const char *print_as(Driver *driver, const Term *term, const Type *type, Form form);
const char *print_value(Driver *driver, const Term *term); // in the form of driver_form
const char *print_condition(Driver *driver, const Term *term);
const char *print_set(Driver *driver, const Term *term);
const char *set_type_name(const Type *type);
// Statements that add a set's elements, or one element, to the set called `name`.
void print_union(Driver *driver, const char *name, const Term *set);
void print_insertion(Driver *driver, const char *name, const Term *element);
bool contains_round(const Term *term);

// reduction.c
const Term *lower_reduction(Driver *driver, const Term *reduction);
void print_pass(Driver *driver, const Term *round, const Term *term);

// round.c
void print_round(Driver *driver, const Term *round); // without its body
void print_answer(Driver *driver);

// part.c
typedef enum { SCHEDULE_RELAX, SCHEDULE_SWEEP, SCHEDULE_RECOMPUTE } PartSchedule;

typedef struct {
    const Kernel *kernel;
    const bool *wanted; // for each of its results
    // Set by print_part.
    const char *construction; // "Kernel1{arguments.source}"
    Range *ranges;            // of each wanted result
    const char *type;         // "Kernel1"
    // If the state stores just one slot: which, and how.
    const Slot *lone_slot;
    Range lone_range;
    Form lone_form;
} Part;

// One for each type of kernel that the program hands to relax, sweep or recompute.
struct ProgramTraversal {
    const char *type; // "Fused<Kernel1, Kernel2>"
    PartSchedule schedule;
    const Part *parts;
    size_t part_count;
};

// Why no program can run the kernel, or null.
const char *kernel_obstacle(const Kernel *kernel);
PartSchedule kernel_schedule(const Kernel *kernel, bool may_sweep);
bool kernel_has_every_source(const Kernel *kernel);
// Whether the state of a printed part is one real, which R adds.
bool part_adds_reals(const Part *part);
void print_part(Driver *driver, Part *part, PartSchedule schedule);
const char *part_result_name(Driver *driver, const Part *part, size_t index);

// input.c

// Before the query is printed: the parameters that it leaves open come first, in their order.
void declare_arguments(Driver *driver);
// Once it is printed.
void print_input(Driver *driver);
void print_opening(Driver *driver);
// Sets the flag of the arcs that the program reads, and returns their name.
const char *choose_payload(Driver *driver);
// An argument as the command line takes it; null for one that the query leaves open.
const char *argument_text(Driver *driver, const Term *term, bool by_number);
