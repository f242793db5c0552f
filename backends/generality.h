// Facts that hold of the loaded graph and of many others. A program that is proved from these can
// be built once and run on all of them.
#pragma once

#include "lang/schema.h"

// Sizes and ranges are rounded outward to the next of a few steps, at which storage gets wider or
// a sign changes. With `keep_ranges` only the sizes are, and an acyclic graph stays so.
const Schema *schema_generalize(Arena *arena, const Schema *schema, bool keep_ranges);
