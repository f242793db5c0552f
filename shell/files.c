#include "shell/files.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "exec/graph/write/output.h"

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

bool file_starts_with(const char *path, const char *text) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "r") : NULL;
    if (!file)
        return false;
    while (*text && getc(file) == (unsigned char)*text)
        text++;
    fclose(file);
    return !*text;
}

bool file_save(const char *path, Text *content, Report *report) {
    bool saved = output_whole_file(path, text_string(content), content->length, report);
    text_truncate(content, 0);
    return saved;
}
