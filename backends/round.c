// The function that answers the query: its rounds in order, then its rows.
#include "backends/driver.h"

#include <string.h>

// The ilet's variable for one of a kernel's results.
static const Variable *result_variable(const Kernel *kernel, size_t index) {
    const Term *part = kernel->part;
    return part->kind == TERM_BINDING ? part->variable : part->children[index + 1]->variable;
}

static Part part_of(Driver *driver, const Term *round, const Term *term) {
    const Kernel *kernel = plan_kernel(driver->plan, term);
    bool *wanted = ARENA_ARRAY(driver->arena, bool, kernel->result_count);
    for (size_t i = 0; i < kernel->result_count; i++)
        for (size_t child = ROUND_MAPS; child <= ROUND_BODY; child++)
            wanted[i] |= term_mentions(round->children[child], result_variable(kernel, i));
    for (size_t other = 0; other < driver->plan->kernel_count; other++)
        for (size_t map = 0; map < driver->plan->kernels[other]->map_count; map++)
            for (size_t i = 0; i < kernel->result_count; i++)
                wanted[i] |= driver->plan->kernels[other]->maps[map] == result_variable(kernel, i);
    return (Part){.kernel = kernel, .wanted = wanted};
}

// Declares a constant, unless one in scope already has this value.
static const char *share(Driver *driver, const char *wish, const char *value) {
    for (const Binding *binding = driver->bindings; binding; binding = binding->outer)
        if (binding->computed && strcmp(binding->computed, value) == 0)
            return binding->name;
    const char *name = driver_bind(driver, wish, (Binding){.computed = value});
    driver_line(driver, "const auto %s = %s;", name, value);
    return name;
}

static void list_traversal(Driver *driver, const Part *parts, size_t count, PartSchedule schedule) {
    Arena *arena = driver->arena;
    const char *type = parts[count - 1].type;
    for (size_t i = count - 1; i-- > 0;)
        type = arena_format(arena, "Fused<%s, %s>", parts[i].type, type);
    for (size_t i = 0; i < driver->traversal_count; i++)
        if (strcmp(driver->traversals[i].type, type) == 0)
            return;
    ARENA_PUSH(
        arena, driver->traversals, driver->traversal_count,
        (ProgramTraversal){type, schedule, arena_copy(arena, parts, count * sizeof *parts), count});
}

static void print_group(Driver *driver, Part *parts, size_t count) {
    static const char *const TRAVERSALS[] = {"relax", "sweep", "recompute"};
    Arena *arena = driver->arena;
    PartSchedule schedule = SCHEDULE_RELAX;
    for (size_t i = 0; i < count; i++) {
        PartSchedule own =
            kernel_schedule(parts[i].kernel, count == 1 && driver->framework->levels);
        schedule = own > schedule ? own : schedule;
    }
    driver->flags[FLAG_FUSED_RECOMPUTE] |= count > 1 && schedule == SCHEDULE_RECOMPUTE;
    Text fused = {0};
    for (size_t i = 0; i < count; i++) {
        print_part(driver, &parts[i], schedule);
        text_format(&fused, i + 1 < count ? "fuse(%s, " : "%s", parts[i].construction);
    }
    text_repeat(&fused, ')', count - 1);
    list_traversal(driver, parts, count, schedule);
    const char *kernel = share(driver, "kernel", text_finish(&fused, arena));
    const char *states =
        share(driver, "states", arena_format(arena, "%s(%s)", TRAVERSALS[schedule], kernel));
    const char *rest = "";
    for (size_t i = 0; i < count; i++, rest = arena_format(arena, "%s.second", rest)) {
        const char *member = arena_format(arena, "%s%s", rest, i + 1 < count ? ".first" : "");
        for (size_t result = 0; result < parts[i].kernel->result_count; result++) {
            if (!parts[i].wanted[result])
                continue;
            const Variable *variable = result_variable(parts[i].kernel, result);
            const char *name = driver_bind(driver, variable->name, (Binding){.variable = variable});
            driver->printer.ranges =
                range_bind(arena, driver->printer.ranges, variable, parts[i].ranges[result]);
            driver_line(driver, "const auto %s = [&](Vertex v) { return %s%s.%s(%s[v]%s); };", name,
                        kernel, member, part_result_name(driver, &parts[i], result), states,
                        member);
        }
    }
}

// Parts that are proved to end run apart from the others, whose bound they might exceed.
static void print_traversal(Driver *driver, const Term *round, const Term *traversal) {
    Part *parts = ARENA_ARRAY(driver->arena, Part, traversal->count);
    for (int terminates = 1; terminates >= 0; terminates--) {
        size_t count = 0;
        for (size_t i = 0; i < traversal->count; i++)
            if (plan_kernel(driver->plan, traversal->children[i])->properties.terminates ==
                terminates)
                parts[count++] = part_of(driver, round, traversal->children[i]);
        if (count)
            print_group(driver, parts, count);
    }
}

