// Prints terms. Lines break only where a statement cannot end, so the ASCII reads back as it is.
#include <math.h>

#include "lang/print/printer.h"
#include "lang/syntax/lexer.h"

void print_mark(Printer *printer, const Term *term, bool starts) {
    if (term == printer->style->marked)
        layout_mark(&printer->layout, starts);
}

static void print_comma(Printer *printer, size_t index) {
    if (index > 0) {
        print_symbol(printer, ",");
        layout_break(&printer->layout);
    }
}

static void print_value(Printer *printer, Value value) {
    if (value.kind == TYPE_SET || value.kind == TYPE_TUPLE) {
        print_symbol(printer, value.kind == TYPE_SET ? "{" : "(tuple");
        layout_open(&printer->layout, GROUP_FILLED);
        for (uint32_t i = 0; i < value.count; i++) {
            print_comma(printer, i);
            print_value(printer, value.items[i]);
        }
        layout_close(&printer->layout);
        print_symbol(printer, value.kind == TYPE_SET ? "}" : "tuple)");
    } else if (value_is_none(value)) {
        print_symbol(printer, "none");
    } else if (value.kind == TYPE_REAL && isinf(value.real)) {
        print_symbol(printer, value.real < 0 ? "-" : "");
        print_symbol(printer, "inf");
    } else {
        Text cell = {0};
        value_print(&cell, value, printer->style->schema);
        const char *text = text_finish(&cell, printer->arena);
        if (value.kind == TYPE_TEXT || (value.kind == TYPE_VERTEX && !name_is_plain_integer(text)))
            print_quoted(printer, text);
        else if (value.kind == TYPE_BOOLEAN || value.kind >= TYPE_EDGE)
            print_word(printer, text);
        else
            layout_text(&printer->layout, text, text);
    }
}

static void print_list(Printer *printer, const char *opener, size_t count, const Term *const *items,
                       const char *closer) {
    bool all_short = true;
    for (size_t i = 0; i < count; i++)
        all_short &= items[i]->count == 0;
    print_symbol(printer, opener);
    layout_open(&printer->layout, !all_short  ? GROUP_ALIGNED
                                  : count > 2 ? GROUP_FILLED
                                              : GROUP_WHOLE);
    for (size_t i = 0; i < count; i++) {
        print_comma(printer, i);
        print_term(printer, items[i], PRECEDENCE_BINDER);
    }
    layout_close(&printer->layout);
    print_symbol(printer, closer);
}

static void print_call(Printer *printer, const char *name, size_t count,
                       const Term *const *arguments) {
    print_word(printer, name);
    if (count > 0)
        print_list(printer, "(", count, arguments, ")");
}

// A chain such as a + b - c is one group. Comparisons do not chain.
static void print_chain(Printer *printer, const Term *term) {
    Precedence precedence = infix_precedence(term->operation);
    Precedence on_left = precedence + (precedence == PRECEDENCE_COMPARISON);
    const Term *left = term->children[0];
    if (left->kind == TERM_OPERATION && infix_precedence(left->operation) == on_left &&
        on_left == precedence && left != printer->style->marked)
        print_chain(printer, left);
    else
        print_term(printer, left, on_left);
    print_symbol(printer, " ");
    print_symbol(printer, operator_name(term->operation));
    layout_break(&printer->layout);
    print_term(printer, term->children[1], precedence + 1);
}

static void print_if(Printer *printer, const Term *term) {
    layout_open(&printer->layout, GROUP_ALIGNED);
    static const char *const WORDS[] = {"if", "then", "else"};
    for (size_t i = 0; i < 3; i++) {
        if (i > 0)
            layout_break(&printer->layout);
        print_word(printer, WORDS[i]);
        print_symbol(printer, " ");
        print_term(printer, term->children[i], i < 2 ? PRECEDENCE_OR : PRECEDENCE_BINDER);
    }
    layout_close(&printer->layout);
}

