// Bottom-up enumeration by type and size. Of the terms that agree on all samples only the first is
// built on. One that gives the wanted values goes to the solver, and a counterexample from the
// solver becomes one more sample.
#include "synth/enumerate.h"

#include <string.h>

#include "synth/sample.h"
#include "synth/solver/fingerprint.h"

enum {
    DRAWN_SAMPLES = 20,
    MOST_DRAWS = 400,
    MOST_REJECTIONS = 12,
    MOST_SAMPLES = DRAWN_SAMPLES + MOST_REJECTIONS,
    MOST_KEPT = 3000, // terms that larger ones are built from
    TABLE_SIZE = 8192,
    MOST_BUILT = 400000,
    MOST_RECORDED = 24,
};

static const struct {
    Operator operation;
    bool commutes;
    size_t arity;
} GRAMMAR[] = {
    {OPERATOR_ADD, true, 2},       {OPERATOR_MIN, true, 2},       {OPERATOR_MAX, true, 2},
    {OPERATOR_MULTIPLY, true, 2},  {OPERATOR_SUBTRACT, false, 2}, {OPERATOR_DIVIDE, false, 2},
    {OPERATOR_OR, true, 2},        {OPERATOR_AND, true, 2},       {OPERATOR_UNION, true, 2},
    {OPERATOR_INTERSECT, true, 2}, {OPERATOR_EQUAL, true, 2},     {OPERATOR_LESS, false, 2},
    {OPERATOR_NEGATE, false, 1},   {OPERATOR_NOT, false, 1},      {OPERATOR_IF, false, 3},
};

typedef struct Entry Entry;
struct Entry {
    const Term *terminal; // or an operation on earlier entries
    Operator operation;
    size_t arity;
    const Entry *operands[3];
    const Type *type;
    const Value *values;
    uint64_t hash;
};

typedef struct {
    Synthesis *synthesis;
    const Search *search;
    Arena scratch;
    Value (*samples)[MOST_SAMPLES]; // by terminal, then the unfolded term, then the wanted value
    const Value *wanted;
    size_t sample_count;
    const Term *rejected[MOST_REJECTIONS];
    size_t rejected_count;
    SearchRecord record;

    // Of one pass over the sizes.
    const Entry **kept;
    size_t kept_count, built_count;
    size_t ends[LARGE_SEARCH + 1]; // of the kept entries of each size
    uint16_t *table;               // indices into `kept`, from 1
    const Term *survivor;
} Enumeration;

void search_offer(Search *search, const Term *terminal) {
    for (size_t i = 0; i < search->terminal_count; i++)
        if (term_equal(search->terminals[i], terminal))
            return;
    if (search->terminal_count < MOST_TERMINALS)
        search->terminals[search->terminal_count++] = terminal;
}

void search_watched(const Synthesis *synthesis, const Search *search, Replacements inputs,
                    const Term *wanted, Obligation *obligation) {
    size_t count = search->terminal_count;
    const Term **watched = ARENA_ARRAY(synthesis->arena, const Term *, count + 2);
    for (size_t i = 0; i < count; i++)
        watched[i] = synthesis_on(synthesis, inputs, search->terminals[i]);
    watched[count] = search->unfolded ? synthesis_on(synthesis, inputs, search->unfolded) : wanted;
    watched[count + 1] = wanted;
    obligation->watched = watched;
    obligation->watched_count = count + 2;
}

static const Term *term_of(Arena *arena, const Entry *entry) {
    if (entry->terminal)
        return entry->terminal;
    const Term *operands[3];
    for (size_t i = 0; i < entry->arity; i++)
        operands[i] = term_of(arena, entry->operands[i]);
    return term_operation(arena, entry->operation, entry->arity, operands);
}

static Value value_at(Enumeration *enumeration, const Entry *entry, size_t sample) {
    if (entry->terminal)
        return entry->values[sample];
    Value operands[3];
    for (size_t i = 0; i < entry->arity; i++)
        operands[i] = entry->operands[i]->values[sample];
    return operator_apply(&(Arithmetic){.arena = &enumeration->scratch}, entry->operation,
                          entry->type, entry->arity, operands);
}

// Whether values of `type` are values of `wanted` without rounding.
static bool fits(Arena *arena, const Type *type, const Type *wanted) {
    const Type *joined = type_join(arena, type, wanted);
    return joined && type_equal(joined, wanted);
}

static void record(Enumeration *enumeration, const Term *term, const char *fate) {
    SearchRecord *search = &enumeration->record;
    if (enumeration->synthesis->evidence->thorough)
        ARENA_PUSH(enumeration->synthesis->arena, search->candidates, search->candidate_count,
                   (Candidate){term, fate, search->tried_count});
}

