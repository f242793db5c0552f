// A table that has been through a spreadsheet or a data frame may have had its ids treated as
// quantities, so that one vertex goes by two names or two by one.
#include "exec/graph/draft/array.h"
#include "exec/graph/read/reader.h"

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

static bool is_number(Slice name) {
    Number number;
    return number_parse_local(name, '.', &number) || number_parse_local(name, ',', &number);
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
        if (!integer && !is_number(name))
            break;
        integers += integer;
        fractions += whole.end != name.end;
    }
    if (fractions && integers == names->count) {
        report_note(reader->report, "%s: ids such as 7.0 were read as integers",
                    reader->input->name);
        return drop_zero_fractions(reader->draft) || reader_out_of_memory(reader);
    }
    if (numbers < names->count)
        warn_of_first(reader, has_combining_accent,
                      "has an accent as a character of its own; names are compared byte by "
                      "byte, so it differs from the same name as it is usually typed");
    else if (integers < numbers)
        warn_of_first(
            reader, is_formatted_number,
            "looks like an id that a spreadsheet has formatted or rounded; it is kept as written");
    return report_continue(reader->report);
}
