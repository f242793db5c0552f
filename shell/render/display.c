#include "shell/render/display.h"

#include <inttypes.h>
#include <locale.h>
#include <string.h>
#include <wchar.h>

#include "lang/base/memory.h"

static const char *const colours[] = {"\033[0m",    "\033[1m",  "\033[2m",  "\033[1;31m",
                                      "\033[1;33m", "\033[32m", "\033[36m", "\033[1;35m"};

static bool starts_with_style(const char *text) {
    return text[0] == STYLE_END[0] && text[1] >= '0' && text[1] < '0' + (int)COUNT_OF(colours);
}

int32_t display_next_character(const char **at) {
    static const int32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*at)++;
    if (bytes[0] < 0x80)
        return bytes[0];
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4)
        return INVALID_CHARACTER;
    int following = 1 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    int32_t character = bytes[0] & (0x3F >> following);
    for (int i = 1; i <= following; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return INVALID_CHARACTER;
        character = character << 6 | (bytes[i] & 0x3F);
    }
    if (character < least[following] || character > 0x10FFFF || (character & ~0x7FF) == 0xD800)
        return INVALID_CHARACTER;
    *at += following;
    return character;
}

// The marks that reorder text count too: they would carry on into the neighbouring cells.
static bool is_control(int32_t character) {
    return character < ' ' || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

static void add_character(Text *out, const char **at) {
    const char *start = *at;
    int32_t character = display_next_character(at);
    if (!is_control(character))
        text_add_bytes(out, start, (size_t)(*at - start));
    else if (character == '\n' || character == '\r' || character == '\t')
        text_add(out, character == '\n' ? "\\n" : character == '\r' ? "\\r" : "\\t");
    else if (character < 0x80)
        text_format(out, "\\x%02x", (unsigned char)*start);
    else
        text_format(out, "\\u%04x", (unsigned)character);
}

static const char *add_plain_run(Text *out, const char *text) {
    const char *end = text;
    while ((unsigned char)*end >= ' ' && (unsigned char)*end < 0x7F)
        end++;
    text_add_bytes(out, text, (size_t)(end - text));
    return end;
}

void display_add_escaped(Text *out, const char *data) {
    while (*(data = add_plain_run(out, data)))
        add_character(out, &data);
}

void display_add_safely(Text *out, const char *text, bool colour) {
    while (*(text = add_plain_run(out, text))) {
        if (starts_with_style(text)) {
            text_add(out, colour ? colours[text[1] - '0'] : "");
            text += 2;
        } else if (*text == '\n' || *text == '\t') {
            text_add_char(out, *text++);
        } else {
            add_character(out, &text);
        }
    }
}

// Names are UTF-8 whatever the user's locale is, so widths are looked up in one that knows them.
static size_t character_width(int32_t character) {
    static locale_t unicode;
    if (!unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t previous = uselocale(unicode);
    int width = wcwidth(character);
    uselocale(previous);
    return width < 0 ? 1 : (size_t)width;
}

static size_t next_width(const char **at) {
    if (starts_with_style(*at)) {
        *at += 2;
        return 0;
    }
    int32_t character = display_next_character(at);
    return character < 0x80 ? 1 : character_width(character);
}

size_t display_width(const char *text) {
    size_t width = 0;
    while (*text)
        width += next_width(&text);
    return width;
}

size_t display_add_fitted(Text *out, const char *text, size_t width, const char *ellipsis) {
    size_t used = display_width(text);
    if (used <= width) {
        text_add(out, text);
        return used;
    }
    used = display_width(ellipsis);
    const char *end = text, *next = text;
    for (size_t more; *next && used + (more = next_width(&next)) <= width; end = next)
        used += more;
    text_add_bytes(out, text, (size_t)(end - text));
    text_add(out, ellipsis);
    return used;
}

void display_add_padded(Text *out, const char *text, size_t width) {
    size_t used = display_width(text);
    text_add(out, text);
    text_repeat(out, ' ', used < width ? width - used : 0);
}

void display_add_wrapped(Text *out, const char *words, size_t indent, size_t width) {
    size_t column = 0;
    while (*(words += strspn(words, " \n"))) {
        const char *end = words;
        size_t needed = 0;
        while (*end && *end != ' ' && *end != '\n')
            needed += next_width(&end);
        if (column && column + 1 + needed > width) {
            text_add_char(out, '\n');
            column = 0;
        }
        size_t gap = column ? 1 : indent;
        text_repeat(out, ' ', gap);
        text_add_bytes(out, words, (size_t)(end - words));
        column += gap + needed;
        words = end;
    }
    text_add_char(out, '\n');
}

void display_add_count(Text *out, uint64_t count) {
    if (count >= 1000)
        display_add_count(out, count / 1000);
    text_format(out, count >= 1000 ? ",%03" PRIu64 : "%" PRIu64, count % 1000);
}

void display_add_counted(Text *out, uint64_t count, const char *one, const char *several) {
    display_add_count(out, count);
    text_format(out, " %s", count == 1 ? one : several);
}

void display_add_duration(Text *out, double milliseconds) {
    if (milliseconds < 1000)
        text_format(out, "%.*f ms", (milliseconds < 100) + (milliseconds < 10), milliseconds);
    else if (milliseconds < 60e3)
        text_format(out, "%.1f s", milliseconds / 1e3);
    else
        text_format(out, "%.0f min %d s", __builtin_floor(milliseconds / 60e3),
                    (int)__builtin_fmod(milliseconds / 1e3, 60));
}
