// Terms that C cannot say in one expression. Lowering prints the lets, rounds, reductions and sets
// inside a term as statements, and leaves a term over their names for the C printer.
#include "backends/driver.h"

#include <string.h>

bool contains_round(const Term *term) {
    bool found = term->kind == TERM_ROUND;
    for (size_t i = 0; !found && i < term->count; i++)
        found = contains_round(term->children[i]);
    return found;
}

static const Term *stand_in(Driver *driver, const Term *term) {
    return driver_named(driver, "refused", term->type, (Range){0});
}

static const Term *refuse_term(Driver *driver, const Term *term) {
    if (!driver->report->failed) {
        Text type = {0};
        type_print(&type, term->type);
        driver_refuse(driver, "a program cannot compute this %s: %s", text_string(&type),
                      driver_show(driver, term));
        text_free(&type);
    }
    return stand_in(driver, term);
}

static const char *printed(Driver *driver, bool succeeded, Text *text) {
    if (!succeeded && driver->printer.unprintable)
        refuse_term(driver, driver->printer.unprintable);
    return text_finish(text, driver->arena);
}

const char *print_as(Driver *driver, const Term *term, const Type *type, Form form) {
    Text text = {0};
    term = lower(driver, term);
    return printed(driver, c_print_as(&driver->printer, term, type, form, &text), &text);
}

const char *print_value(Driver *driver, const Term *term) {
    return print_as(driver, term, term->type, driver_form(driver, term));
}

const char *print_condition(Driver *driver, const Term *term) {
    Text text = {0};
    term = lower(driver, term);
    return printed(driver, c_print_condition(&driver->printer, term, &text), &text);
}

const char *set_type_name(const Type *type) {
    return type->count && type_is_number(type->elements[0]) ? "Set<long double>" : "Set<int64_t>";
}

static bool is_vertex_literal(const Term *term) {
    return term->kind == TERM_LITERAL && term->value.kind == TYPE_VERTEX;
}

// Vertices that the query names, and the parameters that it leaves open, are given when it runs.
static bool is_argument(const Driver *driver, const Term *term) {
    for (size_t i = 0; term->kind == TERM_VARIABLE && i < driver->query->argument_count; i++)
        if (driver->query->arguments[i] == term->variable)
            return true;
    if (!term_is_operation(term, OPERATOR_SET) || term->count == 0)
        return is_vertex_literal(term);
    for (size_t i = 0; i < term->count; i++)
        if (!is_vertex_literal(term->children[i]))
            return false;
    return true;
}

static const Term *argument(Driver *driver, const Term *term, const char *wish) {
    const char *name = driver_input(driver, &driver->arguments, term,
                                    term->kind == TERM_VARIABLE ? term->variable->name : wish);
    Range range = range_of_type(term->type, driver->plan->schema);
    range.may_be_none = range.may_be_infinity = range.may_be_minus_infinity = false;
    return driver_named(driver, arena_format(driver->arena, "arguments.%s", name), term->type,
                        range);
}

void print_insertion(Driver *driver, const char *name, const Term *element) {
    Form form = type_is_number(element->type) ? FORM_WIDE : FORM_WORD;
    if (element->type->kind == TYPE_NONE)
        driver_line(driver, "%s.is_none = false;", name);
    else
        driver_line(driver, "%s.add(%s);", name, print_as(driver, element, element->type, form));
}

static bool is_none(const Term *term) {
    if (term_is_operation(term, OPERATOR_CONVERT))
        return is_none(term->children[0]);
    return term->type->kind == TYPE_NONE || (term->kind == TERM_LITERAL && !term->value.kind);
}

static void print_union_in_block(Driver *driver, const char *name, const Term *set) {
    DriverScope scope = driver_enter(driver);
    print_union(driver, name, set);
    driver_leave(driver, scope);
}

