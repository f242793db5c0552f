// Chooses the narrowest state that a kernel's ranges allow, and prints the code that depends on it.
#include "backends/layout.h"

#include <inttypes.h>
#include <math.h>

#include "backends/c_fragment.h"

enum { WORD_BITS = 64 };
#define LARGEST_PACKED 0x1p53 // beyond it a range's bounds are not exact

static bool prefers_least(const Field *field) {
    return field->slot->reducer == REDUCER_MIN || field->slot->reducer == REDUCER_ALL;
}

static int64_t lowest(const Field *field) {
    return (int64_t)floor(field->range.low * (double)word_scale(field->slot->variable->type));
}

static int64_t highest(const Field *field) {
    return (int64_t)ceil(field->range.high * (double)word_scale(field->slot->variable->type));
}

static bool is_bounded(const Field *field, double limit) {
    double scale = (double)word_scale(field->slot->variable->type);
    return field->form == FORM_WORD && fmax(-field->range.low, field->range.high) * scale < limit;
}

// A key's codes, best first: the better infinity, the finite values, the worse one, none.
typedef struct {
    struct {
        const char *word;
        uint64_t code;
    } specials[3];
    size_t special_count;
    int64_t origin; // the finite value that code 0 would stand for
    uint64_t count;
} Coding;

static void add_special(Coding *coding, bool possible, const char *word) {
    if (possible) {
        coding->specials[coding->special_count].word = word;
        coding->specials[coding->special_count++].code = coding->count++;
    }
}

static Coding coding_of(const Field *field) {
    bool least = prefers_least(field);
    Coding coding = {0};
    add_special(&coding, least && field->range.may_be_minus_infinity, "WORD_MINUS_INFINITY");
    add_special(&coding, !least && field->range.may_be_infinity, "WORD_INFINITY");
    coding.origin =
        least ? lowest(field) - (int64_t)coding.count : highest(field) + (int64_t)coding.count;
    coding.count += (uint64_t)(highest(field) - lowest(field)) + 1;
    add_special(&coding, least && field->range.may_be_infinity, "WORD_INFINITY");
    add_special(&coding, !least && field->range.may_be_minus_infinity, "WORD_MINUS_INFINITY");
    add_special(&coding, field->range.may_be_none, "WORD_NONE");
    return coding;
}

static bool try_packing(Layout *layout) {
    unsigned total = 0;
    for (size_t i = layout->count; i-- > 0;) {
        Field *field = &layout->fields[i];
        if (!field->is_key || !is_bounded(field, LARGEST_PACKED))
            return false;
        uint64_t codes = coding_of(field).count + (i == 0); // one more keeps all ones free
        for (field->bits = 1; UINT64_C(1) << field->bits < codes;)
            field->bits++;
        field->shift = total;
        total += field->bits;
        if (total > WORD_BITS)
            return false;
    }
    for (layout->bytes = 1; layout->bytes * 8 < total;)
        layout->bytes *= 2;
    return true;
}

static bool is_narrow(const Field *field) {
    return range_is_plain(field->range) && is_bounded(field, INT32_MAX);
}

// Whether a struct needs a member to say that it is not none, its first field having no spare
// value.
static bool needs_mark(const Layout *layout) {
    return layout->fields[0].range.may_be_none;
}

static size_t struct_bytes(const Layout *layout) {
    size_t bytes = needs_mark(layout) ? sizeof(int32_t) : 0;
    for (size_t i = 0; i < layout->count; i++)
        bytes += layout->fields[i].form == FORM_WIDE ? sizeof(long double)
                 : is_narrow(&layout->fields[i])     ? sizeof(int32_t)
                                                     : sizeof(int64_t);
    return bytes;
}

static Range stored_range(const Driver *driver, const Slot *slot, bool summed) {
    const Type *type = slot->variable->type;
    Range range = slot->range;
    if (type->kind == TYPE_VERTEX || type->kind == TYPE_TEXT) { // whichever the sources are
        range.low = 0;
        range.high =
            type->kind == TYPE_TEXT ? INT32_MAX : (double)driver->plan->schema->vertex_count - 1;
    }
    return summed ? range_reduce(slot->reducer, type, range, INFINITY) : range;
}

// After the path function that it carries, where that has a name.
static const char *slot_name(const Slot *slot) {
    const Term *meaning = slot->meaning;
    while (meaning && term_is_operation(meaning, OPERATOR_CONVERT))
        meaning = meaning->children[0];
    if (!meaning)
        return slot->variable->name;
    if (meaning->spelling)
        return meaning->spelling;
    if (term_is_operation(meaning, OPERATOR_HEAD) ||
        term_is_operation(meaning, OPERATOR_PENULTIMATE))
        return operator_name(meaning->operation);
    return slot->reducer != REDUCER_SUM ? "key" : meaning->kind == TERM_LITERAL ? "count" : "total";
}

