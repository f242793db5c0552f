#include "tests/bench/resident.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KIBIBYTE = 1024 };

// A line of /proc/self/status, in bytes.
static double status_bytes(const Bench *bench, const char *field) {
    FILE *file = fopen("/proc/self/status", "re");
    require(bench, file != NULL);
    char line[256];
    double bytes = 0;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, field, strlen(field)) == 0)
            bytes = KIBIBYTE * strtod(line + strlen(field), NULL);
    fclose(file);
    return bytes;
}

double resident_bytes(const Bench *bench) {
    malloc_trim(0);
    return status_bytes(bench, "VmRSS:");
}

double reset_peak(const Bench *bench) {
    double now = resident_bytes(bench);
    FILE *file = fopen("/proc/self/clear_refs", "we");
    require(bench, file && fputs("5", file) >= 0 && fclose(file) == 0);
    return now;
}

double peak_bytes(const Bench *bench) {
    return status_bytes(bench, "VmHWM:");
}
