// Matches words against a table of options.
#include "exec/graph/options.h"

#include <inttypes.h>

#include "lang/base/suggest.h"

static bool refuse(const char *word, const Option *table, size_t table_count, Report *report) {
    Text name = {0}, known = {0};
    text_add_bytes(&name, word, strcspn(word, "="));
    Suggestion suggestion = {.wanted = text_string(&name)};
    suggestion_offer(&suggestion, "directed");
    suggestion_offer(&suggestion, "undirected");
    suggestion_offer(&suggestion, "simple");
    for (size_t i = 0; i < table_count; i++) {
        suggestion_offer(&suggestion, table[i].name);
        text_format(&known, ", %s=", table[i].name);
    }
    if (suggestion.nearest)
        report_error(report, "unknown option \"%s\"; did you mean %s?", word, suggestion.nearest);
    else if (!strchr(word, '=') && strpbrk(word, "./"))
        report_error(report, "unknown option \"%s\"; a path with spaces in it needs quotes", word);
    else
        report_error(report,
                     "unknown option \"%s\"; the options are directed, undirected, simple%s", word,
                     text_string(&known));
    text_free(&name);
    text_free(&known);
    return false;
}

static bool parse_one(const char *word, const Option *table, size_t table_count, Report *report) {
    size_t length = strcspn(word, "=");
    for (size_t i = 0; i < table_count; i++) {
        if (!slice_is((Slice){word, word + length}, table[i].name))
            continue;
        if (!word[length] || !word[length + 1])
            return report_error(report, "the option %s needs a value: %s=...", table[i].name,
                                table[i].name);
        *table[i].value = word + length + 1;
        return true;
    }
    return refuse(word, table, table_count, report);
}

bool options_parse(size_t count, const char *const *words, const Option *table, size_t table_count,
                   BuildOptions *build, Report *report) {
    for (size_t i = 0; i < count; i++) {
        bool directed = strcmp(words[i], "directed") == 0;
        if (directed || strcmp(words[i], "undirected") == 0) {
            Direction direction = directed ? DIRECTION_DIRECTED : DIRECTION_UNDIRECTED;
            if (build->direction != DIRECTION_AS_FOUND && build->direction != direction)
                return report_error(report, "a graph cannot be both directed and undirected");
            build->direction = direction;
        } else if (strcmp(words[i], "simple") == 0) {
            build->simple = true;
        } else if (!parse_one(words[i], table, table_count, report)) {
            return false;
        }
    }
    return true;
}

bool option_count(const char *name, const char *value, uint64_t least, uint64_t most,
                  uint64_t *count, Report *report) {
    Number number;
    if (!value)
        return true;
    if (!number_parse(slice_of(value), &number) || number.places != 0 || number.digits < 0 ||
        (uint64_t)number.digits < least || (uint64_t)number.digits > most)
        return report_error(report, "%s=%s: expected a whole number from %" PRIu64 " to %" PRIu64,
                            name, value, least, most);
    *count = (uint64_t)number.digits;
    return true;
}
