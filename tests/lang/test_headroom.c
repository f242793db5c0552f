// The memory that is left, as read from a made-up /proc and /sys.
#include "lang/base/headroom.h"
#include "tests/shell/folder.h"

static const size_t GIB = (size_t)1 << 30;

static void put(Folder *folder, const char *name, const char *text) {
    const char *line = arena_format(&folder->arena, "mkdir -p $(dirname %s)", name);
    assert_int_equal(folder_shell(folder, line, NULL).status, 0);
    unlink(folder_file(folder, name));
    folder_write(folder, name, text);
}

// 8 GiB are available, and the process holds 1 GiB: more than this one has from malloc, so that
// nothing counts as untouched.
static void put_machine(Folder *folder, const char *groups) {
    put(folder, "proc/meminfo",
        "MemTotal: 16777216 kB\nMemAvailable: 8388608 kB\nSwapFree: 0 kB\n");
    put(folder, "proc/self/status", "Name:\tgrafsh\nRssAnon:\t1048576 kB\nVmSwap:\t0 kB\n");
    put(folder, "proc/self/cgroup", groups);
}

static void the_least_limit_of_a_group_and_those_above_it_holds(void **state) {
    Folder *folder = *state;
    put_machine(folder, "0::/users/job\n");
    put(folder, "sys/fs/cgroup/users/job/memory.max", "max\n");
    put(folder, "sys/fs/cgroup/users/other/memory.max", "4096\n");
    assert_int_equal(headroom_bytes(folder->path), 8 * GIB);
    put(folder, "sys/fs/cgroup/users/job/memory.max", "6442450944\n");
    assert_int_equal(headroom_bytes(folder->path), 5 * GIB);
    put(folder, "sys/fs/cgroup/users/memory.max", "4294967296\n");
    assert_int_equal(headroom_bytes(folder->path), 3 * GIB);
    put(folder, "sys/fs/cgroup/memory.max", "536870912\n"); // as a container sees its own
    assert_int_equal(headroom_bytes(folder->path), 0);
}

static void groups_of_the_first_version_count_too(void **state) {
    Folder *folder = *state;
    put_machine(folder, "5:cpu,cpuacct:/other\n4:memory:/job\n0::/\n");
    put(folder, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    assert_int_equal(headroom_bytes(folder->path), 8 * GIB);
    put(folder, "sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3221225472\n");
    assert_int_equal(headroom_bytes(folder->path), 2 * GIB);
}

static void a_system_that_does_not_say_sets_no_limit(void **state) {
    assert_int_equal(headroom_bytes(((Folder *)*state)->path), SIZE_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST_IN_FOLDER(the_least_limit_of_a_group_and_those_above_it_holds),
        TEST_IN_FOLDER(groups_of_the_first_version_count_too),
        TEST_IN_FOLDER(a_system_that_does_not_say_sets_no_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
