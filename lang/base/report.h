// How work talks to whoever asked for it: one error, warnings and notes as they arise, progress,
// and the request to stop. A function that takes a Report and returns false or null has set its
// error. Only report_should_stop may be called from worker threads.
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#include "lang/base/text.h"

typedef struct {
    const char *name;    // of the script, or null for typed input
    const char *text;    // terminated
    uint32_t first_line; // of `text` within the script, from 1
} Source;

typedef struct {
    const Source *source; // null if the position is unknown
    uint32_t start, end;  // bytes
} Span;

typedef enum { MESSAGE_NOTE, MESSAGE_WARNING } MessageKind;

typedef struct {
    bool failed, lacked_memory;
    Text error; // the first one: its cause, then the line with a caret if it has a position
    Text said;  // the warnings so far, one a line, so that none is given twice

    // All optional.
    volatile sig_atomic_t *stop; // set from outside to ask the work to end
    void *listener;
    void (*on_message)(void *listener, MessageKind kind, const char *message);
    void (*on_progress)(void *listener, const char *activity, double done, double total);
} Report; // {0} is a report that nobody listens to

// Both return false, so that a caller can `return report_error(...)`.
__attribute__((format(printf, 2, 3))) bool report_error(Report *report, const char *format, ...);
__attribute__((format(printf, 3, 4))) bool report_error_at(Report *report, Span span,
                                                           const char *format, ...);
bool report_out_of_memory(Report *report, const char *activity);
__attribute__((format(printf, 2, 3))) void report_warning(Report *report, const char *format, ...);
__attribute__((format(printf, 2, 3))) void report_note(Report *report, const char *format, ...);
// `total` is 0 when it is unknown. The listener decides how often to show it.
void report_progress(Report *report, const char *activity, double done, double total);

// Long loops poll one of these. report_continue also sets the error when the answer is no.
bool report_should_stop(const Report *report);
bool report_continue(Report *report);

// Forgets the error and the warnings and frees their text; the listener stays.
void report_clear(Report *report);