Layout layout_choose(Driver *driver, const Kernel *kernel, size_t first) {
    bool written = kernel->shape == SHAPE_WRITTEN;
    Layout layout = {.kind = written ? LAYOUT_BARE : LAYOUT_STRUCT,
                     .count = kernel->slot_count - first};
    layout.fields = ARENA_ARRAY(driver->arena, Field, layout.count);
    for (size_t i = first; i < kernel->slot_count; i++) {
        const Slot *slot = &kernel->slots[i];
        bool summed =
            !written && (slot->reducer == REDUCER_SUM || slot->reducer == REDUCER_PRODUCT);
        Field *field = &layout.fields[i - first];
        // A lone total that selects is one more key.
        *field = (Field){.slot = slot,
                         .name = driver_bind(driver, slot_name(slot), (Binding){0}),
                         .range = stored_range(driver, slot, summed),
                         .is_key = i < kernel->key_count ||
                                   (!summed && kernel->key_count + 1 == kernel->slot_count)};
        field->form = c_form_within(&driver->printer, slot->variable->type, field->range);
    }
    if (written)
        layout.bytes = layout.fields[0].form == FORM_WIDE ? sizeof(long double) : sizeof(int64_t);
    else if (try_packing(&layout))
        layout.kind = LAYOUT_PACKED;
    else
        layout.bytes = struct_bytes(&layout);
    return layout;
}

static const char *member(Driver *driver, const char *state, const Field *field) {
    return arena_format(driver->arena, "%s.%s", state, field->name);
}

static const char *tie(Driver *driver, const Field *field) {
    Text text = {0};
    c_print_tie(field->form, (COperand){member(driver, "a", field), field->range},
                (COperand){member(driver, "b", field), field->range}, &text);
    return text_finish(&text, driver->arena);
}

static void print_struct(Driver *driver, const Layout *layout) {
    const Field *first = &layout->fields[0];
    // A compare-and-swap needs its operand aligned.
    driver_line(driver, "struct %sState {",
                layout->bytes == sizeof(int64_t) && layout->count > 1 ? "alignas(8) " : "");
    Text same = {0};
    for (size_t i = 0; i < layout->count; i++) {
        const Field *field = &layout->fields[i];
        driver_line(driver, "%s %s;", is_narrow(field) ? "int32_t" : c_form_name(field->form),
                    field->name);
        text_format(&same, "%s%s", i ? " && " : "", tie(driver, field));
    }
    if (needs_mark(layout))
        driver_line(driver, "bool reached;");
    driver_line(driver, "};");
    const char *none = needs_mark(layout) ? ""
                       : is_narrow(first) ? "INT32_MIN"
                                          : form_none(first->form);
    driver_line(driver, "static State none() { return {%s}; }", none);
    driver_line(driver, "static bool is_none(State state) { return %s; }",
                needs_mark(layout) ? "!state.reached"
                : first->form == FORM_WORD
                    ? arena_format(driver->arena, "state.%s == %s", first->name, none)
                    : arena_format(driver->arena, "isnan(state.%s)", first->name));
    driver_line(driver, "static bool same(State a, State b) {");
    driver_line(driver, "return is_none(a) || is_none(b) ? is_none(a) && is_none(b) : %s;",
                text_finish(&same, driver->arena));
    driver_line(driver, "}");
}

void layout_print_type(Driver *driver, const Layout *layout) {
    if (layout->kind == LAYOUT_STRUCT) {
        print_struct(driver, layout);
        return;
    }
    bool packed = layout->kind == LAYOUT_PACKED;
    Form form = layout->fields[0].form;
    size_t bits = layout->bytes * 8;
    driver_line(driver, "using State = %s;",
                packed ? arena_format(driver->arena, "uint%zu_t", bits) : c_form_name(form));
    driver_line(driver, "static State none() { return %s; }",
                packed ? arena_format(driver->arena, "UINT%zu_MAX", bits) : form_none(form));
    driver_line(driver, "static bool is_none(State state) { return %s; }",
                form == FORM_WORD ? "state == none()" : "isnan(state)");
    driver_line(driver, "static bool same(State a, State b) { return a == b%s; }",
                form == FORM_WORD ? "" : " || (isnan(a) && isnan(b))");
}

// `text` plus a number that may be negative or 0.
static const char *shifted(Driver *driver, const char *text, int64_t by) {
    return by == 0 ? text
                   : arena_format(driver->arena, "%s %c %" PRId64, text, by < 0 ? '-' : '+',
                                  by < 0 ? -by : by);
}

