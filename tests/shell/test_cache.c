// The compiled tier when the compiler or the cache lets it down. The answer must come regardless.
#include "tests/shell/folder.h"

#define GRAPH ":load tutorials/detour.csv\n:set native on\n"
#define QUERY "SSSP(0, 4)\n:stats\n"
#define ENTRIES "cache/grafsh/*.so"

// The compiler notes each call in the file `calls`. It runs for real only once, since the tests are
// about what happens around it.
static int set_up(void **state) {
    if (folder_make(state) != 0)
        return -1;
    Folder *folder = *state;
    const Folder *group = folder->subject;
    folder_write(
        folder, "counting-cc",
        arena_format(&folder->arena,
                     "#!/bin/sh\necho >> calls\nbuilt=%s/$(cksum < \"$1\" | tr ' ' -)\n"
                     "[ -f \"$built\" ] && exec cp \"$built\" \"$3\"\n"
                     "cc \"$@\" && cp \"$3\" \"$built.$$\" && mv \"$built.$$\" \"$built\"\n",
                     group->path));
    return folder_shell(folder, "chmod +x counting-cc && mkdir scratch && : > calls", NULL).status;
}

static const char *shell_line(Folder *folder, const char *compiler) {
    return arena_format(&folder->arena,
                        "XDG_CACHE_HOME=\"$PWD/cache\" TMPDIR=\"$PWD/scratch\" GRAFSH_CC=%s \"$0\"",
                        compiler);
}

static void do_in(Folder *folder, const char *line) {
    assert_int_equal(folder_shell(folder, line, NULL).status, 0);
}

static void assert_compiled(Folder *folder, size_t calls_so_far) {
    Result result = folder_shell(folder, shell_line(folder, "./counting-cc"), GRAPH QUERY);
    assert_contains(result.out, "5\nrounds: 1");
    assert_contains(result.out, "native: yes");
    assert_int_equal(strlen(folder_read(folder, "calls")), calls_so_far);
    assert_string_equal(folder_shell(folder, "ls -A scratch", NULL).out, "");
}

static void assert_interpreted(Folder *folder, const char *line, const char *excuse) {
    Result result = folder_shell(folder, line, GRAPH QUERY);
    assert_int_equal(result.status, 0);
    assert_contains(result.out, "5\nrounds: 1");
    assert_contains(result.out, "native: no");
    assert_contains(strstr(result.errors, "warning: interpreting"), excuse);
}

static void a_compiler_that_is_missing_or_fails_is_named(void **state) {
    static const char *const cases[][2] = {
        {"echo 'kernel.c:1: error: no thanks' >&2; exit 3", "status 3: error: no thanks"},
        {"kill -9 $$", "status 137"},
        {"exit 0", "wrote nothing"},
        {"echo rubbish > \"$3\"", "cannot be loaded"},
        {"cc -shared -x c /dev/null -o \"$3\"", "without the kernels"},
    };
    Folder *folder = *state;
    assert_interpreted(folder, shell_line(folder, "no-such-cc"), "`no-such-cc` cannot be run");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        folder_write(folder, "bad-cc",
                     arena_format(&folder->arena, "#!/bin/sh\n%s\n", cases[i][0]));
        do_in(folder, "chmod +x bad-cc");
        assert_interpreted(folder, shell_line(folder, "./bad-cc"), cases[i][1]);
        do_in(folder, "rm bad-cc && ! ls -d cache/grafsh/scratch-*");
    }
}

static void a_second_shell_compiles_nothing(void **state) {
    assert_compiled(*state, 1);
    assert_compiled(*state, 1);
}

static void an_entry_that_cannot_be_trusted_is_built_again(void **state) {
    static const char *const harms[] = {
        "truncate -s 5000 " ENTRIES,
        "truncate -s 0 " ENTRIES,
        "printf damage | dd of=\"$(ls " ENTRIES ")\" bs=1 seek=4200 conv=notrunc",
        "chmod o+w " ENTRIES,
        "entry=$(ls " ENTRIES ") && mv $entry elsewhere && ln -s \"$PWD/elsewhere\" $entry",
    };
    assert_compiled(*state, 1);
    for (size_t i = 0; i < sizeof harms / sizeof *harms; i++) {
        do_in(*state, harms[i]);
        assert_compiled(*state, i + 2);
    }
}

