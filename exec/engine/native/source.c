#include "exec/engine/native/source.h"

#include <string.h>

#include "exec/engine/native/embedded.h"
#include "exec/engine/native/layout.h"

typedef struct {
    Text *out;
    CPrinter printer;
    Layout layout;
    const Kernel *kernel;
    size_t part;
    bool failed;
} Writer;

static void print_slot_value(Writer *writer, const Term *term, size_t slot) {
    writer->failed |=
        !c_print_as(&writer->printer, term, writer->kernel->slots[slot].variable->type,
                    writer->layout.forms[slot], writer->out);
}

// Opens a function of a context and the given parameters.
static void print_head(const Writer *writer, const char *name, const char *parameters) {
    text_format(writer->out, "FOLDED Part%zu part%zu_%s(Context *context, %s) {\n", writer->part,
                writer->part, name, parameters);
}

static void print_unpack(const Writer *writer, const char *names, const char *state) {
    for (size_t i = 0; i < writer->kernel->slot_count; i++)
        text_format(writer->out, "    %s %s%zu = part%zu_slot%zu(%s);\n",
                    c_form_name(writer->layout.forms[i]), names, i, writer->part, i, state);
}

static void print_filter(Writer *writer, const Term *filter) {
    if (!filter)
        return;
    text_add(writer->out, "    if (!(");
    writer->failed |= !c_print_condition(&writer->printer, filter, writer->out);
    text_format(writer->out, "))\n        return part%zu_absent();\n", writer->part);
}

// Ends a function that makes a state: computes each slot that has a term, then packs them all.
static void print_result(Writer *writer, const Term *const *terms, const Term *keep) {
    size_t count = writer->kernel->slot_count;
    for (size_t i = 0; i < count; i++) {
        text_format(writer->out, "    const %s next%zu = ", c_form_name(writer->layout.forms[i]),
                    i);
        if (terms[i])
            print_slot_value(writer, terms[i], i);
        else
            text_format(writer->out, "slot%zu", i);
        text_add(writer->out, ";\n");
    }
    for (size_t i = 0; keep && i < count; i++)
        text_format(writer->out, "    slot%zu = next%zu;\n", i, i);
    print_filter(writer, keep);
    text_format(writer->out, "    return part%zu_pack(", writer->part);
    for (size_t i = 0; i < count; i++)
        text_format(writer->out, "%snext%zu", i ? ", " : "", i);
    text_add(writer->out, ");\n}\n");
}

static void print_init(Writer *writer) {
    const Kernel *kernel = writer->kernel;
    const Term *terms[MOST_SLOTS] = {0};
    print_head(writer, "init", "uint32_t vertex");
    for (size_t i = 0; i < kernel->slot_count; i++) {
        terms[i] = kernel->slots[i].init;
        text_format(writer->out, "    %s slot%zu;\n", c_form_name(writer->layout.forms[i]), i);
    }
    print_filter(writer, kernel->start_filter);
    print_result(writer, terms, kernel->keep);
}

static void print_propagate(Writer *writer) {
    const Kernel *kernel = writer->kernel;
    const Term *terms[MOST_SLOTS] = {0};
    for (size_t i = 0; i < kernel->slot_count; i++)
        terms[i] = kernel->slots[i].propagate;
    print_head(writer, "propagate", "Part a, uint32_t from, uint32_t to, uint64_t arc");
    text_add(writer->out, "    const uint32_t vertex = to;\n");
    print_filter(writer, kernel->edge_filter);
    print_unpack(writer, "slot", "a");
    print_result(writer, terms, kernel->keep);
}

static void print_totals(Writer *writer) {
    const Kernel *kernel = writer->kernel;
    Arena arena = {0};
    for (size_t i = kernel->key_count; i < kernel->slot_count; i++) {
        const Slot *slot = &kernel->slots[i];
        text_format(writer->out, "    a.slot%zu = ", i);
        writer->failed |= !c_print_reduce(
            &writer->printer, slot->reducer, slot->variable->type, writer->layout.forms[i],
            (COperand){arena_format(&arena, "a.slot%zu", i), slot->range},
            (COperand){arena_format(&arena, "b.slot%zu", i), slot->range}, writer->out);
        text_add(writer->out, ";\n");
    }
    arena_free(&arena);
}

static void print_reduce(Writer *writer) {
    const Kernel *kernel = writer->kernel;
    print_head(writer, "reduce", "Part a, Part b");
    if (!kernel_has_keys(kernel)) {
        text_format(writer->out,
                    "    if (!part%1$zu_present(a) || !part%1$zu_present(b))\n"
                    "        return part%1$zu_present(a) ? a : b;\n",
                    writer->part);
        print_unpack(writer, "slot", "a");
        print_unpack(writer, "other", "b");
        print_result(writer, &kernel->reduce, NULL);
    } else if (writer->layout.is_word) {
        text_add(writer->out, "    return a < b ? a : b;\n}\n");
    } else {
        text_format(writer->out,
                    "    const int order = part%1$zu_order(a, b);\n"
                    "    if (order != 0 || !part%1$zu_present(a))\n"
                    "        return order < 0 ? a : b;\n",
                    writer->part);
        print_totals(writer);
        text_add(writer->out, "    return a;\n}\n");
    }
}

