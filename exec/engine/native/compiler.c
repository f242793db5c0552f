#include "exec/engine/native/compiler.h"

#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "exec/system/process.h"
#include "lang/base/memory.h"

enum { EXCUSE_BYTES = 400 };

struct Library {
    Library *older;
    void *handle;
    char text[]; // its source
};

// No -ffast-math and no contraction: both tiers must round alike.
static const char *const FLAGS[] = {
    "-std=gnu11",
    "-O2", // -O3 takes half as long again, for code that is no faster
    "-ftree-vectorize",
    "-march=native",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fopenmp",
    "-fPIC",
    "-shared",
    "-pipe",
    "-w",
#ifdef __SANITIZE_ADDRESS__
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    "-O1",
    "-g",
#endif
};

static const char *compiler_name(void) {
    const char *name = getenv("GRAFSH_CC");
    return name && *name ? name : "cc";
}

static bool build(const char *scratch, const char *text, const char *entry, Arena *arena,
                  Text *excuse, Report *report) {
    const char *input = arena_format(arena, "%s/kernel.c", scratch);
    const char *output = arena_format(arena, "%s/kernel.so", scratch);
    if (!cache_write(input, text)) {
        text_format(excuse, "cannot write %s: %s", input, strerror(errno));
        return false;
    }
    const char *arguments[COUNT_OF(FLAGS) + 6] = {compiler_name(), input, "-o", output, "-lm"};
    memcpy(arguments + 5, FLAGS, sizeof FLAGS);
    const char *environment[] = {arena_format(arena, "TMPDIR=%s", scratch), NULL};
    Text said = {0};
    int status = 0;
    ProcessResult result = process_run(
        &(Command){arguments, environment, &said, &said, "compiling kernels"}, &status, report);
    const char *complaint = strstr(text_string(&said), "error");
    complaint = complaint ? complaint : text_string(&said);
    size_t length = strcspn(complaint, "\n");
    if (result == PROCESS_NOT_STARTED)
        text_format(excuse, "the C compiler `%s` cannot be run: %s", arguments[0],
                    strerror(status));
    else if (result == PROCESS_FAILED)
        text_format(excuse, "the C compiler `%s` failed with status %d%s%.*s", arguments[0], status,
                    length ? ": " : "", length < EXCUSE_BYTES ? (int)length : EXCUSE_BYTES,
                    complaint);
    text_free(&said);
    if (result != PROCESS_SUCCEEDED)
        return false;
    if (cache_store(output, entry))
        return true;
    if (errno == ENOENT)
        text_format(excuse, "the C compiler `%s` wrote nothing", arguments[0]);
    else
        text_format(excuse, "cannot store %s: %s", entry, strerror(errno));
    return false;
}

static bool build_entry(const Cache *cache, const char *text, const char *entry, Arena *arena,
                        Text *excuse, Report *report) {
    const char *scratch = cache_scratch(cache, arena);
    if (!scratch) {
        text_format(excuse, "cannot write in %s: %s", cache->folder, strerror(errno));
        return false;
    }
    bool built = build(scratch, text, entry, arena, excuse, report);
    cache_remove_scratch(scratch);
    return built;
}

static void *open_library(Cache *cache, const char *text, Text *excuse, Report *report) {
    if (!cache_open(cache)) {
        text_format(excuse, "there is no private folder to compile in: %s", strerror(errno));
        return NULL;
    }
    Arena arena = {0};
    Text content = {0};
    text_add(&content, compiler_name());
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++)
        text_add(&content, FLAGS[i]);
    text_add(&content, text);
    const char *entry = cache_entry(cache, &arena, text_finish(&content, &arena), ".so");

    void *handle = cache_holds(entry) ? dlopen(entry, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!handle && build_entry(cache, text, entry, &arena, excuse, report)) {
        handle = dlopen(entry, RTLD_NOW | RTLD_LOCAL);
        if (!handle)
            text_format(excuse, "compiled code cannot be loaded: %s", dlerror());
    }
    arena_free(&arena);
    return handle;
}

static Library *library_of(Compiler *compiler, const char *text, Text *excuse, Report *report) {
    for (Library *library = compiler->libraries; library; library = library->older)
        if (strcmp(library->text, text) == 0)
            return library;
    void *handle = open_library(&compiler->cache, text, excuse, report);
    if (!handle)
        return NULL;
    size_t size = strlen(text) + 1;
    Library *library = memory_require(NULL, sizeof *library + size);
    *library = (Library){compiler->libraries, handle};
    compiler->libraries = library;
    memcpy(library->text, text, size);
    return library;
}

// POSIX lets a function's address pass through a void pointer; C needs the copy.
static bool find_function(void *handle, const char *name, void *function) {
    void *address = dlsym(handle, name);
    memcpy(function, &address, sizeof address);
    return address != NULL;
}

bool compiler_load(Compiler *compiler, const Algorithm steps[MOST_STEPS], Module *module,
                   Text *excuse, Report *report) {
#define ALGORITHM_SYMBOL(constant, name, pulls) [constant] = "schedule_" #name,
    static const char *const SYMBOLS[ALGORITHM_COUNT] = {ALGORITHMS(ALGORITHM_SYMBOL)};
    Library *library = library_of(compiler, module->source.text, excuse, report);
    if (!library)
        return false;
    bool found = find_function(library->handle, "module_holds", &module->holds) &&
                 find_function(library->handle, "module_read", &module->read);
    for (size_t i = 0; i < MOST_STEPS && steps[i] != ALGORITHM_NONE; i++)
        found &= find_function(library->handle, SYMBOLS[steps[i]], &module->steps[i]);
    if (!found)
        text_format(excuse, "the C compiler `%s` made a library without the kernels",
                    compiler_name());
    return found;
}

void compiler_free(Compiler *compiler) {
    while (compiler->libraries) {
        Library *library = compiler->libraries;
        compiler->libraries = library->older;
        dlclose(library->handle);
        free(library);
    }
    cache_close(&compiler->cache);
}
