// What a program takes for granted and what it reads: the facts that its proofs assume, the
// attributes, and the arguments. Each fact is stated in the opening comment and checked at the
// start.
#include "backends/driver.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "backends/c_fragment.h"
#include "lang/print.h"

enum { COMMENT_WIDTH = 92 };

typedef struct {
    const char *statement, *test;
} Fact;

typedef struct {
    Fact *items;
    size_t count;
} Facts;

static bool is_of_edges(const Term *term) {
    return term->children[0]->type->kind == TYPE_EDGE;
}

static const Attribute *attribute_of(const Driver *driver, const Term *term) {
    const Schema *schema = driver->plan->schema;
    return &(is_of_edges(term) ? schema->edge_attributes
                               : schema->vertex_attributes)[term->attribute];
}

static bool goes_by_role(const Driver *driver, const Term *term, int role) {
    return driver->by_role && is_of_edges(term) && (int)term->attribute == role;
}

// The expression for its Column.
static const char *column_of(Driver *driver, const Term *term) {
    const Schema *schema = driver->plan->schema;
    if (goes_by_role(driver, term, schema->weight))
        return "column_serving_as(\"weight\")";
    if (goes_by_role(driver, term, schema->capacity))
        return "column_serving_as(\"capacity\")";
    return arena_format(driver->arena, "column_named(\"%s\", %s)",
                        is_of_edges(term) ? "edge" : "vertex",
                        driver_quote(driver, attribute_of(driver, term)->name));
}

static Form attribute_form(const Driver *driver, const Attribute *attribute) {
    return c_form_within(&driver->printer, attribute->type, attribute->range);
}

static bool scaled_within(const Attribute *attribute, double low, double high) {
    double scale = (double)word_scale(attribute->type);
    return range_is_plain(attribute->range) && round(attribute->range.low * scale) >= low &&
           round(attribute->range.high * scale) <= high;
}

static const char *storage_type(const Driver *driver, const Attribute *attribute) {
    Form form = attribute_form(driver, attribute);
    if (form != FORM_WORD)
        return c_form_name(form);
    if (attribute->type->kind == TYPE_TEXT)
        return attribute->range.may_be_none ? "int64_t" : "int32_t";
    return scaled_within(attribute, 0, UINT8_MAX)            ? "uint8_t"
           : scaled_within(attribute, 0, UINT16_MAX)         ? "uint16_t"
           : scaled_within(attribute, -INT32_MAX, INT32_MAX) ? "int32_t"
                                                             : "int64_t";
}

const char *choose_payload(Driver *driver) {
    static const char *const NAMES[] = {"plain", "weighted", "numbered"};
    const Inputs *used = &driver->edge_attributes;
    TemplateFlag payload = used->count ? FLAG_PAYLOAD_NUMBERED : FLAG_PAYLOAD_PLAIN;
    if (used->count == 1 && !driver->framework->always_numbered) {
        const Term *term = used->items[0].term;
        const Attribute *attribute = attribute_of(driver, term);
        if ((int)term->attribute == driver->plan->schema->weight &&
            type_is_number(attribute->type) && attribute_form(driver, attribute) == FORM_WORD &&
            scaled_within(attribute, -INT32_MAX, INT32_MAX))
            payload = FLAG_PAYLOAD_WEIGHTED;
    }
    driver->flags[payload] = true;
    return NAMES[payload - FLAG_PAYLOAD_PLAIN];
}

static const char *number_text(Driver *driver, double number, const char *infinity) {
    Text text = {0};
    if (isinf(number))
        text_format(&text, "%s%s", number < 0 ? "-" : "", infinity);
    else if (number == rint(number) && fabs(number) < 1e15)
        text_format(&text, "%.0f", number);
    else
        text_add_real(&text, number);
    return text_finish(&text, driver->arena);
}

