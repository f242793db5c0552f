#include "exec/engine/native/layout.h"

#include <inttypes.h>
#include <math.h>

#include "exec/engine/native/packing.h"
#include "exec/engine/vertex_map.h"

enum { WORD_BITS = 64 };

typedef struct {
    Field field;
    int bits, shift;
    bool is_double;
} Placement;

const char *none_in(Form form) {
    return form == FORM_WORD ? "WORD_NONE" : "NAN";
}

static int bits_for(uint64_t greatest) {
    return WORD_BITS - __builtin_clzll(greatest | 1);
}

// Bounds are rounded out to powers of two, so that similar graphs share compiled code.
static Placement place(const Slot *slot, Form form, bool leads) {
    if (form == FORM_REAL)
        return (Placement){.field.descending = slot_descends(slot), WORD_BITS, .is_double = true};
    Range range = slot->range;
    double scale = decimal_scale(slot->variable->type->places);
    double below = fmax(-range.low, 0) * scale, above = fmax(range.high, 0) * scale;
    if (!(below < 0x1p52 && above < 0x1p52))
        return (Placement){.bits = WORD_BITS + 1};
    uint64_t depth = below > 0 ? (uint64_t)1 << bits_for((uint64_t)ceil(below)) : 0;
    // The leading field also keeps its greatest code free, for an absent state.
    uint64_t reserved = (uint64_t)range.may_be_none + leads;
    int bits = bits_for(depth + (uint64_t)ceil(above) + range.may_be_minus_infinity +
                        range.may_be_infinity + reserved);
    return (Placement){.field = {.low = -(int64_t)depth,
                                 .last = ((uint64_t)1 << bits) - 1 - reserved,
                                 .has_minus_infinity = range.may_be_minus_infinity,
                                 .has_infinity = range.may_be_infinity,
                                 .has_none = range.may_be_none,
                                 .descending = slot_descends(slot)},
                       .bits = bits};
}

// Returns the size of the word.
static int place_keys(Layout *layout, Placement *placements) {
    const Kernel *kernel = layout->kernel;
    int used = 0;
    for (size_t i = 0; kernel_has_keys(kernel) && i < kernel->key_count; i++) {
        placements[i] = place(&kernel->slots[i], layout->forms[i], i == 0);
        if (used + placements[i].bits > WORD_BITS)
            break;
        used += placements[i].bits;
        layout->packed_count++;
    }
    int shift = used, size = 8;
    for (size_t i = 0; i < layout->packed_count; i++)
        placements[i].shift = shift -= placements[i].bits;
    while (size < used)
        size *= 2;
    return layout->is_real ? WORD_BITS : size;
}

static void print_type(Text *out, const Layout *layout, const Placement *placements, int size) {
    size_t part = layout->part;
    if (layout->is_word) {
        text_format(out, "typedef uint%d_t Part%zu;\n#define KEY%zu(a) (a)\n", size, part, part);
    } else {
        text_format(out, "typedef struct {\n    uint%d_t key;\n", size);
        for (size_t i = layout->packed_count; i < layout->kernel->slot_count; i++)
            text_format(out, "    %s slot%zu;\n", c_form_name(layout->forms[i]), i);
        text_format(out, "} Part%zu;\n#define KEY%zu(a) (a).key\n", part, part);
    }
    for (size_t i = 0; i < layout->packed_count; i++) {
        Field field = placements[i].field;
        if (!placements[i].is_double)
            text_format(
                out, "#define FIELD%zu_%zu ((Field){%" PRId64 ", %" PRIu64 ", %d, %d, %d, %d})\n",
                part, i, field.low, field.last, field.has_minus_infinity, field.has_infinity,
                field.has_none, field.descending);
    }
    text_format(out, "FOLDED Part%zu part%zu_absent(void) { return (Part%zu){UINT%d_MAX}; }\n",
                part, part, part, size);
    text_format(out, "FOLDED bool part%zu_present(Part%zu a) { return ", part, part);
    if (layout->is_real)
        text_add(out, "!isnan(real_of_bits(a)); }\n");
    else
        text_format(out, "KEY%zu(a) != UINT%d_MAX; }\n", part, size);
}

static void print_pack(Text *out, const Layout *layout, const Placement *placements) {
    const Kernel *kernel = layout->kernel;
    size_t part = layout->part;
    text_format(out, "FOLDED Part%zu part%zu_pack(", part, part);
    for (size_t i = 0; i < kernel->slot_count; i++)
        text_format(out, "%s%s slot%zu", i ? ", " : "", c_form_name(layout->forms[i]), i);
    text_add(out, ") {\n");
    if (layout->is_real) {
        text_add(out, "    return bits_of_real(slot0);\n}\n");
        return;
    }
    if (kernel->shape == SHAPE_WRITTEN)
        text_format(out, "    if (%s)\n        return part%zu_absent();\n",
                    layout->forms[0] == FORM_WORD ? "slot0 == WORD_NONE" : "isnan(slot0)", part);
    text_format(out, "    Part%zu a = {0", part);
    for (size_t i = 0; i < layout->packed_count; i++) {
        if (placements[i].is_double)
            text_format(out, " | real_encode(%d, slot%zu)", placements[i].field.descending, i);
        else
            text_format(out, " | field_encode(FIELD%zu_%zu, %s(slot%zu)) << %d", part, i,
                        layout->forms[i] == FORM_WIDE ? "word_of_wide" : "", i,
                        placements[i].shift);
    }
    for (size_t i = layout->packed_count; i < kernel->slot_count; i++)
        text_format(out, ", slot%zu", i);
    // Saying that a packed state is present lets the compiler drop the tests that follow.
    text_format(out, "};\n    if (!part%zu_present(a))\n        __builtin_unreachable();\n", part);
    text_add(out, "    return a;\n}\n");
}