static void print_epilogue(Writer *writer) {
    print_head(writer, "epilogue", "Part a");
    if (!kernel_is_dense(writer->kernel) || !writer->kernel->epilogue) {
        text_add(writer->out, "    return a;\n}\n");
        return;
    }
    Form form = writer->layout.forms[0];
    text_format(writer->out, "    %s slot0 = part%zu_present(a) ? part%zu_slot0(a) : %s;\n",
                c_form_name(form), writer->part, writer->part, none_in(form));
    // Alone among a kernel's terms, the epilogue may be handed none.
    const RangeScope *ranges = writer->printer.ranges;
    RangeScope with_none = {writer->kernel->slots->variable, writer->kernel->slots->range, ranges};
    with_none.range.may_be_none = true;
    writer->printer.ranges = &with_none;
    print_result(writer, &writer->kernel->epilogue, NULL);
    writer->printer.ranges = ranges;
}

static void print_rollback(Writer *writer) {
    const Kernel *kernel = writer->kernel;
    print_head(writer, "rollback", "Part a");
    if (kernel->properties.idempotent || !kernel->properties.has_rollback) {
        text_format(writer->out, "    return part%zu_absent();\n}\n", writer->part);
        return;
    }
    const Term *terms[MOST_SLOTS] = {0};
    for (size_t i = 0; i < kernel->slot_count; i++)
        terms[i] = kernel->slots[i].rollback;
    print_unpack(writer, "slot", "a");
    print_result(writer, terms, NULL);
}

static void print_dominates(Writer *writer) {
    text_format(writer->out, "FOLDED bool part%zu_dominates(Context *context, Part a, Part b) {\n",
                writer->part);
    if (!writer->kernel->dominates) {
        text_add(writer->out, "    return false;\n}\n");
        return;
    }
    print_unpack(writer, "slot", "a");
    print_unpack(writer, "other", "b");
    text_add(writer->out, "    return ");
    writer->failed |= !c_print_condition(&writer->printer, writer->kernel->dominates, writer->out);
    text_add(writer->out, ";\n}\n");
}

static void print_part(Writer *writer) {
    text_format(writer->out, "\n#define Part Part%zu\n", writer->part);
    print_init(writer);
    print_propagate(writer);
    print_reduce(writer);
    print_epilogue(writer);
    print_rollback(writer);
    print_dominates(writer);
    text_add(writer->out, "#undef Part\n");
}

// State, and the macros that native/compiled.h and the schedules are written against.
static void print_state(Text *out, const Bundle *bundle, const Layout *layouts) {
    if (bundle->count == 1) {
        text_add(out, "typedef Part0 State;\n#define PART(state, n) (state)\n");
    } else {
        text_add(out, "typedef struct {\n");
        for (size_t part = 0; part < bundle->count; part++)
            text_format(out, "    Part%zu part%zu;\n", part, part);
        text_add(out, "} State;\n#define PART(state, n) (state).part##n\n");
    }
    text_add(out, "#define EACH_PART(X)");
    for (size_t part = 0; part < bundle->count; part++)
        text_format(out, " X(%zu)", part);
    text_add(out, "\n#define EACH_SLOT(X)");
    for (size_t part = 0; part < bundle->count; part++)
        for (size_t i = 0; i < bundle->kernels[part]->slot_count; i++)
            text_format(out, " X(%zu, %zu, %s, %s)", part, i, c_form_name(layouts[part].forms[i]),
                        none_in(layouts[part].forms[i]));
    const Kernel *first = bundle->kernels[0];
    bool sums = first->properties.reduce_is_reducer && first->slots->reducer == REDUCER_SUM;
    text_format(
        out, "\n#define STATE_IS_WORD %d\n#define STATE_IS_REAL %d\n#define STATE_IS_REAL_SUM %d\n",
        bundle->count == 1 && layouts->is_word, layouts->is_real, layouts->is_real && sums);
}

bool native_source_print(Arena *arena, const Graph *graph, const Bundle *bundle,
                         const Algorithm steps[MOST_STEPS], bool wide, NativeSource *source) {
    Text file = {0}, kernels = {0};
    Included included = {0};
    Inputs inputs = {.graph = graph, .arena = arena};
    Layout layouts[MOST_SLOTS] = {0};
    embedded_include(&file, &included, "exec/engine/native/packing.h");

    bool printed = true;
    for (size_t part = 0; part < bundle->count && printed; part++) {
        inputs.kernel = bundle->kernels[part];
        inputs.part = part;
        Writer writer = {.out = &kernels,
                         .printer = {.schema = &graph->schema,
                                     .ranges = inputs.kernel->ranges,
                                     .overflow_flag = "context->overflow",
                                     .wide = wide,
                                     .leaf = inputs_print_leaf,
                                     .owner = &inputs},
                         .kernel = inputs.kernel,
                         .part = part};
        printed = part_layout_print(&file, &writer.printer, writer.kernel, part, &writer.layout);
        if (printed)
            print_part(&writer);
        printed &= !writer.failed;
        layouts[part] = writer.layout;
        memcpy(source->forms + bundle->first_slots[part], writer.layout.forms,
               writer.kernel->slot_count * sizeof(Form));
    }
    inputs_finish(&inputs, &file);
    text_add(&file, text_finish(&kernels, arena));
    if (printed)
        print_state(&file, bundle, layouts);
    embedded_include(&file, &included, "exec/engine/native/compiled.h");

#define ALGORITHM_FILE(constant, name, pulls) [constant] = "exec/engine/schedules/" #name ".h",
    static const char *const FILES[ALGORITHM_COUNT] = {ALGORITHMS(ALGORITHM_FILE)};
    for (size_t i = 0; i < MOST_STEPS && steps[i] != ALGORITHM_NONE; i++)
        embedded_include(&file, &included, FILES[steps[i]]);

    source->text = text_finish(&file, arena);
    source->wide = wide;
    source->arguments = inputs.arguments;
    source->argument_count = inputs.argument_count;
    return printed;
}
