// A derivation as text, and the count of traversals that shows its progress.
#include "fusion/forms.h"
#include "fusion/fusion.h"

enum { TERM_INDENT = 4, MOST_PRINTED_BYTES = 1 << 20 };

size_t fusion_traversal_count(const Term *term) {
    size_t count = term->kind == TERM_TRAVERSAL ||
                   (term->kind == TERM_AT && term->children[0]->kind == TERM_KERNEL) ||
                   term->kind == TERM_CHOICE ||
                   ((term->kind == TERM_REDUCTION || term_is_operation(term, OPERATOR_COUNT)) &&
                    is_path_set(term->children[0]));
    for (size_t i = 0; i < term->count; i++)
        count += fusion_traversal_count(term->children[i]);
    return count;
}

// A null rule stands for the term that the derivation starts from.
static void print_plain(Text *out, const char *rule, const char *context, const Term *term,
                        const PrintStyle *style) {
    if (rule) {
        text_repeat(out, ' ', style->indent);
        text_format(out, "%s %s", style->notation == NOTATION_UNICODE ? "⇒" : "=>", rule);
        if (context)
            text_format(out, " (by %s)", context);
        text_add_char(out, '\n');
    }
    PrintStyle indented = *style;
    indented.indent += TERM_INDENT;
    text_repeat(out, ' ', indented.indent);
    term_print(out, term, &indented);
    text_add_char(out, '\n');
}

static void print_latex(Text *out, const char *rule, const char *context, const Term *term,
                        const PrintStyle *style) {
    text_add(out, rule ? " \\\\\n\\Rightarrow\\ & " : "& ");
    term_print(out, term, style);
    if (rule)
        text_format(out, "\n  && \\textsc{%s%s%s}", rule, context ? ", " : "",
                    context ? context : "");
}

void derivation_print(Text *out, const Derivation *derivation, const PrintStyle *style) {
    bool latex = style->notation == NOTATION_LATEX;
    void (*print)(Text *, const char *, const char *, const Term *, const PrintStyle *) =
        latex ? print_latex : print_plain;
    if (latex)
        text_add(out, "\\begin{align*}\n");
    print(out, NULL, NULL, derivation->start, style);
    // Every step repeats the whole term, so the text of a large one is cut short as well.
    size_t shown = 0, start = out->length;
    for (; shown < derivation->step_count && out->length - start < MOST_PRINTED_BYTES; shown++) {
        const FusionStep *step = &derivation->steps[shown];
        PrintStyle marking = *style;
        marking.marked = style->mark_start ? step->after : NULL;
        print(out, step->rule->name, step->context ? step->context->name : NULL, step->term,
              &marking);
    }
    size_t omitted = derivation->step_count - shown + derivation->omitted_count;
    if (omitted) {
        Text label = {0};
        text_format(&label, "%zu more steps", omitted);
        print(out, text_string(&label), NULL, derivation->result, style);
        text_free(&label);
    }
    if (latex)
        text_add(out, "\n\\end{align*}\n");
}
