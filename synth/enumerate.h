// The search for one function of a kernel: the smallest term that the solver accepts.
#pragma once

#include "synth/synthesis.h"

enum { MOST_TERMINALS = 24, SMALL_SEARCH = 4, LARGE_SEARCH = 7 };

typedef struct Search Search;
struct Search {
    const char *function; // "P"
    const Term *meaning;  // of the slot that it is for
    const Type *type;
    size_t most_size;

    const Term *terminals[MOST_TERMINALS + 1]; // preferred ones first
    size_t terminal_count;
    // Optional: the spec unfolded by one edge and folded back into slots. It counts as a term of
    // size SMALL_SEARCH, so that anything shorter is preferred.
    const Term *unfolded;

    // On a sample, a candidate with these replacements must give the value of `wanted`.
    Replacements inputs;
    const Term *wanted;

    // Asked about each candidate that passes all samples. A witness, which becomes a sample, has
    // the values of search_watched. Sets `condition` to the one that it asked about last.
    Decision (*verify)(Synthesis *synthesis, const Search *search, const Term *candidate,
                       const char **condition);
    const void *context;
};

// Adds it unless it is there already or there is no room.
void search_offer(Search *search, const Term *terminal);

// Sets the obligation to watch the terminals under `inputs`, and then `wanted`.
void search_watched(const Synthesis *synthesis, const Search *search, Replacements inputs,
                    const Term *wanted, Obligation *obligation);

// A term of the search's type, or null.
const Term *search_run(Synthesis *synthesis, const Search *search);
