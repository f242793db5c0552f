#include "shell/history.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/history.h>

#include "lang/base/text.h"

enum { MOST_ENTRIES = 5000 };

// The file has an entry a line, so this stands there for the line ends within one.
static const char inner_line_end = '\001';

static const char *file_path(Arena *arena) {
    const char *chosen = getenv("GRAFSH_HISTORY"), *home = getenv("HOME");
    return chosen ? chosen : home ? arena_format(arena, "%s/.grafsh_history", home) : "";
}

static void replace_all(char *text, char from, char to) {
    while ((text = strchr(text, from)))
        *text = to;
}

void history_restore(void) {
    Arena arena = {0};
    const char *path = file_path(&arena);
    using_history();
    stifle_history(MOST_ENTRIES);
    if (read_history(path) == 0 && history_length == MOST_ENTRIES)
        history_truncate_file(path, MOST_ENTRIES);
    for (HIST_ENTRY **entry = history_list(); entry && *entry; entry++)
        replace_all((*entry)->line, inner_line_end, '\n');
    arena_free(&arena);
}

// Appending at once lets several shells share the file, and loses nothing if one is killed.
static void append_to_file(Arena *arena, char *entry) {
    replace_all(entry, '\n', inner_line_end);
    int file = open(file_path(arena), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return;
    dprintf(file, "%s\n", entry);
    close(file);
}

void history_remember(const char *entry) {
    size_t length = strlen(entry);
    while (length && strchr(" \t\n", entry[length - 1]))
        length--;
    Arena arena = {0};
    char *trimmed = arena_string(&arena, entry, length);
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (length && !(last && strcmp(last->line, trimmed) == 0)) {
        add_history(trimmed);
        append_to_file(&arena, trimmed);
    }
    arena_free(&arena);
}
