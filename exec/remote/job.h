// One run of an emitted program: its sources, its command line, and what it says.
#pragma once

#include "backends/emit.h"
#include "exec/remote/remote.h"
#include "exec/system/cache.h"

typedef struct {
    const RemoteSettings *settings;
    const EngineContext *context;
    const Cache *cache;
    Program program;
    const char *scratch; // a folder that lasts as long as the job

    const char **words; // the command line so far
    size_t word_count;
    const char **environment; // NAME=value entries so far
    size_t variable_count;
} Job;

void job_add_word(Job *job, const char *word);
// Adds the words of a setting, split at blanks outside quotes. Nothing else is special.
bool job_add_setting(Job *job, const char *setting, const char *command);
void job_set_variable(Job *job, const char *name, const char *value);

// Where to keep what is built from the program with `options`. Lines that hold only a comment do
// not count, since they alone differ when the same query is asked of other vertices.
const char *job_cache_entry(const Job *job, const char *options, const char *suffix);
// Writes the program's file of this index as `path`, which another shell may be reading.
bool job_write_source(const Job *job, size_t index, const char *path);

// Runs the command line. Passes on the program's warnings, statistics and error; if it fails
// without giving one, the error says that `what` failed, and how.
bool job_run(Job *job, const char *what);

// A few lines that a failed command printed, indented, to end an error message with: those from a
// compiler's first error on, or else the last.
const char *job_excerpt(Arena *arena, const char *printed);
