// Prints a kernel with its verdicts, the candidates that led to it, and its obligations.
#include "synth/explain.h"

#include <string.h>

#include "synth/design.h"

enum { LABEL_WIDTH = 16, STATEMENT_WIDTH = 44 };

static const char *const STATEMENTS[CONDITION_COUNT] = {
    [C1] = "I(v) is F of the empty path at a source",
    [C2] = "I(v) is none elsewhere",
    [C3] = "P(none, e) = none",
    [C4] = "P(R(F(p), F(q)), e) = R(F(p.e), F(q.e))",
    [C5] = "P(F(p), e) = F(p.e)",
    [C6] = "R(n, none) = n",
    [C7] = "R is commutative",
    [C8] = "R is associative",
    [C9] = "R is idempotent",
    [C10] = "cycles stop changing the values",
};

static const char *const STANDINGS[] = {
    [STANDING_UNASKED] = "not reached",
    [STANDING_PROVED] = "proved",
    [STANDING_CONSTRUCTION] = "holds by construction",
    [STANDING_ARGUED] = "holds",
    [STANDING_FAILS] = "fails",
    [STANDING_UNPROVED] = "not proved",
    [STANDING_INAPPLICABLE] = "does not apply",
};

typedef struct {
    Text *out;
    const Kernel *kernel;
    PrintStyle style; // for terms within a line
} Printer;

static void add_term(const Printer *printer, const Term *term) {
    term_print(printer->out, term, &printer->style);
}

static void pad_from(Text *out, size_t start, size_t width) {
    size_t used = 0;
    for (size_t i = start; i < out->length; i++) // in characters: notation may use any of UTF-8
        used += ((unsigned char)out->bytes[i] & 0xC0) != 0x80;
    text_repeat(out, ' ', used < width ? width - used : 1);
}

static void begin_line(const Printer *printer, const char *label) {
    text_add(printer->out, "  ");
    size_t start = printer->out->length;
    text_add(printer->out, label);
    pad_from(printer->out, start, LABEL_WIDTH);
}

static void begin_function(const Printer *printer, const char *name, const char *first,
                           const char *second) {
    size_t start = printer->out->length;
    text_format(printer->out, "  %s(%s%s%s)", name, first, second ? ", " : "",
                second ? second : "");
    pad_from(printer->out, start, LABEL_WIDTH);
    text_add(printer->out, "= ");
}

static void print_line(const Printer *printer, const char *label, const Term *term) {
    if (!term)
        return;
    begin_line(printer, label);
    add_term(printer, term);
    text_add_char(printer->out, '\n');
}

static void add_row(const Printer *printer, const Term *const *terms, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_add(printer->out, i ? ", " : count > 1 ? "(" : "");
        add_term(printer, terms[i]);
    }
    text_add(printer->out, count > 1 ? ")\n" : "\n");
}

static const Term *init_of(const Slot *slot) {
    return slot->init;
}

static const Term *propagate_of(const Slot *slot) {
    return slot->propagate;
}

static const Term *rollback_of(const Slot *slot) {
    return slot->rollback;
}

// A slot without such a term stands for itself.
static void add_slots(const Printer *printer, const Term *(*select)(const Slot *slot)) {
    const Kernel *kernel = printer->kernel;
    Arena arena = {0};
    const Term **terms = ARENA_ARRAY(&arena, const Term *, kernel->slot_count);
    for (size_t i = 0; i < kernel->slot_count; i++) {
        const Term *term = select(&kernel->slots[i]);
        terms[i] = term ? term : term_variable(&arena, kernel->slots[i].variable);
    }
    add_row(printer, terms, kernel->slot_count);
    arena_free(&arena);
}

static void add_step(Text *out, const Slot *slot) {
    const char *n = slot->variable->name, *m = slot->other->name;
    const char *step = operator_name(logic_step(slot->reducer));
    if (slot->reducer == REDUCER_SUM || slot->reducer == REDUCER_PRODUCT)
        text_format(out, "%s %s %s", n, step, m);
    else
        text_format(out, "%s(%s, %s)", step, n, m);
}

static void add_reduce(const Printer *printer) {
    const Kernel *kernel = printer->kernel;
    Text *out = printer->out;
    if (kernel->shape == SHAPE_WRITTEN) {
        add_term(printer, kernel->reduce);
        return;
    }
    if (kernel->shape == SHAPE_LABELS) {
        text_add(out, kernel->dominates ? "the undominated states of both sets" : "both sets");
    } else if (kernel->slot_count == 1) {
        add_step(out, &kernel->slots[0]);
        return;
    }
    for (size_t i = 0; kernel->shape == SHAPE_SINGLE && i < kernel->key_count; i++)
        text_format(out, "%s %s %s", i ? ", then the" : "the one with the",
                    kernel->slots[i].reducer == REDUCER_MIN ? "lesser" : "greater",
                    kernel->slots[i].variable->name);
    for (size_t i = kernel->key_count; i < kernel->slot_count; i++) {
        text_add(out, i > kernel->key_count ? " and " : i > 0 ? "; where keys tie, " : "");
        add_step(out, &kernel->slots[i]);
    }
}

