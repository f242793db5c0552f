#include "shell/files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "exec/system/whole_file.h"
#include "shell/render/output.h"

const char *file_extension(Arena *arena, const char *path) {
    const char *dot = strrchr(path, '.');
    if (!dot || strchr(dot, '/'))
        return "";
    char *extension = arena_format(arena, "%s", dot + 1);
    for (char *at = extension; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return extension;
}

const char *file_absolute_path(Arena *arena, const char *path) {
    char *resolved = realpath(path, NULL);
    if (resolved)
        path = arena_format(arena, "%s", resolved);
    free(resolved);
    return path;
}

bool file_save(const char *path, Text *content, Report *report) {
    WholeFile file;
    if (!whole_file_open(&file, path, report))
        return false;
    Output output = output_open(file.descriptor, path);
    return whole_file_close(&file, output_write(&output, content, report), report);
}
