// Files that the user names.
#pragma once

#include "lang/base/report.h"

// What follows the last dot of the name, in lower case; empty if there is none.
const char *file_extension(Arena *arena, const char *path);
// For use from any folder. `path` itself if there is no such file.
const char *file_absolute_path(Arena *arena, const char *path);
// False for anything but a regular file, since a look at a pipe would take its bytes.
bool file_starts_with(const char *path, const char *text);
// Writes the file whole or not at all, and empties `content`.
bool file_save(const char *path, Text *content, Report *report);
