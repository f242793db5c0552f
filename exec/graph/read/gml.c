// GML, through igraph. Tidying keeps every line where it is. It decodes numeric character
// references, drops comments, quotes integers that a double would round, and bounds the nesting,
// which igraph follows by recursion.
#include <ctype.h>
#include <stdlib.h>

#include "exec/graph/read/igraph.h"

enum { MOST_DEPTH = 100, EXACT_DIGITS = 15, RECOGNIZED_WITHIN = 1 << 16 };

// A bracket, a string with its quotes, a comment, or a word. Empty at the end.
static Slice take_token(Slice *rest) {
    rest->start = slice_trim((Slice){rest->start, rest->end}).start;
    const char *start = rest->start, *at = start + (start < rest->end);
    const char *stops = *start == '"' ? "\"" : *start == '#' ? "\n" : " \t\r\n[]\"";
    if (start < rest->end && *start != '[' && *start != ']')
        at += strcspn(at, stops);
    at += *start == '"' && *at == '"';
    rest->start = at < rest->end ? at : rest->end;
    return (Slice){start, rest->start};
}

// Keys and values alternate up to "graph [".
bool gml_recognize(Slice text) {
    const char *limit = text.start + (slice_length(text) < RECOGNIZED_WITHIN ? slice_length(text)
                                                                             : RECOGNIZED_WITHIN);
    while (text.start < limit) {
        Slice key = take_token(&text);
        if (slice_starts(key, "#"))
            continue;
        if (slice_is_empty(key) || !isalpha((unsigned char)*key.start))
            return false;
        if (slice_is(take_token(&text), "["))
            return slice_is(key, "graph");
    }
    return false;
}

static void add_character(Tidy *tidy, unsigned long code) {
    char bytes[4];
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        bytes[i] = (char)(0x80 | (code & 0x3F));
    bytes[0] = (char)(length == 1 ? code : (0xF00U >> length | code) & 0xFF);
    tidy_add(tidy, *bytes == '"'   ? slice_of("&quot;")
                   : *bytes == '&' ? slice_of("&amp;")
                                   : (Slice){bytes, bytes + length});
}

static void add_string(Tidy *tidy, Slice string) {
    static const char *const known[] = {"&quot;", "&amp;", "&apos;", "&lt;", "&gt;", NULL};
    for (const char *mark = NULL; (mark = memchr(string.start, '&', slice_length(string)));) {
        tidy_add(tidy, (Slice){string.start, mark});
        char *end = (char *)mark + 1 + strspn(mark + 1, "abcdefghijklmnopqrstuvwxyz");
        unsigned long code = 0;
        if (mark[1] == '#' && isxdigit((unsigned char)mark[2 + (mark[2] == 'x')]))
            code = mark[2] == 'x' ? strtoul(mark + 3, &end, 16) : strtoul(mark + 2, &end, 10);
        if (*end == ';' && code && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF)) {
            add_character(tidy, code);
            string.start = end + 1;
        } else {
            tidy_put(tidy,
                     *end == ';' && slice_among((Slice){mark, end + 1}, known) ? "&" : "&amp;");
            string.start = mark + 1;
        }
    }
    tidy_add(tidy, string);
}

static void add_value(Tidy *tidy, Slice value) {
    Number number;
    if (*value.start == '"') {
        add_string(tidy, value);
    } else if (!number_parse(value, &number) ||
               (number.places == 0 && slice_length(value) > EXACT_DIGITS)) {
        tidy_put(tidy, "\"");
        add_string(tidy, value);
        tidy_put(tidy, "\"");
    } else if (is_plain_integer(value)) {
        tidy_add(tidy, value);
    } else { // igraph refuses .5 and 5.
        Text printed = {0};
        number_print(&printed, number);
        tidy_put(tidy, printed.bytes);
        text_free(&printed);
    }
}

typedef struct {
    Tidy tidy;
    Dictionary keys; // igraph gives each a value at every node or edge
    Slice key;       // that awaits its value; empty if a key is next
    size_t depth, graphs;
} Gml;

static bool add_token(const Reader *reader, Gml *gml, Slice token) {
    if (*token.start == '"' && (slice_length(token) < 2 || token.end[-1] != '"'))
        return reader_error(reader, token.start, "a quote is never closed");
    if (*token.start == '[' && gml->depth++ == MOST_DEPTH)
        return reader_error(reader, token.start, "lists are nested more than %d deep", MOST_DEPTH);
    gml->depth -= *token.start == ']' && gml->depth;
    gml->graphs += *token.start == '[' && gml->depth == 1 && slice_is(gml->key, "graph");
    if (gml->depth == 1 && slice_is(gml->key, "directed") && gml->graphs == 1)
        reader->draft->undirected = slice_is(token, "0");
    bool bracket = *token.start == '[' || *token.start == ']',
         is_key = !bracket && slice_is_empty(gml->key);
    if (is_key && dictionary_add(&gml->keys, token) >= 2 * MOST_ATTRIBUTES)
        return reader_error(reader, token.start, "there are more than %d attributes",
                            MOST_ATTRIBUTES);
    if (bracket || is_key)
        tidy_add(&gml->tidy, token);
    else
        add_value(&gml->tidy, token);
    gml->key = (Slice){token.start, is_key ? token.end : token.start};
    return true;
}

bool gml_read(const Reader *reader) {
    Gml gml = {0};
    reader->draft->undirected = true;
    for (Slice rest = reader->input->text; reader_continue(reader, rest.start);) {
        const char *before = rest.start;
        Slice token = take_token(&rest);
        if (slice_is_empty(token))
            break;
        tidy_add(&gml.tidy, (Slice){before, token.start});
        if (*token.start != '#')
            add_token(reader, &gml, token);
    }
    if (gml.depth)
        reader_error(reader, reader->input->text.end - 1,
                     "the file is cut off: a [ is never closed");
    if (gml.graphs > 1)
        report_warning(reader->report, "%s holds %zu graphs; only the first was read",
                       reader->input->name, gml.graphs);
    dictionary_free(&gml.keys);
    return igraph_read_tidy(reader, VIA_GML, &gml.tidy);
}
