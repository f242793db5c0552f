// A scratch folder for each test of the shell, as cmocka's state.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "exec/system/cache.h"
#include "tests/support/program.h"
#include "tests/support/terminal.h"

typedef struct {
    Arena arena;
    const char *path;
    const void *subject; // the test's initial state
} Folder;

#define TEST_IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, folder_make, folder_remove)

static inline int folder_make(void **state) {
    Folder *folder = calloc(1, sizeof *folder);
    if (!folder)
        return -1;
    const char *parent = getenv("TMPDIR");
    folder->path =
        mkdtemp(arena_format(&folder->arena, "%s/grafsh-test-XXXXXX", parent ? parent : "/tmp"));
    folder->subject = *state;
    *state = folder;
    return folder->path ? 0 : -1;
}

static inline int folder_remove(void **state) {
    Folder *folder = *state;
    cache_remove_scratch(folder->path);
    arena_free(&folder->arena);
    free(folder);
    return 0;
}

static inline const char *folder_file(Folder *folder, const char *name) {
    return arena_format(&folder->arena, "%s/%s", folder->path, name);
}

static inline const char *folder_write(Folder *folder, const char *name, const char *text) {
    assert_true(cache_write(folder_file(folder, name), text));
    return folder_file(folder, name);
}

// Null if there is no such file.
static inline const char *read_text(Arena *arena, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        return NULL;
    Text text = {0};
    for (int byte; (byte = getc(file)) != EOF;)
        text_add_char(&text, (char)byte);
    fclose(file);
    return text_finish(&text, arena);
}

static inline const char *folder_read(Folder *folder, const char *name) {
    return read_text(&folder->arena, folder_file(folder, name));
}

typedef struct {
    int status;
    const char *out, *errors;
} Result;

static inline Result folder_keep(Folder *folder, Run run) {
    return (Result){run.status, text_finish(&run.out, &folder->arena),
                    text_finish(&run.errors, &folder->arena)};
}

// Runs a line of sh in the folder, with the program as $0 and `input` on standard input.
static inline Result folder_shell(Folder *folder, const char *line, const char *input) {
    const char *script = arena_format(&folder->arena, "cd \"$1\" && %s", line);
    const char *arguments[] = {"sh", "-c", script, program_path(), folder->path, NULL};
    return folder_keep(folder, run_program(arguments, input));
}

static inline Result folder_run(Folder *folder, const char *statements) {
    return folder_shell(folder, "exec \"$0\"", statements);
}

// What statements print, which must succeed.
static inline const char *folder_ask(Folder *folder, const char *statements) {
    Result result = folder_run(folder, statements);
    if (result.status != 0)
        fail_msg("status %d from\n%s\n%s", result.status, statements, result.errors);
    return result.out;
}

#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        const char *whole = (text);                                                                \
        if (!whole || !strstr(whole, part))                                                        \
            fail_msg("expected \"%s\" in:\n%s", part, whole ? whole : "(nothing)");                \
    } while (0)

static inline void assert_refused(Folder *folder, const char *statements, const char *reason) {
    Result result = folder_run(folder, statements);
    assert_contains(strstr(result.errors, "error: "), reason);
    assert_string_equal(result.out, "");
    assert_int_equal(result.status, 1);
}

static inline Terminal open_prompt(const Folder *folder, const char *const *environment) {
    Terminal terminal = terminal_start(folder->path, NULL, environment);
    assert_non_null(terminal_wait_for(&terminal, "grafsh> "));
    return terminal;
}
