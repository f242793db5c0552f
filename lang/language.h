// From text to typed terms: statements, the definitions in force, and queries.
#pragma once

#include "lang/schema.h"
#include "lang/term.h"

typedef enum {
    STATEMENT_EMPTY,      // only blanks and comments
    STATEMENT_UNFINISHED, // the text ends inside it; more lines may finish it
    STATEMENT_COMMAND,    // from a leading ':' on
    STATEMENT_DEFINITION, // also a kernel
    STATEMENT_QUERY,
} StatementKind;

typedef struct {
    StatementKind kind;
    Span span;     // without the blanks and comments around it
    uint32_t next; // where the following statement starts
} Statement;

// Finds the statement that starts at byte `offset`. It never fails: what is malformed is reported
// when it is parsed. A command ends at the end of its line, or at a ';' outside quotes and braces.
Statement statement_find(const Source *source, uint32_t offset);

typedef struct Definitions Definitions;

typedef struct {
    const char *name;
    const char *text;      // as written
    const char *signature; // "SSSP(s, v)"
    const char *comment;   // the comment lines above it in the library, or null
    bool from_library;
    bool superseded; // redefined since; later definitions may still rely on it
} Definition;

// Starts with the library.
Definitions *definitions_new(void);
void definitions_free(Definitions *definitions);
// Keeps its own copy of the text. Null, and nothing changed, on an error.
const Definition *definitions_add(Definitions *definitions, Span text, Report *report);
const Definition *definitions_find(const Definitions *definitions, const char *name);
// In the order made, so that adding them again in this order gives the same meanings.
size_t definitions_count(const Definitions *definitions);
const Definition *definitions_at(const Definitions *definitions, size_t index);

typedef struct {
    const Term *term; // a TERM_ROWS if `v` is free. A tuple as the value gives several columns.
    const char *text;
    const char **column_names;
    size_t column_count;
    // Free in `term`. Only query_parse_open leaves any.
    const Variable **arguments;
    size_t argument_count;
} Query;

// Parses, expands definitions, resolves names and checks types. An open schema grows, in `arena`,
// by the attributes that the query mentions; a vertex literal is then numbered by its find_vertex.
bool query_parse(Arena *arena, const Definitions *definitions, Schema *schema, Span text,
                 Query *query, Report *report);

// Also takes the bare name of a definition. A last parameter `v` is then the row, and the others
// become arguments, typed by their use: a vertex, a set of vertices or a number.
bool query_parse_open(Arena *arena, const Definitions *definitions, Schema *schema, Span text,
                      Query *query, Report *report);

// What is assumed with no graph loaded: a directed graph of fewer than 2^31 vertices, whose
// `weight`, `capacity` and other numeric attributes are finite reals above zero. Vertex names are
// numbered as they are met.
Schema *schema_open(Arena *arena);

// The keywords and built-in functions, ended by null.
const char *const *language_words(void);