void print_union(Driver *driver, const char *name, const Term *set) {
    set = lower_prefix(driver, set);
    if (is_none(set))
        return;
    if (term_is_operation(set, OPERATOR_UNION) || term_is_operation(set, OPERATOR_CONVERT)) {
        for (size_t i = 0; i < set->count; i++)
            print_union(driver, name, set->children[i]);
    } else if (term_is_operation(set, OPERATOR_IF)) {
        driver_line(driver, "if (%s) {", print_condition(driver, set->children[0]));
        print_union_in_block(driver, name, set->children[1]);
        if (!is_none(set->children[2]))
            driver_line(driver, "} else {");
        print_union_in_block(driver, name, set->children[2]);
        driver_line(driver, "}");
    } else if (term_is_operation(set, OPERATOR_SET) && !is_argument(driver, set)) {
        for (size_t i = 0; i < set->count; i++)
            print_insertion(driver, name, set->children[i]);
        if (set->count == 0)
            driver_line(driver, "%s.is_none = false;", name);
    } else if (set->kind == TERM_LITERAL && set->value.count == 0) {
        driver_line(driver, "%s.is_none = false;", name);
    } else {
        driver_line(driver, "%s.add_all(%s);", name, print_set(driver, set));
    }
}

const char *print_set(Driver *driver, const Term *term) {
    if (term->type->kind == TYPE_NONE)
        return "Set<int64_t>{true}";
    const Term *set = lower(driver, term);
    const Binding *binding = set->kind == TERM_VARIABLE ? driver_find(driver, set->variable) : NULL;
    return binding ? binding->name : refuse_term(driver, term)->variable->name;
}

static bool is_union(const Term *set) {
    if (set->kind == TERM_LITERAL)
        return set->value.count == 0;
    return term_is_operation(set, OPERATOR_UNION) || term_is_operation(set, OPERATOR_CONVERT) ||
           term_is_operation(set, OPERATOR_IF) || term_is_operation(set, OPERATOR_SET);
}

static const Term *lower_set(Driver *driver, const Term *set, const char *wish) {
    const char *name = driver_bind(driver, wish, (Binding){0}), *type = set_type_name(set->type);
    if (c_form(&driver->printer, set->type->elements[0]) == FORM_OTHER)
        return refuse_term(driver, set);
    if (term_is_operation(set, OPERATOR_VERTICES)) {
        driver_line(driver, "const %s %s = all_vertices();", type, name);
    } else if (term_is_operation(set, OPERATOR_INTERSECT)) {
        const char *other = print_set(driver, set->children[1]);
        driver_line(driver, "%s %s = %s;", type, name, print_set(driver, set->children[0]));
        driver_line(driver, "intersect_with(%s, %s);", name, other);
    } else if (term_is_operation(set, OPERATOR_DEFAULT) || is_union(set)) {
        driver_line(driver, "%s %s{true};", type, name);
        print_union(driver, name, is_union(set) ? set : set->children[0]);
        if (!is_union(set)) {
            driver_line(driver, "if (%s.is_none) {", name);
            print_union_in_block(driver, name, set->children[1]);
            driver_line(driver, "}");
        }
        driver_line(driver, "%s.settle();", name);
    } else {
        return refuse_term(driver, set);
    }
    return driver_named(driver, name, set->type, driver_range(driver, set));
}

// A round must not run, and perhaps fail, in a branch that is not taken.
static const Term *lower_branches(Driver *driver, const Term *choice, const char *wish) {
    const char *condition = print_condition(driver, choice->children[0]);
    const char *name = driver_bind(driver, wish, (Binding){0});
    Form form = driver_form(driver, choice);
    driver_line(driver, "%s %s;", c_form_name(form), name);
    driver_line(driver, "if (%s) {", condition);
    for (size_t i = 1; i <= 2; i++) {
        DriverScope scope = driver_enter(driver);
        driver_line(driver, "%s = %s;", name,
                    print_as(driver, choice->children[i], choice->type, form));
        driver_leave(driver, scope);
        driver_line(driver, i == 1 ? "} else {" : "}");
    }
    return driver_named(driver, name, choice->type, driver_range(driver, choice));
}

static bool compares_sets(const Term *term) {
    return (term_is_operation(term, OPERATOR_EQUAL) || term_is_operation(term, OPERATOR_UNEQUAL)) &&
           term->children[0]->type->kind == TYPE_SET && term->children[1]->type->kind == TYPE_SET;
}

