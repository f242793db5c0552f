#include "exec/engine/native/inputs.h"

#include <string.h>

#include "exec/engine/native/layout.h"
#include "exec/engine/vertex_map.h"

static const char *const STORAGE_TYPES[] = {[STORAGE_UINT8] = "uint8_t",
                                            [STORAGE_UINT16] = "uint16_t",
                                            [STORAGE_INT32] = "int32_t",
                                            [STORAGE_INT64] = "int64_t",
                                            [STORAGE_DOUBLE] = "double"};

// Adds a field unless it is there. True if it is new.
static bool declare(Inputs *inputs, const char *type, const char *name, const char *value) {
    const char *field = arena_format(inputs->arena, "    %s %s;\n", type, name);
    if (strstr(text_string(&inputs->fields), field))
        return false;
    text_add(&inputs->fields, field);
    text_format(&inputs->openers, "        .%s = %s,\n", name, value);
    return true;
}

static size_t argument_index(CPrinter *printer, const Variable *variable, bool is_map) {
    Inputs *inputs = printer->owner;
    for (size_t i = 0; i < inputs->argument_count; i++)
        if (inputs->arguments[i].variable == variable && inputs->arguments[i].part == inputs->part)
            return i;
    ARENA_PUSH(inputs->arena, inputs->arguments, inputs->argument_count,
               (ArgumentSpec){inputs->part, variable, c_form(printer, variable->type), is_map});
    return inputs->argument_count - 1;
}

// The field that holds a parameter or a map; null if its values have no form in C.
static const char *argument_field(CPrinter *printer, const Variable *variable, bool is_map) {
    static const char *const MEMBERS[] = {
        [FORM_WORD] = "word", [FORM_REAL] = "real", [FORM_WIDE] = "wide"};
    Inputs *inputs = printer->owner;
    Form form = c_form(printer, variable->type);
    if (form == FORM_OTHER)
        return NULL;
    size_t index = argument_index(printer, variable, is_map);
    const char *name = arena_format(inputs->arena, "argument%zu", index);
    declare(inputs, arena_format(inputs->arena, is_map ? "const %s *" : "%s", c_form_name(form)),
            name,
            arena_format(inputs->arena, "run->arguments[%zu].%s", index,
                         is_map ? "cells" : MEMBERS[form]));
    return name;
}

static bool print_variable(CPrinter *printer, const Variable *variable, Text *out) {
    const Kernel *kernel = ((const Inputs *)printer->owner)->kernel;
    if (variable == kernel->vertex) {
        text_add(out, "(int64_t)vertex");
        return true;
    }
    for (size_t i = 0; i < kernel->slot_count; i++) {
        if (variable == kernel->slots[i].variable || variable == kernel->slots[i].other) {
            text_format(out, "%s%zu", variable == kernel->slots[i].other ? "other" : "slot", i);
            return true;
        }
    }
    const char *field = argument_field(printer, variable, false);
    if (field)
        text_format(out, "context->%s", field);
    return field != NULL;
}

// `value`, which reads the vertex `at`, for a vertex that may be none.
static bool print_at(CPrinter *printer, const Term *vertex, Form form, const char *value,
                     Text *out) {
    text_add(out, "({ const int64_t which = ");
    bool printed = c_print_value(printer, vertex, out);
    text_format(out, "; const int64_t at = which; at == WORD_NONE ? %s : %s; })", none_in(form),
                value);
    return printed;
}

static const char *word_in_form(Arena *arena, const char *word, const Type *type, Form form) {
    if (form == FORM_REAL)
        return arena_format(arena, "(real_of_word(%s) / %.1f)", word, decimal_scale(type->places));
    return arena_format(arena, form == FORM_WIDE ? "wide_of_word(%s)" : "((int64_t)%s)", word);
}

static const Column *column_of(const Inputs *inputs, const Term *attribute) {
    return attribute->children[0]->type->kind == TYPE_EDGE
               ? &inputs->graph->out.columns[attribute->attribute]
               : &inputs->graph->vertex_columns[attribute->attribute];
}

// Text comes as a word: its place in the column's dictionary, doubled.
static bool print_attribute(CPrinter *printer, const Term *term, Text *out) {
    Inputs *inputs = printer->owner;
    Arena *arena = inputs->arena;
    const Column *column = column_of(inputs, term);
    bool of_edge = term->children[0]->type->kind == TYPE_EDGE,
         is_text = term->type->kind == TYPE_TEXT;
    if (of_edge && term->children[0]->variable != inputs->kernel->edge)
        return false;
    const char *name = arena_format(arena, "%s%zu", of_edge ? "edge" : "vertex", term->attribute);
    const char *raw = arena_format(
        arena, "%s[%zu]", of_edge ? "lists->columns" : "run->vertex_columns", term->attribute);
    if (declare(inputs, arena_format(arena, "const %s *", STORAGE_TYPES[column->storage]), name,
                arena_format(arena, "%s.data", raw)) &&
        of_edge)
        text_format(&inputs->prefetches, "    __builtin_prefetch(&context->%s[arc]);\n", name);

    Form form = is_text ? FORM_WORD : c_form(printer, term->type);
    const char *row = of_edge ? "arc" : "at";
    const char *value = arena_format(arena, "context->%s[%s]", name, row);
    if (is_text)
        value = arena_format(arena, "(2 * (int64_t)%s)", value);
    else if (column->storage != STORAGE_DOUBLE)
        value = word_in_form(arena, value, column->type, form);
    else if (form == FORM_WORD)
        value = arena_format(arena, "word_of_wide(%s * %.1fL)", value,
                             decimal_scale(column->type->places));
    if (column->missing) {
        const char *gaps = arena_format(arena, "%s_missing", name);
        declare(inputs, "const uint64_t *", gaps, arena_format(arena, "%s.missing", raw));
        value = arena_format(arena, "(bit_test(context->%s, %s) ? %s : %s)", gaps, row,
                             none_in(form), value);
    }
    if (!of_edge)
        return print_at(printer, term->children[0], form, value, out);
    text_add(out, value);
    return true;
}

