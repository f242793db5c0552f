// How much more memory this process can use. Linux grants more than it has and kills a process that
// touches too much, so a successful malloc says little.
#pragma once

#include <stddef.h>

// What the machine has available, within the limit of the process's control group, less what malloc
// has granted and nobody has touched yet. SIZE_MAX if the system does not say. It reads several
// files under /proc, and allocates nothing. `root` is the folder that holds proc and sys: "" for
// the machine's own.
size_t headroom_bytes(const char *root);