static void print_functions(const Printer *printer) {
    const Kernel *kernel = printer->kernel;
    Text *out = printer->out;
    bool written = kernel->shape == SHAPE_WRITTEN;
    const char *n = kernel->slot_count == 1 ? kernel->slots[0].variable->name : "n";
    for (size_t i = 0; i < kernel->slot_count; i++) {
        const Slot *slot = &kernel->slots[i];
        if (!slot->meaning)
            continue;
        begin_line(printer, slot->variable->name);
        text_add(out, i < kernel->key_count ? "" : reducer_name(slot->reducer));
        text_add(out, i < kernel->key_count ? "" : " of ");
        add_term(printer, slot->meaning);
        text_add_char(out, '\n');
    }
    for (size_t i = 0; i < kernel->parameter_count; i++)
        print_line(printer, kernel->parameters[i].variable->name, kernel->parameters[i].value);
    begin_function(printer, "I", "v", NULL);
    add_slots(printer, init_of);
    begin_function(printer, "P", n, "e");
    add_slots(printer, propagate_of);
    begin_function(printer, "R", n, "m");
    add_reduce(printer);
    text_add_char(out, '\n');
    begin_function(printer, "E", n, NULL);
    add_row(printer, written ? &kernel->epilogue : kernel->results, kernel->result_count);
    if (kernel->properties.idempotent || !kernel->properties.has_rollback) {
        begin_line(printer, "B");
        text_add(out, kernel->properties.idempotent ? "not needed\n" : "none was found\n");
    } else {
        begin_function(printer, "B", n, NULL);
        add_slots(printer, rollback_of);
    }
    print_line(printer, "start where", kernel->start_filter);
    print_line(printer, "edges where", kernel->edge_filter);
    print_line(printer, "keep where", kernel->keep);
    print_line(printer, "accept where", kernel->accept);
    print_line(printer, "n dominates m", kernel->dominates);
}

static void print_findings(Text *out, const Evidence *evidence) {
    for (int i = 0; i < CONDITION_COUNT; i++) {
        const Finding *finding = &evidence->findings[i];
        text_format(out, "  C%-3d %-*s%s", i + 1, STATEMENT_WIDTH - 2, STATEMENTS[i],
                    STANDINGS[finding->standing]);
        if (finding->remark)
            text_format(out, "%s %s", strncmp(finding->remark, "for ", 4) ? ":" : "",
                        finding->remark);
        text_add_char(out, '\n');
    }
}

static void print_reasons(const Printer *printer) {
    const Kernel *kernel = printer->kernel;
    const Evidence *evidence = kernel->evidence;
    Text *out = printer->out;
    if (kernel->shape == SHAPE_REFUSED) {
        text_format(out, "  Refused. %s\n", kernel->refusal);
        return;
    }
    if (kernel->backward)
        text_add(out, "  States start at the paths' end and move against the edges.\n");
    if (evidence->breakage)
        text_format(out, "  %s\n", evidence->breakage);
    if (evidence->counterexample)
        counterexample_print(out, evidence->counterexample, kernel->backward, "  ");
    for (size_t i = 0; i < evidence->note_count; i++) {
        const Note *note = &evidence->notes[i];
        text_format(out, "  %s%s", note->before, note->term ? "`" : "");
        if (note->term)
            add_term(printer, note->term);
        text_format(out, "%s%s\n", note->term ? "`" : "", note->after);
    }
}

static Printer begin(Text *out, const Kernel *kernel, const PrintStyle *style) {
    term_print(out, kernel->part, style);
    text_add_char(out, '\n');
    return (Printer){out, kernel, {.schema = style->schema, .notation = style->notation}};
}

void kernel_print(Text *out, const Kernel *kernel, const PrintStyle *style) {
    Printer printer = begin(out, kernel, style);
    if (kernel->shape != SHAPE_REFUSED)
        print_functions(&printer);
    print_findings(out, kernel->evidence);
    print_reasons(&printer);
}

void kernel_print_search(Text *out, const Kernel *kernel, const PrintStyle *style) {
    Printer printer = begin(out, kernel, style);
    const Evidence *evidence = kernel->evidence;
    if (evidence->search_count == 0)
        text_add(out, "  Nothing was searched for.\n");
    for (size_t i = 0; i < evidence->search_count; i++) {
        const SearchRecord *search = &evidence->searches[i];
        text_format(out, "  %s for ", search->function);
        add_term(&printer, search->meaning);
        text_format(out, ": %s among %zu candidate%s\n", search->found ? "found" : "not found",
                    search->tried_count, search->tried_count == 1 ? "" : "s");
        size_t last = 0;
        for (size_t j = 0; j < search->candidate_count; j++) {
            const Candidate *candidate = &search->candidates[j];
            if (candidate->ordinal > last + 1)
                text_format(out, "         (%zu more fail a sample)\n",
                            candidate->ordinal - last - 1);
            last = candidate->ordinal;
            text_format(out, "  %5zu  ", last);
            size_t start = out->length;
            add_term(&printer, candidate->term);
            pad_from(out, start, 2 * (size_t)LABEL_WIDTH);
            text_format(out, "%s\n", candidate->fate);
        }
    }
}

void kernel_print_smt(Text *out, const Kernel *kernel) {
    const Evidence *evidence = kernel->evidence;
    text_add(out, "; Each claim is asserted to be false, so unsat means that it is proved.\n");
    for (size_t i = 0; i < evidence->proof_count; i++) {
        const ProofRecord *proof = &evidence->proofs[i];
        text_format(out, "\n; %s\n%s(reset)\n", proof->name, proof->script);
    }
}

const Counterexample *kernel_counterexample(const Kernel *kernel) {
    return kernel->evidence->counterexample;
}
