// Replays the transcripts in the README, the docs and the lessons at the real prompt, and compares
// what it prints. Each page is one session. With GRAFSH_REFRESH set it rewrites the pages instead,
// and GRAFSH_PAGES may give a pattern to choose them by.
#include <glob.h>
#include <regex.h>

#include "tests/shell/folder.h"

// What differs from run to run or from machine to machine.
static const char varying[] =
    "[0-9]+ min [0-9]+ s\\b|[0-9][0-9.]* m?s\\b|_ms: [0-9.]+|threads:? +[0-9]+ *|[0-9]+ threads?";

static const char *masked(Arena *arena, const char *text) {
    regex_t pattern;
    regmatch_t match;
    Text out = {0};
    assert_int_equal(regcomp(&pattern, varying, REG_EXTENDED), 0);
    for (; regexec(&pattern, text, 1, &match, 0) == 0; text += match.rm_eo)
        text_format(&out, "%.*s#", (int)match.rm_so, text);
    text_add(&out, text);
    regfree(&pattern);
    return text_finish(&out, arena);
}

typedef struct {
    Folder *folder;
    Terminal terminal;
    const char *at; // the next line of the page
    size_t line_number, difference_count;
    Text refreshed;
} Replay;

static const char *take_line(Replay *replay) {
    const char *line = replay->at;
    size_t length = strcspn(line, "\n");
    replay->at += length + (line[length] != '\0');
    replay->line_number++;
    return arena_string(&replay->folder->arena, line, length);
}

// An editor may have trimmed the blank after a prompt at which only Enter is pressed.
static size_t prompt_length(const char *line) {
    return strncmp(line, "step>\n", 6) == 0 || strcmp(line, "step>") == 0
               ? 5
               : terminal_prompt_length(line);
}

static void replay_exchange(Replay *replay, const char *line) {
    Arena *arena = &replay->folder->arena;
    size_t line_number = replay->line_number;
    Text recorded = {0};
    while (*replay->at && !prompt_length(replay->at) && strncmp(replay->at, "```", 3) != 0)
        text_format(&recorded, "%s\n", take_line(replay));
    const char *expected = text_finish(&recorded, arena);
    const char *actual = terminal_ask(&replay->terminal, line + prompt_length(line));
    if (!actual) {
        fail_msg("no prompt after line %zu: %s\n%s", line_number, line,
                 text_string(&replay->terminal.unread));
        return;
    }
    bool same = strcmp(masked(arena, expected), masked(arena, actual)) == 0;
    text_add(&replay->refreshed, same ? expected : actual);
    replay->difference_count += !same;
    if (!same && !getenv("GRAFSH_REFRESH"))
        fprintf(stderr, "%s:%zu: %s\n--- the page has\n%s--- grafsh prints\n%s\n",
                (const char *)replay->folder->subject, line_number, line, expected, actual);
}

static void replay_page(void **state) {
    Folder *folder = *state;
    const char *page = folder->subject;
    char *samples = realpath("tutorials", NULL);
    assert_int_equal(symlink(samples ? samples : "", folder_file(folder, "tutorials")), 0);
    free(samples);
    Replay replay = {.folder = folder,
                     .terminal = open_prompt(folder, NULL),
                     .at = read_text(&folder->arena, page)};
    for (bool in_transcript = false; *replay.at;) {
        const char *line = take_line(&replay);
        text_format(&replay.refreshed, "%s\n", line);
        if (strncmp(line, "```", 3) == 0)
            in_transcript = strcmp(line, "```grafsh") == 0;
        else if (in_transcript && prompt_length(line))
            replay_exchange(&replay, line);
        else if (in_transcript)
            fail_msg("%s:%zu: a transcript must start with a prompt", page, replay.line_number);
    }
    assert_int_equal(terminal_finish(&replay.terminal), 0);
    const char *refreshed = text_finish(&replay.refreshed, &folder->arena);
    if (replay.difference_count && getenv("GRAFSH_REFRESH"))
        assert_true(unlink(page) == 0 && cache_write(page, refreshed));
    else if (replay.difference_count)
        fail_msg("%s differs in %zu places; if grafsh is right, run make transcripts", page,
                 replay.difference_count);
}

int main(void) {
    const char *chosen = getenv("GRAFSH_PAGES");
    glob_t pages;
    if (glob(chosen && *chosen ? chosen : "{README.md,docs/*.md,tutorials/*.md}", GLOB_BRACE, NULL,
             &pages) != 0)
        return EXIT_FAILURE;
    Arena arena = {0};
    struct CMUnitTest *tests = NULL;
    size_t count = 0;
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        const char *text = read_text(&arena, pages.gl_pathv[i]);
        if (text && strstr(text, "```grafsh\n"))
            ARENA_PUSH(
                &arena, tests, count,
                (struct CMUnitTest){.name = arena_format(&arena, "replays %s", pages.gl_pathv[i]),
                                    .test_func = replay_page,
                                    .setup_func = folder_make,
                                    .teardown_func = folder_remove,
                                    .initial_state = pages.gl_pathv[i]});
    }
    int failures = _cmocka_run_group_tests("transcripts", tests, count, NULL, NULL);
    arena_free(&arena);
    globfree(&pages);
    return failures != 0;
}
