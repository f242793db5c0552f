// Builds Z3 formulas, folding away what is constant, and holds a reference to each until closed.
#pragma once

#include <stdbool.h>
#include <z3.h>

typedef struct {
    Z3_context context;
    Z3_ast_vector held;
    Z3_sort real;
    Z3_ast yes, no, zero;
    unsigned constant_count;
    bool nonlinear;   // some product or quotient has two unknown operands
    bool for_display; // a claim is spelled out even if its two sides are the same formula
    bool failed;      // Z3 reported an error; no verdict may be drawn
} Formulas;

Formulas formulas_open(Z3_context context);
void formulas_close(Formulas *formulas);

Z3_ast formula_hold(Formulas *formulas, Z3_ast formula);
// A fresh constant. Only letters and digits of the hint are used in its name.
Z3_ast formula_constant(Formulas *formulas, const char *hint, bool boolean);
// The shortest decimal that reads back as `number`, so that 0.1 is one tenth.
Z3_ast formula_number(Formulas *formulas, double number);

Z3_ast formula_not(Formulas *formulas, Z3_ast a);
Z3_ast formula_and(Formulas *formulas, Z3_ast a, Z3_ast b);
Z3_ast formula_or(Formulas *formulas, Z3_ast a, Z3_ast b);
Z3_ast formula_if(Formulas *formulas, Z3_ast condition, Z3_ast then, Z3_ast otherwise);
Z3_ast formula_equal(Formulas *formulas, Z3_ast a, Z3_ast b);
Z3_ast formula_less(Formulas *formulas, Z3_ast a, Z3_ast b);

Z3_ast formula_add(Formulas *formulas, Z3_ast a, Z3_ast b);
Z3_ast formula_negate(Formulas *formulas, Z3_ast a);
Z3_ast formula_multiply(Formulas *formulas, Z3_ast a, Z3_ast b);
Z3_ast formula_divide(Formulas *formulas, Z3_ast a, Z3_ast b);
