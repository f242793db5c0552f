// Collects the distinct keys in a hash table, sorts them, and looks each key up again. The slots of
// keys to come are prefetched, since nearly every lookup would miss the cache.
#include "exec/graph/draft/sparse.h"

#include "exec/graph/draft/array.h"
#include "exec/graph/hash.h"

enum { AHEAD = 16, STEP = 1 << 16, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS };

typedef struct {
    Key key; // NO_KEY if the slot is free
    Vertex vertex;
} Slot;

typedef struct {
    Slot *slots;
    size_t mask, count;
} KeySet;

static size_t home_of(const KeySet *set, Key key) {
    return (size_t)(key * HASH_STEP >> 32) & set->mask;
}

static Slot *find_slot(const KeySet *set, Key key) {
    size_t index = home_of(set, key);
    while (set->slots[index].key != key && set->slots[index].key != NO_KEY)
        index = (index + 1) & set->mask;
    return &set->slots[index];
}

// Keeps the table at most half full after `more` new keys.
static bool make_room(KeySet *set, size_t more) {
    KeySet larger = *set;
    while (larger.mask < 2 * (set->count + more))
        larger.mask = 2 * larger.mask + 1;
    if (set->slots && larger.mask == set->mask)
        return true;
    if (!(larger.slots = memory_array(larger.mask + 1, sizeof(Slot))))
        return false;
    memset(larger.slots, 0xFF, (larger.mask + 1) * sizeof(Slot));
    for (size_t i = 0; set->slots && i <= set->mask; i++)
        if (set->slots[i].key != NO_KEY)
            *find_slot(&larger, set->slots[i].key) = set->slots[i];
    free(set->slots);
    *set = larger;
    return true;
}

static bool collect(KeySet *set, const Keys *list, Report *report) {
    for (size_t start = 0; start < list->count; start += STEP) {
        size_t end = list->count - start < STEP ? list->count : start + STEP;
        if (!report_continue(report) || !make_room(set, end - start))
            return false;
        for (size_t i = start; i < end; i++) {
            if (i + AHEAD < end)
                __builtin_prefetch(&set->slots[home_of(set, list->keys[i + AHEAD])]);
            Slot *slot = find_slot(set, list->keys[i]);
            set->count += slot->key == NO_KEY;
            slot->key = list->keys[i];
        }
    }
    return true;
}

// An even number of passes, so the keys end up where they began.
static void radix_sort(Key *keys, Key *spare, size_t count, const Report *report) {
    for (unsigned shift = 0; shift < 32 && !report_should_stop(report); shift += DIGIT_BITS) {
        const Key *from = shift / DIGIT_BITS % 2 ? spare : keys;
        Key *to = from == keys ? spare : keys;
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(from[i] >> shift) % DIGITS + 1]++;
        for (size_t digit = 1; digit < DIGITS; digit++)
            starts[digit] += starts[digit - 1];
        for (size_t i = 0; i < count; i++)
            to[starts[(from[i] >> shift) % DIGITS]++] = from[i];
    }
}

static bool rank(KeySet *set, Names *names, Report *report) {
    Key *spare = memory_array(set->count, sizeof *spare);
    *names = (Names){.numbers = memory_array(set->count, sizeof(Key)), .numeric = true};
    bool done = spare && names->numbers;
    for (size_t i = 0; done && i <= set->mask; i++)
        if (set->slots[i].key != NO_KEY)
            names->numbers[names->count++] = set->slots[i].key;
    if (done)
        radix_sort(names->numbers, spare, names->count, report);
    free(spare);
    for (size_t vertex = 0; done && vertex < names->count; vertex++) {
        find_slot(set, names->numbers[vertex])->vertex = (Vertex)vertex;
        done = vertex % STEP != 0 || report_continue(report);
    }
    return done;
}

static void replace(const KeySet *set, Keys *list, const Report *report) {
#pragma omp parallel for schedule(dynamic) if (list->count > STEP)
    for (size_t start = 0; start < list->count; start += STEP) {
        size_t end = list->count - start < STEP ? list->count : start + STEP;
        if (report_should_stop(report))
            continue;
        for (size_t i = start; i < end; i++) {
            if (i + AHEAD < end)
                __builtin_prefetch(&set->slots[home_of(set, list->keys[i + AHEAD])]);
            list->keys[i] = find_slot(set, list->keys[i])->vertex;
        }
    }
}

bool number_sparse_keys(Keys *const *lists, size_t list_count, Names *names, Report *report) {
    KeySet set = {0};
    bool done = make_room(&set, 1);
    for (size_t i = 0; done && i < list_count; i++)
        done = collect(&set, lists[i], report);
    done = done && rank(&set, names, report);
    for (size_t i = 0; done && i < list_count; i++)
        replace(&set, lists[i], report);
    free(set.slots);
    return done ? report_continue(report) : report_out_of_memory(report, "numbering the vertices");
}
