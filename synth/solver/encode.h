// Obligations as quantifier-free formulas over booleans and reals.
#pragma once

#include "synth/solver/formula.h"
#include "synth/solver/prover.h"

// A value of any type. Where `none` holds, the other fields mean nothing.
typedef struct {
    Z3_ast none, infinity, minus_infinity;
    Z3_ast number; // a finite number; or for any other type a code, ordered as the values are
    Z3_ast truth;  // a boolean; or whether a set holds one arbitrary element, the same for all sets
} Symbolic;

// Satisfiable only if the obligation may be false. Fills in the watched terms.
Z3_ast encode_negation(Formulas *formulas, Arena *arena, const Obligation *obligation,
                       Symbolic *watched);

// False if the model gives no value that the type holds.
bool decode_value(Formulas *formulas, Z3_model model, Symbolic symbolic, const Type *type,
                  Value *value);
