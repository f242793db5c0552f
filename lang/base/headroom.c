#include "lang/base/headroom.h"

#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char text[4096]; // every field that is read here comes sooner
} Page;

static Page read_page(const char *path) {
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
static size_t group_limit(const Page *groups, const char *tag, const char *root, const char *file) {
    const char *line = strstr(groups->text, tag);
    if (!line)
        return SIZE_MAX;
    const char *group = line + strlen(tag);
    size_t least = SIZE_MAX;
    for (const char *end = strchrnul(group, '\n'); end;
         end = memrchr(group, '/', (size_t)(end - group))) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s%.*s/%s", root, (int)(end - group), group, file);
        Page page = read_page(path);
        size_t limit = strtoull(page.text, NULL, 10); // 0 for "max", and for no such file
        least = limit ? lesser(least, limit) : least;
    }
    return least;
}

size_t headroom_bytes(void) {
    Page machine = read_page("/proc/meminfo"), process = read_page("/proc/self/status"),
         groups = read_page("/proc/self/cgroup");
    if (!strstr(machine.text, "MemAvailable:"))
        return SIZE_MAX;
    size_t limit =
        lesser(group_limit(&groups, "0::", "/sys/fs/cgroup", "memory.max"),
               group_limit(&groups, ":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    size_t resident = bytes_of(&process, "RssAnon:");
    size_t available = lesser(bytes_of(&machine, "MemAvailable:"), difference(limit, resident)) +
                       bytes_of(&machine, "SwapFree:");
    struct mallinfo2 heap = mallinfo2();
    size_t untouched =
        difference(heap.uordblks + heap.hblkhd, resident + bytes_of(&process, "VmSwap:"));
    return difference(available, untouched);
}
