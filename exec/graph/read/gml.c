// GML, through igraph. Tidying keeps every line where it is. It decodes numeric character
// references, drops comments, and bounds the nesting, which igraph follows by recursion. It quotes
// values, which igraph would round; puts keys of the draft for ids, which igraph wants to be 32-bit
// integers; and calls every graph directed, or igraph would turn some edges round.
#include <ctype.h>
#include <stdlib.h>

#include "exec/graph/read/format.h"
#include "exec/graph/read/igraph.h"

enum { MOST_DEPTH = 100, RECOGNIZED_WITHIN = 1 << 16 };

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
static bool gml_recognize(Slice text) {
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

static void add_text(Tidy *tidy, Slice value) {
    const char *quote = *value.start == '"' ? "" : "\"";
    tidy_put(tidy, quote);
    add_string(tidy, value);
    tidy_put(tidy, quote);
}

typedef struct {
    const Reader *reader;
    Tidy tidy;
    Text scratch;
    Dictionary keys; // igraph gives each a value at every node or edge
    Slice key;       // that awaits its value; empty if a key is next
    Slice element;   // the key of the last list that was opened inside another
    size_t depth, graphs;
    bool in_first_graph;
} Gml;

// Keys are compared as igraph does, with their letter case.
static bool awaits_id(const Gml *gml) {
    return gml->in_first_graph && gml->depth == 2 &&
           (slice_equal(gml->element, slice_of("node"))
                ? slice_equal(gml->key, slice_of("id"))
                : slice_equal(gml->element, slice_of("edge")) &&
                      (slice_equal(gml->key, slice_of("source")) ||
                       slice_equal(gml->key, slice_of("target"))));
}

static bool add_id(Gml *gml, Slice id) {
    Number number;
    text_truncate(&gml->scratch, 0);
    if (*id.start == '"') {
        id = (Slice){id.start + 1, id.end - 1};
    } else if (!is_plain_integer(id) && number_parse(id, &number) && number.places == 0) {
        number_print(&gml->scratch, number);
        id = slice_of(gml->scratch.bytes);
    }
    if (slice_is_empty(id))
        return reader_error(gml->reader, id.start, "an id is empty");
    Key key = draft_key(gml->reader->draft, id);
    gml->tidy.out_of_memory |= key == NO_KEY;
    text_truncate(&gml->scratch, 0);
    text_format(&gml->scratch, " %d ", (int32_t)key);
    tidy_put(&gml->tidy, gml->scratch.bytes);
    return true;
}

static bool set_direction(const Gml *gml, Slice value) {
    static const char *const yes[] = {"1", "true", "\"1\"", "\"true\"", NULL};
    static const char *const no[] = {"0", "false", "\"0\"", "\"false\"", NULL};
    gml->reader->draft->undirected = slice_among(value, no);
    return slice_among(value, yes) || slice_among(value, no) ||
           reader_error(gml->reader, value.start, "expected directed 0 or 1, found \"%.*s\"",
                        SLICE_QUOTE(value));
}

static bool add_value(Gml *gml, Slice value) {
    if (awaits_id(gml))
        return add_id(gml, value);
    if (gml->depth == 0 && is_plain_integer(value)) // the version
        tidy_add(&gml->tidy, value);
    else
        add_text(&gml->tidy, value);
    return gml->depth != 1 || !gml->in_first_graph || !slice_is(gml->key, "directed") ||
           set_direction(gml, value);
}

static bool is_key_character(char byte) {
    return byte == '_' || (isascii(byte) && isalnum(byte));
}

// igraph would split a key at any other character.
static bool add_key(Gml *gml, Slice key) {
    if (is_digit(*key.start) || !is_key_character(*key.start))
        return reader_error(gml->reader, key.start, "expected a key, found \"%.*s\"",
                            SLICE_QUOTE(key));
    uint32_t index = dictionary_add(&gml->keys, key);
    if (index >= 2 * MOST_ATTRIBUTES)
        return index == NO_ENTRY
                   ? reader_out_of_memory(gml->reader)
                   : reader_error(gml->reader, key.start, "there are more than %d attributes",
                                  MOST_ATTRIBUTES);
    for (const char *at = key.start; at < key.end; at++)
        tidy_add(&gml->tidy, is_key_character(*at) ? (Slice){at, at + 1} : slice_of("_"));
    if (gml->depth == 1 && slice_is(key, "directed"))
        tidy_put(&gml->tidy, "InFile");
    return true;
}

static bool open_list(Gml *gml, const char *at) {
    if (gml->depth++ == MOST_DEPTH)
        return reader_error(gml->reader, at, "lists are nested more than %d deep", MOST_DEPTH);
    bool is_graph = gml->depth == 1 && slice_equal(gml->key, slice_of("graph"));
    gml->graphs += is_graph;
    if (gml->depth == 1)
        gml->in_first_graph = is_graph && gml->graphs == 1;
    if (gml->depth == 2)
        gml->element = gml->key;
    tidy_put(&gml->tidy, is_graph ? "[ directed 1 " : "[");
    return true;
}

static bool add_token(Gml *gml, Slice token) {
    if (*token.start == '"' && (slice_length(token) < 2 || token.end[-1] != '"'))
        return reader_error(gml->reader, token.start, "a quote is never closed");
    bool is_key = !strchr("[]", *token.start) && slice_is_empty(gml->key), done = true;
    if (*token.start == ']') {
        gml->depth -= gml->depth > 0;
        tidy_add(&gml->tidy, token);
    } else {
        done = *token.start == '[' ? open_list(gml, token.start)
               : is_key            ? add_key(gml, token)
                                   : add_value(gml, token);
    }
    gml->key = (Slice){token.start, is_key ? token.end : token.start};
    return done;
}

static bool gml_read(const Reader *reader) {
    Gml gml = {.reader = reader};
    reader->draft->undirected = true;
    for (Slice rest = reader->input->text; reader_continue(reader, rest.start);) {
        const char *before = rest.start;
        Slice token = take_token(&rest);
        if (slice_is_empty(token))
            break;
        tidy_add(&gml.tidy, (Slice){before, token.start});
        if (*token.start != '#')
            add_token(&gml, token);
    }
    if (gml.depth)
        reader_error(reader, reader->input->text.end - 1,
                     "the file is cut off: a [ is never closed");
    if (gml.graphs > 1)
        report_warning(reader->report, "%s holds %zu graphs; only the first was read",
                       reader->input->name, gml.graphs);
    dictionary_free(&gml.keys);
    text_free(&gml.scratch);
    return igraph_read_tidy(reader, VIA_GML, &gml.tidy);
}

const Format gml_format = {
    .name = "gml",
    .title = "GML",
    .trusts_suffix = true,
    .recognize = gml_recognize,
    .read = gml_read,
};
