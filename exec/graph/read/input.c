// Maps a file, or collects what comes through a pipe.
#include "exec/graph/read/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_BYTES = 1 << 20, HUGE_PAGE = 2 << 20, POLL_MILLISECONDS = 50 };

static size_t page_size(void) {
    return (size_t)sysconf(_SC_PAGESIZE);
}

// Linux aligns a mapping of whole huge pages, and can then map a file with them.
static size_t padded(size_t size) {
    size_t unit = size < HUGE_PAGE ? page_size() : HUGE_PAGE;
    return (size + INPUT_PADDING) / unit * unit + unit;
}

bool bytes_reserve(Bytes *bytes, size_t more) {
    size_t needed = bytes->size + more;
    if (needed + INPUT_PADDING <= bytes->capacity)
        return true;
    // The kernel would promise more than it has, and kill the process when an endless pipe uses it.
    if (needed > (size_t)sysconf(_SC_PHYS_PAGES) * page_size() / 2)
        return false;
    size_t capacity = padded(needed + bytes->size / 4);
    void *mapping = bytes->bytes ? mremap(bytes->bytes, bytes->capacity, capacity, MREMAP_MAYMOVE)
                                 : mmap(NULL, capacity, PROT_READ | PROT_WRITE,
                                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED)
        return false;
    bytes->bytes = mapping;
    bytes->capacity = capacity;
    return true;
}

bool bytes_add(Bytes *bytes, Slice slice) {
    if (!bytes_reserve(bytes, slice_length(slice)))
        return false;
    memcpy(bytes->bytes + bytes->size, slice.start, slice_length(slice));
    bytes->size += slice_length(slice);
    return true;
}

void bytes_free(Bytes *bytes) {
    if (bytes->bytes)
        munmap(bytes->bytes, bytes->capacity);
    if (bytes->from_file)
        close(bytes->file);
    *bytes = (Bytes){0};
}

// The file is laid over zeroed pages, which supply the padding.
static bool map_file(Bytes *bytes, int file, size_t size) {
    void *zeros = mmap(NULL, padded(size), PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (zeros == MAP_FAILED)
        return false;
    if (mmap(zeros, size, PROT_READ, MAP_PRIVATE | MAP_FIXED, file, 0) == MAP_FAILED) {
        munmap(zeros, padded(size));
        return false;
    }
    *bytes = (Bytes){zeros, size, padded(size), .from_file = true, .file = file};
    return true;
}

static bool read_stream(Input *input, int file, Report *report) {
    Bytes *bytes = &input->bytes;
    while (report_continue(report)) {
        if (!bytes_reserve(bytes, READ_BYTES))
            return report_out_of_memory(report, "reading the file");
        if (poll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0)
            continue;
        ssize_t count = read(file, bytes->bytes + bytes->size, READ_BYTES);
        if (count == 0)
            return true;
        if (count < 0 && errno != EINTR && errno != EAGAIN)
            return report_error(report, "cannot read %s: %s", input->name, strerror(errno));
        bytes->size += count > 0 ? (size_t)count : 0;
        report_progress(report, "reading", (double)bytes->size, 0);
    }
    return false;
}

bool input_open(Input *input, const char *path, Report *report) {
    if (strcmp(path, "-") == 0) {
        *input = (Input){.name = "standard input"};
        return read_stream(input, STDIN_FILENO, report);
    }
    *input = (Input){.name = path};
    text_add(&input->inner_name, basename(path));
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); // a pipe may have no writer yet
    struct stat status;
    bool done = file >= 0 && fstat(file, &status) == 0;
    if (!done)
        report_error(report, "cannot open %s: %s", path, strerror(errno));
    else if (S_ISDIR(status.st_mode))
        done = report_error(report, "%s is a folder, not a graph file", path);
    else if (!S_ISREG(status.st_mode) || !status.st_size ||
             !map_file(&input->bytes, file, (size_t)status.st_size))
        done = read_stream(input, file, report);
    if (file >= 0 && !input->bytes.from_file)
        close(file);
    return done;
}

bool input_from_memory(Input *input, Slice contents, Report *report) {
    *input = (Input){.name = "text"};
    return bytes_add(&input->bytes, contents) || report_out_of_memory(report, "reading the text");
}

const char *input_peek(const Input *input, const char *at, size_t size, char *buffer) {
    const Bytes *bytes = &input->bytes;
    return bytes->from_file && pread(bytes->file, buffer, size, at - bytes->bytes) == (ssize_t)size
               ? buffer
               : at;
}

Bytes input_detach(Input *input) {
    Bytes bytes = input->bytes;
    if (bytes.from_file)
        close(bytes.file);
    input->bytes = (Bytes){0};
    return bytes;
}

void input_release(const Input *input, Slice part) {
    size_t first = (size_t)(part.start - input->bytes.bytes) / page_size() + 1;
    size_t last = (size_t)(part.end - input->bytes.bytes) / page_size();
    if (input->bytes.from_file && first < last)
        madvise(input->bytes.bytes + first * page_size(), (last - first) * page_size(),
                MADV_DONTNEED);
}

void input_close(Input *input) {
    bytes_free(&input->bytes);
    text_free(&input->inner_name);
    input->text = (Slice){0};
}
