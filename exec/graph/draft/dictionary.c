// An open-addressing table of strings, and a sort of them that can be interrupted.
#include "exec/graph/draft/dictionary.h"

#include "exec/graph/draft/array.h"
#include "exec/graph/hash.h"

enum { PREFETCH_DISTANCE = 32, POLL_EVERY = 1 << 16 };

static uint32_t hash_string(Slice string) {
    uint64_t hash = slice_length(string), word = 0;
    for (; slice_length(string) >= sizeof word; string.start += sizeof word) {
        memcpy(&word, string.start, sizeof word);
        hash = hash_mix(hash ^ word);
    }
    for (word = 0; string.start < string.end; string.start++)
        word = word << 8 | (unsigned char)*string.start;
    return (uint32_t)hash_mix(hash_mix(hash) ^ word);
}

static bool grow_table(Dictionary *dictionary) {
    size_t count = dictionary->slot_count ? 2 * dictionary->slot_count : 16;
    uint64_t *slots = memory_zeroed_array(count, sizeof *slots);
    if (!slots)
        return false;
    for (size_t i = 0; i < dictionary->slot_count; i++) {
        uint64_t entry = dictionary->slots[i], slot = entry >> 32;
        if (!entry)
            continue;
        while (slots[slot & (count - 1)])
            slot++;
        slots[slot & (count - 1)] = entry;
    }
    free(dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_count = count;
    return true;
}

static bool append(Dictionary *dictionary, Slice string) {
    size_t count = dictionary->count, used = count ? dictionary->starts[count] : 0;
    size_t needed = used + slice_length(string) + 1;
    if (count >= INT32_MAX ||
        !array_reserve(&dictionary->bytes, &dictionary->byte_capacity, used, needed, 1) ||
        !array_reserve(&dictionary->starts, &dictionary->start_capacity, count + 1, count + 2,
                       sizeof(size_t)))
        return false;
    memcpy(dictionary->bytes + used, string.start, slice_length(string));
    dictionary->bytes[needed - 1] = '\0';
    dictionary->starts[count] = used;
    dictionary->starts[++dictionary->count] = needed;
    return true;
}

// The slot that holds `string`, or the free one where it belongs.
static inline uint64_t *find_slot(const Dictionary *dictionary, Slice string, uint32_t hash) {
    for (size_t slot = hash;; slot++) {
        uint64_t *entry = &dictionary->slots[slot & (dictionary->slot_count - 1)];
        if (!*entry || (*entry >> 32 == hash &&
                        slice_equal(dictionary_string(dictionary, (uint32_t)*entry - 1), string)))
            return entry;
    }
}

static uint32_t add_hashed(Dictionary *dictionary, Slice string, uint32_t hash) {
    if (2 * dictionary->count >= dictionary->slot_count && !grow_table(dictionary))
        return NO_ENTRY;
    uint64_t *entry = find_slot(dictionary, string, hash);
    if (!*entry && append(dictionary, string))
        *entry = (uint64_t)hash << 32 | dictionary->count;
    return (uint32_t)*entry - 1;
}

uint32_t dictionary_find(const Dictionary *dictionary, Slice string) {
    return dictionary->count ? (uint32_t)*find_slot(dictionary, string, hash_string(string)) - 1
                             : NO_ENTRY;
}

uint32_t dictionary_add(Dictionary *dictionary, Slice string) {
    return add_hashed(dictionary, string, hash_string(string));
}

// A lookup reads a slot, then a start, then bytes. Each is asked for some steps ahead of its use.
// GCC drops a call to a function that only prefetches, so it must be inlined.
__attribute__((always_inline)) static inline void prefetch(const Dictionary *dictionary,
                                                           const uint32_t *hashes) {
    size_t mask = dictionary->slot_count - 1;
    __builtin_prefetch(&dictionary->slots[hashes[PREFETCH_DISTANCE] & mask]);
    uint32_t later = (uint32_t)dictionary->slots[hashes[PREFETCH_DISTANCE / 2] & mask];
    uint32_t sooner = (uint32_t)dictionary->slots[hashes[PREFETCH_DISTANCE / 4] & mask];
    if (later)
        __builtin_prefetch(&dictionary->starts[later - 1]);
    if (sooner)
        __builtin_prefetch(dictionary->bytes + dictionary->starts[sooner - 1]);
}

uint32_t *dictionary_merge(Dictionary *dictionary, const Dictionary *from) {
    uint32_t *indices = memory_array(from->count, sizeof *indices);
    if (!indices)
        return NULL;
    for (size_t i = 0; i < from->count; i++)
        indices[i] = hash_string(dictionary_string(from, i));
    for (size_t i = 0; i < from->count; i++) {
        if (dictionary->count && i + PREFETCH_DISTANCE < from->count)
            prefetch(dictionary, indices + i);
        indices[i] = add_hashed(dictionary, dictionary_string(from, i), indices[i]);
        if (indices[i] == NO_ENTRY) {
            free(indices);
            return NULL;
        }
    }
    return indices;
}

int strings_compare(const char *a, const char *b, bool numeric) {
    if (!numeric)
        return strcmp(a, b);
    if ((*a == '-') != (*b == '-'))
        return *a == '-' ? -1 : 1;
    size_t a_length = strlen(a), b_length = strlen(b);
    int order = a_length == b_length ? strcmp(a, b) : a_length < b_length ? -1 : 1;
    return *a == '-' ? -order : order;
}

// Most comparisons are settled by `key` without a look at the strings.
typedef struct {
    uint64_t key;
    uint32_t index;
} SortItem;

static uint64_t sort_key(Slice string, bool numeric) {
    if (numeric) // strtoll saturates, which keeps the order
        return (uint64_t)strtoll(string.start, NULL, 10) ^ UINT64_C(1) << 63;
    uint64_t key = 0;
    for (size_t i = 0; i < sizeof key; i++)
        key = key << 8 | (i < slice_length(string) ? (unsigned char)string.start[i] : 0U);
    return key;
}

static bool precedes(const Dictionary *dictionary, bool numeric, SortItem a, SortItem b) {
    if (a.key != b.key)
        return a.key < b.key;
    return strings_compare(dictionary_string(dictionary, a.index).start,
                           dictionary_string(dictionary, b.index).start, numeric) < 0;
}

// A merge sort of `items`. `spare` starts as a copy of them.
static void sort_items(const Dictionary *dictionary, bool numeric, SortItem *items, SortItem *spare,
                       size_t count, const Report *report) {
    if (count < 2)
        return;
    size_t half = count / 2, left = 0, right = half;
    sort_items(dictionary, numeric, spare, items, half, report);
    sort_items(dictionary, numeric, spare + half, items + half, count - half, report);
    for (size_t i = 0; i < count; i++) {
        if (count >= POLL_EVERY && i % POLL_EVERY == 0 && report_should_stop(report))
            return;
        bool from_right = left == half || (right < count && precedes(dictionary, numeric,
                                                                     spare[right], spare[left]));
        items[i] = spare[from_right ? right++ : left++];
    }
}

bool dictionary_sort(const Dictionary *dictionary, bool numeric, SortedStrings *sorted,
                     Report *report) {
    size_t count = dictionary->count, bytes = count ? dictionary->starts[count] : 0;
    SortItem *items = memory_array(2 * count, sizeof *items);
    const char **strings = memory_array(count * sizeof *strings + bytes, 1);
    uint32_t *ranks = memory_array(count, sizeof *ranks);
    bool done = items && strings && ranks;
    if (done) {
        for (size_t i = 0; i < count; i++)
            items[i] = items[count + i] =
                (SortItem){sort_key(dictionary_string(dictionary, i), numeric), (uint32_t)i};
        sort_items(dictionary, numeric, items, items + count, count, report);
        done = report_continue(report);
    } else {
        report_out_of_memory(report, "sorting names");
    }
    char *next = done ? (char *)(strings + count) : NULL;
    for (size_t i = 0; done && i < count; i++) {
        Slice string = dictionary_string(dictionary, items[i].index);
        ranks[items[i].index] = (uint32_t)i;
        strings[i] = next;
        next = mempcpy(next, string.start, slice_length(string) + 1);
    }
    free(items);
    if (!done) {
        free((void *)strings);
        free(ranks);
        return false;
    }
    *sorted = (SortedStrings){strings, ranks};
    return true;
}

void dictionary_clear(Dictionary *dictionary) {
    if (dictionary->count)
        memset(dictionary->slots, 0, dictionary->slot_count * sizeof *dictionary->slots);
    dictionary->count = 0;
}

void dictionary_free(Dictionary *dictionary) {
    free(dictionary->bytes);
    free(dictionary->starts);
    free(dictionary->slots);
    *dictionary = (Dictionary){0};
}
