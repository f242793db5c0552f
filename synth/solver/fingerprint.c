// Writes terms as bytes: obligations for the cache of proofs, and the terms that are not understood
// for the solver and the samples.
#include "synth/solver/fingerprint.h"

#include <string.h>

#include "lang/base/address_map.h"

static void add_number(Text *out, uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        text_add_char(out, (char)(number | 0x80));
    text_add_char(out, (char)number);
}

static void add_real(Text *out, double real) {
    text_add_bytes(out, (const char *)&real, sizeof real);
}

static void add_range(Text *out, Range range) {
    add_real(out, range.low);
    add_real(out, range.high);
    add_number(out,
               4U * range.may_be_none + 2U * range.may_be_infinity + range.may_be_minus_infinity);
}

static void add_type(Text *out, const Type *type) {
    add_number(out, type->kind);
    if (type->kind == TYPE_REAL)
        text_add_char(out, (char)type->places);
    if (type->kind == TYPE_TUPLE)
        add_number(out, type->count);
    for (size_t i = 0; i < type->count; i++)
        add_type(out, type->elements[i]);
}

static void add_value(Text *out, Value value) {
    add_number(out, value.kind);
    if (value.kind == TYPE_BOOLEAN)
        add_number(out, value.boolean);
    else if (value.kind == TYPE_INTEGER)
        add_number(out, (uint64_t)value.integer);
    else if (value.kind == TYPE_REAL)
        add_real(out, value.real);
    else if (value.kind == TYPE_VERTEX)
        add_number(out, value.vertex);
    else if (value.kind == TYPE_TEXT)
        text_add_bytes(out, value.text, strlen(value.text) + 1);
    if (value.kind != TYPE_SET && value.kind != TYPE_TUPLE)
        return;
    add_number(out, value.count);
    for (size_t i = 0; i < value.count; i++)
        add_value(out, value.items[i]);
}

// Variables and shared terms are numbered as they are met.
typedef struct {
    Text *out;
    AddressMap numbers;
    Arena arena;
} Writer;

// Whether the address is new.
static bool add_address(Writer *writer, const void *address) {
    const size_t *number = address_map_get(&writer->numbers, address);
    add_number(writer->out, number ? *number + 1 : 0);
    if (!number)
        address_map_put(&writer->numbers, address,
                        arena_copy(&writer->arena, &writer->numbers.count, sizeof(size_t)));
    return !number;
}

static void add_node(Text *out, const Term *term) {
    add_number(out, term->kind);
    add_number(out, term->count);
    add_type(out, term->type);
    if (term->kind == TERM_LITERAL)
        add_value(out, term->value);
    else if (term->kind == TERM_OPERATION)
        add_number(out, term->operation);
    else if (term->kind == TERM_REDUCTION)
        add_number(out, term->reducer);
    else if (term->kind == TERM_ATTRIBUTE)
        add_number(out, 2 * term->attribute + (term->children[0]->type->kind == TYPE_EDGE));
}

static void add_term(Writer *writer, const Term *term, const Obligation *obligation) {
    if (!add_address(writer, term))
        return;
    add_node(writer->out, term);
    bool is_new = term->variable && add_address(writer, term->variable);
    if (term->kind == TERM_ATTRIBUTE || (is_new && term->kind == TERM_VARIABLE))
        add_range(writer->out, range_of(term, obligation->schema, obligation->ranges));
    if (term_is_operation(term, OPERATOR_IN_DEGREE) || term_is_operation(term, OPERATOR_OUT_DEGREE))
        add_range(writer->out, range_of(term, obligation->schema, obligation->ranges));
    for (size_t i = 0; i < term->count; i++)
        add_term(writer, term->children[i], obligation);
}

static void writer_free(Writer *writer) {
    address_map_free(&writer->numbers);
    arena_free(&writer->arena);
}

void fingerprint_obligation(Text *out, const Obligation *obligation) {
    Writer writer = {.out = out};
    add_number(out, 2 * obligation->schema->vertex_count + obligation->schema->open);
    add_number(out, obligation->equal_to != NULL);
    add_term(&writer, obligation->premise, obligation);
    add_term(&writer, obligation->claim, obligation);
    if (obligation->equal_to)
        add_term(&writer, obligation->equal_to, obligation);
    for (size_t i = 0; i < obligation->watched_count; i++)
        add_term(&writer, obligation->watched[i], obligation);
    writer_free(&writer);
}

static bool mentions_numbered(const Writer *writer, const Term *term) {
    if (term->kind == TERM_VARIABLE)
        return address_map_get(&writer->numbers, term->variable) != NULL;
    for (size_t i = 0; i < term->count; i++)
        if (mentions_numbered(writer, term->children[i]))
            return true;
    return false;
}

static void add_skeleton(Writer *writer, Arena *arena, const Term *term, Application *application) {
    add_node(writer->out, term);
    if (term->variable)
        add_address(writer, term->variable);
    for (size_t i = 0; i < term->count; i++) {
        const Term *child = term->children[i];
        if (term->kind == TERM_AT && i == 0) {
            add_number(writer->out, (uintptr_t)child->variable);
        } else if (child->kind == TERM_WHERE || mentions_numbered(writer, child)) {
            text_add_char(writer->out, '(');
            add_skeleton(writer, arena, child, application);
        } else {
            text_add_char(writer->out, '_');
            ARENA_PUSH(arena, application->arguments, application->argument_count, child);
        }
    }
}

Application fingerprint_application(Arena *arena, const Term *term) {
    Text symbol = {0};
    Writer writer = {.out = &symbol};
    Application application = {0};
    add_skeleton(&writer, arena, term, &application);
    application.symbol_length = symbol.length;
    application.symbol = arena_copy(arena, symbol.bytes, symbol.length);
    text_free(&symbol);
    writer_free(&writer);
    return application;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ (hash >> 32)) * 0xd6e8feb86659fd93U;
    return hash ^ (hash >> 29);
}

uint64_t fingerprint_hash(uint64_t seed, const void *bytes, size_t length) {
    for (size_t i = 0; i < length; i += sizeof seed) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + i, length - i < sizeof word ? length - i : sizeof word);
        seed = mix(seed, word);
    }
    return mix(seed, length);
}

// Numbers that differ only by rounding nearly always hash alike, whatever their kind.
uint64_t fingerprint_value(uint64_t seed, Value value) {
    switch (value.kind) {
    case TYPE_BOOLEAN:
        return mix(seed, 1U + value.boolean);
    case TYPE_INTEGER:
    case TYPE_REAL: {
        double number = value_number(value);
        uint64_t bits = 0;
        memcpy(&bits, &number, sizeof bits);
        return mix(seed, (bits + 0x800) >> 12);
    }
    case TYPE_TEXT:
        return fingerprint_hash(seed, value.text, strlen(value.text));
    case TYPE_VERTEX:
        return mix(seed, value.vertex);
    case TYPE_EDGE:
        return mix(seed, value.edge->index);
    case TYPE_SET:
    case TYPE_TUPLE:
        for (size_t i = 0; i < value.count; i++)
            seed = fingerprint_value(seed, value.items[i]);
        return mix(seed, value.count);
    default:
        return mix(seed, UINT64_MAX);
    }
}
