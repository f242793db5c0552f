// make install and make uninstall, and the installed program on its own.
#include "tests/shell/folder.h"

// The program under test is installed as it is, so that nothing is built a second time.
static void make(Folder *folder, const char *target) {
    Arena *arena = &folder->arena;
    const char *arguments[] = {"env",
                               "-u",
                               "MAKEFLAGS",
                               "make",
                               target,
                               "PREFIX=/opt/x",
                               arena_format(arena, "DESTDIR=%s/root", folder->path),
                               arena_format(arena, "PROGRAM=%s", program_path()),
                               arena_format(arena, "--old-file=%s", program_path()),
                               NULL};
    Result result = folder_keep(folder, run_program(arguments, NULL));
    if (result.status != 0)
        fail_msg("make %s: %s", target, result.errors);
}

static void the_installed_program_compiles_kernels_without_a_home(void **state) {
    make(*state, "install");
    assert_contains(folder_read(*state, "root/opt/x/share/man/man1/grafsh.1"), "grafsh 0.1.0");
    folder_write(*state, "no-folder", "");
    Result result = folder_shell(*state,
                                 "mkdir scratch && env -u XDG_CACHE_HOME HOME=\"$PWD/no-folder\" "
                                 "TMPDIR=\"$PWD/scratch\" root/opt/x/bin/grafsh",
                                 ":load tutorials/detour.csv\n:set native on\nSSSP(0, 4)\n:stats");
    assert_contains(result.out, "5\nrounds: 1");
    assert_contains(result.out, "native: yes");
    assert_string_equal(folder_shell(*state, "ls -A scratch", NULL).out, "");
}

static void uninstall_removes_every_file(void **state) {
    make(*state, "install");
    assert_contains(folder_shell(*state, "find root -type f", NULL).out, "tutorials/trains.csv");
    make(*state, "uninstall");
    assert_string_equal(folder_shell(*state, "find root -type f", NULL).out, "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(the_installed_program_compiles_kernels_without_a_home),
        TEST_IN_FOLDER(uninstall_removes_every_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
