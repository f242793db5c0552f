// The lessons and sample graphs of tutorials/, which ship inside the program.
#pragma once

#include <stddef.h>

size_t lesson_count(void);
// Markdown that starts with "# Title".
const char *lesson_text(size_t index);

// The content of a sample such as "tutorials/trains.csv", or null if `path` names none.
const char *lesson_sample(const char *path);
