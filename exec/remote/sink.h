// A file being written in small pieces. The first failure is remembered and reported on closing,
// so that writers need no checks of their own.
#pragma once

#include <string.h>

#include "lang/base/report.h"

enum { SINK_BYTES = 1 << 16 };

typedef struct {
    Text path;
    Report *report;
    int descriptor;
    bool failed; // also after Ctrl-C; long loops stop on it
    size_t used;
    char buffer[SINK_BYTES];
} Sink;

// Creates or empties the file `name` in `folder`. Never null.
__attribute__((format(printf, 3, 4))) Sink *sink_open(Report *report, const char *folder,
                                                      const char *name, ...);
// False, with the report's error set and the file removed, if anything went wrong.
bool sink_close(Sink *sink);

void sink_flush(Sink *sink);

// At most SINK_BYTES.
static inline void sink_bytes(Sink *sink, const void *bytes, size_t count) {
    if (sink->used + count > SINK_BYTES)
        sink_flush(sink);
    memcpy(sink->buffer + sink->used, bytes, count);
    sink->used += count;
}

static inline void sink_int32(Sink *sink, int32_t number) {
    sink_bytes(sink, &number, sizeof number);
}

static inline void sink_int64(Sink *sink, int64_t number) {
    sink_bytes(sink, &number, sizeof number);
}

void sink_string(Sink *sink, const char *string);
// In decimal digits, followed by `separator`.
void sink_digits(Sink *sink, int64_t number, char separator);
// As one line, with backslashes and line breaks escaped.
void sink_line(Sink *sink, const char *string);