static void a_folder_that_others_can_write_is_not_used(void **state) {
    static const char *const openings[] = {"g+w cache/grafsh", "o+w cache/grafsh", "o+w cache"};
    Folder *folder = *state;
    assert_compiled(folder, 1);
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++) {
        do_in(folder, arena_format(&folder->arena, "chmod 700 cache cache/grafsh && chmod %s",
                                   openings[i]));
        assert_compiled(folder, i + 2);
    }
    do_in(folder, "chmod 777 scratch");
    assert_interpreted(folder, shell_line(folder, "./counting-cc"), "no private folder");
}

static void a_folder_is_checked_at_each_use(void **state) {
    Folder *folder = *state;
    Cache cache = {0};
    const char *usual = folder_file(folder, "grafsh");
    assert_int_equal(setenv("XDG_CACHE_HOME", folder->path, true), 0);
    assert_true(cache_open(&cache) && !cache.temporary);
    assert_int_equal(rmdir(usual), 0);
    assert_true(cache_open(&cache) && !cache.temporary && access(usual, W_OK) == 0);
    do_in(folder, "chmod o+w grafsh");
    assert_true(cache_open(&cache) && cache.temporary);
    cache_close(&cache);
}

static void a_cache_that_cannot_be_written_is_done_without(void **state) {
    Folder *folder = *state;
    folder_write(folder, "cache", "a file in its way");
    assert_compiled(folder, 1);
    assert_interpreted(folder,
                       arena_format(&folder->arena, "ulimit -f 8 && %s", shell_line(folder, "cc")),
                       "File too large");
}

// Each compiler waits for the other to start, so both shells find no entry and both store one.
static void two_shells_share_a_cache(void **state) {
    Folder *folder = *state;
    folder_write(folder, "script", GRAPH QUERY);
    folder_write(folder, "waiting-cc",
                 "#!/bin/sh\necho >> started\n"
                 "while [ $(wc -l < started) -lt 2 ]; do sleep 0.05; done\n"
                 "exec ./counting-cc \"$@\"\n");
    const char *line = shell_line(folder, "./waiting-cc");
    do_in(folder, arena_format(&folder->arena,
                               "chmod +x waiting-cc; %s -f script > a & %s -f script > b; wait",
                               line, line));
    for (const char *const *name = (const char *[]){"a", "b", NULL}; *name; name++) {
        assert_contains(folder_read(folder, *name), "5\nrounds: 1");
        assert_contains(folder_read(folder, *name), "native: yes");
    }
    assert_contains(folder_shell(folder, line, GRAPH QUERY).out, "native: yes");
    assert_string_equal(folder_read(folder, "started"), "\n\n");
    assert_string_equal(folder_shell(folder, "ls -A cache/grafsh | wc -l", NULL).out, "1\n");
}

static void only_what_is_long_unused_is_dropped(void **state) {
    do_in(*state, "mkdir -p cache/grafsh/scratch-old/inner cache/grafsh/scratch-new && "
                  "chmod 700 cache cache/grafsh && cd cache/grafsh && touch -d '40 days ago' "
                  "scratch-old notes 0123456789abcdef0123456789abcdef.old");
    assert_compiled(*state, 1);
    assert_string_equal(folder_shell(*state, "ls cache/grafsh | grep -v 'so$'", NULL).out,
                        "notes\nscratch-new\n");
}

#define CACHE_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, folder_remove)

int main(void) {
    const struct CMUnitTest tests[] = {
        CACHE_TEST(a_compiler_that_is_missing_or_fails_is_named),
        CACHE_TEST(a_second_shell_compiles_nothing),
        CACHE_TEST(an_entry_that_cannot_be_trusted_is_built_again),
        CACHE_TEST(a_folder_that_others_can_write_is_not_used),
        CACHE_TEST(a_cache_that_cannot_be_written_is_done_without),
        CACHE_TEST(two_shells_share_a_cache),
        CACHE_TEST(only_what_is_long_unused_is_dropped),
        CACHE_TEST(a_folder_is_checked_at_each_use),
    };
    return cmocka_run_group_tests(tests, folder_make, folder_remove);
}
