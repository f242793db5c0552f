// The ground that the program's sections are printed on: lines, comments, identifiers, scopes, and
// the C for whatever a term reads from outside.
#include "backends/driver.h"

#include <ctype.h>
#include <string.h>

#include "lang/print.h"

enum { LINE_WIDTH = 100, INDENT = 4, LONGEST_IDENTIFIER = 32, MOST_PROGRAM_BYTES = 1 << 20 };

// Lower-case words of C++ and its headers, and the names that the generated code itself uses.
static const char KEYWORDS[] =
    " alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char class"
    " compl concept const const_cast constexpr continue decltype default delete do double"
    " dynamic_cast else enum errno explicit export extern false float for friend goto if inline int"
    " int32_t int64_t linux long main mutable namespace new noexcept not not_eq nullptr operator or"
    " or_eq private protected public register reinterpret_cast requires return short signed sizeof"
    " static static_assert static_cast std stderr stdin stdout struct switch template this"
    " thread_local throw true try typedef typeid typename typeof union unix unsigned using virtual"
    " void volatile wchar_t while xor xor_eq fabs fabsl isinf isnan"
    " a b answer arguments edge edge_data edge_of from indeg outdeg start state texts to"
    " vertex_data ";

void driver_refuse(Driver *driver, const char *format, ...) {
    Text reason = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&reason, format, arguments);
    va_end(arguments);
    report_error(driver->report, "no program for %s: %s", driver->framework->title,
                 text_string(&reason));
    text_free(&reason);
}

const char *driver_show(Driver *driver, const Term *term) {
    Text text = {0};
    term_print(&text, term, &(PrintStyle){.schema = driver->plan->schema});
    return text_finish(&text, driver->arena);
}

const char *driver_quote(Driver *driver, const char *text) {
    Text quoted = {0};
    text_add_char(&quoted, '"');
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++) {
        if (*byte < ' ' || *byte > '~')
            text_format(&quoted, "\\%03o", *byte);
        else // a second ? could start a trigraph
            text_format(&quoted, "%s%c", strchr("\"\\?", *byte) ? "\\" : "", *byte);
    }
    text_add_char(&quoted, '"');
    return text_finish(&quoted, driver->arena);
}

// How unwelcome a break is after the two characters before `blank`; negative where none may be.
static int break_cost(const char *blank) {
    if (blank[-1] == ',' || blank[-1] == '{' || (blank[-1] == '=' && blank[-2] == ' '))
        return 0;
    return strchr("?:", blank[-1])   ? 1
           : strchr("&|", blank[-1]) ? 2
           : strchr("+=", blank[-1]) ? 3
                                     : -1;
}

// The blank at which to break a line that has only `room`: as shallow and as late as possible.
static size_t break_point(const char *line, size_t room) {
    size_t best = 0;
    int depth = 0, least = INT32_MAX;
    bool quoted = false;
    for (size_t i = 0; line[i] && (i <= room || !best); i++) {
        if (quoted && line[i] == '\\')
            i++;
        else if (line[i] == '"')
            quoted = !quoted;
        else if (!quoted)
            depth += (line[i] == '(') - (line[i] == ')');
        int cost = !quoted && line[i] == ' ' && i > room / 4 ? break_cost(&line[i]) : -1;
        if (cost >= 0 && 4 * depth + cost <= least) {
            best = i;
            least = 4 * depth + cost;
        }
    }
    return best;
}

void driver_line(Driver *driver, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&text, format, arguments);
    va_end(arguments);
    const char *line = text_string(&text);
    if (line[0] == '}')
        driver->indent -= INDENT;
    for (size_t indent = driver->indent; *line; indent = driver->indent + INDENT) {
        size_t room = indent < LINE_WIDTH / 2 ? LINE_WIDTH - indent : LINE_WIDTH / 2;
        size_t length = strnlen(line, room + 1) > room ? break_point(line, room) : 0;
        length = length ? length : strlen(line);
        text_repeat(driver->out, ' ', indent);
        text_add_bytes(driver->out, line, length);
        line += length;
        if (*line && *++line)
            text_add_char(driver->out, '\n');
    }
    text_add_char(driver->out, '\n');
    if (text.length && text.bytes[text.length - 1] == '{')
        driver->indent += INDENT;
    text_free(&text);
    if (driver->out->length + driver->kernels.length > MOST_PROGRAM_BYTES)
        driver_refuse(driver, "it would be longer than %d bytes", MOST_PROGRAM_BYTES);
}

