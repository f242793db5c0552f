#include "shell/input.h"

#include <errno.h>
#include <string.h>

#include "lang/syntax/lexer.h"
#include "shell/render/display.h"
#include "shell/statement.h"

// An entry is parsed anew after each line. Past this size that waits until its brackets are closed.
enum { SHORT_ENTRY_BYTES = 4096 };

static long brackets_opened(const char *line) {
    Span rest = {.source = &(Source){.text = line}, .end = UINT32_MAX};
    long count = 0;
    for (Token token; (token = token_first(rest)).kind != TOKEN_END; rest.start = token.span.end)
        count += token_is(&token, "(") + token_is(&token, "{") - token_is(&token, ")") -
                 token_is(&token, "}");
    return count;
}

static bool is_unfinished(const Source *source, size_t length) {
    for (uint32_t offset = 0; offset < length;) {
        Statement statement = statement_next(source, offset);
        if (statement.kind == STATEMENT_UNFINISHED)
            return true;
        offset = statement.next;
    }
    return false;
}

static bool run_entry(Session *session, const Source *source, size_t length) {
    for (uint32_t offset = 0; offset < length && !session->quitting;) {
        Statement statement = statement_next(source, offset);
        if (!statement_run(session, statement))
            return false;
        offset = statement.next;
    }
    return true;
}

// Reads lines until they are whole statements, or the input ends.
static LineStatus read_entry(Session *session, Input *input, Text *entry, uint32_t *line_count) {
    long open_brackets = 0;
    for (size_t lines = 1;; lines++) {
        size_t line_start = entry->length;
        LineStatus status = input->read(input, session, lines > 1, entry);
        if (status != LINE_READ)
            return status;
        ++*line_count;
        text_add_char(entry, '\n');
        if (entry->length > MOST_STATEMENT_BYTES || lines > MOST_STATEMENT_LINES) {
            report_error(&session->report, "a statement may have at most %d lines and %d MiB",
                         MOST_STATEMENT_LINES, MOST_STATEMENT_BYTES >> 20);
            return LINE_FAILED;
        }
        open_brackets += brackets_opened(entry->bytes + line_start);
        if (line_start > SHORT_ENTRY_BYTES && open_brackets > 0)
            continue;
        if (!is_unfinished(&(Source){.text = entry->bytes}, entry->length))
            return LINE_READ;
    }
}

bool input_run(Session *session, Input *input) {
    Text entry = {0};
    uint32_t line_count = 0;
    bool succeeded = true, ended = false;
    while (succeeded && !ended && !session->quitting) {
        Source source = {.name = input->name, .first_line = line_count + 1};
        text_truncate(&entry, 0);
        LineStatus status = read_entry(session, input, &entry, &line_count);
        source.text = text_string(&entry);
        ended = status == LINE_END && !(input->forgiving && entry.length);
        if (status == LINE_CANCELLED)
            continue;
        if (input->remember && entry.length)
            input->remember(input, source.text);
        succeeded = status != LINE_FAILED && run_entry(session, &source, entry.length);
        if (!succeeded && input->forgiving && !session->console->out.reader_gone) {
            session_show_error(session);
            succeeded = true;
        }
    }
    text_free(&entry);
    return succeeded;
}

static bool echo(Session *session, const char *line, bool continuing) {
    Text shown = {0};
    if (*line == '#')
        text_format(&shown, STYLE_FAINT "%s" STYLE_END, line);
    else if (*line)
        text_format(&shown, "%s" STYLE_BOLD "%s" STYLE_END,
                    continuing ? CONTINUATION_PROMPT : PROMPT, line);
    text_add_char(&shown, '\n');
    bool printed = session_print(session, &shown);
    text_free(&shown);
    return printed;
}

static LineStatus read_stream(Input *input, Session *session, bool continuing, Text *line) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    const char *name = input->name ? input->name : "the input";
    FILE *stream = input->source;
    size_t start = line->length;
    int byte = 0;
    while (line->length <= MOST_STATEMENT_BYTES && (byte = getc(stream)) > 0 && byte != '\n') {
        text_add_char(line, (char)byte);
        if (line->length == strlen(byte_order_mark) && strcmp(line->bytes, byte_order_mark) == 0)
            text_truncate(line, 0);
    }
    if (!report_continue(&session->report))
        return LINE_FAILED;
    if (ferror(stream) || byte == '\0') {
        report_error(&session->report, "cannot read %s: %s", name,
                     byte ? strerror(errno) : "it has a NUL byte, so it is not UTF-8 text");
        return LINE_FAILED;
    }
    if (byte == EOF && line->length == start)
        return LINE_END;
    if (line->length > start && line->bytes[line->length - 1] == '\r')
        text_truncate(line, line->length - 1);
    bool shown = !session->settings.echo || echo(session, text_string(line) + start, continuing);
    return shown ? LINE_READ : LINE_FAILED;
}

bool input_run_stream(Session *session, FILE *stream, const char *name) {
    if (session->script_depth == MOST_SCRIPT_DEPTH)
        return report_error(&session->report,
                            "scripts are nested more than %d deep; does %s read itself?",
                            MOST_SCRIPT_DEPTH, name ? name : "one");
    session->script_depth++;
    bool succeeded =
        input_run(session, &(Input){.name = name, .read = read_stream, .source = stream});
    session->script_depth--;
    return succeeded;
}

static bool run_and_close(Session *session, FILE *stream, const char *name) {
    if (!stream)
        return report_error(&session->report, "cannot read %s: %s", name ? name : "the text",
                            strerror(errno));
    bool succeeded = input_run_stream(session, stream, name);
    fclose(stream);
    return succeeded;
}

bool input_run_file(Session *session, const char *path) {
    if (strcmp(path, "-") == 0)
        return input_run_stream(session, stdin, NULL);
    return run_and_close(session, fopen(path, "re"), path);
}

bool input_run_text(Session *session, const char *text) {
    return !*text || run_and_close(session, fmemopen((void *)text, strlen(text), "r"), NULL);
}