static void describe_numbers(Driver *driver, const Attribute *attribute, Text *out) {
    Range range = attribute->range;
    int places = attribute->type->places;
    if (places > 0)
        text_format(out, "a number with at most %d decimal place%s", places, places > 1 ? "s" : "");
    else
        text_add(out, places == 0 ? "an integer" : "a number");
    if (range.low > 0 && range.low <= DBL_MIN)
        text_add(out, " above 0");
    else if (range.low > -DBL_MAX)
        text_format(out, " from %s", number_text(driver, range.low, "inf"));
    if (range.high < DBL_MAX)
        text_format(out, " up to %s", number_text(driver, range.high, "inf"));
}

static Fact attribute_fact(Driver *driver, const Term *term) {
    const Attribute *attribute = attribute_of(driver, term);
    const Type *type = attribute->type;
    const char *column = column_of(driver, term);
    Text statement = {0}, test = {0};
    text_format(&statement, "%s %s's %s is ", attribute->range.may_be_none ? "any" : "every",
                is_of_edges(term) ? "edge" : "vertex", attribute->name);
    if (type_is_number(type)) {
        describe_numbers(driver, attribute, &statement);
        if (type->places == PLACES_INEXACT)
            text_format(&test, "holds_numbers(%s, ", column);
        else
            text_format(&test, "holds_decimals(%s, %d, ", column, type->places);
        text_format(&test, "%s, %s)", number_text(driver, attribute->range.low, "INFINITY"),
                    number_text(driver, attribute->range.high, "INFINITY"));
    } else {
        text_add(&statement, type->kind == TYPE_TEXT ? "text" : "true or false");
        text_format(&test, "%s.type == \"%s\"", column,
                    type->kind == TYPE_TEXT ? "text" : "boolean");
    }
    if (!attribute->range.may_be_none)
        text_format(&test, " && !%s.has_gaps", column);
    return (Fact){text_finish(&statement, driver->arena), text_finish(&test, driver->arena)};
}

static bool spells(const Term *term, const char *word) {
    bool found = term->spelling && strcmp(term->spelling, word) == 0;
    for (size_t i = 0; !found && i < term->count; i++)
        found = spells(term->children[i], word);
    return found;
}

// What the query calls weight or capacity must be the same attribute in the program's input.
static void add_role(Driver *driver, Facts *facts, const char *role, int attribute) {
    Arena *arena = driver->arena;
    bool inline_weight = driver->flags[FLAG_PAYLOAD_WEIGHTED] && strcmp(role, "weight") == 0;
    if (driver->by_role || (!inline_weight && !spells(driver->query->term, role)))
        return;
    Fact fact = {arena_format(arena, "the graph has no %s", role),
                 arena_format(arena, "input.facts[\"%s\"] < 0", role)};
    if (attribute != NO_ATTRIBUTE) {
        const Attribute *serving = &driver->plan->schema->edge_attributes[attribute];
        fact.statement = arena_format(arena, "the %s is the attribute %s", role, serving->name);
        fact.test = arena_format(arena, "column_serving_as(\"%s\").name == %s", role,
                                 driver_quote(driver, serving->name));
        if (inline_weight && serving->type->places > 0) {
            fact.statement =
                arena_format(arena, "%s, with no fewer decimal places", fact.statement);
            fact.test = arena_format(arena, "%s && column_serving_as(\"weight\").places == %d",
                                     fact.test, serving->type->places);
        }
    }
    ARENA_PUSH(arena, facts->items, facts->count, fact);
}

static Facts assumed_facts(Driver *driver) {
    Arena *arena = driver->arena;
    const Schema *schema = driver->plan->schema;
    Facts facts = {0};
    ARENA_PUSH(arena, facts.items, facts.count,
               (Fact){arena_format(arena, "there are 1 to %zu vertices", schema->vertex_count),
                      arena_format(arena, "input.vertices >= 1 && input.vertices <= %zu",
                                   schema->vertex_count)});
    if (schema->acyclic)
        ARENA_PUSH(arena, facts.items, facts.count,
                   (Fact){"there is no cycle", "input.facts[\"acyclic\"]"});
    const Inputs *attributes[] = {&driver->edge_attributes, &driver->vertex_attributes};
    for (size_t owner = 0; owner < 2; owner++)
        for (size_t i = 0; i < attributes[owner]->count; i++)
            ARENA_PUSH(arena, facts.items, facts.count,
                       attribute_fact(driver, attributes[owner]->items[i].term));
    add_role(driver, &facts, "weight", schema->weight);
    add_role(driver, &facts, "capacity", schema->capacity);
    return facts;
}