void driver_comment(Driver *driver, const char *text) {
    Text *out = driver->out;
    do {
        size_t length = strcspn(text, "\n");
        text_repeat(out, ' ', driver->indent);
        text_add(out, "// ");
        for (size_t i = 0; i < length; i++)
            text_add_char(out, iscntrl((unsigned char)text[i]) ? ' ' : text[i]);
        while (out->bytes[out->length - 1] == ' ')
            text_truncate(out, out->length - 1);
        // A backslash or its trigraph at the end would draw the next line into the comment.
        const char *end = out->bytes + out->length;
        text_add(out, end[-1] == '\\' || (end[-1] == '/' && end[-2] == '?') ? " .\n" : "\n");
        text += length;
    } while (*text++);
}

Text *driver_divert(Driver *driver, Text *out) {
    Text *before = driver->out;
    driver->out = out;
    return before;
}

DriverScope driver_enter(const Driver *driver) {
    return (DriverScope){driver->bindings, driver->printer.ranges};
}

void driver_leave(Driver *driver, DriverScope scope) {
    driver->bindings = scope.bindings;
    driver->printer.ranges = scope.ranges;
}

static bool is_taken(const Driver *driver, const Binding *bindings, const char *name) {
    for (; bindings; bindings = bindings->outer)
        if (bindings->name && strcmp(bindings->name, name) == 0)
            return true;
    for (const char *const *reserved = driver->reserved; *reserved; reserved++)
        if (strcmp(*reserved, name) == 0)
            return true;
    return strstr(KEYWORDS, arena_format(driver->arena, " %s ", name)) != NULL;
}

static const char *bind_in(Driver *driver, const Binding **bindings, const char *wish,
                           Binding binding) {
    char stem[LONGEST_IDENTIFIER + 1] = "x";
    size_t length = 0;
    for (; *wish && length < LONGEST_IDENTIFIER; wish++) {
        unsigned char byte = (unsigned char)*wish;
        if (byte < 128 && (length ? isalnum(byte) : isalpha(byte)))
            stem[length++] = (char)tolower(byte);
        else if (length && stem[length - 1] != '_')
            stem[length++] = '_';
    }
    if (length && stem[length - 1] == '_')
        stem[length - 1] = '\0';
    binding.name = arena_format(driver->arena, "%s", stem);
    for (size_t number = 2; is_taken(driver, *bindings, binding.name); number++)
        binding.name = arena_format(driver->arena, "%s_%zu", stem, number);
    binding.outer = *bindings;
    *bindings = arena_copy(driver->arena, &binding, sizeof binding);
    return binding.name;
}

const char *driver_bind(Driver *driver, const char *wish, Binding binding) {
    return bind_in(driver, &driver->bindings, wish, binding);
}

void driver_alias(Driver *driver, const Variable *variable, const Term *term) {
    Binding binding = {.variable = variable, .alias = term, .outer = driver->bindings};
    driver->bindings = arena_copy(driver->arena, &binding, sizeof binding);
}

const Binding *driver_find(const Driver *driver, const Variable *variable) {
    const Binding *binding = driver->bindings;
    while (binding && binding->variable != variable)
        binding = binding->outer;
    return binding;
}

const Term *driver_named(Driver *driver, const char *name, const Type *type, Range range) {
    const Variable *variable = variable_new(driver->arena, name, type);
    Binding binding = {.name = name, .variable = variable, .outer = driver->bindings};
    driver->bindings = arena_copy(driver->arena, &binding, sizeof binding);
    driver->printer.ranges = range_bind(driver->arena, driver->printer.ranges, variable, range);
    return term_variable(driver->arena, variable);
}

const char *driver_input(Driver *driver, Inputs *inputs, const Term *term, const char *wish) {
    for (size_t i = 0; i < inputs->count; i++) {
        const Term *known = inputs->items[i].term;
        if (term->kind == TERM_ATTRIBUTE ? known->attribute == term->attribute
                                         : term_equal(known, term))
            return inputs->items[i].name;
    }
    Input input = {bind_in(driver, &inputs->names, wish, (Binding){0}), term};
    ARENA_PUSH(driver->arena, inputs->items, inputs->count, input);
    return input.name;
}