const char *layout_pack(Driver *driver, const Layout *layout) {
    Text text = {0};
    for (size_t i = 0; i < layout->count; i++) {
        const Field *field = &layout->fields[i];
        if (layout->kind == LAYOUT_STRUCT) {
            text_format(&text, is_narrow(field) ? "%sint32_t(%s)" : "%s%s", i ? ", " : "{",
                        field->name);
            continue;
        }
        Coding coding = coding_of(field);
        text_add(&text, i ? " | State(" : "State(");
        for (size_t j = 0; j < coding.special_count; j++)
            text_format(&text, "%s == %s ? %" PRIu64 " : ", field->name, coding.specials[j].word,
                        coding.specials[j].code);
        if (prefers_least(field))
            text_format(&text, "%s)", shifted(driver, field->name, -coding.origin));
        else
            text_format(&text, "%" PRId64 " - %s)", coding.origin, field->name);
        if (field->shift)
            text_format(&text, " << %u", field->shift);
    }
    if (layout->kind == LAYOUT_STRUCT)
        text_add(&text, needs_mark(layout) ? ", true}" : "}");
    return text_finish(&text, driver->arena);
}

const char *layout_unpack(Driver *driver, const Layout *layout, size_t index, const char *state) {
    Arena *arena = driver->arena;
    const Field *field = &layout->fields[index];
    if (layout->kind != LAYOUT_PACKED)
        return layout->kind == LAYOUT_BARE ? state : member(driver, state, field);
    const char *code = field->shift ? arena_format(arena, "%s >> %u", state, field->shift) : state;
    if (index > 0)
        code = arena_format(arena, "%s & 0x%" PRIx64, code, (UINT64_C(1) << field->bits) - 1);
    code = arena_format(arena, "int64_t(%s)", code);
    Coding coding = coding_of(field);
    Text text = {0};
    for (size_t j = 0; j < coding.special_count; j++)
        text_format(&text, "%s == %" PRIu64 " ? %s : ", code, coding.specials[j].code,
                    coding.specials[j].word);
    if (prefers_least(field))
        text_add(&text, shifted(driver, code, coding.origin));
    else
        text_format(&text, "%" PRId64 " - %s", coding.origin, code);
    return text_finish(&text, arena);
}

void layout_print_reduce(Driver *driver, const Layout *layout) {
    if (layout->kind == LAYOUT_PACKED) {
        driver_line(driver, "return a < b ? a : b;");
        return;
    }
    driver_line(driver, "if (is_none(a) || is_none(b)) return is_none(a) ? b : a;");
    for (size_t i = 0; i < layout->count; i++) {
        const Field *field = &layout->fields[i];
        COperand a = {member(driver, "a", field), field->range};
        COperand b = {member(driver, "b", field), field->range};
        Text text = {0};
        if (field->is_key) {
            c_print_better(field->slot->reducer, field->form, b, a, &text);
            if (i + 1 == layout->count)
                driver_line(driver, "return %s ? b : a;", text_string(&text));
            else
                driver_line(driver, "if (!(%s)) return %s ? b : a;", tie(driver, field),
                            text_string(&text));
        } else {
            c_print_reduce(&driver->printer, field->slot->reducer, field->slot->variable->type,
                           field->form, a, b, &text);
            driver_line(driver, "%s = %s;", a.text, text_string(&text));
        }
        text_free(&text);
    }
    if (!layout->fields[layout->count - 1].is_key)
        driver_line(driver, "return a;");
}

void layout_print_change(Driver *driver, const Layout *layout) {
    const Field *first = &layout->fields[0];
    if (layout->kind == LAYOUT_BARE && first->slot->variable->type->kind == TYPE_REAL) {
        int64_t scale = word_scale(first->slot->variable->type);
        if (first->form == FORM_REAL)
            driver_line(driver, "return real_change(a, b);");
        else
            driver_line(driver,
                        "return real_change(real_of_word(a), real_of_word(b)) / %" PRId64 ";",
                        scale);
        return;
    }
    if (layout->kind != LAYOUT_STRUCT) {
        driver_line(driver, "return same(a, b) ? 0 : INFINITY;");
        return;
    }
    Text agree = {0};
    for (size_t i = 0; i < layout->count; i++) {
        const Field *field = &layout->fields[i];
        text_add(&agree, i ? " && " : "");
        if (field->is_key || field->form == FORM_WORD)
            text_add(&agree, tie(driver, field));
        else
            text_format(&agree, "totals_agree(a.%s, b.%s)", field->name, field->name);
    }
    driver_line(driver, "if (is_none(a) || is_none(b)) return same(a, b) ? 0 : INFINITY;");
    driver_line(driver, "return %s ? 0 : INFINITY;", text_finish(&agree, driver->arena));
}
