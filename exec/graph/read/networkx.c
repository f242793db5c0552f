// The edge lists that NetworkX writes unless told otherwise: 1 2 {'weight': 3, 'kind': 'rail'}
#include "exec/graph/read/format.h"

static bool networkx_recognize(Slice text) {
    Slice line = take_content_line(&text, "#");
    slice_take_word(&line);
    slice_take_word(&line);
    line = slice_trim(line);
    return slice_is(line, "{}") || (slice_starts(line, "{'") && line.end[-1] == '}');
}

// Takes a Python literal up to `stop`, which does not count inside quotes or brackets. A string
// loses its quotes, and np.float64(2.5) its wrapping.
static Slice take_literal(Slice *rest, char stop) {
    const char *at = rest->start;
    char quote = 0;
    for (int depth = 0; at < rest->end && (quote || depth > 0 || *at != stop); at++) {
        if (quote && *at == '\\' && at + 1 < rest->end)
            at++;
        else if (quote ? *at == quote : *at == '\'' || *at == '"')
            quote = (char)(quote ? 0 : *at);
        else if (!quote)
            depth += (strchr("([{", *at) != NULL) - (strchr(")]}", *at) != NULL);
    }
    Slice literal = slice_trim((Slice){rest->start, at});
    rest->start = at + (at < rest->end);
    const char *open = slice_starts(literal, "np.") ? slice_find(literal, "(") : NULL;
    if (open && literal.end[-1] == ')')
        literal = (Slice){open + 1, literal.end - 1};
    if (slice_length(literal) >= 2 && strchr("'\"", *literal.start) &&
        literal.end[-1] == *literal.start)
        literal = (Slice){literal.start + 1, literal.end - 1};
    return literal;
}

static bool read_edge(const Reader *reader, Slice line, Text *name) {
    Draft *draft = reader->draft;
    Slice rest = line, source = slice_take_word(&rest), target = slice_take_word(&rest);
    rest = slice_trim(rest);
    if (!slice_starts(rest, "{") || rest.end[-1] != '}')
        return reader_error(reader, line.start, "expected two vertices and {...}, found \"%.*s\"",
                            SLICE_QUOTE(line));
    for (rest = slice_trim((Slice){rest.start + 1, rest.end - 1}); !slice_is_empty(rest);) {
        Slice key = take_literal(&rest, ':'), value = take_literal(&rest, ',');
        if (slice_is_empty(key))
            return reader_error(reader, line.start, "an attribute has no name in \"%.*s\"",
                                SLICE_QUOTE(line));
        text_truncate(name, 0);
        text_add_bytes(name, key.start, slice_length(key));
        Cells *cells = sheet_find(&draft->edge_cells, text_string(name));
        if (!cells || strcmp(cells->name, text_string(name)) != 0)
            cells = sheet_add(&draft->edge_cells, key, reader->report);
        if (!cells || !cells_put_text(cells, draft->sources.count, value, line.start))
            return reader_out_of_memory(reader);
    }
    return draft_add_edge(draft, draft_key(draft, source), draft_key(draft, target)) ||
           reader_out_of_memory(reader);
}

static bool networkx_read(const Reader *reader) {
    Text name = {0};
    bool done = true;
    for (Slice rest = reader->input->text, line;
         done && !slice_is_empty(line = take_content_line(&rest, "#"));)
        done = reader_continue(reader, line.start) && read_edge(reader, line, &name);
    text_free(&name);
    return done;
}

const Format networkx_format = {
    .name = "networkx",
    .title = "NetworkX edge list",
    .recognize = networkx_recognize,
    .read = networkx_read,
};
