// The two formats of the Large Graph Layout program, through igraph. NCOL has "U V [WEIGHT]" on a
// line; LGL has "# U" and then "V [WEIGHT]" for each neighbour. igraph makes up a weight for an
// edge that has none, so those edges are noted here.
#include <stdlib.h>

#include "exec/graph/read/format.h"
#include "exec/graph/read/igraph.h"

enum { SAMPLE_LINES = 200 };

static size_t count_words(Slice line) {
    size_t count = 0;
    while (!slice_is_empty(slice_take_word(&line)))
        count++;
    return count;
}

// An edge list may have one-word comments too, but not several with data between them.
static bool lgl_recognize(Slice text) {
    size_t groups = 0, lone = 0, pairs = 0, named = 0;
    bool heading = false;
    for (size_t i = 0; i < SAMPLE_LINES && !slice_is_empty(text); i++) {
        Slice line = take_content_line(&text, "");
        size_t words = count_words(line);
        bool is_heading = slice_starts(line, "# ");
        if (words > 2 || (is_heading ? words != 2 : !i))
            return false;
        groups += heading && !is_heading;
        heading = is_heading;
        Slice first = slice_take_word(&line);
        Number number;
        if (!is_heading && words == 2 && !number_parse(slice_trim(line), &number))
            return false;
        lone += words == 1;
        pairs += !is_heading && words == 2;
        named += !is_heading && words == 2 && !is_plain_integer(first);
    }
    return groups && (!pairs || named == pairs || (groups > 1 && lone));
}

static bool read_lines(const Reader *reader, IgraphFormat format) {
    size_t names = format == VIA_LGL ? 1 : 2, edges = 0;
    Tidy tidy = {0};
    Keys unweighted = {0};
    for (Slice rest = reader->input->text;
         !slice_is_empty(rest) && reader_continue(reader, rest.start);) {
        Slice line = take_content_line(&rest, format == VIA_LGL ? "" : "#");
        size_t words = count_words(line);
        bool heading = slice_starts(line, "#");
        if (!words)
            break;
        if (heading ? count_words((Slice){line.start + 1, line.end}) != 1
                    : words < names || words > names + 1 || (format == VIA_LGL && !tidy.bytes.size))
            reader_error(reader, line.start, "expected %s, found \"%.*s\"",
                         format == VIA_LGL ? "\"# VERTEX\" and then \"NEIGHBOUR [WEIGHT]\""
                                           : "\"VERTEX VERTEX [WEIGHT]\"",
                         SLICE_QUOTE(line));
        Slice weight = line;
        Number number;
        for (size_t i = 0; i < names; i++)
            slice_take_word(&weight);
        if (!heading && words > names)
            reader_number(reader, slice_trim(weight), &number);
        tidy.out_of_memory |= !heading && words == names && !keys_add(&unweighted, (Key)edges);
        edges += !heading;
        tidy_put(&tidy, tidy.bytes.size ? "\n" : "");
        tidy_add(&tidy, line);
    }
    reader->draft->undirected = format == VIA_LGL;
    bool done = igraph_read_tidy(reader, format, &tidy);
    Cells *weights = sheet_find(&reader->draft->edge_cells, "weight");
    for (size_t i = 0; done && weights && i < unweighted.count; i++)
        done = cells_erase(weights, unweighted.keys[i]) || reader_out_of_memory(reader);
    free(unweighted.keys);
    return done;
}

static bool lgl_read(const Reader *reader) {
    return read_lines(reader, VIA_LGL);
}

static bool ncol_read(const Reader *reader) {
    return read_lines(reader, VIA_NCOL);
}

const Format lgl_format = {
    .name = "lgl",
    .title = "LGL",
    .trusts_suffix = true,
    .recognize = lgl_recognize,
    .read = lgl_read,
};

const Format ncol_format = {
    .name = "ncol",
    .title = "NCOL",
    .trusts_suffix = true,
    .read = ncol_read,
};
