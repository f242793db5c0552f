// The list of formats, and how a file's format is told: by its content first and its name second.
#include "exec/graph/read/format.h"

#include "lang/base/memory.h"

// In the order in which they are tried. The last takes whatever is not recognized.
#define EACH_FORMAT(ROW)                                                                           \
    ROW(matrix_market_format)                                                                      \
    ROW(graphml_format)                                                                            \
    ROW(gexf_format)                                                                               \
    ROW(tntp_format)                                                                               \
    ROW(pajek_format)                                                                              \
    ROW(dl_format)                                                                                 \
    ROW(dimacs_format)                                                                             \
    ROW(gml_format)                                                                                \
    ROW(networkx_format)                                                                           \
    ROW(metis_format)                                                                              \
    ROW(lgl_format)                                                                                \
    ROW(ncol_format)                                                                               \
    ROW(edge_list_format)

#define DECLARE(format) extern const Format format;
#define ADDRESS(format) &(format),
EACH_FORMAT(DECLARE)
static const Format *const formats[] = {EACH_FORMAT(ADDRESS)};

static const Format *format_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (strcasecmp(name, formats[i]->name) == 0 ||
            slice_among(slice_of(name), formats[i]->suffixes))
            return formats[i];
    return NULL;
}

static const Format *refuse_format(const char *name, Report *report) {
    Text known = {0};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        text_format(&known, "%s, ", formats[i]->name);
    report_error(report, "unknown format \"%s\"; the formats are %ssnapshot", name, known.bytes);
    text_free(&known);
    return NULL;
}

// What would pass for a list of edges between strange names.
static const char *foreign_kind(Slice text) {
    Slice line = take_content_line(&text, "#%/"), words = line, first = slice_take_word(&words);
    static const char *const dot[] = {"digraph", "graph", "strict", NULL};
    if (slice_starts(line, "<?xml") || slice_starts(line, "<!") || slice_starts(line, "<html"))
        return "a web page or XML of some other kind";
    if (slice_is(line, "{") || slice_is(line, "[") || slice_starts(line, "{\"") ||
        slice_starts(line, "[{") || slice_starts(line, "[[") || slice_starts(line, "{ \""))
        return "JSON";
    if ((slice_among(first, dot) &&
         (slice_find(line, "{") || slice_starts(slice_trim(text), "{"))) ||
        slice_starts(line, "digraph{"))
        return "Graphviz DOT";
    if (slice_starts(line, "version https://git-lfs"))
        return "a Git LFS pointer to the real file";
    return slice_starts(line, "nodedef>") ? "GDF" : NULL;
}

bool options_describe_list(const LoadOptions *options) {
    return options->source || options->target || options->delimiter || options->header ||
           options->skip || options->comments;
}

static const Format *detect_format(const Reader *reader) {
    Slice text = reader->input->text;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i]->recognize && formats[i]->recognize(text))
            return formats[i];
    if (foreign_kind(text)) {
        reader_error(
            reader, NULL,
            "this looks like %s, which cannot be loaded; format=edges reads it as a list of edges",
            foreign_kind(text));
        return NULL;
    }
    const char *dot = strrchr(text_string(&reader->input->inner_name), '.');
    const Format *named = dot ? format_named(dot + 1) : NULL;
    if (named && named != &edge_list_format && !named->trusts_suffix)
        report_warning(reader->report, "%s has no %s header, so it was read as a list of edges",
                       reader->input->name, named->title);
    return named && named->trusts_suffix && !options_describe_list(reader->options)
               ? named
               : &edge_list_format;
}

const Format *format_choose(const Reader *reader) {
    const char *name = reader->options->format;
    if (slice_is_empty(slice_trim(reader->input->text))) {
        reader_error(reader, NULL, "the file is empty");
        return NULL;
    }
    const Format *format = !name                ? detect_format(reader)
                           : format_named(name) ? format_named(name)
                                                : refuse_format(name, reader->report);
    if (!format || format == &edge_list_format || !options_describe_list(reader->options))
        return format;
    reader_error(
        reader, NULL,
        "source=, target=, delimiter=, header=, skip= and comments= are for lists of edges, but "
        "this is %s; format=edges reads it as one",
        format->title);
    return NULL;
}