void print_round(Driver *driver, const Term *round) {
    const Term *traversals = round->children[ROUND_TRAVERSALS];
    const Term *passes = round->children[ROUND_PASSES];
    for (size_t i = 0; i < traversals->count && !driver->report->failed; i++)
        print_traversal(driver, round, traversals->children[i]);
    for (size_t i = 0; i < passes->count && !driver->report->failed; i++)
        print_pass(driver, round, passes->children[i]);
}

// One component of a term whose value is a tuple or none.
static const Term *component(Driver *driver, const Term *tuple, size_t index, const Type *type) {
    Arena *arena = driver->arena;
    const Binding *binding =
        tuple->kind == TERM_VARIABLE ? driver_find(driver, tuple->variable) : NULL;
    if (binding && binding->alias)
        return component(driver, binding->alias, index, type);
    if (term_is_operation(tuple, OPERATOR_TUPLE))
        return term_convert(arena, tuple->children[index], type);
    if (term_is_operation(tuple, OPERATOR_CONVERT))
        return component(driver, tuple->children[0], index, type);
    if (term_is_operation(tuple, OPERATOR_IF))
        return term_if(arena, tuple->children[0],
                       component(driver, tuple->children[1], index, type),
                       component(driver, tuple->children[2], index, type));
    if (tuple->kind == TERM_ROUND || tuple->kind == TERM_LET) {
        size_t last = tuple->count - 1;
        Term model = *term_with_child(arena, tuple, last,
                                      component(driver, tuple->children[last], index, type));
        model.type = type;
        return term_new(arena, model);
    }
    if (tuple->type->kind != TYPE_NONE && (tuple->kind != TERM_LITERAL || tuple->value.kind))
        driver_refuse(driver, "a program takes a tuple only as its columns, and not as in %s",
                      driver_show(driver, tuple));
    return term_literal(arena, type, value_none());
}

// The runtime's function that writes a value of `type` from `form`.
static const char *formatter(const Type *type, Form form) {
    switch (type->kind) {
    case TYPE_VERTEX:
        return "format_vertex";
    case TYPE_BOOLEAN:
        return "format_boolean";
    case TYPE_TEXT:
        return "format_text";
    case TYPE_REAL:
        return "format_real";
    default:
        return form == FORM_WIDE ? "format_wide" : "format_integer";
    }
}

static const char *cell(Driver *driver, const Term *term) {
    const Type *type = term->type;
    if (type->kind == TYPE_SET)
        return arena_format(driver->arena, "format_set(%s, %s)", print_set(driver, term),
                            formatter(type->elements[0], FORM_WIDE));
    term = lower(driver, term);
    Form form = type->kind == TYPE_REAL ? FORM_REAL : driver_form(driver, term);
    return arena_format(driver->arena, "%s(%s)", formatter(type, form),
                        print_as(driver, term, type, form));
}

static const char *cells(Driver *driver, const Term *value) {
    value = lower_prefix(driver, value);
    if (value->type->kind != TYPE_TUPLE)
        return cell(driver, value);
    Text text = {0};
    for (size_t i = 0; i < value->type->count; i++)
        text_format(&text, "%s%s", i ? ", " : "",
                    cell(driver, component(driver, value, i, value->type->elements[i])));
    return text_finish(&text, driver->arena);
}

static void print_column_names(Driver *driver, bool per_vertex) {
    Text names = {0};
    text_add(&names, per_vertex ? "\"vertex\"" : "");
    for (size_t i = 0; i < driver->query->column_count; i++)
        text_format(&names, "%s%s", names.length ? ", " : "",
                    driver_quote(driver, driver->query->column_names[i]));
    driver_line(driver, "write_row({%s});", text_finish(&names, driver->arena));
}

static void print_rows(Driver *driver, const Term *rows) {
    print_column_names(driver, true);
    const char *name = driver_bind(driver, "v", (Binding){.variable = rows->variable});
    driver_line(driver, "for (Vertex %s = 0; %s < input.vertices; %s++) {", name, name, name);
    const Term *condition = rows->children[0];
    bool filtered = condition->kind != TERM_LITERAL || !value_is_true(condition->value);
    if (filtered)
        driver_line(driver, "if (%s) {", print_condition(driver, condition));
    driver_line(driver, "write_row({format_vertex(%s), %s});", name,
                cells(driver, rows->children[1]));
    if (filtered)
        driver_line(driver, "}");
    driver_line(driver, "}");
}

void print_answer(Driver *driver) {
    static const char STOP_CLOCK[] = "statistics.seconds = seconds_now() - start;";
    driver_line(driver, "static void answer() {");
    driver_line(driver, "const double start = seconds_now();");
    const Term *result = lower_prefix(driver, driver->plan->term);
    if (result->kind != TERM_ROWS) {
        const char *row = cells(driver, result);
        driver_line(driver, STOP_CLOCK);
        print_column_names(driver, false);
        driver_line(driver, "write_row({%s});", row);
    } else if (contains_round(result)) {
        print_rows(driver, result);
        driver_line(driver, STOP_CLOCK);
    } else {
        driver_line(driver, STOP_CLOCK);
        print_rows(driver, result);
    }
    driver_line(driver, "finish_output();");
    driver_line(driver, "}");
}
