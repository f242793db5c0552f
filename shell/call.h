// One statement being carried out, and the reading of a command's arguments.
//
// Arguments are words between blanks. Any part of a word may stand in double quotes, where \" and
// \\ are escapes, or in single quotes; outside them a backslash protects a blank or a quote.
#pragma once

#include "shell/session.h"

typedef struct {
    Session *session;
    Report *report;
    Arena arena;       // freed with the statement
    Span rest;         // the text not yet read
    const char *usage; // of the command: ":top N QUERY"
    Text out;          // printed if the statement succeeds, so that an error leaves no half answer
} Call;

// Whether anything but blanks and a comment is left.
bool call_has_more(Call *call);
// The next word, or null at the end.
const char *call_word(Call *call);
// The same, with a leading ~/ expanded.
const char *call_path(Call *call);
// All the words that are left.
const char **call_words(Call *call, size_t *count);
// What is left, as written.
const char *call_rest(Call *call);
// Reads the next word only if it is `flag`.
bool call_flag(Call *call, const char *flag);

// Each of these is false with an error.
bool call_misused(Call *call);
bool call_expect_end(Call *call);
bool call_expect_graph(Call *call);
// Also merges any edits into its arrays, which is how all but edits and watches read it.
bool call_expect_settled_graph(Call *call);
// For a `name` that is not among `known`, which ends with null. `kind` is "setting", say.
bool call_unknown(Call *call, const char *kind, const char *name, const char *const *known);

// Notes a command that made or changed the graph in the session's recipe.
void call_record(Call *call, const char *command, size_t count, const char *const *words);

// Adds `word` so that call_word reads it back.
void word_quote(Text *out, const char *word);
// False unless all of `word` is a whole number within the bounds.
bool word_to_integer(const char *word, long least, long most, long *number);
// The position of `word` in a list that ends with null, or -1.
int word_index(const char *word, const char *const *list);
// "a, b or c"
void word_add_list(Text *out, const char *const *list);
