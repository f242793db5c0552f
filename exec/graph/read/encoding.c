// The one place that knows about encodings and line ends. Clean UTF-8 is only looked at; anything
// else is copied.
#include <errno.h>
#include <iconv.h>

#include "exec/graph/read/input.h"
#include "exec/graph/read/utf8.h"
#include "exec/graph/vectorized.h"
#include "lang/base/memory.h"

enum { STEP_BYTES = 1 << 21, PEEK_BYTES = 1 << 16, SAMPLE_BYTES = 256, NAME_BYTES = 40 };

typedef struct {
    size_t first_zero, first_invalid; // SIZE_MAX if there is none
    bool multibyte, bare_return;
} Survey;

static void survey_closely(const char *text, size_t start, size_t end, Survey *survey) {
    // A character that straddles two steps belongs to the first.
    size_t at = start;
    for (size_t back = 1; back <= 3 && back <= start; back++)
        if (utf8_length(text + start - back) > back)
            at = start - back + utf8_length(text + start - back);
    while (at < end) {
        size_t length = utf8_length(text + at);
        if (!text[at] && at < survey->first_zero)
            survey->first_zero = at;
        if (!length && at < survey->first_invalid)
            survey->first_invalid = at;
        survey->multibyte |= length > 1;
        survey->bare_return |= text[at] == '\r' && text[at + 1] != '\n' && text[at + 1] != '\r';
        at += length ? length : 1;
    }
}

// It also reads the byte after the last.
VECTORIZED static bool is_plain_ascii(const char *text, size_t size) {
    unsigned char odd = 0;
#pragma omp simd reduction(| : odd)
    for (size_t at = 0; at < size; at++) {
        signed char byte = (signed char)text[at], next = (signed char)text[at + 1];
        odd |= (unsigned char)(byte <= 0 ? 0xFF : 0) | ((unsigned char)(byte == '\r' ? 0xFF : 0) &
                                                        (unsigned char)(next != '\n' ? 0xFF : 0));
    }
    return !odd;
}

static void survey_step(const Input *input, size_t start, size_t end, Survey *survey) {
    const char *text = input->text.start;
    char buffer[PEEK_BYTES + 1];
    for (size_t at = start; at < end; at += PEEK_BYTES) {
        size_t size = end - at < PEEK_BYTES ? end - at : PEEK_BYTES;
        if (!is_plain_ascii(input_peek(input, text + at, size + 1, buffer), size))
            survey_closely(text, at, at + size, survey);
    }
    input_release(input, (Slice){text + start, text + end});
}

static Survey survey_text(const Input *input, const Report *report) {
    size_t size = slice_length(input->text), zero = SIZE_MAX, invalid = SIZE_MAX;
    bool multibyte = false, bare_return = false;
    // clang-format off
#pragma omp parallel for schedule(dynamic) if (size > STEP_BYTES) \
    reduction(min : zero, invalid) reduction(|| : multibyte, bare_return)
    // clang-format on
    for (size_t start = 0; start < size; start += STEP_BYTES) {
        size_t end = size - start < STEP_BYTES ? size : start + STEP_BYTES;
        Survey part = {zero, invalid, multibyte, bare_return};
        if (!report_should_stop(report) && zero == SIZE_MAX)
            survey_step(input, start, end, &part);
        zero = part.first_zero;
        invalid = part.first_invalid;
        multibyte = part.multibyte;
        bare_return = part.bare_return;
    }
    return (Survey){zero, invalid, multibyte, bare_return};
}

static void replace_text(Input *input, Bytes *bytes) {
    bytes_free(&input->bytes);
    input->bytes = *bytes;
    input->text = bytes_slice(bytes);
}

static bool convert(Input *input, const char *encoding, Report *report) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return report_error(report, "%s: unknown encoding \"%s\"; `iconv -l` lists the known ones",
                            input->name, encoding);
    Bytes out = {0};
    char *from = (char *)input->text.start;
    do {
        if (!bytes_reserve(&out, STEP_BYTES)) {
            report_out_of_memory(report, "decoding the file");
            break;
        }
        // Input goes in steps too: glibc converts all that it is given before it looks for room.
        size_t rest = (size_t)(input->text.end - from), room = STEP_BYTES;
        size_t left = rest < STEP_BYTES / 8 ? rest : STEP_BYTES / 8;
        char *to = out.bytes + out.size;
        bool last = left == rest, stuck = iconv(converter, &from, &left, &to, &room) == (size_t)-1;
        out.size += STEP_BYTES - room;
        if (stuck && (errno == EILSEQ || (errno == EINVAL && last)))
            report_error(report, "%s, line %zu: %s %s; encoding=NAME sets the encoding",
                         input->name, slice_line_number(bytes_slice(&out), to),
                         errno == EINVAL ? "the file is cut off inside a character of"
                                         : "the text is not valid",
                         encoding);
    } while (report_continue(report) && from < input->text.end);
    iconv_close(converter);
    replace_text(input, &out);
    return !report->failed;
}