static void record_miss(Enumeration *enumeration, const Entry *entry, size_t sample) {
    const Synthesis *synthesis = enumeration->synthesis;
    if (!synthesis->evidence->thorough || enumeration->record.tried_count > MOST_RECORDED)
        return;
    record(enumeration, term_of(synthesis->arena, entry),
           arena_format(synthesis->arena, "gives %s, not %s, on sample %zu",
                        synthesis_spell_value(synthesis, value_at(enumeration, entry, sample)),
                        synthesis_spell_value(synthesis, enumeration->wanted[sample]), sample + 1));
}

// Whether it gives the wanted values. It is then the survivor, unless it was rejected before.
static bool matches(Enumeration *enumeration, const Entry *entry) {
    Arena *arena = enumeration->synthesis->arena;
    if (!fits(&enumeration->scratch, entry->type, enumeration->search->type))
        return false;
    enumeration->record.tried_count++;
    for (size_t i = 0; i < enumeration->sample_count; i++)
        if (!sample_agree(value_at(enumeration, entry, i), enumeration->wanted[i])) {
            record_miss(enumeration, entry, i);
            return false;
        }
    const Term *term = term_convert(arena, term_of(arena, entry), enumeration->search->type);
    for (size_t i = 0; i < enumeration->rejected_count; i++)
        if (term_equal(enumeration->rejected[i], term))
            return true;
    enumeration->survivor = term;
    return true;
}

static void keep(Enumeration *enumeration, Entry entry) {
    Value values[MOST_SAMPLES];
    entry.hash = (uint64_t)entry.type->kind << 8 ^ (uint64_t)entry.type->places;
    for (size_t i = 0; i < enumeration->sample_count; i++) {
        values[i] = value_at(enumeration, &entry, i);
        entry.hash = fingerprint_value(entry.hash, values[i]);
    }
    size_t place = entry.hash % TABLE_SIZE;
    for (; enumeration->table[place]; place = (place + 1) % TABLE_SIZE)
        if (enumeration->kept[enumeration->table[place] - 1]->hash == entry.hash)
            return;
    Arena *scratch = &enumeration->scratch;
    entry.values = arena_copy(scratch, values, enumeration->sample_count * sizeof *values);
    enumeration->kept[enumeration->kept_count++] = arena_copy(scratch, &entry, sizeof entry);
    enumeration->table[place] = (uint16_t)enumeration->kept_count;
}

static bool is_over(const Enumeration *enumeration) {
    return enumeration->survivor || enumeration->built_count > MOST_BUILT;
}

static void consider(Enumeration *enumeration, Entry entry, size_t size) {
    if (!entry.terminal) {
        const Type *types[3];
        for (size_t i = 0; i < entry.arity; i++)
            types[i] = entry.operands[i]->type;
        entry.type = operator_type(&enumeration->scratch, entry.operation, entry.arity, types);
    }
    enumeration->built_count++;
    if (!entry.type || matches(enumeration, &entry))
        return;
    // A number finer than the wanted type is of no use in making one.
    const Type *wanted = enumeration->search->type;
    bool useful = entry.terminal || entry.type->kind != TYPE_REAL ||
                  fits(&enumeration->scratch, entry.type, wanted);
    if (useful && size + 2 <= enumeration->search->most_size && enumeration->kept_count < MOST_KEPT)
        keep(enumeration, entry);
}

// Chooses the operands from `position` on, with sizes that add up to `left`.
static void fill(Enumeration *enumeration, Entry *entry, size_t rule, size_t position, size_t left,
                 size_t size, size_t previous) {
    bool last = position + 1 == entry->arity;
    for (size_t own = last ? left : 1; own + (entry->arity - position - 1) <= left; own++) {
        size_t first = enumeration->ends[own - 1];
        if (GRAMMAR[rule].commutes && first < previous)
            first = previous;
        for (size_t i = first; i < enumeration->ends[own] && !is_over(enumeration); i++) {
            entry->operands[position] = enumeration->kept[i];
            if (last)
                consider(enumeration, *entry, size);
            else if (entry->arity < 3 || position > 0 ||
                     enumeration->kept[i]->type->kind == TYPE_BOOLEAN)
                fill(enumeration, entry, rule, position + 1, left - own, size, i);
        }
    }
}

static void consider_terminal(Enumeration *enumeration, const Term *term, size_t index,
                              size_t size) {
    if (term && !is_over(enumeration))
        consider(
            enumeration,
            (Entry){.terminal = term, .type = term->type, .values = enumeration->samples[index]},
            size);
}