Range driver_range(const Driver *driver, const Term *term) {
    return range_of(term, driver->plan->schema, driver->printer.ranges);
}

Form driver_form(const Driver *driver, const Term *term) {
    return c_form_within(&driver->printer, term->type, driver_range(driver, term));
}

const char *form_none(Form form) {
    return form == FORM_WORD ? "WORD_NONE" : "NAN";
}

static const char *attribute_field(Driver *driver, const Term *term) {
    const Schema *schema = driver->plan->schema;
    if (term->children[0]->type->kind == TYPE_EDGE)
        return driver_input(driver, &driver->edge_attributes, term,
                            schema->edge_attributes[term->attribute].name);
    return driver_input(driver, &driver->vertex_attributes, term,
                        schema->vertex_attributes[term->attribute].name);
}

// An attribute of a vertex, a degree or a map.
static bool read_at_vertex(Driver *driver, const Term *term, Text *out) {
    const Term *vertex = term->children[term->count - 1];
    const char *index = print_as(driver, vertex, type_simple(TYPE_VERTEX), FORM_WORD);
    bool guarded = driver_range(driver, vertex).may_be_none;
    if (guarded)
        text_format(out, "(%s == WORD_NONE ? %s : ", index, form_none(driver_form(driver, term)));
    if (term->kind == TERM_ATTRIBUTE) {
        text_format(out, "vertex_data[%s].%s", index, attribute_field(driver, term));
    } else if (term->kind == TERM_AT) {
        const Binding *map = driver_find(driver, term->children[0]->variable);
        if (!map || !map->name)
            return false;
        text_format(out, "%s(%s)", map->name, index);
    } else {
        driver->reads_in_degree |= term->operation == OPERATOR_IN_DEGREE;
        driver->reads_out_degree |= term->operation == OPERATOR_OUT_DEGREE;
        text_format(out, "%s[%s]", operator_name(term->operation), index);
    }
    text_add(out, guarded ? ")" : "");
    return true;
}

static bool is_the_edge(const Driver *driver, const Term *term) {
    return driver->kernel && term->kind == TERM_VARIABLE && term->variable == driver->kernel->edge;
}

static bool read_operation(Driver *driver, const Term *term, Text *out) {
    switch (term->operation) {
    case OPERATOR_SOURCE:
    case OPERATOR_TARGET:
        if (!is_the_edge(driver, term->children[0]))
            return false;
        driver->flags[FLAG_ANY_ENDS] = true;
        text_add(out,
                 (term->operation == OPERATOR_TARGET) == driver->kernel->backward ? "from" : "to");
        return true;
    case OPERATOR_IN_DEGREE:
    case OPERATOR_OUT_DEGREE:
        return read_at_vertex(driver, term, out);
    case OPERATOR_COUNT:
        if (term_is_operation(term->children[0], OPERATOR_VERTICES))
            text_add(out, "input.vertices");
        else
            text_format(out, "%s.count()", print_set(driver, term->children[0]));
        return true;
    default:
        return false;
    }
}

bool driver_leaf(CPrinter *printer, const Term *term, Text *out) {
    Driver *driver = printer->owner;
    switch (term->kind) {
    case TERM_VARIABLE: {
        const Binding *binding = driver_find(driver, term->variable);
        text_add(out, binding && binding->name ? binding->name : "");
        return binding && binding->name;
    }
    case TERM_LITERAL:
        if (term->value.kind != TYPE_TEXT)
            return false;
        text_format(out, "texts.%s", driver_input(driver, &driver->texts, term, term->value.text));
        return true;
    case TERM_ATTRIBUTE:
        if (term->children[0]->type->kind != TYPE_EDGE)
            return read_at_vertex(driver, term, out);
        text_format(out, "edge.%s", attribute_field(driver, term));
        return is_the_edge(driver, term->children[0]);
    case TERM_AT:
        return read_at_vertex(driver, term, out);
    case TERM_OPERATION:
        return read_operation(driver, term, out);
    default:
        return false;
    }
}
