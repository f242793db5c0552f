#include "lang/base/headroom.h"

#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char text[4096]; // every field that is read here comes sooner
} Page;

// Empty if the file cannot be read.
__attribute__((format(printf, 1, 2))) static Page read_page(const char *format, ...) {
    char path[PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    Page page = {0};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return page;
    if (read(file, page.text, sizeof page.text - 1) < 0)
        page.text[0] = '\0';
    close(file);
    return page;
}

// From a line such as "SwapFree:   1024 kB"; 0 if there is none.
static size_t bytes_of(const Page *page, const char *field) {
    const char *line = strstr(page->text, field);
    return line ? strtoull(line + strlen(field), NULL, 10) << 10 : 0;
}

static size_t lesser(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t difference(size_t a, size_t b) {
    return a - lesser(a, b);
}

// The least limit of the process's group and those above it, in one version of control groups.
static size_t group_limit(const Page *groups, const char *tag, const char *root, const char *mount,
                          const char *file) {
    const char *line = strstr(groups->text, tag);
    if (!line)
        return SIZE_MAX;
    const char *group = line + strlen(tag);
    size_t least = SIZE_MAX;
    for (const char *end = strchrnul(group, '\n'); end;
         end = memrchr(group, '/', (size_t)(end - group))) {
        Page page = read_page("%s%s%.*s/%s", root, mount, (int)(end - group), group, file);
        size_t limit = strtoull(page.text, NULL, 10); // 0 for "max", and for no such file
        least = limit ? lesser(least, limit) : least;
    }
    return least;
}

size_t headroom_bytes(const char *root) {
    Page machine = read_page("%s/proc/meminfo", root),
         process = read_page("%s/proc/self/status", root),
         groups = read_page("%s/proc/self/cgroup", root);
    if (!strstr(machine.text, "MemAvailable:"))
        return SIZE_MAX;
    size_t limit = lesser(
        group_limit(&groups, "0::", root, "/sys/fs/cgroup", "memory.max"),
        group_limit(&groups, ":memory:", root, "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    size_t resident = bytes_of(&process, "RssAnon:");
    size_t available = lesser(bytes_of(&machine, "MemAvailable:"), difference(limit, resident)) +
                       bytes_of(&machine, "SwapFree:");
    struct mallinfo2 heap = mallinfo2();
    size_t untouched =
        difference(heap.uordblks + heap.hblkhd, resident + bytes_of(&process, "VmSwap:"));
    return difference(available, untouched);
}