static void print_operation(Printer *printer, const Term *term) {
    Operator operation = term->operation;
    if (infix_precedence(operation) != PRECEDENCE_BINDER) {
        layout_open(&printer->layout, GROUP_FILLED);
        print_chain(printer, term);
        layout_close(&printer->layout);
    } else if (operation == OPERATOR_NOT || operation == OPERATOR_NEGATE) {
        print_symbol(printer, operator_name(operation));
        print_term(printer, term->children[0], PRECEDENCE_ATOM);
    } else if (operation == OPERATOR_IF) {
        print_if(printer, term);
    } else if (operation == OPERATOR_TUPLE) {
        print_list(printer, "(tuple", term->count, term->children, "tuple)");
    } else if (operation == OPERATOR_SET) {
        print_list(printer, "{", term->count, term->children, "}");
    } else if (operation == OPERATOR_COUNT &&
               (printer->style->notation != NOTATION_ASCII || term->children[0]->count == 0)) {
        print_list(printer, "|", 1, term->children, "|");
    } else {
        print_call(printer, operator_name(operation), term->count, term->children);
    }
}

static void print_attribute(Printer *printer, const Term *term) {
    if (term->spelling) {
        print_call(printer, term->spelling, 1, term->children);
        return;
    }
    const Schema *schema = printer->style->schema;
    const char *name = NULL;
    if (!schema)
        name = arena_format(printer->arena, "attribute%zu", term->attribute);
    else if (term->children[0]->type->kind == TYPE_EDGE)
        name = schema->edge_attributes[term->attribute].name;
    else
        name = schema->vertex_attributes[term->attribute].name;
    print_term(printer, term->children[0], PRECEDENCE_ATOM);
    print_symbol(printer, ".");
    (reads_as(name, TOKEN_NAME) ? print_word : print_quoted)(printer, name);
}

// Whether it is length(p), weight(p) or capacity(p), and not something rewritten from one.
static bool is_named_fold(const Term *term) {
    return term->kind == TERM_REDUCTION && term->spelling &&
           (term->children[1]->kind == TERM_LITERAL || term->children[1]->kind == TERM_ATTRIBUTE);
}

void print_range(Printer *printer, const Variable *variable, const Term *domain) {
    bool filtered = domain->kind == TERM_WHERE;
    name_variable(printer, variable, &printer->scoped);
    layout_open(&printer->layout, GROUP_NESTED);
    print_variable(printer, variable);
    print_symbol(printer, " in ");
    if (filtered)
        print_mark(printer, domain, true);
    print_term(printer, filtered ? domain->children[0] : domain, PRECEDENCE_OR);
    if (filtered) {
        address_map_put(&printer->names, domain->variable,
                        address_map_get(&printer->names, variable));
        layout_break(&printer->layout);
        print_word(printer, "where");
        print_symbol(printer, " ");
        print_term(printer, domain->children[1], PRECEDENCE_OR);
        print_mark(printer, domain, false);
    }
    layout_close(&printer->layout);
}

static void print_reduction(Printer *printer, const Term *term) {
    if (is_named_fold(term)) {
        print_call(printer, term->spelling, 1, term->children);
        return;
    }
    layout_open(&printer->layout, GROUP_NESTED);
    print_reducer(printer, term->reducer);
    print_symbol(printer, "_{");
    // A subscript cannot run over lines.
    layout_open(&printer->layout,
                printer->style->notation == NOTATION_LATEX ? GROUP_WHOLE : GROUP_ALIGNED);
    print_range(printer, term->variable, term->children[0]);
    layout_close(&printer->layout);
    print_symbol(printer, "}:");
    layout_break(&printer->layout);
    print_term(printer, term->children[1], PRECEDENCE_BINDER);
    layout_close(&printer->layout);
}

static void print_let(Printer *printer, const Term *term) {
    layout_open(&printer->layout, GROUP_ALIGNED);
    layout_open(&printer->layout, GROUP_NESTED);
    name_variable(printer, term->variable, &printer->scoped);
    print_word(printer, "let");
    print_symbol(printer, " ");
    print_variable(printer, term->variable);
    print_symbol(printer, " =");
    layout_break(&printer->layout);
    print_term(printer, term->children[0],
               term->children[0]->kind == TERM_REDUCTION ? PRECEDENCE_BINDER : PRECEDENCE_OR);
    layout_close(&printer->layout);
    print_word_then_break(printer, "in");
    print_term(printer, term->children[1], PRECEDENCE_BINDER);
    layout_close(&printer->layout);
}