static void print_slots(Text *out, const Layout *layout, const Placement *placements) {
    size_t part = layout->part;
    for (size_t i = 0; i < layout->kernel->slot_count; i++) {
        text_format(out, "FOLDED %s part%zu_slot%zu(Part%zu a) { return ",
                    c_form_name(layout->forms[i]), part, i, part);
        if (layout->is_real)
            text_add(out, "real_of_bits(a)");
        else if (i >= layout->packed_count)
            text_format(out, "a.slot%zu", i);
        else if (placements[i].is_double)
            text_format(out, "real_decode(%d, KEY%zu(a))", placements[i].field.descending, part);
        else
            text_format(out, "%s(field_decode(FIELD%zu_%zu, KEY%zu(a) >> %d & %" PRIu64 "))",
                        layout->forms[i] == FORM_WIDE ? "wide_of_word" : "", part, i, part,
                        placements[i].shift, ((uint64_t)1 << placements[i].bits) - 1);
        text_add(out, "; }\n");
    }
}

static void print_comparisons(Text *out, const Layout *layout) {
    const Kernel *kernel = layout->kernel;
    size_t part = layout->part;
    Arena arena = {0};
    Text order = {0}, equal = {0};
    for (size_t i = layout->packed_count; !layout->is_word && i < kernel->slot_count; i++) {
        COperand a = {arena_format(&arena, "a.slot%zu", i), kernel->slots[i].range};
        COperand b = {arena_format(&arena, "b.slot%zu", i), kernel->slots[i].range};
        text_add(&equal, " && ");
        c_print_tie(layout->forms[i], a, b, &equal);
        if (i >= kernel->key_count || !kernel_has_keys(kernel))
            continue;
        text_add(&order, "    if (!(");
        c_print_tie(layout->forms[i], a, b, &order);
        text_add(&order, "))\n        return ");
        c_print_better(slot_descends(&kernel->slots[i]) ? REDUCER_MAX : REDUCER_MIN,
                       layout->forms[i], a, b, &order);
        text_add(&order, " ? -1 : 1;\n");
    }
    text_format(out,
                "FOLDED int part%1$zu_order(Part%1$zu a, Part%1$zu b) {\n"
                "    if (KEY%1$zu(a) != KEY%1$zu(b) || !part%1$zu_present(a))\n"
                "        return KEY%1$zu(a) < KEY%1$zu(b) ? -1 : KEY%1$zu(a) > KEY%1$zu(b);\n"
                "%2$s    return 0;\n}\n"
                "FOLDED bool part%1$zu_equal(Part%1$zu a, Part%1$zu b) {\n"
                "    return (KEY%1$zu(a) == KEY%1$zu(b)%3$s) ||\n"
                "           (!part%1$zu_present(a) && !part%1$zu_present(b));\n}\n",
                part, text_finish(&order, &arena), text_finish(&equal, &arena));
    text_format(
        out, "FOLDED bool part%1$zu_may_change(const Part%1$zu *cell, Part%1$zu a) {\n    return ",
        part);
    // An absent word is below no other, so that case needs no test of its own.
    if (layout->is_real || !layout->is_word)
        text_format(out, "part%zu_present(a)%s", part, layout->is_real ? "" : " && ");
    if (!layout->is_real)
        text_format(out, "KEY%zu(a) %s __atomic_load_n(&KEY%zu(*cell), __ATOMIC_RELAXED)", part,
                    layout->is_word ? "<" : "<=", part);
    text_add(out, ";\n}\n");
    arena_free(&arena);
}

static void print_rank(Text *out, const Layout *layout, const Placement *first) {
    const Kernel *kernel = layout->kernel;
    size_t part = layout->part;
    bool ranked = kernel_has_keys(kernel) && kernel->key_count > 0;
    bool descending = ranked && slot_descends(kernel->slots);
    bool as_real =
        ranked && (layout->packed_count ? first->is_double : layout->forms[0] != FORM_WORD);
    text_format(out, "FOLDED uint64_t part%zu_rank(Part%zu a) { return ", part, part);
    if (layout->packed_count)
        text_format(out, "KEY%zu(a) >> %d", part, first->shift);
    else if (ranked)
        text_format(out, "%s(%d, a.slot0)", as_real ? "real_encode" : "word_rank", descending);
    else
        text_add(out, "0");
    text_add(out, "; }\n");
}

bool part_layout_print(Text *out, const CPrinter *printer, const Kernel *kernel, size_t part,
                       Layout *layout) {
    *layout = (Layout){.kernel = kernel, .part = part};
    for (size_t i = 0; i < kernel->slot_count; i++) {
        layout->forms[i] = c_form(printer, kernel->slots[i].variable->type);
        if (layout->forms[i] == FORM_OTHER)
            return false;
    }
    layout->is_real = kernel_is_approximate(kernel);
    Placement placements[MOST_SLOTS] = {0};
    int size = place_keys(layout, placements);
    layout->is_word = layout->is_real || layout->packed_count == kernel->slot_count;

    print_type(out, layout, placements, size);
    print_pack(out, layout, placements);
    print_slots(out, layout, placements);
    print_comparisons(out, layout);
    print_rank(out, layout, placements);
    return true;
}
