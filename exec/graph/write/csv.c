// Quoting as in RFC 4180, and the guard against formulas that OWASP recommends.
#include "exec/graph/write/csv.h"

#include "exec/graph/number.h"

bool csv_needs_guard(Slice text) {
    while (text.start < text.end && *text.start == '\'')
        text.start++;
    Number number;
    return !slice_is_empty(text) && strchr("=+-@\t\r", *text.start) &&
           !number_parse(text, &number) && !is_plain_integer(text);
}

void csv_add_field(Text *out, const char *text, bool guard) {
    Slice field = slice_of(text);
    // Besides what CSV demands, quotes keep outer blanks and tell a name from a comment.
    bool quoted = strpbrk(text, ",\"\r\n") || *text == '#' || *text == '%' ||
                  slice_length(slice_trim(field)) < slice_length(field);
    if (quoted)
        text_add_char(out, '"');
    if (guard && csv_needs_guard(field))
        text_add_char(out, '\'');
    for (const char *quote = NULL; (quote = strchr(text, '"')); text = quote + 1) {
        text_add_bytes(out, text, (size_t)(quote - text));
        text_add(out, "\"\"");
    }
    text_add(out, text);
    if (quoted)
        text_add_char(out, '"');
}