static const Term *lower_set_comparison(Driver *driver, const Term *term) {
    const char *a = print_set(driver, term->children[0]), *b = print_set(driver, term->children[1]);
    const char *name = driver_bind(driver, "holds", (Binding){0});
    driver_line(driver,
                term->operation == OPERATOR_EQUAL
                    ? "const int64_t %s = sets_equal(%s, %s);"
                    : "const int64_t %s = word_not(sets_equal(%s, %s));",
                name, a, b);
    return driver_named(driver, name, term->type, driver_range(driver, term));
}

static bool reads_at_vertex(const Term *term) {
    return term->kind == TERM_AT || term_is_operation(term, OPERATOR_IN_DEGREE) ||
           term_is_operation(term, OPERATOR_OUT_DEGREE) ||
           (term->kind == TERM_ATTRIBUTE && term->children[0]->type->kind != TYPE_EDGE);
}

const Term *lower_prefix(Driver *driver, const Term *term) {
    for (;;) {
        const Binding *binding =
            term->kind == TERM_VARIABLE ? driver_find(driver, term->variable) : NULL;
        if (binding && binding->alias) {
            term = binding->alias;
        } else if (term->kind == TERM_ROUND) {
            print_round(driver, term);
            term = term->children[ROUND_BODY];
        } else if (term->kind == TERM_LET) {
            const Term *value = term->children[0];
            if (value->type->kind != TYPE_TUPLE && value->type->kind != TYPE_EDGE)
                value = lower_to_name(driver, value, term->variable->name);
            driver_alias(driver, term->variable, value);
            term = term->children[1];
        } else {
            return term;
        }
    }
}

// `wish` names the result if it needs a name.
static const Term *lower_as(Driver *driver, const Term *term, const char *wish) {
    if (!report_continue(driver->report) || driver->report->failed)
        return stand_in(driver, term);
    term = lower_prefix(driver, term);
    if (is_argument(driver, term))
        return argument(driver, term, wish);
    if (term->kind == TERM_VARIABLE)
        return term;
    if (term->kind == TERM_REDUCTION)
        return lower_reduction(driver, term);
    if (term->type->kind == TYPE_SET)
        return lower_set(driver, term, wish);
    if (compares_sets(term))
        return lower_set_comparison(driver, term);
    if (term_is_operation(term, OPERATOR_COUNT) &&
        term_is_operation(term->children[0], OPERATOR_VERTICES))
        return term;
    if (term->kind != TERM_LITERAL && term->kind != TERM_OPERATION && term->kind != TERM_AT &&
        term->kind != TERM_ATTRIBUTE)
        return refuse_term(driver, term);
    if (term_is_operation(term, OPERATOR_IF) &&
        (contains_round(term->children[1]) || contains_round(term->children[2])))
        return lower_branches(driver, term, wish);
    if (reads_at_vertex(term)) {
        // A vertex that may be none is printed twice.
        const Term *vertex = lower(driver, term->children[term->count - 1]);
        if (driver_range(driver, vertex).may_be_none)
            vertex = lower_to_name(driver, vertex, "vertex");
        return term_with_child(driver->arena, term, term->count - 1, vertex);
    }
    const Term **children = ARENA_ARRAY(driver->arena, const Term *, term->count);
    for (size_t i = 0; i < term->count; i++)
        children[i] = lower(driver, term->children[i]);
    return term_with_children(driver->arena, term, children);
}

const Term *lower(Driver *driver, const Term *term) {
    return lower_as(driver, term,
                    term->type->kind == TYPE_SET      ? "set"
                    : term->type->kind == TYPE_VERTEX ? "vertex"
                                                      : "value");
}

const Term *lower_to_name(Driver *driver, const Term *term, const char *wish) {
    term = lower_as(driver, term, wish);
    if (term->kind == TERM_VARIABLE || term->kind == TERM_LITERAL)
        return term;
    const char *value = print_value(driver, term), *name = driver_bind(driver, wish, (Binding){0});
    driver_line(driver, "const %s %s = %s;", c_form_name(driver_form(driver, term)), name, value);
    return driver_named(driver, name, term->type, driver_range(driver, term));
}