static bool is_mention(const Term *term, const Variable *variable) {
    return term->kind == TERM_VARIABLE && term->variable == variable;
}

// The name of the built-in function that a choice applies to its path, if that is all it does.
static const char *chosen_function(const Term *choice) {
    const Term *body = choice->children[1];
    if (body->count == 0 || !is_mention(body->children[0], choice->variable))
        return NULL;
    if (term_is_operation(body, OPERATOR_HEAD) || term_is_operation(body, OPERATOR_PENULTIMATE))
        return operator_name(body->operation);
    return is_named_fold(body) ? body->spelling : NULL;
}

static void print_choice(Printer *printer, const Term *term) {
    if (is_mention(term->children[1], term->variable))
        print_term(printer, term->children[0], PRECEDENCE_BINDER);
    else if (chosen_function(term))
        print_call(printer, chosen_function(term), 1, term->children);
    else
        print_let(printer, term);
}

static void print_function(Printer *printer, const Term *term) {
    name_variable(printer, term->variable, &printer->scoped);
    print_symbol(printer, "lambda");
    print_variable(printer, term->variable);
    print_symbol(printer, "lambda.");
    print_symbol(printer, " ");
    print_term(printer, term->children[0], PRECEDENCE_BINDER);
}

static void print_kernel(Printer *printer, const Term *term) {
    print_word(printer, term->spelling ? term->spelling : "kernel");
    print_symbol(printer, "{");
    layout_open(&printer->layout, GROUP_ALIGNED);
    for (size_t part = 0; part < term->count; part++) {
        size_t visible = printer->scoped.count;
        if (part > 0) {
            print_symbol(printer, ";");
            layout_break(&printer->layout);
        }
        print_word(printer, kernel_part_name(part));
        const Term *body = term->children[part];
        for (; body->kind == TERM_FUNCTION; body = body->children[0]) {
            name_variable(printer, body->variable, &printer->scoped);
            print_symbol(printer, body == term->children[part] ? "(" : ", ");
            print_variable(printer, body->variable);
        }
        print_symbol(printer, ") = ");
        print_term(printer, body, PRECEDENCE_BINDER);
        printer->scoped.count = visible;
    }
    layout_close(&printer->layout);
    print_symbol(printer, "}");
}

static bool is_filtered(const Term *rows) {
    const Term *condition = rows->children[0];
    return condition->kind != TERM_LITERAL || !value_is_true(condition->value);
}

// Among rounds it matters which of them run once and which for each row, so the row is bound in
// plain sight.
static void print_row_binder(Printer *printer, const Term *term) {
    layout_open(&printer->layout, GROUP_NESTED);
    print_word(printer, "for");
    print_symbol(printer, " ");
    print_variable(printer, term->variable);
    if (is_filtered(term)) {
        print_spaced_word(printer, "where");
        print_term(printer, term->children[0], PRECEDENCE_OR);
    }
    print_symbol(printer, ":");
    layout_break(&printer->layout);
    print_term(printer, term->children[1], PRECEDENCE_BINDER);
    layout_close(&printer->layout);
}

static void print_rows(Printer *printer, const Term *term) {
    layout_open(&printer->layout, GROUP_FILLED);
    print_term(printer, term->children[1], is_filtered(term) ? PRECEDENCE_OR : PRECEDENCE_BINDER);
    if (is_filtered(term)) {
        print_word_then_break(printer, "where");
        print_term(printer, term->children[0], PRECEDENCE_BINDER);
    }
    layout_close(&printer->layout);
}

