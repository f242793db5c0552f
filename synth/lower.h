// Lowering: from the terms of a part or a written kernel to terms over the kernel's own variables.
#pragma once

#include "synth/synthesis.h"

enum { MOST_LOWERED_NODES = 4096, MOST_ATOMS = 24 };

// Inlines lets, makes a parameter of whatever mentions no variable in `bound`, and an atom of each
// function of a path. `bound` maps the term's variables to the kernel's. Null if the kernel is
// refused.
const Term *lower_body(Synthesis *synthesis, const Term *term, Replacements bound);

// The atom length(p).
const Term *lower_length(Synthesis *synthesis);
