// Fuzzes unpacking, decoding, telling formats apart, and the readers of lists of edges.
#include "tests/fuzz/reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const options[] = {
        "undirected",      "simple",
        "format=edges",    "format=networkx",
        "header=yes",      "header=no",
        "decimal=comma",   "source=2",
        "target=to",       "skip=1",
        "comments=none",   "delimiter=space",
        "encoding=UTF-16", "vertices=tests/fuzz/seeds/edge_list/konect.txt"};
    fuzz_load(data, size, options, COUNT_OF(options));
    return 0;
}
