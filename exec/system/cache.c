#include "exec/system/cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "lang/base/memory.h"

enum {
    PRIVATE = 0700,
    OPEN_TO_OTHERS = S_IWGRP | S_IWOTH,
    OPEN_FOLDERS = 16,
    KEPT_SECONDS = 30 * 24 * 60 * 60
};

// FNV-1a in 128 bits. It tells honest contents apart; the folder's permissions keep out the rest.
__extension__ typedef unsigned __int128 Digest;
#define DIGEST_START ((Digest)0x6c62272e07bb0142 << 64 | 0x62b821756295c58d)
#define DIGEST_PRIME ((Digest)1 << 88 | 0x13b)

static Digest digest_add(Digest digest, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++)
        digest = (digest ^ (unsigned char)bytes[i]) * DIGEST_PRIME;
    return digest;
}

// Code is built for the processor at hand, and a home folder may be shared between machines.
static Digest digest_processor(Digest digest) {
    static const char *const FIELDS[] = {"vendor_id", "model", "flags", "Features", "CPU part"};
    FILE *file = fopen("/proc/cpuinfo", "re");
    if (!file)
        return digest;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, file) > 1) // the first processor ends at an empty line
        for (size_t i = 0; i < COUNT_OF(FIELDS); i++)
            if (strncmp(line, FIELDS[i], strlen(FIELDS[i])) == 0)
                digest = digest_add(digest, line, strlen(line));
    free(line);
    fclose(file);
    return digest;
}

// Whoever can write a folder above the cache could swap the cache for another.
static bool ancestors_are_safe(char *path) {
    struct stat about;
    for (char *slash = strrchr(path, '/'); slash; slash = strrchr(path, '/')) {
        *slash = '\0';
        if (stat(*path ? path : "/", &about) != 0 ||
            (about.st_uid != geteuid() && about.st_uid != 0))
            return false;
        bool shared =
            (about.st_mode & S_IWOTH) || ((about.st_mode & S_IWGRP) && about.st_gid != getegid());
        if (shared && !(about.st_mode & S_ISVTX))
            return false;
    }
    return true;
}

// The folder's real path if code may be kept there, or null.
static char *private_folder(const char *path) {
    char *real = realpath(path, NULL), *above = real ? strdup(real) : NULL;
    struct stat about;
    bool fit = above && stat(real, &about) == 0 && S_ISDIR(about.st_mode) &&
               about.st_uid == geteuid() && !(about.st_mode & OPEN_TO_OTHERS) &&
               access(real, W_OK | X_OK) == 0 && ancestors_are_safe(above);
    free(above);
    if (fit)
        return real;
    free(real);
    errno = EACCES;
    return NULL;
}

static const char *absolute_variable(const char *name) {
    const char *value = getenv(name);
    return value && value[0] == '/' ? value : NULL;
}

bool cache_open(Cache *cache) {
    char *unchanged = cache->folder ? private_folder(cache->folder) : NULL;
    free(cache->folder);
    cache->folder = unchanged;
    if (unchanged)
        return true;
    Arena arena = {0};
    const char *base = absolute_variable("XDG_CACHE_HOME"), *home = absolute_variable("HOME");
    if (!base && home)
        base = arena_format(&arena, "%s/.cache", home);
    if (base) {
        const char *path = arena_format(&arena, "%s/grafsh", base);
        mkdir(base, PRIVATE);
        mkdir(path, PRIVATE);
        cache->folder = private_folder(path);
    }
    cache->temporary = !cache->folder;
    if (cache->temporary) {
        const char *parent = absolute_variable("TMPDIR");
        char *path = arena_format(&arena, "%s/grafsh-XXXXXX", parent ? parent : "/tmp");
        if (mkdtemp(path)) {
            cache->folder = private_folder(path);
            if (!cache->folder)
                rmdir(path);
        }
    }
    int error = errno;
    arena_free(&arena);
    errno = error;
    return cache->folder != NULL;
}

