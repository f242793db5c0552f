// Prints rounds as the paper's triple let. What is computed apart is a pair of reductions, and
// what is computed together is one reduction of pairs:
//
//     ilet <x, y> := <min p in Paths(0, _): length(p), min p in Paths(5, _): length(p)>
//     ilet <x, y> := <min, min> <p in Paths(0, _), p2 in Paths(5, _)>: <length(p), length(p2)>
//
// `_` is the end that the results are indexed by, and <min then max> reduces by criteria in order.
#include "lang/print/printer.h"

// Each view prints one aspect of a piece of a round: its variables, its reducers, and so on.
typedef void View(Printer *printer, const Term *piece);

static bool defines_variable(const Term *piece) {
    return piece->kind == TERM_BINDING || piece->kind == TERM_CRITERION ||
           piece->kind == TERM_TOTAL;
}

static View view_reducers;

// The view of each member of `piece`, in angle brackets if there are several.
static void view_members(Printer *printer, const Term *piece, View *view, GroupKind group) {
    size_t first = piece->kind == TERM_PART;
    bool several = piece->count - first != 1;
    if (several) {
        print_symbol(printer, "<pair");
        layout_open(&printer->layout, group);
    }
    for (size_t i = first; i < piece->count; i++) {
        if (i > first && piece->kind == TERM_PART && view == view_reducers) {
            print_word_then_break(printer, "then");
        } else if (i > first) {
            print_symbol(printer, ",");
            layout_break(&printer->layout);
        }
        print_mark(printer, piece->children[i], true);
        view(printer, piece->children[i]);
        print_mark(printer, piece->children[i], false);
    }
    if (several) {
        layout_close(&printer->layout);
        print_symbol(printer, "pair>");
    }
}

static void view_variables(Printer *printer, const Term *piece) {
    if (!defines_variable(piece)) {
        view_members(printer, piece, view_variables, GROUP_FILLED);
        return;
    }
    name_variable(printer, piece->variable, &printer->lasting);
    print_variable(printer, piece->variable);
}

static void view_reducers(Printer *printer, const Term *piece) {
    if (defines_variable(piece))
        print_reducer(printer, piece->reducer);
    else
        view_members(printer, piece, view_reducers, GROUP_FILLED);
}

static void view_ranges(Printer *printer, const Term *piece) {
    if (piece->kind == TERM_PART)
        print_range(printer, piece->variable, piece->children[0]);
    else
        view_members(printer, piece, view_ranges, GROUP_FILLED);
}

static void view_operands(Printer *printer, const Term *piece) {
    if (defines_variable(piece))
        print_term(printer, piece->children[0], PRECEDENCE_OR);
    else
        view_members(printer, piece, view_operands, GROUP_FILLED);
}

static void print_path_reduction(Printer *printer, const Term *piece) {
    size_t visible = printer->scoped.count;
    bool is_latex = printer->style->notation == NOTATION_LATEX;
    layout_open(&printer->layout, GROUP_NESTED);
    view_reducers(printer, piece);
    print_symbol(printer, "_{");
    layout_open(&printer->layout, is_latex ? GROUP_WHOLE : GROUP_ALIGNED);
    view_ranges(printer, piece);
    layout_close(&printer->layout);
    print_symbol(printer, "}:");
    layout_break(&printer->layout);
    view_operands(printer, piece);
    layout_close(&printer->layout);
    printer->scoped.count = visible;
}

// What the variables of `piece` are bound to.
static void view_values(Printer *printer, const Term *piece) {
    bool has_parts = piece->count > 0 && piece->children[0]->kind == TERM_PART;
    if (piece->kind == TERM_PART || (piece->kind == TERM_TRAVERSAL && has_parts)) {
        print_path_reduction(printer, piece);
    } else if (piece->kind == TERM_BINDING) {
        view_operands(printer, piece);
    } else if (piece->kind == TERM_LIST || piece->kind == TERM_TRAVERSAL) {
        bool are_maps = piece->count > 0 && piece->children[0]->kind == TERM_BINDING;
        view_members(printer, piece, view_values, are_maps ? GROUP_FILLED : GROUP_ALIGNED);
    } else {
        view_reducers(printer, piece);
        print_symbol(printer, " ");
        view_operands(printer, piece);
    }
}

// `vertex`, if not null, is the variable that the values are functions of.
static void print_equation(Printer *printer, const Term *piece, const Variable *vertex) {
    size_t visible = printer->scoped.count;
    print_mark(printer, piece, true);
    view_variables(printer, piece);
    print_symbol(printer, ":=");
    layout_break(&printer->layout);
    if (vertex) {
        name_variable(printer, vertex, &printer->scoped);
        print_symbol(printer, "lambda");
        print_variable(printer, vertex);
        print_symbol(printer, "lambda.");
        print_symbol(printer, " ");
    }
    view_values(printer, piece);
    print_mark(printer, piece, false);
    printer->scoped.count = visible;
}

static void print_round(Printer *printer, const Term *round) {
    static const char *const KEYWORD_OF[] = {
        [ROUND_TRAVERSALS] = "ilet", [ROUND_MAPS] = "mlet", [ROUND_PASSES] = "rlet"};
    for (size_t i = 0; i < ROUND_BODY; i++) {
        if (round->children[i]->count == 0)
            continue;
        layout_open(&printer->layout, GROUP_NESTED);
        print_word(printer, KEYWORD_OF[i]);
        print_symbol(printer, " ");
        print_equation(printer, round->children[i], i == ROUND_MAPS ? round->variable : NULL);
        layout_close(&printer->layout);
        print_word_then_break(printer, "in");
    }
    print_term(printer, round->children[ROUND_BODY], PRECEDENCE_BINDER);
}

void print_let_form(Printer *printer, const Term *term) {
    layout_open(&printer->layout, term->kind == TERM_ROUND ? GROUP_ALIGNED : GROUP_NESTED);
    if (term->kind == TERM_ROUND)
        print_round(printer, term);
    else
        print_equation(printer, term, NULL);
    layout_close(&printer->layout);
}
