// Evaluates a term at a block of vertices at once.
#pragma once

#include "exec/engine/interpreter.h"
#include "exec/rounds/elements.h"

enum { BLOCK_SIZE = 1024 };

typedef struct Vectors Vectors; // working memory, for one thread
Vectors *vectors_new(void);
void vectors_free(Vectors *vectors);

// Sets the vertices, at most BLOCK_SIZE, that `variable` runs over from now on.
void vectors_begin(Vectors *vectors, Interpreter *interpreter, const Scope *scope,
                   const Variable *variable, const Elements *vertices);

// The term, which must hold no node, at each vertex; valid until the next call. Null if some value
// is not a number in the sense of elements.h, and the interpreter must do the work.
const double *vectors_evaluate(Vectors *vectors, const Term *term);
