// Statements as written, before names have a meaning or anything a type.
#pragma once

#include "lang/base/report.h"
#include "lang/operator.h"

typedef struct Builtin Builtin;
typedef struct Declaration Declaration;

// Each kind is followed by its children.
typedef enum {
    SYNTAX_LITERAL,   // `value` of `type`; `name` is the vertex that it could stand for, or null
    SYNTAX_NAME,      // `name` of [argument...]
    SYNTAX_ATTRIBUTE, // `name` of [an edge or a vertex]
    SYNTAX_OPERATION, // `operation` of [operand...]
    SYNTAX_LET,       // let `name` = [value] in [body]
    SYNTAX_REDUCTION, // `reducer` `name` in [domain]: [body], perhaps where [condition]
} SyntaxKind;

typedef enum { MEANING_LOCAL, MEANING_ROW, MEANING_DEFINITION, MEANING_BUILTIN } Meaning;

typedef struct Syntax Syntax;
struct Syntax {
    SyntaxKind kind;
    uint32_t depth;
    // In a definition these outlive their source, and must not be read once it is made.
    Span span, name_span;
    const char *name;
    Operator operation;
    Reducer reducer;
    Value value;
    const Type *type;
    size_t count;
    Syntax **children;

    // What a name refers to, filled in when names are resolved.
    Meaning meaning;
    const Declaration *declaration;
    const Builtin *builtin;
};

enum { KERNEL_PART_COUNT = 4 };

// A definition, a kernel, one function of a kernel, or a query, which has no name.
struct Declaration {
    const char *name;
    Span name_span;
    const char **parameters;
    size_t parameter_count;
    Syntax *body;      // null in a kernel
    Syntax *condition; // a query's trailing `where`, or null
    // A kernel's functions, by KERNEL_INIT and the rest. The epilogue may be null.
    Declaration *parts[KERNEL_PART_COUNT];
    bool mentions_row; // `v` is free in it; filled in when names are resolved
};

typedef enum {
    PRECEDENCE_BINDER, // a reduction, `let` or `if`, which extends as far right as it can
    PRECEDENCE_OR,
    PRECEDENCE_AND,
    PRECEDENCE_NOT,
    PRECEDENCE_COMPARISON,
    PRECEDENCE_DEFAULT,
    PRECEDENCE_SUM,
    PRECEDENCE_PRODUCT,
    PRECEDENCE_NEGATION,
    PRECEDENCE_ATOM,
} Precedence;

// PRECEDENCE_BINDER for an operator that is not written between two operands.
Precedence infix_precedence(Operator operation);
const char *kernel_part_name(size_t part);

// Where the first statement of a text ends.
typedef struct {
    uint32_t end;   // of its last token; on an error, of the last one that made sense
    bool named;     // it is a definition or a kernel
    bool in_kernel; // the error lies between a kernel's braces
    bool at_token;  // the error is that the token after `end` does not fit
    bool ran_out;   // the error is that the text ended
} Extent;

// Parses the first statement of `text` and ignores what follows it.
Declaration *parse_first(Arena *arena, Span text, Extent *extent, Report *report);
// Parses a text that holds one statement and no more.
Declaration *parse_only(Arena *arena, Span text, Report *report);
