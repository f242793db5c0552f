// The bytes of a file, whole and in memory: unpacked, and then decoded to UTF-8.
#pragma once

#include "exec/graph/slice.h"
#include "lang/base/report.h"

enum { INPUT_PADDING = 64 };

// Always a private mapping, with INPUT_PADDING zero bytes after its contents.
typedef struct {
    char *bytes;
    size_t size, capacity;
    bool from_file; // so pages that are dropped come back when they are read
    int file;       // open, if `from_file`
} Bytes;            // {0} is empty

// Makes room for `more` bytes after `size`. False if memory ran out.
bool bytes_reserve(Bytes *bytes, size_t more);
bool bytes_add(Bytes *bytes, Slice slice);
void bytes_free(Bytes *bytes);

static inline Slice bytes_slice(const Bytes *bytes) {
    return (Slice){bytes->bytes, bytes->bytes + bytes->size};
}

typedef struct {
    const char *name; // for messages
    Text inner_name;  // without folders and .gz, or the member of an archive; hints at the format
    Bytes bytes;
    Slice text; // set by input_decode
} Input;

// "-" is standard input.
bool input_open(Input *input, const char *path, Report *report);
bool input_from_memory(Input *input, Slice contents, Report *report);
// Undoes compression and takes the graph out of an archive: `member`, if that is not null.
bool input_unpack(Input *input, const char *member, Report *report);
// Leaves valid UTF-8 without a byte-order mark, zero bytes or bare carriage returns. `encoding`
// may be null.
bool input_decode(Input *input, const char *encoding, Report *report);
// The `size` bytes at `at`. A file's are copied to `buffer`, which for one look costs a fifth of
// mapping them.
const char *input_peek(const Input *input, const char *at, size_t size, char *buffer);
// Hands the mapping over to the caller, who must unmap its `capacity`.
Bytes input_detach(Input *input);
// Says that a part has been read, so that it need not count against memory.
void input_release(const Input *input, Slice part);
void input_close(Input *input);