static void print_struct(Driver *driver, const char *name, const Inputs *attributes) {
    driver_line(driver, "struct %s {%s", name, attributes->count ? "" : "};");
    for (size_t i = 0; i < attributes->count; i++)
        driver_line(driver, "%s %s;",
                    driver->flags[FLAG_PAYLOAD_WEIGHTED] && attributes == &driver->edge_attributes
                        ? "int32_t"
                        : storage_type(driver, attribute_of(driver, attributes->items[i].term)),
                    attributes->items[i].name);
    if (attributes->count)
        driver_line(driver, "};");
    driver_line(driver, "%s", "");
}

// Reads the attributes of the rows in `span` into `rows`, an array of `type`.
static void print_reading(Driver *driver, const Inputs *attributes, const char *rows,
                          const char *type, const char *span) {
    for (size_t i = 0; i < attributes->count; i++) {
        const Attribute *attribute = attribute_of(driver, attributes->items[i].term);
        const char *column = column_of(driver, attributes->items[i].term);
        const char *finite =
            attribute->range.may_be_infinity && attribute->range.may_be_minus_infinity ? "false"
                                                                                       : "true";
        Form form = attribute_form(driver, attribute);
        const char *cells =
            attribute->type->kind == TYPE_TEXT
                ? arena_format(driver->arena, "read_texts(%s", column)
            : form == FORM_REAL ? arena_format(driver->arena, "read_reals(%s, %s", column, finite)
            : form == FORM_WIDE ? arena_format(driver->arena, "read_wides(%s", column)
                                : arena_format(driver->arena, "read_words(%s, %d, %s", column,
                                               attribute->type->places, finite);
        driver_line(driver, "fill_field(%s, &%s::%s, %s, %s));", rows, type,
                    attributes->items[i].name, cells, span);
    }
}

static void print_edge_data(Driver *driver) {
    print_struct(driver, "EdgeData", &driver->edge_attributes);
    if (driver->flags[FLAG_PAYLOAD_NUMBERED]) {
        driver_line(driver, "static std::vector<EdgeData> edge_data;\n");
        driver_line(driver, "static void read_edge_data(int64_t first, int64_t last) {");
        driver_line(driver, "edge_data.resize(last - first);");
        print_reading(driver, &driver->edge_attributes, "edge_data", "EdgeData", "first, last");
        driver_line(driver, "}\n");
    }
    driver_line(driver, "static inline EdgeData edge_of(int32_t payload) { return %s; }\n",
                driver->flags[FLAG_PAYLOAD_NUMBERED]   ? "edge_data[uint32_t(payload)]"
                : driver->flags[FLAG_PAYLOAD_WEIGHTED] ? "{payload}"
                                                       : "{}");
}

static const char *argument_type(const Term *term) {
    return term->type->kind == TYPE_SET      ? "Set<int64_t>"
           : term->type->kind == TYPE_VERTEX ? "Vertex"
           : term->type->kind == TYPE_REAL   ? "double"
                                             : "long double";
}

static void print_globals(Driver *driver) {
    if (driver->vertex_attributes.count) {
        print_struct(driver, "VertexData", &driver->vertex_attributes);
        driver_line(driver, "static std::vector<VertexData> vertex_data;\n");
    }
    if (driver->reads_in_degree)
        driver_line(driver, "static std::vector<int64_t> indeg;\n");
    if (driver->reads_out_degree)
        driver_line(driver, "static std::vector<int64_t> outdeg;\n");
    const Inputs *groups[] = {&driver->arguments, &driver->texts};
    for (size_t group = 0; group < 2; group++) {
        if (groups[group]->count == 0)
            continue;
        driver_line(driver, "static struct {");
        for (size_t i = 0; i < groups[group]->count; i++)
            driver_line(driver, "%s %s;",
                        group ? "int64_t" : argument_type(groups[group]->items[i].term),
                        groups[group]->items[i].name);
        driver_line(driver, "} %s;\n", group ? "texts" : "arguments");
    }
}

