// Gives each name of a statement its meaning, for good: later definitions do not change it.
#pragma once

#include "lang/language.h"
#include "lang/syntax/syntax.h"

// The name that is the row of a query wherever nothing binds it.
#define ROW_NAME "v"

// Fails on an unknown name or a wrong number of arguments.
bool resolve_names(Arena *arena, const Definitions *definitions, Declaration *statement,
                   Report *report);

// What a definition was parsed into.
const Declaration *definition_declaration(const Definition *definition);
// The arguments that a call takes: a kernel's parameters are followed by the vertex.
size_t declaration_arity(const Declaration *declaration);
const char *declaration_parameter(const Declaration *declaration, size_t index);