static const Term *find_survivor(Enumeration *enumeration) {
    const Search *search = enumeration->search;
    memset(enumeration->table, 0, TABLE_SIZE * sizeof *enumeration->table);
    enumeration->kept_count = enumeration->built_count = 0;
    enumeration->survivor = NULL;
    for (size_t i = 0; i < search->terminal_count; i++)
        consider_terminal(enumeration, search->terminals[i], i, 1);
    enumeration->ends[1] = enumeration->kept_count;
    for (size_t size = 2; size <= search->most_size; size++) {
        if (size == SMALL_SEARCH)
            consider_terminal(enumeration, search->unfolded, search->terminal_count, size);
        for (size_t rule = 0; rule < COUNT_OF(GRAMMAR) && !is_over(enumeration); rule++) {
            Entry entry = {.operation = GRAMMAR[rule].operation, .arity = GRAMMAR[rule].arity};
            fill(enumeration, &entry, rule, 0, size - 1, size, 0);
        }
        enumeration->ends[size] = enumeration->kept_count;
    }
    return enumeration->survivor;
}

// Where the wanted value is none, nearly every candidate passes, so few such samples are kept.
static void draw_samples(Enumeration *enumeration) {
    const Search *search = enumeration->search;
    Obligation rows = {0};
    search_watched(enumeration->synthesis, search, search->inputs, search->wanted, &rows);
    enumeration->samples =
        arena_allocate(&enumeration->scratch, rows.watched_count * sizeof *enumeration->samples);
    enumeration->wanted = enumeration->samples[rows.watched_count - 1];
    size_t nones = 0;
    for (uint64_t seed = 0; enumeration->sample_count < DRAWN_SAMPLES && seed < MOST_DRAWS;
         seed++) {
        Sample sample = {
            .synthesis = enumeration->synthesis, .arena = &enumeration->scratch, .seed = seed};
        for (size_t i = 0; i < rows.watched_count; i++)
            enumeration->samples[i][enumeration->sample_count] =
                sample_evaluate(&sample, rows.watched[i]);
        if (!value_is_none(enumeration->wanted[enumeration->sample_count]) ||
            nones++ < DRAWN_SAMPLES / 4)
            enumeration->sample_count++;
    }
}

// Whether the solver accepts the candidate.
static bool judge(Enumeration *enumeration, const Term *candidate) {
    Synthesis *synthesis = enumeration->synthesis;
    const Search *search = enumeration->search;
    const char *condition = "";
    Decision decision = search->verify(synthesis, search, candidate, &condition);
    static const char *const FATES[] = {[VERDICT_UNKNOWN] = "is not decided for",
                                        [VERDICT_PROVED] = "is proved to satisfy",
                                        [VERDICT_REFUTED] = "is refuted on"};
    record(enumeration, candidate,
           arena_format(synthesis->arena, "passes the samples and %s %s", FATES[decision.verdict],
                        condition));
    if (decision.verdict == VERDICT_PROVED)
        return true;
    enumeration->rejected[enumeration->rejected_count++] = candidate;
    for (size_t i = 0; decision.witness && i < search->terminal_count + 2; i++)
        enumeration->samples[i][enumeration->sample_count] = decision.witness[i];
    enumeration->sample_count += decision.witness != NULL;
    return false;
}

const Term *search_run(Synthesis *synthesis, const Search *search) {
    Evidence *evidence = synthesis->evidence;
    Enumeration enumeration = {.synthesis = synthesis, .search = search};
    enumeration.kept = ARENA_ARRAY(&enumeration.scratch, const Entry *, MOST_KEPT);
    enumeration.table = ARENA_ARRAY(&enumeration.scratch, uint16_t, TABLE_SIZE);
    draw_samples(&enumeration);
    const Term *found = NULL;
    while (!found && enumeration.rejected_count < MOST_REJECTIONS &&
           !report_should_stop(synthesis->report) && find_survivor(&enumeration))
        found = judge(&enumeration, enumeration.survivor) ? enumeration.survivor : NULL;
    // Many lookalikes must not crowd out the one candidate that comes from the spec.
    if (!found && search->unfolded && enumeration.rejected_count == MOST_REJECTIONS &&
        fits(&enumeration.scratch, search->unfolded->type, search->type)) {
        const char *condition = "";
        const Term *last = term_convert(synthesis->arena, search->unfolded, search->type);
        if (search->verify(synthesis, search, last, &condition).verdict == VERDICT_PROVED)
            found = last;
    }
    arena_free(&enumeration.scratch);
    if (evidence->thorough) {
        enumeration.record.function = search->function;
        enumeration.record.meaning = synthesis_meaning(synthesis, search->meaning);
        enumeration.record.found = found != NULL;
        ARENA_PUSH(synthesis->arena, evidence->searches, evidence->search_count,
                   enumeration.record);
    }
    return found;
}