static void print_dictionary(Driver *driver) {
    Text columns = {0}, literals = {0};
    const Inputs *attributes[] = {&driver->edge_attributes, &driver->vertex_attributes};
    for (size_t owner = 0; owner < 2; owner++)
        for (size_t i = 0; i < attributes[owner]->count; i++)
            if (attributes[owner]->items[i].term->type->kind == TYPE_TEXT)
                text_format(&columns, "%s%s", columns.length ? ", " : "",
                            column_of(driver, attributes[owner]->items[i].term));
    const Inputs *texts = &driver->texts;
    for (size_t i = 0; i < texts->count; i++) // two bare literals would be taken for iterators
        text_format(&literals, "%sstd::string(%s)", i ? ", " : "",
                    driver_quote(driver, texts->items[i].term->value.text));
    if (columns.length || literals.length)
        driver_line(driver, "read_dictionary({%s}, {%s});", text_string(&columns),
                    text_string(&literals));
    for (size_t i = 0; i < texts->count; i++)
        driver_line(driver, "texts.%s = word_of_text(%s);", texts->items[i].name,
                    driver_quote(driver, texts->items[i].term->value.text));
    text_free(&columns);
    text_free(&literals);
}

// Fusion unrolls a small set into its elements, which it takes to be different vertices.
static void print_distinctness(Driver *driver, const Term *term, Text *printed) {
    for (size_t i = 0; i < term->count; i++)
        print_distinctness(driver, term->children[i], printed);
    if (!term_is_operation(term, OPERATOR_SET))
        return;
    Text list = {0};
    size_t count = 0;
    for (size_t i = 0; i < driver->arguments.count; i++) {
        const Input *argument = &driver->arguments.items[i];
        bool member = false;
        for (size_t j = 0; argument->term->kind == TERM_LITERAL && j < term->count; j++)
            member |= term_equal(term->children[j], argument->term);
        if (member)
            text_format(&list, "%sarguments.%s", count++ ? ", " : "{", argument->name);
    }
    text_add_char(&list, '}');
    if (count > 1 && !strstr(text_string(printed), text_string(&list))) {
        driver_line(driver, "require_distinct(%s);", text_string(&list));
        text_add(printed, text_string(&list));
    }
    text_free(&list);
}

void declare_arguments(Driver *driver) {
    for (size_t i = 0; i < driver->query->argument_count; i++) {
        const Variable *variable = driver->query->arguments[i];
        driver_input(driver, &driver->arguments, term_variable(driver->arena, variable),
                     variable->name);
    }
}

static const char *usage(Driver *driver) {
    Text text = {0};
    for (size_t i = 0; i < driver->arguments.count; i++)
        text_format(&text, " %s", driver->arguments.items[i].name);
    return text_finish(&text, driver->arena);
}

static void print_arguments(Driver *driver) {
    for (size_t i = 0; i < driver->arguments.count; i++) {
        TypeKind kind = driver->arguments.items[i].term->type->kind;
        driver_line(driver, "arguments.%s = parse_%s(argv[%zu]);", driver->arguments.items[i].name,
                    kind == TYPE_SET      ? "vertices"
                    : kind == TYPE_VERTEX ? "vertex"
                                          : "number",
                    i + 3);
    }
    Text printed = {0};
    print_distinctness(driver, driver->query->term, &printed);
    text_free(&printed);
}