static void print_bare(Printer *printer, const Term *term) {
    switch (term->kind) {
    case TERM_LITERAL:
        print_value(printer, term->value);
        break;
    case TERM_VARIABLE:
        print_variable(printer, term->variable);
        break;
    case TERM_OPERATION:
        print_operation(printer, term);
        break;
    case TERM_ATTRIBUTE:
        print_attribute(printer, term);
        break;
    case TERM_LET:
        print_let(printer, term);
        break;
    case TERM_REDUCTION:
        print_reduction(printer, term);
        break;
    case TERM_WHERE:
        print_symbol(printer, "{");
        print_range(printer, term->variable, term);
        print_symbol(printer, "}");
        break;
    case TERM_PATHS: {
        size_t first = term_is_operation(term->children[0], OPERATOR_VERTICES);
        print_call(printer, "Paths", 2 - first, term->children + first);
        break;
    }
    case TERM_CHOICE:
        print_choice(printer, term);
        break;
    case TERM_FUNCTION:
        print_function(printer, term);
        break;
    case TERM_KERNEL:
        print_kernel(printer, term);
        break;
    case TERM_AT:
        print_term(printer, term->children[0], PRECEDENCE_ATOM);
        print_list(printer, "(", 1, term->children + 1, ")");
        break;
    case TERM_ROWS:
        (printer->has_rounds ? print_row_binder : print_rows)(printer, term);
        break;
    case TERM_EACH:
        print_symbol(printer, "_");
        break;
    default:
        print_let_form(printer, term);
    }
}

static Precedence precedence_of(const Term *term) {
    switch (term->kind) {
    case TERM_LITERAL:
        return (term->value.kind == TYPE_INTEGER || term->value.kind == TYPE_REAL) &&
                       value_number(term->value) < 0
                   ? PRECEDENCE_NEGATION
                   : PRECEDENCE_ATOM;
    case TERM_OPERATION:
        if (term->operation == OPERATOR_NOT || term->operation == OPERATOR_NEGATE)
            return term->operation == OPERATOR_NOT ? PRECEDENCE_NOT : PRECEDENCE_NEGATION;
        if (term->operation == OPERATOR_IF ||
            infix_precedence(term->operation) != PRECEDENCE_BINDER)
            return infix_precedence(term->operation);
        return PRECEDENCE_ATOM;
    case TERM_REDUCTION:
        return is_named_fold(term) ? PRECEDENCE_ATOM : PRECEDENCE_BINDER;
    case TERM_CHOICE:
        return chosen_function(term) ? PRECEDENCE_ATOM : PRECEDENCE_BINDER;
    case TERM_LET:
    case TERM_FUNCTION:
    case TERM_ROWS:
    case TERM_ROUND:
        return PRECEDENCE_BINDER;
    default:
        return PRECEDENCE_ATOM;
    }
}

void print_term(Printer *printer, const Term *term, Precedence context) {
    size_t visible = printer->scoped.count;
    print_mark(printer, term, true);
    if (term_is_operation(term, OPERATOR_CONVERT)) {
        print_term(printer, term->children[0], context);
    } else if (precedence_of(term) < context) {
        print_symbol(printer, "(");
        layout_open(&printer->layout, GROUP_ALIGNED);
        print_bare(printer, term);
        layout_close(&printer->layout);
        print_symbol(printer, ")");
    } else {
        print_bare(printer, term);
    }
    print_mark(printer, term, false);
    printer->scoped.count = visible;
}

static bool holds_round(const Term *term) {
    for (size_t i = 0; i < term->count; i++)
        if (holds_round(term->children[i]))
            return true;
    return term->kind == TERM_ROUND;
}

void term_print(Text *out, const Term *term, const PrintStyle *style) {
    Arena arena = {0};
    Printer printer = {.arena = &arena,
                       .style = style,
                       .layout = {.arena = &arena},
                       .has_rounds = holds_round(term)};
    // Nothing in the text binds the row or the free variables, so they get their own names first.
    const Term *rows = term;
    while (rows->kind == TERM_ROUND || rows->kind == TERM_LET)
        rows = rows->children[rows->count - 1];
    if (rows->kind == TERM_ROWS)
        name_variable(&printer, rows->variable, &printer.lasting);
    size_t count = 0;
    const Variable **free_variables = term_free_variables(&arena, term, &count);
    for (size_t i = 0; i < count; i++)
        name_variable(&printer, free_variables[i], &printer.lasting);

    print_term(&printer, term, PRECEDENCE_BINDER);
    layout_render(out, &printer.layout, style);
    address_map_free(&printer.names);
    arena_free(&arena);
}
