#include "lang/base/report.h"

#include <string.h>

#include "lang/base/memory.h"

enum { CONTEXT_BYTES = 72 }; // shown on each side of a position in a long line

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static size_t count_characters(const char *from, const char *to) {
    size_t count = 0;
    for (; from < to; from++)
        count += !continues_character(*from);
    return count;
}

static void add_line_with_caret(Text *out, Span span) {
    const char *text = span.source->text, *start = text + span.start, *first = start, *last = start;
    while (first > text && first[-1] != '\n' &&
           (start - first < CONTEXT_BYTES || continues_character(*first)))
        first--;
    while (*last && *last != '\n' && (last - start < CONTEXT_BYTES || continues_character(*last)))
        last++;
    if (span.source->name) {
        uint32_t line = span.source->first_line;
        for (const char *at = text; at < start; at++)
            line += *at == '\n';
        text_format(out, "\n  at %s:%u", span.source->name, line);
    }
    text_add(out, "\n  ");
    for (const char *at = first; at < last; at++)
        text_add_bytes(out, (unsigned char)*at < ' ' ? " " : at, 1);
    text_add(out, "\n  ");
    text_repeat(out, ' ', count_characters(first, start));
    size_t width = count_characters(start, text + span.end < last ? text + span.end : last);
    text_add_char(out, '^');
    text_repeat(out, '~', width ? width - 1 : 0);
}

__attribute__((format(printf, 3, 0))) static void fail(Report *report, Span span,
                                                       const char *format, va_list arguments) {
    if (report->failed)
        return;
    report->failed = true;
    text_vformat(&report->error, format, arguments);
    if (span.source)
        add_line_with_caret(&report->error, span);
}

bool report_error(Report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fail(report, (Span){0}, format, arguments);
    va_end(arguments);
    return false;
}

bool report_error_at(Report *report, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fail(report, span, format, arguments);
    va_end(arguments);
    return false;
}

bool report_out_of_memory(Report *report, const char *activity) {
    report->lacked_memory = true;
    return report_error(report, "out of memory while %s", activity);
}

__attribute__((format(printf, 3, 0))) static void say(Report *report, MessageKind kind,
                                                      const char *format, va_list arguments) {
    Text message = {0};
    text_vformat(&message, format, arguments);
    bool is_warning = kind == MESSAGE_WARNING;
    if (!is_warning || !strstr(text_string(&report->said), text_string(&message))) {
        if (is_warning)
            text_format(&report->said, "%s\n", text_string(&message));
        if (report->on_message)
            report->on_message(report->listener, kind, text_string(&message));
    }
    text_free(&message);
}

void report_warning(Report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(report, MESSAGE_WARNING, format, arguments);
    va_end(arguments);
}

void report_note(Report *report, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    say(report, MESSAGE_NOTE, format, arguments);
    va_end(arguments);
}

void report_progress(Report *report, const char *activity, double done, double total) {
    if (report->on_progress)
        report->on_progress(report->listener, activity, done, total);
}

bool report_should_stop(const Report *report) {
    return (report->stop && *report->stop) || memory_is_exhausted();
}

bool report_continue(Report *report) {
    if (!report_should_stop(report))
        return !report->failed;
    if (!memory_is_exhausted())
        return report_error(report, "interrupted");
    report->lacked_memory = true;
    return report_error(report, "out of memory");
}

void report_clear(Report *report) {
    report->failed = report->lacked_memory = false;
    text_free(&report->error);
    text_free(&report->said);
}
