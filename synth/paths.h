// The model of paths: the walks that obligations speak of, and the filter on them.
#pragma once

#include "synth/synthesis.h"

// Sets the walks, once all atoms are known.
void paths_model(Synthesis *synthesis);

// Makes start and edge filters of the conjuncts that allow it, and lists the rest.
void paths_split_filter(Synthesis *synthesis, const Term *filter);

// Whether an extension passes `conjunct` only if the path itself does.
bool paths_prefix_closed(Synthesis *synthesis, const Term *conjunct);
// All the listed conjuncts, or null.
const Term *paths_filter(const Synthesis *synthesis);

// Of a path function, over paths of at most `most` edges.
Range paths_range(const Synthesis *synthesis, const Term *function, double most);
// Whether a path function takes finitely many values on any graph.
bool paths_finite_valued(const Synthesis *synthesis, const Term *function);