void cache_close(Cache *cache) {
    if (cache->folder && cache->temporary)
        cache_remove_scratch(cache->folder);
    free(cache->folder);
    *cache = (Cache){0};
}

const char *cache_entry(const Cache *cache, Arena *arena, const char *content, const char *suffix) {
    Digest digest = digest_processor(digest_add(DIGEST_START, content, strlen(content)));
    return arena_format(arena, "%s/%016" PRIx64 "%016" PRIx64 "%s", cache->folder,
                        (uint64_t)(digest >> 64), (uint64_t)digest, suffix);
}

static bool digest_file(int file, off_t length, Digest *digest) {
    *digest = DIGEST_START;
    char bytes[1 << 14];
    for (off_t done = 0; done < length;) {
        size_t wanted =
            length - done < (off_t)sizeof bytes ? (size_t)(length - done) : sizeof bytes;
        ssize_t got = pread(file, bytes, wanted, done);
        if (got <= 0)
            return false;
        *digest = digest_add(*digest, bytes, (size_t)got);
        done += got;
    }
    return true;
}

// The seal is the digest of the file, appended to it. Loaders ignore what follows an ELF image.
bool cache_holds(const char *entry) {
    int file = open(entry, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return false;
    struct stat about;
    Digest digest = 0, seal = 0;
    bool whole = fstat(file, &about) == 0 && S_ISREG(about.st_mode) && about.st_uid == geteuid() &&
                 !(about.st_mode & OPEN_TO_OTHERS) && about.st_size > (off_t)sizeof seal &&
                 digest_file(file, about.st_size - (off_t)sizeof seal, &digest) &&
                 pread(file, &seal, sizeof seal, about.st_size - (off_t)sizeof seal) == sizeof seal;
    futimens(file, NULL); // it is in use, so cache_store will not drop it
    close(file);
    return whole && digest == seal;
}

static bool is_ours(const char *name) {
    return strspn(name, "0123456789abcdef") == 2 * sizeof(Digest) ||
           strncmp(name, "scratch-", strlen("scratch-")) == 0;
}

// Also takes the scratch folders of shells that were killed.
static void drop_unused_beside(const char *entry) {
    Arena arena = {0};
    const char *folder = arena_string(&arena, entry, (size_t)(strrchr(entry, '/') - entry));
    DIR *listing = opendir(folder);
    for (const struct dirent *item; listing && (item = readdir(listing));) {
        const char *path = arena_format(&arena, "%s/%s", folder, item->d_name);
        struct stat about;
        if (is_ours(item->d_name) && lstat(path, &about) == 0 &&
            time(NULL) - about.st_mtime > KEPT_SECONDS)
            cache_remove_scratch(path);
    }
    if (listing)
        closedir(listing);
    arena_free(&arena);
}

bool cache_store(const char *built, const char *entry) {
    drop_unused_beside(entry);
    int file = open(built, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return false;
    struct stat about;
    Digest seal = 0;
    bool sealed = fstat(file, &about) == 0 && digest_file(file, about.st_size, &seal) &&
                  pwrite(file, &seal, sizeof seal, about.st_size) == sizeof seal &&
                  fchmod(file, PRIVATE) == 0;
    return close(file) == 0 && sealed && rename(built, entry) == 0;
}

const char *cache_scratch(const Cache *cache, Arena *arena) {
    return mkdtemp(arena_format(arena, "%s/scratch-XXXXXX", cache->folder));
}

static int remove_one(const char *path, const struct stat *about, int kind, struct FTW *position) {
    (void)about, (void)kind, (void)position;
    remove(path);
    return 0;
}

void cache_remove_scratch(const char *folder) {
    nftw(folder, remove_one, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

bool cache_write(const char *path, const char *text) {
    FILE *file = fopen(path, "wxe");
    if (!file)
        return false;
    bool written = fputs(text, file) >= 0;
    return fclose(file) == 0 && written;
}
