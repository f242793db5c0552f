// Fuzzes the formats that number their vertices: Matrix Market, DIMACS, METIS, TNTP and DL.
#include "tests/fuzz/reading.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const options[] = {"format=mtx",  "format=dimacs", "format=metis",
                                          "format=tntp", "format=dl",     "directed",
                                          "simple"};
    fuzz_load(data, size, options, COUNT_OF(options));
    return 0;
}
