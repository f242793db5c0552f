// Fuzzes GEXF, and the tidying of GraphML, GML, Pajek, LGL and NCOL with igraph behind it.
#include "tests/fuzz/reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const options[] = {"format=gexf",  "format=graphml", "format=gml",
                                          "format=pajek", "format=lgl",     "format=ncol",
                                          "names=label"};
    fuzz_load(data, size, options, COUNT_OF(options));
    return 0;
}
