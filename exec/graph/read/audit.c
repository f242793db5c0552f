// A second look at a table that was read without a fault. A spreadsheet or a data frame may have
// treated its ids as quantities, so that one vertex goes by two names or two by one. And a table
// without a header may never have been a list of edges.
#include "exec/graph/draft/array.h"
#include "exec/graph/read/reader.h"

enum { SAMPLE_EDGES = 200 };

// The integer that `name` is with ".0" after it; or `name`.
static Slice without_zero_fraction(Slice name) {
    Slice whole = {name.start, name.end - (slice_length(name) > 2 ? 2 : 0)};
    return slice_is((Slice){whole.end, name.end}, ".0") && is_plain_integer(whole) ? whole : name;
}

static bool drop_zero_fractions(Draft *draft) {
    Dictionary old = draft->names;
    draft->names = (Dictionary){0};
    Key *keys = memory_array(old.count, sizeof *keys);
    bool done = keys != NULL;
    for (size_t i = 0; done && i < old.count; i++)
        done = (keys[i] = draft_key(draft, without_zero_fraction(dictionary_string(&old, i)))) !=
               NO_KEY;
    Keys *lists[] = {&draft->sources, &draft->targets, &draft->declared};
    for (size_t list = 0; done && list < COUNT_OF(lists); list++)
        for (size_t i = 0; i < lists[list]->count; i++)
            if (lists[list]->keys[i] >= KEY_TEXT)
                lists[list]->keys[i] = keys[lists[list]->keys[i] - KEY_TEXT];
    free(keys);
    dictionary_free(&old);
    return done;
}

// 1,000 or 1.23457E+15, but not 007 or 2.5.
static bool is_formatted_number(Slice name) {
    Number number;
    if (number_parse_local(name, '.', &number) && number.places == 0 && number.digits >= 1000 &&
        strpbrk(name.start, ",' \xC2\xE2+"))
        return true;
    return number_parse_local(name, ',', &number) && number.places == 0 &&
           strpbrk(name.start, ".+") && is_digit(*name.start);
}

// What is left of "1: 2 3" or "(1, 2)" once it is split into fields.
static bool is_punctuated_number(Slice name) {
    size_t before = strspn(name.start, "([{"), digits = strspn(name.start + before, "0123456789");
    size_t after = strspn(name.start + before + digits, ")]}:;,");
    return digits && before + after && before + digits + after == slice_length(name);
}

// U+0300 to U+033F, which holds the accents of European languages.
static bool has_combining_accent(Slice name) {
    return memchr(name.start, 0xCC, slice_length(name));
}

static void warn_of_first(const Reader *reader, bool (*is_suspect)(Slice), const char *warning) {
    const Dictionary *names = &reader->draft->names;
    for (size_t i = 0; i < names->count; i++) {
        Slice name = dictionary_string(names, i);
        if (is_suspect(name)) {
            report_warning(reader->report, "%s: the name \"%.*s\" %s", reader->input->name,
                           SLICE_QUOTE(name), warning);
            return;
        }
    }
}

bool reader_audit_names(const Reader *reader) {
    const Dictionary *names = &reader->draft->names;
    size_t numbers = 0, integers = 0, fractions = 0;
    for (; numbers < names->count; numbers++) {
        Slice name = dictionary_string(names, numbers), whole = without_zero_fraction(name);
        bool integer = is_plain_integer(whole);
        if (!integer && !is_local_number(name))
            break;
        integers += integer;
        fractions += whole.end != name.end;
    }
    if (fractions && integers == names->count) {
        report_note(reader->report, "%s: ids such as 7.0 were read as integers",
                    reader->input->name);
        return drop_zero_fractions(reader->draft) || reader_out_of_memory(reader);
    }
    if (numbers < names->count && is_punctuated_number(dictionary_string(names, numbers)))
        warn_of_first(reader, is_punctuated_number,
                      "is a number with punctuation, and is kept as written; a list of edges has "
                      "two bare names on each line");
    else if (numbers < names->count)
        warn_of_first(reader, has_combining_accent,
                      "has an accent as a character of its own; names are compared byte by "
                      "byte, so it differs from the same name as it is usually typed");
    else if (integers < numbers)
        warn_of_first(
            reader, is_formatted_number,
            "looks like an id that a spreadsheet has formatted or rounded; it is kept as written");
    return report_continue(reader->report);
}

// "VERTICES EDGES", or "ROWS COLUMNS ENTRIES" as in a matrix without its banner.
static bool starts_with_counts(const Draft *draft) {
    const Key *sources = draft->sources.keys, *targets = draft->targets.keys;
    size_t others = draft->sources.count - 1;
    if (others < 2 || draft->names.count)
        return false;
    const Cells *third = draft->edge_value;
    bool counts = targets[0] == others ||
                  (third && sources[0] == targets[0] && third->count && !cells_hold_text(third) &&
                   number_to_double(column_number(&third->column, 0)) == (double)others);
    for (size_t i = 1; counts && i <= others; i++)
        counts = sources[i] <= sources[0] && targets[i] <= sources[0];
    return counts;
}

// "SUBJECT RELATION OBJECT": the third column has names from the first, and the second has none.
static bool holds_triples(const Draft *draft) {
    const Cells *third = draft->edge_cells.count ? draft->edge_cells.columns[0] : NULL;
    if (!third || !cells_hold_text(third))
        return false;
    size_t count = draft->sources.count < SAMPLE_EDGES ? draft->sources.count : SAMPLE_EDGES;
    bool in_second = false, in_third = false;
    Text scratch = {0};
    for (size_t i = 0; i < count && !in_second; i++) {
        Slice name = draft_name(draft, draft->sources.keys[i], &scratch);
        for (size_t j = 0; j < count; j++) {
            in_second |= draft->sources.keys[i] == draft->targets.keys[j];
            in_third |= slice_equal(name, cells_spelling(third, j, NULL));
        }
    }
    text_free(&scratch);
    return in_third && !in_second;
}

void reader_audit_shape(const Reader *reader) {
    if (starts_with_counts(reader->draft))
        report_warning(reader->report,
                       "%s: the first row was read as an edge, but may count the vertices and "
                       "edges; skip=1 passes over it and header=no silences this",
                       reader->input->name);
    else if (holds_triples(reader->draft))
        report_warning(reader->report,
                       "%s: edges were taken to end in the second column, but the third has names "
                       "of vertices; target=3 or target=2 settles it",
                       reader->input->name);
}