void print_input(Driver *driver) {
    driver_line(driver, "static const std::string PAYLOAD = \"%s\";\n", choose_payload(driver));
    print_edge_data(driver);
    print_globals(driver);
    driver_line(driver, "static void read_input(int argc, char **argv) {");
    driver_line(driver, "read_command_line(argc, argv, %zu, \"%s\");", driver->arguments.count,
                usage(driver));
    driver_line(driver, "read_manifest();");
    Facts facts = assumed_facts(driver);
    for (size_t i = 0; i < facts.count; i++)
        driver_line(driver, "assume(%s, %s);", facts.items[i].test,
                    driver_quote(driver, facts.items[i].statement));
    print_arguments(driver);
    print_dictionary(driver);
    if (driver->reads_in_degree)
        driver_line(driver, "indeg = read_cells(\"indeg\", 0, input.vertices);");
    if (driver->reads_out_degree)
        driver_line(driver, "outdeg = read_cells(\"outdeg\", 0, input.vertices);");
    if (driver->vertex_attributes.count)
        driver_line(driver, "vertex_data.resize(input.vertices);");
    print_reading(driver, &driver->vertex_attributes, "vertex_data", "VertexData",
                  "0, input.vertices");
    driver_line(driver, "}");
}

const char *argument_text(Driver *driver, const Term *term, bool by_number) {
    const Schema *schema = driver->plan->schema;
    if (term->kind == TERM_VARIABLE)
        return NULL;
    Text text = {0};
    if (term->kind == TERM_LITERAL && by_number)
        text_format(&text, "%zu", (size_t)term->value.vertex);
    else if (term->kind == TERM_LITERAL)
        schema->print_vertex(schema->names, term->value.vertex, &text);
    for (size_t i = 0; i < term->count; i++) {
        text_add(&text, i ? "," : "");
        for (const char *byte = argument_text(driver, term->children[i], by_number); *byte; byte++)
            text_format(&text, "%s%c", *byte == ',' || *byte == '\\' ? "\\" : "", *byte);
    }
    return text_finish(&text, driver->arena);
}

static void add_indented(Text *out, const char *lines) {
    text_add(out, "\n    ");
    for (; *lines; lines++)
        text_add_bytes(out, *lines == '\n' ? "\n    " : lines, *lines == '\n' ? 5 : 1);
}

void print_opening(Driver *driver) {
    Text text = {0}, fused = {0};
    text_format(&text, "A program for %s, written by grafsh from the query",
                driver->framework->title);
    add_indented(&text, driver->query->text);
    text_add(&text, "\nwhich fuses into");
    term_print(&fused, driver->plan->term,
               &(PrintStyle){.schema = driver->plan->schema, .width = COMMENT_WIDTH});
    add_indented(&text, text_finish(&fused, driver->arena));

    text_add(&text, "\n\nIts proofs assume, and it checks on its input, that");
    Facts facts = assumed_facts(driver);
    for (size_t i = 0; i < facts.count; i++)
        add_indented(&text, facts.items[i].statement);

    text_format(&text, "\n\nUsage: PROGRAM GRAPH OUTPUT%s [--tolerance=X] [--numbers] [--stats]",
                usage(driver));
    text_format(&text, "\n    %-12s a folder written by :export %s", "GRAPH",
                driver->framework->name);
    text_format(&text, "\n    %-12s the CSV file to write, or - for standard output", "OUTPUT");
    for (size_t i = 0; i < driver->arguments.count; i++) {
        const Input *argument = &driver->arguments.items[i];
        TypeKind kind = argument->term->type->kind;
        const char *given = argument_text(driver, argument->term, false);
        text_format(&text, "\n    %-12s %s%s%s", argument->name,
                    kind == TYPE_SET      ? "names of vertices, between commas"
                    : kind == TYPE_VERTEX ? "the name of a vertex"
                                          : "a number",
                    given ? "; the query has " : "", given ? given : "");
    }
    text_add(&text, "\n\nTo read it, start at answer() and the kernels above it.");
    if (driver->framework->advice)
        text_format(&text, "\n%s", driver->framework->advice);
    driver_comment(driver, text_finish(&text, driver->arena));
}
