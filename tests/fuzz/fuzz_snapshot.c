// Fuzzes the reader of snapshots, with the checksum put right so that it hides nothing.
#include "tests/fuzz/reading.h"
#include "tests/support/snapshot.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const options[] = {"format=snapshot"};
    char *bytes = memcpy(memory_require(NULL, size), data, size);
    snapshot_reseal(bytes, size);
    fuzz_load(bytes, size, options, COUNT_OF(options));
    free(bytes);
    return 0;
}