static bool replace_bare_returns(Input *input, Report *report) {
    Bytes out = {0};
    if (!bytes_add(&out, input->text))
        return report_out_of_memory(report, "decoding the file");
    for (char *at = out.bytes; (at = strchr(at, '\r')); at++)
        if (at[1] != '\n' && at[1] != '\r')
            *at = '\n';
    replace_text(input, &out);
    return true;
}

// By its mark or, as graph files are mostly ASCII, by where its zero bytes are.
static const char *wide_encoding(Slice text) {
    static const struct {
        size_t length;
        const char *mark, *name;
    } marks[] = {{4, "\xff\xfe\0", "UTF-32LE"},
                 {4, "\0\0\xfe\xff", "UTF-32BE"},
                 {2, "\xff\xfe", "UTF-16LE"},
                 {2, "\xfe\xff", "UTF-16BE"}};
    size_t size = slice_length(text) < SAMPLE_BYTES ? slice_length(text) : SAMPLE_BYTES,
           zeros[2] = {0};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (size >= marks[i].length && memcmp(text.start, marks[i].mark, marks[i].length) == 0)
            return marks[i].name;
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += !text.start[i];
    if (zeros[0] + zeros[1] > size / 4 && (!zeros[0] || !zeros[1]))
        return zeros[0] ? "UTF-16BE" : "UTF-16LE";
    return NULL;
}

// What an XML declaration names, unless that is a form of Unicode, which shows in the bytes.
static const char *declared_encoding(Slice text, char name[NAME_BYTES]) {
    const char *close = slice_starts(text, "<?xml") ? slice_find(text, "?>") : NULL;
    const char *at = close ? slice_find((Slice){text.start, close}, "encoding") : NULL;
    if (!at)
        return NULL;
    at += strlen("encoding");
    at += strspn(at, " =\"'");
    size_t length = strcspn(at, "\"'?/");
    if (length >= NAME_BYTES || slice_starts((Slice){at, close}, "utf"))
        return NULL;
    *(char *)mempcpy(name, at, length) = '\0';
    return name;
}

static bool guess_code_page(Input *input, const Survey *survey, Report *report) {
    const char *at = input->text.start + survey->first_invalid;
    size_t line = slice_line_number(input->text, at);
    if (survey->multibyte)
        return report_error(report,
                            "%s, line %zu: the byte 0x%02X is not UTF-8, though other text in the "
                            "file is; encoding=NAME sets the encoding",
                            input->name, line, (unsigned char)*at);
    report_warning(report,
                   "%s is not UTF-8 (line %zu), so it was read as Windows-1252; if names look "
                   "wrong, set another encoding, such as encoding=cp1251",
                   input->name, line);
    return convert(input, "WINDOWS-1252", report);
}

bool input_decode(Input *input, const char *encoding, Report *report) {
    char declared[NAME_BYTES];
    input->text = bytes_slice(&input->bytes);
    if (!encoding)
        encoding = wide_encoding(input->text);
    if (!encoding)
        encoding = declared_encoding(input->text, declared);
    if (encoding && !convert(input, encoding, report))
        return false;
    while (slice_starts(input->text, "\ufeff"))
        input->text.start += strlen("\ufeff");
    Survey survey = survey_text(input, report);
    if (!report_continue(report))
        return false;
    if (survey.first_zero != SIZE_MAX)
        return report_error(
            report,
            "%s, line %zu: found a zero byte; this is binary data or a damaged file, not text",
            input->name, slice_line_number(input->text, input->text.start + survey.first_zero));
    if ((survey.first_invalid != SIZE_MAX && !guess_code_page(input, &survey, report)) ||
        (survey.bare_return && !replace_bare_returns(input, report)))
        return false;
    if (!slice_is_empty(input->text) && input->text.end[-1] == '\x1a') // how DOS ended a file
        input->text.end--;
    return true;
}