// Text that the dictionary lacks falls between two entries, on an odd number.
static long long text_code(const Column *column, const char *text) {
    size_t low = 0, high = column->dictionary_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(column->dictionary[middle], text) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    bool found = low < column->dictionary_count && strcmp(column->dictionary[low], text) == 0;
    return 2 * (long long)low - !found;
}

static bool print_text(CPrinter *printer, const Term *term, const Column *column, Text *out) {
    if (term->kind == TERM_LITERAL && term->value.kind == TYPE_TEXT) {
        text_format(out, "%lld", text_code(column, term->value.text));
        return true;
    }
    return term->kind == TERM_ATTRIBUTE && column_of(printer->owner, term) == column &&
           print_attribute(printer, term, out);
}

static bool print_text_comparison(CPrinter *printer, const Term *term, Text *out) {
    static const char *const BOUNDS[] = {
        [OPERATOR_EQUAL] = "0, 0",    [OPERATOR_UNEQUAL] = "0, 0", [OPERATOR_LESS] = "-1, -1",
        [OPERATOR_AT_MOST] = "-1, 0", [OPERATOR_GREATER] = "1, 1", [OPERATOR_AT_LEAST] = "0, 1"};
    const Term *attribute = term->children[term->children[0]->kind != TERM_ATTRIBUTE];
    if (attribute->kind != TERM_ATTRIBUTE)
        return false;
    const Column *column = column_of(printer->owner, attribute);
    text_format(out, "%s(word_between(word_order(",
                term->operation == OPERATOR_UNEQUAL ? "word_not" : "");
    bool printed = print_text(printer, term->children[0], column, out);
    text_add(out, ", ");
    printed &= print_text(printer, term->children[1], column, out);
    text_format(out, "), %s))", BOUNDS[term->operation]);
    return printed;
}

static bool print_operation(CPrinter *printer, const Term *term, Text *out) {
    Inputs *inputs = printer->owner;
    Form form = c_form(printer, term->type);
    switch (term->operation) {
    case OPERATOR_SOURCE:
    case OPERATOR_TARGET:
        text_add(out, (term->operation == OPERATOR_SOURCE) != inputs->kernel->backward
                          ? "(int64_t)from"
                          : "(int64_t)to");
        return term->children[0]->variable == inputs->kernel->edge;
    case OPERATOR_IN_DEGREE:
    case OPERATOR_OUT_DEGREE: {
        const char *name = term->operation == OPERATOR_IN_DEGREE ? "in_offsets" : "out_offsets";
        declare(inputs, "const uint64_t *", name, arena_format(inputs->arena, "run->%s", name));
        const char *degree =
            arena_format(inputs->arena, "(context->%s[at + 1] - context->%s[at])", name, name);
        return print_at(printer, term->children[0], form,
                        word_in_form(inputs->arena, degree, term->type, form), out);
    }
    case OPERATOR_COUNT:
        declare(inputs, "int64_t", "vertex_count", "run->vertex_count");
        text_add(out, word_in_form(inputs->arena, "context->vertex_count", term->type, form));
        return term_is_operation(term->children[0], OPERATOR_VERTICES);
    default:
        return term->operation >= OPERATOR_EQUAL && term->operation <= OPERATOR_AT_LEAST &&
               print_text_comparison(printer, term, out);
    }
}

bool inputs_print_leaf(CPrinter *printer, const Term *term, Text *out) {
    Inputs *inputs = printer->owner;
    switch (term->kind) {
    case TERM_LITERAL:
        text_format(out, "(int64_t)%u", term->value.vertex);
        return term->value.kind == TYPE_VERTEX;
    case TERM_VARIABLE:
        return print_variable(printer, term->variable, out);
    case TERM_ATTRIBUTE:
        return term->type->kind != TYPE_TEXT && print_attribute(printer, term, out);
    case TERM_OPERATION:
        return print_operation(printer, term, out);
    case TERM_AT: {
        const char *field = argument_field(printer, term->children[0]->variable, true);
        return field && print_at(printer, term->children[1], c_form(printer, term->type),
                                 arena_format(inputs->arena, "context->%s[at]", field), out);
    }
    default:
        return false;
    }
}

void inputs_finish(Inputs *inputs, Text *out) {
    text_format(out,
                "typedef struct {\n    Run *run;\n    const VertexList *sources;\n"
                "    bool overflow;\n%s} Context;\n"
                "FOLDED Context context_open(Run *run, const Lists *lists) {\n"
                "    return (Context){\n        .run = run,\n        .sources = run->sources,\n"
                "%s    };\n}\n"
                "FOLDED void kernel_prefetch(const Context *context, uint64_t arc) {\n%s}\n",
                text_string(&inputs->fields), text_string(&inputs->openers),
                text_string(&inputs->prefetches));
    text_free(&inputs->fields);
    text_free(&inputs->openers);
    text_free(&inputs->prefetches);
}
