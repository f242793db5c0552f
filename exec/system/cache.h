// Where compiled code is kept between runs, and scratch folders for making it.
//
// Code is loaded from here, so the folder must be the user's own and closed to everyone else. An
// entry is built in a scratch folder and renamed into place, so shells can share a cache, and it is
// sealed with a checksum, so a damaged one is rebuilt rather than loaded.
#pragma once

#include "lang/base/report.h"

typedef struct {
    char *folder;   // null until cache_open
    bool temporary; // the user's cache folder was unfit, and this one goes with the process
} Cache;            // {0} is closed

// $XDG_CACHE_HOME/grafsh or ~/.cache/grafsh, or else a new folder in $TMPDIR. Call it before each
// use: an open folder may have been deleted or opened to others since. False, with errno set, if
// there is nowhere to write.
bool cache_open(Cache *cache);
void cache_close(Cache *cache);

// The path of the entry for this content on this kind of processor, whether or not it exists.
const char *cache_entry(const Cache *cache, Arena *arena, const char *content, const char *suffix);
// Whether the entry is there, whole, and writable by the user alone.
bool cache_holds(const char *entry);
// Seals the file `built`, which is in a scratch folder, and moves it to `entry`. Drops whatever
// has not been used for thirty days.
bool cache_store(const char *built, const char *entry);

// A new private folder inside the cache; null, with errno set, on failure.
const char *cache_scratch(const Cache *cache, Arena *arena);
// Removes a scratch folder and all that it holds.
void cache_remove_scratch(const char *folder);
// Creates a file with this text. False, with errno set, on failure.
bool cache_write(const char *path, const char *text);
