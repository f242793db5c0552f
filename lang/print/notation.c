// How symbols, words and names are spelled in ASCII, Unicode and LaTeX.
#include <string.h>

#include "lang/base/memory.h"
#include "lang/print/printer.h"
#include "lang/syntax/lexer.h"

// A symbol that is not here is the same in all three. The first column is what the printer asks
// for, and in most rows also the ASCII.
static const struct {
    const char *key, *spellings[3];
} SYMBOLS[] = {
    {" ", {" ", " ", "\\ "}},
    {"(tuple", {"(", "⟨", "\\langle "}},
    {"tuple)", {")", "⟩", "\\rangle "}},
    {"<pair", {"<", "⟨", "\\langle "}},
    {"pair>", {">", "⟩", "\\rangle "}},
    {"{", {"{", "{", "\\{"}},
    {"}", {"}", "}", "\\}"}},
    {"lambda", {"", "λ", "\\lambda "}},
    {"lambda.", {" ->", ".", "."}},
    {"_{", {" ", " ", "_{"}},
    {"}:", {":", ":", "}"}},
    {"_", {"_", "·", "\\cdot "}},
    {":=", {" :=", " ≔", "\\ :="}},
    {" in ", {" in ", " ∈ ", " \\in "}},
    {"or", {"or", "∨", "\\lor "}},
    {"and", {"and", "∧", "\\land "}},
    {"not", {"not ", "¬", "\\lnot "}},
    {"==", {"==", "=", "="}},
    {"!=", {"!=", "≠", "\\neq "}},
    {"<=", {"<=", "≤", "\\leq "}},
    {">=", {">=", "≥", "\\geq "}},
    {"??", {"??", "??", "\\mathbin{??}"}},
    {"*", {"*", "×", "\\times "}},
    {"none", {"none", "⊥", "\\bot "}},
    {"inf", {"inf", "∞", "\\infty "}},
    {"min", {"min", "min", "\\min "}},
    {"max", {"max", "max", "\\max "}},
    {"sum", {"sum", "∑", "\\sum "}},
    {"product", {"product", "∏", "\\prod "}},
    {"any", {"any", "⋁", "\\bigvee "}},
    {"all", {"all", "⋀", "\\bigwedge "}},
    {"union", {"union", "⋃", "\\bigcup "}},
    {"intersect", {"intersect", "⋂", "\\bigcap "}},
    {"argmin", {"argmin", "argmin", "\\mathop{\\mathrm{argmin}}"}},
    {"argmax", {"argmax", "argmax", "\\mathop{\\mathrm{argmax}}"}},
    {"argsmin", {"argsmin", "argsmin", "\\mathop{\\mathrm{argsmin}}"}},
    {"argsmax", {"argsmax", "argsmax", "\\mathop{\\mathrm{argsmax}}"}},
};

static bool is_latex(const Printer *printer) {
    return printer->style->notation == NOTATION_LATEX;
}

void print_symbol(Printer *printer, const char *ascii) {
    for (size_t i = 0; i < COUNT_OF(SYMBOLS); i++) {
        if (*SYMBOLS[i].key == *ascii && strcmp(SYMBOLS[i].key, ascii) == 0) {
            const char *const *spellings = SYMBOLS[i].spellings;
            const char *text = spellings[printer->style->notation];
            layout_text(&printer->layout, text,
                        is_latex(printer) ? spellings[NOTATION_UNICODE] : text);
            return;
        }
    }
    layout_text(&printer->layout, ascii, ascii);
}

// In LaTeX, `text` as the argument of `font`, with nothing in it taken as a command.
static void print_in_font(Printer *printer, const char *font, const char *text) {
    Text latex = {0};
    if (is_latex(printer)) {
        text_format(&latex, "\\%s{", font);
        for (const char *at = text; *at; at++) {
            if (strchr("{}$&#_%", *at))
                text_format(&latex, "\\%c", *at);
            else if (strchr("\\^~", *at))
                text_format(&latex, "\\symbol{%d}", *at);
            else
                text_add_char(&latex, *at);
        }
        text_add_char(&latex, '}');
    }
    layout_text(&printer->layout, latex.length ? text_finish(&latex, printer->arena) : text, text);
}

void print_word(Printer *printer, const char *word) {
    print_in_font(printer, "textsf", word);
}

void print_spaced_word(Printer *printer, const char *word) {
    print_symbol(printer, " ");
    print_word(printer, word);
    print_symbol(printer, " ");
}

void print_word_then_break(Printer *printer, const char *word) {
    print_symbol(printer, " ");
    print_word(printer, word);
    layout_break(&printer->layout);
}

void print_reducer(Printer *printer, Reducer reducer) {
    print_symbol(printer, reducer_name(reducer));
}

void print_quoted(Printer *printer, const char *text) {
    Text quoted = {0};
    text_add_quoted(&quoted, text);
    print_in_font(printer, "texttt", text_finish(&quoted, printer->arena));
}

// The length of a name without its primes.
static size_t unprimed_length(const char *name) {
    return strcspn(name, "'");
}

void print_variable(Printer *printer, const Variable *variable) {
    const char *name = address_map_get(&printer->names, variable);
    if (!name)
        name = variable->name;
    if (!is_latex(printer)) {
        layout_text(&printer->layout, name, name);
        return;
    }
    size_t end = unprimed_length(name), letters = end;
    while (letters > 1 && strchr("0123456789", name[letters - 1]))
        letters--;
    const char *stem = arena_string(printer->arena, name, letters);
    if (letters == 1 && *stem != '_')
        layout_text(&printer->layout, stem, stem);
    else
        print_in_font(printer, "textit", stem);
    if (letters < end)
        layout_text(&printer->layout,
                    arena_format(printer->arena, "_{%.*s}", (int)(end - letters), name + letters),
                    "0");
    layout_text(&printer->layout, name + end, name + end);
}

// Raises the number of `wanted` past each of `given` that it clashes with.
static void avoid(const GivenNames *given, GivenName *wanted) {
    for (size_t i = 0; i < given->count; i++) {
        const GivenName *other = &given->names[i];
        if (other->number >= wanted->number && strcmp(other->stem, wanted->stem) == 0)
            wanted->number = other->number + 1;
        else if (strcmp(other->name, wanted->name) == 0)
            wanted->number++;
    }
}

void name_variable(Printer *printer, const Variable *variable, GivenNames *among) {
    const char *stem = variable->name;
    GivenName wanted = {stem, stem, 1};
    int length = (int)unprimed_length(stem);
    wanted.number += strcmp(stem, operator_name(OPERATOR_VERTICES)) == 0;
    for (size_t tried = 0; tried != wanted.number;) {
        tried = wanted.number;
        if (tried > 1)
            wanted.name =
                arena_format(printer->arena, "%.*s%zu%s", length, stem, tried, stem + length);
        avoid(&printer->lasting, &wanted);
        avoid(&printer->scoped, &wanted);
    }
    ARENA_PUSH(printer->arena, among->names, among->count, wanted);
    address_map_put(&printer->names, variable, wanted.name);
}
